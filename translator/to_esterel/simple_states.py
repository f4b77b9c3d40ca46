"""The Esterel for a state without regions or a body: one thread of tests, in the order of the chart's semantics.

    catch S;                       where it is entered
      first instant;
    S: pause;                      where it rests
      later instant;
      gotopause S

It is never a parallel, so its guards may read what its actions write.
"""

from __future__ import annotations

from syncharts.translator.chart.elements import State
from syncharts.translator.data.expressions import Pre, walk
from syncharts.translator.esterel import syntax as s
from syncharts.translator.esterel.spelling import spell_event
from syncharts.translator.to_esterel.clocks import is_postponable
from syncharts.translator.to_esterel.phrases import Code, declaration, present, with_signals, with_variables
from syncharts.translator.to_esterel.transitions import Jumps, always_leaves, last_of, of_kind


def simple_state(state: State, jumps: Jumps) -> tuple[Code, Code]:
    """The code before the state's catch, and after it."""
    if state.conditional:
        return [], jumps.tests(state.transitions, started=False, on_entry=True)
    names = jumps.names
    variables = [*[declaration(variable, names) for variable in state.variables], *jumps.counters(state)]
    variables += jumps.labels.clocks[state].variables() if state in jumps.labels.clocks else []
    label = names.label(state)
    resting = jumps.pause(label, state.location, jumps.relays.exit_actions(state) if jumps.protocol else None)
    later = _later_instant(state, jumps)
    if jumps.surface_equals_depth(state):
        return resting, later
    code = [*_first_instants(state, jumps), *resting, *later]
    return [], with_variables(variables, with_signals([declaration(signal, names) for signal in state.signals], code))


def _first_instants(state: State, jumps: Jumps) -> Code:
    """The code from the state's catch to its label, into which it falls through."""
    if not is_postponable(state):
        return _start(state, jumps, None, on_entry=True)
    waiting = jumps.names.place(state, "postponed")
    entered = _start(state, jumps, waiting, on_entry=True)
    if not always_leaves(entered):
        entered.append(s.GotoPause(jumps.names.label(state), location=state.location))
    resumed = _ageing(state, jumps) + _start(state, jumps, waiting, on_entry=False)
    return [*entered, *jumps.pause(waiting, state.location), *resumed]


def _ageing(state: State, jumps: Jumps) -> Code:
    return jumps.labels.clocks[state].advance() if state in jumps.labels.clocks else []


def _start(state: State, jumps: Jumps, waiting: str | None, *, on_entry: bool) -> Code:
    """The code for an instant in which the state has not started yet. If suspended, it rests at label `waiting`."""
    code = jumps.tests(of_kind(state, "strong", on_entry=on_entry), started=False, on_entry=on_entry)
    weak = of_kind(state, "weak", on_entry=on_entry)
    if waiting and state.suspension:
        postponed = jumps.tests(weak, started=False, on_entry=on_entry)
        if not always_leaves(postponed):
            postponed += jumps.rest_at(state, waiting, state.location)
        code += present(spell_event(state.suspension.trigger, jumps.names), postponed, at=state.suspension.location)
    immediate = [action for action in state.during if action.immediate]
    code += jumps.labels.actions([*state.entry, *immediate], on_entry=on_entry)
    code += jumps.tests(weak, started=True, on_entry=on_entry)
    return code if always_leaves(code) else code + _coming_to_rest(state, jumps)


def _later_instant(state: State, jumps: Jumps) -> Code:
    code = _ageing(state, jumps) + jumps.tests(of_kind(state, "strong"), started=True, on_entry=False)
    during = jumps.labels.actions(state.during)
    if state.suspension:
        trigger = spell_event(state.suspension.trigger, jumps.names)
        during = present(trigger, _carry_pre(state, jumps), during, state.suspension.location)
    code += during + jumps.tests(of_kind(state, "weak"), started=True, on_entry=False)
    rest = s.GotoPause(jumps.names.label(state), location=state.location)
    # Without the rest, a self-loop would look like it, `in` would name no state, and no protocol would have a use.
    shows_helper = state.active or (state.exit and jumps.protocol and not jumps.protocol.run)
    if always_leaves(code) and last_of(code) != rest and not shows_helper:
        return code
    return [*code, *_coming_to_rest(state, jumps), rest, *jumps.unreached_exit_actions(state)]


def _coming_to_rest(state: State, jumps: Jumps) -> Code:
    code, protocol = jumps.plan.activity.emission(state), jumps.protocol
    return code + protocol.exit_if_requested(jumps.relays.exit_actions(state)) if protocol and protocol.weak else code


def _carry_pre(state: State, jumps: Jumps) -> Code:
    """Code that emits the local signals again in a suspended instant, where nothing tests them, so `pre` skips it."""
    triggers = [action.trigger for action in state.during if action.trigger]
    recalled = {part.signal for trigger in triggers for part in walk(trigger) if isinstance(part, Pre)}
    code: Code = []
    for signal in state.signals:
        if signal in recalled:
            name = jumps.names(signal)
            again = s.Emit(name, s.Probe("pre?", name) if signal.type else None, location=signal.location)
            code += present(s.Probe("pre", name), [again], at=signal.location)
    return code
