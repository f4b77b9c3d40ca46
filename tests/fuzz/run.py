"""Fuzzes one reader for a long time: python -m tests.fuzz.run TARGET --cpu-seconds N --findings FOLDER

With atheris installed, coverage guides the search. A run goes on after a finding, keeps the shortest input for each
distinct one, and exits with 1 if there was any.
"""

import argparse
import contextlib
import importlib
import os
import random
import re
import signal
import sys
import tempfile
import time
from pathlib import Path

SLOWEST_INPUT_SECONDS = 10
LONGEST_INPUT = 40_000
KEPT_INPUTS = 500


class Session:
    def __init__(self, targets, arguments):
        self.target = targets.TARGETS[arguments.target]
        self.attempt = targets.attempt
        self.arguments = arguments
        self.tried = self.accepted = 0
        self.shortest = {}
        self.start = time.process_time()
        signal.signal(signal.SIGVTALRM, give_up)

    def cpu_seconds(self):
        return time.process_time() - self.start

    def try_input(self, data):
        """Whether the reader took it. Ends the process once the time is used up, since libFuzzer never returns."""
        signal.setitimer(signal.ITIMER_VIRTUAL, SLOWEST_INPUT_SECONDS)
        outcome = self.attempt(self.target, data)
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        self.tried += 1
        self.accepted += outcome.accepted
        if outcome.finding:
            self.save(outcome, data)
        if self.cpu_seconds() >= self.arguments.cpu_seconds:
            print(
                f"{self.arguments.target}: {self.cpu_seconds():.0f} CPU seconds, {self.tried} inputs tried, "
                f"{self.accepted} accepted, {len(self.shortest)} distinct findings",
                flush=True,
            )
            os._exit(1 if self.shortest else 0)
        return outcome.accepted

    def save(self, outcome, data):
        name = re.sub(r"\W+", "-", f"{self.arguments.target} {outcome.finding}", flags=re.ASCII)[:120]
        if name not in self.shortest:
            print(f"{outcome.finding}: {self.arguments.findings / name}.input", flush=True)
        elif len(data) >= self.shortest[name]:
            return
        self.shortest[name] = len(data)
        self.arguments.findings.mkdir(parents=True, exist_ok=True)
        (self.arguments.findings / f"{name}.input").write_bytes(data)
        (self.arguments.findings / f"{name}.txt").write_text(outcome.details, "utf-8", "backslashreplace")


def give_up(*_):
    raise TimeoutError(f"one input took more than {SLOWEST_INPUT_SECONDS} CPU seconds")


def search_blindly(session, seeds, mutate, rng):
    """Inputs that were accepted are changed further."""
    kept = list(seeds)
    while True:
        data = mutate(rng.choice(rng.choice((seeds, kept))), rng.choice(seeds), session.target.structure, rng)
        if session.try_input(data) and len(data) <= LONGEST_INPUT:
            kept = [*kept[-KEPT_INPUTS:], data]


def search_by_coverage(session, seeds, mutate, rng, atheris):
    def mutator(data, longest, _):
        if rng.random() < 0.1:
            return atheris.Mutate(data, longest)
        # Most of what libFuzzer keeps is refused early, so we often start afresh from a valid input.
        start = data if rng.random() < 0.6 else rng.choice(seeds)
        return mutate(start, rng.choice(seeds), session.target.structure, rng)[:longest]

    def try_input(data):
        session.try_input(data)

    options = [f"-max_len={LONGEST_INPUT}", f"-seed={session.arguments.seed}", "-verbosity=0", "-len_control=0"]
    options.append(f"-artifact_prefix={session.arguments.findings}{os.sep}")
    session.arguments.findings.mkdir(parents=True, exist_ok=True)
    atheris.Setup([sys.argv[0], *options], try_input, custom_mutator=mutator)
    atheris.Fuzz()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("target", help="xml, json, kixs, scxml, esterel, fragments, property, jsonl or eso")
    parser.add_argument("--cpu-seconds", type=float, default=600)
    parser.add_argument("--findings", type=Path, help="the folder for findings (default: a new temporary one)")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--blind", action="store_true", help="do without atheris: more inputs, but no guidance")
    arguments = parser.parse_args()
    arguments.findings = arguments.findings or Path(tempfile.mkdtemp(prefix="syncharts-fuzz-"))
    atheris = None
    if not arguments.blind:
        with contextlib.suppress(ImportError):
            import atheris
    rng = random.Random(arguments.seed)
    # Readers are imported on first use, so the seeds are read while imports are still being instrumented.
    with atheris.instrument_imports(include=["syncharts"]) if atheris else contextlib.nullcontext():
        targets = importlib.import_module("tests.fuzz.targets")
        if arguments.target not in targets.TARGETS:
            parser.error(f"no target '{arguments.target}'; choose from {', '.join(targets.TARGETS)}")
        target = targets.TARGETS[arguments.target]
        seeds = [seed.encode() for seed in target.seeds(rng)]
        for data in [*seeds, *[seed[: len(seed) // 2] for seed in seeds]]:
            targets.attempt(target, data)
    session = Session(targets, arguments)
    if atheris:
        search_by_coverage(session, seeds, targets.mutation.mutate, rng, atheris)
    search_blindly(session, seeds, targets.mutation.mutate, rng)


if __name__ == "__main__":
    main()
