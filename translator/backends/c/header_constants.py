"""The enums, the constants and the period of a model, as the header of the struct API gives them."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator

from syncharts.translator.backends.c.c_text import (
    LONGEST_LITERAL,
    belongs_to_c,
    comment,
    encoded,
    indented,
    number_literal,
    string_literal,
)
from syncharts.translator.backends.c.dialect import Dialect, identifiers
from syncharts.translator.data.data_types import BOOLEAN, members_of
from syncharts.translator.data.durations import UNITS, duration_text
from syncharts.translator.data.objects import Constant
from syncharts.translator.esterel.operator_typing import constant_value
from syncharts.translator.support.diagnostics import Location
from syncharts.translator.support.names import Namer


class HeaderConstants:
    """Names them apart from each other and from `taken`, the header's other names. `names` has all that it chose."""

    def __init__(self, dialect: Dialect, taken: Iterable[str]) -> None:
        self._dialect = dialect
        self._namer = Namer(taken)
        self.names: list[str] = []
        interface, at = dialect.code.interface, dialect.code.interface.location
        period = interface.period
        self._periods = {
            self._name(f"PERIOD_{unit.upper()}", at): period // UNITS[unit]
            for unit in ("ns", "us", "ms")
            if period and period % UNITS[unit] == 0
        }
        valued = [constant for constant in interface.constants if constant.value is not None]
        self._constants = {
            constant: self._name(f"CONST_{name}", constant.location)
            for constant, name in zip(valued, identifiers(constant.name for constant in valued), strict=True)
        }
        enums = list(zip(interface.enums, identifiers(str(enum.type) for enum in interface.enums), strict=True))
        self.enums = {enum.type: self._name(name, enum.location) for enum, name in enums}
        self.members = {
            enum.type: [self._name(f"{name}_{member}", enum.location) for member in identifiers(members_of(enum.type))]
            for enum, name in enums
        }

    def _name(self, suffix: str, location: Location) -> str:
        wanted = f"{self._dialect.name}_{suffix}"
        name = self._namer.fresh(f"{wanted}_2" if belongs_to_c(wanted) else wanted)
        if name != wanted:
            self._dialect.report.warning(location, f"in C, '{wanted}' is taken, so this one is called '{name}'")
        self.names.append(name)
        return name

    def lines(self) -> Iterator[str]:
        interface = self._dialect.code.interface
        if interface.period:
            yield from ("", comment(f"The time between two steps: {duration_text(interface.period)}."))
            for name, count in self._periods.items():
                yield f"#define {name} {count}{'UL' if count < 1 << 32 else 'ULL'}"
        for enum in interface.enums:
            name = self.enums[enum.type]
            yield from ("", *[comment(enum.description)] * bool(enum.description), f"typedef enum {name} {{")
            yield from (*indented(f"{member}," for member in self.members[enum.type]), f"}} {name};")
        defined = [
            f"#define {name} {text}" + f" {comment(constant.description)}" * bool(constant.description)
            for constant, name in self._constants.items()
            if (text := self._value(constant))
        ]
        yield from ["", *defined] if defined else ()

    def macros(self) -> dict[Constant, str]:
        """The constants that `lines` defines, with their names."""
        return {constant: name for constant, name in self._constants.items() if self._value(constant)}

    def _value(self, constant: Constant) -> str | None:
        """None if it needs the host, or if C has no literal for it."""
        value = constant_value(constant.value) if constant.value else None
        if isinstance(value, str):
            fits = len(encoded(value)) <= LONGEST_LITERAL and "\0" not in value
            return string_literal(value) if fits else None
        if value is None or not math.isfinite(value):
            return None
        if members_of(constant.type):
            return self.members[constant.type][int(value)]
        if constant.type == BOOLEAN:
            return "true" if value else "false"
        text = number_literal(value, constant.type)
        return f"({text})" if text.startswith("-") else text
