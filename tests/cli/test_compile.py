import os
import subprocess
import sys
from pathlib import Path
from typing import get_args

import pytest

from syncharts.driver.loading import load_model
from syncharts.translator.backends.targets import DUMPED_FORMS, TARGETS, Target
from tests.support.commands import syncharts


@pytest.mark.parametrize("extension", [*get_args(Target), "vhdl"])
def test_the_extension_is_the_target(extension):
    assert syncharts("compile", "door.xml", "-o", f"out.{extension}") == (0, "", "")
    assert b"MotorOpen" in Path(f"out.{extension}").read_bytes()


def test_c_has_a_header_only_with_the_struct_api():
    syncharts("compile", "door.xml", "-o", "a.c")
    syncharts("compile", "door.xml", "-o", "b.c", "--api", "v5", "--name", "dut")
    assert [path.name for path in Path().glob("*.h")] == ["a.h"]
    assert '#include "a.h"' in Path("a.c").read_text("utf-8")
    assert "dut_I_Open" in Path("b.c").read_text("utf-8")


def test_standard_output():
    syncharts("compile", "door.xml", "-o", "door.py")
    assert syncharts("compile", "door.xml", "-o", "-", "--to", "py").out == Path("door.py").read_text("utf-8")


def test_nothing_is_written_for_a_model_that_is_not_constructive():
    result = syncharts("compile", "-", "-o", "m.py", stdin="module M: output O; present O else emit O end end module")
    assert (result.status, Path("m.py").exists()) == (1, False)


def test_the_table_has_the_targets_of_the_public_type():
    assert tuple(TARGETS) == get_args(Target)


@pytest.mark.parametrize("form", DUMPED_FORMS)
def test_a_dump_has_the_users_names_and_is_the_same_in_another_process(form):
    status, out, err = syncharts("compile", "traffic.xml", "--dump", form)
    assert (status, err) == (0, "")
    assert all(signal.name in out for signal in load_model("traffic.xml").interface.signals)
    command = [sys.executable, "-m", "syncharts", "compile", "traffic.xml", "--dump", form, "-o", "dump.txt"]
    subprocess.run(command, check=True, env=os.environ | {"PYTHONHASHSEED": "1"})
    assert Path("dump.txt").read_text("utf-8") == out


@pytest.mark.parametrize(
    ("form", "option"),
    [("sequential", "--strategy circuit"), ("sequential", "--api v5"), ("circuit", "--encoding binary")],
)
def test_a_dump_follows_the_options(form, option):
    text = (
        "module M: input A; output O : integer; loop emit O(1); present A then emit O(2) end; await 2 A end end module"
    )
    usual, other = (syncharts("compile", "-", "--dump", form, *more, stdin=text) for more in ([], option.split()))
    assert (usual.status, other.status) == (0, 0)
    assert usual.out != other.out


def test_only_the_kernel_is_dumped_for_a_model_that_is_not_constructive():
    text = "module M: output O; present O else emit O end end module"
    assert [syncharts("compile", "-", "--dump", form, stdin=text).status for form in DUMPED_FORMS] == [0, 1, 1, 1]


@pytest.mark.parametrize("option", ["--to c", "--name dut", "--testbench door.jsonl"])
def test_a_dump_refuses_the_options_of_targets(option):
    status, out, err = syncharts("compile", "door.xml", "--dump", "flow", *option.split())
    assert (status, out) == (2, "")
    assert f"{option.split()[0]} does not apply" in err


def test_a_dump_does_not_overwrite_the_model():
    before = Path("door.xml").read_bytes()
    assert syncharts("compile", "door.xml", "--dump", "flow", "-o", "door.xml").status != 0
    assert Path("door.xml").read_bytes() == before


@pytest.mark.parametrize("extension", [target for target in TARGETS if target != "c"])
def test_only_c_is_optimised_for_size(extension):
    status, _, err = syncharts("compile", "door.xml", "-o", f"out.{extension}", "--optimize", "size")
    assert (status, Path(f"out.{extension}").exists()) == (2, False)
    assert "only C (.c) can be optimised for size" in err
