"""The numbers in docs/limits.md are those of the code."""

import re

from syncharts.diagram import sizes
from syncharts.document import validation
from syncharts.formats.kieler import kieler_terms
from syncharts.translator.backends.c import header, records, v5_api
from syncharts.translator.chart import conditions
from syncharts.translator.checking.symbolic import effort
from syncharts.translator.data.data_types import GREATEST_INTEGER
from syncharts.translator.esterel import syntax_errors
from syncharts.translator.interpreters.logical import classification
from syncharts.translator.support import limits
from tests.support.paths import ROOT

PAGE = ROOT / "docs" / "limits.md"

# By the start of each row.
GENERAL = {
    "A model file": "FILE_BYTES",
    "Levels of states": "STATE_NESTING",
    "States, transitions and actions": "CHART_ELEMENTS",
    "Elements of one": "CHART_ELEMENTS",
    "Levels of Esterel": "STATEMENT_NESTING",
    "Levels of primitive": "KERNEL_NESTING",
    "Levels of an expression": "EXPRESSION_NESTING",
    "Statements of a program": "EXPANDED_STATEMENTS",
    "Statements of the `v5`": "EXPANDED_STATEMENTS",
    "Steps of code": "FLOW_NODES",
    "`--strategy automaton` | States": "AUTOMATON_STATES",
    "`--strategy automaton` | Steps": "AUTOMATON_NODES",
    "The flat chart of Esterel | States": "FLAT_STATES",
    "The flat chart of Esterel | Transitions": "FLAT_TRANSITIONS",
    "The flat chart of Esterel | Terms": "TRIGGER_TERMS",
    "Parts of an expression in SCXML": "SCRIPT_PARTS",
    "BDD nodes for following": "SCXML_NODES",
    "The exact": "CALL_CYCLE",
}
PARTICULAR = {
    "An integer": GREATEST_INTEGER,
    "Ways in which": kieler_terms.MOST_CASES,
    "A diagram | States and": sizes.CHART_ELEMENTS,
    "A diagram | States of": sizes.REGION_STATES,
    "A PNG | Pixels |": sizes.PNG_PIXELS,
    "A PNG | Pixels on": sizes.PNG_SIDE,
    "C with the struct": header._STRING_SIZE,
    "C with the v5": v5_api.STRLEN,
    "The `native`": records.STRING_SIZE,
    "[Causality]": effort.DEFAULT_BUDGET,
    "`check --classify`": classification.DEFAULT_BUDGET,
    "The search for cycles": conditions.NODE_CAP,
    "In the form": validation.MOST_ERRORS,
    "In the syntax": syntax_errors.MOST_ERRORS,
}


def test_each_row_has_the_number_that_the_code_uses():
    expected = {start: getattr(limits, name) for start, name in GENERAL.items()} | PARTICULAR
    stated = {}
    for row, number, unit in re.findall(r"^\| (.* \|) ([\d,]+)( MiB)? \|$", PAGE.read_text("utf-8"), re.MULTILINE):
        start = next(filter(row.startswith, expected), row)
        stated[start] = int(number.replace(",", "")) * (2**20 if unit else 1)
    assert stated == expected


def test_each_general_limit_has_a_row():
    assert set(GENERAL.values()) == {name for name in vars(limits) if name.isupper() and name[0] != "_"}
