"""The types of a chart's attributes, as pydantic validators that accept each spelling that users give them.

Each validator returns the canonical value, or raises BadValueError with the end of a sentence about the attribute.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Collection, Mapping
from typing import Annotated, Literal, get_args

from pydantic import BeforeValidator

from syncharts.translator.data.data_types import GREATEST_INTEGER
from syncharts.translator.data.durations import UNITS_HINT, parse_duration
from syncharts.translator.support.diagnostics import did_you_mean
from syncharts.translator.support.names import composed, one_line

FORMAT_VERSION = 1
GREATEST_COUNT = GREATEST_INTEGER
NO_BREAK_SPACES = "\u00a0\u2007\u202f"

# What other statechart notations call our attributes, elements and values.
_SYNONYMS = {
    "id": "name", "target": "to", "dest": "to", "event": "trigger", "on": "trigger", "cond": "guard",
    "condition": "guard", "action": "effect", "emit": "effect", "type": "kind", "isinitial": "initial",
    "value": "init", "initial": "init", "init": "value", "onentry": "entry", "onexit": "exit", "parallel": "region",
    "do": "during", "doactivity": "during", "internal": "during",
    "tick": "period", "members": "values", "literals": "values", "comment": "description", "label": "description",
    "immediate": "instantaneous", "normal": "terminate",
    "yes": "true", "1": "true", "no": "false", "0": "false",
}  # fmt: skip

_PLAIN_SPACES = str.maketrans(NO_BREAK_SPACES, " " * len(NO_BREAK_SPACES))
_HALF_CHARACTER = re.compile("[\ud800-\udfff]")
_FLAGS = {"true": True, "false": False, "1": True, "0": False}


class BadValueError(ValueError):
    """What is wrong with a value, worded to follow the attribute's name. `meant` is a likely right value."""

    def __init__(self, complaint: str, hint: str = "", meant: str | None = None) -> None:
        super().__init__(complaint)
        self.meant = meant
        self.hint = hint


def shown(value: object) -> str:
    """A value as a message quotes it: text is cut short, and other things are named by their JSON type."""
    if isinstance(value, str):
        return f"'{one_line(value[:60])}'"
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, (int, float)):
        return f"the number {value}" if abs(value) < 1e30 else "a number that large"
    if isinstance(value, (list, tuple)):
        return "a list"
    if value is None:
        return "null"
    return "an object" if isinstance(value, Mapping) else f"a {type(value).__name__}"


def prose(value: object) -> str:
    """Validates free text, which is kept as it is."""
    if not isinstance(value, str):
        raise BadValueError(f"must be text, not {shown(value)}", "write it as one string, in double quotes")
    if not value.isascii() and (half := _HALF_CHARACTER.search(value)):
        raise BadValueError(f"holds U+{ord(half[0]):04X}, which is only half of a character")
    return value


def _code(value: object) -> str:
    """Validates Esterel text, which loses the white space around it."""
    return prose(value).strip()


def _optional_name(value: object) -> str:
    name = _code(value)
    return name if name.isascii() else composed(name.translate(_PLAIN_SPACES))


def _non_empty(check: Callable[[object], str]) -> Callable[[object], str]:
    """The validator `check`, made to refuse an empty text."""

    def check_non_empty(value: object) -> str:
        if text := check(value):
            return text
        raise BadValueError("is empty")

    return check_non_empty


def _literal(value: object) -> str:
    """Validates a constant expression, and gives its text. JSON may have a number or a boolean in its place."""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, (int, float)):
        if not (abs(value) < 10**309 and (isinstance(value, int) or math.isfinite(value))):
            raise BadValueError("is a number that no type can hold")
        return repr(value)
    if not isinstance(value, str):
        raise BadValueError(f"must be a number, true, false or text, not {shown(value)}")
    text = _code(value)
    return text.lower() if text.lower() in ("true", "false") else text


def _flag(value: object) -> bool:
    if isinstance(value, bool):
        return value
    if isinstance(value, str) and value.strip().lower() in _FLAGS:
        return _FLAGS[value.strip().lower()]
    raise _not_one_of(("true", "false"), value)


def _not_one_of(words: tuple[str, ...], value: object) -> BadValueError:
    complaint = f"must be {', '.join(words[:-1])} or {words[-1]}, not {shown(value)}"
    meant = closest(str(value), words) if isinstance(value, (str, int)) and len(shown(value)) < 40 else None
    return BadValueError(complaint, f"did you mean '{meant}'?" if meant else "", meant)


def closest(word: str, known: Collection[str]) -> str | None:
    """The known word that a user who wrote `word` is likely to have meant."""
    synonym = _SYNONYMS.get(word.lower())
    for candidate in (word.strip().lower(), f"{word}s", synonym, f"{synonym}s"):
        if candidate in known:
            return candidate
    hint = did_you_mean(word[:80], known)
    return hint.split("'")[1] if hint else None


def _names(value: object) -> tuple[str, ...]:
    """Validates a list of names, or one text with commas between them."""
    items = value.strip().removesuffix(",").split(",") if isinstance(value, str) else value
    if not isinstance(items, (list, tuple)) or not all(isinstance(item, str) and "," not in item for item in items):
        raise BadValueError("must be a list of names", 'write it as in ["ECO", "QUICK"]')
    names = tuple(map(_optional_name, items))
    if not any(names):
        raise BadValueError("is empty")
    if not all(names):
        raise BadValueError("has an empty name")
    return names


def _duration(value: object) -> str:
    text = _optional_name(value) if isinstance(value, str) else None
    if text is None or (text and parse_duration(text) is None):
        complaint = f"must be a time of whole nanoseconds above zero, as in '10 ms', not {shown(value)}"
        raise BadValueError(complaint, UNITS_HINT)
    return text


def _count(value: object) -> int | str:
    """Validates a number, or leaves the text of a constant expression to the resolver."""
    if isinstance(value, str) and not re.fullmatch(r"[-+]?[0-9.]*", value.strip()):
        return _code(value)
    number = value
    if (isinstance(value, str) and re.fullmatch(r"\+?[0-9]{1,30}", value.strip())) or (
        isinstance(value, float) and value.is_integer()
    ):
        number = int(value)
    if isinstance(number, bool) or not isinstance(number, int) or not 1 <= number <= GREATEST_COUNT:
        raise BadValueError(f"must be a whole number from 1 to {GREATEST_COUNT}, not {shown(value)}")
    return number


def format_version(value: object) -> int:
    """The version that a chart asks for, which must be one that this release reads."""
    text = str(value).strip() if isinstance(value, (str, int, float)) and not isinstance(value, bool) else ""
    if not re.fullmatch(r"[0-9]{1,9}(\.[0-9]{1,9})?", text) or float(text) < 1:
        raise BadValueError(f"must be {FORMAT_VERSION}, the version of the chart format, not {shown(value)}")
    if float(text) > FORMAT_VERSION:
        raise BadValueError(
            f"is {text}, but this release of syncharts reads charts up to format version {FORMAT_VERSION}",
            "upgrade syncharts; or, if that is the version of your own design, put it in the description",
        )
    return FORMAT_VERSION


def _one_of(choices: object) -> BeforeValidator:
    words: tuple[str, ...] = get_args(choices)

    def choose(value: object) -> object:
        if value is None or value in words:
            return value
        if isinstance(value, str) and value.strip().lower() in words:
            return value.strip().lower()
        raise _not_one_of(words, value)

    return BeforeValidator(choose)


_Kind = Literal["strong", "weak", "terminate"]
_Timing = Literal["delayed", "instantaneous", "non-instantaneous"]
_History = Literal["shallow", "deep"]

Prose = Annotated[str, BeforeValidator(prose)]
Name = Annotated[str, BeforeValidator(_non_empty(_optional_name))]
OptionalName = Annotated[str, BeforeValidator(_optional_name)]
Code = Annotated[str, BeforeValidator(_non_empty(_code))]
OptionalCode = Annotated[str, BeforeValidator(_code)]
LiteralText = Annotated[str, BeforeValidator(_non_empty(_literal))]
OptionalLiteralText = Annotated[str, BeforeValidator(_literal)]
Flag = Annotated[bool, BeforeValidator(_flag)]
Names = Annotated[tuple[str, ...], BeforeValidator(_names)]
Duration = Annotated[str, BeforeValidator(_duration)]
Count = Annotated[int | str, BeforeValidator(_count)]
Version = Annotated[int, BeforeValidator(format_version)]
Kind = Annotated[_Kind, _one_of(_Kind)]
Timing = Annotated[_Timing | None, _one_of(_Timing)]
History = Annotated[_History | None, _one_of(_History)]
