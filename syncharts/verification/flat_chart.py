"""Turns a model without data into a flat chart: its minimal Mealy automaton, written as a chart document."""

from __future__ import annotations

from typing import Any

from syncharts.driver.loading import Loaded, load_model
from syncharts.translator.checking.symbolic.effort import Effort
from syncharts.translator.circuit.circuit_builder import build_circuit
from syncharts.translator.data.durations import duration_text
from syncharts.translator.data.expressions import TRUE
from syncharts.translator.data.objects import Interface, Signal
from syncharts.translator.esterel.printer import print_expression
from syncharts.translator.esterel.spelling import spell_event
from syncharts.translator.support.diagnostics import BudgetExceededError, ModelError
from syncharts.translator.to_chart.minimal_automaton import TERMINATED, Automaton, FlatReaction, minimal_automaton

_FINAL = "Terminated"


def flat_chart(loaded: Loaded, effort: Effort | None = None) -> Loaded:
    """The flat chart, loaded like any other model.

    Raises ModelError if the model has data or the chart is past the limits, or BudgetExceededError.
    """
    effort = effort or Effort()
    compilation = loaded.compilation()
    compilation.check(*effort)
    automaton = minimal_automaton(build_circuit(compilation.graph(), "binary"), effort)
    return load_model(_chart(loaded.interface, automaton))


def flat_chart_if_any(loaded: Loaded, effort: Effort | None = None) -> Loaded | None:
    """None if the model has data, or its flat chart is too large. Raises ModelError if the model is not causal.

    Running out of a budget that the user has set raises BudgetExceededError, since that says little about the model.
    """
    loaded.compilation().check(*(effort or Effort()))
    try:
        return flat_chart(loaded, effort)
    except BudgetExceededError:
        if effort and effort.budget:
            raise
        return None
    except ModelError:
        return None


def _chart(interface: Interface, automaton: Automaton) -> dict[str, Any]:
    """The automaton in the JSON form of a chart.

    A state reacts from the instant after the one that chose it. Only the first may have to react at once.
    """
    delayed = automaton.opening is not None
    states: list[dict[str, Any]] = [
        {
            "name": _state_name(index),
            "during": [{**_label(reaction), "immediate": not delayed} for reaction in state.during],
            "transitions": [
                {"to": _state_name(target), "timing": _timing(target, delayed), **_label(reaction)}
                for target, reaction in state.transitions.items()
            ],
        }
        for index, state in enumerate(automaton.states)
    ]
    if not states or any(TERMINATED in state.transitions for state in automaton.states):
        states.append({"name": _FINAL, "final": True})
    states[0]["initial"] = True
    return {
        "name": interface.name,
        "description": interface.description,
        **({"period": duration_text(interface.period)} if interface.period else {}),
        "inputs": [_port(signal) for signal in interface.inputs],
        "outputs": [_port(signal) for signal in interface.outputs],
        "relations": [str(relation) for relation in interface.relations],
        "entry": [_label(reaction) for reaction in automaton.opening or ()],
        "states": states,
    }


def _state_name(index: int) -> str:
    return _FINAL if index == TERMINATED else f"S{index}"


def _timing(target: int, delayed: bool) -> str:
    return "delayed" if delayed else "instantaneous" if target == TERMINATED else "non-instantaneous"


def _port(signal: Signal) -> dict[str, str]:
    return {"name": signal.name, "description": signal.description}


def _label(reaction: FlatReaction) -> dict[str, str]:
    trigger = print_expression(spell_event(reaction.trigger, lambda signal: signal.name))
    effect = ", ".join(signal.name for signal in reaction.outputs)
    return {"trigger": "" if reaction.trigger == TRUE else trigger, "effect": effect}
