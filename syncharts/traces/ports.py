"""Checks the signals of an instant against a model's interface: names, types and input relations."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, assert_never

from syncharts.traces.signal_values import (
    WrongValueError,
    abridged,
    convert,
    listed_names,
    literal,
    printable,
)
from syncharts.traces.steps import ANY_VALUE, Signals
from syncharts.translator.data.data_types import BOOLEAN, DOUBLE, INTEGERS, TYPES, members_of
from syncharts.translator.data.objects import Interface, Relation
from syncharts.translator.support.diagnostics import NOWHERE, Location, Report, did_you_mean
from syncharts.translator.support.names import composed


class Ports:
    """An interface, indexed for checking one instant after another.

    `inputs` (with the sensors), `outputs` and `types` (both together) give each name's type, or None for a pure signal.
    `model` is the model's name, for messages.
    """

    def __init__(self, interface: Interface) -> None:
        self.model = interface.name
        self.inputs = {s.name: s.type for s in interface.signals if s.direction != "output"}
        self.outputs = {s.name: s.type for s in interface.outputs}
        self.types = self.inputs | self.outputs
        self._pure = frozenset(name for name, type_name in self.inputs.items() if type_name is None)
        self._ranges = {name: TYPES[kind].values for name, kind in self.inputs.items() if kind and kind in INTEGERS}
        self._members = {name: frozenset(members_of(kind)) for name, kind in self.inputs.items() if members_of(kind)}
        self._pure_spellings = {name: printable(name) for name, type_name in self.types.items() if type_name is None}
        # Under each input, the relations that its presence can break.
        self._relations: dict[str, list[tuple[Relation, frozenset[str]]]] = {}
        for relation in interface.relations:
            names = [signal.name for signal in relation.signals]
            entry = (relation, frozenset(names))
            for name in names if relation.kind == "#" else names[:1]:
                self._relations.setdefault(name, []).append(entry)

    def check(self, given: Signals, at: Location = NOWHERE) -> Signals:
        """The inputs as an engine takes them; `given` itself if they need no change.

        Raises ModelError with every fault.
        """
        if self.accepts(given):
            return given
        report = Report()
        inputs = self.converted(given, at, report)
        for relation, cause in self._broken_relations(inputs):
            notes = [(relation.location, "the relation is declared here")] if relation.location.line else []
            report.error(at, f"the inputs break the relation {relation}: {cause}", notes=notes)
        report.raise_errors()
        return inputs

    def converted(self, given: Signals, at: Location, report: Report) -> dict[str, Any]:
        """The inputs in their declared types. Wrong names and values go to `report`. Relations are not checked."""
        inputs = {}
        for written, value in given.items():
            name = composed(str(written))
            if name not in self.inputs:
                report.error(at, f"unknown input '{printable(name)}'", self._hint(name))
                continue
            try:
                if value is not False or name not in self._pure:
                    inputs[name] = convert(value, self.inputs[name])
            except WrongValueError as error:
                report.error(at, f"input '{name}' {error}, but is given {abridged(value)}", error.hint)
        return inputs

    def accepts(self, given: Signals) -> bool:
        """The fast path: whether the inputs are plainly valid as they are. If not, `check` decides."""
        pure = self._pure
        for name in given:
            value = given[name]
            if value is True and name in pure:
                continue
            kind, type_name = type(value), self.inputs.get(name)
            if kind is int:
                if value not in self._ranges.get(name, ()):
                    return False
            elif kind is str:
                if value not in self._members.get(name, ()):
                    return False
            elif not (kind is bool and type_name == BOOLEAN) and not (kind is float and type_name == DOUBLE):
                return False
        return not self._relations or next(self._broken_relations(given), None) is None

    def expectation(self, listed: Signals) -> dict[str, Any]:
        """Expected outputs in their declared types. What does not fit stays as it is, and will be a mismatch."""
        expected = {}
        for written, value in listed.items():
            name = written if written in self.outputs else composed(written)
            type_name = self.outputs.get(name)
            if type_name is not None:
                try:
                    expected[name] = convert(value, type_name)
                except WrongValueError:
                    expected[name] = value
            elif value is not False or name not in self.outputs:
                expected[name] = value
        return expected

    def spell(self, signals: Signals) -> str:
        """The signals as .esi and messages write them: `A V(3)`."""
        if not signals:
            return ""
        words = []
        for name in signals:
            value = signals[name]
            if value is True and name in self._pure_spellings:
                words.append(self._pure_spellings[name])
                continue
            type_name = self.types.get(name)
            is_bare = value is ANY_VALUE or (type_name is None and value is True)
            words.append(printable(name) if is_bare else f"{printable(name)}({literal(value, type_name)})")
        return " ".join(words)

    def _broken_relations(self, present: Signals) -> Iterator[tuple[Relation, str]]:
        for name in present:
            for relation, names in self._relations.get(name, ()):
                match relation.kind:
                    case "#":
                        if len(together := [other for other in present if other in names]) > 1:
                            yield relation, " and ".join(f"'{other}'" for other in together) + " are given together"
                    case "=>":
                        if relation.signals[1].name not in present:
                            yield relation, f"'{name}' is given without '{relation.signals[1].name}'"
                    case _:
                        assert_never(relation.kind)

    def _hint(self, name: str) -> str:
        if name in self.outputs:
            return f"'{name}' is an output of {self.model}"
        if not self.inputs:
            return f"{self.model} has no inputs"
        return did_you_mean(name, self.inputs) or f"the inputs of {self.model} are {listed_names(list(self.inputs))}"
