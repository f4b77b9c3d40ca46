"""What the readers of one attempt share: the guesses in force, and all that they have found so far."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Literal, NamedTuple

from syncharts.translator.esterel import syntax as s
from syncharts.translator.to_chart.recognition.helper_signals import Usage
from syncharts.translator.to_chart.recognition.item_reader import ItemReader
from syncharts.translator.to_chart.recognition.patterns import listed
from syncharts.translator.to_chart.recognition.sketches import Code, Position, RouteSketch, Sketch, Span
from syncharts.translator.to_chart.recognition.source_comments import SourceComments
from syncharts.translator.to_esterel.annotations import read_origin


class Looseness(IntEnum):
    """How a piece of code is read that does not map back to itself."""

    NONE = 0
    LABELS = 1  # each label is a state, and so is each statement with states in it
    TESTS = 2  # each test is a state too, and other statements go to the general rules
    REGION = 3  # all of a region goes to the general rules


class Concessions(NamedTuple):
    """What earlier attempts had to give up.

    The `doubted` names look like helpers, and are read as the user's. `loose` has states and regions by their start.
    """

    doubted: frozenset[str] = frozenset()
    loose: frozenset[tuple[Position, Looseness]] = frozenset()


class LabelledPause(NamedTuple):
    """A labelled pause: where a state rests, or where control waits to enter it through the `catch`."""

    state: Sketch
    role: Literal["rest", "pending"]
    catch: str = ""


@dataclass(slots=True)
class Reading:
    """`escapes` has the traps that lead out of a macrostate, and `routes` what follows each of them.

    `stand_ins` has, by the id of a statement that is not compared, what is compared in its place. `units` has the code
    of each state and region, with the ways in which it can be read loosely. `guesses` has the names that were taken for
    the helpers of one state, each group with its scope. `outer_helpers` has those of history and `in`, which many
    states use, and `unscoped` the names that are declared with them.
    """

    usage: Usage
    comments: SourceComments
    reader: ItemReader
    concessions: Concessions
    has_file: Callable[[str], bool]
    catches: dict[str, Sketch] = field(default_factory=dict)
    labels: dict[str, LabelledPause] = field(default_factory=dict)
    escapes: set[str] = field(default_factory=set)
    routes: dict[str, RouteSketch] = field(default_factory=dict)
    stand_ins: dict[int, s.Statement] = field(default_factory=dict)
    guesses: list[tuple[frozenset[str], Span]] = field(default_factory=list)
    units: list[tuple[Span, list[Looseness]]] = field(default_factory=list)
    outer_helpers: set[str] = field(default_factory=set)
    unscoped: set[str] = field(default_factory=set)
    open_regions: set[tuple[int, int]] = field(default_factory=set)

    def looseness(self, span: Span, *levels: Looseness) -> Looseness:
        """Notes a unit, and gives the loosest of its levels that has been conceded."""
        self.units.append((span, list(levels)))
        return max((one for one in levels if (span.start, one) in self.concessions.loose), default=Looseness.NONE)

    def is_way(self, signal: str) -> bool:
        return signal in self.usage.ways and signal not in self.concessions.doubted

    def is_way_scope(self, statement: s.Statement) -> bool:
        """Whether it declares the signals of ways, of which some may be doubted, or changed by an edit."""
        if not isinstance(statement, s.Local) or statement.kind != "signal":
            return False
        return any(one.name in self.usage.ways for one in statement.declarations)

    def in_own_scope(self, statement: s.Statement) -> Code:
        """The code in the scope of one state's ways, with a catch in place of its trap. Empty for any other statement.

        The scope of the ways of a whole region holds that region's traps instead.
        """
        if not isinstance(statement, s.Local) or not self.is_way_scope(statement):
            return []
        match listed(statement.body):
            case [s.Catch(), *_] as code:
                return code
            case [s.Trap([entered], ways, []) as trap, *code] if isinstance(listed(ways)[0], s.Catch):
                return [*listed(ways), s.Catch(entered.name, location=trap.location), *code]
            case _:
                return []

    def is_opaque(self, code: Code) -> bool:
        """Whether a comment says that a `body` or a chart that is run starts here. Any statement can be read as one."""
        return self.is_body(code) or self.run_at(code) is not None

    def is_body(self, code: Code) -> bool:
        return bool(code) and any(said.head == "body" for said in self.comments.above(code[0].location))

    def run_at(self, code: Code) -> tuple[str, str] | None:
        """The file and the bindings that a comment gives, if that file is there and has not been found to differ."""
        for said in self.comments.above(code[0].location) if code else ():
            if said.head == "region":  # a further one belongs to a state inside
                origin = read_origin(said.description)
                is_trusted = origin and run_guess(code) not in self.concessions.doubted and self.has_file(origin[0])
                return origin if is_trusted else None
        return None


def run_guess(code: Code) -> str:
    """What is doubted if the code is not that of the file which its comment names."""
    return f"the run in line {code[0].location.line}"
