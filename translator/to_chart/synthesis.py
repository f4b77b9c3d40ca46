"""Any Esterel program as a chart, and any statement as states. The package `structural` has the rules."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from enum import IntEnum, auto

from syncharts.translator.esterel import syntax as s
from syncharts.translator.esterel.trees import statements_in, substatements
from syncharts.translator.to_chart.chart_head import add_declarations, chart_head
from syncharts.translator.to_chart.draft import DraftChart, DraftState
from syncharts.translator.to_chart.structural.action_lists import Independence
from syncharts.translator.to_chart.structural.control_facts import ControlFacts, NoStatesError
from syncharts.translator.to_chart.structural.declaration_placing import Locals
from syncharts.translator.to_chart.structural.inlining import inlined
from syncharts.translator.to_chart.structural.jump_routing import JumpRouter
from syncharts.translator.to_chart.structural.module_linking import Linker, declared_locals
from syncharts.translator.to_chart.structural.simplification import simplify
from syncharts.translator.to_chart.structural.state_building import StateBuilder
from syncharts.translator.to_chart.structural.state_drafts import add_own_inside, drafted_regions
from syncharts.translator.to_chart.structural.state_graph import GraphAction, GraphRegion, StateVertex, vertices_in


class Grain(IntEnum):
    """How far the rules go. A later one is for a program whose chart has failed a check with the one before."""

    SIMPLIFIED = auto()
    TESTED_GATES = auto()  # see jump_routing.py
    UNSIMPLIFIED = auto()
    JUMPS_IN_BODIES = auto()
    ONE_BODY = auto()


def synthesized_charts(modules: Sequence[s.Module]) -> Iterator[DraftChart]:
    """A chart of each grain for a program: its main module, then those that it runs."""
    has_jumps = any(isinstance(part, (s.GotoPause, s.Catch)) for one in modules for part in statements_in(one.body))
    for grain in Grain:
        if has_jumps or grain not in (Grain.TESTED_GATES, Grain.JUMPS_IN_BODIES):
            yield synthesized_chart(modules, grain)


def synthesized_chart(modules: Sequence[s.Module], grain: Grain = Grain.SIMPLIFIED) -> DraftChart:
    main, linker = modules[0], Linker(modules)
    chart = chart_head(s.Module(main.name, linker.head, main.body, main.description, main.period))
    root = StateVertex(None, main.name)
    done = StateVertex(GraphRegion(root), final=True)
    Synthesis(chart, modules, grain, linker).fill(root, root, main.body, done, {})
    chart.root.regions = drafted_regions(root, chart.root)
    return chart


class Synthesis:
    """Makes states for statements of the first of the `modules`.

    The `chart` has the declarations of that module. It gets those of the modules that are run, and the notes.
    """

    def __init__(
        self,
        chart: DraftChart,
        modules: Sequence[s.Module],
        grain: Grain = Grain.SIMPLIFIED,
        linker: Linker | None = None,
    ) -> None:
        self._chart = chart
        self._grain = grain
        self._linker = linker or Linker(modules)
        self._locals = Locals(self._linker)
        self._independence = Independence()
        self._independence.declare(self._linker.head)
        self._independence.scan(modules[0].body)
        self._has_ticked = False

    def states_of(
        self,
        statement: s.Statement,
        owner: DraftState,
        *,
        then: DraftState | None,
        exits: Mapping[str, DraftState] | None = None,
        variables: Mapping[str, str] | None = None,
        signals: Mapping[str, str] | None = None,
    ) -> list[DraftState]:
        """States for the caller to put in a region of `owner`. Entering the first starts the statement.

        When it terminates, `then` is entered in the same instant; without one, it halts. An `exit` of a trap around it
        enters the state in `exits` in the same instant; the outermost trap comes first there. Those states are never
        changed or looked into. They count as siblings if they are `then` or in a region of `owner`, and else may be at
        any level.

        `variables` and `signals` have the chart's name for each local that is declared around the statement. Its own
        locals and helpers may be declared in `owner`. Raises NoStatesError if it has a jump that is not given, or one
        that would have to leave or enter a body.
        """
        self._linker.see_locals(variables or {}, signals or {})
        top = StateVertex(None, draft=self._chart.root)
        root = StateVertex(outside := GraphRegion(top), draft=owner)
        outside.initial, region = root, GraphRegion(root)
        siblings = {state for one in owner.regions for state in one.states} | {then}
        given = [*filter(None, [then]), *(exits or {}).values()]
        stand_ins = {
            one: StateVertex(region if one in siblings else outside, draft=one) for one in dict.fromkeys(given)
        }
        to_traps = {name: stand_ins[one] for name, one in (exits or {}).items()}
        self.fill(root, top, statement, stand_ins[then] if then else StateVertex(region), to_traps)
        add_own_inside(top, self._chart.root)
        [drafted] = drafted_regions(root, owner)
        drafted.states[0].initial = False
        return drafted.states

    def fill(
        self,
        root: StateVertex,
        top: StateVertex,
        written: s.Statement,
        then: StateVertex,
        exits: Mapping[str, StateVertex],
    ) -> None:
        """Puts the states of a statement in the region of `root`. What the whole chart needs for them goes to `top`."""
        linker, [region] = self._linker, root.regions
        statement = inlined(written, linker, [*exits])
        add_declarations(self._chart, added := linker.take_added())
        self._locals.declare_constants(added)
        self._independence.scan(statement)
        self._independence.observed = linker.observed if root is top else None
        facts = ControlFacts(statement, [*exits], jumps_in_bodies=self._grain is Grain.JUMPS_IN_BODIES)
        if self._grain is Grain.ONE_BODY:
            facts.reasons[id(statement)] = "no states were found for it that pass every check"
        if linker.ticked and not self._has_ticked:
            self._has_ticked = True
            top.signals.append(s.Declaration(linker.ticked))
            top.during.append(GraphAction([s.Emit(linker.ticked)]))
        self._delay_emissions(statement, facts, top)
        independence = self._independence if self._grain < Grain.UNSIMPLIFIED else None
        router = JumpRouter(linker.names, root, tests_gates=self._grain is not Grain.SIMPLIFIED)
        builder = StateBuilder(facts, self._locals, linker.names, router, independence)
        region.initial = builder.build(statement, region, then, exits)
        simplify(root, independence)
        notes = [builder.notes[id(vertex.body)] for vertex in vertices_in(root) if vertex.body]
        self._chart.notes += sorted(notes, key=lambda note: (note[0].source.name, note[0].line, note[0].column))

    def _delay_emissions(self, statement: s.Statement, facts: ControlFacts, top: StateVertex) -> None:
        """Turns each `emit next S` into the emission of a helper, unless S is declared in the same body."""
        delayed, declared = self._locals.delayed, set(declared_locals(statement))
        waiting: list[tuple[s.Statement, set[str] | None]] = [(statement, None)]
        while waiting:
            part, in_body = waiting.pop()
            if in_body is None and id(part) in facts.reasons:
                in_body = set(declared_locals(part))
            waiting += [(inner, in_body) for inner in reversed(substatements(part))]
            if not isinstance(part, s.Emit) or part.kind != "next" or part.signal in (in_body or ()):
                continue
            name, is_new = part.signal, part.signal not in delayed
            if is_new:
                delayed[name] = self._linker.names.fresh(f"next_{name}")
                self._independence.treat_alike(name, delayed[name])
            if is_new and name not in declared:
                if name not in self._linker.interface:
                    raise NoStatesError
                self._locals.relay(self._linker.interface[name], top)
            part.signal, part.kind = delayed[name], "emit"
