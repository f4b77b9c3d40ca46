"""The interactive simulator: a line is an instant's inputs, or a command that starts with a colon.

Undoing replays what came before, so it works alike on every engine, and for host code without hidden state.
"""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from contextlib import closing, suppress
from itertools import repeat
from typing import NamedTuple, TextIO

from syncharts.cli.failures import describe
from syncharts.cli.output import counted, tell, text_output
from syncharts.driver.loading import Loaded
from syncharts.host.c_errors import WrongTextError
from syncharts.simulator import Simulator
from syncharts.traces.ports import Ports
from syncharts.traces.reading import parse_trace
from syncharts.traces.replay import play, warn_of_unseen_inputs
from syncharts.traces.signal_values import printable
from syncharts.traces.steps import Signals, Step, TraceInstant
from syncharts.traces.writing import format_named_by, trace_writer
from syncharts.translator.data.data_types import BOOLEAN, members_of
from syncharts.translator.data.durations import UNITS_HINT, elapsed_text, parse_duration
from syncharts.translator.data.objects import Signal
from syncharts.translator.support.diagnostics import ModelError, ReactionError, did_you_mean
from syncharts.translator.support.usage_errors import UsageError

_HELP = """\
Type the inputs of an instant, as in: A V(3). An empty line is an instant without any.
Tab completes names and values, and ; separates several instants on one line.
  :wait N     run N instants without inputs, or for a time, as in :wait 10 s
  :undo       take back the last instant, wait or reset
  :reset      start over
  :save FILE  write the session as a trace (.jsonl, .eso or .vcd)
  :help       show this
  :quit       leave, as does Ctrl-D"""
_LONGEST_WAIT = 10_000_000  # instants
_OPEN_VALUE = re.compile(r"(\w+)\s*[(=]\s*$")


class _Entry(NamedTuple):
    """A reset, or instants in a row that are alike. With `continues`, it is undone together with the entry before."""

    step: Step
    outputs: Signals
    states: list[str] | None
    terminated: bool = False
    instants: int = 1
    continues: bool = False


class Prompt:
    """An interactive session with a simulator. `inputs` are the files that `:save` must not overwrite."""

    def __init__(
        self, loaded: Loaded, simulator: Simulator, explanation: Callable[[], list[str]] | None, inputs: list[str]
    ) -> None:
        self._inputs = inputs
        self._loaded = loaded
        self._simulator = simulator
        self._explanation = explanation
        self._ports = Ports(loaded.interface)
        self._history: list[_Entry] = []
        self._commands: dict[str, Callable[[str], None]] = {
            "wait": self._wait,
            "undo": self._undo,
            "reset": self._reset,
            "save": self._save,
            "help": self._help,
            "quit": self._quit,
        }

    def interact(self) -> None:
        """Reads and runs lines until the user leaves. After an error the session goes on."""
        self._offer_completion()
        print(f"Simulating {printable(self._ports.model)}. Type :help for help.\n{self._inputs_line()}")
        with suppress(EOFError):
            while True:
                line = self._read_line()
                try:
                    self._execute(line)
                except (ModelError, ReactionError, UsageError) as error:
                    tell(describe(error)[1])

    def write(self, format_name: str, out: TextIO) -> None:
        """Writes the session so far as a trace."""
        with closing(trace_writer(format_name, out, self._loaded.interface, self._loaded.chart)) as writer:
            for step, outputs, states, terminated, instants, _ in self._history:
                if step.reset:
                    writer.reset()
                    continue
                for _ in range(instants):
                    writer.instant(TraceInstant(step.inputs, outputs, states, terminated))

    def completions(self, start: str, before: str = "") -> list[str]:
        """The words that begin with `start`, and may follow the text `before` on a line."""
        if opened := _OPEN_VALUE.search(before):
            type_name = self._ports.inputs.get(opened[1])
            values = ("true", "false") if type_name == BOOLEAN else members_of(type_name)
            qualifier = f"{type_name}." if "." in start else ""
            words = [qualifier + value + (") " if "(" in opened[0] else " ") for value in values]
        else:
            words = [name + ("(" if type_name else " ") for name, type_name in self._ports.inputs.items()]
            words += [f":{name}" for name in self._commands]
        return [word for word in words if word.casefold().startswith(start.casefold())]

    def _offer_completion(self) -> None:
        with suppress(ImportError):  # Windows has no readline
            import readline

            def complete(start: str, index: int) -> str | None:
                return [*self.completions(start, readline.get_line_buffer()[: readline.get_begidx()]), None][index]

            readline.set_completer_delims(" \t;,()=")
            readline.set_completer(complete)
            readline.parse_and_bind("bind ^I rl_complete" if "libedit" in str(readline.__doc__) else "tab: complete")

    def _read_line(self) -> str:
        try:
            return input(f"{self._instant_text(self._simulator.instant + 1)}> ").strip()
        except EOFError:
            print()
            raise

    def _instant_text(self, number: int) -> str:
        """The number, and the instant's time if the model has a period."""
        period = self._loaded.interface.period
        return f"{number} at {elapsed_text(number - 1, period)}" if period else str(number)

    def _execute(self, line: str) -> None:
        word, _, argument = line.partition(" ")
        name = "help" if word == "?" else word.removeprefix(":")
        if name in self._commands and word not in self._ports.inputs:
            self._commands[name](argument.strip())
        elif word.startswith(":"):
            hint = did_you_mean(word, [f":{known}" for known in self._commands]) or "type :help"
            raise UsageError(f"there is no command '{printable(word)}'; {hint}")
        else:
            text = line if line.endswith(";") or line.startswith(("{", "%")) else f"{line};"
            for step in list(parse_trace([text], "<prompt>", self._ports, inputs_only=True)):
                self._run_step(step)

    def _run_step(self, step: Step) -> None:
        if step.reset:
            self._reset("")
            return
        if not self._simulator.instant:
            warn_of_unseen_inputs(step, self._loaded, tell, set())
        try:
            outputs = self._simulator.step(step.inputs)
        except WrongTextError as error:
            error.notes = [(step.location, "")]
            raise
        except ReactionError:
            self._explain()
            self._replay()
            raise
        self._explain()
        self._history.append(self._entry(step, outputs))
        self._show_instant(outputs)

    def _entry(self, step: Step, outputs: Signals) -> _Entry:
        states = self._simulator.active_states if self._loaded.chart else None
        return _Entry(step, outputs, states, self._simulator.terminated)

    def _show_instant(self, outputs: Signals) -> None:
        print(f"out: {self._ports.spell(outputs) or '-'}")
        if events := self._simulator.task_events:
            print("tasks:", ", ".join(f"{event} {signal}" for event, signal in events))
        self._show_states()

    def _explain(self) -> None:
        for line in self._explanation() if self._explanation else ():
            print(f"  {line}")

    def _show_states(self) -> None:
        if states := self._simulator.active_states:
            print("states:", printable(", ".join(states)))
        if self._simulator.terminated:
            print("terminated")

    def _replay(self) -> None:
        """Brings the simulator to the end of the history, by running it again from the last reset."""
        last_reset = max((n for n, entry in enumerate(self._history) if entry.step.reset), default=0)
        self._simulator.reset()
        steps = (step for entry in self._history[last_reset:] for step in repeat(entry.step, entry.instants))
        for _ in play(self._simulator, steps):
            pass

    def _wait(self, length: str) -> None:
        """Runs instants without inputs. It shows the first, and each that differs from the one before."""
        step, last = Step({}), None
        try:
            for _ in range(self._instants_in(length)):
                entry = self._entry(step, self._simulator.step())
                if entry == last and not self._simulator.task_events:
                    self._history[-1] = self._history[-1]._replace(instants=self._history[-1].instants + 1)
                    continue
                self._history.append(entry._replace(continues=last is not None))
                last = entry
                print(f"instant {self._instant_text(self._simulator.instant)}")
                self._show_instant(entry.outputs)
        except ReactionError:
            self._explain()
            self._replay()
            raise

    def _instants_in(self, length: str) -> int:
        """A number, or a duration that is rounded up to whole instants."""
        period, duration = self._loaded.interface.period, parse_duration(length)
        if duration and not period:
            raise UsageError(
                f"{printable(self._ports.model)} has no period; give a number of instants, as in :wait 100"
            )
        if duration and period:
            instants = -(-duration // period)
        elif re.fullmatch("[0-9]{1,18}", length):
            instants = int(length)
        else:
            raise UsageError("say how long, as in :wait 100" + (f" or :wait 10 s; {UNITS_HINT}" if period else ""))
        if instants > _LONGEST_WAIT:
            raise UsageError(f"that is {instants:,} instants, and the longest wait is {_LONGEST_WAIT:,}")
        return instants

    def _undo(self, _: str) -> None:
        if not self._history:
            raise UsageError("there is nothing to undo")
        while self._history.pop().continues:
            pass
        self._replay()
        self._show_states()

    def _reset(self, _: str) -> None:
        self._simulator.reset()
        self._history.append(_Entry(Step({}, reset=True), {}, None))

    def _save(self, path: str) -> None:
        if not path:
            raise UsageError("say where to save, as in :save session.jsonl")
        try:
            with text_output(os.path.expanduser(path), self._inputs) as out:
                self.write(format_named_by(path) or "jsonl", out)
        except OSError as error:
            tell(describe(error)[1])
        else:
            instants = sum(entry.instants for entry in self._history if not entry.step.reset)
            print(f"saved {counted(instants, 'instant')}")

    def _help(self, _: str) -> None:
        print(f"{_HELP}\n{self._inputs_line()}")

    def _quit(self, _: str) -> None:
        raise EOFError

    def _inputs_line(self) -> str:
        interface = self._loaded.interface
        text = f"Inputs: {_listed(interface.inputs) or 'none'}"
        return text + (f"\nSensors, which keep their value: {_listed(interface.sensors)}" if interface.sensors else "")


def _listed(signals: list[Signal]) -> str:
    return " ".join(f"{s.name}({'|'.join(members_of(s.type)) or s.type})" if s.type else s.name for s in signals)
