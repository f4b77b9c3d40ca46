"""The traces of the Esterel tools and KIELER: .esi has inputs, and .eso expected outputs as well.

    ! reset;
    A V(3) W=4
    % Output: O S("text")
    ;

Esterel v5's simulators give the outputs after the `;`, and quote every value. A recording of xes, and a csimul session:

    A V="3" ;                      M> A V(3);
    % Outputs: O W("7")            --- Output: O W("7")

A value is read by the type of its signal, so `S(3)` gives a string signal the text "3", and `V("3")` an integer 3.
"""

from __future__ import annotations

import json
import re
from collections.abc import Collection, Iterable, Iterator
from typing import Any, TextIO

from syncharts.traces.ports import Ports
from syncharts.traces.remarks import Remarks
from syncharts.traces.signal_values import JSON_PREFIX, RespelledNumber, listed_names, printable
from syncharts.traces.steps import ANY_VALUE, Signals, Step, TraceInstant, line_location
from syncharts.translator.data.data_types import BOOLEAN, INTEGERS, REALS, STRING, is_host_type, members_of
from syncharts.translator.support.diagnostics import Location, ModelError, Report, refusal
from syncharts.translator.support.names import composed

_FORM = "an instant is written as in: A V(3) W=4;"
_TOKEN = re.compile(
    r"""[\s,\ufeff]*+(?:
        (?P<end>;)
      | (?P<late>%\s*(?i:outputs)\s*:|(?:---\s*)?Outputs?:)
      | (?P<prompt>\w*+>)
      | (?P<report>---.*)
      | (?P<last>\.\s*$)
      | (?P<signal>(?P<name>[^\s,;%!()="{}\[\]]+)(?:\s*(?P<opening>[(=])\s*)?)
      | (?P<outputs>%\s*(?i:output)\s*:)
      | (?P<comment>%.*)
      | (?P<nothing>$)
      | (?P<command>!\s*(?P<word>\w*)\s*)
      | (?P<stray>.)
    )""",
    re.VERBOSE,
)
_QUOTED = re.compile(r'"((?:[^"]|"")*+)"')
_ESCAPED = re.compile(JSON_PREFIX + r'(?=["\[{])')
_BARE = {"(": re.compile(r'[^()";]*'), "=": re.compile(r'[^\s()";%]*?(?=,?(?:[\s()";%]|$))')}
_CLOSING = re.compile(r"\s*\)")
_INTEGER = re.compile(r"[-+]?[0-9]{1,400}")
_HEX_OR_BINARY = re.compile(r"-?0(?:x[0-9a-f]{1,64}|b[01]{1,64})", re.I | re.A)
_NUMBER = re.compile(r"([-+]?(?:(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:e[-+]?[0-9]+)?|inf(?:inity)?|nan))f?", re.I | re.A)
_TRUTH = {"true": True, "false": False}
# They only change what csimul prints.
_DISPLAY_COMMANDS = ("trace", "untrace", "show", "module")


def read_esi(
    lines: Iterable[str], file: str, ports: Ports, local_signals: Collection[str] | None, remarks: Remarks
) -> Iterator[Step]:
    """Yields each step as soon as its `;` has arrived. Outputs that follow the `;` are added to it afterwards."""
    reader = _EsiReader(file, ports, local_signals, remarks)
    for number, text in enumerate(lines, 1):
        yield from reader.read_line(number, text)
    yield from reader.finish()


def with_late_outputs(steps: Iterator[Step]) -> Iterator[Step]:
    """Delays each step until the next has been read, so that it has any outputs that follow its `;`."""
    held: list[Step] = []
    try:
        for step in steps:
            yield from held
            held = [step]
    except ModelError:
        yield from held
        raise
    yield from held


class _EsiReader:
    """A parser that is fed line by line, since an instant may span lines and a trace may come from a pipe.

    A step's location is the line of its outputs, or else of its first input. A method that returns an int has consumed
    text, and returns the position after it.
    """

    def __init__(self, file: str, ports: Ports, local_signals: Collection[str] | None, remarks: Remarks) -> None:
        self.file = file
        self.ports = ports
        self.local_signals = local_signals
        self.remarks = remarks
        self.line, self.text = 0, ""
        self.previous: Step | None = None
        self._start_instant()

    def _start_instant(self) -> None:
        self.inputs: dict[str, Any] = {}
        self.outputs: dict[str, Any] | None = None
        self.resetting = False
        self.inputs_line: tuple[int, str] | None = None
        self.outputs_line: tuple[int, str] | None = None

    def read_line(self, line: int, text: str) -> Iterator[Step]:
        self.line, self.text = line, text
        position = 0
        while (token := _TOKEN.match(text, position)) and token.lastgroup != "nothing":
            position = token.end()
            if token.lastgroup == "signal":
                position = self._signal(token)
            elif token.lastgroup == "end":
                yield self._end_instant()
            elif token.lastgroup == "outputs":
                self._start_outputs(token)
            elif token.lastgroup == "late":
                position = self._late_outputs(token)
            elif token.lastgroup in ("comment", "report"):
                self.remarks.comment(token[token.lastgroup], self._here(token.start(token.lastgroup)))
            elif token.lastgroup == "command":
                position = self._command(token)
            elif token.lastgroup == "stray":
                hint = "if this is a JSON trace, give the file the extension .jsonl" if token["stray"] == "{" else _FORM
                raise self._fault(token.start("stray"), f"unexpected '{printable(token['stray'])}'", hint)

    def finish(self) -> Iterator[Step]:
        """The last instant, if the trace ends without its `;`."""
        if self.inputs or self.resetting:
            yield self._end_instant()
        elif self.outputs_line:
            raise self._outputs_without_end()

    def _signal(self, token: re.Match[str]) -> int:
        start = token.start("name")
        if self.resetting:
            raise self._fault(start, "expected ';' after '! reset'")
        if self.outputs_line and self.outputs_line[0] != self.line:
            raise self._outputs_without_end()
        name, value, end = self._name_and_value(token)
        if self.outputs is None:
            self._input(name, value, start)
        elif not self._is_internal(name):
            self.outputs[name] = value
        return end

    def _name_and_value(self, token: re.Match[str]) -> tuple[str, Any, int]:
        """The signal's name, its value, and the position after them."""
        name = composed(token["name"])
        type_name = self.ports.types.get(name)
        value, end = self._value(token, type_name) if token["opening"] else (ANY_VALUE, token.end())
        return name, True if value is ANY_VALUE and type_name is None else value, end

    def _late_outputs(self, token: re.Match[str]) -> int:
        """Reads `% Outputs:`, which is for the previous instant unless the next has begun or ends on this line."""
        listed, position, start = {}, token.end(), token.start("late")
        if self.previous is None and not self.inputs and ";" not in self.text[position:]:
            return self._not_compared(start, "no instant comes before them")
        while (following := _TOKEN.match(self.text, position)) and following.lastgroup == "signal":
            name, value, position = self._name_and_value(following)
            if not self._is_internal(name):
                listed[name] = value
        if self.inputs or self.outputs_line or self.resetting or (following and following.lastgroup == "end"):
            self._start_outputs(token)
            self.outputs = listed
        elif self.previous is None or self.previous.reset:
            return self._not_compared(start, "no instant comes before them") if listed else position
        elif self.previous.outputs is not None:
            return self._not_compared(start, "the instant before them has its outputs already")
        else:
            self.previous.outputs = self.ports.expectation(listed)
            self.previous.line, self.previous.text = self.line, self.text
        return position

    def _not_compared(self, start: int, cause: str) -> int:
        """Warns, and skips the rest of the line."""
        hint = "'% Outputs:' follows the ';' of its instant, and '% Output:' comes before it"
        self.remarks.warn_once(cause, self._here(start), f"these outputs are not compared: {cause}", hint)
        return len(self.text)

    def _input(self, name: str, value: Any, start: int) -> None:
        if name in self.inputs and self.inputs[name] != value:
            raise self._fault(start, f"input '{printable(name)}' is given twice, with different values")
        if value is ANY_VALUE and name in self.ports.inputs:
            message = f"input '{name}' needs a value of type {self.ports.inputs[name]}"
            members = members_of(self.ports.inputs[name])
            choice = f", with one of {listed_names(members)}" if members else ""
            raise self._fault(start, message, f"write {name}(VALUE){choice}")
        if not self.ports.accepts({name: value}):
            report = Report()
            self.ports.converted({name: value}, self._here(start), report)
            report.raise_errors()
        self.inputs[name] = value
        self.inputs_line = self.inputs_line or (self.line, self.text)

    def _is_internal(self, name: str) -> bool:
        """Whether a name listed among the outputs is a local signal or an input, which is ignored there."""
        if name in self.ports.outputs:
            return False
        return self.local_signals is None or name in self.local_signals or name in self.ports.inputs

    def _value(self, token: re.Match[str], type_name: str | None) -> tuple[Any, int]:
        text, start = self.text, token.end()
        value: Any
        if quoted := _QUOTED.match(text, start):
            value, end = quoted[1].replace('""', '"'), quoted.end()
            if type_name and not is_host_type(type_name) and type_name != STRING:
                value = _bare_value(value.strip(), type_name)
        elif text.startswith('"', start):
            raise self._fault(start, "the string has no closing quote")
        elif escaped := _ESCAPED.match(text, start):
            try:
                value, end = json.JSONDecoder().raw_decode(text, escaped.end())
            except (ValueError, RecursionError):
                raise self._fault(start, f"invalid JSON after '{JSON_PREFIX}'") from None
        else:
            bare = _BARE[token["opening"]].match(text, start)
            word = bare[0].strip() if bare else ""
            if not word:
                raise self._fault(start, f"expected a value for '{printable(token['name'])}'", _FORM)
            value, end = _bare_value(word, type_name), start + len(word)
        if token["opening"] == "=":
            return value, end
        if not (closing := _CLOSING.match(text, end)):
            raise self._fault(end, f"expected ')' after the value of '{printable(token['name'])}'")
        return value, closing.end()

    def _start_outputs(self, token: re.Match[str]) -> None:
        if self.resetting:
            raise self._fault(token.start(token.lastgroup or 0), "expected ';' after '! reset'")
        if self.outputs_line:
            raise self._outputs_without_end()
        self.outputs, self.outputs_line = {}, (self.line, self.text)

    def _command(self, token: re.Match[str]) -> int:
        start = token.start("command")
        if token["word"].lower() in _DISPLAY_COMMANDS and (end := self.text.find(";", start)) >= 0:
            return end + 1
        if token["word"].lower() != "reset":
            raise self._fault(start, f"unknown command '!{token['word']}'", "'! reset;' starts over")
        if self.inputs or self.outputs_line or self.resetting:
            raise self._fault(start, "expected ';' before '! reset'")
        self.resetting = True
        return token.end()

    def _end_instant(self) -> Step:
        inputs: Signals = self.inputs
        if self.inputs_line and not self.ports.accepts(inputs):
            inputs = self.ports.check(inputs, line_location(self.file, *self.inputs_line))
        outputs = self.outputs and self.ports.expectation(self.outputs)
        line, text = self.outputs_line or self.inputs_line or (self.line, self.text)
        step = Step(inputs, outputs, self.resetting, self.file, line, text)
        step.inputs_line = self.inputs_line or (self.line, self.text)
        self.previous = step
        self._start_instant()
        return step

    def _outputs_without_end(self) -> ModelError:
        assert self.outputs_line
        hint = "the outputs come before the ';' of their instant, as in: A % Output: O; after it, write '% Outputs:'"
        return refusal(line_location(self.file, *self.outputs_line), "expected ';' after these outputs", hint)

    def _here(self, offset: int) -> Location:
        return line_location(self.file, self.line, self.text, offset + 1)

    def _fault(self, offset: int, message: str, hint: str = "") -> ModelError:
        return refusal(self._here(offset), message, hint)


def _bare_value(word: str, type_name: str | None) -> Any:
    """The value of an unquoted word, read by the signal's type. A word that fits no type stays a string."""
    if type_name == STRING or members_of(type_name):
        return word
    is_predefined = type_name is not None and not is_host_type(type_name)
    if type_name == BOOLEAN and word in ("0", "1"):
        return word == "1"
    if _INTEGER.fullmatch(word) and type_name not in REALS:
        return int(word) if is_predefined or word == str(int(word)) else RespelledNumber(word)
    if type_name in INTEGERS and _HEX_OR_BINARY.fullmatch(word):
        return int(word, 0)
    if number := _NUMBER.fullmatch(word):
        return float(number[1])
    if word == "null" and not is_predefined:
        return None
    return _TRUTH.get(word.lower(), word)


class EsoWriter:
    """Writes .eso, one line for each instant. The format has no place for states or termination."""

    def __init__(self, out: TextIO, ports: Ports) -> None:
        self._out = out
        self._ports = ports

    def instant(self, instant: TraceInstant) -> None:
        given = self._ports.spell(instant.inputs)
        if instant.outputs is None:
            line = f"{given};\n"
        else:
            line = f"{given} % Output: {self._ports.spell(instant.outputs)}".strip() + ";\n"
        for _ in range(instant.repeat):
            self._out.write(line)

    def reset(self) -> None:
        self._out.write("! reset;\n")

    def close(self) -> None:
        self._out.flush()
