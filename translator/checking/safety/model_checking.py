"""The model checker: a portfolio of methods that prove that an event cannot happen, or find a run in which it does.

Input: one question in two forms, a circuit (composition.py) and a monitor on engines (monitors.py). Output: a Finding
for each event. The methods are tried in turn, each on the events that are still open: those of circuit_methods.py,
and here those that run the engines. First come the quick ones, on a part of the budget.

An event *happens* only once the monitor has shown it. A circuit's witness is a trace to try, and a lower bound on the
length of a real run. An event *never* happens if the circuit has no witness, or if the monitor has been through all its
states and inputs.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable
from functools import cached_property, partial
from typing import Literal, NamedTuple

from syncharts.translator.checking.safety import circuit_methods as methods
from syncharts.translator.checking.safety.circuit_methods import LONGEST_TO_SHORTEN, Answer, Method, Problem
from syncharts.translator.checking.safety.composition import Question
from syncharts.translator.checking.safety.state_exploration import InputRun, Outcome, Runner, Stretch
from syncharts.translator.checking.safety.waiting_search import WaitingSearch
from syncharts.translator.checking.safety.word_dependencies import counters, opaque_gates
from syncharts.translator.checking.symbolic.effort import Effort
from syncharts.translator.circuit.netlist import FALSE, FREE
from syncharts.translator.support.diagnostics import BudgetExceededError

# The budget is in BDD nodes. Engines may run one instant for so many of them, and one more for each open event.
_NODES_PER_INSTANT = 200
_NODES_PER_EVENT_INSTANT = 400_000
_FIRST_SHARE, _QUICK_SHARE = 64, 16
_SHRUNK_RUNS = 20
_FEW_EVENTS = 4
_NODES_PER_EXACT_REPLAY = 2
_BRIEF_SEARCH, _QUICK_WAITS, _THOROUGH_WAITS = 0.05, 0.4, 3  # times the instants of another search
_LEAST_REPLAY = 5_000  # instants that really run

_DATA = "no proof was found with the data abstracted, and no values were found that show the opposite"
_OPAQUE = "no proof was found with floats and host code abstracted, and no values were found that show the opposite"
ABSTRACTED = "; floats and host code were abstracted"
NO_HOST = "no proof was found, and a trace counts only once it has run; give the host code with --host"

Step = Callable[[], None]


class Finding(NamedTuple):
    """The verdict on one event. It happens in the last instant of `run`; if it is unknown, `reason` says why.

    A proof `is_abstract` if the event depends on floats, strings or host code, which it let give any result.
    """

    verdict: Literal["never", "happens", "unknown"]
    run: InputRun | None = None
    is_shortest: bool = False
    reason: str = ""
    is_abstract: bool = False


class ModelChecker:
    """Decides the events of one Question, and keeps what it has learnt from one call to the next.

    `make_runner` is None if the host code is missing. With `uses_host`, exhausting the engines' states proves nothing,
    since it holds for that host alone.
    """

    def __init__(
        self, question: Question, make_runner: Callable[[], Runner] | None, effort: Effort, *, uses_host: bool
    ) -> None:
        self._question = question
        self._make_runner = make_runner
        self._effort = effort
        self._quick_effort = effort._replace(budget=effort.nodes // _QUICK_SHARE + 1)
        self._has_data = any(gate.kind in FREE for gate in question.circuit.net.gates)
        # The methods that a part of the budget was too little for.
        self._ran_out: set[Method] = set()
        # The events that the circuit reaches although it is exact on integers, so that no search of it can help.
        self._reached: set[str] = set()
        self._uses_host = uses_host
        self._never = {event for event, literal in question.events.items() if literal == FALSE}
        self._runs: dict[str, InputRun] = {}
        self._lower_bounds: dict[str, int] = {}
        self._tried: dict[tuple[Method, int], set[str]] = {}
        self._too_long: dict[str, str] = {}
        self._open: set[str] = set()
        self._wants_shortest = False
        self._reason = ""
        self._waiting: WaitingSearch | None = None

    @cached_property
    def _runner(self) -> Runner | None:
        """Made on first use, since many proofs need no engine."""
        return self._make_runner() if self._make_runner else None

    @cached_property
    def _has_counters(self) -> bool:
        return bool(counters(self._question.circuit))

    def shortest(self, event: str) -> Finding:
        """Decides one event, and looks for a shortest run to it."""
        self._wants_shortest = True
        steps: tuple[Step, ...] = (
            partial(self._quickly, methods.abstract_reachability),
            self._timers_first,
            self._explicit_search,
            partial(self._wait, _QUICK_WAITS),
            *self._quick_methods(),
            self._shorten,
            self._random_simulation,
            self._signal_correspondence,
            *self._thorough_methods(),
        )
        self._run_methods([event], steps)
        if event in self._runs and self._runs[event].length > LONGEST_TO_SHORTEN and self._runner:
            if not self._is_shortest(event):
                self._runs[event] = self._runner.with_fewer_stretches(event, self._runs[event])
            self._runs[event] = self._runner.with_fewer_inputs(event, self._runs[event])
        return self._finding(event)

    def decide_all(self, events: Collection[str], *, any_run: bool = False) -> dict[str, Finding]:
        """Decides many events, most of which are easy to bring about.

        Runs are short, if not always the shortest, unless `any_run` will do.
        """
        self._wants_shortest = False
        abstract = partial(self._quickly, methods.abstract_reachability)
        if any_run:
            waits = partial(self._wait, _QUICK_WAITS, shrinks=False)
            brief = partial(self._explicit_search, _BRIEF_SEARCH)
            first: list[Step] = [brief, waits, abstract, self._timers_first, self._explicit_search]
        else:
            first = [self._explicit_search, abstract, self._timers_first, partial(self._wait, _QUICK_WAITS)]
        steps: tuple[Step, ...] = (
            *first,
            self._random_simulation,
            self._timers_together,
            *self._quick_methods(),
            *self._thorough_methods(),
        )
        self._run_methods(events, steps)
        return {event: self._finding(event) for event in events}

    def decide_by(self, method: Method, events: Collection[str]) -> dict[str, Finding]:
        """Decides what one method can alone, so that it can be compared with the others."""
        self._wants_shortest = False
        self._run_methods(events, [partial(self._apply, method, self._effort)])
        return {event: self._finding(event) for event in events}

    def test(self, event: str) -> Finding:
        """Looks for an event by running alone, since host code can cause it although the circuit cannot.

        Here "never" only says that no run was found.
        """
        self._never.discard(event)
        self._wants_shortest = False
        self._run_methods([event], (self._explicit_search, self._random_simulation))
        return self._finding(event) if event in self._runs else Finding("never")

    def _run_methods(self, events: Collection[str], steps: Iterable[Step]) -> None:
        self._reason = ""
        for step in steps:
            self._open = {event for event in events if not self._is_settled(event)}
            if self._open:
                step()

    def _is_settled(self, event: str) -> bool:
        return event in self._never or (event in self._runs and (not self._wants_shortest or self._is_shortest(event)))

    def _is_shortest(self, event: str) -> bool:
        return self._runs[event].length <= self._lower_bounds.get(event, 1)

    def _finding(self, event: str) -> Finding:
        if event in self._runs:
            assert event not in self._never, f"'{event}' happens, against a proof"
            return Finding("happens", self._runs[event], self._is_shortest(event))
        if event in self._never:
            return Finding("never", is_abstract=event in self._opaque_events)
        if not self._make_runner and (event in self._lower_bounds or not self._reason):
            return Finding("unknown", reason=NO_HOST)
        is_opaque = event in self._opaque_events and (event in self._reached or not self._reason)
        return Finding("unknown", reason=self._too_long.get(event) or (_OPAQUE if is_opaque else self._reason or _DATA))

    @cached_property
    def _opaque_events(self) -> set[str]:
        """Those that depend on something opaque, in any instant."""
        opaque = opaque_gates(self._question.circuit)
        return {event for event, literal in self._question.events.items() if literal >> 1 in opaque}

    def _keep_best_runs(self, outcomes: Iterable[Outcome]) -> list[str]:
        """Keeps the runs that are the best so far, and gives their events. It stops once nothing is open."""
        improved: dict[str, None] = {}
        for run, events in outcomes:
            for event in events:
                if event in self._open and (event not in self._runs or run.length < self._runs[event].length):
                    self._runs[event], improved[event] = run, None
                    if self._is_settled(event):
                        self._open.remove(event)
            if not self._open:
                break
        return list(improved)

    # On circuits

    def _quick_methods(self) -> list[Step]:
        """Those for data, each on a part of the budget. Where they succeed at all, they mostly do so early."""
        quick: tuple[Method, ...] = (methods.word_induction, methods.bounded_search)
        if not self._has_counters:
            quick = (methods.accelerated_reachability, *quick)
        return [partial(self._if_undecided, method, self._quick_effort) for method in quick if self._has_data]

    def _thorough_methods(self) -> list[Step]:
        """Each on the whole budget. The BDDs, which take longest to run out of it, first get a part."""
        again = partial(self._again, methods.abstract_reachability)
        on_bits = (methods.bit_induction, methods.ic3)
        if not self._has_data:
            return [again, *[partial(self._if_undecided, method, self._effort) for method in on_bits]]
        return [
            partial(self._if_undecided, methods.linear_invariants, self._effort),
            partial(self._if_undecided, methods.accelerated_reachability, self._quick_effort),
            partial(self._wait, _THOROUGH_WAITS),
            partial(self._if_undecided, methods.localised_reachability, self._quick_effort),
            partial(self._again, methods.localised_reachability),
            partial(self._again, methods.accelerated_reachability),
            *[partial(self._if_undecided, one, self._effort) for one in (methods.bounded_search, *on_bits)],
            partial(self._if_undecided, methods.spacer, self._effort),
            again,
        ]

    def _quickly(self, method: Method) -> None:
        self._apply(method, self._quick_effort)

    def _timers_first(self) -> None:
        """Where there are counters, running is seldom quicker than leaping."""
        if self._has_counters:
            first = self._effort._replace(budget=self._effort.nodes // _FIRST_SHARE + 1)
            self._if_undecided(methods.localised_reachability, first)

    def _timers_together(self) -> None:
        """Many events share one traversal, where localisation would take them one by one."""
        if self._has_counters and len(self._open) > _FEW_EVENTS:
            self._if_undecided(methods.accelerated_reachability, self._quick_effort)

    def _shorten(self) -> None:
        """Breadth-first reachability on bits, which gives a shortest run."""
        if all(event in self._runs and self._runs[event].length <= LONGEST_TO_SHORTEN for event in self._open):
            self._quickly(methods.bit_reachability)

    def _signal_correspondence(self) -> None:
        """Where BDDs ran out, two circuits with too many states may still agree gate by gate."""
        if methods.abstract_reachability in self._ran_out:
            self._if_undecided(methods.signal_correspondence, self._effort)

    def _again(self, method: Method) -> None:
        """The method on the whole budget, if a part of it was too little."""
        if method in self._ran_out:
            self._open -= self._runs.keys() if self._has_data else set()
            self._apply(method, self._effort)

    def _if_undecided(self, method: Method, effort: Effort) -> None:
        """The method on the events without a run that it may yet decide, and has not been tried on."""
        is_uninterpreted = method in (methods.word_induction, methods.linear_invariants)
        self._open -= self._runs.keys() | (set() if is_uninterpreted else self._reached)
        tried = self._tried.setdefault((method, effort.nodes), set())
        self._open -= tried
        tried |= self._open
        self._apply(method, effort)

    def _apply(self, method: Method, effort: Effort) -> None:
        try:
            for answer in method(Problem(self._question, self._open, effort)) if self._open else ():
                self._take(answer)
        except BudgetExceededError as error:
            self._ran_out.add(method)
            self._reason = str(error) if effort is self._effort else self._reason

    def _take(self, answer: Answer) -> None:
        """Notes a proof, or replays a trace on the engines."""
        event = answer.event
        if answer.trace is None:
            self._never.add(event)
            self._open.discard(event)
            return
        self._lower_bounds[event] = max(answer.least, self._lower_bounds.get(event, 1))
        if answer.is_exact and event in self._opaque_events:
            self._reached.add(event)
        if self._runner and event in self._open:
            inputs = self._runner.stimuli.with_samples(inputs for inputs, _ in answer.trace)
            stretches = [Stretch(given, repeat) for given, (_, repeat) in zip(inputs, answer.trace, strict=True)]
            share = _NODES_PER_EXACT_REPLAY if answer.is_exact else _NODES_PER_INSTANT
            limit, before = len(stretches) + max(self._effort.nodes // share, _LEAST_REPLAY), self._runner.instants
            self._keep_best_runs(self._runner.play_stretches(stretches, limit, self._open))
            if answer.is_exact and event not in self._runs and self._runner.instants - before >= limit:
                length = sum(repeat for _, repeat in stretches)
                self._reached.add(event)
                self._too_long[event] = (
                    f"a trace of {length:,} instants seems to lead there, but the budget does not suffice to replay it"
                )

    # On engines

    def _instants(self) -> int:
        nodes = self._effort.nodes
        return nodes // _NODES_PER_INSTANT + len(self._open) * nodes // _NODES_PER_EVENT_INSTANT

    def _skip_long_runs(self) -> None:
        self._open -= {event for event, run in self._runs.items() if run.length > LONGEST_TO_SHORTEN}

    def _explicit_search(self, share: float = 1) -> None:
        """Breadth-first search through the monitor's states."""
        self._skip_long_runs()
        if not self._runner or not self._open:
            return
        is_exhaustive = self._runner.stimuli.complete and not self._uses_host
        for run, events in self._runner.explore(int(self._instants() * share)):
            for event in self._open.intersection(events):
                self._open.remove(event)
                if event not in self._runs or run.length < self._runs[event].length:
                    self._runs[event] = run
                if is_exhaustive:
                    self._lower_bounds[event] = run.length
            if not self._open:
                return
        if self._runner.exhausted and is_exhaustive:
            self._never |= self._open

    def _random_simulation(self) -> None:
        """Runs random traces, and shrinks those that show an event."""
        self._skip_long_runs()
        if not self._runner or not self._open:
            return
        found: dict[str, None] = {}
        for trace in self._runner.stimuli.random_traces(self._instants()):
            found.update(dict.fromkeys(self._keep_best_runs(self._runner.play(trace))))
            if not self._open:
                break
        for event in list(found)[:_SHRUNK_RUNS]:
            self._runs[event] = self._runner.shrunk(event, self._runs[event])

    def _wait(self, share: float, *, shrinks: bool = True) -> None:
        """Looks for runs that wait for timers."""
        self._open -= self._runs.keys()
        if self._open and self._has_counters and self._runner:
            self._waiting = self._waiting or WaitingSearch(self._runner)
            unseen = set(self._open)
            for run, events in self._waiting.run(int(self._instants() * share), unseen):
                self._runs.update(dict.fromkeys(unseen.intersection(events), run))
                unseen.difference_update(events)
                if not unseen:
                    break
            for event in sorted(self._open - unseen)[:_SHRUNK_RUNS] if shrinks else ():
                if self._runs[event].length <= LONGEST_TO_SHORTEN:
                    self._runs[event] = self._runner.shrunk(event, self._runs[event])
