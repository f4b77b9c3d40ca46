"""Translation from the kernel to the concurrent control-flow graph.

Input: a kernel program. Output: its flow graph, pruned, with the wires that order accesses to shared variables
(access_ordering.py). Jumps and wires may still form cycles in it.

A statement has up to three ways in: it is started, resumed from where it rests, or entered at a catch inside it.
Starting is plain control flow. Resuming is a Select on the thread's selector:

    pause; emit O      becomes      select main:  boot   -> store main := pause
                                                  pause  -> emit O; store main := dead

Sequential code is built once, as after a C label, however many paths reach it. Only at a *boundary* (a parallel, a
signal scope, a weak suspension or watch) does each way in get a copy of the code inside, a Block. That cures
reincarnation, at a cost that is at worst quadratic in the nesting. shared_blocks.py avoids that cost where it can.

A node is made when first asked for and gets its successors later, from a work list, so nothing recurses along a path.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import cache, partial
from typing import assert_never

from syncharts.translator.data.actions import Assign, Call, Emit
from syncharts.translator.data.data_types import INTEGER
from syncharts.translator.data.expressions import FALSE, TRUE, Expr, Literal, Read, conjunction
from syncharts.translator.flow.access_ordering import AccessSite, order_accesses
from syncharts.translator.flow.blocks import Block, Stage
from syncharts.translator.flow.far_jumps import FarJumps, holds, places_down_to, store_place
from syncharts.translator.flow.flow_graph import (
    BOOT,
    DEAD,
    NEVER,
    PAUSED,
    TERMINATED,
    Arrive,
    Branch,
    Do,
    FlowGraph,
    Fork,
    Join,
    Jump,
    Node,
    Nop,
    Raise,
    Select,
    Selector,
    Stop,
    Store,
    TaskSite,
    TaskStep,
    Temporary,
    Wire,
    flag,
    wires_in,
)
from syncharts.translator.flow.prune import prune
from syncharts.translator.flow.storage import Storage
from syncharts.translator.flow.thread_layout import Boundary, Resumable, ThreadLayout, is_boundary
from syncharts.translator.kernel import statements as kernel
from syncharts.translator.kernel.accesses import Step, accesses
from syncharts.translator.kernel.statements import Statement, TrapName
from syncharts.translator.support import limits
from syncharts.translator.support.diagnostics import Location, refusal

# A node that is built on demand.
Later = Callable[[], Node]
# How to unroll each jump that lies on a cycle, by its block's shape and its target.
Stages = Mapping[tuple[int, object], Stage]

# The limit on steps is for code that multiplies, and not for a model that is merely long.
_STEPS_PER_STATEMENT = 4

# The ways into a statement. The third is a catch inside it. A flag stands for the first two: it is set for a start.
START, RESUME = "start", "resume"
Way = str | kernel.Catch | Temporary

# The statements whose start is a node of its own.
_WithNode = Emit | Assign | Call | kernel.Pause | kernel.GotoPause | kernel.Choice | kernel.Exec | Boundary


class FlowBuilder:
    """Builds fresh graphs of one program. They share its variables and selectors.

    `shared_starts` has, for each shared boundary of the last graph, the node that every start of it passes.
    """

    def __init__(self, program: kernel.Program) -> None:
        self._program = program
        self._layout = ThreadLayout(program.body)
        self._storage = Storage(self._layout)
        self.remembered = self._storage.remembered
        self._far = FarJumps(self._layout)
        self._shapes: dict[tuple[int, Statement, Way], int] = {}
        self._stages: Stages = {}
        self._shared: Collection[Statement] = ()
        self.shared_starts: dict[Statement, Node] = {}
        self._work: list[tuple[Node, Later]] = []
        self._sites: list[AccessSite] = []
        self._tasks = {
            case: TaskSite(case.call, case.signal, number)
            for number, statement in enumerate(self._layout.execs)
            for case in statement.cases
        }
        signals = [*program.interface.signals, *program.probes.values()]
        for signal in signals:
            self._storage.declare(signal)
        self._ports = {signal: self._storage.new_wire(signal) for signal in signals}
        # A renaming can make a return signal local, and then its wire is out of scope when the instant ends.
        self._returned = {case: self._ports.get(case.signal) or flag("returned") for case in self._tasks}

    def build(
        self, stages: Stages | None = None, shared: Collection[Statement] = (), most_steps: int | None = None
    ) -> FlowGraph:
        """With `stages`, the cycles of jumps are unrolled; checking/jump_cycles.py finds how far.

        A `shared` boundary has one block for being started and resumed. The graph is right only if it has no cycle.
        Raises ModelError past `most_steps`, or else past the stated limit.
        """
        self._stages, self._sites, self._shared, self.shared_starts = stages or {}, [], shared, {}
        program, main, join = self._program, self._layout.main, Join()
        join.codes, join.next = [PAUSED], [Stop()]
        done, never = Arrive(PAUSED, join), Arrive(NEVER, join)
        paused = self._chain([*self._storage.record_pre(self._ports), *self._close_tasks()], lambda: done)
        ended = Do(store_place(main, DEAD), paused)
        top = Block(program.body, None, main, 0, 0, lambda: ended, lambda: paused, lambda _: never, lambda: never)
        top.wires = {signal: (wire, FALSE) for signal, wire in self._ports.items()}
        boot = partial(self._start, top, program.body)
        root = Fork(join, self._resume(top, program.body, [((DEAD,), lambda: done), ((BOOT,), boot)]))
        self._finish(most_steps or limits.FLOW_NODES + _STEPS_PER_STATEMENT * len(self._layout.parent))
        given = [item for signal in self._ports for item in self._storage.initial_values(signal)]
        reset = [Assign(item.variable, self._storage.translate(item.value, top.incarnation, {})) for item in given]
        graph = FlowGraph(
            program.interface,
            root,
            main,
            self._layout.selectors,
            self._ports,
            [*program.interface.outputs, *program.probes.values()],
            [Assign(main, Literal(BOOT, INTEGER)), *reset],
            self._storage.extents,
            list(self._tasks.values()),
        )
        prune(graph)
        if self._sites:
            order_accesses(graph, self._sites)
        if self._layout.order_shows:
            for rank, node in enumerate(graph.nodes()):
                if isinstance(node, Do) and isinstance(node.action, Raise):
                    node.action.rank = rank
        return graph

    def _finish(self, most: int) -> None:
        """Works off the list, until every node has its successors."""
        for _ in range(most):
            if not self._work:
                return
            node, later = self._work.pop()
            node.next.append(later())
        raise refusal(
            self._program.interface.location,
            f"one reaction of this model needs more than {most:,} steps of code",
            "nest fewer loops around parallels and local signals, or use the reference engine",
        )

    def _then(self, node: Node, *following: Later) -> Node:
        """Returns the node, and puts its successors on the work list."""
        self._work += [(node, later) for later in reversed(following)]
        return node

    def _chain(self, steps: Sequence[Node | Store], later: Later) -> Node:
        """The steps one after the other, and then `later`."""
        nodes = [Do(step) if isinstance(step, Store) else step for step in steps]
        if not nodes:
            return later()
        for index in range(1, len(nodes)):
            nodes[index - 1].next.append(nodes[index])
        self._then(nodes[-1], later)
        return nodes[0]

    def _note_accesses(self, step: Step, nodes: Sequence[Node]) -> None:
        """Notes that a row of nodes makes the step's accesses. It does so in one go, so only its first node waits."""
        if self._layout.has_shared and nodes and (found := accesses(step)):
            nodes[0].waits = tuple(dict.fromkeys([wire for node in nodes for wire in node.waits]))
            self._sites += [AccessSite(nodes[0], nodes[-1], access) for access in found]

    # Starting and terminating

    def _start(self, block: Block, statement: Statement) -> Node:
        return self._go(block, statement, starting=True)

    def _after(self, block: Block, statement: Statement) -> Node:
        """Where control goes when the statement terminates."""
        return self._go(block, statement, starting=False)

    def _go(self, block: Block, statement: Statement, starting: bool) -> Node:
        """Follows control from the start or the end of a statement to the next statement that needs a node."""
        while True:
            if not starting:
                if statement is block.root:
                    return block.terminate()
                statement, index = self._layout.parent[statement]
                match statement:
                    case kernel.Sequence():
                        if index + 1 < len(statement.statements):
                            statement, starting = statement.statements[index + 1], True
                    case kernel.Choice() | kernel.Trap() | kernel.Scope():
                        pass  # it terminates with its part
                    case kernel.Loop():
                        return self._jump(block, statement)
                    case kernel.Watch():
                        if index == 0:  # the watcher
                            return self._resume(block, statement.body)
                    case kernel.Suspend() | kernel.Exec():
                        pass
                    case kernel.Parallel() | kernel.WeakWatch():
                        raise AssertionError("its parts are the roots of blocks")
                    case (
                        Emit()
                        | Assign()
                        | Call()
                        | kernel.Pause()
                        | kernel.GotoPause()
                        | kernel.Exit()
                        | kernel.Catch()
                    ):
                        raise AssertionError("it has no parts")
                    case _:
                        assert_never(statement)
                continue
            match statement:
                case kernel.Sequence():
                    starting = bool(statement.statements)
                    statement = statement.statements[0] if starting else statement
                case kernel.Choice() | Emit() | kernel.Pause() | kernel.GotoPause():
                    return self._start_node(block, statement)
                case kernel.Trap() | kernel.Loop() | kernel.Watch():
                    statement = statement.body
                case kernel.Exit():
                    ended = self._layout.traps[statement.trap]
                    if self._layout.block_of[ended] is not block.root or statement.trap in self._layout.catches:
                        return self._exit(block, statement.trap)
                    statement, starting = ended, False
                case Assign() | kernel.Parallel() | kernel.Scope() | kernel.WeakWatch() | Call() | kernel.Exec():
                    return self._start_node(block, statement)
                case kernel.Catch():
                    starting = False
                case kernel.Suspend():
                    if is_boundary(statement):
                        return self._start_node(block, statement)
                    statement = statement.body
                case _:
                    assert_never(statement)

    def _start_node(self, block: Block, statement: _WithNode) -> Node:
        if statement in block.nodes:
            return block.nodes[statement]
        match statement:
            case kernel.Choice():
                node = self._then(Nop(), partial(self._choose, block, statement, 0))
            case Emit() | Assign() | Call():
                action = self._storage.perform(statement, block.incarnation)
                self._note_accesses(statement, [action])
                node = self._then(action, partial(self._after, block, statement))
            case kernel.Pause():
                node = self._chain([store_place(*self._layout.place_of[statement.label])], block.pause)
            case kernel.GotoPause():
                node = self._chain(self._far.depart(statement, block.thread), block.pause)
            case kernel.Parallel() | kernel.Scope() | kernel.WeakWatch() | kernel.Suspend():
                node = self._then(Nop(), partial(self._enter, block, statement, START))
            case kernel.Exec():
                steps = [self._start_task(block, case) for case in statement.cases]
                self._note_accesses(statement, steps)
                node = self._chain([*steps, store_place(*self._layout.place_of[statement.label])], block.pause)
            case _:
                assert_never(statement)
        block.nodes[statement] = node
        return node

    def _choose(self, block: Block, choice: kernel.Choice, index: int) -> Node:
        if index == len(choice.tests):
            return self._start(block, choice.otherwise)
        test = choice.tests[index]
        branch = self._test(block, test.condition, test.location, test.on_data)
        self._note_accesses(test, [branch])
        return self._then(
            branch, partial(self._start, block, test.body), partial(self._choose, block, choice, index + 1)
        )

    def _test(self, block: Block, condition: Expr, location: Location, on_data: bool = False) -> Branch:
        values: dict[Wire, None] = {}
        condition = self._storage.translate(condition, block.incarnation, values)
        waits = tuple(values) if on_data else wires_in(condition)
        return Branch(condition, on_data=on_data, waits=waits, location=location)

    # Jumps

    def _exit(self, block: Block, name: TrapName) -> Node:
        trap = self._layout.traps[name]
        if self._layout.block_of[trap] is not block.root:
            return block.leave(name)
        return self._jump(block, name) if name in self._layout.catches else self._after(block, trap)

    def _jump(self, source: Block, target: kernel.Loop | TrapName) -> Node:
        block = source.after_jump(self._stages.get((source.shape, target)))
        if block is None:
            return source.never()
        if target not in block.nodes:
            if isinstance(target, kernel.Loop):
                jump = Jump(block.shape, block.depth, target, target.location, self._layout.ranks[target])
                later = partial(self._start, block, target.body)
            else:
                catch = self._layout.catches[target]
                jump = Jump(block.shape, block.depth, target, catch.location, self._layout.ranks[catch])
                later = partial(self._enter_at, block, self._layout.traps[target].body, catch)
            block.nodes[target] = self._then(jump, later)
        return block.nodes[target]

    # Ways into scopes and boundaries

    def _enter(self, block: Block, statement: Boundary, way: Way) -> Node:
        if isinstance(way, str) and block.resumes and statement in self._shared:
            if (statement, "shared") not in block.nodes:
                starting = flag("starting")
                entry = self._then(Nop(), partial(self._enter, block, statement, starting))
                block.nodes[statement, "shared"] = entry
                self.shared_starts[statement] = Do(Assign(starting, TRUE), entry)
            return self.shared_starts[statement] if way == START else block.nodes[statement, "shared"]
        match statement:
            case kernel.Scope():
                return self._scope(block, statement, way)
            case kernel.Parallel():
                return self._parallel(block, statement, way)
            case kernel.WeakWatch():
                return self._weak_watch(block, statement, way)
            case kernel.Suspend():
                return self._weak_suspend(block, statement, way)
            case _:
                assert_never(statement)

    def _enter_at(self, block: Block, statement: Statement, catch: kernel.Catch) -> Node:
        """Goes down to a catch inside the statement, by way of the scopes and boundaries in between."""
        for part in self._layout.path(statement, catch):
            if is_boundary(part) or isinstance(part, kernel.Scope):
                return self._enter(block, part, catch)
        return self._after(block, catch)

    def _run(self, block: Block, statement: Statement, way: Way) -> Node:
        if isinstance(way, kernel.Catch):
            return self._enter_at(block, statement, way)
        return self._either(way, partial(self._start, block, statement), partial(self._resume, block, statement))

    def _either(self, way: Way, entering: Later, resuming: Later) -> Node:
        """The code for the way, or for a flag a test that leads to both."""
        if isinstance(way, Temporary):
            return self._then(Branch(Read(way), on_data=True), entering, resuming)
        return resuming() if way == RESUME else entering()

    def _inner(self, outer: Block, boundary: Statement, root: Statement, way: Way) -> Block:
        """A new block for `root`, a part of `boundary`. However it completes, the boundary completes in that way."""
        shape = self._shapes.setdefault((outer.shape, root, way), len(self._shapes) + 1)
        terminate, leave = partial(self._after, outer, boundary), partial(self._exit, outer)
        block = Block(root, outer, outer.thread, shape, outer.depth + 1, terminate, outer.pause, leave, outer.never)
        block.resumes = _enters(way) != TRUE
        return block

    def _scope(self, outer: Block, scope: kernel.Scope, way: Way) -> Node:
        block = outer
        if scope.signals:
            block = self._inner(outer, scope, scope.body, way)
            wires = {signal: self._storage.new_wire(signal) for signal in scope.signals}
            block.wires = {signal: (wire, _enters(way)) for signal, wire in wires.items()}

            def recording_pre(later: Later) -> Later:
                return cache(lambda: self._chain(self._storage.record_pre(wires), later))

            block.pause = recording_pre(outer.pause)
            if scope in self._layout.weakly_suspended:  # control may be put back into it after it has ended
                leaving = cache(lambda name: recording_pre(partial(self._exit, outer, name)))
                block.terminate, block.leave = recording_pre(block.terminate), lambda name: leaving(name)()

        def entering() -> Node:
            opening = self._storage.open_scope(scope, block.incarnation)
            self._note_accesses(scope, opening)
            return self._chain(opening, partial(self._run, block, scope.body, _entry(way)))

        return self._either(way, entering, partial(self._resume, block, scope.body))

    def _fork(self, outer: Block, boundary: Statement, location: Location, pause: Later) -> tuple[Fork, _Arrivals]:
        """A Fork without branches, and a function that makes a branch's Arrive for a code, and the Join's edge."""
        join = Join()

        def leave(name: TrapName) -> Node:
            return self._chain(self._far.discard(boundary), partial(self._exit, outer, name))

        def arrive(known: dict[int, Node], code: int, name: TrapName | None = None) -> Node:
            if code not in known:
                known[code] = Arrive(code, join)
            if code != NEVER and code not in exits:
                ending = partial(self._after, outer, boundary) if code == TERMINATED else pause
                exits.add(code)
                join.codes.append(code)
                join.next.append(self._then(Nop(), partial(leave, name) if name else ending))
            return known[code]

        exits: set[int] = set()
        return Fork(join, location=location), arrive

    def _thread_block(self, outer: Block, boundary: Statement, root: Statement, way: Way, arrivals: _Arrivals) -> Block:
        """The block of one thread copy. However it completes, it arrives at the Join."""
        block = self._inner(outer, boundary, root, way)
        arrive = partial(arrivals, {})
        block.terminate, block.pause, block.never = (partial(arrive, code) for code in (TERMINATED, PAUSED, NEVER))
        block.leave = lambda name: arrive(self._layout.codes[name], name)
        return block

    def _parallel(self, outer: Block, parallel: kernel.Parallel, way: Way) -> Node:
        stores = [] if way == RESUME else [store_place(outer.thread, self._layout.places[parallel].start, _enters(way))]
        stores += self._far.land(parallel, outer.thread)
        fork, arrivals = self._fork(outer, parallel, parallel.location, partial(self._chain, stores, outer.pause))
        entered = self._layout.path(parallel, way)[1] if isinstance(way, kernel.Catch) else None
        for branch, thread in zip(parallel.branches, self._layout.threads[parallel], strict=True):
            block = self._thread_block(outer, parallel, branch, way, arrivals)
            idle = block.terminate
            block.thread = thread
            block.terminate = cache(partial(self._chain, [store_place(thread, DEAD)], idle))
            entering = partial(self._run, block, branch, _entry(way)) if entered in (None, branch) else block.terminate
            fork.next.append(self._either(way, entering, partial(self._resume, block, branch, [((DEAD,), idle)])))
        return fork

    def _weak_watch(self, outer: Block, watch: kernel.WeakWatch, way: Way) -> Node:
        fork, arrivals = self._fork(outer, watch, watch.location, outer.pause)

        def watching(watcher: Statement) -> Node:
            return self._start(self._thread_block(outer, watch, watcher, way, arrivals), watcher)

        fork.next.append(self._run(self._thread_block(outer, watch, watch.body, way, arrivals), watch.body, way))
        fork.next.append(self._either(way, partial(watching, watch.first), partial(watching, watch.later)))
        return fork

    def _weak_suspend(self, outer: Block, suspend: kernel.Suspend, way: Way) -> Node:
        """A resumed body reacts as usual. If it turns out to be suspended, its selectors get their old values back."""
        block = self._inner(outer, suspend, suspend.body, way)
        if way != RESUME:
            return self._run(block, suspend.body, way)
        saved: dict[Selector, Temporary] = {
            selector: Temporary("saved", INTEGER, bounds=selector.bounds)
            for selector in self._layout.selectors_in(suspend.body, outer.thread)
        }
        restore = [*(Store(selector, Read(copy)) for selector, copy in saved.items()), *self._far.discard(suspend)]
        stay = cache(partial(self._chain, restore, outer.pause))

        def unless_suspended(later: Later) -> Later:
            return cache(lambda: self._then(self._test(outer, suspend.condition, suspend.location), stay, later))

        block.terminate, block.pause = unless_suspended(block.terminate), unless_suspended(block.pause)
        save = [Store(copy, Read(selector)) for selector, copy in saved.items()]
        return self._chain(save, partial(self._resume, block, suspend.body))

    # Resuming

    def _resume(self, block: Block, statement: Statement, also: Sequence[tuple[Sequence[int], Later]] = ()) -> Node:
        """A Select on where the thread rests within the statement. `also` are further cases."""
        if (statement, RESUME) not in block.nodes:
            cases = list(also)
            for part in self._layout.resumable_parts(statement):
                places = self._layout.places[part]
                cases.append(
                    (places[:1] if isinstance(part, kernel.Exec) else places, partial(self._resumed, block, part))
                )
            select = Select(block.thread, [values for values, _ in cases])
            block.nodes[statement, RESUME] = self._then(select, *[later for _, later in cases])
        return block.nodes[statement, RESUME]

    def _resumed(self, block: Block, part: Resumable) -> Node:
        match part:
            case kernel.Pause():
                return self._after(block, part)
            case kernel.Watch():
                return self._start(block, part.watcher)
            case kernel.Parallel() | kernel.Scope() | kernel.WeakWatch():
                return self._enter(block, part, RESUME)
            case kernel.Suspend():
                if is_boundary(part):
                    return self._enter(block, part, RESUME)
                test = self._test(block, part.condition, part.location)
                return self._then(test, block.pause, partial(self._resume, block, part.body))
            case kernel.Exec():
                steps = [Do(TaskStep("resume", self._tasks[case])) for case in part.cases]
                return self._chain(steps, partial(self._await_return, block, part, 0))
            case _:
                assert_never(part)

    # Tasks

    def _start_task(self, block: Block, case: kernel.ExecCase) -> Do:
        waits: dict[Wire, None] = {}
        arguments = tuple([self._storage.translate(part, block.incarnation, waits) for part in case.call.arguments])
        return Do(TaskStep("start", self._tasks[case], arguments), waits=tuple(waits), location=case.call.location)

    def _await_return(self, block: Block, statement: kernel.Exec, index: int) -> Node:
        if index == len(statement.cases):
            return block.pause()
        case = statement.cases[index]
        wire = block.incarnation(case.signal)[0]
        storing = Do(TaskStep("return", self._tasks[case]), location=case.call.location)
        self._note_accesses(case, [storing])
        steps: list[Node | Store] = [storing]
        if case.signal not in self._ports:
            steps.append(Store(self._returned[case], TRUE))
        returned = self._chain(steps, partial(self._start, block, case.body))
        test = Branch(Read(wire), returned, waits=(wire,), location=case.call.location)
        return self._then(test, partial(self._await_return, block, statement, index + 1))

    def _close_tasks(self) -> list[Do]:
        """The steps that end each instant, one for each task."""
        steps: list[Do] = []
        for statement in self._layout.execs:
            rests = conjunction(*[holds(*place) for place in places_down_to(self._layout.place_of[statement.label])])
            for case in statement.cases:
                steps.append(Do(TaskStep("end", self._tasks[case], (rests, Read(self._returned[case])))))
        return steps


_Arrivals = Callable[..., Node]


def _enters(way: Way) -> Expr:
    """The condition that control comes from outside, and does not resume."""
    return Read(way) if isinstance(way, Temporary) else FALSE if way == RESUME else TRUE


def _entry(way: Way) -> Way:
    """The way, once control is known to come from outside."""
    return way if isinstance(way, kernel.Catch) else START
