"""The Esterel for a region: one sequence of its start and its states, in one list of traps.

    trap A, B in
      start;                           enters a state on the way to a target, a remembered one, or the initial one
      catch A; ...; A: pause; ...;     each state, with the catches and labels that its transitions use
      catch B; ...
    end

No state's code falls through into the next one's. Final states come last, so that entering one terminates the block.
"""

from __future__ import annotations

from syncharts.translator.chart.elements import Region, State, Way
from syncharts.translator.esterel import syntax as s
from syncharts.translator.esterel.trees import sequence
from syncharts.translator.to_esterel.bodies import body_statement
from syncharts.translator.to_esterel.exit_protocol import ExitProtocol
from syncharts.translator.to_esterel.history import Ways, way_into
from syncharts.translator.to_esterel.macro_states import macro_state, unless_frozen
from syncharts.translator.to_esterel.phrases import (
    Code,
    declaration,
    every_instant,
    in_parallel,
    junction,
    number,
    present,
    with_helpers,
    with_traps,
    with_variables,
)
from syncharts.translator.to_esterel.simple_states import simple_state
from syncharts.translator.to_esterel.transitions import Jumps, always_leaves, can_finish, is_immediate, is_macro
from syncharts.translator.to_esterel.translation_plan import TranslationPlan


class Mapper:
    """Translates states and regions recursively."""

    def __init__(self, plan: TranslationPlan) -> None:
        self._plan = plan
        self.names = plan.names

    def root(self, root: State) -> Code:
        code = self._around_chart(root, self._macro_state(root, Jumps(None, self._plan)), None)
        return with_variables([declaration(variable, self.names) for variable, _ in root.output_variables], code)

    def _around_chart(self, root: State, code: Code, protocol: ExitProtocol | None) -> Code:
        """Adds the signals of a chart's `in`, and a thread that emits its output variables until it terminates."""
        at = root.location
        code = with_helpers(self._plan.activity.around_chart(root), code, at, self.names.meanings)
        if not root.output_variables:
            return code
        emissions = self._plan.labels.effects([output.emission for output in root.output_variables])
        emissions += protocol.end_reaction() if protocol else []
        outputs = unless_frozen(every_instant([], emissions, at, alike=True), protocol)
        thread: Code = [s.Section(sequence(outputs), "output variables")]
        if not can_finish(root):
            return in_parallel([code, thread], at)
        trap = self.names.place(root, "terminated")
        return with_traps([trap], in_parallel([[*code, s.Exit(trap, location=at)], thread], at), at)

    def _macro_state(self, state: State, jumps: Jumps) -> Code:
        parts = [self._region(region) for region in state.regions]
        if state.body:
            parts = [[s.Section(body_statement(state.body, self.names), "body")]]
        protocol = self._plan.protocols.of_state.get(state)
        if state.regions and state.regions[0].is_run:
            parts = [self._around_chart(state.regions[0].initial, parts[0], protocol)]
        for place, region in enumerate(state.regions):
            if comment := self._plan.comments.region(region):
                parts[place] = [s.Section(sequence(parts[place]), comment, location=region.location)]
        return macro_state(state, parts, jumps, protocol)

    def _region(self, region: Region) -> Code:
        jumps = Jumps(region, self._plan)
        protocol = jumps.protocol
        finals = [state for state in region.states if state.final]
        states = {
            state: ([], self._macro_state(state, jumps)) if is_macro(state) else simple_state(state, jumps)
            for state in region.states
            if not state.final
        }
        code = _start(region, jumps)
        unmarked = _unmarked_states(region, jumps, states, falls_through=not (code and _is_jump(code[-1])))
        named = [state for state in region.states if state in self._plan.assertions.labelled]
        for state in unmarked + [state for state in named if not _has_label(state, self.names.label(state))]:
            jumps.catch(state, jumps.histories.ways(state).ways[-1])
        targets, comments = _JumpTargets(jumps), self._plan.comments
        for state, (before, after) in states.items():
            entered = targets.state(state, before, after)
            comment = comments.state(state, shows_exit=protocol is not None)
            code.append(s.Section(sequence(entered), comment, state.index, location=state.location))
        for state in finals:
            code += targets.pending(state, runs_on=state is finals[0] and len(finals) == 1)
        for state in finals:
            comment = comments.state(state, shows_exit=True)
            code.append(s.Section(sequence(targets.catch(state, None)), comment, location=state.location))
        code = with_traps(targets.traps, code, region.location, "the state is entered")
        code = with_helpers(targets.signals, code, region.location, self.names.meanings)
        if protocol:
            code += protocol.end_reaction() if finals else []
        else:
            code = unless_frozen(code, self._plan.protocols.of_state.get(region.parent))
        return code


def _has_label(state: State, label: str) -> bool:
    """Whether a property can name the state without a catch. A label that is a number would be taken for one."""
    return not (is_macro(state) or state.final or state.conditional or label.isdigit())


def _is_jump(statement: s.Statement) -> bool:
    return isinstance(statement, (s.Exit, s.GotoPause))


def _unmarked_states(
    region: Region, jumps: Jumps, states: dict[State, tuple[Code, Code]], *, falls_through: bool
) -> list[State]:
    """The states that get a catch although nothing exits to it, since the text would not show where they start.

    `states` has the code before and after the catch of each, and `falls_through` says that the first needs no jump.
    """
    initial, parent, reached = region.initial, region.parent, _reached_states(region)
    marked = {state for state, _ in [*jumps.catches, *jumps.pending]}
    found = [
        state
        for state in region.states
        if state not in marked and not (state in states and jumps.has_empty_surface(state))
        if state not in reached
    ]
    # A delayed transition is told from a non-instantaneous one by its absence from the first instant.
    late = [t for state in states for t in state.transitions if t.timing == "non-instantaneous" and not is_immediate(t)]
    found += [t.target for t in late if t.target in states and jumps.surface_equals_depth(t.target)]
    if found or jumps.catches:
        is_clear = not (falls_through and always_leaves(states[initial][1][:1]))
    else:  # no trap shows where the region starts and ends
        is_enclosed = (
            len(parent.regions) > 1
            or parent.during
            or (parent.transitions and parent.transitions[-1].kind != "terminate")
            or not (parent.region or parent.exit)
        )
        has_tail = parent in jumps.plan.escape_traps or any(one.exit and not one.transitions for one in states)
        is_clear = bool(is_enclosed) and not has_tail and (not falls_through or jumps.has_empty_surface(initial))
    return found if is_clear else [*found, initial]


def _reached_states(region: Region) -> set[State]:
    """The states to which transitions within the region lead from its initial one."""
    found = [region.initial]
    reached = set(found)
    for state in found:
        targets = [t.target for t in state.transitions if t.target.region is region and t.target not in reached]
        reached.update(targets)
        found += dict.fromkeys(targets)
    return reached


def _start(region: Region, jumps: Jumps) -> Code:
    """The code that starts a region. It is empty if control can fall through into the initial state.

    Call it after the states are translated, since that depends on the labels which their transitions use.
    """
    initial = region.initial
    code = _on_the_way(region, jumps) + _resume(region, jumps) + jumps.remember(initial)
    comes_next = (
        initial is next((state for state in region.states if not state.final), None)
        and not jumps.surface_equals_depth(initial)
        and not jumps.histories.ways(initial).signals
        and (initial, None) not in jumps.pending
    )
    return code if comes_next else code + jumps.enter(initial, None, region.location)


def _on_the_way(region: Region, jumps: Jumps) -> Code:
    """Enters the state that a transition to further in leads through, if the region's state was entered by one."""
    outer, at = jumps.histories.ways(region.parent), region.location
    code: Code = []
    for way in outer.inward:
        if way.state.region is region:
            code += present(outer.signals[way], jumps.remember(way.state) + jumps.enter(*way, at), at=at)
    return code


def _resume(region: Region, jumps: Jumps) -> Code:
    """Enters the remembered state, if there is one and the region's state was entered with history."""
    if not jumps.memory:
        return []
    outer, at = jumps.histories.ways(region.parent), region.location
    branches = []
    for state, place in jumps.memory.numbers.items():
        way = way_into(state, "deep") if "deep" in outer.ways else None
        entry = jumps.enter(state, way, at)
        if way and "shallow" in outer.ways:
            entry = present(outer.signals["deep"], entry, jumps.enter(state, None, at), at)
        remembered = s.Operation("=", [s.Name(jumps.memory.variable), number(place)], location=at)
        branches.append(s.Branch(remembered, sequence(entry), location=at))
    code: Code = [s.If(branches, location=at)]
    return code if outer.ways[-1] else present(outer.signals[outer.ways[-2]], code, at=at)


class _JumpTargets:
    """Writes the labels and catches that transitions use, and collects the traps and signals to declare for them."""

    def __init__(self, jumps: Jumps) -> None:
        self._jumps = jumps
        self.traps: list[str] = []
        self.signals: list[str] = []

    def state(self, state: State, before: Code, after: Code) -> Code:
        ways = self._jumps.histories.ways(state)
        if not ways.signals:
            # The exit tells a conditional state from a simple one, which has one label for both.
            return [
                *self.pending(state, runs_on=not state.conditional),
                *before,
                *self.catch(state, ways.ways[0]),
                *after,
            ]
        pending = self.pending(state, runs_on=False)
        code = (self._explicit_ways(state, ways) if ways.explicit or ways.inward else self._ways(state, ways)) + after
        if ways.own_scope:
            return pending + with_helpers(ways.signals.values(), code, state.location, self._jumps.names.meanings)
        self.signals += ways.signals.values()
        return pending + code

    def pending(self, state: State, *, runs_on: bool) -> Code:
        """The pauses at which control waits for the target of a non-instantaneous transition.

        `runs_on` says that the state's catch comes next, so that no exit is needed.
        """
        code: Code = []
        for way in self._jumps.histories.ways(state).ways:
            if (state, way) in self._jumps.pending:
                code += self._jumps.pause(self._jumps.pending[state, way], state.location)
                code += [] if runs_on else [s.Exit(self._jumps.catch(state, way), location=state.location)]
        return code

    def catch(self, state: State, way: Way) -> Code:
        if (state, way) not in self._jumps.catches:
            return []
        self.traps.append(self._jumps.catches[state, way])
        return [s.Catch(self.traps[-1], location=state.location)]

    def _ways(self, state: State, ways: Ways) -> Code:
        code: Code = []
        for way in ways.ways:
            code += self.catch(state, way)
            code += [s.Emit(ways.signals[way], location=state.location)] if way in ways.signals else []
        return code

    def _explicit_ways(self, state: State, ways: Ways) -> Code:
        """Each way emits all of its own signals, and then exits to the state's code."""
        at, inward = state.location, ways.inward
        entered = self._jumps.names.place(state, "entered")
        history = [signal for way, signal in ways.signals.items() if way not in inward]
        code: Code = []
        for place, way in enumerate(ways.ways):
            rank = len(history) if way in inward else place - len(inward)
            code += self.catch(state, way)
            others = [*[ways.signals[other] for other in inward if other != way], *history[:rank][-1:]]
            if ways.explicit and others:
                never = s.Section(s.Halt(location=at), "never reached")
                code += present(junction("or", [s.Name(signal, location=at) for signal in others]), [never], at=at)
            code += [
                s.Emit(signal, location=at) for signal in ([ways.signals[way]] if way in inward else history[rank:])
            ]
            if ways.explicit and way in inward:  # or the regions might seem to start as usual
                never = s.Section(s.Halt(location=at), "never reached")
                code += present(s.Operation("not", [s.Name(ways.signals[way], location=at)]), [never], at=at)
            code += [s.Exit(entered, location=at)] if way != ways.ways[-1] else []
        if ways.own_scope:
            return with_traps([entered], code, at)
        self.traps.append(entered)
        return [*code, s.Catch(entered, location=at)]
