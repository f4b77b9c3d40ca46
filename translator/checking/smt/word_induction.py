"""Proofs on words: k-induction (Sheeran, Singh and Stålmarck, 2000), and Z3's Spacer, which is IC3 for arithmetic.

Input: a circuit and some target literals. Output: those that are true in no run. Each proof comes as an invariant, and
counts only after a solver of its own has checked that.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress

import z3

from syncharts.translator.checking.smt.linear_invariants import LinearInvariant
from syncharts.translator.checking.smt.smt_encoding import Encoding, InstantTerms, SmtEffort, Term
from syncharts.translator.checking.symbolic.effort import Effort, WorkStatus, supervise
from syncharts.translator.circuit.circuit import Circuit
from syncharts.translator.circuit.sat import OutOfEffortError

Invariant = Callable[[Sequence[Term]], Term]

_DEEPEST = 3
_STEPS_PER_NODE = 2
_SPACER_STEPS_PER_NODE = 1


def by_induction(circuit: Circuit, targets: Sequence[int], effort: Effort, *, strengthened: bool) -> list[int]:
    """The targets that k-induction rules out. If `strengthened`, it assumes linear invariants, which it finds first."""
    proved: list[int] = []

    def work(status: WorkStatus) -> None:
        encoding = Encoding(circuit, targets)
        steps = SmtEffort(encoding.context, effort.nodes * _STEPS_PER_NODE, status)
        instants = [encoding.instant(number) for number in range(_DEEPEST + 1)]
        invariant: Invariant = lambda _: encoding.all_of([])  # noqa: E731
        # What follows the first instant in which a target is true does not matter to it, but may to another.
        until = [0] if len(targets) == 1 else []
        if strengthened:
            guesses = LinearInvariant(encoding)
            guesses.weaken(instants[0], steps, *[z3.Not(instants[0].targets[one]) for one in until])
            invariant = guesses.holds
        base, step = steps.solver(), steps.solver()
        base.add(encoding.initial(instants[0].state))
        step.add(invariant(instants[0].state))
        undecided = list(range(len(targets)))
        for depth, instant in enumerate(instants):
            for solver in (base, step):
                solver.add(instant.possible, _follows(encoding, instants[: depth + 1]))
            for one in list(undecided):
                if not steps.satisfiable(step, *_first_time(instants[: depth + 1], one)):
                    _check(encoding, steps, invariant, instants, one, depth)
                    proved.append(targets[one])
                    undecided.remove(one)
                elif steps.satisfiable(base, instant.targets[one]):
                    undecided.remove(one)

    with suppress(OutOfEffortError):
        supervise(work, effort, _STEPS_PER_NODE)
    return proved


def by_spacer(circuit: Circuit, target: int, effort: Effort) -> bool:
    """Whether Spacer finds an invariant that rules the target out."""

    def work(status: WorkStatus) -> bool:
        encoding = Encoding(circuit, [target], functions=False)
        steps = SmtEffort(encoding.context, effort.nodes * _SPACER_STEPS_PER_NODE, status)
        instant = encoding.instant(0)
        if not instant.state:
            return False
        reached = z3.Function("reached", *[term.sort() for term in instant.state], z3.BoolSort(encoding.context))
        after = [z3.FreshConst(term.sort()) for term in instant.state]
        moves = [a == b for a, b in zip(after, instant.following, strict=True)]
        now = z3.And(reached(*instant.state), instant.possible)
        solver = steps.solver("HORN")
        solver.set("spacer.global", True)  # noqa: FBT003 (without it, Spacer counts a timer down one lemma at a time)
        for rule in (
            z3.Implies(encoding.initial(instant.state), reached(*instant.state)),
            z3.Implies(z3.And(now, *moves), reached(*after)),
            z3.Implies(z3.And(now, instant.targets[0]), z3.BoolVal(val=False, ctx=encoding.context)),
        ):
            solver.add(z3.ForAll([*instant.state, *after, *instant.others], rule))
        if not steps.satisfiable(solver):
            return False
        found = solver.model().eval(reached(*instant.state))

        def invariant(state: Sequence[Term]) -> Term:
            return z3.substitute(found, *zip(instant.state, state, strict=True))

        return _is_proof(encoding, steps, invariant, [instant], 0, 0)

    with suppress(OutOfEffortError):
        return supervise(work, effort, _SPACER_STEPS_PER_NODE)
    return False


def _follows(encoding: Encoding, instants: Sequence[InstantTerms]) -> Term:
    """The last of the instants starts in the state that the one before it leaves."""
    pairs = zip(instants[-1].state, instants[-2].following, strict=True) if len(instants) > 1 else ()
    return encoding.all_of([a == b for a, b in pairs])


def _first_time(instants: Sequence[InstantTerms], target: int) -> list[Term]:
    return [*[z3.Not(instant.targets[target]) for instant in instants[:-1]], instants[-1].targets[target]]


def _check(
    encoding: Encoding,
    steps: SmtEffort,
    invariant: Invariant,
    instants: Sequence[InstantTerms],
    target: int,
    depth: int,
) -> None:
    is_proof = _is_proof(encoding, steps, invariant, instants, target, depth)
    assert is_proof, "an invariant must pass its check"


def _is_proof(
    encoding: Encoding,
    steps: SmtEffort,
    invariant: Invariant,
    instants: Sequence[InstantTerms],
    target: int,
    depth: int,
) -> bool:
    """Whether the invariant holds until the target does, and induction of this depth then rules the target out."""
    first = instants[0]
    initial, holds = encoding.initial(first.state), invariant(first.state)

    def run(length: int) -> list[Term]:
        steps = [z3.And(instants[n].possible, _follows(encoding, instants[: n + 1])) for n in range(length)]
        return [*steps, *_first_time(instants[:length], target)]

    breaches = [
        [initial, z3.Not(holds)],
        [holds, first.possible, z3.Not(first.targets[target]), z3.Not(invariant(first.following))],
        [holds, *run(depth + 1)],
        *[[initial, *run(length)] for length in range(1, depth + 1)],
    ]
    for breach in breaches:
        solver = steps.solver()
        solver.add(*breach)
        if steps.satisfiable(solver):
            return False
    return True
