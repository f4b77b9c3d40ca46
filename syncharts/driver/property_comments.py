"""A chart's assertions and assumptions in its Esterel^sp: comments after the modules, and the way back from them.

    % assert never "gas and water < 20"
    % assume always "flame => pre(gas)" in "Heating/Burn" because "The description."

They name states, which Esterel lacks, and have no effect on a run. So they stand apart from the code, and the mapping
and its recognition know nothing of them: they are put back into whatever chart the text gives, by the paths of their
states. Each text is a JSON string. One of a chart that is run has `of` for `in`, and stays out, since its names differ.
"""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

from syncharts.driver.loading import Loaded, load_model
from syncharts.formats.format_table import write_document
from syncharts.translator.support.diagnostics import Location, ModelError, Source

if TYPE_CHECKING:
    from syncharts.translator.chart.elements import State

_TEXT = r'"(?:[^"\\\n]|\\["\\/bfnrt]|\\u[0-9A-Fa-f]{4})*"'
_COMMENT = re.compile(
    rf"^[ \t]*% (assert always|assert never|assume always) ({_TEXT})"
    rf"(?: (in|of) ({_TEXT}))?(?: because ({_TEXT}))?[ \t]*$",
    re.MULTILINE,
)


class PropertyComment(NamedTuple):
    """One comment as it is read. `path` is empty for the chart itself."""

    keywords: str
    text: str
    path: str
    is_of_a_run: bool
    description: str
    location: Location


def property_comments(loaded: Loaded) -> str:
    """The text to follow the model's modules. It is empty unless that is a chart with properties."""
    lines = []
    for checked in loaded.chart.properties if loaded.chart else ():
        owner, line = checked.owner, f"% {checked.keywords} {_quoted(checked.typed)}"
        if owner and owner.region:
            is_of_a_run = any(state.region and state.region.is_run for state in owner.outwards())
            line += f" {'of' if is_of_a_run else 'in'} {_quoted(owner.path)}"
        lines.append(line + (f" because {_quoted(checked.description)}" if checked.description else ""))
    return "\n".join(["", *lines, ""]) if lines else ""


def _quoted(text: str) -> str:
    written = json.dumps(text, ensure_ascii=False)
    return "".join(character if character.isprintable() else json.dumps(character)[1:-1] for character in written)


def read_property_comments(source: Source) -> Iterator[PropertyComment]:
    for found in _COMMENT.finditer(source.text):
        text, path, description = (json.loads(part, strict=False) if part else "" for part in found.group(2, 4, 5))
        at = Location(source, source.text.count("\n", 0, found.start()) + 1)
        yield PropertyComment(found[1], text, path, found[3] == "of", description, at)


def with_properties(chart: Loaded, program: Loaded) -> tuple[Loaded, list[tuple[Location, str]]]:
    """The chart with the properties in the program's comments, and a note for each that does not fit it."""
    comments = list(read_property_comments(program.interface.location.source))
    if not comments:
        return chart, []
    if not isinstance(restored := _with_all(chart, comments), str):
        return restored, []
    faults = {one: fault for one in comments if isinstance(fault := _with_all(chart, [one]), str)}
    restored = _with_all(chart, [one for one in comments if one not in faults])
    assert not isinstance(restored, str)
    return restored, [(one.location, f"this property is left out: {fault}") for one, fault in faults.items()]


def _with_all(chart: Loaded, comments: list[PropertyComment]) -> Loaded | str:
    """The chart with these properties, or why there is none."""
    assert chart.document and chart.chart
    data = json.loads(write_document(chart.document, "json"))
    states = {state.path if state.region else "": state for state in chart.chart.states}
    for comment in comments:
        if comment.is_of_a_run:
            return "it belongs to a chart that was run, and uses the names of that"
        if comment.path not in states:
            return f"the chart has no state '{comment.path}'"
        noun, quantifier = comment.keywords.split()
        written = {quantifier: comment.text, "description": comment.description}
        _element(data, states[comment.path]).setdefault(f"{noun}s", []).append(written)
    try:
        return load_model(data)
    except ModelError as error:
        return next(found.message for found in error.diagnostics if found.severity == "error")


def _element(data: dict[str, Any], state: State) -> dict[str, Any]:
    """The state's object in the JSON form of its chart."""
    for inner in [*state.outwards()][-2::-1]:
        assert inner.region
        region = data["regions"][inner.region.parent.regions.index(inner.region)] if "regions" in data else data
        data = region["states"][inner.region.states.index(inner)]
    return data
