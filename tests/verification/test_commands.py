import json
import os
import signal
import sys
from pathlib import Path

import pytest

from syncharts.driver.loading import load_model
from syncharts.verification.coverage import Coverage
from tests.support.commands import started, syncharts
from tests.support.exploration import allowed_inputs, explore
from tests.support.paths import SAMPLES

CHARTS = sorted(path.name for path in SAMPLES.iterdir() if path.suffix in (".xml", ".json"))


def written(name, text):
    Path(name).write_text(text)
    return name


def module(name, text):
    return written(f"{name}.strl", f"module {name}:\n{text}\nend module")


@pytest.mark.parametrize("saved", ["difference.jsonl", "difference.eso"])
def test_a_counterexample_passes_on_the_first_model_and_fails_on_the_second(saved):
    weak = written("weak.xml", Path("door.xml").read_text().replace('kind="strong" ', ""))
    result = syncharts("equiv", "door.xml", weak, "--save-trace", saved)
    assert result.status == 1 and "in instant 2, door.xml emits nothing and weak.xml emits MotorOpen" in result.out
    assert (syncharts("test", "door.xml", saved).status, syncharts("test", weak, saved).status) == (0, 1)


def test_a_proof_writes_no_trace():
    result = syncharts("equiv", "abro.xml", "abro.strl", "--save-trace", "none.jsonl", "--format", "json")
    [verdict] = json.loads(result.out)["verdicts"]
    assert (result.status, verdict["status"], verdict["trace"]) == (0, "proved", None) and not os.path.exists(
        "none.jsonl"
    )


@pytest.mark.parametrize(
    "arguments",
    [
        ("equiv", "abro.xml", "abro.strl", "--save-trace", "abro.strl"),
        ("verify", "door.xml", "--never", "Open", "--save-trace", "door.xml"),
        ("verify", "door.xml", "--never", "Open", "--save-trace", "-"),
        ("verify", "door.xml", "--never", "Opne"),
        ("test", "door.xml", "--generate", "door.xml"),
        ("test", "door.xml", "door.jsonl", "--generate", "new.jsonl"),
        ("test", "door.xml"),
        ("test", "abro.strl", "abro.jsonl", "--coverage"),
        ("equiv", "-", "-"),
    ],
)
def test_wrong_usage(arguments):
    assert syncharts(*arguments).status == 2


def test_every_difference_between_interfaces_is_named():
    first = module("First", "input A, Button;\noutput O;\nhalt")
    second = module("Second", "input Buton, A : integer;\noutput O;\nhalt")
    result = syncharts("equiv", first, second)
    assert result.status == 1 and result.err.count("error: the interfaces differ") == 3
    assert "did you mean 'Buton'?" in result.err and "an input of type integer" in result.err


def test_only_inputs_that_both_models_allow_are_compared():
    first = module("First", "input A, B; output O; await [A and B]; emit O; halt")
    second = module("Second", "input B, A; output O; relation A # B; halt")
    assert syncharts("equiv", first, second)[:2] == (
        0,
        "First.strl = Second.strl: proved (equivalent on every trace that keeps the relations of both)\n",
    )


def test_termination_counts_unless_it_is_waived():
    ends, halts = module("Ends", "output O; emit O"), module("Halts", "output O; emit O; halt")
    result = syncharts("equiv", ends, halts)
    assert result.status == 1 and "Ends.strl terminates" in result.out
    assert syncharts("equiv", ends, halts, "--outputs-only").status == 0


def test_a_model_that_is_not_constructive_is_refused():
    wrong = module("Wrong", "output O; present O else emit O end")
    for arguments in (
        ("equiv", wrong, wrong),
        ("verify", wrong),
        ("roundtrip", wrong),
        ("translate", wrong, "--to", "xml"),
    ):
        result = syncharts(*arguments)
        assert (result.status, result.out) == (1, "") and "Wrong.strl:2" in result.err


@pytest.mark.parametrize(
    "arguments",
    [
        ("equiv", "abro.xml", "flat.xml"),
        ("verify", "traffic.xml", "--never", "Walk and Green"),
        ("verify", "traffic.xml"),
        ("translate", "abro.strl", "-o", "flat.xml"),
        ("test", "traffic.xml", "--generate", "new.jsonl"),
    ],
)
def test_running_out_of_budget_is_status_3(arguments):
    syncharts("translate", "abro.strl", "-o", "flat.xml")
    result = syncharts(*arguments, "--budget", 5)
    assert result.status == 3 and "--budget" in result.out + result.err


def test_a_refutation_outweighs_an_unknown():
    model = module("M", "input X : double; output O, P; loop if ?X * ?X < 0.0 then emit O end; emit P; pause end")
    assert [
        syncharts("verify", model, "--budget", 50_000, "--never", "O", *more).status for more in ((), ("--never", "P"))
    ] == [3, 1]


def test_dead_parts_are_warnings():
    chart = written(
        "dead.xml", Path("door.xml").read_text().replace('trigger="Close"', 'trigger="Close and not Close"')
    )
    result = syncharts("verify", chart, "--format", "json")
    found = json.loads(result.out)
    assert (result.status, result.err, found["verdicts"], found["undecided"]) == (0, "", [], [])
    assert [(one["line"], one["message"]) for one in found["unreachable_states"]] == [
        (19, "state 'CLOSING' is unreachable")
    ]
    assert (len(found["dead_transitions"]), len(found["silent_outputs"])) == (4, 1)
    assert "transition CLOSING -> CLOSED: impossible" in syncharts("test", chart, "--generate", "new.jsonl").out


@pytest.mark.parametrize("name", CHARTS)
def test_generated_tests_pass_and_cover_every_reachable_transition(name):
    host = ["--host", "thermostat_host.py"] if name == "thermostat.xml" else []
    assert syncharts("test", name, "--generate", "new.jsonl", *host).status == 0
    result = syncharts("test", name, "new.jsonl", "--coverage", "--engine", "python", "--format", "json", *host)
    missed = json.loads(result.out)["coverage"]["transitions"]["missed"]
    assert result.status == 0
    loaded, impossible = load_model(name), []
    if missed:
        everything = Coverage(loaded.chart, None)
        explore(everything, allowed_inputs(loaded.interface))
        impossible = everything.missed_transitions()
    assert [one["line"] for one in missed] == [transition.location.line for transition in impossible]


def test_coverage_adds_up_over_traces():
    first, second = written("first.esi", "Open;"), written("second.esi", "Open; DoorOpened;")
    lines = syncharts("test", "door.xml", first, second, "--coverage").out.splitlines()
    assert lines[3:5] == ["covered: 3 of 4 states, 2 of 6 transitions", "  door.xml:19: state CLOSING: not covered"]


def test_what_host_code_prints_stays_out_of_the_results():
    model = module("M", "output O; procedure say()(); call say()(); emit O")
    host = written("host.py", "def say():\n    print('noise')")
    result = syncharts("verify", model, "--never", "O", "--host", host, "--format", "json")
    assert json.loads(result.out)["verdicts"][0]["trace"] == [{"in": {}, "out": {"O": True}}]


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_long_analysis_shows_progress_on_a_terminal_and_stops_on_ctrl_c():
    import pty

    generator = "x := x * 1103515245 + 12345; if x = 77 then emit O end; pause"
    model = module("M", f"output O; var x := 1 : integer in loop {generator} end end")
    reader, terminal = pty.openpty()
    with started(
        "verify", model, "--never", "O", "--save-trace", "long.jsonl", "--budget", 10**8, stderr=terminal
    ) as child:
        os.close(terminal)
        shown = b""
        while b"instants" not in shown:
            shown += os.read(reader, 200)
        child.send_signal(signal.SIGINT)
        while b"interrupted" not in shown:
            shown += os.read(reader, 200)
        assert (child.wait(), child.stdout.readline()) == (130, "never O: unknown (the analysis was interrupted)\n")
    os.close(reader)
    assert b"(claim 1 of 1)" in shown and b"Traceback" not in shown and not os.path.exists("long.jsonl")
