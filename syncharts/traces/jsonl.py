"""Reads and writes traces in JSON Lines: one object for each instant or reset.

{"in": {"A": true, "V": 3}, "out": {"O": true}, "active": ["On"], "terminated": false}
{"in": {}, "repeat": 100}
{"reset": true}
"""

from __future__ import annotations

import json
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any, NoReturn, TextIO

from syncharts.traces.ports import Ports
from syncharts.traces.remarks import Remarks
from syncharts.traces.signal_values import abridged, json_text, printable, shortest_single
from syncharts.traces.steps import Signals, Step, TraceInstant, line_location
from syncharts.translator.data.data_types import FLOAT, REALS, is_host_type
from syncharts.translator.support.diagnostics import Location, did_you_mean, refusal

_FORM = 'write each instant on a line of its own, as {"in": {"A": true, "V": 3}}'
_KEYS = frozenset(("in", "out", "reset", "active", "terminated", "repeat"))
_USUAL_KEYS = frozenset(("in", "out", "states", "active", "terminated"))
_MISTAKEN_KEYS = {"input": "in", "inputs": "in", "output": "out", "outputs": "out", "expected": "out"}
_STRING_OR_ODD_SPACE = re.compile(r'("(?:[^"\\]|\\.)*"?)|[\s\ufeff]')

# Long traces repeat a few short lines, so those are read once. The bounds keep memory constant.
_CACHED_LINES = 4096
_CACHED_LENGTH = 1000
_FOLDED_FROM = 5

# A line's "in", "out", "active", "terminated", "reset" and "repeat". A NamedTuple takes too long to make.
_Content = tuple[Signals, Signals | None, tuple[str, ...] | None, bool | None, bool, int]

_decode_prefix = json.JSONDecoder().raw_decode


def read_jsonl(lines: Iterable[str], file: str, ports: Ports, remarks: Remarks) -> Iterator[Step]:
    """Yields the steps, one for each line. Raises ModelError on reaching a faulty line."""
    # The host may change a value of its own type in place, so steps must not share one.
    shareable = not any(type_name and is_host_type(type_name) for type_name in ports.inputs.values())
    cache: dict[str, _Content] = {}
    for number, text in enumerate(lines, 1):
        content = cache.get(text)
        if content is None:
            if not text or text.isspace():
                continue
            content = _plain_instant(text, ports) or _any_line(line_location(file, number, text), ports, remarks)
            if shareable and len(text) <= _CACHED_LENGTH:
                if len(cache) == _CACHED_LINES:
                    cache.clear()
                cache[text] = content
        inputs, outputs, active, terminated, reset, repeat = content
        yield Step(inputs, outputs, reset, file, number, text, active, terminated, None, repeat)


def _plain_instant(text: str, ports: Ports) -> _Content | None:
    """The fast path, for a faultless instant with the usual keys. None leaves the line to `_any_line`."""
    try:
        record, end = _decode_prefix(text)
        inputs = record["in"]
    except (ValueError, LookupError, TypeError, RecursionError):
        return None
    outputs = record.get("out")
    if end != len(text) or type(inputs) is not dict or not _USUAL_KEYS.issuperset(record):
        return None
    if type(outputs) is not dict and outputs is not None:
        return None
    # Every key has its colon, so equal counts show that no key was given twice.
    if text.count(":") != len(record) + len(inputs) + len(outputs or ()) or not ports.accepts(inputs):
        return None
    active, terminated = record.get("active"), record.get("terminated")
    if not (active is None or _is_paths(active)) or not (terminated is None or type(terminated) is bool):
        return None
    paths = None if active is None else tuple(active)
    return inputs, outputs and ports.expectation(outputs), paths, terminated, False, 1


def _is_paths(value: Any) -> bool:
    return type(value) is list and all(type(path) is str for path in value)


def _any_line(at: Location, ports: Ports, remarks: Remarks) -> _Content:
    """The slow path, which takes every form of line and reports what is wrong with one."""
    record = _parse(at)
    if not isinstance(record, dict):
        raise refusal(at, f"a line of a trace must be a JSON object, not {abridged(record)}", _FORM)
    _refuse_mistaken_keys(record, at, ports)
    for key in record:
        if key not in _KEYS and key not in _USUAL_KEYS:
            remarks.key(key, at)
    reset, terminated = record.get("reset", False), record.get("terminated")
    for key, flag in (("reset", reset), ("terminated", False if terminated is None else terminated)):
        if not isinstance(flag, bool):
            raise refusal(at, f'"{key}" must be true or false, not {abridged(flag)}')
    active, repeat = _active(record, at), _repeat(record, at)
    inputs, outputs = _signals(record, "in", at), _signals(record, "out", at)
    if reset and (inputs or outputs):
        raise refusal(at, "a reset is not an instant, and has no inputs or outputs", "give them on the next line")
    if reset and (active or terminated or repeat > 1):
        key = "active" if active else "terminated" if terminated else "repeat"
        raise refusal(at, f'a reset is not an instant, and has no "{key}"', "give it on the next line")
    if reset:
        return {}, None, None, None, True, 1
    expected = outputs and ports.expectation(outputs)
    return ports.check(inputs or {}, at), expected, active, terminated, False, repeat


def _active(record: dict[str, Any], at: Location) -> tuple[str, ...] | None:
    active = record.get("active")
    if active is not None and not _is_paths(active):
        wrong = next(one for one in active if type(one) is not str) if type(active) is list else active
        hint = 'as in {"active": ["On", "On/Idle"]}'
        raise refusal(at, f'"active" must be a list of the paths of states, but has {abridged(wrong)}', hint)
    return None if active is None else tuple(active)


def _repeat(record: dict[str, Any], at: Location) -> int:
    repeat = record.get("repeat", 1)
    is_whole = type(repeat) is int or (type(repeat) is float and repeat.is_integer())
    if not is_whole or repeat < 1:
        raise refusal(at, f'"repeat" must be a whole number from 1 up, not {abridged(repeat)}')
    return int(repeat)


def _parse(at: Location) -> Any:
    """The line's JSON value. Duplicate keys are refused, and Unicode spaces outside strings are tolerated."""

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        record = {}
        for key, value in pairs:
            if key in record:
                raise refusal(at, f"'{printable(key)}' is given twice")
            record[key] = value
        return record

    text = at.source.text
    if not text.isascii():
        text = _STRING_OR_ODD_SPACE.sub(lambda found: found[1] or " ", text)
    try:
        return json.loads(text, object_pairs_hook=unique, strict=False)
    except json.JSONDecodeError as error:
        _refuse_syntax(text, error, at)
    except ValueError:
        raise refusal(at, "a number has too many digits") from None
    except RecursionError:
        raise refusal(at, "the line is nested too deeply", _FORM) from None


def _refuse_syntax(text: str, error: json.JSONDecodeError, at: Location) -> NoReturn:
    """Raises ModelError for a JSON syntax error, with a hint where the cause is a common one."""
    before, rest = text[: error.pos].rstrip(), text[error.pos :].strip()
    cause, hint = error.msg[0].lower() + error.msg[1:].removesuffix(" at").removesuffix(" starting"), _FORM
    if (before.endswith(",") and rest.startswith(("}", "]"))) or re.fullmatch(r",\s*([}\]].*)?", rest):
        cause, hint = "a trailing comma", "remove it"
    elif not rest:
        cause = "the line ends before its object does"
    elif rest.startswith(("'", "“", "”", "‘")):
        hint = 'JSON takes only straight double quotes (")'
    elif rest.startswith(("True", "False", "TRUE", "FALSE")):
        hint = "JSON spells true and false in lower case"
    elif rest.startswith(("#", "//", "/*")):
        hint = 'JSON has no comments; add a key such as "note" to the object'
    elif not before and rest.endswith(";"):
        hint = "if this is an Esterel trace, give the file the extension .esi"
    raise refusal(at._replace(column=error.pos + 1), f"invalid JSON: {cause}", hint)


def _refuse_mistaken_keys(record: dict[str, Any], at: Location, ports: Ports) -> None:
    """Refuses an unknown key if ignoring it would lose inputs, a check or a reset. Others are allowed."""
    for key in record:
        if key in _KEYS or key in _USUAL_KEYS:
            continue
        if key in ports.inputs and "in" not in record:
            raise refusal(at, f"input '{key}' is outside \"in\"", _FORM)
        folded = key.strip().lower()
        meant = folded if folded in ("in", "out", "reset") else _MISTAKEN_KEYS.get(folded)
        hint = f"did you mean '{meant}'?" if meant and meant not in record else ""
        if not hint and isinstance(record[key], dict):
            hint = did_you_mean(key, [known for known in ("in", "out") if known not in record])
        if hint:
            raise refusal(at, f"unknown key '{printable(key)}'", hint)
    if record and _KEYS.isdisjoint(record) and any(isinstance(value, dict | bool) for value in record.values()):
        key = next(key for key, value in record.items() if isinstance(value, dict | bool))
        raise refusal(at, f"unknown key '{printable(key)}'", did_you_mean(key, sorted(_KEYS)) or _FORM)


def _signals(record: dict[str, Any], key: str, at: Location) -> dict[str, Any] | None:
    signals = record.get(key)
    if signals is not None and not isinstance(signals, dict):
        hint = f'as in {{"{key}": {{"A": true, "V": 3}}}}'
        raise refusal(at, f'"{key}" must be an object with a key per signal, not {abridged(signals)}', hint)
    return signals


class JsonlWriter:
    """Writes one object a line. The text for the states is reused for as long as they stay the same."""

    def __init__(self, out: TextIO, ports: Ports) -> None:
        self._out = out
        self._singles = frozenset(name for name, type_name in ports.types.items() if type_name == FLOAT)
        self._reals = frozenset(name for name, type_name in ports.types.items() if type_name in REALS)
        self._keys = {name: json_text(name) + ": " for name in ports.types}
        self._true_members = {name: key + "true" for name, key in self._keys.items()}
        self._last_states: Sequence[str] | None = None
        self._last_terminated: bool | None = None
        self._states_text = ""

    def folded(self, instants: Iterable[TraceInstant]) -> None:
        """Writes the instants, and a long row of equal ones as one line with `repeat`."""
        for _, group in groupby(instants, repr):  # equality would take -0.0 for 0.0
            row = list(group)
            if (repeat := len(row) * row[0].repeat) >= _FOLDED_FROM:
                self.instant(replace(row[0], repeat=repeat))
            else:
                for instant in row:
                    self.instant(instant)

    def instant(self, instant: TraceInstant) -> None:
        more = "" if instant.repeat == 1 else f', "repeat": {instant.repeat}'
        outputs, states, terminated = instant.outputs, instant.states, instant.terminated
        if states != self._last_states or terminated is not self._last_terminated:
            self._last_states, self._last_terminated = states and states[:], terminated
            members = {"states": states, "active": None if terminated is None else states, "terminated": terminated}
            self._states_text = "".join(f', "{k}": {json_text(v)}' for k, v in members.items() if v is not None)
        outputs_text = "" if outputs is None else f', "out": {self._object(outputs)}'
        self._out.write(f'{{"in": {self._object(instant.inputs)}{outputs_text}{self._states_text}{more}}}\n')

    def reset(self) -> None:
        self._out.write('{"reset": true}\n')

    def close(self) -> None:
        self._out.flush()

    def _object(self, signals: Signals) -> str:
        if not signals:
            return "{}"
        members = []
        for name in signals:
            value = signals[name]
            if value is True:
                members.append(self._true_members[name])
                continue
            if type(value) is int:
                text = str(value)
            elif type(value) is float and name in self._reals and not math.isfinite(value):
                text = f'"{value}"'  # JSON has no such numbers
            else:
                text = json_text(shortest_single(value) if name in self._singles else value)
            members.append(self._keys[name] + text)
        return f"{{{', '.join(members)}}}"
