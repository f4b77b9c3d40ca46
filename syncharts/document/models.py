"""The document: the syntax tree of a chart as written, in any format. Its names and expressions are still text.

Field names are the JSON keys, and the docstrings and descriptions of the classes go into the schemas. Missing text is
the empty string. A reader builds the innermost elements first and passes them to their parent, so that pydantic
validates one level at a time and nesting costs it no depth. It says where an element stands with
`place=Place(Location(source, line))`; every message about the element or its values then points there.

A constructor raises pydantic's ValidationError; `validation.ElementBuilder` words those errors for the user.
"""

from __future__ import annotations

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field, InstanceOf

from syncharts.document import attribute_values
from syncharts.document.comments import Comment
from syncharts.document.places import NO_PLACE, Place
from syncharts.translator.support.diagnostics import Diagnostic


class Element(BaseModel):
    """What every element has. Its `comments` are as `comments.in_file_order` gives them."""

    model_config = ConfigDict(extra="forbid", arbitrary_types_allowed=True, defer_build=True)

    place: Place = Field(default=NO_PLACE, exclude=True, repr=False)
    comments: tuple[Comment, ...] = Field(default=(), exclude=True, repr=False)
    description: attribute_values.Prose = Field(
        "", description="A comment in generated code, and a tooltip in diagrams."
    )


_TYPES = "integer, int2 to int32, uint1 to uint32, boolean, float, double, string, an enum or a host type."
_FIRST_VALUE = "The first value, as a constant expression."


class SignalElement(Element):
    """A signal: present or absent in each instant, with a value if it has a type."""

    name: attribute_values.Name = Field(description="An identifier.")
    type: attribute_values.OptionalName = Field("", description=f"{_TYPES} Without one, the signal is pure.")
    init: attribute_values.OptionalLiteralText = Field("", description=_FIRST_VALUE)
    combine: attribute_values.OptionalName = Field(
        "", description="Joins the values emitted in one instant: +, *, and, or, min, max or a host function."
    )


class OutputElement(SignalElement):
    """A signal that the environment sees, or a variable whose value it sees in every instant."""

    variable: attribute_values.Flag = Field(
        default=False, description="Whether it is a shared variable inside the chart, and emitted after each instant."
    )


class SensorElement(Element):
    """An input that is only a value. It is zero until it is given, and then keeps its value."""

    name: attribute_values.Name = Field(description="An identifier.")
    type: attribute_values.Name = Field(description=_TYPES)


class EnumElement(Element):
    """A type whose values are names."""

    name: attribute_values.Name = Field(description="An identifier.")
    values: attribute_values.Names = Field(description="Identifiers, such as: ECO, QUICK. The first is the default.")


class ConstantElement(Element):
    """A named value."""

    name: attribute_values.Name = Field(description="An identifier.")
    type: attribute_values.Name = Field(description=_TYPES)
    value: attribute_values.LiteralText = Field(description="A constant expression, which may use other constants.")


class VariableElement(Element):
    """A variable, made anew each time the inside of its state starts."""

    name: attribute_values.Name = Field(description="An identifier.")
    type: attribute_values.Name = Field(description=_TYPES)
    init: attribute_values.OptionalLiteralText = Field("", description=_FIRST_VALUE)
    shared: attribute_values.Flag = Field(
        default=False, description="Whether parallel parts may use it, one after the other in listed order."
    )


class TextElement(Element):
    """A piece of Esterel text."""

    text: attribute_values.OptionalCode = Field(description="The text itself.")


class ActionElement(Element):
    """An effect that runs if its trigger and its guard hold."""

    trigger: attribute_values.OptionalCode = Field("", description="A signal expression, such as: A and not pre(B)")
    guard: attribute_values.OptionalCode = Field("", description="A boolean data expression, such as: ?Speed > limit")
    effect: attribute_values.Code = Field(description="A list, run in order, of S, S(e), x := e and call P(x)(e).")


class DuringElement(ActionElement):
    """An action for every instant in which the inside of its state runs."""

    immediate: attribute_values.Flag = Field(
        default=True, description="Whether it also runs in the instant the inside starts."
    )


class SuspendElement(Element):
    """Freezes the inside of its state in the instants in which the trigger holds."""

    trigger: attribute_values.Code = Field(description="A signal expression, such as: A and not pre(B)")
    immediate: attribute_values.Flag = Field(
        default=False, description="Whether it is also tested in the instant of entry."
    )


class AssertElement(Element):
    """A claim about the instants in which the inside of its state runs. It has one of 'always' and 'never'."""

    always: attribute_values.OptionalCode = Field("", description="A property, such as: Fill => within(4 min, Full)")
    never: attribute_values.OptionalCode = Field("", description="A property, such as: heater and doorOpen")


class AssumeElement(Element):
    """A promise about the instants in which the inside of its state runs. Proofs consider only runs that keep it."""

    always: attribute_values.Code = Field(description="A property, such as: temp <= TEMP_MAX")


class TransitionElement(Element):
    """An arrow to a state, at any level."""

    to: attribute_values.Name = Field(
        description="The target: the name of a sibling of the source, or a path such as Running/Fill."
    )
    kind: attribute_values.Kind = Field(
        "weak", description="strong is tested before the inside runs, weak after, terminate when it has finished."
    )
    timing: attribute_values.Timing = Field(
        None,
        description="delayed (the default) is first tested in the instant after entry, the others at once; "
        "non-instantaneous enters its target in the next instant. "
        "Terminate transitions and those of a conditional state are instantaneous by default.",
    )
    trigger: attribute_values.OptionalCode = Field(
        "", description="A signal expression, such as: A and not pre(B) or after(500 ms) and in(Idle)"
    )
    guard: attribute_values.OptionalCode = Field("", description="A boolean data expression, such as: ?Speed > limit")
    count: attribute_values.Count = Field(1, description="Fires on the nth instant in which trigger and guard hold.")
    effect: attribute_values.OptionalCode = Field(
        "", description="A list, run in order, of S, S(e), x := e and call P(x)(e)."
    )
    history: attribute_values.History = Field(
        None, description="Starts the target's regions where they were left: one level (shallow) or all (deep)."
    )

    def default_timing(self, *, from_conditional: bool) -> Literal["delayed", "instantaneous"]:
        return "instantaneous" if from_conditional or self.kind == "terminate" else "delayed"


class RegionElement(Element):
    """A state machine that runs in parallel with the other regions of its state."""

    name: attribute_values.OptionalName = Field("", description="Free text, unique among the regions of one state.")
    states: list[StateElement] = Field(default_factory=list, description="Its states, exactly one of them initial.")


class Container(Element):
    """What a chart and a state can both hold."""

    name: attribute_values.Name = Field(description="Free text, unique among its siblings.")
    run: attribute_values.OptionalCode = Field(
        "", description="A chart or Esterel file to run inside, relative to this file."
    )
    bind: attribute_values.OptionalCode = Field(
        "", description="Renamings for run, as actual/formal: Button/Pressed, Lit/On"
    )
    signals: list[SignalElement] = Field(default_factory=list, description="Signals local to the inside.")
    variables: list[VariableElement] = Field(default_factory=list, description="Variables local to the inside.")
    assumes: list[AssumeElement] = Field(default_factory=list, description="What proofs may take for granted.")
    asserts: list[AssertElement] = Field(default_factory=list, description="What 'verify' proves, and runs check.")
    entry: list[ActionElement] = Field(default_factory=list, description="Actions for when the inside starts.")
    during: list[DuringElement] = Field(default_factory=list, description="Actions for each instant the inside runs.")
    exit: list[ActionElement] = Field(default_factory=list, description="Actions for when the state is left.")
    suspend: SuspendElement | None = Field(None, description="Freezes the inside while its trigger holds.")
    body: TextElement | None = Field(None, description="An Esterel statement, in place of regions.")
    regions: list[RegionElement] = Field(default_factory=list, description="State machines that run in parallel.")
    states: list[StateElement] = Field(default_factory=list, description="The states of the only region.")

    def all_regions(self) -> list[RegionElement]:
        """The regions, counting the one that states placed directly inside form."""
        if not self.states:
            return self.regions
        return [*self.regions, RegionElement.model_construct(place=self.place, states=self.states)]


class StateElement(Container):
    """A state, which may hold actions and further states."""

    initial: attribute_values.Flag = Field(default=False, description="Whether its region starts here.")
    final: attribute_values.Flag = Field(default=False, description="Whether entering it finishes its region.")
    conditional: attribute_values.Flag = Field(
        default=False, description="Whether it is a choice, left in the instant it is entered."
    )
    transitions: list[TransitionElement] = Field(
        default_factory=list, description="In order of priority: strong, then weak, then at most one terminate."
    )


class ChartDocument(Container):
    """A SyncChart: a synchronous hierarchical state machine."""

    # By the keys in `comments.SCHEMA_LINKS`.
    schema_links: dict[str, str] = Field(default_factory=dict, exclude=True, repr=False)
    # Warnings about what the file has and this document lacks, for whoever writes it back.
    losses: list[InstanceOf[Diagnostic]] = Field(default_factory=list, exclude=True, repr=False)
    version: attribute_values.Version = Field(
        attribute_values.FORMAT_VERSION, description="The version of the chart format."
    )
    period: attribute_values.Duration = Field(
        "", description="The time between two instants, such as: 10 ms. The units are ns, us, ms, s, min and h."
    )
    enums: list[EnumElement] = Field(default_factory=list, description="Types whose values are names.")
    host: TextElement | None = Field(
        None,
        description="Esterel declarations of types, constants, functions, procedures, sensors and tasks, and of return "
        "and inputoutput signals. Then any modules that bodies run.",
    )
    constants: list[ConstantElement] = Field(default_factory=list, description="Named values.")
    inputs: list[SignalElement] = Field(default_factory=list, description="Signals that the environment gives.")
    sensors: list[SensorElement] = Field(default_factory=list, description="Values that the environment gives.")
    outputs: list[OutputElement] = Field(default_factory=list, description="Signals that the environment sees.")
    relations: list[TextElement] = Field(
        default_factory=list, description="Promises about inputs: A # B # C (at most one) or A => B (A only with B)."
    )
