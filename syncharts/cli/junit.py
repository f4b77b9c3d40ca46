"""The result for a trace or a claim, and the JUnit XML report of such results that build servers read."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal, NamedTuple

from lxml import etree

from syncharts.traces.signal_values import printable

Kind = Literal["pass", "failure", "error"]


class TraceResult(NamedTuple):
    """The result for one trace or claim. As in JUnit, a failure is a wrong result, and an error the lack of one."""

    trace: str
    kind: Kind
    summary: str
    details: str = ""


def junit_report(model_name: str, results: Sequence[TraceResult]) -> str:
    """The XML text: one suite with a case for each trace. It has no times, so the same run gives the same bytes."""
    kinds = [result.kind for result in results]
    counts = {"tests": str(len(kinds)), "failures": str(kinds.count("failure")), "errors": str(kinds.count("error"))}
    root = etree.Element("testsuites", counts)
    suite = etree.SubElement(root, "testsuite", {"name": printable(model_name), **counts, "skipped": "0"})
    for result in results:
        case = etree.SubElement(
            suite, "testcase", {"classname": printable(model_name), "name": printable(result.trace)}
        )
        details = "\n".join(map(printable, result.details.split("\n")))
        if result.kind != "pass":
            etree.SubElement(case, result.kind, {"message": result.summary}).text = details
        elif details:
            etree.SubElement(case, "system-err").text = details
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + etree.tostring(root, encoding="unicode", pretty_print=True)
