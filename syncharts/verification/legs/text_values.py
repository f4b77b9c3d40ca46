"""How a printed Esterel text holds a model's values, for running the two side by side.

In Esterel^sp the value of an enum may be respelled. In Esterel v5 it is its position, and a uint32 is its signed bits.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from numbers import Integral
from typing import Any

from syncharts.translator.data.data_types import INTEGER, INTEGERS, UINT32, members_of
from syncharts.translator.data.engine_protocol import Host
from syncharts.translator.data.objects import Interface
from syncharts.translator.data.values import fit


class TextValues:
    """Converts values by their type in the model. `renamed` has the names that the printer has changed."""

    def __init__(self, renamed: Mapping[str, str], *, v5: bool) -> None:
        self._renamed, self._v5 = renamed, v5

    def to_text(self, value: Any, type_name: str | None) -> Any:
        """What is no value of the type stays as it is, for the engine to report."""
        if isinstance(value, str) and value in (members := members_of(type_name)):
            return members.index(value) if self._v5 else self._renamed.get(value, value)
        if self._v5 and type_name in INTEGERS and isinstance(value, Integral) and not isinstance(value, bool):
            return fit(fit(int(value), type_name), INTEGER)
        return value

    def to_model(self, value: Any, type_name: str | None) -> Any:
        """A narrow integer is not wrapped here, since that is the text's job."""
        if members := members_of(type_name):
            return next((member for member in members if self.to_text(member, type_name) == value), value)
        return fit(value, type_name) if self._v5 and type_name == UINT32 else value

    def host(self, host: Host, interface: Interface) -> dict[str, Any]:
        """The model's host code as the text calls it."""
        adapted = dict(host)
        for constant in interface.constants:
            if constant.name in host:
                adapted[constant.name] = self.to_text(host[constant.name], constant.type)
        signatures: list[tuple[str, tuple[str, ...], tuple[str, ...]]] = []
        signatures += [(f.name, f.parameters, (f.result,)) for f in interface.functions]
        signatures += [
            (p.name, p.references + p.parameters, p.references) for p in interface.procedures + interface.tasks
        ]
        for name, parameters, results in signatures:
            if callable(host.get(name)):
                adapted[name] = partial(self._call, host[name], parameters, results)
        return {self._renamed.get(name, name): code for name, code in adapted.items()}

    def _call(self, code: Callable[..., Any], parameters: Sequence[str], results: Sequence[str], *given: Any) -> Any:
        result = code(*map(self.to_model, given, parameters))
        if len(results) == 1:
            return self.to_text(result, results[0])
        is_whole = isinstance(result, (tuple, list)) and len(result) == len(results)
        return tuple(map(self.to_text, result, results)) if is_whole else result
