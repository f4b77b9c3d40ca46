import json
import os
import random
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from lxml import etree

from syncharts import load
from syncharts.comparison.lockstep import lockstep_verdict
from syncharts.translator.checking.symbolic.effort import Effort
from tests.support.commands import syncharts
from tests.support.mutants import mutants, sound_charts

NEW_SIGNALS = ('<output name="MotorClose"/>', '<output name="MotorClose"/><output name="Alarm"/><input name="Fire"/>')
ALARM = ('<state name="CLOSED"', '<during trigger="Fire" effect="Alarm"/><state name="CLOSED"')
FIRE_OPENS = ('trigger="Open"', 'trigger="Open or Fire"')
NEVER_CLOSES = ('trigger="DoorClosed"', 'trigger="DoorClosed and Close"')


def version(*edits, of="door.xml", name="new.xml"):
    text = Path(of).read_text()
    for old, new in edits:
        assert old in text, old
        text = text.replace(old, new)
    Path(name).write_text(text)
    return name


def diff(*arguments):
    status, out, _ = syncharts("diff", *arguments, "--format", "json")
    data = json.loads(out)
    return status, data["changes"], data["behaviour"]


def test_nothing_changed_between_two_formats():
    as_json = syncharts("translate", "door.xml", "--to", "json").out
    result = syncharts("diff", "door.xml", "-", stdin=as_json)
    assert result == (0, "no changes\nsame behaviour: proved (the charts are the same)\n", "")


def test_a_change_comes_with_its_places_and_a_shortest_trace_that_replays():
    status, [change], behaviour = diff("door.xml", version(NEVER_CLOSES), "--save-trace", "trace.jsonl")
    assert (status, change["kind"], change["path"], change["element"]) == (
        1,
        "changed",
        "CLOSING -> CLOSED",
        "transition",
    )
    assert change["attributes"] == [{"name": "trigger", "old": "DoorClosed", "new": "DoorClosed and Close"}]
    assert change["new"] == {"path": "CLOSING -> CLOSED", "file": "new.xml", "line": 21}
    assert (behaviour["status"], behaviour["is_shortest"], len(behaviour["trace"])) == ("refuted", True, 3)
    assert [syncharts("test", model, "trace.jsonl").status for model in ("door.xml", "new.xml")] == [0, 1]


def test_a_change_that_keeps_the_behaviour_is_still_a_change():
    status, changes, behaviour = diff(
        "door.xml", version(('"DoorClosed" kind', '"not not DoorClosed or DoorClosed" kind'))
    )
    assert (status, len(changes), behaviour["status"], behaviour["detail"]) == (
        1,
        1,
        "proved",
        "equivalent on every trace",
    )


def test_names_alone_need_no_search(monkeypatch):
    monkeypatch.setattr("syncharts.comparison.behaviour.ModelPair", None)
    _, changes, behaviour = diff("door.xml", version(("OPENED", "WIDE"), ("MotorOpen", "Up")))
    assert ([change["kind"] for change in changes], behaviour["status"]) == (["renamed"] * 2, "proved")


def test_a_renamed_host_function_is_not_taken_for_harmless():
    chart = """<syncchart name="C"><host>function f() : integer;</host><output name="O" type="integer"/>
        <state name="S" initial="true"><entry effect="O(f())"/></state></syncchart>"""
    Path("old.xml").write_text(chart)
    _, [change], behaviour = diff("old.xml", version(("f()", "g()"), of="old.xml"))
    assert (change["kind"], behaviour["status"]) == ("renamed", "unknown")


def test_behaviour_is_compared_across_renamed_signals():
    renamings = [("MotorClose", "Down"), ('"Open"', '"Request"')]
    unreachable = ("</syncchart>", '<state name="Spare"/></syncchart>')
    assert diff("door.xml", version(*renamings, unreachable))[2]["status"] == "proved"
    behaviour = diff("door.xml", version(*renamings, NEVER_CLOSES))[2]
    assert (behaviour["status"], behaviour["trace"][0]["in"]) == ("refuted", {"Open": True})


def test_a_new_output_is_a_difference_once_it_is_emitted():
    assert diff("door.xml", version(NEW_SIGNALS))[2]["status"] == "proved"
    behaviour = diff("door.xml", version(NEW_SIGNALS, ALARM))[2]
    assert behaviour["status"] == "refuted" and "they agree on the outputs that they share" in behaviour["detail"]


@pytest.mark.parametrize(
    ("edit", "reason"),
    [
        (('<input name="Close"', '<input type="integer" name="Close"'), "the interfaces differ: 'Close'"),
        (('<during effect="MotorOpen"/>', '<during trigger="not MotorOpen" effect="MotorOpen"/>'), "MotorOpen"),
    ],
)
def test_what_cannot_be_compared_is_unknown_and_the_changes_are_still_listed(edit, reason):
    status, changes, behaviour = diff("door.xml", version(edit))
    assert (status, len(changes), behaviour["status"]) == (1, 1, "unknown") and reason in behaviour["detail"]


def test_a_budget_that_runs_out_gives_unknown():
    Path("old.xml").write_text("""<syncchart name="C"><input name="V" type="integer"/><output name="O"/>
        <state name="S" initial="true"><during guard="V * 3 = 21000" effect="O"/></state></syncchart>""")
    new = version(("21000", "21003"), of="old.xml")
    assert [diff("old.xml", new, *budget)[2]["status"] for budget in (["--budget", 1], [])] == ["unknown", "refuted"]


def test_running_the_charts_and_proving_give_the_same_verdicts():
    statuses = set()
    for seed, data, model in sound_charts(range(8), size=5, bodies=True):
        for _, mutant in mutants(data, random.Random(seed)):
            quick = lockstep_verdict(model._loaded, mutant._loaded, ["a", "b"], Effort())
            if quick is not None:
                proof = model.equiv(mutant)
                assert (quick.status, len(quick.trace)) == (proof.status, len(proof.trace)), seed
                statuses.add(quick.status)
    assert statuses == {"proved", "refuted"}


@pytest.mark.parametrize("chart", ["door.xml", "lamps.xml"])
def test_a_chart_and_its_esterel_are_the_same_whatever_the_comments(chart):
    text = syncharts("translate", chart).out
    assert syncharts("diff", chart, "-", stdin=f"% A remark.\n{text}").out.startswith(
        "no changes\nsame behaviour: proved"
    )


def test_an_edit_of_a_chart_s_esterel_is_one_change():
    text = syncharts("translate", "door.xml").out.replace("emit MotorClose;", "emit MotorClose; emit MotorOpen;")
    status, out, _ = syncharts("diff", "door.xml", "-", stdin=text)
    assert status == 1 and out.startswith("changed during action of CLOSING: effect") and "\n1 change\n" in out


PROGRAM = "module M: input A, B; output O, P; loop await A; emit O; Rest: pause; await B end end module"


@pytest.mark.parametrize(
    ("old", "new", "expected", "status"),
    [
        ("await A;", "await [A];  % the start\n", [], "proved"),
        ("await A", "await B", ["changed"], "refuted"),
        ("emit O", "emit P; emit O", ["changed"], "refuted"),
        ("Rest", "Sleep", ["renamed"], "proved"),
        ("await B", "await A; await B", ["changed", "added"], "refuted"),
    ],
)
def test_programs_are_compared_by_their_charts_without_the_invented_names(old, new, expected, status):
    Path("old.strl").write_text(PROGRAM)
    _, changes, behaviour = diff("old.strl", version((old, new), of="old.strl", name="new.strl"))
    assert ([change["kind"] for change in changes], behaviour["status"]) == (expected, status)


def test_a_missing_side_is_one_change():
    for sides, kind in (((os.devnull, "door.xml"), "added"), (("door.xml", os.devnull), "removed")):
        status, [change], behaviour = diff(*sides)
        assert (status, change["kind"], change["element"], behaviour["status"]) == (1, kind, "chart", "not run")


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["-", "-"], 2, "only once"),
        ([os.devnull, os.devnull], 2, "neither"),
        (["door.xml", "door.xml", "-o", "out.txt"], 2, "must end in .svg"),
        (["door.xml", "door.xml", "--save-trace", "door.xml"], 2, "door.xml"),
        (["door.xml", "nothing.xml"], 1, "no such file"),
        (["thermostat_host.py", "door.xml", "--path", "door.xml"], 1, "in the old version of door.xml"),
    ],
)
def test_mistakes(arguments, status, message):
    result = syncharts("diff", *arguments)
    assert (result.status, result.out) == (status, "") and message in result.err


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
def test_as_a_git_difftool_on_changed_added_and_deleted_files():
    def git(*arguments):
        settings = {"GIT_CONFIG_GLOBAL": os.devnull, "GIT_CONFIG_NOSYSTEM": "1"}
        user = ["-c", "user.name=Test", "-c", "user.email=test@example.org"]
        done = subprocess.run(["git", *user, *arguments], env=os.environ | settings, capture_output=True, check=True)
        return done.stdout.decode()

    git("init")
    git("add", "door.xml", "lamps.xml", "toggle.xml")
    git("commit", "-m", "Start")
    git("config", "difftool.syncharts.cmd", f'"{sys.executable}" -m syncharts diff --path "$MERGED" "$LOCAL" "$REMOTE"')
    version(('name="Lamps"', 'name="Lights"'), of="lamps.xml", name="lamps.xml")
    git("rm", "door.xml")
    git("add", "lamps.xml", "traffic.xml")
    lines = git("difftool", "-y", "-t", "syncharts", "--cached").splitlines()
    assert [line.partition(":")[0] for line in lines if not line.startswith("same")] == [
        *["removed chart Door", "door.xml"],
        *["renamed chart Lamps to Lights", "lamps.xml"],
        *["added chart Traffic", "traffic.xml"],
    ]


# Pictures

MARKUP = "&lt;script&gt;&amp;"
EACH_KIND = [NEW_SIGNALS, NEVER_CLOSES, ("OPENED", MARKUP), ('<during effect="MotorOpen"/>', "")]


def test_the_picture_marks_each_change_on_its_sides_with_a_sign_and_a_number():
    pytest.importorskip("pygraphviz")
    _, changes, _ = diff("door.xml", version(*EACH_KIND), "-o", "changes.svg")
    marks = {group.get("id"): group for group in etree.parse("changes.svg").iterfind(".//{*}g[@id]")}
    signs = {}
    for number, change in enumerate(changes, 1):
        for side in ("old", "new"):
            assert (f"{side}-change-{number}" in marks) == bool(change[side])
            if change[side]:
                sign, shown = marks[f"{side}-change-{number}"].findtext("{*}text").split()
                assert (shown, signs.setdefault(sign, change["kind"])) == (str(number), change["kind"])
    assert len(signs) == 4


def test_the_page_keeps_names_as_text_and_its_links_lead_somewhere():
    pytest.importorskip("pygraphviz")
    diff("door.xml", version(*EACH_KIND), "-o", "changes.html")
    page = etree.parse("changes.html", etree.HTMLParser())
    assert not page.xpath("//script") and "renamed state OPENED to <script>&" in page.xpath("string(//ol)")
    links = {link[1:] for link in page.xpath("//a/@href")}
    assert links and links <= set(page.xpath("//@id"))


def test_a_page_lists_the_changes_of_a_chart_that_is_too_large_to_draw():
    pytest.importorskip("pygraphviz")
    states = [{"name": f"S{number}", "initial": not number} for number in range(3000)]
    Path("large.json").write_text(json.dumps({"name": "Large", "states": states}))
    assert "a .html page" in syncharts("diff", os.devnull, "large.json", "-o", "large.svg").err
    diff(os.devnull, "large.json", "-o", "large.html")
    assert "no diagram" in Path("large.html").read_text() and not Path("large.svg").exists()


# equiv --common


def test_common_leaves_out_an_output_that_only_one_has():
    new = version(NEW_SIGNALS, ALARM)
    assert "--common" in syncharts("equiv", "door.xml", new).err
    for pair in (("door.xml", new), (new, "door.xml")):
        result = syncharts("equiv", *pair, "--common")
        assert result.status == 0 and "not compared: Alarm" in result.out
    assert load("door.xml").equiv(load(new), common=True)


def test_common_finds_a_difference_in_a_shared_output():
    new = version(NEW_SIGNALS, ALARM, NEVER_CLOSES)
    result = syncharts("equiv", new, "door.xml", "--common", "--save-trace", "trace.jsonl")
    assert result.status == 1 and "in instant 3" in result.out and "agree" not in result.out
    assert [syncharts("test", model, "trace.jsonl").status for model in (new, "door.xml")] == [0, 1]


def test_common_leaves_an_input_free_that_only_one_has():
    new = version(
        NEW_SIGNALS, FIRE_OPENS, ('<state name="CLOSED"', '<relation>Fire # Close</relation><state name="CLOSED"')
    )
    result = syncharts("equiv", "door.xml", new, "--common", "--save-trace", "trace.jsonl")
    assert result.status == 1 and "as long as Fire stays absent; the trace is of new.xml" in result.out
    assert syncharts("test", new, "trace.jsonl").status == 0


def test_a_hidden_output_still_acts_inside_its_model():
    Path("a.strl").write_text("module M: input I; output O; every I do emit O end end module")
    text = """module M: input I; output O, V := 1 : integer; inputoutput Both; sensor S : integer;
        every I do emit V(pre(?V) * {}); emit Both end || every V do if ?V = 1 then emit O end end end module"""
    for factor, status in (("1", 0), ("?S", 1)):
        Path("b.strl").write_text(text.format(factor))
        assert syncharts("equiv", "a.strl", "b.strl", "--common").status == status


def test_common_refuses_models_that_share_no_output():
    result = syncharts("equiv", "door.xml", "traffic.xml", "--common")
    assert result.status == 1 and "no output in common" in result.err
