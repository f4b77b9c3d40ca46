"""The events of an SCXML document as a chart's interface: inputs for descriptors, and what each `<send>` becomes."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection
from fractions import Fraction

from syncharts.document.attribute_values import shown
from syncharts.document.places import Place
from syncharts.formats.scxml.scxml_elements import ScxmlFile, XmlElement
from syncharts.formats.scxml.scxml_model import (
    ANY_EVENT,
    Content,
    RaiseEvent,
    ScxmlState,
    SendOutput,
    Timeout,
    descriptor_matches,
)
from syncharts.translator.data.data_types import GREATEST_INTEGER
from syncharts.translator.esterel.fragments import is_chart_identifier
from syncharts.translator.support.names import Namer

# Only the processor sends these.
_PLATFORM_EVENTS = ("done.state", "done.invoke", "error.execution", "error.communication", "error.platform")
# The chart's expressions use these, and a variable would hide them.
_PREDEFINED = ("in", "after", "min", "max", "abs", "double", "integer")
_PROCESSORS = ("", "scxml", "http://www.w3.org/TR/scxml/#SCXMLEventProcessor")
_DELAY = re.compile(r"([0-9]{1,12}(?:\.[0-9]{1,12})?|\.[0-9]{1,12})\s*(ms|s)")


def fresh_identifier(namer: Namer, text: str) -> str:
    """A name for the chart that is like the text, and not yet taken."""
    name = re.sub(r"\W", "_", text)
    if not is_chart_identifier(name) or name in _PREDEFINED:
        name = next((one for one in (f"{name}_", f"_{name}") if is_chart_identifier(one)), "unnamed")
    return namer.fresh(name)


def descriptors_of(transition: XmlElement) -> list[str]:
    """Without the endings `.` and `.*`, which change nothing."""
    words = transition.get("event", "").split()
    return list(dict.fromkeys([word.removesuffix(".*").rstrip(".") or ANY_EVENT for word in words]))


def descriptor_tree(descriptors: Collection[str]) -> dict[str | None, list[str]]:
    """For each descriptor, and None for the top, the shortest others that match only events which it matches too.

    An event makes one path from the top of this tree present.
    """
    tree: dict[str | None, list[str]] = defaultdict(list)
    for descriptor in descriptors:
        tokens = descriptor.split(".")
        wider = [*[".".join(tokens[:count]) for count in range(len(tokens) - 1, 0, -1)], ANY_EVENT]
        tree[next((one for one in wider if one in descriptors and one != descriptor), None)].append(descriptor)
    return tree


class EventInterface:
    """`inputs` has the name and the first place of each descriptor that the environment can send."""

    def __init__(self, file: ScxmlFile) -> None:
        self._file = file
        self._listeners: dict[str, XmlElement] = {}
        for transition in file.every("transition"):
            for descriptor in descriptors_of(transition):
                self._listeners.setdefault(descriptor, transition)
        delayed = {one.get("event", "").strip() for one in file.every("send") if _written_delay(one)[1]}
        self.inputs: dict[str, tuple[str, Place]] = {}
        spelt: dict[str, str] = {}
        for descriptor, transition in self._listeners.items():
            if descriptor in delayed or any(descriptor_matches(one, descriptor) for one in _PLATFORM_EVENTS):
                continue
            name = "any_event" if descriptor == ANY_EVENT else re.sub(r"\W", "_", descriptor)
            if (other := spelt.setdefault(name, descriptor)) != descriptor:
                message = f"the events {shown(other)} and {shown(descriptor)} would both be the input {shown(name)}"
                file.error(transition, "event", message, "rename one of them")
            elif not is_chart_identifier(name):
                cause = "a word of the expression language" if name.isidentifier() else "no identifier"
                message = f"the event {shown(descriptor)} cannot name an input, since {shown(name)} is {cause}"
                file.error(transition, "event", message, f"rename it, as in {shown('on_' + name)}")
            self.inputs[descriptor] = name, file.places[transition]
        self.namer = Namer(spelt)
        self.outputs: dict[str, Place] = {}
        self._output_of: dict[str, str] = {}
        for send in file.every("send"):  # before the data take their names
            if (event := send.get("event", "").strip()) and self._leaves(send) and event not in self._output_of:
                name = re.sub(r"\W", "_", event)
                self._output_of[event] = name = fresh_identifier(self.namer, name + "_out" * (name in self.namer))
                self.outputs[name] = file.places[send]

    def send(self, element: XmlElement, entered: ScxmlState | None) -> list[Content]:
        """What a `<send>` does. If it stands directly in the `<onentry>` of `entered`, it may add a timeout there."""
        file = self._file
        event, target = file.required(element, "event"), element.get("target", "").strip()
        if not event:
            return []
        if _written_delay(element)[1]:
            if entered is None or target or element.get("type", "").strip() not in _PROCESSORS:
                message = "cannot import a delayed <send> unless it is the timeout of a state"
                file.error(element, "", message, "that stands directly in <onentry>, and has no target")
            elif not self._listener(event):
                message = f"cannot import a delayed <send> of {shown(event)}, since no transition takes that event"
                file.error(element, "event", message, "let one take it, and send an output from there")
            elif milliseconds := self._milliseconds(element):
                send_id = element.get("id", "").strip()
                entered.timeouts.append(Timeout(entered, event, milliseconds, send_id, file.places[element]))
            return []
        if self._leaves(element):
            return [SendOutput(self._output_of[event], file.places[element])]
        if target not in ("#_internal", "_internal"):
            listener = self._listeners[self._listener(event) or ""]
            message = (
                f"cannot import a <send> of {shown(event)} to the machine itself: it starts a macrostep of its own"
            )
            hint = 'use <raise> to react within this one, or target="#_parent" for an output'
            file.report.error(file.at(element), message, hint, [(file.at(listener, "event"), "this takes the event")])
        return [RaiseEvent(event)]

    def _listener(self, event: str) -> str | None:
        return next((one for one in self._listeners if descriptor_matches(one, event)), None)

    def _leaves(self, send: XmlElement) -> bool:
        """Whether it goes to the outside. One without a target does, if the machine itself has no use for it."""
        target = send.get("target", "").strip()
        if _written_delay(send)[1] or target in ("#_internal", "_internal"):
            return False
        is_elsewhere = target or send.get("type", "").strip() not in _PROCESSORS
        return bool(is_elsewhere) or not self._listener(send.get("event", "").strip())

    def _milliseconds(self, send: XmlElement) -> int:
        attribute, text = _written_delay(send)
        found = _DELAY.fullmatch(text)
        delay = Fraction(found[1]) * (1000 if found[2] == "s" else 1) if found else Fraction(0)
        if delay.denominator == 1 and 0 < delay <= GREATEST_INTEGER:
            return int(delay)
        message = f"cannot import the delay {shown(text)}: it must be a constant number of whole milliseconds"
        self._file.error(send, attribute, message, 'as in delay="500ms" or delay="2.5s"')
        return 0


def _written_delay(send: XmlElement) -> tuple[str, str]:
    """The attribute and its text, which is empty for no delay. A `delayexpr` serves if it is a string."""
    attribute = "delayexpr" if "delayexpr" in send.attrib else "delay"
    text = send.get(attribute, "").strip()
    if attribute == "delayexpr" and (quoted := re.fullmatch(r"'([^']*)'|\"([^\"]*)\"", text)):
        text = quoted[1] or quoted[2] or ""
    return attribute, "" if re.fullmatch(r"0+(\.0+)?m?s?", text) else text
