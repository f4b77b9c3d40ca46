"""The Esterel for a macrostate: a state with regions or a body, or the chart's root. Its inside is written once.

Where Esterel's own statements can say it, it reads

    abort  weak abort  suspend INSIDE when ...  when WEAK TRANSITIONS  when STRONG TRANSITIONS;  TERMINATE

They cannot test a guard or drive the exit protocol (see exit_protocol.py). Then a thread of tests runs beside the
inside, and exits to the code of the transition that it has chosen:

    trap T1, T2 in  [ INSIDE || TESTS ];  catch T1; ...;  catch T2; ...  end

In both forms a jump to another state comes after the parallel, and so after all that the inside does in that instant.
"""

from __future__ import annotations

from collections.abc import Iterable

from syncharts.translator.chart.elements import State, Transition
from syncharts.translator.data.expressions import TRUE, Expr
from syncharts.translator.esterel import syntax as s
from syncharts.translator.esterel.spelling import spell_event
from syncharts.translator.esterel.trees import sequence
from syncharts.translator.to_esterel.exit_protocol import ExitProtocol
from syncharts.translator.to_esterel.phrases import (
    Code,
    absent,
    actions,
    declaration,
    every_instant,
    in_parallel,
    junction,
    number,
    present,
    with_helpers,
    with_signals,
    with_traps,
    with_variables,
)
from syncharts.translator.to_esterel.transitions import Jumps, counts_own_signals, is_postponable, of_kind


def macro_state(state: State, parts: list[Code], jumps: Jumps, protocol: ExitProtocol | None) -> Code:
    """The code of a state. `parts` are its regions or its body, and `protocol` is the one that controls them."""
    macro = _Macro(state, jumps, protocol)
    bypass = jumps.tests(of_kind(state, "strong", on_entry=True), started=False)
    variables = [declaration(variable, jumps.names) for variable in state.variables]
    inside = macro.inside(parts)
    if macro.fits_abortion():
        return bypass + with_variables(variables, macro.aborted(inside))
    variables += jumps.counters(state)
    return bypass + with_variables(variables, _TestThreadForm(macro).code(inside))


def unless_frozen(code: Code, protocol: ExitProtocol | None) -> Code:
    """Suspends a part of the inside, one without exit actions, in the instants in which `run` is absent."""
    if protocol and protocol.run:
        return [s.Suspend(sequence(code), s.Delay(absent(protocol.run)), location=protocol.location)]
    return code


class _Macro:
    """What both forms need to know of a state, and the first form.

    `own` is the exit protocol that the state drives, and `outer` the one of its region. `obeyed` is `outer` if the
    state has anything to do when that makes it leave.
    """

    def __init__(self, state: State, jumps: Jumps, protocol: ExitProtocol | None) -> None:
        self.state, self.jumps, self.names, self.at = state, jumps, jumps.names, state.location
        self.inside_protocol = protocol
        # A state that merely forwards the outer protocol has no code for either.
        self.own, self.outer = (None, None) if protocol is jumps.protocol else (protocol, jumps.protocol)
        self.obeyed = self.outer if self.outer and (state.exit or self.own or self.outer.busy) else None
        self.strong, self.weak = of_kind(state, "strong"), of_kind(state, "weak")
        self.terminate = next(iter(of_kind(state, "terminate")), None)
        self.postponed = is_postponable(state)
        self.history_signals = list(jumps.histories.ways(state).signals.values())

    def inside(self, parts: list[Code]) -> Code:
        """The entry actions, then the during actions in parallel with the parts.

        The code terminates only if a terminate transition, or the end of the chart, waits for that.
        """
        state = self.state
        finishes = bool(parts) and all(any(inner.final for inner in region.states) for region in state.regions)
        awaited = self.terminate or state.region is None
        relays = self.jumps.relays
        during = [self._during()] if state.during else []
        last = [every_instant([], code, self.at, alike=True)] if (code := relays.in_scope(state)) else []
        if not during and not last:
            code = in_parallel(parts, self.at) if parts else []
            if not parts or (finishes and not awaited):
                code = [*code, s.Halt(location=self.at)]
        elif finishes and awaited:
            trap = self.names.place(state, "finished")
            regions = [*in_parallel(parts, self.at), s.Exit(trap, location=self.at)]
            code = with_traps([trap], in_parallel([*during, regions, *last], self.at), self.at)
        else:
            code = in_parallel([*during, *parts, *last], self.at)
        signals = [declaration(signal, self.names) for signal in state.signals]
        signals += relays.helpers(state, in_scope=True)
        return with_signals(signals, actions(state.entry, self.names) + code)

    def _during(self) -> Code:
        during = self.state.during
        first = actions([action for action in during if action.immediate], self.names)
        later = actions(during, self.names)
        for code in (first, later):
            code += self.inside_protocol.end_reaction() if self.inside_protocol and code else []
        alike = all(action.immediate for action in during)
        return unless_frozen(every_instant(first, later, self.at, alike=alike), self.inside_protocol)

    def fits_abortion(self) -> bool:
        """Whether the first form can say all that the state does."""
        if self.own or any(t.guard or counts_own_signals(t) for t in self.state.transitions):
            return False
        if self.obeyed and self.obeyed.weak and self.terminate:
            return False  # `weak abort` would let the outer `leave` win over the terminate transition
        may_be_left = self.strong or self.weak or self.outer
        return not (self.postponed and (self.history_signals or (self.state.exit and may_be_left)))

    def aborted(self, inside: Code) -> Code:
        """The first form."""
        suspension, outer, at = self.state.suspension, self.outer, self.at
        if suspension:
            delay = s.Delay(self.event(suspension.trigger), suspension.immediate, location=suspension.location)
            inside = [s.Suspend(sequence(inside), delay, location=suspension.location)]
        weak = [self._case(transition, transition.timing != "delayed") for transition in self.weak]
        strong = [self._case(transition, immediate=False) for transition in self.strong]
        if self.obeyed and self.obeyed.weak:
            leaving = [*self.obeyed.exit_after_inside(self.exit_actions(by_outer=True)), s.Halt(location=at)]
            weak.append(
                s.Case(s.Delay(s.Name(self.obeyed.leave), immediate=True, location=at), sequence(leaving), location=at)
            )
        if outer and outer.run:
            leaving = [*present(outer.go, self.exit_actions(by_outer=True), at=at), s.Halt(location=at)]
            strong.insert(0, s.Case(s.Delay(absent(outer.run), location=at), sequence(leaving), location=at))
        if weak:
            inside = [s.Abort(sequence(inside), weak, weak=True, location=at)]
        if strong:
            inside = [s.Abort(sequence(inside), strong, location=at)]
        if self.terminate:
            return [*inside, self.jumps.fire(self.terminate, self.exit_actions())]
        return inside if self.state.region else inside + self.exit_actions()

    def _case(self, transition: Transition, immediate: bool) -> s.Case:
        count = number(transition.count) if transition.count > 1 else None
        delay = s.Delay(self.event(transition.trigger), immediate, count, location=transition.location)
        return s.Case(delay, self.jumps.fire(transition, self.exit_actions()), location=transition.location)

    def event(self, trigger: Expr | None) -> s.Expression:
        return spell_event(trigger or TRUE, self.names)

    def exit_actions(self, *, by_outer: bool = False) -> Code:
        """The exit actions of the state. `by_outer` says that they run because an enclosing state is left."""
        return self.jumps.relays.exit_actions(self.state) if by_outer else actions(self.state.exit, self.names)


class _TestThreadForm:
    """The second form. Each helper signal is None where the state can do without it."""

    def __init__(self, macro: _Macro) -> None:
        self.macro = macro
        state, names, own = macro.state, macro.names, macro.own
        self.traps = {t: names.place(state, f"to_{t.target.name}") for t in state.transitions}
        self.left = names.place(state, "left") if macro.obeyed else ""
        self.run = own.run if own else None
        if not own and (macro.postponed or any(t.guard or t.count > 1 for t in macro.strong)):
            self.run = names.helper(state, "run")
        self.started = names.helper(state, "started") if macro.postponed and state.exit else None
        # A state that finishes does not wait for the outer `leave`, which its terminate transition may cause.
        may_depend_on_finishing = macro.terminate and macro.obeyed and macro.obeyed.has_feedback
        self.finished = names.helper(state, "finished") if may_depend_on_finishing else None

    def code(self, inside: Code) -> Code:
        macro, at = self.macro, self.macro.at
        threads = [self._inside(inside), self._tests()]
        for signal in macro.history_signals if macro.postponed else ():
            threads.append(present(signal, [s.Pause(location=at), s.Emit(signal, kind="sustain", location=at)], at=at))
        code = in_parallel([thread for thread in threads if thread], at)
        for transition, trap in self.traps.items():
            code = [*code, s.Catch(trap, location=at), macro.jumps.fire(transition, self._exit_actions())]
        traps = list(self.traps.values())
        if macro.obeyed:
            leaving = self._exit_actions(by_outer=True)
            leaving = leaving if macro.own else macro.obeyed.exit_after_inside(leaving)
            code += [s.Catch(self.left, location=at), *leaving, s.Halt(location=at)]
            traps.append(self.left)
        signals = [*(macro.own.signals if macro.own else [self.run]), self.started, self.finished]
        code = with_signals(macro.jumps.relays.helpers(macro.state, in_scope=False), with_traps(traps, code, at))
        return with_helpers(filter(None, signals), code, at, macro.names.meanings)

    def _inside(self, code: Code) -> Code:
        macro, at = self.macro, self.macro.at
        if frozen := self._frozen():
            code = [s.Suspend(sequence(code), s.Delay(frozen, location=at), location=at)]
        if self.finished:
            code = [*code, s.Emit(self.finished, location=at)]
        if macro.terminate:
            code = [*code, s.Exit(self.traps[macro.terminate], location=macro.terminate.location)]
        if self.started:
            code = in_parallel([[s.Emit(self.started, kind="sustain", location=at)], code], at)
        suspension = macro.state.suspension
        if suspension and suspension.immediate and self.run:
            wait = s.Await([s.Case(s.Delay(s.Name(self.run), location=at))], location=at)
            code = [*present(macro.event(suspension.trigger), [wait], at=suspension.location), *code]
        return code

    def _frozen(self) -> s.Expression | None:
        """The condition under which the inside is suspended, or None if it never is."""
        macro, suspension = self.macro, self.macro.state.suspension
        if macro.own:
            return junction("and", [absent(self.run), absent(macro.own.leave)]) if suspension and self.run else None
        if self.run:
            return absent(self.run)
        causes = [absent(macro.outer.run)] if macro.outer and macro.outer.run else []
        causes += [macro.event(transition.trigger) for transition in macro.strong]
        causes += [macro.event(suspension.trigger)] if suspension else []
        return junction("or", causes) if causes else None

    def _tests(self) -> Code:
        """The thread of tests. In each instant: strong transitions, `run`, weak transitions, then the outer `leave`."""
        macro, at = self.macro, self.macro.at
        running: Code = [s.Emit(self.run, location=at)] if self.run else []
        if suspension := macro.state.suspension:
            running = present(macro.event(suspension.trigger), [], running, suspension.location)
        later = [*self._choose(macro.strong), *running, *self._choose(macro.weak)]
        if macro.outer and macro.outer.run:
            later = present(macro.outer.run, later, at=at)
        later += self._obey()
        first = self._choose(of_kind(macro.state, "weak", on_entry=True))
        first += self._obey() if macro.obeyed and macro.obeyed.weak else []
        return every_instant(first, later, at) if later else []

    def _choose(self, transitions: Iterable[Transition]) -> Code:
        macro = self.macro
        code: Code = []
        for transition in transitions:
            protocol = macro.own.request_exit(transition.kind == "weak") if macro.own else []
            protocol += macro.jumps.relays.on_leaving(macro.state, outward=False)
            code += macro.jumps.test(
                transition, [*protocol, s.Exit(self.traps[transition], location=transition.location)]
            )
        return code

    def _obey(self) -> Code:
        """Code that leaves the state if the outer protocol asks for it."""
        macro, at = self.macro, self.macro.at
        if not macro.obeyed:
            return []
        event = junction("and", [s.Name(macro.obeyed.leave), *([absent(self.finished)] if self.finished else [])])
        protocol = macro.own.request_exit(weak=True, outer=macro.obeyed) if macro.own else []
        protocol += macro.jumps.relays.on_leaving(macro.state, outward=True)
        return present(event, [*protocol, s.Exit(self.left, location=at)], at=at)

    def _exit_actions(self, *, by_outer: bool = False) -> Code:
        code = self.macro.exit_actions(by_outer=by_outer)
        return present(self.started, code, at=self.macro.at) if self.started else code
