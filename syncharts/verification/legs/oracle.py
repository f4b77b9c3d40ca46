"""The test oracle: the model on its own interpreter, which gives the reactions that every translation must have.

It goes on after a division by zero or a second emission, since hardware and the v5 API do. Each reaction is computed
once, for all legs.
"""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any, NamedTuple

from syncharts.driver.loading import Loaded
from syncharts.translator.checking.safety.monitors import see
from syncharts.translator.checking.safety.recorded_host import RecordedHost, value_key
from syncharts.translator.data.data_types import zero_of
from syncharts.translator.data.evaluation import Evaluator, Valuation
from syncharts.translator.data.expressions import Binary, Expr, Literal
from syncharts.translator.data.objects import Signal
from syncharts.translator.data.operators import DIVISIONS
from syncharts.translator.data.values import DIVISION_BY_ZERO, emitted_twice
from syncharts.translator.interpreters.chart.chart_engine import ChartEngine
from syncharts.translator.interpreters.constructive.reference_engine import ReferenceEngine
from syncharts.translator.support.diagnostics import Location
from syncharts.verification.legs.transition_function import Inputs, Observation


class ExpectedReaction(NamedTuple):
    """What the model does in an instant. It has several `outcomes` if a value is emitted twice.

    There is one for each choice of the value that is kept, and `errors` has the messages of all. `fired` and `entered`
    have indices of a chart's transitions and states.
    """

    outcomes: list[Observation]
    errors: list[str]
    state: Hashable
    consulted: list[str]
    fired: list[int]
    entered: list[int]


class _TolerantEvaluator(Evaluator):
    """An evaluator that records a division by zero or a second emission in `errors`, and goes on.

    `choices` says for each second emission of an instant whether the later value is kept. It is extended with False.
    """

    def __init__(self, host: RecordedHost) -> None:
        super().__init__(host)
        self.begin([])

    def begin(self, choices: list[bool]) -> None:
        self.errors: list[str] = []
        self.choices, self._chosen = choices, 0

    def evaluate(self, expr: Expr, store: Valuation) -> Any:
        if not (isinstance(expr, Binary) and expr.operator in DIVISIONS):
            return super().evaluate(expr, store)
        left, right = (Literal(self.evaluate(part, store), expr.type) for part in (expr.left, expr.right))
        if right.value:
            return super().evaluate(Binary(expr.operator, left, right, expr.type), store)
        self.errors.append(DIVISION_BY_ZERO)
        return zero_of(expr.type)

    def combine(self, signal: Signal, earlier: Any, later: Any, location: Location) -> Any:
        if signal.combine is not None:
            return super().combine(signal, earlier, later, location)
        self.errors.append(emitted_twice(signal.name))
        self.choices += [False] * (self._chosen == len(self.choices))
        self._chosen += 1
        return later if self.choices[self._chosen - 1] else earlier


class Oracle:
    """The model's reactions, memoised. States are numbered from 0, the initial one.

    A reaction lists at most MOST_OUTCOMES outcomes, so one with that many may have more.
    """

    MOST_OUTCOMES = 64

    def __init__(self, loaded: Loaded, host: RecordedHost) -> None:
        self._host = host
        self._evaluator = evaluator = _TolerantEvaluator(host)
        self._paths = [state.path for state in loaded.state_names]
        chart = loaded.chart
        self._engine = (
            ChartEngine(chart, host, evaluator) if chart else ReferenceEngine(loaded.program(), host, None, evaluator)
        )
        self._snapshots = [self._engine.snapshot()]
        self._numbers: dict[Hashable, int] = {}
        self._reactions: dict[Hashable, ExpectedReaction] = {}

    def react(self, state: Any, inputs: Inputs) -> ExpectedReaction:
        key = state, frozenset([(name, value_key(value)) for name, value in inputs.items()])
        if key not in self._reactions:
            self._reactions[key] = self._compute(self._snapshots[state], inputs)
        return self._reactions[key]

    def _compute(self, snapshot: Hashable, inputs: Inputs) -> ExpectedReaction:
        """Runs the instant once for each choice among values that are emitted twice, by backtracking."""
        engine, evaluator = self._engine, self._evaluator
        first = self._observe(snapshot, inputs, [])
        fired, entered = (engine.fired, engine.entered) if isinstance(engine, ChartEngine) else ([], [])
        state = None if first.error else self._number(engine.snapshot())
        reaction = ExpectedReaction([first], evaluator.errors, state, list(engine.consulted()), fired, entered)
        while False in (choices := evaluator.choices) and len(reaction.outcomes) < self.MOST_OUTCOMES:
            last = len(choices) - 1 - choices[::-1].index(False)
            reaction.outcomes.append(self._observe(snapshot, inputs, [*choices[:last], True]))
            reaction.errors.extend(evaluator.errors)
            reaction.consulted.extend(engine.consulted())
        return reaction

    def _observe(self, snapshot: Hashable, inputs: Inputs, choices: list[bool]) -> Observation:
        self._engine.restore(snapshot)
        self._evaluator.begin(choices)
        seen = see(self._engine, inputs)
        calls = self._host.take_calls()
        if seen.error:
            return Observation({}, error=seen.error.message)
        active = [self._paths[index] for index in sorted(self._engine.resting_states())] if self._paths else None
        return Observation(seen.outputs, seen.terminated, active, seen.tasks, calls)

    def _number(self, snapshot: Hashable) -> int:
        try:
            number = self._numbers.setdefault(snapshot, len(self._snapshots))
        except TypeError:  # a value of a host type need not be hashable
            number = len(self._snapshots)
        if number == len(self._snapshots):
            self._snapshots.append(snapshot)
        return number
