"""The assertions and assumptions of a chart, as properties of its module.

Only code may have a meaning, so a state goes by its label and a local by its name in the text. The rest stays as it was
typed. If that changes the text, a comment has the original.

    % property: "door open" => n % 2 = 0
    assert in Running always door_open => n mod 2 = 0;
"""

from __future__ import annotations

import re
from collections import Counter
from typing import Literal

from syncharts.translator.chart.elements import Chart, Mention, Property, State
from syncharts.translator.chart.uses import locals_of
from syncharts.translator.data.objects import Constant, Signal, Variable
from syncharts.translator.esterel import syntax as s
from syncharts.translator.esterel.inline_text import Phrases, Spellings
from syncharts.translator.esterel.lexer import EXPRESSION_KEYWORDS
from syncharts.translator.esterel.spelling import spell
from syncharts.translator.support.names import composed
from syncharts.translator.to_esterel.annotations import description_lines, quoted
from syncharts.translator.to_esterel.commentary import is_copied
from syncharts.translator.to_esterel.naming import Names

_Words = list[str | s.Expression]

_TOKEN = re.compile(r'("(?:[^"]|"")*"|\w+|%)')


class Assertions:
    """`syntax` has that of each property of the chart, and `labelled` the states whose labels it uses."""

    def __init__(self, chart: Chart, names: Names) -> None:
        self._chart, self._names, properties = chart, names, chart.properties
        states = chart.states if properties else []
        self._owners: dict[Signal | Variable, State] = {local: state for state in states for local in locals_of(state)}
        self._namesakes = Counter(names(item) for item in (*self._owners, *chart.interface.signals))
        self.labelled: set[State] = set()
        self.syntax = {checked: self._assertion(checked) for checked in properties}

    def _assertion(self, checked: Property) -> s.Assertion:
        text, words, end = composed(checked.typed), _Words(), 0
        for mention in checked.mentions:
            words += _other_words(text[end : mention.start]) + self._name(mention, text[mention.start : mention.end])
            end = mention.end
        words += _other_words(text[end:])
        owner = self._label(checked.owner) if checked.owner and checked.owner.region else ""
        quantifier: Literal["always", "never"] = "never" if checked.kind == "never" else "always"
        found = s.Assertion("assume" if checked.kind == "assume" else "assert", owner, quantifier, _trimmed(words))
        is_as_typed = Phrases(Spellings(v5=False)).words(found) == checked.typed
        is_told = not is_as_typed and not (checked.owner and is_copied(checked.owner))
        found.comment = "\n".join(
            [f"property: {quoted(checked.typed)}"] * is_told + description_lines(checked.description)
        )
        return found

    def _label(self, state: State) -> str:
        state = self._chart.states[state.index]  # the chart may be a copy, with probes
        self.labelled.add(state)
        return self._names.label(state)

    def _name(self, mention: Mention, typed: str) -> _Words:
        item = mention.meaning
        if isinstance(item, State):
            return self._state(item)
        if isinstance(item, Constant):  # one of a chart that is run stands for its value
            is_declared = item in self._chart.interface.constants
            return [s.Name(item.name) if is_declared or item.value is None else spell(item.value, self._names)]
        name, owner = s.Name(self._names(item)), self._owners.get(item)
        is_plain = mention.is_visible or ("/" not in typed and self._namesakes[name.text] == 1)
        return [name] if is_plain or not (owner and owner.region) else [*self._state(owner), "/", name]

    def _state(self, state: State) -> _Words:
        """In quotes, a state is not taken for a signal or a variable of that name."""
        label = self._label(state)
        return ['"', s.Name(label), '"'] if label in self._names.data else [s.Name(label)]


def _other_words(text: str) -> _Words:
    """A text without the names of states and data, on one line, and without `%`, which would start a comment."""
    words: _Words = []
    for token in _TOKEN.split(text):
        if token.isidentifier() and token not in EXPRESSION_KEYWORDS and token != "in":
            words.append(s.Name(token))
        elif token == "%":
            words.append(" mod ")
        else:
            words.append(token if token.startswith('"') else re.sub(r"\s", " ", token))
    return words


def _trimmed(words: _Words) -> _Words:
    """The words with one space for several, and none at the ends."""
    kept: _Words = []
    for word in words:
        if isinstance(word, str) and not word.startswith('"'):
            follows_space = not kept or (isinstance(kept[-1], str) and kept[-1].endswith(" "))
            kept += filter(None, [re.sub(" +", " ", word.lstrip() if follows_space else word)])
        else:
            kept.append(word)
    return [*kept[:-1], kept[-1].rstrip()] if isinstance(kept[-1], str) else kept
