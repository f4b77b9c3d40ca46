"""Figures: a chart that has been laid out. Positions are relative to the corner of the enclosing figure."""

from __future__ import annotations

from dataclasses import dataclass, field

from syncharts.diagram.geometry import Box, Curve
from syncharts.diagram.text_metrics import Text
from syncharts.translator.chart.elements import Action, Body, Property, Region, State, Transition

PADDING = 10
TITLE_PADDING = 6
DETAILS_PADDING = 5
CORNER_RADIUS = 12
LOLLIPOP = 16  # the space before the text of a suspension
LABEL_MARGIN = 10 + 4j


@dataclass(slots=True)
class StateFigure:
    """A state's box. From the top: the title, the suspension, the details, and the regions, each in its tile.

    `crossings` are the arrows across levels. The root has them all. `paragraphs` are the details one by one, each
    with what it shows.
    """

    state: State
    size: complex
    title: Text
    suspension: Text = field(default_factory=lambda: Text([]))
    details: Text = field(default_factory=lambda: Text([]))
    regions: list[tuple[Box, RegionFigure]] = field(default_factory=list)
    crossings: list[Arrow] = field(default_factory=list)
    paragraphs: list[tuple[str | Property | Action | Body, Text]] = field(default_factory=list)

    @property
    def radius(self) -> float:
        return self.size.imag / 2 if self.state.conditional else CORNER_RADIUS

    @property
    def title_height(self) -> float:
        return self.title.height + 2 * TITLE_PADDING

    @property
    def head_height(self) -> float:
        """The height of all that lies above the regions."""
        written = self.suspension.height + self.details.height
        return self.title_height + (written + 2 * DETAILS_PADDING if written else 0)

    def text_boxes(self) -> list[Box]:
        """The room that the title takes, and that of the text below it."""
        title = Box.around(complex(self.size.real, self.title_height) / 2, complex(self.title.width, self.title.height))
        below = self.suspension + self.details
        return [
            title,
            *[Box(0, self.title_height + DETAILS_PADDING, PADDING + below.width, below.height)] * bool(below),
        ]


@dataclass(slots=True)
class Arrow:
    """The curve and label of a transition, or without one, the arrow from the dot to the initial state.

    A placeholder is not drawn. It keeps room for a transition across levels, in the layout of its home region.
    """

    transition: Transition | None
    curve: Curve
    label: Text
    label_box: Box
    is_placeholder: bool = False


@dataclass(slots=True)
class RegionFigure:
    """A region's contents. They take `size`, and are centred in the region's tile, below its name.

    `dot` marks the initial state. `crossed_labels` counts the crossings of an edge and a label. With `is_crossed`,
    an arrow across levels starts or ends inside, and needs room around the contents.
    """

    region: Region
    name: Text
    size: complex
    dot: Box | None
    states: list[tuple[Box, StateFigure]]
    arrows: list[Arrow]
    crossed_labels: int = 0
    is_crossed: bool = False
    is_downward: bool = False

    def origin(self, tile: Box) -> complex:
        """The point to which the positions of the contents are relative."""
        return tile.centre - self.size / 2 + 0.5j * self.name.height

    def name_box(self, tile: Box) -> Box:
        return Box(tile.x + 8, tile.y + 5, self.name.width, self.name.height)
