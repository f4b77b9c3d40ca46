"""One attempt at recognising a program: read it under some concessions, map the chart again, and compare the code."""

from __future__ import annotations

from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass, field
from enum import IntEnum, auto
from functools import cache

from syncharts.translator.chart.elements import Chart, State
from syncharts.translator.esterel import syntax as s
from syncharts.translator.esterel.inline_text import Verbatim
from syncharts.translator.esterel.printer import print_expression, print_modules
from syncharts.translator.support.diagnostics import Diagnostic
from syncharts.translator.to_chart.draft import DraftChart, DraftState, states_in
from syncharts.translator.to_chart.draft_data import Resolve, chart_data
from syncharts.translator.to_chart.property_drafts import has_properties, properties_of_runs
from syncharts.translator.to_chart.recognition.code_comparison import first_difference
from syncharts.translator.to_chart.recognition.control_graph import ControlGraph
from syncharts.translator.to_chart.recognition.drafting import Claim, Drafter
from syncharts.translator.to_chart.recognition.helper_signals import Usage
from syncharts.translator.to_chart.recognition.item_reader import ItemReader
from syncharts.translator.to_chart.recognition.linking import link
from syncharts.translator.to_chart.recognition.reading_state import Concessions, Reading
from syncharts.translator.to_chart.recognition.region_reader import read_root
from syncharts.translator.to_chart.recognition.remapping import outer_helpers, plan_like
from syncharts.translator.to_chart.recognition.sketches import (
    START,
    Position,
    Sketch,
    UnknownShapeError,
    UnknownStateError,
    position,
    runs_module,
)
from syncharts.translator.to_chart.recognition.source_comments import SourceComments
from syncharts.translator.to_esterel.mapping import map_chart
from syncharts.translator.to_esterel.naming import restored_keyword


class AttemptStage(IntEnum):
    """How far an attempt came."""

    UNREAD = auto()
    INVALID = auto()  # the chart has errors
    DIFFERENT = auto()  # it maps to other code
    SAME = auto()


@dataclass(slots=True)
class Attempt:
    """`failures` has the places to blame, the likeliest first.

    `misfit` counts the effects and tests that only the text has, or only the chart's code. For the same code, those lie
    where no run leads.
    """

    reading: Reading
    stage: AttemptStage = AttemptStage.UNREAD
    failures: list[Position] = field(default_factory=lambda: [START])
    chart: DraftChart | None = None
    drafts: dict[Sketch, DraftState] = field(default_factory=dict)
    claims: list[Claim] = field(default_factory=list)
    misfit: int = 0


class Attempts:
    """Makes the attempts for the first of the modules, and counts them."""

    def __init__(self, modules: Sequence[s.Module], resolve: Resolve, has_file: Callable[[str], bool]) -> None:
        module, self._resolve, self._has_file = modules[0], resolve, cache(has_file)
        self._module, self._others = module, print_modules(modules[1:]).text.strip()
        self._usage, self._comments = Usage(module), SourceComments(module.location.source)
        constants = [item for group in module.declarations if group.kind == "constant" for item in group.items]
        self._constants = {item.name for item in constants if isinstance(item, s.Declaration) and item.value}
        self.count = 0

    def make(self, concessions: Concessions, refused: Container[Claim]) -> Attempt:
        self.count += 1
        reader = ItemReader(self._comments, self._constants)
        reading = Reading(self._usage, self._comments, reader, concessions, self._has_file)
        try:
            root, output_variables = read_root(self._module, reading)
            link(root, reading)
        except UnknownShapeError:
            return Attempt(reading)
        except UnknownStateError as error:
            return Attempt(reading, failures=[position(error.at)])
        drafter = Drafter(self._module, root, reading, refused)
        draft = drafter.draft(output_variables)
        draft.modules = self._others * any(map(runs_module, drafter.drafts))
        attempt = Attempt(reading, AttemptStage.INVALID, [START], draft, drafter.drafts, list(drafter.claims))
        chart, errors = self._resolve(chart_data(draft))
        if chart is None:
            return attempt
        sketches = {state: sketch for sketch, state in drafter.drafts.items()}
        has_runs = any(sketch.run for sketch in drafter.drafts)
        resolved = [state for state in chart.states if not (has_runs and state.is_in_run)]
        states = {sketches[own]: state for own, state in zip(states_in(draft.root), resolved, strict=True)}
        if errors:
            places = {state.path: position(sketch.at) for sketch, state in states.items() if state.region}
            attempt.failures = [min(places.get(_path_in(error), START) for error in errors)]
        elif has_properties(self._module, properties_of_runs(chart)):
            self._compare(attempt, chart, states, drafter)
        return attempt

    def _compare(self, attempt: Attempt, chart: Chart, states: dict[Sketch, State], drafter: Drafter) -> None:
        reading, plan = attempt.reading, plan_like(chart, states)
        module = map_chart(chart, plan)
        if drafter.has_typed_interface and _values_in(module) != _values_in(self._module):
            return
        if len(plan.activity.around_chart(chart.root)) < len(reading.reader.activities):
            return  # one of these signals serves no state
        written = ControlGraph(self._module, drafter.names, reading.stand_ins, reading.unscoped)
        mapped = ControlGraph(
            module,
            Verbatim(),
            {},
            outer_helpers(states.values(), chart, plan) | reading.unscoped - reading.outer_helpers,
        )
        pairs = [(written.start, mapped.start)]
        for sketch, state in states.items():
            label, name = sketch.label, plan.names.label(state)
            rests = label in reading.labels and reading.labels[label].state is sketch
            places = [(written.catches, mapped.catches)] * (reading.catches.get(label) is sketch)
            for own, other in places + [(written.resumes, mapped.resumes)] * rests:
                if not sketch.is_added and label in own and name in other:
                    pairs.append((own[label], other[name]))
        attempt.failures = first_difference(pairs)
        attempt.stage = AttemptStage.DIFFERENT if attempt.failures else AttemptStage.SAME
        attempt.misfit = (written.steps - mapped.steps).total() + (mapped.steps - written.steps).total()


def _values_in(module: s.Module) -> list[str]:
    """The constants and first values of the interface, as they are printed."""
    items = [item for group in module.declarations for item in group.items if isinstance(item, s.Declaration)]
    return sorted(f"{restored_keyword(one.name)} {print_expression(one.value)}" for one in items if one.value)


def _path_in(error: Diagnostic) -> str:
    """The state that an error is about, or the source of its transition."""
    return error.location.context.partition(" ")[2].partition(" -> ")[0]
