"""Makes charts of random Esterel programs by the structural rules, and runs each beside its program.

A chart that behaves differently is a finding. One that `check` refuses is counted, since `translate` then falls back to
a coarser one; that none of those passes is a finding too.
"""

import argparse
import random
import sys
import traceback
from collections import Counter
from itertools import count, cycle

from syncharts.translator.support.diagnostics import ModelError
from syncharts.translator.to_chart.synthesis import Grain
from tests.support.shrinking import shrunk
from tests.support.synthesis_comparison import GENERATORS, accepted, assert_same_behaviour, checked_chart


def outcome(program):
    """The grain of the first chart that `check` accepts, or a finding; and what went wrong first."""
    reason = ""
    for grain in Grain:
        try:
            chart = checked_chart(program, grain)
            assert_same_behaviour(program, chart)
        except ModelError as error:
            if grain <= Grain.TESTED_GATES:
                reason = next(one.message for one in error.diagnostics if one.severity == "error")
        except Exception:
            return "findings", traceback.format_exc(limit=-2)[:1000]
        else:
            has_body = grain < Grain.JUMPS_IN_BODIES and any(state.body for state in chart.chart.states)
            return grain.name.lower() + " with a body" * has_body, reason
    return "findings", reason


def main(arguments=None):
    """Prints each finding, made smaller. The exit status is 1 if there was one."""
    parser = argparse.ArgumentParser(prog="python -m tests.campaigns.structured_charts", description=__doc__)
    parser.add_argument("--seed", type=int, default=0, help="the first seed (default: 0)")
    parser.add_argument("--programs", type=int, default=5000, help="how many accepted programs (default: 5000)")
    parser.add_argument("--kinds", nargs="+", choices=GENERATORS, default=list(GENERATORS), help="the generators")
    parser.add_argument("--refusals", action="store_true", help="also print the programs that need a coarser chart")
    options = parser.parse_args(arguments)
    seeds, kinds, totals = count(options.seed), cycle(options.kinds), Counter()
    while totals.total() < options.programs:
        seed, kind = next(seeds), next(kinds)
        text = GENERATORS[kind](random.Random(seed))
        if not (program := accepted(text)):
            continue
        result, _ = outcome(program)
        totals[result] += 1
        if result == "findings" or (options.refusals and not result.startswith(("simplified", "tested"))):
            small = shrunk(text, lambda one, result=result: (less := accepted(one)) and outcome(less)[0] == result)
            print(f"{kind}, seed {seed}, {result}: {outcome(accepted(small))[1]}\n{small}", flush=True)
    print(", ".join(f"{number} {what}" for what, number in totals.most_common()))
    return int(totals["findings"] > 0)


if __name__ == "__main__":
    sys.exit(main())
