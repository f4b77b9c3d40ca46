"""What a simulator needs from each of the engines."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Protocol

# The host's constants, functions, procedures and tasks, by name. A procedure or a task is called with the values of
# its reference arguments and then its value arguments. It returns the new values of the former: one value if there is
# one reference, a tuple if there are more. A task's results are stored when its return signal comes.
Host = Mapping[str, Any]

# What happened to a task in an instant: "kill", "start" or "suspend", and the name of its return signal.
TaskEvent = tuple[str, str]


class Engine(Protocol):
    """A running instance of a model: an interpreter, or generated code."""

    def react(self, inputs: Mapping[str, Any], /) -> dict[str, Any]:
        """Runs one instant, or raises ReactionError, after which only `reset` is of use.

        `inputs` is already valid: the present inputs (True if pure) and the sensors that are given; a sensor that is
        not given keeps its value. The result has the present outputs in declared order, and is empty once terminated.
        Both give the value of an enum by the name of the member, as does Python host code.
        """

    def reset(self) -> None:
        """Goes back to before the first instant."""

    def terminated(self) -> bool: ...

    def resting_states(self) -> set[int]:
        """Indices of chart states in which control rests: at least the innermost ones, and never a final one."""

    def task_events(self) -> list[TaskEvent]:
        """The last instant's task events, in the order of the `exec` statements, a kill before its restart."""
