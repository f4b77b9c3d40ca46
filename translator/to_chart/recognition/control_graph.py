"""The control-flow graph of a program, in which labels, catches and the order of the states no longer show.

A node has a text, in which each local stands as `§`, the locals themselves, and its successors. Jumps are edges, with a
node for each boundary that they leave and each scope that they enter. A conversion is written `⟨type operand⟩`, since a
chart drops one that has nothing to do.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Container, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field
from typing import assert_never

from syncharts.translator.data.data_types import predefined_type
from syncharts.translator.esterel import syntax as s
from syncharts.translator.esterel.inline_text import Phrases, Verbatim
from syncharts.translator.support.diagnostics import NOWHERE, Location
from syncharts.translator.to_chart.recognition.patterns import folded, listed
from syncharts.translator.to_chart.structural.expression_trees import TICK


@dataclass(eq=False, slots=True)
class Binding:
    """A local signal, variable or trap. Of two traps in one `frame`, the outer has the lower `rank`.

    One whose scope has no node has its `declaration` here.
    """

    rank: int = 0
    frame: int = 0
    declaration: str = ""


@dataclass(eq=False, slots=True, repr=False)
class Node:
    """One without a text only leads on. One that `declares` its bindings enters their scope."""

    text: str
    at: Location = NOWHERE
    successors: list[Node] = field(default_factory=list)
    bindings: list[Binding] = field(default_factory=list)
    declares: bool = False
    waits_for: int = 1  # how many threads must come before control goes on
    thread: int = 0  # of an exit


@dataclass(eq=False, slots=True)
class _Frame:
    """A statement that control is inside of. Unless it is a `scope`, leaving it matters."""

    outer: _Frame | None
    kind: str
    scope: Node | None = None
    depth: int = 0


@dataclass(eq=False, slots=True)
class _Trap:
    binding: Binding
    frame: _Frame
    target: Node
    catch: _Frame | None = None
    is_handled: bool = False


class _Texts(Phrases):
    """Prints with `§` for each local, which is added to `used`. Spellings of one meaning are made alike."""

    def __init__(self, names: Verbatim, valued: set[str]) -> None:
        super().__init__(names)
        self.scopes: dict[tuple[str, str], list[Binding]] = defaultdict(list)
        self.used: list[Binding] = []
        self.is_data = True
        self._valued = valued

    def name(self, kind: str, name: str) -> str:
        if bound := self.scopes.get((kind, name)):
            self.used.append(bound[-1])
            return "§"
        return self.names[name]

    def expression(self, expr: s.Expression, level: int = 0) -> str:
        if isinstance(expr, s.Probe):
            return f"{expr.kind}({self.name('signal', expr.name)})"
        if isinstance(expr, s.Apply) and (conversion := predefined_type(expr.function)):
            return f"⟨{conversion} {self.expression(expr.arguments[0], level)}⟩"
        if not isinstance(expr, s.Name):
            return super().expression(expr, level)
        if expr.qualifier:
            return self.names[expr.text]
        if not self.is_data:
            return self.name("signal", expr.text)
        is_value = expr.text in self._valued or self.scopes.get(("signal", expr.text))
        if is_value and not self.scopes.get(("var", expr.text)):
            return f"?({self.name('signal', expr.text)})"
        return self.name("var", expr.text)

    def event(self, event: s.Expression) -> str:
        self.is_data = False
        text = self.expression(folded(event))
        self.is_data = True
        return text


class ControlGraph:
    """`start` is the first node, `resumes` has the node after each label, and `catches` that of each catch.

    `names` gives the chart's name for those of the interface. A statement whose id is in `stand_ins` is replaced. It
    makes no difference where the `unscoped` locals are declared. `steps` counts the effects and tests by their text,
    also those that no run reaches.
    """

    def __init__(
        self, module: s.Module, names: Verbatim, stand_ins: Mapping[int, s.Statement], unscoped: Container[str] = ()
    ) -> None:
        ports = [item for group in module.declarations if group.kind != "constant" for item in group.items]
        valued = {item.name for item in ports if isinstance(item, s.Declaration) and item.type}
        self._texts, self._stand_ins, self._unscoped = _Texts(names, valued), stand_ins, unscoped
        self.steps: Counter[str] = Counter()
        self._frame = _Frame(None, "module")
        self._traps: dict[str, list[_Trap]] = defaultdict(list)
        self._trap_depth = 0
        self._labels: dict[str, tuple[Node, _Frame]] = {}
        self._jumps: list[Callable[[], None]] = []
        self.resumes: dict[str, Node] = {}
        self.catches: dict[str, Node] = {}
        self.start = self._build(module.body, Node("end", module.location))
        for connect in self._jumps:
            connect()

    def _node(self, text: str, at: Location, *successors: Node) -> Node:
        node = Node(text, at, list(successors), self._texts.used)
        self._texts.used = []
        self.steps[text] += bool(text)
        return node

    @contextmanager
    def _inside(self, kind: str, scope: Node | None = None) -> Iterator[None]:
        outer = self._frame
        self._frame = _Frame(outer, kind, scope, outer.depth + 1)
        yield
        self._frame = outer

    def _within(self, kind: str, body: s.Statement, after: Node) -> Node:
        with self._inside(kind):
            return self._build(body, Node(f"end {kind}", body.location, [after]))

    def _build(self, statement: s.Statement | None, after: Node) -> Node:
        if statement is None:
            return after
        statement = self._stand_ins.get(id(statement), statement)
        texts, at = self._texts, statement.location
        match statement:
            case s.Sequence() | s.Section():
                for part in reversed(listed(statement) if isinstance(statement, s.Sequence) else [statement.body]):
                    after = self._build(part, after)
                return after
            case s.Nothing():
                return after
            case s.Emit():
                return self._emit(statement, after)
            case s.Assign():
                return self._node(
                    f"{texts.name('var', statement.variable)} := {texts.expression(statement.value)}", at, after
                )
            case s.Call():
                return self._node(self._call(statement), at, after)
            case s.Present() | s.If():
                return self._tests(statement, after)
            case s.Halt():
                node = Node("pause", at)
                node.successors.append(node)
                return node
            case s.Pause():
                node = Node("pause", at, [after])
                if statement.label is not None:
                    self._labels[statement.label], self.resumes[statement.label] = (node, self._frame), after
                return node
            case s.GotoPause():
                return self._gotopause(statement)
            case s.Exit():
                return self._exit(statement)
            case s.Catch():
                for trap in self._traps[statement.trap][-1:]:
                    trap.target, trap.catch = after, self._frame
                self.catches[statement.trap] = after
                return after
            case s.Trap():
                return self._trap(statement, after)
            case s.Local():
                return self._scope(statement, after)
            case s.Loop():
                head = Node("", at)
                if statement.each:
                    body = self._within("each", statement.body, Node("end"))
                    return self._node(f"each {texts.delay(statement.each)}", at, body)
                head.successors.append(self._build(statement.body, head))
                return head
            case s.Parallel():
                join = Node("join", at, [after], waits_for=len(statement.branches))
                return Node("parallel", at, [self._within("parallel", branch, join) for branch in statement.branches])
            case s.Await():
                return self._build(s.Abort(s.Halt(location=at), statement.cases, location=at), after)
            case s.Abort():
                kind = "weak abort" if statement.weak else "abort"
                parts = [
                    self._within(kind, statement.body, after),
                    *[self._build(c.body, after) for c in statement.cases],
                ]
                return self._node(", ".join([kind, *[texts.delay(case.delay) for case in statement.cases]]), at, *parts)
            case s.Suspend():
                body = self._within("suspend", statement.body, after)
                return self._node(f"suspend {statement.weak} {texts.delay(statement.delay)}", at, body)
            case s.Every():
                body = self._within("every", statement.body, Node("end"))
                return self._node(f"every {texts.delay(statement.delay)}", at, body)
            case s.Repeat():
                body = self._within("repeat", statement.body, after)
                return self._node(f"repeat {statement.positive} {texts.expression(statement.count)}", at, body)
            case s.Exec() | s.Run():
                return Node(repr(statement), at, [after])  # such statements are compared by name
            case _:
                assert_never(statement)

    def _emit(self, emit: s.Emit, after: Node) -> Node:
        value = "" if emit.value is None else self._texts.expression(emit.value)
        kind = "next" if emit.kind == "next" else "emit"
        node = self._node(f"{kind} {self._texts.name('signal', emit.signal)}({value})", emit.location, after)
        if emit.kind == "sustain":
            node.successors = [Node("pause", emit.location, [node])]
        return node

    def _call(self, call: s.Call) -> str:
        references = [self._texts.name("var", reference.text) for reference in call.references]
        return f"call {call.procedure} {references} {[self._texts.expression(one) for one in call.arguments]}"

    def _tests(self, choice: s.Present | s.If, after: Node) -> Node:
        node = self._build(choice.otherwise, after)
        for branch in reversed(choice.branches):
            condition = folded(branch.condition) if isinstance(choice, s.Present) else branch.condition
            ways = [self._build(branch.body, after), node]
            while isinstance(condition, s.Operation) and condition.operator == "not":
                condition, ways = condition.operands[0], ways[::-1]
            if isinstance(choice, s.If):
                node = self._node(f"if {self._texts.expression(condition)}", choice.location, *ways)
            elif condition == TICK:
                node = ways[0]
            else:
                node = self._node(f"present {self._texts.event(condition)}", choice.location, *ways)
        return node

    def _scope(self, scope: s.Local, after: Node) -> Node:
        """Scopes that stand directly in each other are one, with the variables first."""
        texts, declared = self._texts, list[tuple[str, str, s.Declaration, Binding]]()
        inner: s.Statement = scope
        while isinstance(inner, s.Local):
            for one in inner.declarations:
                value = "" if one.value is None else texts.expression(one.value)
                type_name = predefined_type(one.type or "") or one.type
                declared.append((inner.kind, f"{type_name} {value} {one.combine} {one.shared}", one, Binding()))
            for kind, _, one, binding in declared[len(declared) - len(inner.declarations) :]:
                texts.scopes[kind, one.name].append(binding)
            inner = self._stand_ins.get(id(inner.body), inner.body)
            while isinstance(inner, s.Section):
                inner = inner.body
        uses = self._node("", scope.location).bindings
        for kind, rest, one, binding in declared:
            binding.declaration = f"{kind} {rest}" * (one.name in self._unscoped)
        scoped = sorted([entry for entry in declared if not entry[3].declaration], key=lambda entry: entry[0] != "var")
        text = "; ".join(f"{kind} {rest}" for kind, rest, _, _ in scoped)
        node = Node(text, scope.location, [], [binding for *_, binding in scoped], declares=True)
        with self._inside("scope", node) if scoped else nullcontext():
            node.successors.append(self._build(inner, after))
        for kind, _, one, _ in declared:
            texts.scopes[kind, one.name].pop()
        return Node("uses", scope.location, [node], uses) if uses else node

    # Jumps

    def _trap(self, statement: s.Trap, after: Node) -> Node:
        at, is_handled = statement.location, bool(statement.handlers or any(one.type for one in statement.traps))
        if is_handled:  # such traps are compared by name
            handlers = [
                self._within("parallel", handler.body or s.Nothing(), Node("end")) for handler in statement.handlers
            ]
            text = repr([statement.traps, [handler.condition for handler in statement.handlers]])
            target = Node(f"handle {text}", at, [*handlers, after])
        for declared in statement.traps:
            self._trap_depth += 1
            trap = _Trap(
                Binding(self._trap_depth, id(self._frame)),
                self._frame,
                target if is_handled else after,
                is_handled=is_handled,
            )
            self._traps[declared.name].append(trap)
        node = self._build(statement.body, after)
        for declared in statement.traps:
            self._trap_depth -= 1
            self._traps[declared.name].pop()
        return node

    def _exit(self, statement: s.Exit) -> Node:
        at, source = statement.location, self._frame
        if not self._traps[statement.trap]:
            return Node(f"foreign {id(statement)}", at)
        trap = self._traps[statement.trap][-1]
        value = "" if statement.value is None else self._texts.expression(statement.value)
        node = self._node(f"exit {statement.trap}({value})" * trap.is_handled, at)

        def connect() -> None:
            target = _entering(trap.frame, trap.catch or trap.frame, trap.target, "")
            if left := [frame.kind for frame in _between(trap.frame, source) if not frame.scope]:
                threads = [id(frame) for frame in _between(trap.frame, source) if frame.kind == "parallel"]
                target = Node(f"exit {left}", at, [target], [trap.binding] * bool(threads), thread=[*threads, 0][0])
            node.successors.append(target)

        self._jumps.append(connect)
        return node

    def _gotopause(self, statement: s.GotoPause) -> Node:
        node, source = Node("", statement.location), self._frame

        def connect() -> None:
            target, frame = self._labels.get(statement.label) or (Node(f"foreign {id(statement)}"), source)
            common = _common(source, frame)
            target = _entering(common, frame, target, "gotopause into ")
            if left := [inner.kind for inner in _between(common, source) if not inner.scope]:
                target = Node(f"gotopause {left}", statement.location, [target])
            node.successors.append(target)

        self._jumps.append(connect)
        return node


def _between(outer: _Frame, inner: _Frame) -> list[_Frame]:
    """The frames inside `outer`, from `inner` outward."""
    frames = []
    while inner.depth > outer.depth and inner.outer:
        frames.append(inner)
        inner = inner.outer
    return frames


def _common(one: _Frame, other: _Frame) -> _Frame:
    while one is not other:
        if one.depth < other.depth:
            one, other = other, one
        assert one.outer is not None
        one = one.outer
    return one


def _entering(outer: _Frame, inner: _Frame, target: Node, how: str) -> Node:
    for frame in _between(outer, inner):
        scope = frame.scope or Node(f"into {frame.kind}", target.at)
        target = Node(how + scope.text, scope.at, [target], scope.bindings, scope.declares)
    return target
