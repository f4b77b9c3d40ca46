"""Substitutes for host code that is not given: uninterpreted functions, or none at all."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any, NoReturn
from zlib import crc32

from syncharts.translator.data.data_types import BOOLEAN, DOUBLE, FLOAT, STRING, members_of
from syncharts.translator.data.objects import Function, Interface, Procedure
from syncharts.translator.data.values import fit
from syncharts.translator.support.diagnostics import NOWHERE, ReactionError


def arbitrary_host(interface: Interface) -> dict[str, Any]:
    """A host whose results are a hash of the name and the arguments. For comparing engines, any will do."""
    host = {
        constant.name: _value(constant.type, constant.name) for constant in interface.constants if not constant.value
    }
    host |= {function.name: partial(_value, function.result, function.name) for function in interface.functions}
    for procedure in (*interface.procedures, *interface.tasks):
        host[procedure.name] = partial(_results, procedure.references, procedure.name)
    return host


def _value(type_name: str, *key: object) -> Any:
    number = crc32(repr(key).encode()) % 61 - 20
    if members := members_of(type_name):
        return members[number % len(members)]
    others = {BOOLEAN: number % 2 == 0, FLOAT: number / 2, DOUBLE: number / 2, STRING: str(number)}
    return others.get(type_name, fit(number, type_name))


def _results(types: Sequence[str], *key: object) -> Any:
    results = tuple([_value(type_name, place, *key) for place, type_name in enumerate(types)])
    return results[0] if len(results) == 1 else results


class AbsentHost(Mapping[str, Any]):
    """A host on which a model runs as long as it needs no result, so that what it does holds for every host.

    A procedure without references does nothing. Anything that has a result ends the instant with a ReactionError.
    """

    def __init__(self, interface: Interface) -> None:
        called: list[Function | Procedure] = [*interface.functions, *interface.procedures]
        self._constants = {constant.name for constant in interface.constants if constant.value is None}
        self._code = {
            item.name: _nothing if isinstance(item, Procedure) and not item.references else _unknown for item in called
        }

    def __getitem__(self, name: str) -> Any:
        return _unknown() if name in self._constants else self._code[name]

    def __contains__(self, name: object) -> bool:
        return name in self._constants or name in self._code

    def __iter__(self) -> Iterator[str]:
        return iter([*self._code, *sorted(self._constants)])

    def __len__(self) -> int:
        return len(self._code) + len(self._constants)


def _nothing(*_: object) -> None:
    return None


def _unknown(*_: object) -> NoReturn:
    raise ReactionError(NOWHERE, "the result depends on the host")
