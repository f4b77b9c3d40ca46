"""Compares the C of `--optimize size` with the reference, on the models of all generators that need no host.

Each runs with both APIs under the undefined-behaviour sanitizer, and must draw no warning as C or as C++. The
strategies take turns. So that every candidate is tried and not just the smallest, most batches choose among them at
random, and pack all that can be packed.
"""

import argparse
import random
import sys
import tempfile
from contextlib import ExitStack, contextmanager
from pathlib import Path
from unittest.mock import patch

import syncharts
from syncharts.translator.backends.targets import APIS
from syncharts.translator.sequential.compaction import smallest_code, state_packing
from tests.support import cyclic_models
from tests.support.c_programs import Case, assert_as_simulated
from tests.support.dense_charts import dense_chart
from tests.support.exploration import random_trace
from tests.support.like_threads import like_threads_program
from tests.support.machine_comparison import accepted_machine
from tests.support.random_charts import random_chart
from tests.support.random_programs import random_program
from tests.support.software_engines import random_calculator

_GENERATORS = [
    lambda rng, _: syncharts.loads(random_program(rng, size=rng.choice([10, 20, 30]), cyclic=rng.random() < 0.2)),
    lambda rng, _: syncharts.build(random_chart(rng, size=rng.choice([5, 10]), data=True, bodies=rng.random() < 0.4)),
    lambda rng, folder: accepted_machine(rng.randrange(10**6), folder),
    lambda rng, _: syncharts.loads(random_program(rng, size=rng.choice([10, 20]), sized=True, reals=True)),
    lambda rng, _: syncharts.build(dense_chart(rng, depth=2)),
    lambda rng, _: syncharts.loads(random_program(rng, size=rng.choice([16, 30]), data=True)),
    lambda rng, _: syncharts.loads(cyclic_models.crossing_program(rng, data=rng.random() < 0.5)),
    lambda rng, _: syncharts.build(random_chart(rng, size=rng.choice([8, 14]), cyclic=rng.random() < 0.2)),
    lambda rng, _: syncharts.loads(cyclic_models.jumping_program(rng, data=rng.random() < 0.5)),
    lambda rng, _: random_calculator(rng.randrange(10**6), outputs=4)[0],
    lambda rng, _: syncharts.loads(like_threads_program(rng)),
]
_STRATEGIES = ("auto", "flow", "circuit", "auto", "automaton")
# The automaton of a larger model takes long to make, or is refused.
_AUTOMATON_TEXT = 2_500
_BATCH = 11


def cases_for(seeds, folder):
    for seed in seeds:
        rng = random.Random(seed)
        try:
            if not (model := _GENERATORS[seed % len(_GENERATORS)](rng, folder)):
                continue
            model.check()
        except syncharts.ModelError:
            continue
        trace = random_trace(model._loaded.interface, rng, 60, density=rng.choice([0.2, 0.4]))
        strategy = _STRATEGIES[seed % len(_STRATEGIES)]
        if strategy == "automaton" and (len(model.translate()) > _AUTOMATON_TEXT or len(model.inputs) > 8):
            strategy = "auto"
        yield from (Case(model, trace, api, strategy, about=f"seed {seed}", optimize="size") for api in APIS)


@contextmanager
def any_candidate(seed):
    rng = random.Random(seed)
    with ExitStack() as stack:
        stack.enter_context(patch.object(smallest_code, "total_bytes", lambda _: rng.random()))
        stack.enter_context(patch.object(state_packing, "_DEAREST_BYTE", 10**6))
        stack.enter_context(patch.object(state_packing, "flash_bytes", lambda _: 10**9))
        yield


def compare(folder, seeds, *, forced):
    """Returns how many models were accepted."""
    cases = list(cases_for(seeds, folder))
    with any_candidate(seeds[0]) if forced else ExitStack():
        assert_as_simulated(folder, cases)
    return len(cases) // len(APIS)


def main(arguments=None):
    """Prints each batch of seeds that has a finding. The exit status is 1 if there was one."""
    parser = argparse.ArgumentParser(prog="python -m tests.campaigns.small_code", description=__doc__)
    parser.add_argument("--seed", type=int, default=0, help="the first seed (default: 0)")
    parser.add_argument("--seeds", type=int, default=1100, help="how many seeds (default: 1100)")
    options = parser.parse_args(arguments)
    seeds, models, findings = range(options.seed, options.seed + options.seeds), 0, 0
    for start in range(0, len(seeds), _BATCH):
        batch = seeds[start : start + _BATCH]
        with tempfile.TemporaryDirectory() as folder:
            try:
                models += compare(Path(folder), batch, forced=batch[0] // _BATCH % 3 > 0)
            except AssertionError as error:
                findings += 1
                print(f"seeds {batch[0]} to {batch[-1]}: {str(error)[:1500]}\n", flush=True)
    print(f"{models} models, {findings} findings")
    return int(findings > 0)


if __name__ == "__main__":
    sys.exit(main())
