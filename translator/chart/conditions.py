"""Conditions on the signals of one instant as BDDs, for the exact stage of cycle_rule.py."""

from __future__ import annotations

from functools import reduce
from operator import and_, or_
from typing import assert_never

from syncharts.translator.chart.elements import Chart
from syncharts.translator.chart.index import emitted_signals
from syncharts.translator.data import expressions as e
from syncharts.translator.data.expressions import And, Expr, Literal, Not, Or, Pre, Status
from syncharts.translator.data.objects import Relation, Signal
from syncharts.translator.kernel.instantaneous_completion import Condition, RoughConditions
from syncharts.translator.support.bdds import new_manager

NODE_CAP = 1 << 22
_CACHE_ENTRIES = 1 << 16


class ExactConditions(RoughConditions):
    """BDDs with a variable for each signal status and each `pre`. Past NODE_CAP, operations raise MemoryError."""

    def __init__(self, chart: Chart) -> None:
        from oxidd.bdd import BDDManager

        self._manager = new_manager(BDDManager, NODE_CAP, _CACHE_ENTRIES)
        self.always, self.never = self._manager.true(), self._manager.false()
        self._variables: dict[Status | Pre, int] = {}
        self._relations = chart.interface.relations
        self._emitted = emitted_signals(chart) if self._relations else set()

    def holds(self, trigger: Expr | None) -> Condition:
        match trigger:
            case None:
                return self.always
            case Status() | Pre():
                if trigger not in self._variables:
                    self._variables[trigger] = self._manager.add_vars(1)[0]
                return self._manager.var(self._variables[trigger])
            case Not():
                return ~self.holds(trigger.operand)
            case And():
                return reduce(and_, [self.holds(operand) for operand in trigger.operands][::-1])
            case Or():
                return reduce(or_, [self.holds(operand) for operand in trigger.operands][::-1])
            case Literal():
                return self.always if trigger.value else self.never
            case (
                e.Named()
                | e.Read()
                | e.Value()
                | e.PreValue()
                | e.Unary()
                | e.Convert()
                | e.Conditional()
                | e.Binary()
                | e.Apply()
            ):
                return self.always  # data, which a well-typed trigger does not hold
            case _:
                assert_never(trigger)

    def fails(self, trigger: Expr | None) -> Condition:
        return ~self.holds(trigger)

    def outside_scope(self, signals: list[Signal], condition: Condition) -> Condition:
        for signal in signals:
            if Status(signal) in self._variables:
                condition = condition.exists(self.holds(Status(signal)))
            if Pre(signal) in self._variables:
                condition = (condition & self.fails(Pre(signal))).exists(self.holds(Pre(signal)))
        return condition

    def assumed(self) -> Condition:
        """What the chart's input relations guarantee about this instant and the previous one."""
        assumption = self.always
        for moment in (Status, Pre):
            if any(isinstance(leaf, moment) for leaf in self._variables):
                for relation in self._relations:
                    assumption &= self._satisfied(relation, moment)
        return assumption

    def _satisfied(self, relation: Relation, moment: type[Status | Pre]) -> Condition:
        """When the relation holds.

        A relation constrains the environment, so it does not limit an input that the chart also emits.
        """
        if relation.kind == "=>":
            cause, consequence = relation.signals
            return (
                self.always if cause in self._emitted else self.fails(moment(cause)) | self.holds(moment(consequence))
            )
        none, at_most_one = self.always, self.always
        for signal in reversed(relation.signals):
            if signal not in self._emitted:
                present = self.holds(moment(signal))
                none, at_most_one = none & ~present, present.ite(none, at_most_one)
        return at_most_one

    def example(self, condition: Condition) -> dict[Status | Pre, bool]:
        """A partial assignment of statuses that makes a satisfiable condition true."""
        cube = condition.pick_cube()
        return {leaf: cube[number] for leaf, number in self._variables.items() if cube[number] is not None}

    def instance(self, condition: Condition, otherwise: bool) -> Condition:
        """A complete assignment that makes a satisfiable condition true, with `otherwise` for each free status."""
        example, combination = self.example(condition), self.always
        for leaf in reversed(self._variables):
            combination &= self.holds(leaf) if example.get(leaf, otherwise) else self.fails(leaf)
        return combination
