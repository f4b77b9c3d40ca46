"""The inputs to try on a model: all of them where they are few, and otherwise those that its constants suggest."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from random import Random
from typing import Any

from syncharts.translator.data import expressions
from syncharts.translator.data.data_types import BOOLEAN, INTEGER, INTEGERS, REALS, STRING, TYPES, members_of
from syncharts.translator.data.objects import Interface, Relation
from syncharts.translator.data.values import fit
from syncharts.translator.kernel import statements as kernel

Inputs = dict[str, Any]
# Some of the inputs, each with its value, or None if it is absent.
Cube = Mapping[str, Any]

_CONSTANTS = 12
_USUAL_NUMBERS = (0, 1, 2, -1)
_FEW_VALUES = 16  # an integer type with no more is tried in full
_DENSITIES = (0.02, 0.1, 0.3, 0.5, 0.5, 0.9, 1.0)
_RUN_LENGTHS = (8, 8, 16, 16, 32, 64, 256, 1024)


class Stimuli:
    """The values to try for each input and sensor, and ways to make instants of them that keep the relations.

    The stimuli are `complete` if `values` has every value of every input. The inputs in `matters_always` can change the
    state even in an instant that does not consult them. `samples` has values of host types; for a type that it lacks,
    small numbers are tried.
    """

    def __init__(
        self,
        interface: Interface,
        relations: Iterable[Relation],
        programs: Sequence[kernel.Program],
        samples: Mapping[str, list[Any]] | None = None,
    ) -> None:
        given = [*interface.inputs, *interface.sensors]
        constants = _constants(programs)
        self.values = {
            signal.name: (samples or {}).get(signal.type or "") or _values(signal.type, constants) for signal in given
        }
        self._sampled = {signal.name for signal in given if signal.type in (samples or {})}
        self.complete = all(_all_values(signal.type) for signal in given)
        self.matters_always = [signal.name for signal in given if signal.type or signal.direction != "input"]
        self._integers = {signal.name: signal.type for signal in given if signal.type and signal.type in INTEGERS}
        self._implied: dict[str, list[str]] = {name: [] for name in self.values}
        self._exclusions: dict[str, list[Relation]] = {name: [] for name in self.values}
        for relation in {str(relation): relation for relation in relations}.values():
            if relation.kind == "=>":
                self._implied[relation.signals[0].name].append(relation.signals[1].name)
            else:
                for signal in relation.signals:
                    self._exclusions[signal.name].append(relation)

    def with_samples(self, trace: Iterable[Inputs]) -> Iterator[Inputs]:
        """The trace of a circuit, with a sample in place of each placeholder for a value of a host type."""
        for inputs in trace:
            yield {name: self.values[name][0] if name in self._sampled else value for name, value in inputs.items()}

    def least(self, cube: Cube) -> Inputs | None:
        """The fewest inputs that agree with the cube and keep the relations, if any do."""
        inputs = {name: value for name, value in cube.items() if value is not None}
        pending, taken = list(inputs), set[Relation]()
        for name in pending:
            if not taken.isdisjoint(self._exclusions[name]):
                return None
            taken.update(self._exclusions[name])
            for other in self._implied[name]:
                if other not in inputs:
                    if other in cube:
                        return None
                    inputs[other] = self.values[other][0]
                    pending.append(other)
        return inputs

    def random_traces(self, instants: int) -> Iterator[list[Inputs]]:
        """Seeded random traces, `instants` long in all. In each, some inputs are rare and some frequent."""
        rng = Random(0)
        while instants > 0:
            densities = [(name, rng.choice(_DENSITIES)) for name in self.values]
            length = min(rng.choice(_RUN_LENGTHS), instants)
            instants -= length
            yield [self._random_instant(densities, rng) for _ in range(length)]

    def few_random_inputs(self, rng: Random) -> Inputs:
        """One instant, most often with one input or two."""
        density = rng.choice((1, 1, 2, len(self.values) / 2)) / max(len(self.values), 1)
        return self._random_instant([(name, density) for name in self.values], rng)

    def _random_instant(self, densities: list[tuple[str, float]], rng: Random) -> Inputs:
        chosen = [(name, self._random_value(name, rng)) for name, density in densities if rng.random() < density]
        while (inputs := self.least(dict(chosen))) is None:
            chosen.pop(rng.randrange(len(chosen)))
        return inputs

    def _random_value(self, name: str, rng: Random) -> Any:
        value = rng.choice(self.values[name])
        if name in self._integers and rng.random() < 0.4:
            type_name = self._integers[name]
            held, reach, choice = TYPES[type_name].values, 1 << rng.randrange(1, 13), rng.random()
            if choice < 0.1:
                return rng.choice([held[0], held[-1]]) if choice < 0.05 else rng.choice(held)
            return fit(value + rng.randint(-reach, reach), type_name)
        return value


def _constants(programs: Sequence[kernel.Program]) -> list[expressions.Literal]:
    """The literals of the programs, those in tests first."""
    statements = [statement for program in programs for statement in kernel.walk(program.body)]
    statements.sort(key=lambda statement: not isinstance(statement, kernel.Choice))
    exprs = [expr for statement in statements for expr in kernel.expressions(statement)]
    exprs += [signal.initial for program in programs for signal in program.interface.signals if signal.initial]
    parts = [part for expr in exprs for part in expressions.walk(expr)]
    return list(dict.fromkeys(part for part in parts if isinstance(part, expressions.Literal)))


def _all_values(type_name: str | None) -> list[Any]:
    """Every value of a type that has few, or none if it has many. A pure signal has only True."""
    if type_name is None:
        return [True]
    if type_name == BOOLEAN:
        return [False, True]
    if type_name in INTEGERS and len(held := TYPES[type_name].values) <= _FEW_VALUES:
        return sorted(held, key=abs)
    return list(members_of(type_name))


def _values(type_name: str | None, constants: list[expressions.Literal]) -> list[Any]:
    """The values to try for a type: a few usual ones, and the programs' constants with their neighbours."""
    if (every := _all_values(type_name)) or type_name is None:
        return every
    alike = next((family for family in (INTEGERS, REALS) if type_name in family), [type_name])
    known: list[Any] = [constant.value for constant in constants if constant.type in alike]
    if type_name in REALS:
        known = [fit(value + step, type_name) for value in (0.0, *known[:_CONSTANTS]) for step in (0.0, 0.5, -0.5)]
        return list(dict.fromkeys(known))
    if type_name in INTEGERS:
        held = TYPES[type_name].values
        known = [value for value in dict.fromkeys(known) if held[0] - 1 <= value <= held[-1] + 1][:_CONSTANTS]
        near = [*_USUAL_NUMBERS, *(value + step for value in known for step in (0, 1, -1))]
        # The ends of a narrow type are where it wraps. Random runs try those of an integer.
        ends = [] if type_name == INTEGER else [held[-1], held[0]]
        return list(dict.fromkeys([*(fit(value, type_name) for value in near), *ends]))
    return list(dict.fromkeys([*(("", "a") if type_name == STRING else _USUAL_NUMBERS), *known[:_CONSTANTS]]))
