"""Running executable content in many situations at once (symbolic execution with merged paths).

Each operation takes the condition under which it happens. A variable's value is a set of cases. SCXML's macrostep and
the chart's reaction are both run this way, from the same `Situations`, and then compared.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import product
from typing import NamedTuple, assert_never

from syncharts.document.places import Place
from syncharts.formats.scxml.formulas import FALSE, TRUE, Formula
from syncharts.formats.scxml.scxml_model import (
    Alternatives,
    CancelTimeout,
    Content,
    DataAssignment,
    RaiseEvent,
    ScxmlState,
    SendOutput,
)
from syncharts.formats.scxml.situations import Cases, Condition, Situations
from syncharts.formats.scxml.symbolic_terms import reduced
from syncharts.translator.data.data_types import BOOLEAN, NUMBERS
from syncharts.translator.data.operators import COMPARISONS
from syncharts.translator.support import limits

Values = Mapping[str, Cases]


class ConditionalMessage(NamedTuple):
    """Something to tell the user, if its condition proves possible."""

    condition: Condition
    place: Place
    message: str
    hint: str = ""


class CaseEvaluator:
    """Evaluates formulas on some `values`, with `In()` testing the states that are `active`."""

    def __init__(self, situations: Situations, values: Values, active: Mapping[ScxmlState, Condition]) -> None:
        self._situations, self._values, self._active = situations, values, active
        self.reads: list[tuple[str, Condition]] = []

    def truth(self, formula: Formula, when: Condition) -> Condition:
        """Right within `when`, and anything elsewhere."""
        return self.cases(formula, when).get(TRUE, self._situations.false)

    def cases(self, formula: Formula, when: Condition) -> Cases:
        """Right within `when`. Raises OverflowError on a term that grows too large."""
        operator, type_name, operands, value, _ = formula
        situations = self._situations
        if operator == "constant":
            return {formula: situations.true}
        if operator == "variable":
            self.reads.append((value, when))
            return {term: case for term, case in self._values[value].items() if situations.possible(case & when)}
        if operator == "in":
            return _boolean(self._active[situations.machine.by_id[value]])
        if operator == "not":
            return _boolean(~self.truth(operands[0], when))
        if operator in ("and", "or"):
            undecided = situations.true
            for operand in operands:
                holds = self.truth(operand, when & undecided)
                undecided &= holds if operator == "and" else ~holds
            return _boolean(undecided if operator == "and" else ~undecided)
        results: Cases = defaultdict(lambda: situations.false)
        if operator == "?:":
            holds = self.truth(operands[0], when)
            for side, taken in ((operands[1], holds), (operands[2], ~holds)):
                for term, case in self.cases(side, when & taken).items():
                    results[term] |= case & taken
            return dict(results)
        for chosen in product(*[self.cases(operand, when).items() for operand in operands]):
            terms, case = [term for term, _ in chosen], situations.all_of([case for _, case in chosen])
            if not situations.possible(case & when):
                continue
            if operator in COMPARISONS:
                results[TRUE] |= case & self._comparison(operator, *terms)
            elif (term := reduced(operator, type_name, *terms)).size > limits.SCRIPT_PARTS:
                raise OverflowError
            else:
                results[term] |= case
        return _boolean(results[TRUE]) if type_name == BOOLEAN else dict(results)

    def _comparison(self, operator: str, left: Formula, right: Formula) -> Condition:
        situations = self._situations
        if operator in ("<", "<=", ">", ">="):
            pair = (left, right) if operator[0] == "<" else (right, left)
            return situations.less(*pair, or_equal=operator.endswith("="))
        if left.type in NUMBERS:
            equal = situations.less(left, right, or_equal=True) & ~situations.less(left, right, or_equal=False)
        else:
            equal = situations.true if left == right else situations.false
        return equal if operator == "=" else ~equal


def _boolean(holds: Condition) -> Cases:
    return {TRUE: holds, FALSE: ~holds}


class Execution(ABC):
    """One instant under way. `values` is replaced by each assignment, so an old one stays as it was."""

    def __init__(self, situations: Situations) -> None:
        self.situations, self.machine = situations, situations.machine
        self.values: Values = situations.values
        self.active = dict(situations.active)
        self.outputs: dict[str, Condition] = defaultdict(lambda: situations.false)
        self.faults: list[ConditionalMessage] = []
        self.first_instant = ~situations.active[self.machine.root]

    @abstractmethod
    def evaluate(self, formula: Formula, when: Condition, place: Place) -> Cases: ...

    @abstractmethod
    def raise_event(self, event: str, when: Condition) -> None: ...

    @abstractmethod
    def cancel(self, content: CancelTimeout, when: Condition) -> None: ...

    def send(self, content: SendOutput, when: Condition) -> None:
        self.outputs[content.output] |= when

    def truth(self, formula: Formula, when: Condition, place: Place) -> Condition:
        return self.evaluate(formula, when, place).get(TRUE, self.situations.false)

    def initialise_data(self) -> None:
        data = [one for one in self.machine.data if one.initial]
        self.run(
            [DataAssignment(one.variable.value, one.initial or TRUE, one.place) for one in data], self.first_instant
        )

    def assign(self, content: DataAssignment, when: Condition) -> None:
        cases = {term: case & ~when for term, case in self.values[content.variable].items()}
        for term, case in self.evaluate(content.value, when, content.place).items():
            cases[term] = self.situations.bounded(cases.get(term, self.situations.false) | case & when)
        self.values = {**self.values, content.variable: {term: one for term, one in cases.items() if one.satisfiable()}}

    def run(self, contents: Iterable[Content], when: Condition) -> None:
        for content in contents:
            match content:
                case DataAssignment():
                    self.assign(content, when)
                case RaiseEvent():
                    self.raise_event(content.event, when)
                case SendOutput():
                    self.send(content, when)
                case CancelTimeout():
                    self.cancel(content, when)
                case Alternatives():
                    rest = when
                    for condition, body in content.branches:
                        taken = self.situations.bounded(rest & self.truth(condition, rest, content.place))
                        if self.situations.possible(taken):
                            self.run(body, taken)
                        rest &= ~taken
                case _:
                    assert_never(content)
