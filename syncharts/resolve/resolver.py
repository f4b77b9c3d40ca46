"""Name resolution and type checking of charts.

The input is a `ChartDocument`, whose names and expressions are text, and its `Includes`. The output is a `Chart`: every
name is bound to its object, every expression is typed, defaults are filled in, and each chart that is run is inlined.
No file is read here.

A state's locals belong to its inside. Its transitions and its suspension stand outside and see none of them; its exit
actions see the variables only. Error recovery puts something harmless in place of a faulty part, such as a trigger
that never holds, so that the chart's rules can still be checked without reporting the same mistake again.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, assert_never

from syncharts.document.attribute_values import shown
from syncharts.document.models import (
    ActionElement,
    ChartDocument,
    Container,
    DuringElement,
    StateElement,
    TransitionElement,
)
from syncharts.resolve.binding import bound_environment
from syncharts.resolve.constant_expressions import resolve_count
from syncharts.resolve.declared_objects import (
    declare_chart,
    declare_output_variables,
    declare_signals,
    declare_variables,
    typed_values,
)
from syncharts.resolve.embedded_esterel import parse_field
from syncharts.resolve.hidden_names import check_hidden_names
from syncharts.resolve.hierarchy import Hierarchy
from syncharts.resolve.includes import EsterelFile, Includes
from syncharts.resolve.labels import LabelResolver, spelling_of
from syncharts.resolve.state_paths import StatePaths
from syncharts.translator.chart.elements import (
    Action,
    Body,
    Chart,
    Region,
    State,
    Suspension,
    Transition,
    common_region,
)
from syncharts.translator.esterel import syntax
from syncharts.translator.esterel.fragments import parse_bindings
from syncharts.translator.esterel.name_spaces import NameSpace
from syncharts.translator.kernel import statements as kernel
from syncharts.translator.support.diagnostics import Location, Report

if TYPE_CHECKING:
    from syncharts.resolve.esterel_bodies import BodyResolver


def resolve(document: ChartDocument, includes: Includes, report: Report) -> Chart:
    """The chart that a document describes. Errors go to the report; the chart is then good only for finding more."""
    return _Resolver(document, includes, report).chart


class _Resolver:
    """One walk over a document, which leaves its result in `chart`."""

    def __init__(self, document: ChartDocument, includes: Includes, report: Report) -> None:
        self._report = report
        self._includes = includes
        self._hierarchy = Hierarchy(report)
        self._labels: LabelResolver  # of the chart that is being resolved, which may be one that is run
        self._scopes: dict[Region, NameSpace] = {}
        self._without_target: list[State] = []
        self._asserting: list[tuple[State, Container, NameSpace]] = []

        env = NameSpace()
        interface, _ = declare_chart(document, env, report)
        self.chart = Chart(interface, [], [])
        self._resolve_chart(
            State(0, document.name, document.name, None, location=document.place.start()), document, env
        )
        for source in self._without_target:
            source.conditional = False  # what is dropped may be its default transition

    @cached_property
    def _bodies(self) -> BodyResolver:
        from syncharts.resolve.esterel_bodies import BodyResolver  # a chart without Esterel needs no parser

        return BodyResolver(self.chart, self._report)

    def _resolve_chart(self, root: State, document: ChartDocument, env: NameSpace) -> None:
        """Resolves the outermost chart or one that is run. `env` has its interface."""
        root.output_variables = declare_output_variables(document, env, self._report)
        paths = StatePaths(root, self._hierarchy.build(root, document))
        self._labels = LabelResolver(paths, self.chart.interface.period, self._report)
        outer, self._asserting = self._asserting, []
        self._resolve_state(root, document, env)
        if self._asserting:
            from syncharts.resolve.assertions import resolve_assertions  # most charts have none

            resolve_assertions(self._asserting, paths, self.chart.interface, self._report)
        self._asserting = outer

    def _resolve_state(self, state: State, element: Container, outside: NameSpace) -> None:
        """Adds the state to the chart, and resolves all of it but its transitions. `outside` is the scope around it."""
        state.index = len(self.chart.states)
        self.chart.states.append(state)
        state.description = element.description
        state.typed_values = typed_values(element)
        context = state.location.context
        with_variables = inside = outside
        if element.variables:
            with_variables = inside = outside.child()
            state.variables = declare_variables(element.variables, inside, self._report)
        if element.signals:
            inside = inside.child()
            state.signals = declare_signals(element.signals, inside, self._report)

        if element.asserts or element.assumes:
            self._asserting.append((state, element, inside))

        if suspend := element.suspend:
            trigger = self._labels.trigger(suspend, context, outside, state)
            at = suspend.place.start(context)
            state.suspension = Suspension(trigger, suspend.immediate, at, suspend.description, spelling_of(suspend))
        if element.entry or element.during or element.exit:
            state.entry = self._actions(element.entry, state, inside)
            state.during = self._actions(element.during, state, inside)
            state.exit = self._actions(element.exit, state, with_variables)

        self._check_contents(state, element)
        if element.regions or element.states:
            for region, written in zip(state.regions, element.all_regions(), strict=True):
                self._region(region, written.states, inside)
        elif element.run:
            self._run(state, element, inside)
        if element.body and not element.run:
            body = self._bodies.body(element.body, self._includes.modules_for_body(element), context, inside)
            state.body = body or _error_body(element.body.place.start(context))

    def _actions(self, elements: Sequence[ActionElement], state: State, env: NameSpace) -> list[Action]:
        context = state.location.context
        return [
            Action(
                self._labels.effects(element, context, env, state),
                *self._labels.condition(element, context, env, state),
                not isinstance(element, DuringElement) or element.immediate,
                element.place.start(context),
                element.description,
                spelling_of(element),
            )
            for element in elements
        ]

    def _check_contents(self, state: State, element: Container) -> None:
        """Reports contents that exclude each other. A body beside regions is left to the chart's rules."""
        if element.regions and element.states:
            message = f"'{state.path}' has both regions and states of its own"
            self._report.error(element.states[0].place.start(), message, "put these states in a region too")
        if element.run and (element.regions or element.states or element.body):
            other = "a body" if element.body else "states or regions"
            message = f"'{state.path}' has both 'run' and {other}"
            self._report.error(element.place.of_key("run"), message, "give 'run' a state of its own, in a region")
        if element.bind and not element.run:
            self._report.error(element.place.of_key("bind"), f"'{state.path}' has 'bind', but no 'run'")

    # Regions and transitions

    def _region(self, region: Region, elements: list[StateElement], env: NameSpace) -> None:
        self._scopes[region] = env
        siblings = {state.name: state for state in reversed(region.states)}
        for state, element in zip(region.states, elements, strict=True):
            self._resolve_state(state, element, env)
            for written in element.transitions:
                self._transition(written, state, siblings.get(written.to) or self._far_target(written, state), env)

    def _far_target(self, element: TransitionElement, source: State) -> State | None:
        """The target of a transition that names no sibling, or None and an error."""
        at, paths = element.place.of_value("to"), self._labels.paths
        target = paths.find(element.to, f"as the target of a transition from '{source.path}'", at, self._report)
        if target is None or ((home := common_region(source, target)) and not home.is_run):
            return target
        self._report.error(
            at,
            f"the target {shown(element.to)} is in another region of the chart than '{source.path}'",
            "regions run side by side: emit a signal here, and let a transition of that region wait for it",
            [(target.location, f"'{target.path}' is here")],
        )
        return None

    def _transition(self, element: TransitionElement, source: State, target: State | None, env: NameSpace) -> None:
        """Adds a transition to the chart. One without a target is only checked."""
        context = f"transition {source.path} -> {target.path if target else element.to}"
        transition = Transition(
            len(self.chart.transitions),
            source,
            target or source,
            element.kind,
            element.timing or element.default_timing(from_conditional=source.conditional),
            *self._labels.condition(element, context, env, source),
            history=element.history,
            location=element.place.start(context),
            description=element.description,
            label=spelling_of(element),
        )
        transition.count, transition.count_expression = resolve_count(element, context, env, self._report)
        if element.effect:
            home = self._scopes[transition.home]
            written, transition.effects = self._labels.written_and_resolved_effects(element, context, home, source)
            if transition.escapes:
                check_hidden_names(transition, written, home, env, self._report)
        if target is None:
            self._without_target.append(source)
        else:
            source.transitions.append(transition)
            self.chart.transitions.append(transition)

    # Bodies and runs

    def _run(self, state: State, element: Container, env: NameSpace) -> None:
        """Fills a state with what it runs: Esterel becomes its body, and a chart its only region."""
        context = state.location.context
        at = element.place.of_value("run", context)
        target = self._includes.run_by(element)
        renamings = parse_field(parse_bindings, element, "bind", context, self._report) if element.bind else []
        if renamings is None:
            target, renamings = None, []
        match target:
            case None:
                state.body = _error_body(at)
            case EsterelFile():
                state.body = self._bodies.run(target, renamings, at, env) or _error_body(at)
            case ChartDocument():
                run = syntax.Run(target.name, renamings, location=at)
                inner = bound_environment(target, run, env, self.chart.interface, self._report)
                self._inline(state, target, inner, at)
                state.regions[-1].origin = element.run.strip(), element.bind
                if inner.compiling and inner.compiling.tick in inner.compiling.under_pre:
                    self._report.error(at, f"'pre' in chart '{target.name}' needs a declared signal, not 'tick'")
            case _:
                assert_never(target)

    def _inline(self, state: State, document: ChartDocument, env: NameSpace, at: Location) -> None:
        """Copies a chart into a state, as a region with the chart's root state and a final state after it."""
        region = Region("", state, [], at, is_run=True)
        state.regions.append(region)
        root = self._hierarchy.new_state(document.name, region, document.place.start())
        root.initial = True
        outer_labels = self._labels
        self._resolve_chart(root, document, env)
        self._labels = outer_labels

        end = self._hierarchy.new_state(f"{document.name} finished", region, at)
        end.final, end.index = True, len(self.chart.states)
        self.chart.states.append(end)
        if root.body or (root.regions and all(any(s.final for s in inner.states) for inner in root.regions)):
            finishing = Transition(len(self.chart.transitions), root, end, "terminate", "instantaneous", location=at)
            root.transitions.append(finishing)
            self.chart.transitions.append(finishing)


def _error_body(at: Location) -> Body:
    """Takes the place of a body or a `run` that has an error."""
    return Body(None, kernel.Pause(kernel.Label()), at)
