"""The Esterel for a macrostate: a state with regions or a body, or the chart's root. Its inside is written once.

Where Esterel's own statements can say it, it reads

    abort  weak abort  suspend INSIDE when ...  when WEAK TRANSITIONS  when STRONG TRANSITIONS;  TERMINATE

They cannot test a guard, drive the exit protocol (see exit_protocol.py), or act when the state comes to rest. Then a
thread of tests runs beside the inside, and exits to the code of the transition that it has chosen:

    trap T1, T2 in  [ INSIDE || TESTS ];  catch T1; ...;  catch T2; ...  end

An escape exits from the inside to a trap in that list too. Two more threads may stand first: one that keeps the state's
time (clocks.py), and one for the strong transitions if their guards read a shared variable that the inside writes. One
may stand last, for deferred_accesses.py.

In both forms a jump to another state comes after the parallel, and so after all that the inside does in that instant.
"""

from __future__ import annotations

from collections.abc import Iterable

from syncharts.translator.chart.elements import State, Transition
from syncharts.translator.chart.timers import data_tests, timers_in
from syncharts.translator.chart.uses import tested_by, variables_of
from syncharts.translator.data.data_types import INTEGER
from syncharts.translator.data.expressions import Literal
from syncharts.translator.esterel import syntax as s
from syncharts.translator.esterel.spelling import spell
from syncharts.translator.esterel.trees import sequence
from syncharts.translator.to_esterel.clocks import is_postponable
from syncharts.translator.to_esterel.exit_protocol import ExitProtocol
from syncharts.translator.to_esterel.phrases import (
    Code,
    absent,
    declaration,
    every_instant,
    in_parallel,
    junction,
    present,
    with_helpers,
    with_signals,
    with_traps,
    with_variables,
)
from syncharts.translator.to_esterel.transitions import (
    Jumps,
    can_finish,
    counts_own_signals,
    is_immediate,
    of_kind,
)


def macro_state(state: State, parts: list[Code], jumps: Jumps, protocol: ExitProtocol | None) -> Code:
    """The code of a state. `parts` are its regions or its body, and `protocol` is the one that controls them."""
    macro = _Macro(state, jumps, protocol)
    bypass = jumps.tests(of_kind(state, "strong", on_entry=True), started=False, on_entry=True)
    variables = [declaration(variable, jumps.names) for variable in variables_of(state)]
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
        self.plan, self.labels = jumps.plan, jumps.labels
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
        finishes = can_finish(state)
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
        return with_signals(signals, self.labels.actions(state.entry) + code)

    def _during(self) -> Code:
        during = self.state.during
        on_entry = not self.postponed
        first = self.labels.actions([action for action in during if action.immediate], on_entry=on_entry)
        later = self.labels.actions(during)
        for code in (first, later):
            code += self.inside_protocol.end_reaction() if self.inside_protocol and code else []
        alike = all(action.immediate and not (on_entry and timers_in(action.trigger)) for action in during)
        return unless_frozen(every_instant(first, later, self.at, alike=alike), self.inside_protocol)

    def fits_abortion(self) -> bool:
        """Whether the first form can say all that the state does."""
        state = self.state
        if self.own or any(t.guard or counts_own_signals(t) for t in state.transitions):
            return False
        if state in self.labels.clocks or state in self.plan.escape_traps or self.plan.activity.has_code(state):
            return False
        if state in self.plan.choices.threaded or any(is_immediate(t) and timers_in(t.trigger) for t in self.weak):
            return False
        if self.obeyed and self.obeyed.weak and self.terminate:
            return False  # `weak abort` would let the outer `leave` win over the terminate transition
        may_be_left = self.strong or self.weak or self.outer
        return not (self.postponed and (self.history_signals or (self.state.exit and may_be_left)))

    def aborted(self, inside: Code) -> Code:
        """The first form."""
        suspension, outer, at = self.state.suspension, self.outer, self.at
        if suspension:
            delay = s.Delay(self.labels.event(suspension.trigger), suspension.immediate, location=suspension.location)
            inside = [s.Suspend(sequence(inside), delay, location=suspension.location)]
        weak = [self._case(transition, is_immediate(transition)) for transition in self.weak]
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
            return inside + self._firing(self.terminate)
        return inside + self.jumps.unreached_exit_actions(self.state)

    def _firing(self, transition: Transition) -> Code:
        return self.jumps.annotated(transition, [self.jumps.fire(transition, self.state, self.exit_actions())])

    def _case(self, transition: Transition, immediate: bool) -> s.Case:
        count = spell(transition.count_expression or Literal(transition.count, INTEGER), self.names)
        delay = s.Delay(
            self.labels.event(transition.trigger),
            immediate,
            count if transition.count > 1 else None,
            location=transition.location,
        )
        return s.Case(delay, sequence(self._firing(transition)), location=transition.location)

    def exit_actions(self, *, by_outer: bool = False) -> Code:
        """The exit actions of the state. `by_outer` says that they run because an enclosing state is left."""
        return self.jumps.relays.exit_actions(self.state) if by_outer else self.labels.actions(self.state.exit)


class _TestThreadForm:
    """The second form. Each helper signal is None where the state can do without it."""

    def __init__(self, macro: _Macro) -> None:
        self.macro = macro
        state, names, own = macro.state, macro.names, macro.own
        self.escaped = macro.plan.escaped.get(state)
        self.traps = {t: names.place(state, f"to_{t.target.name}") for t in state.transitions}
        self.left = names.place(state, "left") if macro.obeyed else ""
        self.run = own.run if own else None
        if not own and (macro.postponed or any(data_tests(t) or t.count > 1 for t in macro.strong)):
            self.run = names.helper(state, "run")
        self.started = names.helper(state, "started") if macro.postponed and state.exit else None
        # A state that finishes does not wait for the outer `leave`, which its terminate transition may cause.
        may_depend_on_finishing = macro.terminate and macro.obeyed and macro.obeyed.has_feedback
        is_asked = may_depend_on_finishing or (macro.terminate and state.active)
        self.finished = names.helper(state, "finished") if is_asked else None
        self.stays = names.helper(state, "stays") if state in macro.plan.conflicts.early_guards else None
        self.chart_end = names.place(state, "end") if state.region is None and can_finish(state) else None

    def code(self, inside: Code) -> Code:
        macro, at = self.macro, self.macro.at
        state, clock = macro.state, macro.labels.clocks.get(macro.state)
        threads = [clock.thread() if clock else [], *self._with_tests(self._inside(inside))]
        threads.append(macro.jumps.relays.deferred.thread(state))
        for signal in macro.history_signals if macro.postponed else ():
            threads.append(present(signal, [s.Pause(location=at), s.Emit(signal, kind="sustain", location=at)], at=at))
        code = in_parallel([thread for thread in threads if thread], at)
        leading_out = macro.plan.escape_traps.get(state, {}) | self.traps
        for transition, trap in leading_out.items():
            firing = [macro.jumps.fire(transition, state, self._exit_actions())]
            is_own_end = transition is macro.terminate
            code += [s.Catch(trap, location=at), *(macro.jumps.annotated(transition, firing) if is_own_end else firing)]
        traps = list(leading_out.values())
        if self.chart_end:
            code += [s.Catch(self.chart_end, location=at), *self._exit_actions()]
            traps.append(self.chart_end)
        if macro.obeyed:
            leaving = self._exit_actions(by_outer=True)
            leaving = leaving if macro.own else macro.obeyed.exit_after_inside(leaving)
            code += [s.Catch(self.left, location=at), *leaving, s.Halt(location=at)]
            traps.append(self.left)
        code += [] if self.chart_end else macro.jumps.unreached_exit_actions(state)
        signals = [*(macro.own.signals if macro.own else [self.run]), self.started, self.finished]
        signals += [self.stays, self.escaped, *macro.plan.activity.around_inside(state)]
        declared = [*(clock.signals() if clock else []), *macro.jumps.relays.helpers(state, in_scope=False)]
        code = with_signals(declared, with_traps(traps, code, at))
        return with_helpers(filter(None, signals), code, at, macro.names.meanings)

    def _inside(self, code: Code) -> Code:
        macro, at = self.macro, self.macro.at
        if frozen := self._frozen():
            code = [s.Suspend(sequence(code), s.Delay(frozen, location=at), location=at)]
        if self.finished:
            code = [*code, s.Emit(self.finished, location=at)]
        if macro.terminate:
            code = [*code, s.Exit(self.traps[macro.terminate], location=macro.terminate.location)]
        if self.chart_end:
            code = [*code, s.Exit(self.chart_end, location=at)]
        if self.started:
            code = in_parallel([[s.Emit(self.started, kind="sustain", location=at)], code], at)
        suspension = macro.state.suspension
        if suspension and suspension.immediate and self.run:
            wait = s.Await([s.Case(s.Delay(s.Name(self.run), location=at))], location=at)
            code = [*present(macro.labels.event(suspension.trigger), [wait], at=suspension.location), *code]
        return code

    def _frozen(self) -> s.Expression | None:
        """The condition under which the inside is suspended, or None if it never is."""
        macro, suspension = self.macro, self.macro.state.suspension
        if macro.own:
            return junction("and", [absent(self.run), absent(macro.own.leave)]) if suspension and self.run else None
        if self.run:
            return absent(self.run)
        causes = [absent(macro.outer.run)] if macro.outer and macro.outer.run else []
        causes += [macro.labels.event(transition.trigger) for transition in macro.strong]
        causes += [macro.labels.event(suspension.trigger)] if suspension else []
        return junction("or", causes) if causes else None

    def _with_tests(self, inside: Code) -> list[Code]:
        """The inside and the tests. In each instant: strong transitions, `run`, weak transitions, the outer `leave`."""
        macro, at = self.macro, self.macro.at
        running: Code = [s.Emit(self.run, location=at)] if self.run else []
        if suspension := macro.state.suspension:
            suspended = macro.plan.activity.while_suspended(macro.state)
            running = present(macro.labels.event(suspension.trigger), suspended, running, suspension.location)
        before = [*self._choose(macro.strong, on_entry=False), *running]
        after, rest = self._choose(macro.weak, on_entry=False), self._coming_to_rest()
        first = self._choose(of_kind(macro.state, "weak", on_entry=True), on_entry=True)
        first += (self._obey() if macro.obeyed and macro.obeyed.weak else []) + rest
        if any(is_immediate(escape) for escape in macro.plan.escape_traps.get(macro.state, ())):
            first = self._unless_escaped(first, self._priorities_on_entry())
        strong: Code = []
        if self.stays:
            strong = every_instant([], [*self._if_resumed(before), s.Emit(self.stays, location=at)], at)
            before = []
        if not macro.obeyed:
            later = self._if_resumed(before + self._unless_escaped(after + rest))
        elif self.escaped:
            later = self._if_resumed(before)
            later += self._unless_escaped(self._if_resumed(after) + self._obey() + self._if_resumed(rest))
        else:
            later = self._if_resumed(before + after) + self._obey() + self._if_resumed(rest)
        later = present(self.stays, later, at=at) if self.stays else later
        return [strong, inside, every_instant(first, later, at) if later else []]

    def _if_resumed(self, code: Code) -> Code:
        protocol = self.macro.jumps.protocol
        return present(protocol.run, code, at=self.macro.at) if protocol and protocol.run else code

    def _priorities_on_entry(self) -> Code:
        """Exits for the weak transitions, for when an escape is announced. Its own exit then prevails over them.

        They serve the check for instantaneous loops, which lets the announcement come without an escape.
        """
        macro, code = self.macro, Code()
        for transition in (
            of_kind(macro.state, "weak", on_entry=True) if macro.plan.histories.is_decisive(macro.state) else ()
        ):
            if not data_tests(transition) and all(
                signal.direction == "input" for signal in tested_by([transition]).tested
            ):
                code += macro.jumps.test(transition, [s.Exit(self.traps[transition], location=macro.at)], on_entry=True)
        return [s.Section(sequence(code), "the escape prevails")] if code else []

    def _unless_escaped(self, code: Code, instead: Code | None = None) -> Code:
        """The code for after the inside has reacted, whose place an escape takes."""
        if not self.escaped:
            return code
        leaves_others = self.macro.plan.protocols.serves_escapes(self.macro.state)
        leaving = self._request_exit(weak=True) if leaves_others else []
        return present(self.escaped, leaving + (instead or []), code, self.macro.at)

    def _coming_to_rest(self) -> Code:
        activity, state = self.macro.plan.activity, self.macro.state
        active = activity.emission(state)
        return (present(self.finished, [], active, self.macro.at) if self.finished else active) + activity.passing_on(
            state
        )

    def _choose(self, transitions: Iterable[Transition], *, on_entry: bool) -> Code:
        code: Code = []
        for transition in transitions:
            leaving = self._request_exit(weak=transition.kind == "weak")
            leaving.append(s.Exit(self.traps[transition], location=transition.location))
            test = self.macro.jumps.test(transition, leaving, on_entry=on_entry)
            code += test if on_entry else self.macro.jumps.annotated(transition, test)
        return code

    def _request_exit(self, *, weak: bool) -> Code:
        macro = self.macro
        protocol = macro.own.request_exit(weak) if macro.own else []
        return protocol + macro.jumps.relays.on_leaving(macro.state, outward=False)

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
