"""Prints sequential code as the Python function `machine`, whose closure holds the state.

Input: `Code`, nested into pieces (basic blocks) by sequential/structure.py. Output: source text, which python_engine.py
runs and py_module.py puts in a file.

Python has no goto, so gotos are eliminated with a label variable. A jump that has to pass over other code stores the
number of its target in `at`, and each piece that a jump may pass over is guarded by a test of `at`:

    if c: at = 7            # goto 7
    else: at = 5
    if at == 5: ...
    ...                     # piece 7

A long row of guarded pieces is searched as a tree, by ranges of `at`.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby
from typing import assert_never

from syncharts.translator.backends.python.py_expressions import PythonSpeller, Site, literal
from syncharts.translator.data.actions import Assign, Call
from syncharts.translator.data.data_types import members_of, zero_of
from syncharts.translator.data.expressions import Expr, Literal
from syncharts.translator.data.objects import Variable
from syncharts.translator.data.values import to_user
from syncharts.translator.flow.flow_graph import (
    Action,
    Branch,
    Do,
    Fault,
    Node,
    Output,
    Raise,
    Select,
    Store,
    TaskStep,
)
from syncharts.translator.sequential.code import Code, Resting, each_resting, writes
from syncharts.translator.sequential.selects import without_selects
from syncharts.translator.sequential.structure import NestedBody, Piece, structure
from syncharts.translator.support.names import Namer, ascii_identifier

_INDENT = "    "
_DEEPEST = 12  # levels of nested tests
_ROW = 4  # tests of `at` at each level of the search


def print_machine(code: Code) -> tuple[str, list[Site]]:
    """The source of `machine(host, fault)`, which returns the five functions of an Engine, and its sites.

    `host` has `call`, `code_of` and `results`, and `fault(site)` raises; both get an index into the sites.
    """
    printer = _PythonPrinter(code)
    return "\n".join(printer.machine()) + "\n", printer.speller.sites


def _indented(lines: list[str]) -> list[str]:
    return [_INDENT + line for line in lines or ["pass"]]


class _PythonPrinter:
    def __init__(self, code: Code) -> None:
        self._code = code
        self._nodes = code.nodes()
        self._namer = Namer()
        self._names: dict[Variable, str] = {}
        self._written = {variable for node in self._nodes for variable in writes(node)}
        # An input that nothing emits is looked up only where it is tested.
        for signal, wire in code.ports.items():
            if wire not in self._written:
                self._names[wire] = f"{literal(signal.name)} in inputs"
        self._tasks = {task: f"task{number}" for number, task in enumerate(code.tasks)}
        enums = dict.fromkeys(members_of(signal.type) for signal in code.interface.signals if members_of(signal.type))
        self._enums = {members: number for number, members in enumerate(enums)}
        self._guarded: set[Piece] = set()
        self._result = "out" if self._outputs_come_in_order() else "out if len(out) < 2 else in_order(out)"
        self.speller = PythonSpeller(self._name)

    def _name(self, variable: Variable) -> str:
        """A variable's Python name. The prefix keeps the user's names apart from keywords and from ours."""
        if variable not in self._names:
            self._names[variable] = self._namer.fresh("v_" + ascii_identifier(variable.name))
        return self._names[variable]

    def _outputs_come_in_order(self) -> bool:
        """Whether every path writes the outputs in declared order, so that they need no sorting."""
        rank = {signal: index for index, signal in enumerate(self._code.outputs)}
        highest: dict[Node, int] = {}
        for node in self._nodes:
            last = highest.pop(node, 0)
            if isinstance(node, Do) and isinstance(node.action, Output):
                if rank[node.action.signal] < last:
                    return False
                last = rank[node.action.signal]
            for target in node.next:
                highest[target] = max(last, highest.get(target, 0))
        return True

    def machine(self) -> list[str]:
        code = self._code
        held = [*map(self._name, code.state), *self._tasks.values(), "events"]
        shared = ["nonlocal " + ", ".join(held)]
        ranks = ", ".join(f"{literal(signal.name)}: {index}" for index, signal in enumerate(code.outputs))
        body = [
            *(f"{name} = None" for name in held),
            f"ranks = {{{ranks}}}",
            *self._enum_tables(),
            *self._function("in_order(out)", ["return {name: out[name] for name in sorted(out, key=ranks.get)}"]),
            *self._function("reset()", [*shared, *self._reset()]),
            *self._function("react(inputs)", [*shared, *self._read_inputs(), "out = {}", *self._reaction()]),
            *self._function("terminated()", [f"return {self.speller.negated(code.alive)}"]),
            *self._resting_states(),
            *self._function("task_events()", ["return list(events)"]),
            "",
            "reset()",
            "return react, reset, terminated, resting_states, task_events",
        ]
        return ["def machine(host, fault):", *(line.rstrip() for line in _indented(body))]

    def _enum_tables(self) -> Iterator[str]:
        """Inputs and outputs have the names of an enum's members, and the code their positions."""
        for members, number in self._enums.items():
            yield f"members{number} = {literal(members)}"
            yield f"positions{number} = {{name: position for position, name in enumerate(members{number})}}"

    @staticmethod
    def _function(header: str, body: list[str]) -> list[str]:
        return ["", f"def {header}:", *_indented(body)]

    def _reset(self) -> list[str]:
        lines = [f"{self._name(v)} = {literal(zero_of(v.type))}" for v in self._code.state]
        for task, name in self._tasks.items():
            site = self.speller.site(task.call.procedure, task.call.location, is_task=True)
            lines.append(f"{name} = Task({literal(task.signal.name)}, host.code_of({site}))")
        return [*lines, "events = []", *(line for item in self._code.reset for line in self._action(item))]

    def _read_inputs(self) -> Iterator[str]:
        state = set(self._code.state)
        for signal, wire in self._code.ports.items():
            name = literal(signal.name)
            if wire in self._written:
                yield f"{self._name(wire)} = {name} in inputs"
            if wire.value in state and wire.value:
                members = members_of(signal.type)
                value = f"positions{self._enums[members]}[inputs[{name}]]" if members else f"inputs[{name}]"
                yield f"if {name} in inputs:"
                yield f"{_INDENT}{self._name(wire.value)} = {value}"
        for word, signals in self._code.input_words.items():
            bits = [f"({literal(s.name)} in inputs) << {index}" for index, s in enumerate(signals) if s]
            yield f"{self._name(word)} = {' | '.join(bits)}"
        if self._tasks:
            yield "events = []"

    def _resting_states(self) -> list[str]:
        """The function `resting_states` and its table.

        A thread's row has its key, and for each value of that the states in which it rests and the threads inside.
        """
        threads = {resting: number for number, resting in enumerate(each_resting(self._code.resting))}

        def row(resting: Resting) -> str:
            cases = {value: (states, [threads[t] for t in inner]) for value, (states, inner) in resting.cases.items()}
            return f"{_INDENT}(lambda: {self.speller.spell(resting.key)}, {cases}),"

        search = [
            f"found, pending = set(), {[threads[resting] for resting in self._code.resting]}",
            "while pending:",
            f"{_INDENT}key, cases = threads[pending.pop()]",
            f"{_INDENT}states, inner = cases.get(key(), ((), ()))",
            f"{_INDENT}found.update(states)",
            f"{_INDENT}pending += inner",
            "return found",
        ]
        return ["", "threads = [", *map(row, threads), "]", *self._function("resting_states()", search)]

    # The reaction

    def _reaction(self) -> list[str]:
        top = structure(without_selects(self._code.entry), _DEEPEST)
        self._find_guards(top)
        return ["at = 0"] * bool(self._guarded) + self._body(top)

    @staticmethod
    def _only_returns(piece: Piece) -> bool:
        return not piece.arms and not piece.actions

    def _find_guards(self, body: NestedBody) -> set[Piece]:
        """Notes the pieces that a jump may pass over. Returns the pieces outside the body to which it jumps."""
        pending: set[Piece] = set()
        for piece in body.pieces:
            pending.discard(piece)
            if pending:
                self._guarded.add(piece)
            for arm in piece.arms:
                if isinstance(arm, NestedBody):
                    pending |= self._find_guards(arm)
                elif not self._only_returns(arm):
                    pending.add(arm)
        return pending

    def _body(self, body: NestedBody) -> list[str]:
        first, *others = body.pieces
        lines = self._piece(first)
        reached = [piece for piece in others if not self._only_returns(piece)]
        for guarded, group in groupby(reached, key=self._guarded.__contains__):
            row = list(group)
            lines += self._row(row) if guarded else [line for piece in row for line in self._piece(piece)]
        return lines

    def _row(self, pieces: list[Piece]) -> list[str]:
        if len(pieces) <= _ROW:
            return [line for piece in pieces for line in (f"if at == {piece.number}:", *_indented(self._piece(piece)))]
        size = -(-len(pieces) // _ROW)
        lines: list[str] = []
        for start in range(0, len(pieces), size):
            part = pieces[start : start + size]
            lines += [f"if {part[0].number} <= at <= {part[-1].number}:", *_indented(self._row(part))]
        return lines

    def _piece(self, piece: Piece) -> list[str]:
        lines = [line for action in piece.actions for line in self._action(action)]
        arms = [self._arm(arm) for arm in piece.arms]
        match piece.test:
            case Branch():
                return lines + self._if(piece.test, arms)
            case None:
                return lines + (arms[0] if arms else [f"return {self._result}"])
            case Select():
                raise AssertionError("`without_selects` has made branches of it")
            case _:
                assert_never(piece.test)

    def _if(self, branch: Branch, arms: list[list[str]]) -> list[str]:
        yes, no = arms
        if no and not yes:
            return [*self._statement(f"if {self.speller.negated(branch.condition)}:"), *_indented(no)]
        lines = [*self._statement(f"if {self.speller.spell(branch.condition)}:"), *_indented(yes)]
        return [*lines, "else:", *_indented(no)] if no else lines

    def _arm(self, arm: NestedBody | Piece) -> list[str]:
        if isinstance(arm, NestedBody):
            return self._body(arm)
        if self._only_returns(arm):
            return [f"return {self._result}"]
        return [f"at = {arm.number}"] if arm in self._guarded else []

    def _statement(self, *lines: str) -> list[str]:
        """The lines, after the lambdas that their expressions need."""
        helpers, self.speller.helpers = self.speller.helpers, []
        return [*helpers, *lines]

    def _action(self, action: Action) -> list[str]:
        spell = self.speller.spell
        match action:
            case Assign():
                value = spell(action.value, in_range=action.variable.bounds is not None)
                return self._statement(f"{self._name(action.variable)} = {value}")
            case Output():
                value = "True" if action.value is None else self._output_value(action.value)
                return self._statement(f"out[{literal(action.signal.name)}] = {value}")
            case Fault():
                return [f"fault({self.speller.site(action.message, action.location)})"]
            case Call():
                references = [self._name(variable) for variable in action.references]
                arguments = [*references, *map(spell, action.arguments)]
                call = self.speller.host_call(action.procedure, action.location, arguments)
                return self._statement(f"[{', '.join(references)}] = {call}" if references else call)
            case TaskStep():
                return self._statement(*self._task_step(action))
            case Raise() | Store():
                raise AssertionError("sequential code holds signals in variables")
            case _:
                assert_never(action)

    def _output_value(self, value: Expr) -> str:
        if isinstance(value, Literal):
            return literal(to_user(value.value, value.type))
        members, text = members_of(value.type), self.speller.spell(value)
        return f"members{self._enums[members]}[{text}]" if members else text

    def _task_step(self, step: TaskStep) -> list[str]:
        name, call = self._tasks[step.task], step.task.call
        arguments = [self.speller.spell(part) for part in step.arguments]
        references = [self._name(variable) for variable in call.references]
        match step.kind:
            case "start":
                return [f"{name}.start([{', '.join([*references, *arguments])}])"]
            case "resume":
                return [f"{name}.resume()"]
            case "end":
                return [f"events += {name}.end_instant({', '.join(arguments)})"]
            case "return":
                site = self.speller.site(call.procedure, call.location, is_task=True)
                return [f"[{', '.join(references)}] = host.results({site}, {name})"] if references else []
            case _:
                assert_never(step.kind)
