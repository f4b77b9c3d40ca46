"""Prints sequential code as the statements of a C function.

sequential/structure.py decides the nesting: code that only one arm of a test leads to stands inside that arm, and a
place where paths join is reached by a forward `goto`, or by falling through.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import assert_never

from syncharts.translator.backends.c.c_expressions import CSpeller
from syncharts.translator.backends.c.c_text import INDENT, comment, declaration, indented
from syncharts.translator.backends.c.c_types import is_scalar
from syncharts.translator.backends.c.c_wrapping import received
from syncharts.translator.backends.c.dialect import Dialect
from syncharts.translator.data.actions import Assign, Call
from syncharts.translator.data.data_types import BOOLEAN, STRING, members_of
from syncharts.translator.data.expressions import Expr, Literal, Read
from syncharts.translator.data.objects import Variable
from syncharts.translator.data.states import StateName
from syncharts.translator.flow.flow_graph import (
    Action,
    Arrive,
    Branch,
    Do,
    Fault,
    Fork,
    Join,
    Jump,
    Node,
    Nop,
    Output,
    Raise,
    Select,
    Selector,
    Stop,
    Store,
    TaskStep,
    variables_in,
)
from syncharts.translator.kernel.statements import Label
from syncharts.translator.sequential.structure import NestedBody, Piece, structure

# Each level costs at most two of the 127 nested blocks that every C99 compiler must allow.
_DEEPEST = 24
# Code that nests this deep is printed flat, since margins would be much of its text and no help to a reader.
_MOST_INDENTS = 16
# A comment has only the end of a longer path.
_LONGEST_PATH = 48
# A case with more values than this is better off as the default.
_LISTED = 12
# From this many cases on, compilers use a table, which needs no test of its range if there is no default.
_TABLE = 5

_UNREACHABLE = """\
#if defined(__GNUC__)
#define {0} __builtin_unreachable()
#else
#define {0} (void)0
#endif"""


class Statements:
    """Prints the statements of one C function. Call `declarations` last, since it declares what the rest has used."""

    def __init__(self, dialect: Dialect, states: Sequence[StateName] = ()) -> None:
        self._dialect = dialect
        self._states = states
        self.speller = CSpeller(dialect)
        self._scratch: dict[tuple[str, int], str] = {}
        self._labels: dict[Piece, str] = {}
        self._ending: Sequence[str] = ()

    def declarations(self) -> list[str]:
        """The function's locals. Each starts as zero: a compiler cannot always see that it is assigned first."""
        dialect, variables = self._dialect, self.speller.locals
        lines = []
        for variable, name in variables.items():
            kind = dialect.local_type(variable)
            lines.append(f"{kind} {name} = {f'({kind})' if members_of(variable.type) else ''}0;")
        lines += [declaration(kind, name) + ";" for (kind, _), name in self._scratch.items()]
        lines += ["int status = 0;"] * bool(self._scratch)
        return lines + [f"(void){name};" for variable, name in variables.items() if variable not in dialect.read]

    def reaction(self, entry: Node, ending: Sequence[str], *, flat: bool = False) -> list[str]:
        """The statements from `entry` on. `ending` is printed where the reaction ends, and must return."""
        self._ending = ending
        lines, too_far = self._body(structure(entry, _DEEPEST), None), INDENT * _MOST_INDENTS
        if flat or any(line.startswith(too_far) for line in lines):
            return [INDENT + line.lstrip(" ") if line.startswith(INDENT) else line for line in lines]
        return lines

    def _body(self, body: NestedBody, following: Piece | None) -> list[str]:
        """The statements of a body. Control that runs off its end arrives at `following`, without a jump."""
        lines: list[str] = []
        for piece, after in zip(body.pieces, [*body.pieces[1:], following], strict=True):
            # All jumps go forward, so those to this piece are known.
            label = [f"{self._labels[piece]}:"] if piece in self._labels else []
            own = self._piece(piece, after)
            lines += [label[0] + ";"] if label and not own else label + own
        return lines

    def _piece(self, piece: Piece, following: Piece | None) -> list[str]:
        lines = [line for action in piece.actions for line in self.action(action)]
        if piece.actions and isinstance(piece.actions[-1], Fault) and not piece.test and not _is_nested(piece):
            return lines
        match piece.test:
            case None:
                return lines + (self._arm(piece.arms[0], following) if piece.arms else list(self._ending))
            case Branch():
                return lines + self._branch(piece.test.condition, piece.arms, following)
            case Select():
                return lines + self._select(piece.test, piece.arms, following)
            case Nop() | Do() | Fork() | Arrive() | Join() | Jump() | Stop():
                raise AssertionError(f"{type(piece.test).__name__} is no test of sequential code")
            case _:
                assert_never(piece.test)

    def _arm(self, arm: NestedBody | Piece, following: Piece | None) -> list[str]:
        """A nested body, or a jump unless control falls through to its target."""
        if isinstance(arm, NestedBody):
            return self._body(arm, following)
        if arm is following:
            return []
        if arm not in self._labels:
            label = f"join{len(self._labels) + 1}"
            self._labels[arm] = self._dialect.namer.fresh(label) if label in self._dialect.namer else label
        return [f"goto {self._labels[arm]};"]

    def _branch(self, condition: Expr, arms: list[NestedBody | Piece], following: Piece | None) -> list[str]:
        lines, (test,) = self._evaluated([condition])
        is_in_scratch = self.speller.divided
        yes, no = (self._arm(arm, following) for arm in arms)
        if no and (not yes or (len(no) == 1 and _ends_in_jump(no) and len(yes) > 1)):
            test, yes, no = f"!{test}" if is_in_scratch else self.speller.negated(condition), no, yes
        if len(yes) == 1 and _ends_in_jump(yes):
            # Without the braces, GCC's check of indentation takes minutes on a large file.
            return [*lines, f"if ({test}) {{ {yes[0]} }}", *no]
        lines += [f"if ({test}) {{", *indented(yes)]
        if not no or _ends_in_jump(yes):
            return [*lines, "}", *no]
        if no[0].startswith("if (") and no[0].endswith("{") and all(line.startswith((" ", "}")) for line in no[1:]):
            return [*lines, "} else " + no[0], *no[1:]]
        return [*lines, "} else {", *indented(no), "}"]

    def _select(self, select: Select, arms: list[NestedBody | Piece], following: Piece | None) -> list[str]:
        lines, (selector,) = self._evaluated([Read(select.selector)])
        lines.append(f"switch ({selector}) {{")
        cases = select.cases
        widest = max(range(len(cases)), key=lambda index: (len(cases[index]), index))
        default = widest if len(cases) < _TABLE or len(cases[widest]) > _LISTED else None
        for index, (values, arm) in enumerate(zip(cases, arms, strict=True)):
            if index == default:
                lines.append("default:" + (self.state_comment(select.selector, values[0]) if len(values) == 1 else ""))
            else:
                lines += [f"case {value}:{self.state_comment(select.selector, value)}" for value in values]
            own = self._arm(arm, following)
            lines += indented(own if _ends_in_jump(own) else [*own, "break;"])
        if default is None:
            macro = f"{self._dialect.name}_UNREACHABLE"
            self._dialect.preamble[_UNREACHABLE.format(macro)] = None
            lines += ["default:", *indented([macro + ";"])]
        return [*lines, "}"]

    def state_comment(self, variable: Variable, value: int) -> str:
        """A comment that names the states in which a thread rests when its selector has the value, or ""."""
        found = self._dialect.resting.get((variable, value), [])
        if not found and isinstance(variable, Selector) and 0 <= value < len(variable.places):
            place = variable.places[value]
            found = [place.state] if isinstance(place, Label) and place.state is not None else []
        names = [_abridged(self._states[index].path) for index in found[:8] if index < len(self._states)]
        return " " + comment(", ".join(names)) if names else ""

    def _evaluated(self, exprs: Sequence[Expr], into: str | None = None) -> tuple[list[str], list[str]]:
        """The statements that must run first, and the C for each value: as the C type `into`, or else as it is passed.

        A value that can divide by zero is computed into a scratch variable, and the status is tested before it is used.
        """
        if len(exprs) == 1 and isinstance(only := exprs[0], (Read, Literal)):
            self.speller.divided = False
            return list(self._dialect.before_reading(only.variable)) if isinstance(only, Read) else [], [
                self.speller.spell_as(only, into or self._dialect.type(only.type))
            ]
        read = dict.fromkeys(variable for expr in exprs for variable in variables_in(expr))
        lines = [line for variable in read for line in self._dialect.before_reading(variable)]
        values = []
        for position, expr in enumerate(exprs):
            self.speller.divided = False
            kind = into or self._dialect.type(expr.type)
            value = self.speller.spell_as(expr, kind)
            if self.speller.divided:
                key = kind, position
                if key not in self._scratch:
                    self._scratch[key] = self._dialect.namer.fresh("result")
                lines += [f"{self._scratch[key]} = {value};", "if (status) { return status; }"]
                value = self._scratch[key]
            values.append(value)
        return lines, values

    def action(self, action: Action) -> list[str]:
        dialect = self._dialect
        match action:
            case Assign():
                return self._assignment(action)
            case Output():
                lines, values = self._evaluated([] if action.value is None else [action.value])
                return lines + dialect.output(action.signal, values[0] if values else None)
            case Fault():
                return [f"return {dialect.fault_status(action.message, action.location)};"]
            case Call():
                return self._call(action)
            case TaskStep():
                lines, values = self._evaluated(action.arguments)
                return lines + dialect.task_step(action, values)
            case Raise() | Store():
                raise AssertionError(f"{type(action).__name__} is no action of sequential code")
            case _:
                assert_never(action)

    def _call(self, call: Call) -> list[str]:
        """The host may store whatever the C type of a reference holds, so that is brought into its type afterwards."""
        dialect = self._dialect
        lines, values = self._evaluated(call.arguments)
        types = {self.speller.place(variable): variable.type for variable in call.references}
        pointers = ["&" * (variable.type != STRING) + self.speller.place(variable) for variable in call.references]
        lines.append(dialect.host_call(call.procedure, [*pointers, *values]) + ";")
        for name, kind in types.items():
            is_int = dialect.boolean == "int" and kind == BOOLEAN
            value = f"{name} != 0" if is_int else received(dialect, name, kind, dialect.type(kind))
            lines += [f"{name} = {value};"] * (value != name)
        return lines

    def _assignment(self, action: Assign) -> list[str]:
        variable, value = action.variable, action.value
        lines, (text,) = self._evaluated([value], self._dialect.place_type(variable))
        place = self.speller.place(variable)
        if not is_scalar(variable.type):
            return [*lines, self._dialect.store(variable.type, place, text, action.location)]
        states = (
            self.state_comment(variable, value.value) if isinstance(value, Literal) and type(value.value) is int else ""
        )
        return [*lines, f"{place} = {text};{states}"]


def _abridged(path: str) -> str:
    return path if len(path) <= _LONGEST_PATH or path.count("/") < 2 else "/".join(["...", *path.rsplit("/", 2)[1:]])


def _is_nested(piece: Piece) -> bool:
    return any(isinstance(arm, NestedBody) for arm in piece.arms)


def _ends_in_jump(lines: list[str]) -> bool:
    return bool(lines) and lines[-1].startswith(("goto ", "return "))
