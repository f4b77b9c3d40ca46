"""Single edits of random charts, for each of which `diff` must report just that change, and its opposite backwards.

python -m tests.campaigns.edits --seeds 1000
"""

import argparse
import json
import random
import sys
from collections import Counter

from syncharts.comparison.change_wording import change_text
from syncharts.comparison.changes import changes_between, compare_charts
from tests.support.chart_edits import EDITS, edited, loaded_or_none, with_own_names
from tests.support.random_charts import random_chart
from tests.support.random_machines import random_machine

OPPOSITES = {"added": "removed", "removed": "added"}


def chart_of(seed):
    """A valid chart's data, or None. In half of them, states of different regions share names."""
    rng = random.Random(seed)
    size = rng.choice([6, 12, 24])
    data = random_machine(rng, size=size, bodies=True) if seed % 3 else random_chart(rng, data=True, size=size)
    if not loaded_or_none(data):
        return None
    return with_own_names(data) if seed % 2 else data


def faults_of(seed, tried):
    """What is reported wrongly for the edits of one chart. `tried` counts the edits by name."""
    if (data := chart_of(seed)) is None:
        return
    old = loaded_or_none(data)
    yield from _faults_after_many_edits(seed, data, old)
    for name, (kind, element), _, new in edited(random.Random(seed), data):
        tried[name] += 1
        for first, second, expected in ((old, new, kind), (new, old, OPPOSITES.get(kind, kind))):
            changes = changes_between(first, second)
            if [(change.kind, change.part.element) for change in changes] != [(expected, element)]:
                yield f"seed {seed}, {name}: expected {expected} {element}, got {changes}"


def _faults_after_many_edits(seed, data, old):
    """No list is expected here. But each part without a partner must be accounted for, and each change have words."""
    rng, new = random.Random(seed), old
    for number, edit in enumerate(rng.sample(EDITS, 5)):
        for _, _, changed, loaded in edited(rng, data, [edit]):
            data = json.loads(json.dumps(changed).replace("Fresh", f"F{number}").replace("Renamed", f"N{number}"))
            new = loaded
    changes, partner = compare_charts(old, new)
    named = {part for change in changes for part in (change.old, change.new, *change.incoming)}
    for part in (child for parent in partner for child in parent.children if child not in partner):
        missed = [one for one in (part.children if part.is_implicit else [part]) if one not in partner]
        if not named.issuperset(missed):
            yield f"seed {seed}: no change tells of {part.element} {part.path}"
    if (new is not old and not changes) or not all(map(change_text, changes)):
        yield f"seed {seed}: many edits give {changes}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--seeds", type=int, default=1000)
    arguments = parser.parse_args()
    tried, count = Counter(), 0
    for seed in range(arguments.first, arguments.first + arguments.seeds):
        for fault in faults_of(seed, tried):
            count += 1
            print(fault, flush=True)
    print(f"{tried.total()} edits, {count} faults: {dict(tried)}")
    sys.exit(bool(count))


if __name__ == "__main__":
    main()
