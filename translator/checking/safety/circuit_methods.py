"""The methods of the portfolio that work on a question's circuit.

Each takes a Problem and yields an Answer for the events that it decides within its budget. A proof is final. A trace
is only a candidate, since opaque data is left free; model_checking.py replays it.

    method                      data                       finds
    all_states                  tests are free             proofs that hold in every state, reachable or not
    abstract_reachability       tests are free             proofs and shortest traces about control
    signal_correspondence       tests are free             proofs that two large circuits agree
    bit_reachability            bits, but for products     proofs and shortest traces, while no run is long
    accelerated_reachability    bits, but for products     proofs and traces with timers of any length
    localised_reachability      the registers that matter  the same, among many timers; shortest long traces
    bounded_search              exact bits                 shortest traces
    bit_induction, ic3          exact bits                 proofs; IC3 finds traces too
    word_induction              linear integers            proofs
    linear_invariants, spacer   linear integers            proofs that need bounds or equations
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from syncharts.translator.checking.circuit_runs import Trace, trace_of
from syncharts.translator.checking.ic3 import decide
from syncharts.translator.checking.register_correspondence import corresponding_registers
from syncharts.translator.checking.safety.bit_blasting import BitBlasting
from syncharts.translator.checking.safety.composition import Question
from syncharts.translator.checking.safety.congruence import with_congruence
from syncharts.translator.checking.safety.localisation import (
    ADVICE,
    SUBJECT,
    Localisation,
    search_with_leaps,
    stretches_of,
)
from syncharts.translator.checking.safety.state_exploration import Stretch
from syncharts.translator.checking.safety.word_dependencies import registers_by_distance
from syncharts.translator.checking.symbolic.accelerated_search import LongWitness
from syncharts.translator.checking.symbolic.cone import Cone
from syncharts.translator.checking.symbolic.effort import Effort, Progress
from syncharts.translator.checking.symbolic.search import Witness, find_witnesses
from syncharts.translator.checking.unrolling import bounded_runs, inductive_targets
from syncharts.translator.circuit.circuit import PortWires
from syncharts.translator.circuit.netlist import FREE, TRUE
from syncharts.translator.circuit.sat import OutOfEffortError, SatEffort, SatSolver
from syncharts.translator.circuit.signal_correspondence import equal_gates
from syncharts.translator.data.objects import Signal
from syncharts.translator.support.diagnostics import BudgetExceededError

LONGEST_TO_SHORTEN = 500  # instants. Up to there, a shortest run is looked for instant by instant.
_SHORT_COUNTERS = range(7)  # bits
_MOST_EVENTS_TO_GROUP = 300
_MOST_OVERFLOWS = 2
_DEEPEST_RUN = 64
_DEEPEST_INDUCTION = 8
_SAT_STEPS_PER_NODE = 2
_NODES_PER_GATE = 10
_NODES_PER_IC3_QUERY = 400
_NODES_PER_LOCALISATION = 3_000


class Problem(NamedTuple):
    """A question, and a budget for one method. The events that are still `wanted` become fewer as answers come."""

    whole: Question
    wanted: Collection[str]
    effort: Effort

    @property
    def question(self) -> Question:
        return self.whole._replace(events={name: one for name, one in self.whole.events.items() if name in self.wanted})


class Answer(NamedTuple):
    """A trace that may end with the event, or None if the event never happens.

    No run to it has fewer than `least` instants. If `is_exact`, only opaque data can make the trace go another way.
    """

    event: str
    trace: list[Stretch] | None
    least: int = 1
    is_exact: bool = False


# It may raise BudgetExceededError, after the answers that it has.
Method = Callable[[Problem], Iterable[Answer]]


# With BDDs


def abstract_reachability(problem: Problem) -> Iterator[Answer]:
    question = _abstraction(problem.question)
    return _shortest_by_bdds(question, partial(trace_of, question.circuit), problem.effort)


def bit_reachability(problem: Problem) -> Iterator[Answer]:
    blasted = BitBlasting(problem.question)
    if blasted.question and blasted.has_tests:
        yield from _shortest_by_bdds(blasted.question, blasted.trace, problem.effort, is_exact=blasted.is_exact)


def accelerated_reachability(problem: Problem) -> Iterator[Answer]:
    """Events that depend on different registers are taken apart, since timers that run side by side multiply."""
    circuit, events, _ = problem.question
    groups: dict[frozenset[int], list[str]] = {}
    if 1 < len(events) <= _MOST_EVENTS_TO_GROUP:
        needs = {name: frozenset(registers_by_distance(circuit, [literal])) for name, literal in events.items()}
        for name in sorted(events, key=lambda name: -len(needs[name])):
            groups.setdefault(next((one for one in groups if one >= needs[name]), needs[name]), []).append(name)
    overflows: list[BudgetExceededError] = []
    for names in groups.values() or [list(events)]:
        if len(overflows) < _MOST_OVERFLOWS and (part := {one: events[one] for one in names if one in problem.wanted}):
            try:
                yield from _with_leaps(BitBlasting(Question(circuit, part)), problem.effort)
            except BudgetExceededError as error:
                overflows.append(error)
    if overflows:
        raise overflows[0]


def localised_reachability(problem: Problem) -> Iterator[Answer]:
    """Takes one event at a time. If that is still wanted after a long trace to it, a shortest one follows."""
    searches, overflows = problem.effort.nodes // _NODES_PER_LOCALISATION + 1, list[BudgetExceededError]()
    for event, literal in problem.question.events.items():
        if event not in problem.wanted or searches <= 0 or len(overflows) >= _MOST_OVERFLOWS:
            continue
        search = Localisation(problem.whole.circuit, literal, problem.effort)
        try:
            run = search.run()
            yield Answer(event, run.stretches, is_exact=run.is_exact) if run else Answer(event, None)
            if run and run.is_exact and run.length > LONGEST_TO_SHORTEN and event in problem.wanted:
                timed = search.with_clock(run.length)
                if timed and (shortest := timed.run()):
                    yield Answer(event, shortest.stretches, shortest.length, shortest.is_exact)
        except BudgetExceededError as error:
            overflows.append(error)
        searches -= search.searches
    if overflows:
        raise overflows[0]


def _abstraction(question: Question) -> Question:
    return with_congruence(question) if any(gate.kind in FREE for gate in question.circuit.net.gates) else question


def _cone(question: Question) -> Cone:
    circuit = question.circuit
    return Cone(circuit.net, circuit.groups, question.events.values(), circuit.relations)


def _shortest(
    event: str, witness: Witness | None, trace_from: Callable[[list[set[int]]], Trace], *, is_exact: bool = False
) -> Answer:
    if witness is None:
        return Answer(event, None)
    return Answer(event, [*map(Stretch, trace_from(witness.instants))], len(witness.instants), is_exact)


def _shortest_by_bdds(
    question: Question, trace_from: Callable[[list[set[int]]], Trace], effort: Effort, *, is_exact: bool = False
) -> Iterator[Answer]:
    targets = list(question.events.values())
    witnesses = find_witnesses(_cone(question), targets, effort, SUBJECT, ADVICE, checked=True)
    return (
        _shortest(event, witness, trace_from, is_exact=is_exact)
        for event, witness in zip(question.events, witnesses, strict=True)
    )


def _with_leaps(blasted: BitBlasting, effort: Effort) -> Iterator[Answer]:
    if not blasted.question:
        return
    witnesses: dict[int, LongWitness | None] = {}
    overflow = None
    try:
        search_with_leaps(blasted, effort, witnesses)
    except BudgetExceededError as error:
        overflow = error
    answers = []
    for event, literal in blasted.question.events.items():
        if witness := witnesses.get(literal):
            answers.append(Answer(event, stretches_of(blasted, witness), is_exact=blasted.is_exact))
        elif literal in witnesses:
            answers.append(Answer(event, None))
    yield from sorted(answers, key=lambda answer: sum(repeat for _, repeat in answer.trace or ()))
    if overflow:
        raise overflow


# With a SAT solver


def all_states(problem: Problem) -> Iterator[Answer]:
    """Its budget grows with the circuit, since it is for those that are too large for the other methods."""
    circuit, events, _ = problem.question
    effort = problem.effort._replace(budget=problem.effort.nodes + _NODES_PER_GATE * len(circuit.net.gates))
    with suppress(OutOfEffortError), SatSolver(circuit.net, [circuit.relations], _sat_effort(effort)) as sat:
        for event, literal in events.items():
            if sat.satisfiable(literal, solution=False) is False:
                yield Answer(event, None)


def signal_correspondence(problem: Problem) -> Iterator[Answer]:
    circuit, events, _ = _abstraction(problem.question)
    outputs = {Signal(event): PortWires(literal) for event, literal in events.items()}
    equal = equal_gates(replace(circuit, outputs=outputs, exclusive=[]), 2 * problem.effort.nodes, checked=True)
    return (Answer(event, None) for event, literal in events.items() if equal.get(literal >> 1) == literal & 1)


def bounded_search(problem: Problem) -> Iterator[Answer]:
    blasted = BitBlasting(problem.question, exact=True)
    if not (question := blasted.question):
        return
    cone, events = _cone(question), question.events
    statuses = [port.status >> 1 for port in question.circuit.inputs.values() if port.status >> 1 in cone.inputs]

    def targets() -> list[int]:
        return [literal for event, literal in events.items() if event in problem.wanted]

    with suppress(OutOfEffortError):
        for target, witness in bounded_runs(cone, targets, statuses, _sat_effort(problem.effort), _DEEPEST_RUN):
            for event in [event for event, literal in events.items() if literal == target]:
                yield _shortest(event, witness, blasted.trace, is_exact=True)


def bit_induction(problem: Problem) -> Iterator[Answer]:
    if question := BitBlasting(problem.question, exact=True).question:
        events, effort = question.events, _sat_effort(problem.effort)
        with suppress(OutOfEffortError):
            for target in inductive_targets(_cone(question), list(events.values()), effort, _DEEPEST_INDUCTION):
                yield from (Answer(event, None) for event, literal in events.items() if literal == target)


def ic3(problem: Problem) -> Iterator[Answer]:
    """It assumes the register correspondence, if that can be found."""
    for event, literal, effort in _one_by_one(problem):
        blasted = BitBlasting(Question(problem.whole.circuit, {event: literal}), exact=True)
        if question := blasted.question:
            circuit, target, queries = question.circuit, question.events[event], effort.nodes // _NODES_PER_IC3_QUERY
            known = TRUE
            with suppress(OutOfEffortError):
                numbers, counting = blasted.numbers(), blasted.counting(_SHORT_COUNTERS)
                known = corresponding_registers(circuit, numbers, counting, target, _sat_effort(effort))
            with suppress(OutOfEffortError):
                witness = decide(circuit.net, _cone(question), target, known, _sat_effort(effort), queries)
                yield _shortest(event, witness, blasted.trace, is_exact=True)


def _sat_effort(effort: Effort) -> SatEffort:
    steps, progress = effort.nodes * _SAT_STEPS_PER_NODE, effort.progress
    if progress is None:
        return SatEffort(steps)
    return SatEffort(steps, lambda instants, left: progress(Progress(instants, steps - left, steps, "solver steps")))


def _one_by_one(problem: Problem) -> Iterator[tuple[str, int, Effort]]:
    """The events that are still wanted, each with its share of the budget."""
    events = problem.question.events
    share = problem.effort._replace(budget=problem.effort.nodes // max(len(events), 1) + 1)
    return ((event, literal, share) for event, literal in events.items() if event in problem.wanted)


# With Z3, which takes a tenth of a second to load


def word_induction(problem: Problem, *, strengthened: bool = False) -> Iterator[Answer]:
    from syncharts.translator.checking.smt.word_induction import by_induction

    circuit, events, _ = problem.question
    proved = by_induction(circuit, list(dict.fromkeys(events.values())), problem.effort, strengthened=strengthened)
    return (Answer(event, None) for event, literal in events.items() if literal in proved)


def linear_invariants(problem: Problem) -> Iterator[Answer]:
    return word_induction(problem, strengthened=True)


def spacer(problem: Problem) -> Iterator[Answer]:
    from syncharts.translator.checking.smt.word_induction import by_spacer

    circuit = problem.whole.circuit
    return (Answer(event, None) for event, one, effort in _one_by_one(problem) if by_spacer(circuit, one, effort))


METHODS: tuple[Method, ...] = (
    all_states,
    abstract_reachability,
    signal_correspondence,
    bit_reachability,
    accelerated_reachability,
    localised_reachability,
    bounded_search,
    bit_induction,
    ic3,
    word_induction,
    linear_invariants,
    spacer,
)
