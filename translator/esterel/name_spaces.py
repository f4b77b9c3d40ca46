"""The symbol table: nested scopes that say what each name means at one place of a model.

As in Esterel v5, types, functions, procedures, tasks, signals (with sensors) and variables (with constants) have name
spaces of their own, and an inner declaration hides an outer one.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, Literal, assert_never

from syncharts.translator.data.data_types import RESERVED_TYPES, members_of, predefined_type
from syncharts.translator.data.expressions import Expr
from syncharts.translator.data.objects import Constant, Function, Procedure, Signal, Variable
from syncharts.translator.data.operators import FUNCTIONS
from syncharts.translator.esterel.syntax import Apply
from syncharts.translator.support.diagnostics import Location, Report, did_you_mean

Space = Literal["type", "function", "procedure", "task", "signal", "variable", "trap", "trap value"]

# The type of what is already reported as wrong. It fits everywhere, so that one mistake gives one message.
UNKNOWN = "?"

_TYPE_SYNONYMS = {
    "str": "string", "real": "double", "byte": "uint8", "char": "int8", "short": "int16", "long": "integer",
    "uint": "uint32", "unsigned": "uint32", "unsigned int": "uint32", "unsigned char": "uint8", "bit": "uint1",
    "unsigned short": "uint16", "unsigned long": "uint32",
}  # fmt: skip
_SIZED_TYPE = re.compile(r"(?:(u)(?:int)?|i|s|int)([0-9]+)(?:_t)?")
SIZED_TYPES = "int2 to int32 and uint1 to uint32"

_MESSAGES_WITH_SUGGESTIONS = 50

# Put before the name of a predefined type or function, this reaches it even where the model has taken the name.
PREDEFINED_PREFIX = "syncharts_"


def unprefixed(name: str) -> str:
    return re.sub(f"^({PREDEFINED_PREFIX})+", "", name) if name.startswith(PREDEFINED_PREFIX) else name


def suggestion(name: str, known: Iterable[str], report: Report) -> str:
    """A did-you-mean hint, or "". Each hint reads all known names, so none is given once there are many errors."""
    return did_you_mean(name, known) if len(report.diagnostics) < _MESSAGES_WITH_SUGGESTIONS else ""


def type_meant(name: str) -> str | None:
    """The predefined type that a name from another language stands for, as uint8 for `uint8_t`."""
    folded = name.lower()
    if sized := _SIZED_TYPE.fullmatch(folded):
        folded = f"{sized[1] or ''}int{sized[2]}"
    return predefined_type(_TYPE_SYNONYMS.get(folded, folded))


def _space_of(item: Signal | Variable | Constant | Function | Procedure) -> Space:
    match item:
        case Signal():
            return "signal"
        case Variable() | Constant():
            return "variable"
        case Function():
            return "function"
        case Procedure():
            return "procedure"
        case _:
            assert_never(item)


@dataclass(slots=True)
class Compiling:
    """The state that all scopes of one program share while it is expanded to the kernel.

    Scopes have none when a chart is resolved, since its expressions must be printed again as they were written. `tick`
    is the object for that signal where a renaming or a `pre` needs one. `under_pre` collects the signals that `pre` is
    applied to.
    """

    tick: Signal = field(default_factory=lambda: Signal("tick"))
    under_pre: set[Signal] = field(default_factory=set)


class NameSpace:
    """One scope, linked to the one around it. With `compiling`, type checking inlines constants and folds integers.

    In the label of a chart, `terms` resolves `after`, `every` and `in`.
    """

    __slots__ = ("_declared", "_parent", "_places", "compiling", "terms")

    def __init__(self, parent: NameSpace | None = None, compiling: Compiling | None = None) -> None:
        self._parent = parent
        self._declared: dict[tuple[Space, str], Any] = {}
        self._places: dict[tuple[Space, str], Location] = {}
        self.compiling = compiling
        self.terms: Callable[[Apply], Expr] | None = None

    def child(self) -> NameSpace:
        return NameSpace(self, self.compiling)

    def declare(self, item: Signal | Variable | Constant | Function | Procedure, report: Report) -> bool:
        """Adds an object under its own name, unless this level has that name already. For a task, use `bind`."""
        return self.bind(_space_of(item), item.name, item, item.location, report)

    def bind(self, space: Space, name: str, meaning: object, location: Location, report: Report) -> bool:
        """Gives a name its meaning at this level; False, with an error, if it cannot have one."""
        key = (space, str(name))
        if key in self._declared:
            note = (self._places[key], "the first declaration is here")
            report.error(location, f"'{name}' is declared twice", "rename or remove one of them", [note])
        elif key == ("signal", "tick") or (space == "type" and name in RESERVED_TYPES):
            report.error(location, f"'{name}' is a predefined {space} and cannot be declared again")
        else:
            self._declared[key] = meaning
            self._places[key] = location
            return True
        return False

    def withdraw(self, space: Space, name: str) -> Any:
        """Takes a name out of this level, and gives the meaning that it had, if any."""
        return self._declared.pop((space, name), None)

    def find(self, space: Space, name: str) -> Any:
        """The innermost meaning of a name, or None."""
        key = (space, str(name))
        level: NameSpace | None = self
        while level is not None:
            if key in level._declared:
                return level._declared[key]
            level = level._parent
        if space == "type":
            return predefined_type(unprefixed(name))
        return self.compiling.tick if self.compiling and key == ("signal", "tick") else None

    def require(self, space: Space, name: str, location: Location, report: Report, hint: str = "") -> Any:
        """As `find`, but reports a name that has no meaning. The `hint` is for when there is no better one."""
        meaning = self.find(space, name)
        if meaning is None:
            report.error(location.at_word(name), f"unknown {space} '{name}'", self._hint(space, name, report) or hint)
        return meaning

    def signal(self, name: str) -> Signal | None:
        found: Signal | None = self.find("signal", name)
        return found

    def variable(self, name: str) -> Variable | Constant | None:
        found: Variable | Constant | None = self.find("variable", name)
        return found

    def names(self, space: Space) -> Iterator[str]:
        """Every visible name of one space."""
        yield from RESERVED_TYPES if space == "type" else ()
        level: NameSpace | None = self
        while level is not None:
            yield from [name for of, name in level._declared if of == space]
            level = level._parent

    def enums(self) -> list[str]:
        """Every visible enum."""
        types = dict.fromkeys(self.find("type", name) for name in self.names("type"))
        return [type_name for type_name in types if members_of(type_name)]

    def _hint(self, space: Space, name: str, report: Report) -> str:
        if space in ("type", "function") and (meant := type_meant(name)) and meant != name:
            return f"did you mean '{meant}'?"
        if space == "type" and _SIZED_TYPE.fullmatch(name.lower()):
            return f"the sized integers are {SIZED_TYPES}"
        if space == "function" and (meant := name.lower().removeprefix("f").removesuffix("f")) in FUNCTIONS:
            return f"did you mean '{meant}'?"
        if space == "variable" and name.lower() in ("true", "false"):
            return f"write '{name.lower()}', in lower case"
        if space == "variable" and (signal := self.signal(name)) and signal.type:
            return f"'{name}' is a signal, not a variable; it is emitted as {name}(value)"
        others: tuple[Space, ...] = ("signal", "variable", "function", "procedure", "task", "trap")
        for other in others:
            if (found := self.find(other, name)) is not None:
                return f"'{name}' is a {'constant' if isinstance(found, Constant) else other}, not a {space}"
        return suggestion(name, self.names(space), report)
