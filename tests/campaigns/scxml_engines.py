"""Random SCXML documents as charts, against Qt's SCXML engine or against the interpreter in tests/support.

    python -m tests.campaigns.scxml_engines --documents 500 --peer qt

Qt's engine needs the extra `qt`. Its timers run in real time, so only the interpreter gets documents with timeouts.
"""

import argparse
import re
import sys
import tempfile
from collections import Counter
from importlib import import_module
from itertools import count
from pathlib import Path

import syncharts
from tests.support.random_scxml import random_events, random_scxml
from tests.support.scxml_interpreter import atomic_part, chart_run, scxml_run

ENGINES = ("chart", "python", "reference")
QT_DEPARTS = "Qt departs from the Recommendation, by taking the deepest transition first"


def qt_run(text, events):
    """Like `scxml_run`. A machine without a parent cannot send to one, so its outputs are logged instead."""
    core, scxml = import_module("PySide6.QtCore"), import_module("PySide6.QtScxml")
    application = core.QCoreApplication.instance() or core.QCoreApplication([])
    core.QLoggingCategory.setFilterRules("*.debug=false")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "machine.scxml")
        path.write_text(re.sub(r'<send event="(\w+)" target="#_parent"/>', r'<log label="\1" expr="1"/>', text))
        machine = scxml.QScxmlStateMachine.fromFile(str(path))
    if errors := machine.parseErrors():
        raise ValueError(errors[0].toString())
    outputs, run = set(), []
    machine.log.connect(lambda label, _: outputs.add(label))
    machine.start()
    for event in [None, *events]:
        if event and machine.isRunning():
            machine.submitEvent(event)
        for _ in range(2):  # the macrostep, and then the log that it has queued
            application.processEvents()
        run.append((set(machine.activeStateNames(compress=False) if machine.isRunning() else ()), set(outputs)))
        outputs.clear()
    return run


def compare(seed, peer=scxml_run, instants=60):
    """Gives "same", or why the document is not compared. Raises AssertionError on a difference."""
    text = random_scxml(seed, timeouts=peer is scxml_run and seed % 3 == 0)
    events = random_events(seed, instants)
    try:
        got = chart_run(syncharts.loads(text), events, ENGINES[seed % len(ENGINES)])
    except syncharts.ModelError as error:
        fault = next(one for one in error.diagnostics if one.severity == "error")
        assert fault.line, f"seed {seed}: a refusal without a line"
        return re.sub(r"'[^']*'", "_", re.split(r" \((?:on|at) |: '", fault.message)[0])
    if peer is qt_run:
        try:
            by_qt = scxml_run(text, events, deepest_first=True)
        except RecursionError:
            return f"{QT_DEPARTS}, and loops"
    got, expected = atomic_part(text, got), atomic_part(text, peer(text, events))
    if (
        peer is qt_run
        and got != expected == atomic_part(text, by_qt)
        and got == atomic_part(text, scxml_run(text, events))
    ):
        return QT_DEPARTS
    for instant, (ours, theirs) in enumerate(zip(got, expected, strict=True)):
        assert ours == theirs, f"seed {seed}, after {events[:instant]}: the chart has {ours}, SCXML {theirs}"
    return "same"


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--documents", type=int, default=500, help="how many must be imported")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--peer", choices=["qt", "interpreter"], default="interpreter")
    arguments = parser.parse_args()
    tally = Counter()
    for seed in count(arguments.first):
        if tally["same"] + tally["different"] == arguments.documents:
            break
        try:
            tally[compare(seed, qt_run if arguments.peer == "qt" else scxml_run)] += 1
        except AssertionError as difference:
            tally["different"] += 1
            print(difference, flush=True)
    for outcome, number in tally.most_common():
        print(f"{number:6} {outcome}")
    return int(tally["different"] > 0)


if __name__ == "__main__":
    sys.exit(main())
