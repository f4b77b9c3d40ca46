"""Golden tests of the compiler's passes. Each `*.txt` below this folder is one test:

    What the case shows, in a line or two.
    --- passes
    build-flow-graph, prune
    --- input
    module M: ... end module
    --- before
    ...
    --- after
    ...

The input is Esterel. It is expanded to the kernel, and the passes run in order. The last one is under test: `before`
and `after` are the text of the form on each side of it. Without passes, `after` is the kernel of the input.
`map-chart` and `to-v5` stand alone: their input may be a chart, and `after` is Esterel. So does `readable-c`,
whose `after` is the static part of the C.

To add a case, write the first three parts. `SYNCHARTS_UPDATE_GOLDEN=1 pytest tests/golden` writes the last two, also
after a change to a pass; read the diff. A pass is found by its name if a module of the compiler holds its `Pass`, alone
or in a list. Unless `run_pass` says otherwise, it takes just the form before it, such as a `Program`.
"""

import os
import re
from importlib import import_module
from pathlib import Path

import pytest

from syncharts.driver.loading import load_model, text_source
from syncharts.driver.readable_c import readable_c
from syncharts.translator import pipeline
from syncharts.translator.backends.targets import Options
from syncharts.translator.circuit.circuit import Circuit
from syncharts.translator.circuit.circuit_printer import print_circuit
from syncharts.translator.esterel.printer import print_modules
from syncharts.translator.flow.flow_builder import FlowBuilder
from syncharts.translator.flow.flow_graph import FlowGraph
from syncharts.translator.flow.flow_printer import print_flow
from syncharts.translator.flow.shared_blocks import SharedBlocks
from syncharts.translator.kernel.kernel_printer import print_kernel
from syncharts.translator.kernel.statements import Program
from syncharts.translator.plain_esterel import plain_esterel
from syncharts.translator.rewriting.dead_code import without_dead_code
from syncharts.translator.rewriting.rewrites import on_body
from syncharts.translator.sequential import strategies
from syncharts.translator.sequential.code import Code, Needs
from syncharts.translator.sequential.code_printer import print_code
from syncharts.translator.support.diagnostics import Report
from syncharts.translator.support.passes import Pass
from syncharts.translator.to_esterel.mapping import map_chart

FOLDER = Path(__file__).parent
CASES = sorted(FOLDER.rglob("*.txt"))
PRINTERS = {Program: print_kernel, FlowGraph: print_flow, Code: print_code, Circuit: print_circuit}


def passes_in(value):
    if isinstance(value, Pass):
        yield value
    elif isinstance(value, list | tuple | dict):
        for item in value.values() if isinstance(value, dict) else value:
            yield from passes_in(item)


def passes_below(*folders):
    """The passes that the compiler's modules hold, in the given folders or in all."""
    root, found = Path(pipeline.__file__).parent, {}
    for path in (path for folder in folders or ["."] for path in sorted((root / folder).rglob("*.py"))):
        if "Pass(" in path.read_text("utf-8"):
            module = import_module(".".join(["syncharts.translator", *path.relative_to(root).with_suffix("").parts]))
            for step in passes_in([value for name, value in vars(module).items() if not name.startswith("__")]):
                assert found.setdefault(step.name, step) == step, f"two passes are called {step.name}"
    return found


# Steps that the compiler calls directly and not from a list. The last three take the loaded model, not the kernel.
REMOVE_DEAD_STATEMENTS = on_body("remove-dead-statements", without_dead_code)
MAP_CHART = Pass("map-chart", lambda loaded: map_chart(loaded.chart))
TO_V5 = Pass("to-v5", lambda loaded: plain_esterel(loaded.modules, loaded.chart, Report())[0])
READABLE_C = Pass("readable-c", lambda loaded: readable_c(loaded, Options(strategy="readable")).files[".c"].decode())
PASSES = passes_below() | {step.name: step for step in (REMOVE_DEAD_STATEMENTS, MAP_CHART, TO_V5, READABLE_C)}


def parts_of(path):
    """The description, and the text under each heading."""
    description, *rest = re.split(r"^--- (\w+)\n", path.read_text("utf-8"), flags=re.MULTILINE)
    return description, dict(zip(rest[::2], rest[1::2], strict=True))


def pass_names(parts):
    return parts["passes"].replace(",", " ").split()


def run_pass(step, form, compilation):
    if step is pipeline.BUILD_FLOW_GRAPH:
        return step.run(compilation)
    if step is pipeline.SHARE_BLOCKS:
        blocks = SharedBlocks(FlowBuilder(compilation.program), compilation.program.body, least_height=1)
        return blocks.is_acyclic and step.run(blocks)
    if step in pipeline.FLOW_PASSES:
        return step.run(compilation, form)
    if step in (strategies.LOWER, strategies.LOWER_BIT_SLICED):
        return step.run(form, Needs())
    return step.run(form)


def printed_forms(parts):
    if pass_names(parts) == [READABLE_C.name]:
        text = READABLE_C.run(load_model(text_source(parts["input"], "input.xml")))
        return {"after": text[text.index("#include <string.h>") : text.rindex("\nint ", 0, text.index("_reset("))]}
    if (names := pass_names(parts)) in ([MAP_CHART.name], [TO_V5.name]):
        return {"after": print_modules([PASSES[names[0]].run(load_model(text_source(parts["input"])))]).text}
    form = load_model(text_source(parts["input"], "input.strl")).program()
    texts, compilation = {}, None
    for name in pass_names(parts):
        texts["before"] = PRINTERS[type(form)](form)
        if isinstance(form, Program):
            compilation = pipeline.Compilation(form)
        form = run_pass(PASSES[name], form, compilation)
    return texts | {"after": PRINTERS[type(form)](form)}


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.relative_to(FOLDER).as_posix())
def test_pass(path):
    description, parts = parts_of(path)
    texts = printed_forms(parts)
    assert texts.get("before") != texts["after"], "the case does not exercise its pass"
    actual = {"passes": parts["passes"], "input": parts["input"], **texts}
    text = description + "".join(f"--- {heading}\n{body}" for heading, body in actual.items())
    if os.environ.get("SYNCHARTS_UPDATE_GOLDEN"):
        path.write_text(text, "utf-8", newline="\n")
    assert text == path.read_text("utf-8")


def test_every_pass_has_a_case():
    assert {name for path in CASES for name in pass_names(parts_of(path)[1])[-1:]} == set(PASSES)


def test_the_overview_names_every_pass_after_the_kernel():
    steps = [pipeline.BUILD_FLOW_GRAPH, *pipeline.FLOW_PASSES, *passes_below("flow", "sequential", "circuit").values()]
    assert {step.name for step in steps} <= set(re.findall(r"[\w-]+", pipeline.__doc__))
