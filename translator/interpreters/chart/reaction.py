"""One instant of a chart, by Esterel's constructive rule. Input: a Configuration and the inputs. Output: the next one.

A state reacts in four steps: it tests its strong transitions, runs its inside, tests its weak transitions, and tests
its termination transition. An escape, which is a transition from the inside to beyond the state, takes the place of the
last two.

The chart is walked in passes, and one walk serves as both Must and Can. While control is sure, actions run, each once.
Past a test that cannot be decided yet, control takes both branches as possible, and only records the emissions that it
meets. After a pass, a signal that something waits for and that no recorded emission names is closed: it is absent
unless it was emitted, and its value is final. The instant is over when sure control gets through. It is not
constructive if a pass leaves all that is waited for as it was.

A visit that is only possible has its own local signals too. They can be closed but not emitted, and what is learnt
about them stays true if the visit becomes sure, since what can happen only shrinks from pass to pass.

The parameter `at` is a step's position in the written order, by which emitted values are combined.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence

from syncharts.translator.chart.elements import Entry, Region, State, Transition, Way
from syncharts.translator.chart.instantaneous_reachability import memorable_states
from syncharts.translator.chart.uses import variables_of
from syncharts.translator.data.objects import Variable
from syncharts.translator.interpreters.chart.action_runner import ActionRunner
from syncharts.translator.interpreters.chart.ages import next_age
from syncharts.translator.interpreters.chart.configuration import ChartMemory, Configuration, SignalScope
from syncharts.translator.interpreters.chart.visits import (
    MUST,
    Control,
    RegionProgress,
    Visit,
    after_all,
    as_possible,
    branch,
    either,
)
from syncharts.translator.interpreters.constructive.effect_order import Position
from syncharts.translator.interpreters.constructive.statement_index import PAUSE, TERMINATE
from syncharts.translator.support.diagnostics import ReactionError

_Move = tuple[Transition, Control]

# The parts of one visit to a state, in written order.
_ENTRY, _DURING, _CONTENTS, _EXIT, _EFFECT = range(5)


class InstantaneousLoopError(ReactionError):
    """A state is entered twice in one instant. This happens only in a chart that the static rules refuse."""

    def __init__(self, state: State) -> None:
        super().__init__(state.location, f"instantaneous loop: '{state.path}' is entered again and again")


class Instant:
    """One reaction. `fired` and `entered` get the indices of transitions and states, `bodies` those that ran.

    `ran` has the visits in which the inside of each state has run, or had nothing that a suspension could stop.
    """

    def __init__(self, store: ChartMemory) -> None:
        self._store = store
        self._actions = ActionRunner(store)
        self.fired: list[int] = []
        self.entered: list[int] = []
        self.bodies: dict[State, None] = {}
        self.ran: dict[State, list[Visit]] = {}

    def run(self, root: Configuration, interface: SignalScope) -> Configuration | None:
        """The configuration after the instant, or None if the chart has terminated."""
        visit = Visit(root, interface, self._store)
        visit.is_sure = True
        if not root.entered:
            self.entered.append(root.state.index)
            self._initialise([output.variable for output in root.state.output_variables], interface)
        while True:
            control, finished = self._inside(visit, MUST, ())
            ends, rests = branch(control, finished) if control else (None, None)
            if rests is MUST:
                return self._next_configuration(visit)
            if ends and self._actions.run(root.state.exit, visit, ends, (_EXIT,)) is MUST:
                return None
            self._actions.end_pass()

    def _state(self, visit: Visit, reached: Control, moves: list[_Move], at: Position) -> Control | None:
        """The four steps. Adds the transitions that can fire to `moves`, and gives the control if none does."""
        state, visit.is_sure = visit.config.state, reached.sure
        tested = [t for t in state.transitions if t.timing != "delayed" or visit.config.entered]
        before = self._test([t for t in tested if t.kind == "strong"], visit, reached, reached, moves)
        if before is None:
            return None
        control, finished = self._inside(visit, before, at)
        moves += visit.escapes.items()
        if control:
            # Guards are parallel to regions and bodies. Only what their transitions cause has to wait for those.
            testing = before if state.regions or state.body else control
            testing = as_possible(testing) if visit.escapes else testing
            control = self._test([t for t in tested if t.kind == "weak"], visit, testing, control, moves)
        if control and tested and tested[-1].kind == "terminate":
            fires, control = branch(control, finished)
            if fires:
                moves.append((tested[-1], fires))
        return control

    def _test(
        self, transitions: list[Transition], visit: Visit, testing: Control, control: Control, moves: list[_Move]
    ) -> Control | None:
        """Tries transitions in order, under `testing`. Gives what is left of `control` when none fires."""
        for transition in transitions:
            verdict = self._actions.holds(transition, visit, testing)
            is_count_open = transition.count > 1 and not testing.sure and self._actions.over_approximates
            verdict = None if is_count_open and verdict else verdict
            if verdict is None:
                testing, control = as_possible(testing), as_possible(control)
            if verdict is False:
                continue
            held = dict(visit.config.counts).get(transition, 0) + 1
            if held >= transition.count or is_count_open:
                moves.append((transition, control))
                if verdict:
                    return None
            elif control.sure:
                visit.counts[transition] = held
        return control

    def _inside(self, visit: Visit, control: Control, at: Position) -> tuple[Control | None, bool | None]:
        """Step 2. Gives the control after it, and in three values whether the state has finished."""
        suspension = visit.config.state.suspension
        suspended: bool | None = False
        if suspension and (suspension.immediate or visit.config.entered) and _has_something_to_suspend(visit.config):
            suspended = self._actions.triggered(suspension.trigger, suspension.location, visit.scope, control)
        visit.runs, visit.escapes = None if suspended is None else not suspended, {}
        skipped, running = branch(control, suspended)
        if running is None:
            return skipped, False
        after, finished = self._run_inside(visit, running, at)
        return either(after, skipped, self._store), None if skipped and finished else finished

    def _run_inside(self, visit: Visit, control: Control, at: Position) -> tuple[Control | None, bool | None]:
        config, state = visit.config, visit.config.state
        if control.sure:
            self.ran.setdefault(state, []).append(visit)
        if not config.started:
            if control.sure and not visit.initialised:
                visit.initialised = True
                self._initialise(variables_of(state), visit.scope)
            control = self._actions.run(state.entry, visit, control, (*at, _ENTRY))
        during = state.during if config.started else [action for action in state.during if action.immediate]
        after_during = self._actions.run(during, visit, control, (*at, _DURING))
        if not state.regions and not state.body:
            return after_during, False
        regions = visit.regions(self._store)
        parts = [
            self._region(progress, config.way, control, (*at, _CONTENTS, index))
            for index, progress in enumerate(regions)
        ]
        if state.body:
            parts.append(self._body(visit, control, (*at, _CONTENTS)))
        elif state in self._store.output_actions and not (config.started and config.inside[0].state.final):
            outputs = self._store.output_actions[state]
            parts.append((self._actions.effects(outputs, visit, control, (*at, _CONTENTS, 1)), True))
        elif any(progress.escapes for progress in regions):
            visit.escapes = self._prevailing(regions, [after for after, _ in parts], control, after_during)
        ended = [after for after, _ in parts if after]
        if len(ended) < len(parts):
            return None, False
        verdicts = [finished for _, finished in parts]
        return after_all(control, [after_during, *ended]), False not in verdicts and (
            None if None in verdicts else True
        )

    def _initialise(self, variables: list[Variable], scope: SignalScope) -> None:
        for variable in variables:
            self._store.variables[variable] = self._store.evaluator.initial(variable, scope)

    def _prevailing(
        self, regions: list[RegionProgress], at_rest: list[Control | None], before: Control, after_during: Control
    ) -> dict[Transition, Control]:
        """The escapes that can go on beyond the state, each with the control once all of the inside has reacted."""
        candidates = [(transition, place) for place, progress in enumerate(regions) for transition in progress.escapes]
        # The one that prevails comes last: its home is outermost, and among those its region is first.
        candidates.sort(key=lambda pair: (-len(list(pair[0].home.parent.outwards())), -pair[1]))
        yielding, prevailing = list(at_rest), {}
        for transition, place in candidates:
            fires = regions[place].escapes[transition]
            others = [after for other, after in enumerate(yielding) if after and other != place]
            if len(others) == len(regions) - 1:
                prevailing[transition] = after_all(before, [after_during, fires, *others])
            yielding[place] = either(yielding[place], fires, self._store)
        return prevailing

    def _body(self, visit: Visit, control: Control, at: Position) -> tuple[Control | None, bool | None]:
        config = visit.config
        if visit.body is None:
            machine = self._store.machines[config.state]
            if config.started and not machine.resting:
                return control, True
            visit.body = machine.react(visit.scope.find, config.started)
        if control.sure:
            self.bodies[config.state] = None
            visit.body.advance(at, self._actions.pending)
            if visit.body.code is not None:
                return control, visit.body.code == TERMINATE
        codes = self._actions.record_can(visit.body, control)
        return as_possible(control) if codes else None, TERMINATE in codes and (None if PAUSE in codes else True)

    def _region(
        self, progress: RegionProgress, way: Way, control: Control, at: Position
    ) -> tuple[Control | None, bool | None]:
        """Follows transitions until control rests. Gives the control after that, and whether it has finished."""
        after = None if progress.escapes else control
        if not progress.done:
            after = self._follow(progress, self._starts(progress, way, control), control, at)
            if after:
                after = self._remember(progress.region, [end.config.state for end in progress.ends], after)
            progress.done = any(outcome is MUST for outcome in [after, *progress.escapes.values()])
        final = [end.config.state.final and not end.later for end in progress.ends]
        return after, any(final) and (all(final) or None)

    def _starts(self, progress: RegionProgress, way: Way, control: Control) -> list[Visit]:
        """The visits with which a region can begin: its active state, or else where the way into its state leads."""
        if start := progress.current or progress.first:
            return [start]
        if isinstance(way, Entry) and way.state.region is progress.region:
            return [progress.entry(*way)]
        history = None if isinstance(way, Entry) else way
        memories = control.recall(progress.region, self._store) if history else (None,)
        if history and not control.sure and self._actions.over_approximates:
            memories = (None, *memorable_states(progress.region, self._store.levels))
        below = history if history == "deep" else None
        return [
            progress.entry(state, below) if state else progress.entry(progress.region.initial, None)
            for state in memories
        ]

    def _follow(self, progress: RegionProgress, starts: list[Visit], control: Control, at: Position) -> Control | None:
        """Follows every chain of transitions that can fire. Sets the ends and escapes; gives the control at rest."""
        progress.escapes = {}
        reached = dict.fromkeys(starts, control)
        pending = deque(starts)
        ends: dict[Visit, None] = {}
        after: Control | None = None
        while pending:
            visit = pending.popleft()
            if reached[visit].sure and visit is not progress.current:
                self._enter(progress, visit)
            moves: list[_Move] = []
            here = (*at, len(progress.passed))
            if rests := self._state(visit, reached[visit], moves, here):
                ends[visit] = None
                after = either(after, rests, self._store)
            for transition, fires in moves:
                left = self._exit(visit, transition, fires, (*here, _EXIT))
                if transition.home is not progress.region:
                    self._escape(progress, visit.config.state, transition, left)
                    continue
                arrives = self._effect(visit, transition, left, (*here, _EFFECT))
                later = transition.timing == "non-instantaneous"
                target = progress.entry(*transition.entry, later)
                if later:
                    ends[target] = None
                    after = either(after, arrives, self._store)
                elif arrives.sure:
                    progress.current, reached[target] = None, arrives
                    pending.append(target)
                elif target not in progress.passed:
                    joined = either(reached.get(target), arrives, self._store)
                    if joined and joined is not reached.get(target):
                        reached[target] = joined
                        pending.append(target)
        progress.ends = list(ends)
        return after

    def _enter(self, progress: RegionProgress, visit: Visit) -> None:
        if visit in progress.passed:
            raise InstantaneousLoopError(visit.config.state)
        progress.passed.add(visit)
        progress.current = visit
        self.entered.append(visit.config.state.index)

    def _exit(self, visit: Visit, transition: Transition, control: Control, at: Position) -> Control:
        """Runs the exit actions for a transition of the state, or for an escape through it."""
        if transition.source is not visit.config.state:
            return self._leave(visit, control, at, reacted=True)
        if transition.kind == "terminate":  # only final states are inside, whatever else was possible
            return self._actions.run(visit.config.state.exit, visit, control, at)
        return self._leave(visit, control, at, reacted=transition.kind == "weak")

    def _escape(self, progress: RegionProgress, state: State, transition: Transition, control: Control) -> None:
        """Records that a transition leaves the region from this state."""
        control = self._remember(progress.region, [None if state.conditional else state], control)
        progress.escapes[transition] = either(progress.escapes.get(transition), control, self._store) or control

    def _effect(self, visit: Visit, transition: Transition, control: Control, at: Position) -> Control:
        control = self._actions.effects(transition, visit, control, at)
        if control.sure:
            self.fired.append(transition.index)
        return control

    def _leave(self, visit: Visit, control: Control, at: Position, reacted: bool) -> Control:
        """Runs the exit actions of the started states: as they stood before the instant, or after having `reacted`."""
        if visit.config.state not in self._store.with_exit_actions:
            return control
        runs = reacted and visit.runs
        regions = [(progress, (*at, index)) for index, progress in enumerate(visit.regions(self._store))]
        inner: list[Control] = []
        if runs is not False:
            inner += [
                self._leave(end, control, here, reacted=True) for progress, here in regions for end in progress.ends
            ]
        elif not visit.config.started:
            return control
        if not runs:
            inner += [
                self._leave(progress.first, control, here, reacted=False)
                for progress, here in regions
                if progress.first
            ]
        return self._actions.run(visit.config.state.exit, visit, after_all(control, inner), (*at, len(regions)))

    def _remember(self, region: Region, states: Sequence[State | None], control: Control) -> Control:
        """Updates the history of a region, or where control is not sure, the possible histories."""
        if region not in self._store.recalled:
            return control
        memories = tuple(dict.fromkeys([None if state and state.final else state for state in states]))
        if not control.sure:
            return Control(sure=False, memories={**control.memories, region: memories})
        if memories[0]:
            self._store.remembered[region] = memories[0]
        else:
            self._store.remembered.pop(region, None)
        return control

    def _next_configuration(self, visit: Visit) -> Configuration:
        """The configuration for the next instant, from a visit in which control has come to rest."""
        config, state = visit.config, visit.config.state
        counts = tuple(sorted(visit.counts.items(), key=lambda count: count[0].index))
        age = 0 if visit.later else next_age(state, config.age)
        if not visit.runs:
            return config._replace(entered=not visit.later, counts=counts, age=age)
        inside = [self._next_configuration(progress.ends[0]) for progress in visit.regions(self._store)]
        present = visit.scope.keep(state.signals) if state.signals else config.present
        return Configuration(
            state, None, entered=True, started=True, counts=counts, inside=tuple(inside), present=present, age=age
        )


def _has_something_to_suspend(config: Configuration) -> bool:
    """Whether suspending the state would change anything. If not, nothing waits for the suspension's trigger."""
    state = config.state
    return bool(state.during or state.regions or state.body or (not config.started and (state.entry or state.exit)))
