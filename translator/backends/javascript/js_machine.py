"""Prints sequential code as the JavaScript function `machine`, whose closure holds the state.

Input: `Code`, nested into pieces (basic blocks) by sequential/structure.py. Output: lines for js_module.py.

JavaScript has no goto, but all jumps go forward, so each is a `break` out of a labelled block that ends where its
target begins:

    to7: { if (c) { break to7; } ... }      // goto 7
    ...                                     // piece 7

That takes a level of nesting per target, and parsers allow few: a body with many pieces is a switch in a loop instead.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import assert_never

from syncharts.translator.backends.javascript.js_expressions import JsSpeller, literal
from syncharts.translator.data.actions import Assign, Call
from syncharts.translator.data.data_types import zero_of
from syncharts.translator.data.expressions import negation
from syncharts.translator.data.objects import Variable
from syncharts.translator.flow.flow_graph import Action, Branch, Fault, Output, Raise, Select, Store, TaskStep
from syncharts.translator.sequential.code import Code, Resting, each_resting
from syncharts.translator.sequential.structure import NestedBody, Piece, structure
from syncharts.translator.support.names import Namer, ascii_identifier

_DEEPEST = 16
_MOST_BLOCKS = 12
_MOST_LOCALS = 2_000  # more would strain the stack, so they live in the closure


def print_machine(code: Code) -> tuple[list[str], list[str]]:
    """The lines of `function machine(link)`, and the sites that it refers to. runtime.js says what it takes and gives.

    Inputs are numbered as in `code.ports`, and outputs as in `code.outputs`.
    """
    printer = _JsPrinter(code)
    return printer.machine(), list(printer.speller.sites)


def block(head: str, lines: list[str], tail: str = "}") -> list[str]:
    return [head, *[line and "  " + line for line in lines], tail]


class _JsPrinter:
    def __init__(self, code: Code) -> None:
        self._code = code
        self._namer = Namer()
        self._names: dict[Variable, str] = {}
        self._inputs = {signal: index for index, signal in enumerate(code.ports)}
        self._outputs = {signal: index for index, signal in enumerate(code.outputs)}
        self._tasks = {task: f"task{number}" for number, task in enumerate(code.tasks)}
        self._jumps: dict[Piece, str] = {}
        self._jumped_to: set[Piece] = set()
        self.speller = JsSpeller(self._name)

    def _name(self, variable: Variable) -> str:
        """A variable's JavaScript name. The prefix keeps the user's names apart from keywords and from ours."""
        if variable not in self._names:
            self._names[variable] = self._namer.fresh("v_" + ascii_identifier(variable.name))
        return self._names[variable]

    def machine(self) -> list[str]:
        code = self._code
        held = [*map(self._name, code.state), *self._tasks.values()]
        local = code.locals()
        passing = _declaration([self._name(variable) for variable in local])
        outside, inside = (passing, []) if len(local) > _MOST_LOCALS else ([], passing)
        reaction = [*inside, *self._read_inputs({*code.state, *local})]
        reaction += self._body(structure(code.entry, _DEEPEST), None)
        members = [
            *block("reset() {", self._reset(), "},"),
            *block("react(given, out, events) {", reaction, "},"),
            f"alive: () => {self.speller.spell(code.alive)},",
            *self._threads(),
        ]
        return block("function machine(link) {", [*_declaration(held), *outside, *block("return {", members, "};")])

    def _reset(self) -> list[str]:
        lines = [f"{self._name(v)} = {literal(zero_of(v.type))};" for v in self._code.state]
        for task, name in self._tasks.items():
            procedure = task.call.procedure
            given = (*procedure.references, *procedure.parameters)
            site = self.speller.site("task", procedure.name, task.call.location, procedure.references, given)
            lines.append(f"{name} = new Task({literal(task.signal.name)}, link, {site});")
        return [*lines, *map(self._action, self._code.reset)]

    def _read_inputs(self, used: set[Variable]) -> Iterator[str]:
        for signal, wire in self._code.ports.items():
            index = self._inputs[signal]
            if wire in used:
                yield f"{self._name(wire)} = {index} in given;"
            if wire.value and wire.value in used:
                yield f"if ({index} in given) {self._name(wire.value)} = given[{index}];"
        for word, signals in self._code.input_words.items():
            bits = [f"({self._inputs[signal]} in given) << {bit}" for bit, signal in enumerate(signals) if signal]
            if word in used:
                yield f"{self._name(word)} = ({' | '.join(bits) or 0}) >>> 0;"

    def _threads(self) -> list[str]:
        """The table from which runtime.js finds the active states: each thread's key, and what its values mean."""
        numbers = {resting: number for number, resting in enumerate(each_resting(self._code.resting))}

        def row(resting: Resting) -> str:
            cases = {value: (states, [numbers[t] for t in inner]) for value, (states, inner) in resting.cases.items()}
            return f"[() => {self.speller.spell(resting.key)}, {literal(cases)}],"

        roots = [numbers[resting] for resting in self._code.resting]
        return [f"roots: {roots},", *block("threads: [", [row(resting) for resting in numbers], "],")]

    # The reaction. `onward` is the piece that control reaches by running off the end of the lines in hand.

    def _body(self, body: NestedBody, onward: Piece | None) -> list[str]:
        first, *others = pieces = body.pieces
        followers = [*others, onward]
        if len(others) > _MOST_BLOCKS:
            return self._dispatch(pieces)
        self._jumps |= {piece: f"break to{piece.number};" for piece in others}
        lines = self._piece(first, followers[0])
        for piece, follower in zip(others, followers[1:], strict=True):
            lines = block(f"to{piece.number}: {{", lines) if piece in self._jumped_to else lines
            lines += self._piece(piece, follower)
        return lines

    def _dispatch(self, pieces: list[Piece]) -> list[str]:
        """The pieces as the cases of a switch in a loop."""
        label, at = f"row{pieces[0].number}", f"at{pieces[0].number}"
        self._jumps |= {piece: f"{at} = {index}; continue {label};" for index, piece in enumerate(pieces) if index}
        cases: list[str] = []
        for index, (piece, follower) in enumerate(zip(pieces, [*pieces[1:], None], strict=True)):
            cases += block(f"case {index}: {{", self._piece(piece, follower))
        return block(f"{label}: for (let {at} = 0; ; ) switch ({at}) {{", cases)

    def _piece(self, piece: Piece, onward: Piece | None) -> list[str]:
        lines = [self._action(action) for action in piece.actions]
        match piece.test:
            case Branch():
                return lines + self._if(piece.test, piece.arms, onward)
            case None:
                return lines + (self._arm(piece.arms[0], onward) if piece.arms else ["return;"])
            case Select():
                return lines + self._switch(piece.test, piece.arms)
            case _:
                assert_never(piece.test)

    def _if(self, branch: Branch, arms: list[NestedBody | Piece], onward: Piece | None) -> list[str]:
        condition = branch.condition
        yes, no = [self._arm(arm, onward) for arm in arms]
        if not yes:
            condition, yes, no = negation(condition), no, yes
        lines = block(f"if ({self.speller.spell(condition)}) {{", yes)
        return lines[:-1] + block("} else {", no) if no else lines

    def _switch(self, select: Select, arms: list[NestedBody | Piece]) -> list[str]:
        """A switch, whose default is the case with the most values."""
        widest = max(select.cases, key=len)
        cases: list[str] = []
        for values, arm in zip(select.cases, arms, strict=True):
            labels = "default:" if values is widest else " ".join(f"case {value}:" for value in values)
            cases += block(f"{labels} {{", self._arm(arm, None))
        return block(f"switch ({self._name(select.selector)}) {{", cases)

    def _arm(self, arm: NestedBody | Piece, onward: Piece | None) -> list[str]:
        if isinstance(arm, NestedBody):
            return self._body(arm, onward)
        if arm is onward:
            return []
        if not arm.actions and not arm.arms:
            return ["return;"]
        self._jumped_to.add(arm)
        return [self._jumps[arm]]

    def _action(self, action: Action) -> str:
        spell = self.speller.spell
        match action:
            case Assign():
                return f"{self._name(action.variable)} = {spell(action.value)};"
            case Output():
                value = "true" if action.value is None else spell(action.value)
                return f"out[{self._outputs[action.signal]}] = {value};"
            case Fault():
                return f"link.fail({self.speller.site('fault', action.message, action.location)});"
            case Call():
                references = [self._name(variable) for variable in action.references]
                arguments = [*references, *map(spell, action.arguments)]
                call = self.speller.host_call(action.procedure, action.location, arguments)
                return f"[{', '.join(references)}] = {call};"
            case TaskStep():
                return self._task_step(action)
            case Raise() | Store():
                raise AssertionError("sequential code holds signals in variables")
            case _:
                assert_never(action)

    def _task_step(self, step: TaskStep) -> str:
        task, arguments = self._tasks[step.task], [self.speller.spell(part) for part in step.arguments]
        references = [self._name(variable) for variable in step.task.call.references]
        match step.kind:
            case "start":
                return f"{task}.start([{', '.join([*references, *arguments])}]);"
            case "resume":
                return f"{task}.resume();"
            case "end":
                return f"{task}.endInstant({', '.join(arguments)}, events);"
            case "return":
                return f"[{', '.join(references)}] = {task}.results();"
            case _:
                assert_never(step.kind)


def _declaration(names: list[str]) -> list[str]:
    return [f"let {', '.join(names[start : start + 6])};" for start in range(0, len(names), 6)]
