"""Safety properties as synchronous observers: a second model that watches the first, and emits an alarm on a violation.

`--never` and `--always` are compiled into such an observer, and `--observer` gives one. Each input of the observer is
connected to a signal or a state of the verified model.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple, NoReturn

from syncharts.driver.loading import Loaded
from syncharts.translator.chart.elements import State
from syncharts.translator.checking.safety import instrumentation
from syncharts.translator.checking.safety.monitors import ObserverInput
from syncharts.translator.data.actions import Emit
from syncharts.translator.data.expressions import FALSE, TRUE, Expr, Pre, Status, conjunction, disjunction, negation
from syncharts.translator.data.objects import Interface, Signal
from syncharts.translator.kernel import statements as kernel
from syncharts.translator.support import limits
from syncharts.translator.support.diagnostics import Report, did_you_mean
from syncharts.translator.support.names import composed
from syncharts.translator.support.usage_errors import UsageError
from syncharts.verification.type_comparison import type_text

_TOKEN = re.compile(r'"(?:[^"]|"")*"|=>|[^\s"()\[\]=&|!~?<>]+|\S')
_CONSTANTS = {"tick": TRUE, "true": TRUE, "false": FALSE}
_CLOSERS = {"(": ")", "[": "]"}
_SPELLINGS = {"&": "write 'and'", "|": "write 'or'", "!": "write 'not'", "~": "write 'not'"}
_SPELLINGS |= dict.fromkeys("?<>=", "values are tested by an observer")


class Property(NamedTuple):
    """An observer, and what feeds each of its `inputs`. It `is_written` by the user, or made from an expression."""

    claim: str
    observer: Loaded
    inputs: dict[str, ObserverInput]
    is_written: bool


class Vocabulary:
    """The signals and states that a property can name.

    `probed` gathers the signals that have been named and can be seen only through a probe: local ones, and inputs that
    the model emits too.
    """

    def __init__(self, loaded: Loaded) -> None:
        self.loaded = loaded
        self.ports = {signal.name: signal for signal in loaded.interface.signals}
        self.probed: dict[str, None] = {}
        self._locals: dict[str, list[Signal]] = defaultdict(list)
        self._emitted_ports: set[str] = set()
        for statement in kernel.walk(loaded.program().body):
            if isinstance(statement, Emit) and statement.signal.direction != "local":
                self._emitted_ports.add(statement.signal.name)
            for signal in statement.signals if isinstance(statement, kernel.Scope) else ():
                if signal.role is None:
                    self._locals[signal.name].append(signal)
        self._states = loaded.chart.states[1:] if loaded.chart else []

    def resolve(self, name: str, *, state_only: bool = False, as_given: bool = False) -> ObserverInput:
        """What feeds an observer's input of this name. Raises LookupError with what is wrong.

        The interface is searched first, then local signals, then states. With `as_given`, an input counts only when the
        environment gives it, and not when the model emits it.
        """
        if state_only or (name not in self.ports and name not in self._locals):
            return self._state_input(self._state(name, state_only))
        port = self.ports.get(name)
        if port and port.direction in ("output", "inputoutput"):
            return ObserverInput(outputs=(name,))
        if port and (as_given or name not in self._emitted_ports):
            return ObserverInput(inputs=(name,))
        if not port and len(found := self._locals[name]) > 1:
            places = ", ".join(dict.fromkeys(str(signal.location) for signal in found))
            raise LookupError(f"there are {len(found)} local signals named '{name}', declared at {places}")
        self.probed[name] = None
        return ObserverInput((name,) if port else (), (instrumentation.emitted(name),))

    def is_also_a_state(self, name: str) -> bool:
        return (name in self.ports or name in self._locals) and any(state.name == name for state in self._states)

    def _state(self, name: str, state_only: bool) -> State:
        found = [state for state in self._states if state.path == name]
        found = found or [state for state in self._states if state.path.endswith(f"/{name}")]
        if len(found) > 1:
            raise LookupError(f"'{name}' may be " + " or ".join(f"'{state.path}'" for state in found))
        if not found:
            known = [one for state in self._states for one in (state.name, state.path)]
            known += () if state_only else (*self.ports, *self._locals)
            message = f"{self.loaded.interface.name} has no {'state' if state_only else 'signal or state'} '{name}'"
            raise LookupError("; ".join(filter(None, [message, did_you_mean(name, known)])))
        return found[0]

    def _state_input(self, state: State) -> ObserverInput:
        """Present while control rests in the state. A final or conditional one counts when it is reached."""
        assert self.loaded.chart
        if state.final or state.conditional:
            return ObserverInput(outputs=tuple(instrumentation.arrivals(self.loaded.chart)[state]))
        inside = [state]
        for outer in inside:
            inside += [inner for region in outer.regions for inner in region.states]
        return ObserverInput(states=frozenset(inner.index for inner in inside))


def invariant(quantifier: str, text: str, vocabulary: Vocabulary) -> Property:
    """The observer of an expression. `quantifier` is `never` or `always`. Raises UsageError if the text is wrong."""
    parser = _PropertyParser(text, vocabulary, f"{quantifier} '{text}'")
    condition, alarm = parser.whole(), Signal("Alarm", direction="output")
    test = kernel.Test(condition if quantifier == "never" else negation(condition), on_data=False, body=Emit(alarm))
    body = kernel.Loop(kernel.Sequence([kernel.Choice([test], kernel.Sequence([])), kernel.Pause(kernel.Label())]))
    interface = Interface("Invariant", signals=[*parser.signals.values(), alarm])
    observer = Loaded(Report(), [], interface, _programs={False: kernel.Program(interface, body)})
    inputs = {signal.name: source for source, signal in parser.signals.items()}
    return Property(f"{quantifier} {' '.join(text.split())}", observer, inputs, is_written=False)


def observation(observer: Loaded, vocabulary: Vocabulary) -> Property:
    """Connects a user's observer by the names of its inputs. Raises ModelError if the model lacks one."""
    report, interface, inputs = Report(), observer.interface, {}
    model = vocabulary.loaded.interface.name
    if not interface.outputs:
        report.error(interface.location, "the observer has no output", "it reports a violation by emitting any output")
    for signal in (*interface.inputs, *interface.sensors):
        port = vocabulary.ports.get(signal.name)
        try:
            inputs[signal.name] = vocabulary.resolve(signal.name, as_given=True)
        except LookupError as error:
            report.error(signal.location, f"the observer cannot see '{signal.name}': {error}")
            continue
        if signal.direction == "inputoutput":
            report.error(signal.location, f"an observer only watches '{signal.name}'", "declare it as an input")
        elif signal.type and not (port and port.type and type_text(port.type) == type_text(signal.type)):
            message = f"the interface of {model} has no '{signal.name}' of type {type_text(signal.type)}"
            report.error(signal.location, message, "without a type, the observer sees whether it is present")
    for relation in interface.relations:
        for signal in relation.signals:
            if signal.name in inputs and not inputs[signal.name].inputs:
                message = f"a relation is a promise about inputs, and '{signal.name}' is no plain input of {model}"
                report.error(relation.location, message)
    report.raise_errors()
    return Property(f"observer {interface.location.source.name}", observer, inputs, is_written=True)


class _PropertyParser:
    """A recursive-descent parser for properties: triggers with `=>`, paths of states, and quoted state names.

    `signals` gathers the observer's inputs. `_tokens` is a stack, with "" for the end.
    """

    def __init__(self, text: str, vocabulary: Vocabulary, subject: str) -> None:
        self.signals: dict[ObserverInput, Signal] = {}
        self._tokens = ["", *_TOKEN.findall(composed(text))[::-1]]
        self._vocabulary = vocabulary
        self._subject = subject
        self._depth = 0

    def whole(self) -> Expr:
        condition = self._implication()
        self._expect("")
        return condition

    def _fail(self, message: str) -> NoReturn:
        raise UsageError(f"in {self._subject}: {message}")

    def _unexpected(self, wanted: str) -> NoReturn:
        token = self._tokens[-1]
        message = f"expected {wanted}, not " + (f"'{token}'" if token else "the end")
        self._fail("; ".join(filter(None, [message, _SPELLINGS.get(token)])))

    def _take(self, token: str) -> bool:
        found = self._tokens[-1] == token
        if found and token:
            self._tokens.pop()
        return found

    def _expect(self, token: str) -> None:
        if not self._take(token):
            self._unexpected(f"'{token}'" if token else "'and', 'or' or '=>'")

    def _list(self, separator: str, part: Callable[[], Expr]) -> list[Expr]:
        parts = [part()]
        while self._take(separator):
            parts.append(part())
        return parts

    def _implication(self) -> Expr:
        *causes, consequence = self._list("=>", lambda: disjunction(*self._list("or", self._conjunction)))
        return disjunction(*map(negation, causes), consequence)

    def _conjunction(self) -> Expr:
        return conjunction(*self._list("and", self._negation))

    def _negation(self) -> Expr:
        negated = False
        while self._take("not"):
            negated = not negated
        return negation(self._operand()) if negated else self._operand()

    def _operand(self) -> Expr:
        if self._tokens[-1] in _CONSTANTS:
            return _CONSTANTS[self._tokens.pop()]
        if self._take("pre"):
            self._expect("(")
            signal = self._signal()
            self._expect(")")
            return Pre(signal)
        if self._tokens[-1] not in _CLOSERS:
            return Status(self._signal())
        self._depth += 1
        if self._depth > limits.EXPRESSION_NESTING:
            self._fail(f"brackets are nested more than {limits.EXPRESSION_NESTING} deep")
        closer = _CLOSERS[self._tokens.pop()]
        inner = self._implication()
        self._expect(closer)
        self._depth -= 1
        return inner

    def _signal(self) -> Signal:
        token, vocabulary = self._tokens[-1], self._vocabulary
        if token in ("", '"', "and", "or", "not", "=>", *"()[]", *_SPELLINGS):
            self._unexpected("a signal or a state")
        quoted = self._tokens.pop().startswith('"')
        try:
            source = vocabulary.resolve(token[1:-1].replace('""', '"') if quoted else token, state_only=quoted)
        except LookupError as error:
            self._fail(str(error))
        if token in vocabulary.ports and vocabulary.ports[token].direction == "sensor":
            self._fail(f"the sensor '{token}' is neither present nor absent")
        if vocabulary.is_also_a_state(token):
            message = f"in {self._subject}, '{token}' is taken as the signal"
            vocabulary.loaded.report.warning(vocabulary.loaded.interface.location, message, f'the state is "{token}"')
        return self.signals.setdefault(source, Signal(f"input{len(self.signals)}", direction="input"))
