"""All that `diff` finds between two models. An Esterel program is compared by its structured chart."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from typing import NamedTuple

from syncharts.comparison.behaviour import behaviour_of
from syncharts.comparison.changes import Change, compare_charts
from syncharts.comparison.outline_parts import Part
from syncharts.driver.loading import Loaded
from syncharts.translator.checking.symbolic.effort import Effort
from syncharts.translator.data.engine_protocol import Host
from syncharts.verification.structured_chart import structured_chart
from syncharts.verification.verdict import Verdict


class Difference(NamedTuple):
    """The charts that were compared, their changes, and the verdict on behaviour, whose trace is a run of `traced`."""

    old: Loaded | None
    new: Loaded | None
    changes: list[Change]
    partner: Mapping[Part, Part]
    behaviour: Verdict
    traced: Loaded


def difference_of(old: Loaded | None, new: Loaded | None, effort: Effort, host: Host | None) -> Difference:
    """One of the two may be None, for a file that is added or deleted. Raises ModelError if a program has no chart."""
    before, after = (
        model if not model or model.chart else structured_chart(model, effort).loaded for model in (old, new)
    )
    # In a program a description is a comment, and comments are no change.
    descriptions = before is old and after is new
    changes, partner = compare_charts(before, after, _invented_names(old, new), descriptions=descriptions)
    return Difference(before, after, changes, partner, *behaviour_of(old, new, changes, effort, host))


def _invented_names(old: Loaded | None, new: Loaded | None) -> Callable[[str], bool]:
    """Between two programs, a state's name is invented if neither text has it, as `WaitA` for `await A`."""
    if not old or not new or old.chart or new.chart:
        return lambda _: False
    sources = dict.fromkeys(module.location.source for model in (old, new) for module in model.modules)
    words = {word for source in sources for word in re.findall(r"\w+", source.text)}
    return lambda name: name.isidentifier() and name not in words
