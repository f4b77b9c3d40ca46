"""The pretty-printer: from syntax trees to text that parses back to the same trees.

A small compound statement is joined into one line, and any other is indented. In a sequence, labels and catches stand
at the margin, and the statements after them one step further in. shapes.py has the keywords of each statement.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from textwrap import dedent
from typing import assert_never

from syncharts.translator.data.durations import duration_text
from syncharts.translator.esterel import syntax as s
from syncharts.translator.esterel.inline_text import Phrases, Spellings, Verbatim
from syncharts.translator.esterel.shapes import Compound, Part, Shapes, Simple
from syncharts.translator.support.names import one_line

WIDTH = 88  # not counting indentation
DEEPEST_INDENT = 40
_JOINED_STATEMENTS = 3
_JOINED_NESTING = 2

_Owner = tuple[int | None, int | None]  # the chart state and transition that a line belongs to


@dataclass(slots=True)
class Printed:
    """The text, the names that had to be spelled differently, and the lines of each chart state and transition.

    States and transitions are given by index, and lines count from 1. A line belongs to the innermost state and
    transition around it.
    """

    text: str
    renamed: dict[str, str]
    state_lines: dict[int, list[int]]
    transition_lines: dict[int, list[int]]


def print_modules(modules: Iterable[s.Module], *, v5: bool = False) -> Printed:
    """Prints the modules. With `v5`, labels are left out, and any other statement that v5 lacks raises ModelError."""
    modules = list(modules)
    names = Spellings(v5)
    printed = _EsterelPrinter(names, v5).modules(modules)
    if names.clashed:
        kept = [name for name, spelling in names.items() if name == spelling]
        printed = _EsterelPrinter(Spellings(v5, reserved=kept), v5).modules(modules)
    return printed


def print_statement(statement: s.Statement) -> str:
    """A statement by itself, as in the `body` of a state."""
    return dedent("\n".join(print_modules([s.Module("M", [], statement)]).text.split("\n")[1:-2]))


def print_expression(expression: s.Expression) -> str:
    """An expression for messages and pictures. No name is respelled, so it may not parse."""
    return Phrases(Verbatim()).expression(expression)


_INDENTS = ["  " * depth for depth in range(DEEPEST_INDENT + 1)]


@dataclass(slots=True)
class _SequenceProgress:
    """The indentation of the labels and of the statements in one sequence, and its last statement so far."""

    margin: int
    depth: int
    last: s.Statement | None = None


class _EsterelPrinter:
    def __init__(self, names: Spellings, v5: bool) -> None:
        self.names = names
        self.shapes = Shapes(names, v5)
        self.lines: list[str] = []
        self.state_lines: dict[int, list[int]] = {}
        self.transition_lines: dict[int, list[int]] = {}
        self.owner: _Owner = (None, None)
        self.waiting_comments: list[str] = []  # they go above the next statement, at its depth

    def modules(self, modules: list[s.Module]) -> Printed:
        for module in modules:
            self._comment(module.description, 0)
            self._line(f"module {self.names[module.name]}:", 0)
            if module.period:
                self._line(f"{'% ' * self.shapes.v5}period {duration_text(module.period)};", 0)
            for declarations in module.declarations:
                self._list(declarations.kind, declarations.items, ";", 0)
            for assertion in module.properties:
                self._comment(assertion.comment, 0)
                self._line(f"{'% ' * self.shapes.v5}{self.shapes.assertion(assertion)};", 0)
            self.lines += [""] * bool(module.declarations or module.properties)
            self._block(module.body, int(isinstance(_content(module.body), s.Parallel)))
            self.lines += ["end module", ""]
        renamed = {name: spelling for name, spelling in self.names.items() if name != spelling}
        return Printed("\n".join(self.lines), renamed, self.state_lines, self.transition_lines)

    # Lines

    def _line(self, text: str, depth: int) -> None:
        self.lines.append(_INDENTS[min(depth, DEEPEST_INDENT)] + text)
        self._record_owner(*self.owner)

    def _record_owner(self, state: int | None, transition: int | None) -> None:
        """Notes that the last line belongs to this state and this transition."""
        if state is not None:
            _add_once(self.state_lines.setdefault(state, []), len(self.lines))
        if transition is not None:
            _add_once(self.transition_lines.setdefault(transition, []), len(self.lines))

    def _comment(self, text: str, depth: int) -> None:
        for line in text.strip().splitlines():
            self._line(f"% {one_line(line)}".rstrip(), depth)

    def _flush_comments(self, depth: int) -> None:
        for comment in self.waiting_comments:
            self._comment(comment, depth)
        self.waiting_comments.clear()

    def _list(
        self, keyword: str, items: Sequence[s.Declaration | s.Signature | s.Relation], end: str, depth: int
    ) -> None:
        """Plain declarations fill their lines. Any other has a line of its own, followed by its description."""
        line_is_shared = False
        for index, item in enumerate(items):
            text = self.shapes.declaration(item, keyword == "constant") + ("," if index < len(items) - 1 else end)
            description = one_line(item.description) if isinstance(item, s.Declaration) else ""
            is_plain = isinstance(item, s.Declaration) and not (description or item.members)
            if is_plain and line_is_shared and len(self.lines[-1].lstrip()) + len(text) < WIDTH:
                self.lines[-1] += f" {text}"
            else:
                lead = " " * len(keyword) if index else keyword
                self._line(f"{lead} {text}  % {description}" if description else f"{lead} {text}", depth)
            line_is_shared = is_plain

    # Statements

    def _block(self, statement: s.Statement, depth: int) -> None:
        """Prints the body of a statement whose keywords are one step further out. A parallel needs no brackets."""
        if isinstance(statement, s.Parallel):
            self._flush_comments(depth - 1)
            for index, branch in enumerate(statement.branches):
                if index:
                    self._line("||", depth - 1)
                self._step(branch, _SequenceProgress(depth, depth))
        elif isinstance(statement, s.Section) and isinstance(_content(statement), s.Parallel):
            outer = self._enter(statement)
            self._block(statement.body, depth)
            self.owner = outer
        else:
            self._step(statement, _SequenceProgress(depth, depth))

    def _enter(self, section: s.Section) -> _Owner:
        """Makes the section the owner of the next lines, and returns the owner to restore after it."""
        outer = state, transition = self.owner
        self.owner = (
            state if section.state is None else section.state,
            transition if section.transition is None else section.transition,
        )
        if section.comment:
            self.waiting_comments.append(section.comment)
        return outer

    def _step(self, statement: s.Statement, progress: _SequenceProgress) -> None:
        """Adds a statement to a sequence."""
        if isinstance(statement, s.Sequence):
            for inner in statement.statements or [s.Nothing()]:
                self._step(inner, progress)
            return
        if isinstance(statement, s.Section):
            outer = self._enter(statement)
            self._step(statement.body, progress)
            self.owner = outer
            return
        previous, progress.last = progress.last, statement
        if previous is not None:
            self.lines[-1] += ";"
        depth = progress.depth
        if self._is_jump_target(statement):
            depth, progress.depth = progress.margin, progress.margin + 1
            if (
                isinstance(statement, s.Catch)
                and isinstance(previous, s.Pause)
                and previous.label
                and not self.waiting_comments
            ):
                self.lines[-1] += f" {self.shapes.simple(statement)}"
                self._record_owner(*self.owner)
                return
        if self.waiting_comments:
            self._flush_comments(depth)
        self._statement(statement, depth)

    def _is_jump_target(self, statement: s.Statement) -> bool:
        if isinstance(statement, s.Pause):
            return statement.label is not None and not self.shapes.v5
        return isinstance(statement, s.Catch)

    def _statement(self, statement: Simple | Compound | s.Local | s.Trap, depth: int) -> None:
        if isinstance(statement, Simple):
            self._line(self.shapes.simple(statement), depth)
            return
        if isinstance(statement, Compound):
            parts, closer = self.shapes.compound(statement)
            if not self._on_one_line(parts, closer, depth):
                self._indented(parts, closer, depth)
            return
        match statement:
            case s.Local():
                self._list(statement.kind, statement.declarations, " in", depth)
                self._block(statement.body, depth + 1)
                self._line(f"end {statement.kind}", depth)
            case s.Trap():
                self._list("trap", statement.traps, " in", depth)
                self._block(statement.body, depth + 1)
                for handler in statement.handlers:
                    header = f"handle {self.shapes.expression(handler.condition)} do"
                    self._part((header, handler.body or s.Nothing()), depth)
                self._line("end trap", depth)
            case _:
                assert_never(statement)

    def _indented(self, parts: list[Part], closer: str, depth: int) -> None:
        in_cases = False
        for header, body in parts:
            in_cases |= header.startswith("case ")
            if in_cases:
                self._part((header, body), depth + 1)
                continue
            self._line(header, depth)
            if body is not None and closer == "]":
                self._step(body, _SequenceProgress(depth + 1, depth + 1))
            elif body is not None:
                self._block(body, depth + 1)
        self._line(closer, depth)

    def _part(self, part: Part, depth: int) -> None:
        """A case or a handler, which has no closer."""
        header, body = part
        if not self._on_one_line([part], "", depth):
            self._line(header, depth)
            if body is not None:
                self._block(body, depth + 1)

    # Small statements on one line

    def _on_one_line(self, parts: list[Part], closer: str, depth: int) -> bool:
        """Prints the shape on one line if it fits, and says whether it did."""
        sections: list[s.Section] = []
        text = self._joined_shape(parts, closer, _JOINED_NESTING, sections)
        if text is None or len(text) > WIDTH:
            return False
        self._line(text, depth)
        for section in sections:
            self._record_owner(section.state, section.transition)
        return True

    def _joined_shape(self, parts: list[Part], closer: str, nesting: int, sections: list[s.Section]) -> str | None:
        if len(parts) > (_JOINED_STATEMENTS if closer == "]" else 2):
            return None
        pieces = []
        for header, body in parts:
            pieces.append(header)
            if body is not None:
                text = self._joined(body, nesting - 1, sections)
                if text is None:
                    return None
                pieces.append(text)
        if closer == "]":
            return f"[{' '.join(pieces[1:])}]"
        return " ".join([*pieces, "end" if closer.startswith("end ") else closer]).rstrip()

    def _joined(self, statement: s.Statement, nesting: int, sections: list[s.Section]) -> str | None:
        """The statement on one line, or None if it needs more. The sections in it are added to `sections`.

        `nesting` is how many more compound statements may be nested.
        """
        match statement:
            case s.Section():
                sections.append(statement)
                return None if statement.comment else self._joined(statement.body, nesting, sections)
            case s.Sequence():
                if not 0 < len(statement.statements) <= _JOINED_STATEMENTS:
                    return None
                texts = []
                for inner in statement.statements:
                    text = self._joined(inner, 0, sections)
                    if text is None:
                        return None
                    texts.append(text)
                return "; ".join(texts)
            case _ if isinstance(statement, Simple):
                return None if self._is_jump_target(statement) else self.shapes.simple(statement)
            case _ if isinstance(statement, Compound):
                if nesting < 0 or (nesting == 0 and not isinstance(statement, s.Await)):
                    return None
                return self._joined_shape(*self.shapes.compound(statement), nesting, sections)
            case s.Local() | s.Trap():
                return None
            case _:
                assert_never(statement)


def _content(statement: s.Statement) -> s.Statement:
    while isinstance(statement, s.Section):
        statement = statement.body
    return statement


def _add_once(lines: list[int], line: int) -> None:
    if not lines or lines[-1] != line:
        lines.append(line)
