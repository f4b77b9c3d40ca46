"""cppcheck's add-on for MISRA C:2012, and the category that the standard gives each rule."""

import re
import subprocess
from typing import NamedTuple

from tests.support.paths import SAMPLES

# Of MISRA C:2012 with its first two amendments. Every other rule is required or mandatory.
_ADVISORY = """
    1.2 2.3 2.4 2.5 2.6 2.7 4.2 5.9 8.7 8.9 8.11 8.13 10.5 11.4 11.5 12.1 12.3 12.4 13.3 13.4 15.1 15.4 15.5 17.5 17.8
    18.4 18.5 19.2 20.1 20.5 20.10 21.12
"""
ADVISORY = frozenset(_ADVISORY.split())
_COMMAND = ["cppcheck", "--addon=misra", "--enable=style", "--std=c99", "--language=c", "--quiet"]
_LINE = re.compile(r"^(?P<place>.*?:\d+) (?P<name>[\w.-]+) (?P<severity>\w+)$", re.MULTILINE)


class Finding(NamedTuple):
    """`rule` is a number such as 10.4, or the name of an error that cppcheck itself reports."""

    rule: str
    place: str


def findings(folder, *sources):
    """Of one program. cppcheck's own remarks on style are no MISRA findings, and are left out."""
    command = [*_COMMAND, "--template={file}:{line} {id} {severity}", *sources]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=1800, check=True)
    assert "Bailing out" not in done.stdout + done.stderr, done.stdout
    return [
        Finding(found["name"].removeprefix("misra-c2012-"), found["place"])
        for found in _LINE.finditer(done.stderr)
        if found["name"].startswith("misra") or found["severity"] == "error"
    ]


def listed_rules():
    """The advisory rules that the manual says are departed from."""
    manual = (SAMPLES.parent / "docs/readable.md").read_text("utf-8")
    return set(re.findall(r"^\| (\d+\.\d+) \|", manual, re.MULTILINE))


def binding(found):
    """The findings that are not advisory."""
    return [finding for finding in found if finding.rule not in ADVISORY]
