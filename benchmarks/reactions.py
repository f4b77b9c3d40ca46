"""What a reaction of the generated C costs, beside the Columbia Esterel Compiler's if that is on PATH.

The driver calls the v5 interface: the inputs, the reaction and the outputs of each instant. Its own cost, measured
around an empty program, is taken off the instructions.
"""

from __future__ import annotations

import gzip
import json
import random
import re
import shutil
import subprocess
import tempfile
from array import array
from contextlib import suppress
from pathlib import Path
from statistics import geometric_mean
from typing import Any, NamedTuple

import syncharts
from syncharts.driver.loading import load_model, text_source
from syncharts.translator.data.objects import Interface

INSTANTS = 10_000
# The chance that an input is present in an instant.
DENSITIES = {"dense": 1 / 2, "sparse": 1 / 50}
COMPILE_SECONDS = 60

_NUMBERS = ("integer", "boolean")
_FRONT = ["strlxml", "expandmodules", "dismantle", "astgrc", "grcopt"]
# The first is the default.
PEER_BACK_ENDS = [["grcpdg", "pdgccfg", "eec", "scfgc -B {}"], ["grcc2 -B {}"], ["grcc2 -a -B {}"]]

MAIN = r"""
static struct { int function, value; } script[1 << 22];

void __attribute__((noinline)) play(size_t calls) {
    for (size_t at = 0; at < calls; at++) functions[script[at].function](script[at].value);
}

int main(int argc, char **argv) {
    for (int file = 2; file < argc; file++) {
        /* Each script gets a process of its own, since not every compiler's reset restores the state. */
        if (fork()) { wait(0); continue; }
        size_t calls = fread(script, sizeof *script, 1 << 22, fopen(argv[file], "rb"));
        double best = 1e9;
        for (int lap = 0; lap < atoi(argv[1]); lap++) {
            clock_t start = clock();
            MODEL_reset();
            play(calls);
            if (clock() - start < best) best = clock() - start;
        }
        fprintf(stderr, "digest %lu seconds %.9f process %d\n", digest, best / CLOCKS_PER_SEC, (int)getpid());
        break;
    }
    return 0;
}
"""


class Figures(NamedTuple):
    """`instructions` has a count for each density. The time is that of the dense inputs."""

    instructions: list[int]
    size: int
    seconds: float
    digests: list[str]


def random_instant(interface: Interface, density: float, rng: random.Random) -> dict[str, int]:
    """Inputs that keep to the relations. A number is from 1 to 7."""
    present = [signal for signal in interface.inputs if rng.random() < density]
    while True:
        for relation in interface.relations:
            given = [signal for signal in relation.signals if signal in present]
            if len(given) > 1 if relation.kind == "#" else given == [relation.signals[0]]:
                present.remove(rng.choice(given))
                break
        else:
            return {s.name: rng.randint(1, 7) if s.type == "integer" else rng.randrange(2) for s in present}


def instants_for(path: Path, interface: Interface, density: str) -> list[dict[str, Any]]:
    """Random ones, except that the dense ones are those in NAME.jsonl.gz if there is such a file."""
    if density == "dense" and (recorded := path.with_suffix(".jsonl.gz")).exists():
        return [json.loads(line)["in"] for line in gzip.decompress(recorded.read_bytes()).splitlines()]
    rng = random.Random(1)
    return [random_instant(interface, DENSITIES[density], rng) for _ in range(INSTANTS)]


def driver(model: syncharts.Model) -> str:
    name = model.name
    lines = [f"#include <{header}.h>" for header in ("stdio", "stdlib", "time", "unistd", "sys/wait")]
    lines += [f"int {name}(void), {name}_reset(void);", "static unsigned long digest;"]
    lines += [f"static void react(int unused) {{ digest *= 31; {name}(); }}"]
    lines += [f"void {name}_I_{port.name}(int);" for port in model.inputs]
    lines += [f"int {name}_S_{port.name}(void) {{ return 1; }}" for port in model.sensors]
    for number, port in enumerate(model.outputs, 1):
        parameter, weight = ("int value", "(value + 7ul)") if port.type in _NUMBERS else ("void", "1")
        lines.append(f"void {name}_O_{port.name}({parameter}) {{ digest += {number**3} * {weight}; }}")
    functions = ", ".join([*(f"{name}_I_{port.name}" for port in model.inputs), "react"])
    return "\n".join([*lines, f"static void (*const functions[])(int) = {{{functions}}};", MAIN.replace("MODEL", name)])


def script(model: syncharts.Model, instants: list[dict[str, Any]]) -> bytes:
    """For each call, the number of the function and its argument."""
    numbers = {port.name: number for number, port in enumerate(model.inputs)}
    calls = array("i")
    for inputs in instants:
        calls.extend(item for name, value in inputs.items() for item in (numbers[name], int(value)))
        calls.extend((len(numbers), 0))
    return calls.tobytes()


def run(command: str, folder: Path, *more: str) -> str:
    done = subprocess.run([*command.split(), *more], cwd=folder, capture_output=True, check=True)
    return (done.stdout + done.stderr).decode(errors="replace")


def figures(source: bytes, folder: Path, headers: Path, timed: bool = False) -> Figures:
    (folder / "model.c").write_bytes(source)
    run("sh -c", folder, f'ulimit -t {COMPILE_SECONDS}; cc -O2 -w -c model.c -I "$0"', str(headers.resolve()))
    run("cc model.o driver.o -lm -o program", folder)
    counter = "valgrind --tool=callgrind --toggle-collect=play --dump-after=play --callgrind-out-file=counts.%p "
    can_count = bool(shutil.which("valgrind"))
    printed = run(counter * can_count + "./program 1", folder, *DENSITIES)
    digests, processes = (re.findall(rf"{word} (\d+)", printed) for word in ("digest", "process"))
    if len(digests) < len(DENSITIES):
        raise subprocess.CalledProcessError(1, "the program")
    dumps = [(folder / f"counts.{process}.1").read_text() if can_count else "totals: 0" for process in processes]
    counts = [int(re.findall(r"^totals: (\d+)", dump, re.MULTILINE)[0]) for dump in dumps]
    sizes = re.findall(r"^\.(?:text|rodata|data)\S*\s+(\d+)", run("size -A model.o", folder), re.MULTILINE)
    [seconds] = re.findall(r"seconds (\S+)", run("./program 40 dense", folder)) if timed else ["0"]
    return Figures(counts, sum(map(int, sizes)), float(seconds), digests)


def peer_figures(text: bytes, path: Path, folder: Path) -> list[Figures]:
    """One for each of CEC's back ends that gives C which compiles in time. The first is timed."""

    def through(stages: list[str], data: bytes) -> bytes:
        for stage in stages:
            words = f"cec-{stage.format(path.stem)}".split()
            data = subprocess.run(words, input=data, capture_output=True, check=True).stdout
        return data

    found: list[Figures] = []
    with suppress(subprocess.CalledProcessError):
        graph = through(_FRONT, text)
        for stages in PEER_BACK_ENDS:
            with suppress(subprocess.CalledProcessError):
                found.append(figures(through(stages, graph), folder, path.parent, timed=not found))
    return found


def compare(path: Path, with_peer: bool) -> list[float]:
    """Prints a row, and returns the ratios to the peer. A chart reaches that as Esterel v5."""
    model = syncharts.load(path)
    if any(port.type and port.type not in _NUMBERS for port in (*model.inputs, *model.sensors)):
        print(f"{path.stem:24} skipped: the driver gives only integers and Booleans")
        return []
    text = path.read_bytes() if path.suffix == ".strl" or not with_peer else model.translate(dialect="v5").encode()
    interface = load_model(text_source(model.translate())).interface
    traces = {density: instants_for(path, interface, density) for density in DENSITIES}
    empty = f"int {model.name}(void) {{ return 1; }} int {model.name}_reset(void) {{ return 0; }}"
    empty += "".join(f"void {model.name}_I_{port.name}(int value) {{}}" for port in model.inputs)
    [source] = model.generate("c", api="v5").values()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "driver.c").write_text(driver(model))
        for density, instants in traces.items():
            (folder / density).write_bytes(script(model, instants))
        run("cc -O2 -c driver.c", folder)
        floor = figures(empty.encode(), folder, path.parent).instructions
        ours = figures(source, folder, path.parent, timed=True)
        peers = peer_figures(text, path, folder) if with_peer else []

    def per_reaction(of: Figures) -> list[float]:
        return [(n - base) / len(trace) for n, base, trace in zip(of.instructions, floor, traces.values(), strict=True)]

    row = f"{path.stem:24}" + "".join(f" {count:7.1f}" if floor[0] else f" {'-':>7}" for count in per_reaction(ours))
    row += f" {ours.size:7} {ours.seconds / len(traces['dense']) * 1e9:7.1f}"
    ratios = []
    if peers:
        best = map(min, zip(*map(per_reaction, peers), strict=True))
        # Less than one instruction counts as one, so that a program that does nothing has a ratio.
        ratios = [max(own, 1) / max(other, 1) for own, other in zip(per_reaction(ours), best, strict=True)]
        ratios += [ours.size / min(peers).size, ours.seconds / peers[0].seconds]
        row += "".join(f" {ratio:7.2f}" for ratio in ratios)
        row += "" if any(ours.digests == peer.digests for peer in peers) else "  (the outputs differ)"
    print(row + "  (CEC fails)" * (with_peer and not peers), flush=True)
    return ratios


def measure(folder: Path) -> None:
    if not all(map(shutil.which, ("cc", "size"))):
        print("skipped: needs cc and size")
        return
    if not shutil.which("valgrind"):
        print("counts of instructions, and the comparison with CEC, skipped: they need valgrind")
    with_peer = all(map(shutil.which, ("valgrind", "cec-strlxml")))
    print(f"{'instructions:':>24}   dense  sparse   bytes      ns" + "  the same, over CEC's" * with_peer)
    rows = []
    for path in sorted(path for path in folder.iterdir() if path.suffix in (".strl", ".xml", ".json", ".kixs")):
        try:
            rows += filter(None, [compare(path, with_peer)])
        except (syncharts.ModelError, subprocess.CalledProcessError) as error:
            print(f"{path.stem:24} skipped: {str(error).splitlines()[0][-90:]}")
    for title, summary in (("geometric mean", geometric_mean), ("worst", max)) if rows else ():
        print(
            f"{f'{title} of {len(rows)}':56}"
            + "".join(f" {summary(column):7.2f}" for column in zip(*rows, strict=True))
        )
