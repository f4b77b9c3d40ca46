"""`syncharts draw`, `Model.draw` and the picture in Jupyter."""

import os
import struct
import sys
from pathlib import Path

import pytest

from syncharts import load
from tests.support.commands import started, syncharts
from tests.support.paths import SAMPLES
from tests.support.pictures import Picture, needs_drawing


@pytest.fixture
def without_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "pygraphviz", None)


@needs_drawing
def test_the_picture_in_the_manual_is_current():
    """To renew it: syncharts draw samples/door.xml -o docs/door.svg. Places may differ with Graphviz's version."""
    kept = Picture((SAMPLES.parent / "docs" / "door.svg").read_bytes())
    fresh = Picture(syncharts("draw", "door.xml", "-o", "-", "--to", "svg").out.encode())
    assert [(part.tag, part.keys(), part.text) for part in kept.root.iter()] == [
        (part.tag, part.keys(), part.text) for part in fresh.root.iter()
    ]


@needs_drawing
def test_every_process_draws_the_same_page():
    runs = [
        started("draw", path, "-o", "-", "--to", "html", env={**os.environ, "PYTHONHASHSEED": seed})
        for seed, path in (("1", "traffic.xml"), ("2", os.path.abspath("traffic.xml")))
    ]
    first, second = (run.communicate() for run in runs)
    assert first == second
    assert first[0].startswith("<!DOCTYPE html>")


@needs_drawing
def test_png_is_the_svg_at_twice_the_size():
    result = syncharts("draw", "door.xml", "-o", "door.PNG")
    if "needs a font" in result.err:
        pytest.skip("needs a font")
    svg = Picture(load("door.xml")._repr_svg_()).root
    assert struct.unpack(">II", Path("door.PNG").read_bytes()[16:24]) == (
        2 * int(svg.get("width")),
        2 * int(svg.get("height")),
    )


@needs_drawing
def test_png_without_a_font_is_refused(monkeypatch):
    import resvg_py

    render = resvg_py.svg_to_bytes
    monkeypatch.setattr(resvg_py, "svg_to_bytes", lambda **options: render(skip_system_fonts=True, **options))
    assert "PNG needs a font" in syncharts("draw", "door.xml", "-o", "door.png").err


@needs_drawing
def test_esterel_is_drawn_as_its_structured_chart():
    load("abro.strl").draw(Path("abro.svg"))
    assert Picture(Path("abro.svg").read_bytes()).words("state-1").startswith("EachR")


@needs_drawing
def test_esterel_with_data_is_drawn_too():
    Path("m.strl").write_text("module M: input V : integer; output O : integer; await V; emit O(?V) end module")
    result = syncharts("draw", "m.strl", "-o", "m.svg")
    assert result.status == 0 and "m.strl: note: the chart is proved equivalent to the program" in result.err
    assert Picture(Path("m.svg").read_bytes()).words("state-1") == "WaitV"


@needs_drawing
def test_a_chart_too_large_to_draw_still_has_a_page(monkeypatch):
    monkeypatch.setattr("syncharts.diagram.sizes.REGION_STATES", 3)
    result = syncharts("draw", "door.xml", "-o", "door.html")
    assert result.status == 0
    assert "warning: the page has no diagram" in result.err
    assert load("door.xml")._repr_svg_() is None


@needs_drawing
def test_a_page_without_its_host_code_gets_a_warning():
    result = syncharts("draw", "thermostat.xml", "-o", "t.html")
    assert result.status == 0
    assert "warning: the page cannot simulate" in result.err


@pytest.mark.usefixtures("without_the_extra")
def test_without_the_extra():
    result = syncharts("draw", "door.xml", "-o", "door.svg")
    assert (result.status, result.err.count("\n")) == (1, 1)
    assert 'pip install "syncharts[draw]"' in result.err
    assert not os.path.exists("door.svg")
    assert load("door.xml")._repr_svg_() is None
    assert syncharts("draw", "abro.strl", "-o", "abro.html").status == 0


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ("door.xml -o door.pdf", 2, "use .svg, .png or .html"),
        ("door.xml -o door.svg --to png", 2, "contradicts"),
        ("door.xml -o door.svg --trace door.jsonl", 2, "are for the simulator in a .html page"),
        ("thermostat.xml -o t.html --host thermostat_host.py", 2, "a page runs JavaScript"),
        ("abro.strl -o abro.jsonl --to html --trace abro.jsonl", 2, "will not be overwritten"),
        ("abro.strl -o abro.html --trace door.jsonl", 1, "unknown input"),
    ],
)
def test_mistakes(arguments, status, message):
    result = syncharts("draw", *arguments.split())
    assert result.status == status
    assert message in result.err
