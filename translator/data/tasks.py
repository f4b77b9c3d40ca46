"""What `exec` needs at run time. Generated Python carries a copy, so this imports nothing of ours."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any


class Task:
    """One case of an `exec`, known by its return signal.

    During an instant the program calls `start` and `resume` as control passes. Only `end_instant` tells the host, so a
    task that is started and aborted in one instant never runs. `code` takes the arguments and gives the new values of
    the references, which wait in `results` for the return signal. Without code, `results` stays None.
    """

    def __init__(self, signal: str, code: Callable[[Sequence[Any]], tuple[Any, ...]] | None) -> None:
        self.signal = signal
        self._code = code
        self.restore(running=False, results=None)

    def restore(self, running: bool, results: tuple[Any, ...] | None) -> None:
        """Goes to a state between two instants."""
        self.running = running
        self.results = results
        self._arguments: Sequence[Any] | None = None
        self._resumed = False

    def start(self, arguments: Sequence[Any]) -> None:
        """Control reaches the `exec` with these values of the references and value arguments."""
        self._arguments = arguments

    def resume(self) -> None:
        """Control, resting at the `exec`, is neither suspended nor strongly aborted."""
        self._resumed = True

    def end_instant(self, rests: bool, returned: bool) -> list[tuple[str, str]]:
        """The instant's events, given whether control now rests at the `exec` and the return signal was present."""
        arguments, resumed, was_running = self._arguments, self._resumed, self.running
        self._arguments, self._resumed, self.running = None, False, rests
        if rests and arguments is None:
            return [] if resumed else [("suspend", self.signal)]
        events = [("kill", self.signal)] if was_running and not returned else []
        self.results = None
        if rests and arguments is not None:
            events.append(("start", self.signal))
            if self._code is not None:
                self.results = self._code(arguments)
        return events
