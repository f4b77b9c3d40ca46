"""Finds the chart that a program was printed from, even after edits by hand.

The readers are lenient: they guess which names are helpers and pass over their code. What makes the result right is
that the chart is mapped again, and its code compared with the program's. Where the two differ, the next attempt makes
the smallest concession that gets past that place: it reads a supposed helper as the user's own, or a state in a looser
way. Last, the claims of the comments are added, each only if the code stays the same.
"""

from __future__ import annotations

from collections.abc import Callable, Container, Iterator, Sequence
from dataclasses import dataclass, field

from syncharts.translator.chart.elements import Chart
from syncharts.translator.esterel import syntax as s
from syncharts.translator.esterel.inline_text import Verbatim
from syncharts.translator.esterel.parser import parse_modules
from syncharts.translator.esterel.printer import print_expression, print_modules
from syncharts.translator.support.diagnostics import Diagnostic, Source
from syncharts.translator.to_chart.draft import DraftChart, DraftState, states_in
from syncharts.translator.to_chart.draft_data import Data, chart_data
from syncharts.translator.to_chart.recognition.code_comparison import first_difference
from syncharts.translator.to_chart.recognition.control_graph import ControlGraph, Node
from syncharts.translator.to_chart.recognition.drafting import KEYWORDS_RESTORED, Claim, Drafter
from syncharts.translator.to_chart.recognition.foreign_statements import expand_foreign_statements
from syncharts.translator.to_chart.recognition.helper_signals import Usage
from syncharts.translator.to_chart.recognition.item_reader import ItemReader
from syncharts.translator.to_chart.recognition.linking import link
from syncharts.translator.to_chart.recognition.reading import Concessions, Reading
from syncharts.translator.to_chart.recognition.region_reader import read_root
from syncharts.translator.to_chart.recognition.remapping import mapped_like
from syncharts.translator.to_chart.recognition.sketches import (
    Position,
    Sketch,
    UnknownShapeError,
    UnknownStateError,
    position,
)
from syncharts.translator.to_chart.recognition.source_comments import SourceComments
from syncharts.translator.to_chart.structural.control_facts import NoStatesError
from syncharts.translator.to_esterel.mapping import map_chart
from syncharts.translator.to_esterel.naming import Names, restored_keyword

# Resolves and checks a chart that is given as data. The chart is None if there is none, even for finding errors.
Resolve = Callable[[Data], tuple[Chart | None, list[Diagnostic]]]

_START: Position = (0, 0)
_MOST_ATTEMPTS = 400


class _Everything:
    def __contains__(self, _: object) -> bool:
        return True


@dataclass(slots=True)
class _Attempt:
    """`failure` is where the chart does not map to the code, or None."""

    reading: Reading
    failure: Position | None = _START
    chart: DraftChart | None = None
    drafts: dict[Sketch, DraftState] = field(default_factory=dict)
    claims: list[Claim] = field(default_factory=list)


def recognised_chart(modules: Sequence[s.Module], resolve: Resolve) -> DraftChart | None:
    """The chart of the first module, or None if that does not have the shape of one."""
    recogniser = _Recogniser(modules[0], resolve)
    found = recogniser.search()
    if found is None or found.chart is None:
        return None
    chart = found.chart
    if KEYWORDS_RESTORED in found.claims and KEYWORDS_RESTORED not in recogniser.refused:
        # A check against the program needs the program's names.
        found = recogniser.attempt(found.reading.concessions, _Everything())
        if found.chart is None:
            return None
        if not any(state.foreign for state in found.drafts):
            found.chart.respelled = chart
        chart = found.chart
    if _has_only_bodies(found, modules[0], resolve):
        return chart
    try:
        expand_foreign_statements(chart, found.drafts, modules)
    except NoStatesError:
        return None
    return chart


def _has_only_bodies(found: _Attempt, module: s.Module, resolve: Resolve) -> bool:
    """Whether the unknown statements are the bodies of a chart whose text has only lost its comments."""
    held = [state for state in found.drafts if state.foreign]
    if not held or found.chart is None or any(state.is_added or state.body != state.foreign for state in held):
        return False
    chart, _ = resolve(chart_data(found.chart))
    return chart is not None and parse_modules(Source("", print_modules([map_chart(chart)]).text)) == [module]


class _Recogniser:
    def __init__(self, module: s.Module, resolve: Resolve) -> None:
        self._module, self._resolve = module, resolve
        self._usage, self._comments = Usage(module.body), SourceComments(module.location.source)
        constants = [item for group in module.declarations if group.kind == "constant" for item in group.items]
        self._constants = {item.name for item in constants if isinstance(item, s.Declaration) and item.value}
        self._attempts = 0
        self.refused: set[Claim] = set()

    def search(self) -> _Attempt | None:
        whole = self.attempt(Concessions(), ())
        if whole.failure is None:
            return whole
        if whole.claims and (found := self._settled(whole, (), may_loosen=False)):
            return found
        bare = self.attempt(Concessions(), _Everything()) if whole.claims else whole
        found = self._settled(bare, _Everything(), may_loosen=True)
        return found and self._with_claims(found)

    def _settled(self, attempt: _Attempt, refused: Container[Claim], *, may_loosen: bool) -> _Attempt | None:
        """The first attempt without a failure, after one concession for each place that fails."""
        while attempt.failure is not None:
            for concessions, is_progress in self._concessions(attempt, may_loosen=may_loosen):
                if self._attempts > _MOST_ATTEMPTS:
                    return None
                other = self.attempt(concessions, refused)
                if other.failure is None or is_progress(other.failure):
                    attempt = other
                    break
            else:
                return None
        return attempt

    def _concessions(
        self, attempt: _Attempt, *, may_loosen: bool
    ) -> Iterator[tuple[Concessions, Callable[[Position], bool]]]:
        """Each further concession that may help, the smallest first, and which failure after it would be progress."""
        failure, reading = attempt.failure or _START, attempt.reading
        doubted, loose = reading.concessions
        guesses = [names for names, span in reading.guesses if failure == _START or span.start <= failure <= span.end]
        for names in dict.fromkeys(reversed(guesses)):
            if not names <= doubted:
                yield Concessions(doubted | names, loose), lambda place: place > failure
        spans = {span for span in reading.spans if span.start <= failure <= span.end} if may_loosen else set()
        for span in sorted(spans, reverse=True):
            for level in (1, 2):
                if (span.start, level) not in loose:
                    yield Concessions(doubted, loose | {(span.start, level)}), span.excludes
        if may_loosen and not reading.outer_helpers <= doubted:  # a state that uses them cannot be read loosely
            yield Concessions(doubted | reading.outer_helpers, loose), lambda _: True

    def _with_claims(self, attempt: _Attempt) -> _Attempt:
        """Adds the claims of the comments: all at once if they hold, and else half by half."""
        self.refused = set(attempt.claims)
        waiting = [attempt.claims] if attempt.claims else []
        while waiting and self._attempts <= 2 * _MOST_ATTEMPTS:
            claims = waiting.pop()
            other = self.attempt(attempt.reading.concessions, self.refused.difference(claims))
            if other.failure is None:
                attempt, self.refused = other, self.refused.difference(claims)
            elif len(claims) > 1:
                waiting += [claims[len(claims) // 2 :], claims[: len(claims) // 2]]
        return attempt

    def attempt(self, concessions: Concessions, refused: Container[Claim]) -> _Attempt:
        self._attempts += 1
        reading = Reading(self._usage, self._comments, ItemReader(self._comments, self._constants), concessions)
        try:
            root, output_variables = read_root(self._module, reading)
            link(root, reading)
        except UnknownShapeError:
            return _Attempt(reading)
        except UnknownStateError as error:
            return _Attempt(reading, position(error.at))
        drafter = Drafter(self._module, root, reading, refused)
        draft = drafter.draft(output_variables)
        attempt = _Attempt(reading, _START, draft, drafter.drafts, list(drafter.claims))
        chart, errors = self._resolve(chart_data(draft))
        if chart is None:
            return attempt
        sketches = {state: sketch for sketch, state in drafter.drafts.items()}
        states = {sketches[own]: state for own, state in zip(states_in(draft.root), chart.states, strict=True)}
        if errors:
            places = {state.path: position(sketch.at) for sketch, state in states.items()}
            attempt.failure = min(places.get(_path_in(error), _START) for error in errors)
            return attempt
        written = ControlGraph(self._module, drafter.names, reading.stand_ins)
        module = mapped_like(chart, states)
        if drafter.has_typed_interface and _values_in(module) != _values_in(self._module):
            return attempt
        mapped = ControlGraph(module, Verbatim(), {})
        names, pairs = Names(chart), list[tuple[Node, Node]]()
        for sketch, state in states.items():
            for own, other in ((written.catches, mapped.catches), (written.resumes, mapped.resumes)):
                if not sketch.is_added and sketch.label in own and names.label(state) in other and state.region:
                    pairs.append((own[sketch.label], other[names.label(state)]))
        attempt.failure = first_difference([(written.start, mapped.start), *pairs])
        return attempt


def _values_in(module: s.Module) -> list[str]:
    """The constants and first values of the interface, as they are printed."""
    items = [item for group in module.declarations for item in group.items if isinstance(item, s.Declaration)]
    return sorted(f"{restored_keyword(one.name)} {print_expression(one.value)}" for one in items if one.value)


def _path_in(error: Diagnostic) -> str:
    """The state that an error is about, or the source of its transition."""
    return error.location.context.partition(" ")[2].partition(" -> ")[0]
