"""Runs every example of the manual, each page in a fresh folder that holds a copy of samples/. Select with `-k PAGE`.

A page that says that its examples run "in a copy of `samples/`" also finds the samples in the folder itself.

    any block with title="FILE"     is written to that file
    console                         `$ command` lines, each with its whole output; `...` matches any text,
                                    and `  # exit N` follows a command that fails
    python, pycon                   are run, the latter as doctests; the blocks of a page share their names
    esterel, xml, json              must pass `syncharts check`
    sh, text                        set-up commands and fragments, which are not run
"""

import doctest
import io
import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
import textwrap
from contextlib import redirect_stderr, redirect_stdout
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple
from unittest import mock
from urllib.parse import unquote

import pytest

from syncharts.cli.main import run
from tests.support.commands import syncharts
from tests.support.paths import SAMPLES

ROOT = SAMPLES.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)

MODELS = {"esterel": ".strl", "xml": ".xml", "json": ".json"}
NOT_RUN = {"sh", "text"}
FILES_ONLY = {"c", "verilog", "vhdl", "javascript", "js", "html", "make"}
LANGUAGES = {"console", "python", "pycon", *MODELS, *NOT_RUN, *FILES_ONLY}

TOOLS = (
    "cc",
    "gcc",
    "make",
    "node",
    "iverilog",
    "vvp",
    "verilator",
    "ghdl",
    "yosys",
    "berkeley-abc",
    "valgrind",
    "arm-none-eabi-size",
)
NEEDS_COMPILER = re.compile(r"""--engine[ =](native|readable)|["']native["']""")
NEEDS_DRAW_EXTRA = re.compile(r"syncharts draw |\.draw\(|_repr_\w+_\(")

FENCED = re.compile(r"^(?P<fence> *```+)(?P<info>.*)\n(?P<text>(?s:.*?))^(?P=fence)$", re.MULTILINE)
INFO = re.compile(r'(?P<language>\w+)(?: title="(?P<title>[^"]+)")?')
COMMAND = re.compile(r"^\$ ((?:.*\\\n)*.*?)(?: +# exit (\d+))?\n", re.MULTILINE)
SHELL_SYNTAX = re.compile(r"[|&;<>$`*?~#\\]")
LINK = re.compile(r'\]\(([^)\s]+)[^)]*\)|\b(?:src|href)="([^"]+)"')


class Block(NamedTuple):
    place: str
    language: str
    title: str | None
    text: str


def blocks_of(page):
    source = page.read_text("utf-8")
    for found in FENCED.finditer(source):
        line = source.count("\n", 0, found.start()) + 1
        place = f"{page.name}:{line}"
        info = INFO.fullmatch(found["info"])
        assert info and info["language"] in LANGUAGES, f"{place}: the language is not one of {sorted(LANGUAGES)}"
        assert info["title"] or info["language"] not in FILES_ONLY, f"{place}: give it a title, or mark it as text"
        yield Block(place, info["language"], info["title"], textwrap.dedent(found["text"]))


def missing_for(blocks):
    commands = [found[1] for block in blocks if block.language == "console" for found in COMMAND.finditer(block.text)]
    code = "\n".join(commands + [block.text for block in blocks if block.language in ("python", "pycon")])
    tools = {tool for tool in TOOLS for command in commands if re.search(rf"(^|[|&;] *){tool}\b", command)}
    if NEEDS_COMPILER.search(code):
        tools.add("cc")
    missing = [f"{tool} on PATH" for tool in sorted(tools) if not shutil.which(tool)]
    if NEEDS_DRAW_EXTRA.search(code) and not (find_spec("pygraphviz") and find_spec("resvg_py")):
        missing.append("syncharts[draw]")
    return missing


def outcome_of(command):
    """The exit status, and standard output and standard error as a terminal would show them."""
    if command.startswith("syncharts ") and not SHELL_SYNTAX.search(command):
        terminal = io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True)
        nothing = io.TextIOWrapper(io.BytesIO())
        with mock.patch("sys.stdin", nothing), redirect_stdout(terminal), redirect_stderr(terminal):
            status = run(shlex.split(command)[1:])
        return status, terminal.buffer.getvalue().decode()
    folders = [sysconfig.get_path("scripts"), str(Path(sys.executable).parent), os.environ["PATH"]]
    done = subprocess.run(
        ["sh", "-c", command],
        env=os.environ | {"PATH": os.pathsep.join(folders)},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        timeout=300,
    )
    return done.returncode, done.stdout


def matches(expected, actual):
    """A line of nothing but `...` may also stand for no line at all."""
    pattern = "".join(
        r"(?:.*\n)??" if line.strip() == "..." else ".*?".join(map(re.escape, line.rstrip().split("..."))) + "\n"
        for line in expected.rstrip().splitlines()
    )
    shown = "".join(line.rstrip() + "\n" for line in actual.rstrip().splitlines())
    return re.fullmatch(pattern, shown, re.DOTALL) is not None


def console_faults(block):
    before, *parts = COMMAND.split(block.text)
    if before:
        yield f"{block.place}: a console block starts with `$ command`"
    for command, expected_status, expected in zip(parts[::3], parts[1::3], parts[2::3], strict=True):
        status, output = outcome_of(command)
        if status != int(expected_status or 0) or not matches(expected, output):
            yield f"{block.place}: $ {command}\n-- expected:\n{expected}-- got, with exit status {status}:\n{output}"


def doctest_faults(block, names):
    examples = doctest.DocTestParser().get_doctest(block.text, {}, block.place, block.place, 0)
    examples.globs = names
    report = []
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS)
    if not runner.run(examples, out=report.append, clear_globs=False).attempted:
        report.append(f"{block.place}: a pycon block has `>>>` lines")
    return report


def faults_of(block, names):
    if block.title:
        Path(block.title).parent.mkdir(parents=True, exist_ok=True)
        Path(block.title).write_text(block.text, "utf-8")
    elif block.language == "console":
        yield from console_faults(block)
    elif block.language == "pycon":
        yield from doctest_faults(block, names)
    elif block.language == "python":
        exec(compile(block.text, block.place, "exec"), names)
    elif block.language in MODELS:
        model = Path("untitled" + MODELS[block.language])
        model.write_text(block.text, "utf-8")
        result = syncharts("check", model)
        model.unlink()
        if result.status:
            yield f"{block.place}: it does not pass `check`:\n{result.err}"


@pytest.mark.parametrize("page", PAGES[1:], ids=lambda page: page.stem)  # test_readme.py runs the first
def test_the_page_shows_what_happens(page, tmp_path, monkeypatch):
    blocks = list(blocks_of(page))
    if missing := missing_for(blocks):
        pytest.skip(f"needs {', '.join(missing)}")
    shutil.copytree(SAMPLES, tmp_path / "samples")
    if re.search(r"in\s+a\s+copy\s+of\s+`samples/`", page.read_text("utf-8")):
        shutil.copytree(SAMPLES, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    names = {"__name__": "__main__"}
    faults = [fault for block in blocks for fault in faults_of(block, names)]
    for name, module in list(sys.modules.items()):  # another page may generate a module of the same name
        if str(getattr(module, "__file__", "")).startswith(str(tmp_path)):
            del sys.modules[name]
    if faults:
        pytest.fail("\n".join(faults), pytrace=False)


def prose_of(page):
    return FENCED.sub("", page.read_text("utf-8"))


def anchors_of(page):
    headings = re.findall(r"^#+ +(.*)", prose_of(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def leads_somewhere(link, page):
    path, _, anchor = unquote(link).partition("#")
    target = page.parent / path if path else page
    return target.exists() and (not anchor or target.suffix != ".md" or anchor in anchors_of(target))


@each_page
def test_no_reference_is_dangling(page):
    links = ["".join(found) for found in LINK.findall(re.sub(r"`[^`\n]*`", "", prose_of(page)))]
    assert [link for link in links if not re.match(r"\w+:", link) and not leads_somewhere(link, page)] == []


@pytest.mark.parametrize(
    ("expected", "actual", "verdict"),
    [
        ("", "", True),
        ("", "a\n", False),
        ("a\n", "a\nb\n", False),
        ("a\n...\nd\n", "a\nb\nc\nd\n", True),
        ("a\n...\nd\n", "a\nd\n", True),
        ("a\n...\nd\n", "a\nbd\n", False),
        ("in ... s\n", "in 0.3 s\n", True),
        ("a.c\n", "abc\n", False),
    ],
)
def test_dots_are_the_only_wildcard(expected, actual, verdict):
    assert matches(expected, actual) == verdict
