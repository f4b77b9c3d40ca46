"""Signal values in traces: conversion to the declared type when read, and their text when written."""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Sequence
from numbers import Integral, Real
from typing import Any, assert_never

from syncharts.translator.data.data_types import FLOAT, INTEGER, INTEGERS, TYPES, TypeFamily, members_of, row_of
from syncharts.translator.data.runtime import single
from syncharts.translator.support.diagnostics import did_you_mean
from syncharts.translator.support.names import composed

# In .esi and .eso, this word before JSON text spells what an Esterel literal cannot.
JSON_PREFIX = "json"

_SHOWN_LENGTH = 40
_LISTED_NAMES = 12
_RANGES = {name: TYPES[name].values for name in INTEGERS}
_NOT_FINITE = ("nan", "inf", "infinity")


class RespelledNumber(int):
    """An integer for a host type that was not written canonically, such as 0100.

    Host code in C reads a value from its text, which is lost by then, so text_conversion.py refuses such a number.
    """


class WrongValueError(Exception):
    """A value does not fit its type. The message follows the signal's name, as in "takes an integer"."""

    def __init__(self, message: str, hint: str = "") -> None:
        super().__init__(message)
        self.hint = hint


def convert(value: Any, type_name: str | None) -> Any:
    """The value as a signal of the type holds it. Raises WrongValueError. A value of a host type is not checked."""
    if type_name is None:
        if not isinstance(value, bool):
            raise WrongValueError("is pure and takes no value")
        return value
    row = row_of(type_name)
    return _CONVERTERS[row.family](value, type_name) if row else value


def _boolean(value: Any, _: str) -> bool:
    if not isinstance(value, bool):
        raise WrongValueError("takes a boolean (true or false)")
    return value


def _integer(value: Any, type_name: str) -> int:
    whole = isinstance(value, (int, Integral)) or (isinstance(value, float) and value.is_integer())
    if isinstance(value, bool) or not whole:
        raise WrongValueError("takes an integer")
    number, values = int(value), _RANGES[type_name]
    if number not in values:
        kind = "32-bit integer" if type_name == INTEGER else f"value of type {type_name}"
        raise WrongValueError(f"takes a {kind} ({values[0]} to {values[-1]})")
    return number


def _member(value: Any, type_name: str) -> str:
    """The name of a member, which may be given after that of its enum, as in Mode.ECO."""
    members = members_of(type_name)
    name = composed(value).removeprefix(f"{type_name}.") if isinstance(value, str) else ""
    if name not in members:
        hint = did_you_mean(name, members) or f"the values of {type_name} are {listed_names(members)}"
        raise WrongValueError(f"takes the name of a value of {type_name}", hint)
    return name


def _floating(value: Any, type_name: str) -> float:
    if isinstance(value, str) and value.lower().removeprefix("-") in _NOT_FINITE:
        return float(value)
    if isinstance(value, bool) or not isinstance(value, Real):
        raise WrongValueError(f"takes a number ({type_name})")
    out_of_range = WrongValueError(f"takes a number within the range of a {type_name}")
    try:
        number = float(value)
    except OverflowError:
        raise out_of_range from None
    held = single(number) if type_name == FLOAT else number
    if math.isinf(held) and not math.isinf(number):
        raise out_of_range
    return held


def _string(value: Any, _: str) -> str:
    if not isinstance(value, str):
        raise WrongValueError("takes a string")
    try:
        value.encode()
    except UnicodeEncodeError:
        raise WrongValueError("takes a string of whole Unicode characters") from None
    return str(value)


def _converter(family: TypeFamily) -> Callable[[Any, str], Any]:
    match family:
        case TypeFamily.BOOLEAN:
            return _boolean
        case TypeFamily.INTEGER:
            return _integer
        case TypeFamily.REAL:
            return _floating
        case TypeFamily.STRING:
            return _string
        case TypeFamily.ENUM:
            return _member
        case _:
            assert_never(family)


# Chosen once, since a long trace converts a value in every instant.
_CONVERTERS = {family: _converter(family) for family in TypeFamily}


def shortest_single(number: float) -> float:
    """The number with the fewest digits that is the same in single precision: 0.1 for 0.10000000149011612."""
    candidates = (float(f"{number:.{digits}g}") for digits in range(6, 10))
    return next((candidate for candidate in candidates if single(candidate) == number), number)


def json_text(value: Any) -> str:
    """The value as JSON on one printable line. A host value that JSON cannot hold becomes its `repr`."""
    try:
        text = _ENCODER.encode(value)
    except (TypeError, ValueError):
        text = _ENCODER.encode(repr(value))
    return printable(text)


_ENCODER = json.JSONEncoder(ensure_ascii=False, default=repr)


def printable(text: str) -> str:
    """The text with JSON's escapes for characters that would break a line, steer a terminal or not be seen."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else json.dumps(c)[1:-1].replace("\x7f", "\\u007f") for c in text)


def literal(value: Any, type_name: str | None) -> str:
    """The value as .esi and .eso write it."""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, float) and type_name == FLOAT:
        return repr(shortest_single(value))
    if isinstance(value, int | float):
        return repr(value)
    if isinstance(value, str) and value in members_of(type_name):
        return value
    if isinstance(value, str) and value.isprintable():
        return '"' + value.replace('"', '""') + '"'
    return JSON_PREFIX + json_text(value) if value is not None else "null"


def listed_names(names: Sequence[str]) -> str:
    """The names, shortened for a message."""
    return ", ".join(names[:_LISTED_NAMES]) + (", ..." if len(names) > _LISTED_NAMES else "")


def abridged(value: Any) -> str:
    """The value, shortened for a message."""
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "an object"
    if isinstance(value, int) and abs(value) >= 10**_SHOWN_LENGTH:
        return "such a large number"
    text = json_text(value)
    return text if len(text) <= _SHOWN_LENGTH else text[:_SHOWN_LENGTH] + "..."
