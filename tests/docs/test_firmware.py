"""samples/firmware: it links for Cortex-M0, its tick runs the chart, and the manual shows it as it is."""

import shutil
import struct
import sys

import pytest

import syncharts
from tests.support.c_programs import build_and_run, run, write
from tests.support.paths import SAMPLES
from tests.support.tools import needs

FIRMWARE = SAMPLES / "firmware"

# The button is pressed once. Each change of the lamps is printed with its tick.
BOARD = r"""
#include <stdio.h>
#include <stdlib.h>
#include "board.h"
static int tick, shown;
bool board_button(void) { return tick == 50; }
void board_halt(void) { exit(1); }
void board_lamps(bool green, bool amber, bool red, bool walk, bool wait)
{
    int lamps = green + 2 * amber + 4 * red + 8 * walk + 16 * wait;
    if (lamps != shown)
        printf("%d:%s%s%s%s%s ", tick, &"G"[!green], &"A"[!amber], &"R"[!red], &"W"[!walk], &"?"[!wait]);
    shown = lamps;
}
int main(void)
{
    crossing_start();
    for (tick = 1; tick <= 800; tick++) crossing_tick();
    return 0;
}
"""


@needs("make", "arm-none-eabi-gcc")
def test_it_links_with_the_tick_in_the_vector_table(tmp_path):
    folder = shutil.copytree(FIRMWARE, tmp_path / "firmware")
    shutil.copy(SAMPLES / "traffic.xml", tmp_path)
    run("make", f"SYNCHARTS={sys.executable} -m syncharts", cwd=folder)
    assert "Tag_CPU_arch: v6S-M" in run("arm-none-eabi-readelf", "-A", "crossing.elf", cwd=folder)
    lines = map(str.split, run("arm-none-eabi-nm", "crossing.elf", cwd=folder).splitlines())
    symbols = {name: int(address, 16) for address, _, name in lines}
    run("arm-none-eabi-objcopy", "-O", "binary", "crossing.elf", "crossing.bin", cwd=folder)
    vectors = struct.unpack_from("<16I", (folder / "crossing.bin").read_bytes())
    assert vectors[:2] == (0x20001000, symbols["board_reset"] | 1)
    assert vectors[15] == symbols["crossing_tick"] | 1
    assert "Traffic_step" in symbols and "malloc" not in symbols


@needs("cc")
def test_the_tick_runs_the_crossing(tmp_path):
    files = syncharts.load(SAMPLES / "traffic.xml").compile(tmp_path / "traffic.c", strategy="readable")
    write(tmp_path, {"pc.c": BOARD})
    printed = build_and_run(tmp_path, f"-I{FIRMWARE}", "-I.", FIRMWARE / "crossing.c", files[0], "pc.c")
    assert printed.split() == ["1:G", "51:G?", "301:A?", "400:RW?", "401:RW", "600:R", "701:G"]


@pytest.mark.parametrize("name", ["crossing.c", "Makefile"])
def test_the_manual_shows_the_files(name):
    assert (FIRMWARE / name).read_text("utf-8") in (SAMPLES.parent / "docs/microcontroller.md").read_text("utf-8")
