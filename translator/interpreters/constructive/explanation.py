"""Explains an instant as microsteps: what must and cannot be emitted, which test that releases, and the haltset."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, assert_never

from syncharts.translator.data.actions import Assign, Call, Effect, Emit
from syncharts.translator.data.data_types import members_of
from syncharts.translator.data.engine_protocol import Host
from syncharts.translator.data.expressions import (
    And,
    Apply,
    Binary,
    Conditional,
    Convert,
    Expr,
    Literal,
    Named,
    Not,
    Or,
    Pre,
    PreValue,
    Read,
    Status,
    Unary,
    Value,
    walk,
)
from syncharts.translator.data.objects import Constant, Function, Signal, Variable
from syncharts.translator.esterel.printer import print_expression
from syncharts.translator.esterel.spelling import spell
from syncharts.translator.interpreters.constructive.access_order import Conflict
from syncharts.translator.interpreters.constructive.environment import Environment, Incarnation
from syncharts.translator.interpreters.constructive.reference_engine import ReferenceEngine
from syncharts.translator.kernel.statements import Catch, Label, Program
from syncharts.translator.support.diagnostics import Location, ReactionError


class _Narrator:
    """An Observer that writes one line for each microstep of an instant."""

    def __init__(self, main_module: Location) -> None:
        self.lines: list[str] = []
        self._main_source = main_module.source
        self._waiting: set[tuple[Location, str, Environment]] = set()
        self._held: set[Conflict] = set()
        self._incarnations: dict[Signal, list[Incarnation]] = {}

    def begin(self) -> None:
        self.lines, self._waiting, self._held, self._incarnations = [], set(), set(), {}

    def acted(self, action: Effect, env: Environment) -> None:
        match action:
            case Emit() if action.signal.role is not None:
                step = action.signal.role
            case Emit():
                emitted = env.find(action.signal)
                value = f", with the value {_shown(emitted.value, action.signal.type)}" if action.signal.type else ""
                step = f"{self._name(emitted)} must be emitted, so it is present{value}"
            case Assign() if action.variable.role is not None:
                return
            case Assign():
                step = _change(action.variable, env)
            case Call():
                changes = [_change(changed, env) for changed in action.references]
                step = "; ".join([f"{action.procedure.name} is called", *changes])
            case _:
                assert_never(action)
        self._say(action.location, step)

    def tested(self, condition: Expr, location: Location, verdict: bool | None, env: Environment) -> None:
        if not all(map(_is_worth_telling, walk(condition))):
            return
        test = f"the test [{_test_text(condition)}]"
        key = (location, test, env)
        if verdict is not None:
            outcome = "holds" if verdict else "fails"
            self._say(location, f"{test} is released and {outcome}" if key in self._waiting else f"{test} {outcome}")
            self._waiting.discard(key)
        elif key not in self._waiting:
            self._waiting.add(key)
            self._say(location, f"{test} waits")

    def held(self, conflict: Conflict) -> None:
        own, earlier = conflict
        if conflict not in self._held and own.variable.role is None:
            self._held.add(conflict)
            other = " at ".join(filter(None, [f"an earlier {earlier.kind}", self._place(earlier.location)]))
            self._say(own.location, f"the {own.kind} of {own.variable.name} waits for {other}")

    def jumped(self, catch: Catch) -> None:
        role = catch.trap.role
        self._say(catch.location, f"control jumps to {catch.trap.name}" if role is None else role)

    def closed(self, incarnation: Incarnation) -> None:
        name, role = self._name(incarnation), incarnation.signal.role
        if role is not None:
            self.lines += [f"it is ruled out that {role}"] if role and not incarnation.status else []
        elif incarnation.status:
            value = _shown(incarnation.value, incarnation.signal.type)
            self.lines.append(f"{name} cannot be emitted again, so its value is {value}")
        else:
            self.lines.append(f"{name} cannot be emitted, so it is absent")

    def halted(self, haltset: tuple[Label, ...]) -> None:
        places = list(dict.fromkeys(map(self._resting_place, haltset)))
        self.lines.append(f"haltset: {{{', '.join(places)}}}" if places else "haltset: {}, the program has terminated")

    def _resting_place(self, label: Label) -> str:
        """Where a label is. The labels of a chart are generated, so there the location names the state."""
        name = None if label.location.context else label.name
        return " at ".join(filter(None, [name, self._place(label.location)])) or "pause"

    def _name(self, incarnation: Incarnation) -> str:
        known = self._incarnations.setdefault(incarnation.signal, [])
        if incarnation not in known:
            known.append(incarnation)
        number = known.index(incarnation) + 1
        return incarnation.signal.name + (f" (incarnation {number})" if number > 1 else "")

    def _say(self, location: Location, step: str) -> None:
        if step:
            place = self._place(location)
            self.lines.append(f"{place}: {step}" if place else step)

    def _place(self, location: Location) -> str:
        if not location.line:
            return location.context
        line = f"line {location.line}" + ("" if location.source is self._main_source else f" of {location.source.name}")
        return f"{line} ({location.context})" if location.context else line


def _is_worth_telling(part: Expr) -> bool:
    """False for a generated signal or variable whose meaning cannot be put in the user's terms."""
    match part:
        case Pre():
            return part.signal.role is None
        case Read():
            return part.variable.role != ""
        case Status():
            return part.signal.role != ""
        case (
            Literal()
            | Named()
            | Value()
            | PreValue()
            | Not()
            | And()
            | Or()
            | Unary()
            | Convert()
            | Conditional()
            | Binary()
            | Apply()
        ):
            return True
        case _:
            assert_never(part)


def _test_text(condition: Expr) -> str:
    """The test as Esterel text. One of a generated signal or variable is given by that object's `role`."""
    roles = [part.variable.role for part in walk(condition) if isinstance(part, Read) and part.variable.role]
    roles += [condition.signal.role] if isinstance(condition, Status) and condition.signal.role else []
    return roles[0] if roles else print_expression(spell(condition, _spelled))


def _spelled(declared: Signal | Variable | Constant | Function) -> str:
    return f"({declared.role})" if isinstance(declared, Signal) and declared.role else declared.name


def _change(variable: Variable, env: Environment) -> str:
    return f"{variable.name} becomes {_shown(env.variable(variable), variable.type)}"


def _shown(value: Any, type_name: str | None) -> str:
    if members := members_of(type_name):
        return members[int(value)]
    if isinstance(value, bool):
        return "true" if value else "false"
    return f'"{value}"' if isinstance(value, str) else str(value)


class ExplainingEngine(ReferenceEngine):
    """The reference engine, able to tell how it came to its last reaction."""

    def __init__(self, program: Program, host: Host | None = None) -> None:
        self._narrator = _Narrator(program.interface.location)
        super().__init__(program, host, self._narrator)

    def react(self, inputs: Mapping[str, Any], /) -> dict[str, Any]:
        self._narrator.begin()
        try:
            outputs = super().react(inputs)
        except ReactionError as error:
            self._narrator.lines.append(f"stopped: {error.message}")
            raise
        self._narrator.halted(self._interpreter.machine.resting)
        return outputs

    def reset(self) -> None:
        super().reset()
        self._narrator.begin()

    def explanation(self) -> list[str]:
        """The microsteps of the last instant. They end with its haltset, or with why it failed."""
        return list(self._narrator.lines)
