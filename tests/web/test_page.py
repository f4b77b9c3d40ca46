"""The page, used as a person would use it. Each test also sees that the console and the network stay silent."""

import json
from pathlib import Path

import pytest

import syncharts
from syncharts.translator.support.diagnostics import spell_signals
from tests.support.browser import Page, start_chromium
from tests.support.pictures import needs_drawing
from tests.support.tools import needs

Keys = pytest.importorskip("selenium.webdriver").Keys
pytestmark = [needs("chromium", "chromedriver"), needs_drawing]


@pytest.fixture(scope="module")
def driver():
    with start_chromium() as started:
        yield started


@pytest.fixture
def show(driver):
    pages = []

    def opened(model, **options):
        (syncharts.load(model) if isinstance(model, str) else model).draw("page.html", **options)
        pages.append(Page(driver, "page.html"))
        return pages[-1]

    yield opened
    assert pages[-1].complaints() == []


@pytest.mark.parametrize("sample", ["door", "stopwatch"])
def test_clicking_through_a_sample_shows_what_the_simulator_does(show, sample):
    page, simulator = show(f"{sample}.xml"), syncharts.load(f"{sample}.xml").simulator("chart")
    records = [json.loads(line) for line in Path(f"{sample}.jsonl").read_text().splitlines()]
    for record in (record for record in records if "in" in record):
        page.step(record["in"])
        assert page.text("outputs") == (spell_signals(simulator.step(record["in"])) or "none")
        assert page.lit_states() == simulator.active_states
    assert page.text("states") == ", ".join(simulator.active_states)


def test_transitions_lines_and_waves_light_up_and_go_back(show):
    page = show("door.xml")
    page.step({"Open": True})
    assert page.texts(".transition.fired > title") == ["CLOSED → OPENING: weak, non-instantaneous"]
    assert page.lit_lines("fired") == ["present Open then gotopause OPENING end;"]
    assert "OPENING: pause;" in page.lit_lines("active")
    page.step({})
    assert page.texts(".fired") == ["Orange"]  # the sample in the help
    assert page.texts("#waveform tr:has(.present) > th") == ["Open", "MotorOpen"]
    page.click("back", "back")
    assert (page.text("instant"), page.lit_states()) == ("0", [])
    page.click("forward")
    page.step({"DoorOpened": True})
    assert (page.text("instant"), page.lit_states(), page.find("#forward").is_enabled()) == ("2", ["OPENED"], False)
    page.click("reset")
    assert page.texts("#waveform td") == []


def test_the_keyboard_is_enough(show):
    page = show("abro.xml")
    page.press(Keys.ENTER, "1", Keys.ENTER)
    assert page.lit_states() == ["ABO", "ABO/WaitAB", "ABO/WaitAB/GotA", "ABO/WaitAB/WaitB"]
    page.press("2", Keys.ENTER)
    assert (page.text("outputs"), page.lit_states()) == ("O", ["ABO", "ABO/Done"])
    page.press(Keys.HOME, Keys.RIGHT, Keys.RIGHT, Keys.LEFT)
    assert page.text("instant") == "1"
    page.press("r", Keys.END)
    assert page.text("instant") == "0"


def test_pan_and_zoom(show):
    from selenium.webdriver import ActionChains

    page = show("traffic.xml")
    fitted = page.find("#state-0").rect
    page.press("+")
    zoomed = page.find("#state-0").rect
    assert zoomed["width"] == pytest.approx(1.25 * fitted["width"], rel=0.02)
    ActionChains(page.driver).drag_and_drop_by_offset(page.find("#diagram"), 30, 0).perform()
    page.press(Keys.DOWN)
    moved = page.find("#state-0").rect
    assert (moved["x"] - zoomed["x"], moved["y"] - zoomed["y"]) == pytest.approx((30, -50), abs=1)
    page.click("zoom-fit")
    assert page.find("#state-0").rect == fitted


def test_values_and_mistakes(show):
    page = show("vending.json")
    page.step({"Coin": "abc"})
    assert (page.text("instant"), page.text("message")) == (
        "0",
        "input 'Coin' takes a 32-bit integer, but is given \"abc\"",
    )
    page.step({"Coin": 150, "Cancel": True})
    assert page.text("message") == "the inputs break the relation Coin # Cancel"
    page.step({"Cancel": True})
    assert (page.text("outputs"), page.text("message")) == ("Credit(150) Refund(30) Serve", "")


def test_a_trace_is_given_saved_and_loaded(show):
    Path("given.eso").write_text("% Output: Display;\nStartStop % Output: ;\n!reset;\n% Output: Display(5);\n")
    page = show("stopwatch.xml", trace="given.eso")
    assert page.texts("#waveform thead [data-position]") == ["1", "2", "reset", "1"]
    page.find("#waveform .wrong").click()
    assert page.text("message") == "In instant 1, the trace expects these outputs: Display(5)"

    page.save("saved/Stopwatch.jsonl")
    assert syncharts.load("stopwatch.xml").test("saved/Stopwatch.jsonl") is None
    assert len(Path("saved/Stopwatch.jsonl").read_text().splitlines()) == 4
    assert Path("saved/Stopwatch.jsonl").read_text().count('"active"') == 3

    page.find("#file").send_keys(str(Path("door.jsonl").resolve()))
    page.wait_for(lambda: "unknown input" in page.text("message"))
    assert page.text("message").startswith("door.jsonl:")
    page.find("#file").send_keys(str(Path("stopwatch.jsonl").resolve()))
    page.wait_for(lambda: len(page.texts("#waveform thead [data-position]")) == 17)
    page.click("play")
    page.wait_for(lambda: page.text("instant") != "0")
    assert page.texts("#waveform .wrong") == []


def test_states_and_termination_are_compared(show):
    Path("given.jsonl").write_text('{"active": ["CLOSED"], "repeat": 2}\n{"active": ["OPENED"]}\n')
    page = show("door.xml", trace="given.jsonl")
    assert page.texts("#waveform thead .wrong") == ["3"]
    page.find("#waveform .wrong").click()
    assert page.text("message") == "In instant 3, the trace expects these states: OPENED"

    Path("ends.jsonl").write_text('{"in": {}, "active": ["CLOSED"], "repeat": 4}\n{"terminated": true}\n')
    page.find("#file").send_keys(str(Path("ends.jsonl").resolve()))
    page.wait_for(lambda: page.texts("#waveform thead .wrong") == ["5"])
    page.find("#waveform .wrong").click()
    assert page.text("message") == "In instant 5, the trace expects that the model has terminated"

    Path("unknown.jsonl").write_text('{"active": ["Ajar"]}')
    page.find("#file").send_keys(str(Path("unknown.jsonl").resolve()))
    page.wait_for(lambda: page.text("message").startswith("unknown.jsonl:1: \"active\" lists 'Ajar'"))


def test_esterel_shows_where_it_rests_and_fails(show):
    text = """module M:
        input A, N : integer;
        output O : float;
        await A;
        emit O(0.1f);
        await N;
        if 1 / ?N > 0 then halt end
        end module"""
    page = show(syncharts.loads(text, name="m.strl"))
    page.step({})
    assert (page.lit_lines("active"), page.lit_states(), page.text("states")) == (["await A;"], ["WaitA"], "line 4")
    page.step({"A": True})
    assert (page.text("outputs"), page.lit_lines("active")) == ("O(0.1)", ["await N;"])
    page.step({"N": 0})
    assert page.text("message") == "Instant 3 failed: m.strl:7: division by zero. Go back, or reset."
    page.click("back")
    page.step({"N": 2})
    assert page.text("states") == "terminated"


def test_host_code(show):
    assert "the host provides no" in show("thermostat.xml").text("message")
    Path("host.js").write_text(
        "// </script><!--\n"
        "module.exports = {Margin: 1, celsius: (r) => Math.floor(r / 10) - 40, count_start: (n) => n + 1}"
    )
    page = show("thermostat.xml", trace="thermostat.jsonl", host="host.js")
    page.press(Keys.END)
    assert page.text("instant") != "0"
    assert page.texts("#waveform .wrong") == []


def test_names_and_descriptions_stay_text(show):
    name = "</script><b>*/ \"' <!--{{host}}"
    states = [{"name": name, "description": name, "initial": True, "transitions": [{"to": name, "effect": "fired_0"}]}]
    inputs = [{"name": "__proto__", "description": name}]
    page = show(
        syncharts.build({"name": name, "description": name, "inputs": inputs, "outputs": ["fired_0"], "states": states})
    )
    page.step({})
    page.step({"__proto__": True})
    assert [page.driver.title, *page.texts("h1, #description, #states")] == [name] * 4
    assert f"% {name}" in page.texts("#listing > div")
    assert (page.texts("b"), page.text("outputs")) == ([], "fired_0")
    assert page.texts("#waveform tr:has(.present) > th") == ["__proto__", "fired_0"]


OVEN = """module Oven:
    period 100 ms;
    type Mode = enum {OFF, ECO, EXTRA};
    input Start : Mode;
    sensor open : bool, heat : uint8;
    output Done : Mode, Heat : uint8;
    every Start do await 3000 tick; if not ?open then emit Done(?Start); emit Heat(?heat) end end
    end module"""


def test_enums_are_choices_and_sensors_are_fields(show):
    page = show(syncharts.loads(OVEN, name="oven.strl"))
    assert page.texts("[name='value Start'] option") == ["OFF", "ECO", "EXTRA"]
    assert page.texts("[name='present heat']") == []
    heat = page.find("[name='value heat']")
    assert (heat.get_attribute("title"), page.value("open")) == ("uint8: 0 to 255", "false")
    page.step({"heat": 256})
    assert (page.text("instant"), heat.get_attribute("aria-invalid")) == ("0", "true")
    assert "0 to 255" in page.text("message")
    page.step({"heat": "0x10"})
    page.step({"Start": "EXTRA"})
    assert (page.value("heat"), page.text("time")) == ("16", "100 ms")
    assert page.texts("#waveform .present") == ["EXTRA", "false", "", "16", ""]
    page.click("back", "back")
    assert page.value("heat") == "0"


def test_running_for_a_time_or_until_a_change(show):
    page = show(syncharts.loads(OVEN, name="oven.strl"))
    page.step({"heat": 7})
    page.step({"Start": "ECO"})
    page.find("#length").send_keys("1.55 s", Keys.ENTER)
    assert (page.text("instant"), page.text("time")) == ("18", "1700 ms")
    page.find("#length").clear()
    page.click("run")
    assert (page.text("instant"), page.text("outputs")) == ("3002", "Done(ECO) Heat(7)")
    assert page.texts("#waveform thead [data-position]") == ["1", "2", "3", "4–18", "19", "20–3001", "3002"]
    for length, words in (("soon", "say how long"), ("99 h", "3564000 instants")):
        page.find("#length").clear()
        page.find("#length").send_keys(length, Keys.ENTER)
        assert words in page.text("message")

    page.save("saved/Oven.jsonl")
    assert len(Path("saved/Oven.jsonl").read_text().splitlines()) == 7
    model = syncharts.loads(OVEN, name="oven.strl")
    assert model.test("saved/Oven.jsonl") is None
    page = show(model, trace="saved/Oven.jsonl")
    page.press(Keys.END, Keys.LEFT)
    page.step({"open": "true"})
    assert (page.text("instant"), page.text("outputs"), page.texts("#waveform .wrong")) == ("3002", "none", [])


def test_transitions_across_levels_light_up(show):
    def region(first, *others):
        return {"states": [{**first, "initial": True}, *others]}

    into = {"to": "End", "trigger": "A", "timing": "non-instantaneous"}
    inner = {"name": "Inner", **region({"name": "First"}, {"name": "End", "final": True})}
    beside = {"name": "Beside", "transitions": [{"to": "Out", "trigger": "after(2)", "effect": "left++"}]}
    box = {"name": "Box", "regions": [region(inner), region(beside)]}
    outputs = [{"name": "left", "type": "uint8", "variable": True}]
    states = region({"name": "Out", "transitions": [into]}, box)
    page = show(syncharts.build({"name": "Levels", "inputs": ["A"], "outputs": outputs, **states}))
    page.step({"A": True})
    assert page.texts(".transition.fired > title") == ["Out → Box/Inner/End: weak, non-instantaneous"]
    assert page.lit_states() == ["Box"]
    page.step({})
    assert page.lit_states() == ["Box", "Box/Inner", "Box/Inner/End", "Box/Beside"]
    page.click("run")
    assert (page.text("instant"), page.text("outputs"), page.lit_states()) == ("4", "left(1)", ["Out"])
    assert page.texts(".transition.fired > title") == ["Box/Beside → Out: weak, delayed"]
    assert any("left" in line for line in page.lit_lines("fired"))
    assert page.texts("#waveform .output .present") == ["0", "", "", "1"]


def test_the_chart_beside_a_program_does_not_call_the_host_again(show):
    text = """module M: input A; output V : integer; procedure draw(integer)();
        var n : integer in loop await A; call draw(n)(); emit V(n); if n = 2 then halt end; pause end end
        end module"""
    Path("host.js").write_text("let calls = 0; exports.draw = () => ++calls;")
    page = show(syncharts.loads(text, name="m.strl"), host="host.js")
    seen = []
    for _ in range(4):
        page.step({"A": True})
        seen.append((page.text("outputs"), *page.lit_states()))
    assert seen == [("none", "WaitA"), ("V(1)", "WaitA"), ("none", "WaitA"), ("V(2)", "Done")]


def test_a_broken_assertion_or_assumption_stops_the_run(show):
    busy = {
        "name": "Busy",
        "variables": [{"name": "n", "type": "uint8"}],
        "during": [{"trigger": "Up", "effect": "n++"}],
    }
    idle = {"name": "Idle", "initial": True, "transitions": [{"to": "Busy", "trigger": "Go"}]}
    chart = {"name": "C", "inputs": ["Go", "Up"], "states": [idle, busy | {"asserts": [{"never": "held(2, n > 0)"}]}]}
    page = show(syncharts.build(chart | {"assumes": [{"always": "Idle => not Up"}]}))
    for inputs in ({}, {"Go": True}, {"Up": True}):
        page.step(inputs)
    assert not page.text("message")
    page.step({})
    assert "Instant 4 failed: the assertion 'never held(2, n > 0)' is broken" in page.text("message")
    page.click("reset")
    page.step({"Up": True})
    assert "Instant 1 failed: the assumption 'always Idle => not Up' is broken" in page.text("message")
