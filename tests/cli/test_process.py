"""What only a real process shows: pipes, signals, devices, the locale and imports."""

import gzip
import os
import signal
import sys
from pathlib import Path

import pytest

from tests.support.commands import started
from tests.support.tools import needs

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux devices and signals")


def test_each_line_on_a_pipe_is_answered_at_once_and_ctrl_c_ends_the_run():
    with started("simulate", "abro.strl", "--engine", "reference", "--format", "eso") as child:
        for line, answer in ((";", "% Output:;\n"), ("A B;", "A B % Output: O;\n")):
            print(line, file=child.stdin, flush=True)
            assert child.stdout.readline() == answer
        child.send_signal(signal.SIGINT)
        assert (child.stderr.read(), child.wait()) == ("syncharts: interrupted\n", 130)


def test_a_closed_pipe():
    with started("translate", "-") as child:
        child.stdout.close()
        child.stdin.write("module M: pause end module")
        child.stdin.close()
        assert (len(child.stderr.readlines()), child.wait()) == (1, 141)


def test_a_full_disk():
    with open("/dev/full", "w") as full, started("translate", "abro.strl", stdout=full) as child:
        assert child.stderr.read() == "syncharts: error: cannot write the output: no space left on device\n"
        assert child.wait() == 1


def test_utf8_in_a_c_locale_and_through_dev_stdout():
    Path("m.xml").write_text('<syncchart name="Tür"><state name="门" initial="true"/></syncchart>', "utf-8")
    Path("log").write_text("before\n")
    plain = os.environ | {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    with open("log", "a") as log:
        for output in ("-", "/dev/stdout"):
            with started("translate", "m.xml", "--to", "json", "-o", output, stdout=log, env=plain) as child:
                assert child.wait() == 0
    text = Path("log").read_text("utf-8")
    assert (text.startswith("before\n"), text.count("门")) == (True, 2)


@pytest.mark.parametrize(("typed", "meant"), [("test --engine ref", "reference"), ("sim", "simulate")])
def test_the_shell_asks_for_completions(typed, meant):
    words = {"COMP_WORDS": f"syncharts {typed}", "COMP_CWORD": str(len(typed.split()))}
    asking = {"_SYNCHARTS_COMPLETE": "bash_complete", **words}
    with started(env=os.environ | asking) as child:
        assert child.stdout.read() == f"plain,{meant}\n"


@pytest.mark.parametrize(
    ("model", "needless"),
    [
        ("abro.strl", ["pydantic", "lxml"]),
        ("door.xml", ["syncharts.translator.esterel.parser", "syncharts.translator.pipeline"]),
    ],
)
def test_a_command_imports_only_what_it_needs(model, needless):
    with started("translate", model, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}) as child:
        imported = {line.rpartition("|")[2].strip() for line in child.communicate()[1].splitlines()}
    assert "syncharts.driver.loading" in imported
    assert imported.isdisjoint([*needless, "networkx", "oxidd", "vcd", "z3"])


def test_the_help_imports_no_command():
    with started("--help", env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}) as child:
        imported = {line.rpartition("|")[2].strip() for line in child.communicate()[1].splitlines()}
    assert "syncharts.cli.main" in imported
    assert "syncharts.driver.loading" not in imported


LOGGING = "module M: procedure note()(integer); input A : integer; every A do call note()(10 / ?A) end end module"
PYTHON_HOST = """import atexit, gzip, sys, threading, time
import neighbour
plain, packed = open("plain", "w"), gzip.open("packed", "wt")
class Summary:
    def __del__(self):
        plain.write("end")
summary = Summary()
atexit.register(lambda: (plain.write("exit "), print("bye")))
threading.Thread(target=lambda: (threading.main_thread().join(), plain.write("thread "))).start()
def note(n):
    for file in (plain, packed, neighbour.packed, sys.stdout):
        file.write(f"{n} ")
    if n == 5:
        sys.exit(7)
"""
C_HOST = r"""#include <stdio.h>
#include <stdlib.h>
static FILE *plain;
static void bye(void) { fputs("exit", plain); puts("bye"); }
void note(int n) {
    if (!plain) { plain = fopen("plain", "w"); atexit(bye); }
    fprintf(plain, "%d ", n);
    printf("%d ", n);
    if (n == 5) abort();
}
"""


def run_logging(host, trace, *options):
    files = {"m.strl": LOGGING, "host.py": PYTHON_HOST, "host.c": C_HOST, "m.esi": trace}
    for name, text in (files | {"neighbour.py": 'import gzip\npacked = gzip.open("beside", "wt")'}).items():
        Path(name).write_text(text)
    with started("simulate", "m.strl", "m.esi", "--host", host, *options) as child:
        out, err = child.communicate()
    return child.returncode, out, err


@pytest.mark.parametrize(("last", "status", "written"), [("", 0, "10 "), ("A(0);", 1, "10 "), ("A(2);", 7, "10 5 ")])
def test_python_host_code_loses_nothing_whatever_the_status(last, status, written):
    result = run_logging("host.py", "; A(1);" + last)
    assert (result[0], result[1].endswith("bye\n"), "Exception" in result[2]) == (status, True, False)
    assert Path("plain").read_text() == written + "thread exit end"
    assert {gzip.decompress(Path(name).read_bytes()).decode() for name in ("packed", "beside")} == {written}


@needs("cc")
@pytest.mark.parametrize(
    ("last", "status", "written"), [("", 0, "10 exit"), ("A(0);", 1, "10 exit"), ("A(2);", 1, "10 5 ")]
)
def test_c_host_code_loses_nothing_whatever_the_status(last, status, written):
    assert (run_logging("host.c", "; A(1);" + last)[0], Path("plain").read_text()) == (status, written)


@pytest.mark.parametrize("host", ["host.py", pytest.param("host.c", marks=needs("cc"))])
def test_what_host_code_prints_keeps_its_place_and_stays_out_of_a_trace(host):
    lines = run_logging(host, "; A(1); A(10);")[1].splitlines()
    assert [line.split()[:2] for line in lines] == [["1", "in:"], ["10", "2"], ["1", "3"], ["bye"]]
    _, out, err = run_logging(host, "; A(1);", "--format", "eso")
    assert (out, err) == ("% Output:;\nA(1) % Output:;\n", "10 bye\n")
