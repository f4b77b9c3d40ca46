"""Gives a draft the properties of its program. It undoes to_esterel/module_properties.py.

Labels and renamed locals become the chart's names. A comment's spelling is taken only if it resolves to the same.
"""

from __future__ import annotations

import re
from typing import NamedTuple

from syncharts.translator.chart.elements import Chart
from syncharts.translator.esterel import syntax as s
from syncharts.translator.esterel.inline_text import Phrases, Spellings, Verbatim
from syncharts.translator.esterel.lexer import EXPRESSION_KEYWORDS
from syncharts.translator.support.diagnostics import Diagnostic, Location
from syncharts.translator.to_chart.draft import DraftChart, DraftProperty, DraftState, states_in
from syncharts.translator.to_chart.draft_data import Resolve, chart_data, state_paths
from syncharts.translator.to_chart.recognition.source_comments import SourceComments
from syncharts.translator.to_esterel.module_properties import Assertions
from syncharts.translator.to_esterel.naming import Names

# A name or a quoted text, and the further steps of a path. A function's name or an enum's is none.
_PATH = re.compile(r'(?<![\w.])("(?:[^"]|"")*"|[^\W\d]\w*+(?!\s*[(.]))((?:/[^\W\d]\w*)*)')


class _Candidate(NamedTuple):
    owner: DraftState
    draft: DraftProperty


def add_properties(chart: DraftChart, module: s.Module, resolve: Resolve) -> list[Diagnostic]:
    """Adds those that fit the chart, and returns an error for each of the others."""
    if not module.properties:
        return []
    placer, comments = _Placer(chart, resolve), SourceComments(module.location.source)
    brought, errors = placer.brought_along(), list[Diagnostic]()
    found: list[tuple[Location, list[_Candidate]]] = []
    for assertion in module.properties:
        if (text := _code_of(assertion)) in brought:
            brought.remove(text)
            continue
        try:
            owner = placer.owner(assertion.owner)
            texts = [placer.in_chart_names(Phrases(Verbatim()).words(assertion), owner)]
        except LookupError as error:
            errors.append(Diagnostic("error", assertion.location, str(error)))
            continue
        said = comments.above(assertion.location)
        texts += [one.value for one in said if one.head == "property"][:1]
        description = said[-1].description if said else ""
        drafts = [DraftProperty(assertion.keyword, assertion.quantifier, text, description) for text in texts]
        found.append((assertion.location, [_Candidate(owner, draft) for draft in drafts]))
    meanings = iter(placer.meanings([candidate for _, candidates in found for candidate in candidates]))
    for at, candidates in found:
        own, *told = [next(meanings) for _ in candidates]
        if isinstance(own, Diagnostic):
            errors.append(Diagnostic("error", at, own.message, own.hint))
        else:
            owner, draft = candidates[told == [own]]
            owner.properties.append(draft)
    return sorted(errors, key=lambda error: error.location.line)


def properties_of_runs(chart: Chart) -> list[str]:
    """The code of the properties that the charts which it runs bring along."""
    syntax = Assertions(chart, Names(chart)).syntax if chart.properties else {}
    return [_code_of(written) for checked, written in syntax.items() if checked.owner and checked.owner.is_in_run]


def has_properties(module: s.Module, wanted: list[str]) -> bool:
    return set(wanted) <= set(map(_code_of, module.properties))


def _code_of(assertion: s.Assertion) -> str:
    """The text without its layout."""
    return " ".join(re.findall(r'"[^"]*"|\w+|\S', Phrases(Spellings(v5=False)).assertion(assertion)))


class _Placer:
    def __init__(self, chart: DraftChart, resolve: Resolve) -> None:
        self._chart, self._resolve, self._path = chart, resolve, state_paths(chart.root)
        self._states = states = list(states_in(chart.root))
        self._labels: dict[str, DraftState | None] = {state.name: state for state in states[:0:-1]} | chart.labels
        declared = [*chart.constants, *chart.inputs, *chart.sensors, *chart.outputs]
        declared += [one for state in states for one in (*state.signals, *state.variables)]
        self._data = {one.name for one in declared}

    def brought_along(self) -> list[str]:
        chart = self._resolve(chart_data(self._chart))[0] if any(state.run for state in self._states) else None
        return properties_of_runs(chart) if chart else []

    def owner(self, label: str) -> DraftState:
        """Raises LookupError if no one state has the label."""
        if label and label not in self._labels:
            raise LookupError(f"no state of this program's chart has the label '{label}'")
        state = self._labels[label] if label else self._chart.root
        if state is None:
            raise LookupError(f"after an edit, '{label}' is no longer one state")
        return state

    def in_chart_names(self, text: str, owner: DraftState) -> str:
        def converted(found: re.Match[str]) -> str:
            first, steps = found[1].strip('"'), found[2].split("/")[1:]
            is_data = found[1] in self._data or found[1] in self._chart.renamed
            if is_data or first not in self._labels or first in EXPRESSION_KEYWORDS:
                return "/".join(self._datum(name, owner) for name in [found[1], *steps])  # it may be a quotient
            while steps and steps[0] in self._labels and (steps[1:] or steps[0] not in self._data):
                first = steps.pop(0)
            path = self._path(self.owner(first))
            names = [self._chart.renamed.get(name, (owner, name))[1] for name in steps]
            return "/".join([found[1] if path == found[1].strip('"') else _quoted(path), *names])

        return _PATH.sub(converted, text)

    def _datum(self, name: str, owner: DraftState) -> str:
        state, own = self._chart.renamed.get(name, (self._chart.root, name))
        return own if state is self._chart.root or owner in states_in(state) else f"{_quoted(self._path(state))}/{own}"

    def meanings(self, candidates: list[_Candidate]) -> list[str | Diagnostic]:
        """What each comes to in the chart, or its first error. They are resolved all at once, or else half by half."""
        if not candidates:
            return []
        for place, (owner, draft) in enumerate(candidates):
            owner.properties.append(DraftProperty(draft.keyword, draft.quantifier, draft.text, str(place)))
        chart, errors = self._resolve(chart_data(self._chart))
        for owner, _ in candidates:
            owner.properties.clear()
        if chart and not errors:
            syntax = Assertions(chart, Names(chart)).syntax
            codes = {one.description: _code_of(syntax[one]) for one in syntax if one.owner and not one.owner.is_in_run}
            return [codes[str(place)] for place in range(len(candidates))]
        middle = len(candidates) // 2
        return self.meanings(candidates[:middle]) + self.meanings(candidates[middle:]) if middle else [errors[0]]


def _quoted(path: str) -> str:
    return '"' + path.replace('"', '""') + '"'
