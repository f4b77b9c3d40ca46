"""The comments in the Esterel of a chart, as text: how they are written, and how they are read again.

They carry only what has no meaning. A block of comments is a list of annotations. Each has a head, then its fields,
then its description; a transition can do without the head.

    % state Running/Fill: Lets water in.
    % exit: valve = false
    % guard: level > 0
"""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from syncharts.translator.support.names import one_line

STATE_HEADS = ("state", "final state", "conditional state")
TRANSITION_HEADS = ("transition", "strong transition", "weak transition")
ACTION_HEADS = ("entry", "during", "exit")

_QUOTED = r'"(?:[^"\\]|\\.)*"'
_NAMED = re.compile(rf"({'|'.join(STATE_HEADS)}|region)(?: ({_QUOTED}|.+?))?(?:: (.*))?")
_VALUED = re.compile(rf"({'|'.join(ACTION_HEADS)}|suspend|style|chart|name|value|property): (.*)")
_LABEL_KEYS = ("trigger", "guard", "effect", "count", "timing", "history")
_FIELD = re.compile(rf"({'|'.join(_LABEL_KEYS)}|immediate|position|description): (.*)")
_ORIGIN = re.compile(r"run (.+?)(?: \[(.*)\])?", re.DOTALL)
_BARE = (*TRANSITION_HEADS, "body")


@dataclass(slots=True)
class Annotation:
    """What the comments say of one element. `value` follows the `head`: a name, an effect or a trigger."""

    head: str
    value: str = ""
    fields: dict[str, str] = field(default_factory=dict)
    description: str = ""
    line: int = 0

    @property
    def has_time(self) -> bool:
        """Whether it gives a trigger with `after` or `every`."""
        return bool(re.search(r"\b(after|every)\s*\(", self.fields.get("trigger", "")))


def quoted(text: str) -> str:
    """The text as it is if a comment keeps it so, else as a JSON string."""
    return text if text and one_line(text) == text and text[0] != '"' else _json(text)


def _json(text: str) -> str:
    written = json.dumps(text, ensure_ascii=False)
    return "".join(c if c.isprintable() else json.dumps(c)[1:-1] for c in written).replace("  ", " \\u0020")


def _unquoted(text: str) -> str:
    if re.fullmatch(_QUOTED, text):
        try:
            return str(json.loads(text)).encode().decode()
        except ValueError:  # a wrong escape, or half of a surrogate pair
            pass
    return text


def description_lines(description: str) -> list[str]:
    """The description as it is, unless it would be read as something else."""
    lines = description.split("\n") if description else []
    is_kept = description == description.strip() and all(one_line(line) == line and _is_prose(line) for line in lines)
    return lines if is_kept else [f"description: {quoted(description)}"]


def _is_prose(line: str) -> bool:
    return not (line in _BARE or _NAMED.fullmatch(line) or _VALUED.fullmatch(line) or _FIELD.fullmatch(line))


def named_lines(head: str, name: str, path: str, description: str) -> list[str]:
    """The comment for a state or a region. It gives the path, unless the name could not be told from that."""
    is_plain = quoted(path) == path and ":" not in path and path.rpartition("/")[2] == name
    title = f"{head} {path if is_plain else _json(name)}" if name else head
    lines = description_lines(description)
    return [f"{title}: {lines[0]}", *lines[1:]] if lines and _is_prose(lines[0]) else [title, *lines]


def origin_text(file: str, bind: str) -> str:
    """The description of a region that is the copy of a chart: the `run` and the `bind` that it stands for."""
    return f"run {file} [{bind}]" if bind else f"run {file}"


def read_origin(description: str) -> tuple[str, str] | None:
    """The file and the bindings, if the description names a chart in that way."""
    found = _ORIGIN.fullmatch(description)
    return (found[1], found[2] or "") if found and re.search(r"\.\w+$", found[1]) else None


def field_lines(fields: Mapping[str, str]) -> list[str]:
    return [f"{key}: {quoted(value)}" for key, value in fields.items()]


def read_annotations(lines: Iterable[tuple[int, str]]) -> list[Annotation]:
    """The annotations in a block of comments, given with their line numbers. Prose alone has an empty head."""
    found: list[Annotation] = []
    for number, line in lines:
        if named := _NAMED.fullmatch(line):
            name = named[2] or ""
            name = _unquoted(name) if name.startswith('"') else name.rpartition("/")[2]
            found.append(Annotation(named[1], name, description=named[3] or "", line=number))
        elif valued := _VALUED.fullmatch(line):
            found.append(Annotation(valued[1], _unquoted(valued[2]), line=number))
        elif line in _BARE:
            found.append(Annotation(line, line=number))
        else:
            _add_line(found, number, line)
    for annotation in found:
        annotation.description = annotation.fields.pop("description", annotation.description.strip())
    return found


def _add_line(found: list[Annotation], number: int, line: str) -> None:
    given = _FIELD.fullmatch(line)
    if not found or (given and given[1] in _LABEL_KEYS and found[-1].head in (*STATE_HEADS, "region")):
        found.append(Annotation("", line=number))
    if given:
        found[-1].fields[given[1]] = _unquoted(given[2])
    else:
        found[-1].description += f"\n{line}"
