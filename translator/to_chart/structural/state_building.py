"""The structural rules: from an inlined statement to a state graph.

The paper makes a macrostate of each statement, and dissolves most of them again. Here each rule is given the state that
follows its statement and returns the one that starts it, so only these make a level:

    p || q                             a state with a region for each branch, and a terminate transition
    abort p when S                     a state around p, with a strong or a weak transition
    loop p each S                      the same with a self-loop
    suspend p when S                   a state around p, with a suspension
    signal, var, run                   a state around the scope or the module

`pause`, `halt`, `await` and `sustain` are simple states. Tests and effects are conditional states, which
simplification.py mostly removes. An `exit` is an edge to what follows its trap. jump_routing.py has the other jumps.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from itertools import groupby
from typing import assert_never

from syncharts.translator.esterel import syntax as s
from syncharts.translator.esterel.trees import sequence, statements_in, substatements, with_parts
from syncharts.translator.support.diagnostics import Location
from syncharts.translator.support.names import Namer
from syncharts.translator.to_chart.draft import Kind, Timing
from syncharts.translator.to_chart.structural.action_lists import (
    Independence,
    actions_of,
    during_actions,
    effects_of,
    is_effect,
    steps_of,
)
from syncharts.translator.to_chart.structural.control_facts import ControlFacts, surface_of
from syncharts.translator.to_chart.structural.declaration_placing import Locals
from syncharts.translator.to_chart.structural.expression_trees import (
    as_trigger,
    joined,
    names_in,
    negated,
    with_number,
)
from syncharts.translator.to_chart.structural.jump_routing import JumpGate, JumpRouter, Position
from syncharts.translator.to_chart.structural.module_linking import declared_locals
from syncharts.translator.to_chart.structural.state_graph import (
    GraphAction,
    GraphRegion,
    StateVertex,
    TransitionEdge,
    step,
)
from syncharts.translator.to_chart.structural.state_names import title


@dataclass(frozen=True, slots=True)
class _Context:
    """`locals` counts the declarations in the module. What `runs_once` starts at most once in its region."""

    at: Position
    locals: Counter[str]
    runs_once: bool

    @property
    def region(self) -> GraphRegion:
        return self.at.region

    def within(self, region: GraphRegion) -> _Context:
        return _Context(self.at._replace(region=region), self.locals, runs_once=True)

    def repeated(self) -> _Context:
        return replace(self, runs_once=False)


# Given the state that follows and the place, it makes states and returns the first.
_Rule = Callable[[StateVertex, _Context], StateVertex]


class StateBuilder:
    """Builds the states of one statement. `notes` gets the place and the reason of each body, by its `id`.

    Without `independence`, every branch of a parallel gets a region.
    """

    def __init__(
        self, facts: ControlFacts, locals_: Locals, names: Namer, router: JumpRouter, independence: Independence | None
    ) -> None:
        self.notes: dict[int, tuple[Location, str]] = {}
        self._facts = facts
        self._locals = locals_
        self._names = names
        self._independence = independence
        self._router = router
        self._exits: dict[str, StateVertex] = {}
        self._contested: set[StateVertex] = set()

    def build(
        self, statement: s.Statement, region: GraphRegion, then: StateVertex, exits: Mapping[str, StateVertex]
    ) -> StateVertex:
        """Fills the region, and returns the state that starts the statement."""
        self._exits.update(exits)
        is_whole = region.owner.draft is None
        context = _Context(Position(region), Counter(declared_locals(statement)), runs_once=is_whole)
        start = step(region, self._statement(statement, then, context))
        self._router.finish()
        return start

    def _statement(self, statement: s.Statement | None, then: StateVertex, context: _Context) -> StateVertex:
        if statement is None:
            return then
        region = context.region
        if reason := self._facts.reasons.get(id(statement)):
            return self._body(statement, reason, then, context)
        if (during := during_actions(statement, self._facts.targeted)) is not None:
            return StateVertex(region, during=during)
        match statement:
            case s.Nothing() | s.Emit() | s.Assign() | s.Call() | s.Sequence():
                return self._sequence(steps_of(statement), then, context)
            case s.Pause():
                state = StateVertex(region, statement.label or "", is_named=statement.label is not None)
                state.lead_to(then, timing="delayed")
                self._router.define(state.name, state, context.at, is_label=True)
                return state
            case s.Present() | s.If():
                return self._choice(statement, then, context)
            case s.Await():
                return self._await(statement.cases, then, context)
            case s.Loop():
                return self._loop(statement, context)
            case s.Every():
                restarting = self._loop_each(statement.body, replace(statement.delay, immediate=False), context)
                return self._await([s.Case(statement.delay)], restarting, context)
            case s.Repeat():
                return self._repeat(statement, then, context)
            case s.Parallel():
                return self._parallel(statement, then, context)
            case s.Abort():
                cases = [(case.delay, self._statement(case.body, then, context)) for case in statement.cases]
                return self._abort(statement.body, cases, "weak" if statement.weak else "strong", then, context)
            case s.Suspend():
                return self._suspend(statement, then, context)
            case s.Trap():
                return self._trap(statement, then, context)
            case s.Exit():
                exiting = step(region, self._exits[statement.trap], name=f"Exit{title(statement.trap)}")
                exiting.edges[0].pinned = self._exits[statement.trap] in self._contested
                return exiting
            case s.Catch():
                self._router.define(statement.trap, state := step(region, then), context.at, is_label=False)
                return state
            case s.GotoPause():
                return self._router.to_label(statement.label, context.at)
            case s.Local():
                inside = statement.body
                return self._scope(statement.kind, statement.declarations, inside, self._rule(inside), then, context)
            case s.Section():
                own = replace(context, locals=Counter(declared_locals(statement)))
                state = self._macro(self._rule(statement.body), then, own, statement.comment)
                state.is_named = True
                return state
            case s.Halt() | s.Exec() | s.Run():
                raise AssertionError("this is a during action or a body, or has been inlined")
            case _:
                assert_never(statement)

    def _rule(self, statement: s.Statement) -> _Rule:
        return lambda then, context: self._statement(statement, then, context)

    def _macro(self, inside: _Rule, then: StateVertex | None, context: _Context, name: str = "") -> StateVertex:
        """A state with one region. Without a state to follow, it halts once its inside has terminated."""
        state = StateVertex(context.region, name)
        region = GraphRegion(state)
        region.initial = inside(StateVertex(region, final=then is not None), context.within(region))
        if region.initial.region is not region:
            region.initial = step(region, region.initial)
        if then:
            state.lead_to(then, kind="terminate")
        return state

    # Sequential statements

    def _sequence(self, steps: list[s.Statement], then: StateVertex, context: _Context) -> StateVertex:
        for are_effects, group in [(key, list(group)) for key, group in groupby(steps, is_effect)][::-1]:
            if are_effects:
                then = step(context.region, then, effects_of(group) or [])
                continue
            for part in reversed(group):
                then = self._statement(part, then, context)
        return then

    def _choice(self, statement: s.Present | s.If, then: StateVertex, context: _Context) -> StateVertex:
        state = StateVertex(context.region, conditional=True)
        for branch in statement.branches:
            target = self._statement(branch.body, then, context)
            if isinstance(statement, s.If):
                state.lead_to(target, guard=branch.condition)
            else:
                state.lead_to(target, trigger=as_trigger(branch.condition))
        state.lead_to(self._statement(statement.otherwise, then, context))
        return state

    def _loop(self, loop: s.Loop, context: _Context) -> StateVertex:
        if loop.each:
            return self._loop_each(loop.body, loop.each, context)
        head = StateVertex(context.region, conditional=True)
        head.lead_to(self._statement(loop.body, head, context.repeated()))
        return head

    def _repeat(self, repeat: s.Repeat, then: StateVertex, context: _Context) -> StateVertex:
        known = self._locals.known_count(repeat.count)
        if known is not None and known <= 1:
            once = self._statement(repeat.body, then, context)
            return once if known == 1 or repeat.positive else then
        counter = self._locals.counter(repeat.count)

        def rounds(then: StateVertex, context: _Context) -> StateVertex:
            again = StateVertex(context.region, "Again", conditional=True)
            first = self._statement(repeat.body, again, context.repeated())
            again.lead_to(first, [_decrement(counter.name)], guard=with_number(counter.name, ">", 1))
            again.lead_to(then)
            if known is not None or repeat.positive:
                return first
            test = StateVertex(context.region, "Repeat", conditional=True)
            test.lead_to(first, guard=with_number(counter.name, ">", 0))
            test.lead_to(then)
            return test

        return self._scope("var", [counter], repeat.body, rounds, then, context)

    def _trap(self, trap: s.Trap, then: StateVertex, context: _Context) -> StateVertex:
        self._exits.update((item.name, then) for item in trap.traps)
        for handler in trap.handlers:
            self._exits.update(dict.fromkeys(names_in(handler.condition), self._statement(handler.body, then, context)))
        for item in trap.traps:
            if item.name in self._facts.catches:
                self._exits[item.name] = self._router.to_catch(item.name, context.at)
        return self._statement(trap.body, then, context)

    def _scope(
        self,
        kind: str,
        items: list[s.Declaration],
        body: s.Statement | None,
        inside: _Rule,
        then: StateVertex,
        context: _Context,
    ) -> StateVertex:
        """Declarations around `inside`, which holds the statement `body`. They get a state only if they need one."""
        facts = self._facts
        runs_once = context.runs_once and not (facts.targeted or facts.catches)
        is_entered = body is not None and facts.is_entered(body)
        if not items:
            return inside(then, context)
        if not is_entered and self._locals.can_hoist(kind, items, context.locals, runs_once=runs_once):
            effects = self._locals.hoist(kind, items, context.region.owner, runs_once=runs_once)
            return step(context.region, inside(then, context), effects)
        state = self._macro(inside, then, context)
        self._locals.declare(kind, items, state)
        return state

    # Delays

    def _counters(self, delays: list[s.Delay], *, shared: bool) -> dict[int, s.Declaration]:
        """A variable for each delay whose count is not known, by its place."""
        return {
            place: self._locals.counter(delay.count, shared=shared)
            for place, delay in enumerate(delays)
            if delay.count and self._locals.known_count(delay.count) is None
        }

    def _add_cases(
        self,
        state: StateVertex,
        cases: list[tuple[s.Delay, StateVertex]],
        kind: Kind,
        counters: dict[int, s.Declaration],
    ) -> list[TransitionEdge]:
        """Adds an edge for each case. A counter goes down in a during action, after a strong test and before a weak."""
        edges: list[TransitionEdge] = []
        for place, (delay, target) in enumerate(cases):
            timing: Timing = "instantaneous" if delay.immediate else "delayed"
            edge = TransitionEdge(state, target, kind, timing, as_trigger(delay.event))
            if counter := counters.get(place):
                edge.guard = with_number(counter.name, "<=", int(kind == "strong"))
                # As in Esterel, this event is not waited for once an earlier case has fired.
                earlier = [negated(one.trigger) for one in edges if one.trigger and not (one.count or one.guard)]
                trigger = joined("and", [*earlier[-4:], edge.trigger]) if kind == "weak" else edge.trigger
                guard = with_number(counter.name, ">", 0) if kind == "weak" else None
                state.during.append(GraphAction([_decrement(counter.name)], trigger, guard, immediate=False))
            elif delay.count and (self._locals.known_count(delay.count) or 0) > 1:
                edge.count = delay.count
            edges.append(edge)
        state.edges[:0] = edges
        return edges

    def _await(self, cases: list[s.Case], then: StateVertex, context: _Context) -> StateVertex:
        targets = [(case.delay, self._statement(case.body, then, context)) for case in cases]
        counters = self._counters([case.delay for case in cases], shared=False)

        def waiting(_: StateVertex, context: _Context) -> StateVertex:
            self._add_cases(state := StateVertex(context.region), targets, "weak", counters)
            return state

        return self._scope("var", [*counters.values()], None, waiting, then, context)

    def _loop_each(self, body: s.Statement, each: s.Delay, context: _Context) -> StateVertex:
        head, context = StateVertex(context.region, conditional=True), context.repeated()
        is_fixed = each.count is None or self._locals.known_count(each.count) is not None
        if is_fixed and not self._facts.is_entered(body) and not any(map(_takes_time, statements_in(body))):
            head.lead_to(self._statement(body, self._await([s.Case(each)], head, context), context))
        else:
            head.lead_to(self._abort(body, [(each, head)], "strong", None, context))
        return head

    def _abort(
        self,
        body: s.Statement,
        cases: list[tuple[s.Delay, StateVertex]],
        kind: Kind,
        then: StateVertex | None,
        context: _Context,
    ) -> StateVertex:
        facts, counters = self._facts, self._counters([delay for delay, _ in cases], shared=True)
        at_once = [(delay, target) for delay, target in cases if delay.immediate]
        tests_first = kind == "strong" and at_once and facts.is_entered(body)  # a jump into it skips those tests
        labels = facts.gotos(body) if kind == "weak" else []
        has_gate = kind == "weak" and at_once and facts.is_entered_by_goto(body)
        if self._independence:
            self._independence.add_locals(counters.values())

        def aborted(then_: StateVertex, context: _Context) -> StateVertex:
            region, at = context.region, context.at
            gate = JumpGate(region, region.owner)
            signals = self._router.signals_for(labels, region.owner)
            inner = at._replace(gates=at.gates + ((gate, 0),) * bool(has_gate), leaving=signals or at.leaving)
            state = self._macro(self._rule(body), then and then_, replace(context, at=inner))
            own = [(replace(delay, immediate=False), target) for delay, target in cases] if tests_first else cases
            gate.aborting = [e for e in self._add_cases(state, own, kind, counters) if e.timing == "instantaneous"]
            self._router.leave(state, signals, at, together=len(labels) > 1 and _may_fork(body))
            state.edges.sort(key=lambda edge: edge.kind == "terminate")
            if not tests_first:
                return state
            test = StateVertex(region, conditional=True)
            for delay, target in at_once:
                test.lead_to(target, trigger=as_trigger(delay.event))
            test.lead_to(state)
            return test

        def wrapped(then_: StateVertex, context: _Context) -> StateVertex:
            return self._macro(lambda _, inner: aborted(then_, inner), None, context)

        rule = wrapped if labels or has_gate else aborted
        return self._scope("var", [*counters.values()], body, rule, then or StateVertex(context.region), context)

    def _suspend(self, suspend: s.Suspend, then: StateVertex, context: _Context) -> StateVertex:
        state, delay = self._macro(self._rule(suspend.body), then, context), suspend.delay
        if not (delay.immediate and self._facts.is_entered(suspend.body)):
            state.suspend = delay
            return state
        state.suspend = replace(delay, immediate=False)  # a jump into it is not postponed
        return self._await([s.Case(s.Delay(negated(delay.event), immediate=True))], state, context)

    # Parallels

    def _parallel(self, parallel: s.Parallel, then: StateVertex, context: _Context) -> StateVertex:
        """A branch of independent actions runs before the others, or as during actions, and needs no region."""
        facts, independence = self._facts, self._independence
        before: list[s.Statement] = []
        during: list[GraphAction] = []
        branches, ends = [], True
        for branch in parallel.branches:
            if not independence or facts.is_entered(parallel) or facts.gotos(parallel):
                branches.append(branch)
            elif (actions := actions_of(steps_of(branch))) is not None and independence.holds(actions):
                before += steps_of(branch)
            elif (actions := during_actions(branch, facts.targeted)) is not None and independence.holds(actions):
                during, ends = during + actions, False
            else:
                branches.append(branch)
        if ends and len(branches) < 2:
            return self._sequence([*before, *[part for one in branches for part in steps_of(one)]], then, context)
        with_regions = self._with_exit_order(parallel, branches, during, then if ends else None, context)
        return self._sequence(before, with_regions, context)

    def _with_exit_order(
        self,
        parallel: s.Parallel,
        branches: list[s.Statement],
        during: list[GraphAction],
        then: StateVertex | None,
        context: _Context,
    ) -> StateVertex:
        """Of escapes in one instant, that with the outermost home wins, and then the first. So where an earlier branch
        exits an inner trap and a later one an outer, the parallel gets a state around it as the home of the inner."""
        facts, first = self._facts, None
        exiting: dict[str, list[int]] = {}
        for place, branch in enumerate(branches):
            for trap in facts.exits(branch):
                exiting.setdefault(trap, []).append(place)
        usual = {trap: self._exits[trap] for trap in exiting}
        is_contested = len(exiting) > 1 and len({place for places in exiting.values() for place in places}) > 1
        latest = 0
        for trap in sorted(exiting, key=facts.ranks.__getitem__) if is_contested else ():
            if exiting[trap][0] < latest:
                first, context, latest = *self._level(first, context, f"Trap{title(trap)}"), 0
                context.region.owner.is_kept = True
            latest = max(latest, exiting[trap][-1])
            self._exits[trap] = self._statement(s.Exit(trap), then or usual[trap], context)
            self._contested.add(self._exits[trap])
        if facts.is_entered(parallel) or facts.gotos(parallel):
            first, context = self._level(first, context, "")
        state = self._regions(parallel, branches, then, context)
        state.during = during
        state.is_contested = sum(bool(facts.exits(branch)) for branch in branches) > 1
        self._exits.update(usual)
        if first:
            context.region.initial = state
        return first or state

    def _level(self, first: StateVertex | None, context: _Context, name: str) -> tuple[StateVertex, _Context]:
        """Opens a state with one region, inside the `first` that was opened, if any. Gives the first, and a place."""
        state = StateVertex(context.region, name)
        if first:
            context.region.initial = state
        return first or state, context.within(GraphRegion(state))

    def _regions(
        self, parallel: s.Parallel, branches: list[s.Statement], then: StateVertex | None, context: _Context
    ) -> StateVertex:
        facts, at = self._facts, context.at
        state = StateVertex(at.region)
        gate, is_entered = JumpGate(at.region, state), facts.is_entered(parallel)
        signals = self._router.signals_for(facts.gotos(parallel), at.region.owner)
        for place, branch in enumerate(branches):
            region = GraphRegion(state)
            inner = Position(region, at.gates + ((gate, place),) * is_entered, signals or None)
            end = StateVertex(region, final=True)
            region.initial = step(region, self._statement(branch, end, _Context(inner, context.locals, runs_once=True)))
            gate.branches.append((region.initial, end))
        self._router.leave(state, signals, at, together=len(signals) > 1 and _may_fork(parallel))
        if then:
            state.lead_to(then, kind="terminate")
        return state

    # What stays Esterel

    def _body(self, statement: s.Statement, reason: str, then: StateVertex, context: _Context) -> StateVertex:
        """An exit from the body emits a signal and halts, and a weak transition on that signal goes on.

        p => trap Done in trap Left in p; exit Done end; halt end,  with each such `exit T` as `emit exit_T; exit Left`
        """
        note = (statement.location, f"this statement stays Esterel, in the body of a state: {reason}")
        traps = sorted(self._facts.exits(statement), key=self._facts.ranks.__getitem__)
        is_task = isinstance(statement, s.Exec)
        name = title(statement.cases[0].call.procedure) if is_task and isinstance(statement, s.Exec) else "Body"
        if not traps:
            state = StateVertex(context.region, name, body=statement)
            state.lead_to(then, kind="terminate")
            self.notes[id(state.body)] = note
            return state
        signals = {trap: self._names.fresh(f"exit_{trap}") for trap in traps}
        taken = Namer(self._facts.ranks)
        done, left = taken.fresh("Done"), taken.fresh("Left")

        def rewritten(part: s.Statement) -> s.Statement:
            if isinstance(part, s.Exit) and part.trap in signals:
                return sequence([s.Emit(signals[part.trap]), s.Exit(left)])
            return with_parts(part, [rewritten(inner) for inner in substatements(part)])

        inner = s.Trap([s.Declaration(left)], sequence([rewritten(statement), s.Exit(done)]))
        around, context = self._level(None, context, name)
        around.signals += [s.Declaration(signal) for signal in signals.values()]
        state = StateVertex(context.region, name, body=s.Trap([s.Declaration(done)], sequence([inner, s.Halt()])))
        self.notes[id(state.body)] = note
        context.region.initial, at_once = state, surface_of(statement).exits
        for trap, signal in signals.items():
            target = self._statement(s.Exit(trap), then, context)
            state.lead_to(target, trigger=s.Name(signal), timing="instantaneous" if trap in at_once else "delayed")
        state.lead_to(then, kind="terminate")
        return around


def _decrement(counter: str) -> s.Assign:
    return s.Assign(counter, with_number(counter, "-", 1))


def _takes_time(statement: s.Statement) -> bool:
    """Whether control may rest in the statement itself, or jump."""
    return isinstance(
        statement, (s.Pause, s.Halt, s.Await, s.Loop, s.Every, s.Exec, s.Suspend, s.GotoPause, s.Catch)
    ) or (isinstance(statement, s.Emit) and statement.kind == "sustain")


def _may_fork(statement: s.Statement) -> bool:
    """Whether a parallel in it has gotopauses in two branches."""
    return any(
        sum(any(isinstance(part, s.GotoPause) for part in statements_in(branch)) for branch in parallel.branches) > 1
        for parallel in statements_in(statement)
        if isinstance(parallel, s.Parallel)
    )
