"""What a generated Python module needs around its machine. It carries a copy, so this imports nothing of ours."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar, NoReturn


class ReactionError(Exception):
    """A division by zero, or a second emission of a signal that does not combine."""


def _wrapping(least: int, mask: int) -> Callable[[int], int]:
    """The conversion to a sized integer."""
    return lambda number: ((number - least) & mask) + least


class _Enum:
    """Users give and get the name of a member, and the machine holds its position."""

    def __init__(self, name: str, *members: str) -> None:
        self._name = name
        self.members = members

    def checked(self, member: Any) -> Any:
        if member not in self.members:
            raise ValueError(f"{member!r} is not a value of {self._name}, which has {', '.join(self.members)}")
        return member

    def position(self, member: Any) -> int:
        return self.members.index(self.checked(member))


class _Link:
    """A site has a kind, a name or a message, the results' conversions, a place, and the members of enum arguments."""

    def __init__(self, sites: Sequence[tuple[str, str, Sequence[Any], str, Any]], host: Mapping[str, Any]) -> None:
        needed = {name for kind, name, *_ in sites if kind in ("constant", "function", "procedure")}
        if missing := sorted(needed - set(host)):
            raise ValueError(f"the host provides no {', '.join(missing)}")
        self._sites = sites
        self._host = host

    def fault(self, site: int) -> NoReturn:
        raise ReactionError(f"{self._sites[site][3]}: {self._sites[site][1]}")

    def call(self, site: int, *arguments: Any) -> Any:
        kind, name, conversions, _, enums = self._sites[site]
        if enums:
            arguments = tuple(enums[at][value] if at in enums else value for at, value in enumerate(arguments))
        result = self._host[name] if kind == "constant" else self._host[name](*arguments)
        values = (result,) if len(conversions) == 1 else result if conversions else ()
        results = tuple(convert(v) if convert else v for convert, v in zip(conversions, values, strict=True))
        return results if kind in ("procedure", "task") else results[0]

    def code_of(self, site: int) -> Callable[[Sequence[Any]], Any] | None:
        return (lambda arguments: self.call(site, *arguments)) if self._sites[site][1] in self._host else None

    def results(self, site: int, task: Any) -> Any:
        if task.results is None:
            _, name, _, place, _ = self._sites[site]
            raise ReactionError(f"{place}: the task '{name}' returns, and the host provides no code for its results")
        return task.results


class _Instance:
    """Signals map names to True if pure, else to their values. `host` maps names to host constants and callables."""

    _machine: ClassVar[Callable[..., Any]]
    _sites: ClassVar[Sequence[Any]]
    _inputs: ClassVar[Mapping[str, Any]]
    _states: ClassVar[Sequence[tuple[str, int]]]

    def __init__(self, host: Mapping[str, Any] | None = None) -> None:
        link = _Link(self._sites, host or {})
        self._react, self._reset, self._terminated, self._resting, self._events = type(self)._machine(link, link.fault)

    def step(self, inputs: Mapping[str, Any] | None = None) -> dict[str, Any]:
        """Runs one instant, and returns the present outputs."""
        given = {}
        for name, value in (inputs or {}).items():
            if name not in self._inputs:
                raise ValueError(f"there is no input {name!r}")
            convert = self._inputs[name]
            if convert is not True or value:
                given[name] = convert(value) if callable(convert) else value
        outputs: dict[str, Any] = self._react(given)
        return outputs

    def reset(self) -> None:
        """Goes back to before the first instant."""
        self._reset()

    @property
    def terminated(self) -> bool:
        return bool(self._terminated())

    @property
    def active_states(self) -> list[str]:
        """The paths of a chart's active states, each before those inside it."""
        active = set()
        for index in self._resting():
            while index:
                active.add(index)
                index = self._states[index][1]
        return [self._states[index][0] for index in sorted(active)]

    @property
    def task_events(self) -> list[tuple[str, str]]:
        """What the last instant did to tasks: "start", "kill" or "suspend", each with the return signal's name."""
        return list(self._events())
