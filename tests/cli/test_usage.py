import json
import re
import shlex
from pathlib import Path

import pytest

import syncharts as package
from syncharts.cli.command_table import COMMANDS, load_command
from tests.support.commands import syncharts
from tests.support.paths import SAMPLES


def test_the_version_is_that_of_the_project():
    assert syncharts("--version").out == f"syncharts {package.__version__}\n"
    assert f'\nversion = "{package.__version__}"\n' in (SAMPLES.parent / "pyproject.toml").read_text("utf-8")


@pytest.mark.parametrize("name", COMMANDS)
def test_each_command_has_help_with_examples_that_work_among_the_samples(name):
    if name in ("draw", "diff"):
        pytest.importorskip("pygraphviz")
    status, out, _ = syncharts(name, "--help")
    assert status == 0
    examples = re.findall(rf'(?:echo "(.*)" \| )?syncharts ({name} [^)\n]*)', out.partition("Example")[2])
    assert examples
    for stdin, example in examples:
        result = syncharts(*shlex.split(example), stdin=stdin)
        assert result.status == (name == "diff") and "error" not in result.err, example
    assert f"  {name} " in syncharts("--help").out
    assert COMMANDS[name].summary == load_command(name).help.partition("\n")[0]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("", "Usage:"),
        ("simulte door.xml", "did you mean 'simulate'?"),
        ("door.xml", "put a command before it"),
        ("check", "Missing argument"),
        ("translate door.xml --to xml -o a.json", "contradicts"),
        ("translate door.xml --to xml --dialect v5", "applies to Esterel"),
        ("translate door.xml --rewrite loops --dialect v5", "v5 lacks"),
        ("translate door.xml -o door.c", "syncharts compile"),
        ("translate door.xml -o door.kixs", "not written"),
        ("compile door.xml", "--output"),
        ("compile door.xml -o door.rs", ".c, .py"),
        ("compile door.xml -o - --to c", "two files"),
        ("compile door.xml -o door.c --to py", "contradicts"),
        ("simulate door.jsonl door.xml", "the model comes first"),
        ("simulate -", "only once"),
        ("simulate abro.strl abro.jsonl --engine chart", "only charts"),
        ("simulate abro.strl abro.jsonl --engine python --explain", "reference engine"),
        ("simulate thermostat.xml thermostat.jsonl --host thermostat_host.py --host more.c", "all Python or all C"),
        ("simulate thermostat.xml thermostat.jsonl --host data.cpp", "'data.cpp' is neither"),
        ("check door.xml abro.xml --save-trace t.jsonl", "one model"),
        ("check door.xml --budget 0", "--budget"),
        ("test door.xml door.jsonl --junit=", "empty"),
        ("compile abro.strl more.strl", "as in: abro.strl --with more.strl"),
        ("compile --main A abro.strl -o a.c more.strl", "as in: abro.strl --with more.strl"),
        ("simulate abro.strl more.strl abro.jsonl", "--with more.strl"),
        ("simulate abro.strl more.strl", "--with more.strl"),
        ("test abro.strl more.strl abro.jsonl", "--with more.strl"),
        ("verify abro.strl more.strl", "--with more.strl"),
        ("translate abro.strl out.xml", "takes one model; name an output with -o"),
        ("compile abro.strl -simul", "syncharts simulate"),
        ("-simul abro.strl", "syncharts simulate"),
        ("abro.strl -Lblif", "-o NAME.blif"),
        ("compile -main ABRO abro.strl -o a.c", "--main NAME"),
        ("compile -B abro abro.strl", "-o NAME.c"),
        ("compile -Lc:-ansi abro.strl", "--api v5"),
        ("compile -Lada abro.strl", "the extension of the output"),
        ("compile -A abro.strl -o a.c", "--strategy automaton"),
        ("compile -I abro.strl -o a.c", "cyclic programs need no flag"),
        ("check -causal abro.strl", "cyclic programs need no flag"),
        ("compile --verilog abro.strl", "-o NAME.v"),
        ("compile abro.strl --name -simul", "--output"),
        ("compile - --testbench - -o door.v", "only once"),
    ],
)
def test_wrong_usage(arguments, words):
    status, out, err = syncharts(*arguments.split())
    assert (status, out) == (2, "")
    assert words in err


@pytest.mark.parametrize("shell", ["zsh", "fish"])
def test_completion_script(shell):
    assert "_SYNCHARTS_COMPLETE" in syncharts("completion", shell).out


def test_schemas():
    assert "inputs" in json.loads(syncharts("schema", "json").out)["properties"]
    assert syncharts("schema", "xml", "-o", "a.xsd").status == 0
    assert "XMLSchema" in Path("a.xsd").read_text("utf-8")


def test_info_lists_the_interface_in_declared_order():
    text = "module M: output O : integer; inputoutput B; input A; sensor S : float; pause end module"
    facts = json.loads(syncharts("info", "-", "--format", "json", stdin=text).out)
    assert facts["name"] == "M"
    assert facts["inputs"] == [{"name": "B", "type": None}, {"name": "A", "type": None}]
    assert facts["outputs"] == [{"name": "O", "type": "integer"}, {"name": "B", "type": None}]
    assert facts["sensors"] == [{"name": "S", "type": "float"}]


def test_info_for_people():
    assert "4 states, 1 region, 6 transitions" in syncharts("info", "door.xml").out
    assert "functions:   celsius" in syncharts("info", "thermostat.xml").out


def test_main_and_with_choose_the_modules():
    Path("lib").mkdir()
    Path("lib/part.strl").write_text("module Part: output O; emit O end module")
    Path("two.strl").write_text("module A: output O; run Part end module\nmodule B: pause end module")
    assert syncharts("info", "two.strl", "--main", "A").status == 1
    status, out, err = syncharts("info", "two.strl", "--with", "lib/part.strl")
    assert (status, out.split()[1], err.count("warning")) == (0, "A", 1)
    assert syncharts("info", "two.strl", "--main", "B").out.split()[1] == "B"


def test_a_short_option_stands_for_the_same_in_every_command():
    options = [option.opts for name in COMMANDS for option in load_command(name).params]
    assert {tuple(names) for names in options if len(names) > 1} == {("-o", "--output")}


def test_draw_takes_the_budget_that_its_message_names():
    pytest.importorskip("pygraphviz")
    Path("paradox.strl").write_text("module M: input I; output O; await I; present O else emit O end end module")
    status, _, err = syncharts("draw", "paradox.strl", "-o", "paradox.html", "--budget", 1)
    assert (status, "try a larger --budget" in err) == (3, True)
    assert syncharts("draw", "abro.strl", "-o", "abro.svg", "--budget", 1).status == 0  # its chart is then only tested


def test_a_trace_and_a_model_are_told_apart():
    assert "a trace, not a model" in syncharts("check", "door.jsonl").err
    assert "a model, not a trace" in syncharts("test", "door.xml", "abro.strl").err
