"""Compares the software engines and targets with the reference on random models with sized data.

The C of both APIs runs under the undefined-behaviour sanitizer, and must draw no warning as C or as C++.
"""

import argparse
import random
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import syncharts
from syncharts.translator.backends.targets import STRATEGIES
from tests.support.random_programs import random_inputs, random_program
from tests.support.software_engines import assert_software_agrees, random_calculator

_BATCH = 8


def cases_for(seeds):
    """For each seed a model that is dense in expressions, and a program with random control unless that is refused."""
    for seed in seeds:
        yield random_calculator(seed)
        rng = random.Random(seed)
        with suppress(syncharts.ModelError):
            model = syncharts.loads(random_program(rng, size=rng.choice([10, 20]), sized=True, reals=seed % 2 == 0))
            model.check()
            yield model, random_inputs(rng, 20, sized=True)


def main(arguments=None):
    """Prints each batch of seeds that has a finding. The exit status is 1 if there was one."""
    parser = argparse.ArgumentParser(prog="python -m tests.campaigns.software_targets", description=__doc__)
    parser.add_argument("--seed", type=int, default=0, help="the first seed (default: 0)")
    parser.add_argument("--seeds", type=int, default=200, help="how many seeds (default: 200)")
    options = parser.parse_args(arguments)
    seeds, models, findings = range(options.seed, options.seed + options.seeds), 0, 0
    for number, start in enumerate(range(0, len(seeds), _BATCH)):
        batch, strategy = seeds[start : start + _BATCH], STRATEGIES[number % len(STRATEGIES)]
        cases = list(cases_for(batch))
        models += len(cases)
        with tempfile.TemporaryDirectory() as folder:
            try:
                assert_software_agrees(Path(folder), cases, [strategy])
            except AssertionError as error:
                findings += 1
                print(f"seeds {batch[0]} to {batch[-1]}, strategy {strategy}: {error}\n", flush=True)
    print(f"{models} models, {findings} findings")
    return int(findings > 0)


if __name__ == "__main__":
    sys.exit(main())
