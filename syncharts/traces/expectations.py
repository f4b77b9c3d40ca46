"""Compares what a model did in an instant with what a trace expects, and words the differences."""

from __future__ import annotations

import json
import math
from collections.abc import Sequence
from typing import Any

from syncharts.traces.ports import Ports
from syncharts.traces.signal_values import WrongValueError, convert, json_text, literal, printable
from syncharts.traces.steps import ANY_VALUE, Signals
from syncharts.translator.data.data_types import REALS, is_host_type
from syncharts.translator.support.diagnostics import did_you_mean

RELATIVE_TOLERANCE = 1e-5
ABSOLUTE_TOLERANCE = 1e-6
_LISTED_STATES = 6


def differences(expected: Signals | None, actual: Signals, ports: Ports) -> list[str]:
    """A phrase for each output that is not as expected; none if all are, or if nothing is expected."""
    if expected is None:
        return []
    found = []
    for name, value in expected.items():
        if name not in ports.outputs:
            hint = did_you_mean(name, ports.outputs)
            found.append(f"'{printable(name)}' is not an output of {ports.model}" + (f" ({hint})" if hint else ""))
        elif name not in actual:
            found.append(f"'{name}' is missing")
        elif not _same(value, actual[name], ports.outputs[name]):
            have, want = (literal(v, ports.outputs[name]) for v in (actual[name], value))
            found.append(f"'{name}' is {have}, not {want}{_misspelling(value, ports.outputs[name])}")
    return found + [f"'{name}' is not expected" for name in actual if name not in expected]


def state_differences(expected: Sequence[str], actual: Sequence[str]) -> list[str]:
    """A phrase for each way in which the active states are not those expected. Their order does not count."""
    if list(expected) == actual:
        return []
    wanted, found = set(expected), set(actual)
    missing = [path for path in dict.fromkeys(expected) if path not in found]
    extra = [path for path in actual if path not in wanted]
    if missing and extra:
        return [f"{_states_are(extra)} active, not {_listed(missing)}"]
    if missing:
        return [f"{_states_are(missing)} not active"]
    return [f"{_states_are(extra)} active, which is not expected"] if extra else []


def _misspelling(expected: Any, type_name: str | None) -> str:
    """The hint in parentheses, if there is one, for an expected value that the output can never have."""
    try:
        convert(expected, type_name)
    except WrongValueError as error:
        return f" ({error.hint})" if error.hint else ""
    return ""


def _states_are(paths: Sequence[str]) -> str:
    return f"state {_listed(paths)} is" if len(paths) == 1 else f"states {_listed(paths)} are"


def _listed(paths: Sequence[str]) -> str:
    more = f" and {len(paths) - _LISTED_STATES} more" if len(paths) > _LISTED_STATES else ""
    return ", ".join(f"'{printable(path)}'" for path in paths[:_LISTED_STATES]) + more


def _same(expected: Any, actual: Any, type_name: str | None) -> bool:
    """Whether a value is as expected. Floating-point values need only be within the tolerances."""
    if expected is actual or expected is ANY_VALUE:
        return True
    if type_name is not None and is_host_type(type_name):
        # A trace holds a host value as it was written: a tuple as a list, an object as its repr.
        return bool(expected == actual or expected == json.loads(json_text(actual)))
    if isinstance(expected, float) and isinstance(actual, int | float):
        both_undefined = math.isnan(expected) and math.isnan(actual)
        close = math.isclose(expected, actual, rel_tol=RELATIVE_TOLERANCE, abs_tol=ABSOLUTE_TOLERANCE)
        return type_name in REALS and (both_undefined or close)
    return bool(expected == actual) and isinstance(expected, bool) == isinstance(actual, bool)
