"""Direct dispatch for the v5 API: a function for each value of the outermost selector, and a pointer in its place.

A `switch` costs five instructions, and the whole reaction one prologue that fits its worst path. With a pointer to the
next function a reaction begins with one jump, saves only the registers that its state needs, and returns a constant:

    static int M_state2(void) { if (A) { M_O_O(); M_next = M_state3; } return 1; }
    int M(void) { return M_next(); }

Code that several states share is copied into each if that adds little. Otherwise it becomes a function too, which gets
the live locals and is called in tail position. All calls go forward in the code, so there is no recursion.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from copy import copy
from functools import partial
from itertools import accumulate

from syncharts.translator.backends.c import parts
from syncharts.translator.backends.c.c_statements import Statements
from syncharts.translator.backends.c.c_text import declaration, function, signature
from syncharts.translator.backends.c.dialect import Dialect
from syncharts.translator.data.actions import Assign
from syncharts.translator.data.expressions import FALSE, TRUE, Expr, Literal, Read
from syncharts.translator.data.objects import Variable
from syncharts.translator.data.states import StateName
from syncharts.translator.flow.flow_graph import Action, Do, Node, Nop, Select, Stop, in_order
from syncharts.translator.sequential.code import dispatch, reads, targets_by_value, writes
from syncharts.translator.sequential.known_values import fold
from syncharts.translator.support.graphs import postorder

# Each function has an ending of its own. With more states than this, those bytes outweigh the few instructions.
_MOST_STATES = 64
# Shared code is copied if the whole then has no more than this many times its nodes, plus a few.
_GROWTH, _SLACK = 1.25, 24
# Shared code with no more nodes than this is always copied.
_SHORT = 4
# With fewer states than this a `switch` is a few comparisons, and cheaper than tail calls.
_FEWEST_FOR_CALLS = 5
_MOST_PARAMETERS = 4
# A compiler that does not optimise keeps a frame for each tail call.
_DEEPEST_CALLS = 12

# The last statements of a reaction that returns the given value.
Ending = Callable[[Statements, Expr], list[str]]


def direct_dispatch(dialect: Dialect) -> DirectDispatch | None:
    """None if the code does not lend itself to it. The inputs must have their places, and the state not yet."""
    code, first = dialect.code, dispatch(dialect.code)
    if not first or len(first.next) > _MOST_STATES or len(dialect.nodes) > parts.WHOLE_NODES or code.tasks:
        return None
    selector, inside = first.selector, in_order(first)[1:]
    stores = [node.action for node in inside if isinstance(node, Do) and selector in writes(node)]
    stores += [item for item in code.reset if item.variable is selector]
    if any(selector in reads(node) for node in inside) or None in [_stored(store, selector) for store in stores]:
        return None
    found = DirectDispatch(dialect, first)
    return found if found.share() else None


def _stored(action: Action, selector: Variable) -> int | None:
    """The constant that the action gives the selector, if it does."""
    is_store = isinstance(action, Assign) and action.variable is selector
    return (
        int(action.value.value)
        if isinstance(action, Assign) and is_store and isinstance(action.value, Literal)
        else None
    )


class DirectDispatch:
    """The functions of one model. They are cut from a copy of the code in which each path knows what it returns.

    `_cases` has the values of the selector and the first node of each state's function, and `_shared` the parameters of
    each other function, by its first node. An assignment of the selector to itself stands where a function returns.
    """

    def __init__(self, dialect: Dialect, first: Select) -> None:
        self._dialect, self.selector = dialect, first.selector
        self._ends = {alive: self._return() for alive in (True, False)}
        self._cases = [case for case in self._copied_by_result(first) if not self._only_ends(case[1])]
        self._shared: dict[Node, list[Variable]] = {}
        self._pointer = dialect.namer.fresh(f"{dialect.name}_next")
        # The function for each value of the selector, and for each shared node.
        self._names: dict[int | Node, str] = {}
        self._calls: dict[Action, Node] = {}

    def _return(self) -> Do:
        return Do(Assign(self.selector, Read(self.selector)), Stop())

    def _is_alive(self, value: int) -> bool:
        return fold(self._dialect.code.alive, dict.get, {self.selector: value}) != FALSE

    def _start(self) -> int:
        given = [_stored(item, self.selector) for item in self._dialect.code.reset if item.variable is self.selector]
        return given[-1] or 0 if given else 0

    def _reachable_values(self, first: Select) -> set[int]:
        """Those that a path from the start stores. The function of any other would draw a warning as unused."""
        targets = targets_by_value(first)

        def following(item: Node | int) -> list[Node | int]:
            if isinstance(item, int):
                return [targets[item]] if item in targets and self._is_alive(item) else []
            value = _stored(item.action, self.selector) if isinstance(item, Do) else None
            return [*item.next] if value is None else [*item.next, value]

        roots: list[Node | int] = [self._start()]
        return {item for item in postorder(roots, following) if isinstance(item, int)}

    def _copied_by_result(self, first: Select) -> list[tuple[list[int], Node]]:
        """The cases in which the model is alive. A node has one copy for where it still is, and one for where not."""

        def after(node: Node, alive: bool) -> bool:
            value = _stored(node.action, self.selector) if isinstance(node, Do) else None
            return alive if value is None else self._is_alive(value)

        stored = self._reachable_values(first)
        living = [[value for value in values if value in stored and self._is_alive(value)] for values in first.cases]
        cases = [(values, target) for values, target in zip(living, first.next, strict=True) if values]
        order = in_order(first)[1:]
        reached: dict[Node, dict[bool, None]] = defaultdict(dict, {target: {True: None} for _, target in cases})
        for node in order:
            outcomes = dict.fromkeys([after(node, alive) for alive in reached[node]])
            for target in node.next:
                reached[target].update(outcomes)
        copies: dict[tuple[Node, bool], Node] = {}
        for node in reversed(order):
            for alive in reached[node]:
                new = copies[node, alive] = copy(node) if node.next else self._ends[alive]
                if node.next:
                    outcome = after(node, alive)
                    new.next = [copies[target, outcome] for target in node.next]
        return [(values, copies[target, True]) for values, target in cases]

    def _only_ends(self, body: Node) -> bool:
        """A state that does nothing but terminate needs no function of its own, since it is as good as the end."""
        while isinstance(body, Do) and _stored(body.action, self.selector) is not None:
            body = body.next[0]
        return body is self._ends[False]

    def share(self) -> bool:
        """Decides which code gets a function of its own. False if a `switch` would be better."""
        bodies = [body for _, body in self._cases]
        order = in_order(Nop(*bodies))[1:]
        allowed = len(order) * _GROWTH + _SLACK + _SHORT * len(bodies)
        if all(total <= allowed for total in accumulate(len(in_order(body)) for body in bodies)):
            return True
        if len(bodies) < _FEWEST_FOR_CALLS:
            return False
        stored = {*self._dialect.kept(), *self._dialect.places}
        live: dict[Node, dict[Variable, None]] = {}
        size: dict[Node, int] = {}
        for node in reversed(order):
            size[node] = min(_SHORT + 1, bool(node.next) + sum(size[target] for target in node.next))
            later = [variable for target in node.next for variable in live[target] if variable not in writes(node)]
            live[node] = dict.fromkeys([*later, *(variable for variable in reads(node) if variable not in stored)])
        # The functions that reach each node, with the length of the longest chain of calls to each.
        callers: dict[Node, dict[Hashable, int]] = defaultdict(dict)
        for number, body in enumerate(bodies):
            callers[body][number] = 0
        for node in order:
            own = callers.pop(node, {})
            if size[node] <= _SHORT:
                continue
            if len(own) > 1:
                self._shared[node], own = list(live[node]), {node: max(own.values()) + 1}
                if len(live[node]) > _MOST_PARAMETERS or own[node] > _DEEPEST_CALLS:
                    return False
            for target in node.next:
                callers[target].update(own)
        return True

    def restart(self) -> list[str]:
        """The statements for the model's reset. Call `definitions` first."""
        return [f"{self._pointer} = {self._function_for(self._start())};"] if self._cases else []

    def _function_for(self, value: int) -> str:
        """A value that no case has is stored only on a path that no instant takes, or is the end."""
        if value in self._names:
            return self._names[value]
        # The reset clears the inputs, and nothing reads them until then.
        return self._dialect.helper("ended", "int $name(void)", "return 0;")

    def definitions(self, states: Sequence[StateName], opening: parts.Lines, ending: Ending) -> list[str]:
        """All functions and the pointer. `opening` starts a reaction, and `ending` returns from it."""
        dialect, fresh = self._dialect, self._dialect.namer.fresh
        if not self._cases:
            return function(f"int {dialect.name}(void)", ["return 0;"])
        names = [fresh(f"{dialect.name}_state{values[0]}") for values, _ in self._cases]
        self._names = {value: name for (values, _), name in zip(self._cases, names, strict=True) for value in values}
        self._names |= {node: fresh(f"{dialect.name}_shared{number}") for number, node in enumerate(self._shared, 1)}
        for node in in_order(Nop(*[body for _, body in self._cases])):
            node.next = list(map(self._called, node.next))
        kind = fresh(f"{dialect.name}_reaction")
        lines = ["", f"typedef int (*{kind})(void);", *(f"static int {name}(void);" for name in names)]
        lines.append(f"static {kind} {self._pointer} = {self._function_for(self._start())};")
        special = partial(self._special, ending)
        for node, parameters in reversed(self._shared.items()):
            statements = _FunctionStatements(dialect, states, special)
            listed = [declaration(dialect.local_type(v), statements.speller.place(v)) for v in parameters]
            lines += function(
                "static " + signature("int", self._names[node], listed), self._body(statements, [], node, parameters)
            )
        for (values, body), name in zip(self._cases, names, strict=True):
            statements = _FunctionStatements(dialect, states, special)
            header = f"static int {name}(void){statements.state_comment(self.selector, values[0])}"
            lines += function(
                header, self._body(statements, opening(statements), self._cleared(self._called(body)), [])
            )
        return [*lines, *function(f"int {dialect.name}(void)", [f"return {self._pointer}();"])]

    def _called(self, target: Node) -> Node:
        """The target of an edge, or a call of it if it has a function of its own."""
        if target not in self._shared:
            return target
        call = self._return()
        self._calls[call.action] = target
        return call

    def _special(self, ending: Ending, statements: Statements, action: Action) -> list[str] | None:
        """The statements for an assignment to the selector. None for any other action."""
        if not isinstance(action, Assign) or action.variable is not self.selector:
            return None
        if (value := _stored(action, self.selector)) is not None:
            return [f"{self._pointer} = {self._function_for(value)};{statements.state_comment(self.selector, value)}"]
        if target := self._calls.get(action):
            return [f"return {self._names[target]}({', '.join(map(statements.speller.place, self._shared[target]))});"]
        return ending(statements, TRUE if action is self._ends[True].action else FALSE)

    def _body(self, statements: Statements, first: list[str], entry: Node, parameters: list[Variable]) -> list[str]:
        """The lines of one function. A local that only other functions read is marked as used."""
        lines = [*first, *statements.reaction(entry, [])]
        read: set[Variable] = set()
        for node in in_order(entry):
            target = self._calls.get(node.action) if isinstance(node, Do) else None
            read.update(self._shared[target] if target else reads(node))
        names = statements.speller.locals
        for variable in parameters:
            del names[variable]
        unread = [f"(void){name};" for v, name in names.items() if v not in read and v in self._dialect.read]
        return [*statements.declarations(), *unread, *lines]

    def _cleared(self, body: Node) -> Node:
        """The body after what the code does before its Select."""
        node, before = self._dialect.code.entry, []
        while not isinstance(node, Select):
            before += [node.action] if isinstance(node, Do) else []
            node = node.next[0]
        for action in reversed(before):
            body = Do(action, body)
        return body


class _FunctionStatements(Statements):
    """Prints as `special` says the actions for which that is not None."""

    def __init__(
        self, dialect: Dialect, states: Sequence[StateName], special: Callable[[Statements, Action], list[str] | None]
    ) -> None:
        super().__init__(dialect, states)
        self._special = special

    def action(self, action: Action) -> list[str]:
        return self._special(self, action) or super().action(action)
