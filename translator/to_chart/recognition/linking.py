"""Gives each arrow of a sketch its target, its timing and its history, from the jump that it ends in.

`gotopause S` is a delayed transition if S does nothing on entry, and a non-instantaneous one if S does then what it
does later. The code of S alone need not tell which. But a delayed transition is missing from the first instant of its
source, so the states that are joined by such jumps settle each other.
"""

from __future__ import annotations

from collections import defaultdict, deque
from typing import Literal

from syncharts.translator.esterel import syntax as s
from syncharts.translator.to_chart.recognition.patterns import LATER
from syncharts.translator.to_chart.recognition.reading_state import LabelledPause, Reading
from syncharts.translator.to_chart.recognition.sketches import (
    ActionSketch,
    ArrowSketch,
    Condition,
    RouteSketch,
    Sketch,
    SketchRegion,
    UnknownStateError,
    is_bare,
    sketches_in,
)

_Jump = s.Exit | s.GotoPause | Sketch
_History = Literal["", "shallow", "deep"]
_FIRM = 4  # the weight of the start of a region, against that of one transition


def link(root: Sketch, reading: Reading) -> None:
    """Raises UnknownStateError for a state whose jump leads nowhere."""
    _Linker(root, reading).link()


class _Linker:
    def __init__(self, root: Sketch, reading: Reading) -> None:
        self._reading = reading
        self._states = list(sketches_in(root))
        self._regions = {inner: region for state in self._states for region in state.regions for inner in region.states}
        self._parents = {inner: state for state in self._states for region in state.regions for inner in region.states}

    def link(self) -> None:
        for state in list(self._states):
            for arrow in state.arrows:
                if arrow.route.effects and self._leaves_region(arrow.route.goal, state):
                    self._run_effects_inside(arrow, state)
        for state in self._states:
            for arrow in state.arrows:
                self._follow_escapes(arrow, state)
            for region in state.regions:
                assert region.start is not None
                self._entered(region.start.goal, region.states[0])[0].initial = True
                region.numbers = {self._entered(jumps[0], state)[0]: n for n, jumps in region.resumes.items() if jumps}
        self._settle_surfaces()
        for state in self._states:
            if state.surface in ("same", "none") and not state.entry:
                self._take_surface(state)
            for arrow in state.arrows:
                self._link(arrow, state)
            entries = [self._way(state, catch, state) for catch in state.catches] if state.regions else []
            state.ways = [history for target, history in entries if target is state]

    def _leaves_region(self, jump: _Jump, source: Sketch) -> bool:
        if isinstance(jump, s.Exit) and jump.trap in self._reading.escapes:
            return True
        target: Sketch | None = self._entered(jump, source)[0]
        while target in self._regions and self._regions[target] is not self._regions[source]:
            target = self._parents[target]
        return target not in self._regions

    def _run_effects_inside(self, arrow: ArrowSketch, source: Sketch) -> None:
        """The effect of a transition across levels runs outside, so these get a state that is left at once."""
        state = Sketch(f"{source.name}_leaving", source.at, is_added=True)
        state.entry = [ActionSketch(Condition(), [effect]) for effect in arrow.route.effects]
        state.arrows = [ArrowSketch(Condition(), RouteSketch([], arrow.route.goal), immediate=True)]
        arrow.route, states = RouteSketch([], state), self._regions[source].states
        states.insert(states.index(source) + 1, state)
        self._states.append(state)

    def _follow_escapes(self, arrow: ArrowSketch, source: Sketch) -> None:
        for _ in range(len(self._reading.routes) + 1):
            route = arrow.route
            if not (isinstance(route.goal, s.Exit) and (outer := self._reading.routes.get(route.goal.trap))):
                return
            arrow.route = RouteSketch(route.effects + outer.effects, outer.goal)
            arrow.said = [*arrow.said, *outer.said]
        raise UnknownStateError(source.at)

    def _label(self, jump: _Jump) -> LabelledPause | None:
        return self._reading.labels.get(jump.label) if isinstance(jump, s.GotoPause) else None

    def _entered(self, jump: _Jump, source: Sketch) -> tuple[Sketch, str]:
        """The state that a jump leads to, and the catch by which it enters."""
        if isinstance(jump, Sketch):
            return jump, ""
        if isinstance(jump, s.Exit) and jump.trap in self._reading.catches:
            return self._reading.catches[jump.trap], jump.trap
        if label := self._label(jump):
            return label.state, label.catch
        raise UnknownStateError(source.at)

    # Surfaces

    def _settle_surfaces(self) -> None:
        """`votes` are above zero for "same". Open states with a jump between them should be alike."""
        votes: dict[Sketch, int] = {
            state: 0 for state in self._states if state.surface == "open" and not is_bare(state)
        }
        neighbours: dict[Sketch, list[Sketch]] = defaultdict(list)
        for state in self._states:
            for region in state.regions:
                for target in self._rested_in(region):
                    if target in votes:
                        votes[target] -= _FIRM
            for arrow in state.arrows:
                self._weigh(state, arrow, votes, neighbours)
        queue = deque(sorted((state for state in votes if votes[state]), key=lambda state: -abs(votes[state])))
        for state in queue:
            state.surface = "same" if votes[state] > 0 else "none"
        while queue:
            state = queue.popleft()
            for other in neighbours[state]:
                if other.surface == "open":
                    other.surface = state.surface
                    queue.append(other)
        for state in votes:  # an edited jump may have misled its target
            total = votes[state] + sum((n.surface == "same") - (n.surface == "none") for n in neighbours[state])
            state.surface = "same" if total > 0 or (total == 0 and state.surface == "same") else "none"

    def _rested_in(self, region: SketchRegion) -> list[Sketch]:
        """The states that the start of the region enters by a `gotopause`."""
        assert region.start is not None
        jumps = [region.start.goal, *region.ways.values(), *[one[0] for one in region.resumes.values() if one]]
        return [label.state for jump in jumps if (label := self._label(jump))]

    def _weigh(
        self, source: Sketch, arrow: ArrowSketch, votes: dict[Sketch, int], near: dict[Sketch, list[Sketch]]
    ) -> None:
        target, _ = self._entered(arrow.route.goal, source)
        label = self._label(arrow.route.goal)
        is_immediate = arrow.immediate or source.surface == "same"
        if label and label.role == "rest" and target in votes:
            if source in votes and source is not target:
                near[source].append(target)
                near[target].append(source)
            elif source not in votes and not source.is_added and (is_immediate or self._can_be_immediate(arrow)):
                votes[target] += 1 if is_immediate else -1
        elif any(said.has_time for said in arrow.said):
            return  # it may not be tested on entry, whatever its jump
        elif source in votes and label:
            if label.role == "pending" or not is_bare(target):
                votes[source] += 1 if label.role == "pending" or target.surface == "same" else -1
        elif source in votes and (target.surface == "none" or is_bare(target)):
            votes[source] += 1

    def _can_be_immediate(self, arrow: ArrowSketch) -> bool:
        return bool(arrow.condition.count) or self._reading.reader.at_age_zero(arrow.condition) is not None

    def _take_surface(self, state: Sketch) -> None:
        if state.surface == "same" or not state.catches:
            for step in state.during:
                step.immediate = state.surface == "same"
            for arrow in state.arrows:
                arrow.immediate = state.surface == "same"

    # Arrows

    def _link(self, arrow: ArrowSketch, source: Sketch) -> None:
        jump = arrow.route.goal
        target, catch = self._entered(jump, source)
        label = self._label(jump)
        if label and label.role == "rest" and target.surface == "own":
            raise UnknownStateError(target.at)
        waits = label is not None and (label.role == "pending" or (target.surface == "same" and not is_bare(target)))
        if waits or (label and arrow.immediate and is_bare(target)):
            arrow.timing = "non-instantaneous"
            if not arrow.immediate and self._can_be_immediate(arrow):
                old = arrow.condition
                arrow.condition = Condition([*old.triggers, LATER], old.guards, old.count)
        else:
            arrow.timing = "instantaneous" if arrow.immediate else "delayed"
        arrow.target, arrow.history = self._way(target, catch, source)

    def _way(self, state: Sketch, catch: str, source: Sketch) -> tuple[Sketch, _History]:
        """The target and the history of a transition that enters the state by this catch."""
        signals = state.catches.get(catch, [])
        for region in state.regions:
            for signal in signals:
                if signal in region.ways:
                    return self._way(*self._entered(region.ways[signal], source), source)
        resuming = [region for region in state.regions if region.resumes]
        if not resuming:  # nothing is remembered, so the signals alone tell the ways apart
            return state, ("", "shallow", "deep")[min(len(signals), 2)]
        tested = resuming[0].history_signal
        if tested and tested not in signals:
            return state, ""
        with_history = [given for given in state.catches.values() if not tested or tested in given]
        if len(with_history) > 1:
            return state, "deep" if len(signals) > min(map(len, with_history)) else "shallow"
        inner = [self._entered(jumps[0], source) for region in resuming for jumps in region.resumes.values() if jumps]
        return state, "deep" if any(self._way(*one, source)[1] for one in inner) else "shallow"
