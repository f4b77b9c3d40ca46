"""Changes in words, and as the data of `--format json`."""

from __future__ import annotations

from typing import Any

from syncharts.comparison.changes import Change, Edit
from syncharts.comparison.outline_parts import ABSENT, Part
from syncharts.translator.support.names import one_line

_LONGEST = 100  # characters of a value in text; JSON has all of it
_DEFAULTS = {
    "count": "1",
    "final": "false",
    "conditional": "false",
    "shared": "false",
    "variable": "false",
    "type": "pure",
}
_USUAL = ("weak", "delayed")


def headline(change: Change) -> str:
    """What happened to which part, as in `changed transition A -> B`."""
    old, new, part = change.old, change.new, change.part
    if old and new and change.kind == "renamed":
        return one_line(f"renamed {old.element} {old.path} to {new.name or 'no name'}")
    if old and new and change.kind == "moved" and not change.edits:
        return one_line(f"moved {_named(old)} to {new.parent.path if new.parent else ''}")
    return one_line(f"{change.kind} {_named(part)}")


def _named(part: Part) -> str:
    """A part without a path of its own goes by that of its state."""
    noun = f"{part.element} action" if part.element in ("entry", "during", "exit") else part.element
    return (
        f"{noun} of {part.path}"
        if part.parent and part.path == part.parent.path and not part.name
        else f"{noun} {part.path}"
    )


def details(change: Change) -> list[str]:
    """What the change consists of, a line for each attribute or transition."""
    lines = [_edit_text(edit) for edit in change.edits]
    if change.kind in ("added", "removed") or (change.part.family == "label" and not change.edits):
        lines += filter(None, [summary(change.part)])
    lines += [f"with transition {one.path}{': ' * bool(summary(one))}{summary(one)}" for one in change.incoming]
    return [one_line(line) for line in lines]


def _edit_text(edit: Edit) -> str:
    name = "target" if edit.attribute == "to" else edit.attribute
    old, new = (" ".join(text.split()) for text in (edit.old, edit.new))
    if old == new:
        return f"{name} {'reads the same, but what it names differs' if old else 'differs'}"
    start = 0
    if max(len(old), len(new)) > _LONGEST:
        first_difference = next((n for n, (a, b) in enumerate(zip(old, new, strict=False)) if a != b), None)
        start = max((min(len(old), len(new)) if first_difference is None else first_difference) - _LONGEST // 4, 0)
    old, new = (_abridged(text, start) or _DEFAULTS.get(edit.attribute, "") for text in (old, new))
    if not old or not new:
        return f"{name} '{old or new}' is {'gone' if old else 'new'}"
    return f"{name} '{old}' is now '{new}'"


def _abridged(text: str, start: int = 0) -> str:
    return "..." * bool(start and text) + text[start : start + _LONGEST] + "..." * (len(text) > start + _LONGEST)


def summary(part: Part) -> str:
    """What a part says, in the notation of diagrams, or how much it holds."""

    def text(key: str, form: str = "{}") -> str:
        value = " ".join(part.attributes.get(key, ABSENT).text.split())
        return form.format(_abridged(value)) if value and not (key in ("kind", "timing") and value in _USUAL) else ""

    if part.family in ("state", "region") and part.element != "run":
        states = sum(inner.family == "state" for inner in part.walk() if inner is not part)
        return f"with {states} state{'s' * (states > 1)} inside" * bool(states)
    label = [text("count"), text("trigger"), text("guard", "[{}]"), text("effect", "/ {}"), text("text"), text("run")]
    label += [text("always", "always {}"), text("never", "never {}")]
    declared = [text("type"), text("signature"), text("init", ":= {}"), text("value", "= {}")]
    members = ", ".join(child.name for child in part.children if child.element == "value")
    manner = ", ".join(filter(None, [text("kind"), text("timing"), text("history", "{} history")]))
    return " ".join(filter(None, [*label, *declared, members, manner and f"({manner})"]))


def change_text(change: Change) -> str:
    """One line if there is one detail, else a line for each below the headline."""
    lines = details(change)
    return f"{headline(change)}: {lines[0]}" if len(lines) == 1 else "\n    ".join([headline(change), *lines])


def change_data(change: Change) -> dict[str, Any]:
    """`path` is that in the new chart, unless the part is removed."""
    old, new = change.old, change.new
    return {
        "kind": change.kind,
        "path": change.part.path,
        "element": change.part.element,
        "old": _part_data(old) if old else None,
        "new": _part_data(new) if new else None,
        "attributes": [
            {"name": edit.attribute, "old": edit.old or None, "new": edit.new or None} for edit in change.edits
        ],
        "transitions": [_part_data(part) for part in change.incoming],
        "text": change_text(change),
    }


def _part_data(part: Part) -> dict[str, Any]:
    at = part.location
    return {"path": part.path, "file": at.source.name if at.line else None, "line": at.line or None}
