"""Resolving the assertions and assumptions of a chart, once all of its states have their declarations."""

from __future__ import annotations

from collections.abc import Sequence

from syncharts.document.models import AssertElement, AssumeElement, Container
from syncharts.resolve.property_names import Vocabulary
from syncharts.resolve.property_typing import resolve_property
from syncharts.resolve.state_paths import StatePaths
from syncharts.translator.chart.elements import PropertyKind, State
from syncharts.translator.data.objects import Interface
from syncharts.translator.esterel.name_spaces import NameSpace
from syncharts.translator.support.diagnostics import Report


def resolve_assertions(
    owners: Sequence[tuple[State, Container, NameSpace]], paths: StatePaths, interface: Interface, report: Report
) -> None:
    """Fills the `properties` of each state, given with its element and the scope of its inside."""
    vocabulary = Vocabulary(interface, paths.states, paths, in_chart=True)
    outer = list(paths.root.outwards())[1:]  # a chart that is run reaches their signals through `bind`
    for state in [paths.root, *paths.states]:
        vocabulary.add_state(state)
    for state in outer:
        vocabulary.add_state(state, is_nameable=False)
    for state, element, env in owners:
        written: list[AssertElement | AssumeElement] = [*element.assumes, *element.asserts]
        for one in written:
            key = "never" if isinstance(one, AssertElement) and one.never else "always"
            kind: PropertyKind = "assume" if isinstance(one, AssumeElement) else "never" if key == "never" else "always"
            if state.final or state.conditional:
                message = (
                    f"the {'final' if state.final else 'conditional'} state '{state.path}' has no inside to speak of"
                )
                report.error(
                    one.place.start(), message, f'move the property outward, as in always="{state.name} => ..."'
                )
            elif isinstance(one, AssertElement) and bool(one.always) == bool(one.never):
                report.error(one.place.start(), "an assertion needs exactly one of 'always' and 'never'")
            else:
                text, at = getattr(one, key), one.place.of_value(key, state.location.context)
                places = None if one.place.is_verbatim(key, text) else one.place.of_characters(key, text, at.context)
                if found := resolve_property(kind, text, places or at, vocabulary, env, report, state):
                    found.description = one.description
                    state.properties.append(found)
