"""Three-valued evaluation of a cycle of signals, unrolled into acyclic code in dual-rail encoding.

It computes Must and Can of the constructive semantics (Berry, The constructive semantics of pure Esterel, 1999). Input:
the nodes of one cycle, from cycle_cutting.py, and a number of passes. Output: a straight row of guarded actions, the
*solver*, which does what those nodes do in every instant that the passes resolve.

Each edge has two rails: control *must* take it, and control *can* take it. A pass computes the rails of every node from
what is known of the wires so far; passes are written out one after another. For `present S then emit T end`, where T
has no other emission:

    must(T) := must(reached) and must(S)          can(T) := can(reached) and can(S)

A data action runs in the first pass in which it must run and its wires are settled: those of the values that it reads,
and those of earlier accesses to its shared variables. Control state is stored after the last pass. A host call also
waits for the parallel ones that are written before it, until a pass learns nothing; then the first that waits is
released.

How many passes are enough is not decided here. `unresolved` tells of an instant that needed more or was not
constructive, and checking/causality.py proves that none is reachable.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from heapq import heappop, heappush
from typing import NamedTuple, assert_never

from syncharts.translator.data.actions import Assign, Call
from syncharts.translator.data.data_types import BOOLEAN, INTEGER
from syncharts.translator.data.expressions import (
    FALSE,
    TRUE,
    And,
    Apply,
    Binary,
    Conditional,
    Convert,
    Expr,
    Literal,
    Named,
    Not,
    Or,
    Pre,
    PreValue,
    Read,
    Status,
    Unary,
    Value,
    conjunction,
    disjunction,
    negation,
)
from syncharts.translator.flow.access_ordering import AccessWire
from syncharts.translator.flow.flow_graph import (
    NEVER,
    PAUSED,
    Action,
    Arrive,
    Branch,
    Do,
    Fault,
    Fork,
    Join,
    Jump,
    Node,
    Nop,
    Output,
    Raise,
    Select,
    Stop,
    Store,
    TaskStep,
    Temporary,
    Wire,
    flag,
    raised,
)
from syncharts.translator.flow.thread_tree import ThreadCopy, ThreadTree


class Rails(NamedTuple):
    """A three-valued truth as two Boolean expressions: true if `must`, false unless `can`, and else unknown."""

    must: Expr
    can: Expr


class CycleSolver:
    """The solver of one cycle. `edges` has its nodes; cycle_cutting.py fills `entries` and `exits`.

    If it is unrolled with `observed`, flags tell the causality check how a reaction went. `unresolved` says for each
    pass that control still waited after it. `stuck` says that the last pass learnt nothing, so that no number of passes
    would have done. `blocked` nodes were reached but kept waiting; `pending` ones may yet run.

    `calls` has each call, in written order, with the parallel ones before it. Its flag in `called` says that it has
    run. For such a pair, `overtaken` says that the first ran after the second.
    """

    def __init__(self, root: Fork, nodes: list[Node], thread_tree: ThreadTree, calls: dict[Do, list[Do]]) -> None:
        self.edges = {node: list(node.next) for node in nodes}
        self.arrivals = {node: thread_tree.of[node] for node in nodes if isinstance(node, Arrive)}
        self.forks = {thread.fork.join: thread.fork for thread in self.arrivals.values() if thread.fork}
        self.raisers: dict[Wire, list[Node]] = defaultdict(list)
        for node in nodes:
            if wire := raised(node):
                self.raisers[wire].append(node)
        self.entries: dict[Node, Wire] = {}
        self.exits: dict[Node, Temporary] = {}
        self.solved = Wire("solved", BOOLEAN)
        self.unresolved: list[Temporary] = []
        self.stuck = flag("stuck")
        self.calls = calls if any(calls.values()) else {}
        self.called = {node: flag("done") for node in self.calls}
        self.overtaken = {(first, node): flag("overtaken") for node, earlier in calls.items() for first in earlier}
        waiting = [node for node in nodes if node in self.calls or any(wire in self.raisers for wire in node.waits)]
        self.blocked = {node: flag("blocked") for node in waiting}
        self.pending = {node: flag("pending") for node in nodes}
        self.passes = 0
        self._root = root
        self.start = Branch(TRUE)

    def attach(self) -> None:
        """Adds the solver as a branch of the root Fork. It does nothing in an instant that does not enter the cycle."""
        waits = [*self.entries.values(), *(wire for node in self.edges for wire in node.waits)]
        self.start.waits = tuple(dict.fromkeys(waits))
        self.start.condition = disjunction(*map(Read, self.entries.values()))
        self._root.next.append(self.start)

    def observations(self) -> list[Temporary]:
        return [*self.unresolved, self.stuck, *self.blocked.values(), *self.pending.values(), *self.raisers]

    def unroll(self, passes: int, *, observed: bool = False) -> None:
        """Writes the solver's code for so many passes, in place of any that it had."""
        self.passes = passes
        self.unresolved = [flag("unresolved") for _ in range(passes if observed else 0)]
        end = Arrive(PAUSED, self._root.join)
        onward: Node = Do(Raise(self.solved), end)
        for guard, actions in reversed(_PassWriter(self).steps(passes)):
            skip = onward
            for action in reversed(actions):
                onward = Do(action, onward)
            if guard != TRUE:
                onward = Branch(guard, onward, skip)
        self.start.next = [onward, end]

    def sweep_order(self) -> list[Node]:
        """The order within a pass: by control, with a wire's emissions before its readers where the cycle allows."""
        nodes = list(self.edges)
        position = {node: index for index, node in enumerate(nodes)}
        earlier = Counter(target for targets in self.edges.values() for target in targets)
        unraised = {wire: len(raisers) for wire, raisers in self.raisers.items()}
        parked: dict[Wire, list[int]] = defaultdict(list)
        ready = [index for index, node in enumerate(nodes) if not earlier[node]]
        order: list[Node] = []

        def release(wire: Wire) -> None:
            unraised[wire] = 0
            for index in parked.pop(wire, ()):
                heappush(ready, index)

        while ready or parked:
            if not ready:
                release(next(iter(parked)))
            node = nodes[heappop(ready)]
            if awaited := next((wire for wire in node.waits if unraised.get(wire, 0) > 0), None):
                parked[awaited].append(position[node])
                continue
            order.append(node)
            if emitted := raised(node):
                unraised[emitted] -= 1
                if not unraised[emitted]:
                    release(emitted)
            for target in self.edges[node]:
                earlier[target] -= 1
                if not earlier[target] and target in position:
                    heappush(ready, position[target])
        return order


class _PassWriter:
    """Writes the passes of one solver, as steps that each have a guard and actions."""

    def __init__(self, solver: CycleSolver) -> None:
        self._solver = solver
        self._steps: list[tuple[Expr, list[Action]]] = []
        # For each node: control must get past it, and control can reach it.
        self._passed = dict.fromkeys(solver.edges, Rails(FALSE, TRUE))
        self._reached: dict[Node, Expr] = {}
        self._knowledge: dict[Wire, Rails] = {}
        self._accessed: dict[Wire, Expr] = {}
        self._done: dict[Node, Temporary] = defaultdict(lambda: flag("done"))
        self._done.update(solver.called.items())
        self._released: dict[Node, Expr] = defaultdict(lambda: FALSE)
        self._outcome: dict[Node, Temporary] = defaultdict(lambda: flag("outcome"))
        self._incoming: dict[Node, list[Rails]] = {}
        self._codes: dict[Node, dict[ThreadCopy, dict[int, Rails]]] = {}
        # Unless a test or a wait depends on data, all actions can be left to the end.
        self._data_matters = any(
            node.on_data if isinstance(node, Branch) else node in solver.blocked for node in solver.edges
        )

    def steps(self, passes: int) -> list[tuple[Expr, list[Action]]]:
        solver, order = self._solver, self._solver.sweep_order()
        for number in range(passes):
            is_last = number == passes - 1
            notes_progress = bool(solver.unresolved) if is_last else bool(solver.calls)
            before = self._all_knowledge() if notes_progress else []
            self._sweep(order)
            if solver.unresolved:
                self._set(solver.unresolved[number], disjunction(*map(self._is_blocked, solver.blocked)))
            if notes_progress:
                stuck = self._release_a_call(before)
                if is_last:
                    self._observe(stuck)
        for target, left in solver.exits.items():
            self._set(left, disjunction(*[rails.must for rails in self._incoming[target]]))
        late = [node for node in solver.edges if isinstance(node, Do) and not self._runs_in_pass(node)]
        self._steps += [(self._passed[node].must, [node.action]) for node in late]
        return self._steps

    def _release_a_call(self, before: list[Expr]) -> Expr:
        """If the pass has learnt nothing since `before`, releases the first call that waits. Returns when none does."""
        learnt = [Binary("<>", old, new, BOOLEAN) for old, new in zip(before, self._all_knowledge(), strict=True)]
        stuck = self._name(negation(disjunction(*learnt)))
        for node in self._solver.calls:
            released = self._name(conjunction(stuck, self._is_blocked(node), *map(self._settled, node.waits)))
            self._released[node], stuck = released, self._name(conjunction(stuck, negation(released)))
        return stuck

    def _observe(self, stuck: Expr) -> None:
        solver = self._solver
        self._set(solver.stuck, stuck)
        for node, blocked in solver.blocked.items():
            self._set(blocked, self._is_blocked(node))
        for node, pending in solver.pending.items():
            self._set(pending, conjunction(self._passed[node].can, negation(self._passed[node].must)))

    def _is_blocked(self, node: Node) -> Expr:
        return conjunction(self._reached[node], negation(self._passed[node].must))

    def _set(self, variable: Temporary, value: Expr) -> None:
        self._steps.append((TRUE, [Assign(variable, value)]))

    def _name(self, value: Expr) -> Expr:
        """Assigns the value to a new flag, so that later expressions stay small."""
        if isinstance(value, (Read, Literal)):
            return value
        named = flag("rail")
        self._set(named, value)
        return Read(named)

    def _either(self, rails: list[Rails]) -> Rails:
        must, can = disjunction(*[one.must for one in rails]), disjunction(*[one.can for one in rails])
        named = self._name(must)
        return Rails(named, named if can == must else self._name(can))

    def _status(self, wire: Wire) -> Rails:
        """What is known of a wire so far. The wire itself is true if a node outside the cycle has raised it."""
        if wire not in self._knowledge:
            inside = [self._passed[node] for node in self._solver.raisers.get(wire, ())]
            self._knowledge[wire] = self._either([Rails(Read(wire), Read(wire)), *inside])
        return self._knowledge[wire]

    def _settled(self, wire: Wire) -> Expr:
        """The condition that each emission of the wire has either run or cannot run, so that its value is final."""
        if wire in self._accessed:
            return self._accessed[wire]
        inside = [self._passed[node] for node in self._solver.raisers.get(wire, ())]
        settled = conjunction(*[disjunction(rails.must, negation(rails.can)) for rails in inside])
        if isinstance(wire, AccessWire):  # many nodes may raise it, and as many wait for it
            settled = self._accessed[wire] = self._name(settled)
        return settled

    def _all_knowledge(self) -> list[Expr]:
        """A snapshot of what is known of all wires. It copies, since the flags of data actions change as they run."""
        copies: list[Expr] = []
        for wire in self._solver.raisers:
            for known in (*self._status(wire), self._settled(wire)):
                copy = flag("known")
                self._set(copy, known)
                copies.append(Read(copy))
        return copies

    def _evaluate(self, condition: Expr) -> Rails:
        """Whether a signal expression must hold, and whether it can."""
        match condition:
            case Read():
                variable = condition.variable
                return self._status(variable) if isinstance(variable, Wire) else Rails(condition, condition)
            case Not():
                inner = self._evaluate(condition.operand)
                return Rails(negation(inner.can), negation(inner.must))
            case And() | Or():
                parts = [self._evaluate(part) for part in condition.operands]
                combine = conjunction if isinstance(condition, And) else disjunction
                return Rails(combine(*[part.must for part in parts]), combine(*[part.can for part in parts]))
            case (
                Literal()
                | Named()
                | Unary()
                | Convert()
                | Conditional()
                | Binary()
                | Apply()
                | Value()
                | PreValue()
                | Status()
                | Pre()
            ):
                return Rails(condition, condition)
            case _:
                assert_never(condition)

    def _sweep(self, order: list[Node]) -> None:
        """Writes one pass."""
        self._incoming, self._codes = defaultdict(list), defaultdict(lambda: defaultdict(dict))
        for node, wire in self._solver.entries.items():
            self._incoming[node].append(Rails(Read(wire), Read(wire)))
        for node in order:
            for target, rails in zip(self._solver.edges[node], self._step(node), strict=False):
                self._incoming[target].append(rails)

    def _step(self, node: Node) -> list[Rails]:
        """The rails of the edges out of a node."""
        match node:
            case Do():
                rails = self._reach(node)
                if self._runs_in_pass(node):
                    self._passed[node] = Rails(self._once(node, rails, node.action), rails.can)
                if wire := raised(node):
                    self._knowledge.pop(wire, None)
                    self._accessed.pop(wire, None)
                return [self._passed[node]]
            case Branch():
                return self._branch(node, self._reach(node))
            case Select():
                rails, tests = self._reach(node), [_selects(node, index) for index in range(len(node.cases))]
                return [Rails(conjunction(rails.must, test), conjunction(rails.can, test)) for test in tests]
            case Arrive():
                rails = self._reach(node)
                if node.code != NEVER:
                    self._codes[node.next[0]][self._solver.arrivals[node]][node.code] = rails
                return []
            case Join():
                return self._synchronise(node)
            case Nop() | Jump() | Fork() | Stop():
                self._reach(node)
                return [self._passed[node]] * len(self._solver.edges[node])
            case _:
                assert_never(node)

    def _reach(self, node: Node) -> Rails:
        """Merges the rails of the edges into a node."""
        rails = self._either(self._incoming[node])
        self._reached[node] = rails.must
        # An emission that waits for its own signal has not passed just because it is reached.
        self._passed[node] = Rails(self._passed[node].must, rails.can) if node in self._solver.blocked else rails
        return rails

    def _runs_in_pass(self, node: Do) -> bool:
        """Whether the action runs as soon as it must, and not after the last pass."""
        match action := node.action:
            case Store():
                return False
            case Raise():
                return self._data_matters and action.value is not None
            case Assign() | Call() | TaskStep() | Output() | Fault():
                return self._data_matters
            case _:
                assert_never(action)

    def _once(self, node: Node, rails: Rails, action: Action) -> Expr:
        """Runs the action in this pass if it is due and has not yet run. Returns the flag that it has run."""
        done = self._done[node]
        due = conjunction(rails.must, Not(Read(done)), *map(self._settled, node.waits))
        actions = [action, Assign(done, TRUE)]
        if isinstance(node, Do) and node in self._solver.calls:
            due = conjunction(due, self._has_turn(node))
            actions += self._noting_overtakers(node) if self._solver.unresolved else []
        self._steps.append((due, actions))
        return Read(done)

    def _has_turn(self, call: Do) -> Expr:
        earlier = [self._passed[other] for other in self._solver.calls[call]]
        over = [disjunction(rails.must, negation(rails.can)) for rails in earlier]
        return disjunction(self._released[call], conjunction(*over))

    def _noting_overtakers(self, call: Do) -> list[Action]:
        overtaken, called = self._solver.overtaken, self._solver.called
        return [Assign(overtaken[call, later], Read(called[later])) for later in called if (call, later) in overtaken]

    def _branch(self, node: Branch, rails: Rails) -> list[Rails]:
        if node.on_data:
            outcome = Read(self._outcome[node])
            done = self._once(node, rails, Assign(outcome.variable, node.condition, node.location))
            holds = Rails(outcome, disjunction(outcome, negation(done)))
        else:
            holds = self._either([self._evaluate(node.condition)])
        yes = Rails(conjunction(rails.must, holds.must), conjunction(rails.can, holds.can))
        no = Rails(conjunction(rails.must, negation(holds.can)), conjunction(rails.can, negation(holds.must)))
        self._passed[node] = Rails(self._name(disjunction(yes.must, no.must)), rails.can)
        return [yes, no]

    def _synchronise(self, join: Join) -> list[Rails]:
        """The rails out of a Join. A parallel completes with a code if one branch does and none has a higher one."""
        branches = list(self._codes[join].values())
        leaving: list[Rails] = []
        for code in join.codes:
            parts = [self._either([rails for other, rails in codes.items() if other <= code]) for codes in branches]
            parts.append(self._either([codes[code] for codes in branches if code in codes]))
            leaving.append(
                Rails(conjunction(*[part.must for part in parts]), conjunction(*[part.can for part in parts]))
            )
        self._passed[join] = self._either(leaving)
        return leaving


def _selects(node: Select, index: int) -> Expr:
    values = node.cases[index]
    return disjunction(*[Binary("=", Read(node.selector), Literal(value, INTEGER), BOOLEAN) for value in values])
