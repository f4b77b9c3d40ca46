"""Where the locals of a statement are declared, and what counts the delays that a chart's `count` cannot."""

from __future__ import annotations

from collections import Counter

from syncharts.translator.data.data_types import INTEGER
from syncharts.translator.data.expressions import Literal
from syncharts.translator.data.objects import Interface
from syncharts.translator.esterel import syntax as s
from syncharts.translator.esterel.declarations import declare_interface
from syncharts.translator.esterel.name_spaces import Compiling, NameSpace
from syncharts.translator.esterel.type_checking import data_expression
from syncharts.translator.support.diagnostics import Report
from syncharts.translator.to_chart.structural.expression_trees import Effect
from syncharts.translator.to_chart.structural.module_linking import Linker
from syncharts.translator.to_chart.structural.state_graph import GraphAction, StateVertex


class Locals:
    """Declares locals in states. `delayed` has the helper of each signal that `emit next` names."""

    def __init__(self, linker: Linker) -> None:
        self.delayed: dict[str, str] = {}
        self._linker = linker
        self._constants = NameSpace(compiling=Compiling())
        self.declare_constants(linker.head)

    def declare_constants(self, declarations: list[s.Declarations]) -> None:
        declare_interface(declarations, Interface(""), self._constants, Report())

    def known_count(self, count: s.Expression) -> int | None:
        """The value of a count, unless that is known only as the program runs, or to the host."""
        if not self._linker.is_constant(count):
            return None
        value = data_expression(count, self._constants, Report(), INTEGER)
        return int(value.value) if isinstance(value, Literal) else None

    def counter(self, count: s.Expression, *, shared: bool = False) -> s.Declaration:
        return s.Declaration(self._linker.names.fresh("count"), INTEGER, count, shared=shared)

    def declare(self, kind: str, items: list[s.Declaration], state: StateVertex) -> None:
        """Makes them anew at each start of the state."""
        if kind == "var":
            if effects := self._declare_variables(items, state, is_new=True):
                state.entry.append(GraphAction(effects))
            return
        state.signals += items
        for item in items:
            self.relay(item, state)

    def relay(self, signal: s.Declaration, state: StateVertex) -> None:
        """Has the state emit the signal one instant after each `emit next`, if there are any."""
        if early := self.delayed.get(signal.name):
            state.signals.append(s.Declaration(early, signal.type, combine=signal.combine))
            emission = s.Emit(signal.name, s.Probe("pre?", early) if signal.type else None)
            state.during.append(GraphAction([emission], s.Probe("pre", early), immediate=False))

    def can_hoist(self, kind: str, items: list[s.Declaration], names: Counter[str], *, runs_once: bool) -> bool:
        """Whether they can be declared in the state around, in which `names` counts the declarations.

        A scope that `runs_once` starts at most once for each start of that state.
        """
        if any(names[item.name] > 1 or item.name in self.delayed for item in items):
            return False
        return runs_once or (kind == "var" and all(item.value or self._linker.zero(item.type or "") for item in items))

    def hoist(self, kind: str, items: list[s.Declaration], state: StateVertex, *, runs_once: bool) -> list[Effect]:
        """Declares them in the state around, and gives the assignments with which their scope starts."""
        if kind == "var":
            return self._declare_variables(items, state, is_new=runs_once)
        state.signals += items
        return []

    def _declare_variables(self, items: list[s.Declaration], state: StateVertex, *, is_new: bool) -> list[Effect]:
        effects: list[Effect] = []
        for item in items:
            is_set = is_new and (item.value is None or self._linker.is_constant(item.value))
            state.variables.append(
                s.Declaration(item.name, item.type, item.value if is_set else None, shared=item.shared)
            )
            if not is_set and (value := item.value or self._linker.zero(item.type or "")):
                effects.append(s.Assign(item.name, value))
        return effects
