"""Reads instantaneous code as items. It undoes label_code.py, and sets apart what serves the mapping's helpers."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace

from syncharts.translator.data.data_types import BOOLEAN
from syncharts.translator.esterel import syntax as s
from syncharts.translator.to_chart.recognition.patterns import (
    NEVER,
    ZERO,
    all_statements,
    folded,
    increment,
    junction,
    listed,
    names_in,
    operands,
    substituted,
    successor,
)
from syncharts.translator.to_chart.recognition.sketches import (
    ClockUse,
    Code,
    Condition,
    EffectItem,
    Go,
    Helped,
    Item,
    Mark,
    Other,
    When,
)
from syncharts.translator.to_chart.recognition.source_comments import SourceComments
from syncharts.translator.to_chart.structural.expression_trees import TICK, negated
from syncharts.translator.to_esterel.annotations import Annotation
from syncharts.translator.to_esterel.label_styles import Effect

_TRUE, _FALSE = s.Value(value=True, type=BOOLEAN), s.Value(value=False, type=BOOLEAN)


class ItemReader:
    """The readers of states tell it the helpers as they meet their declarations.

    `controls` are the signals that only steer other code. `activities` are those of `in`, and `passed_on` leads to each
    from its inner signals. `counters` are the variables that may be a count or a clock.
    """

    def __init__(self, comments: SourceComments, constants: set[str]) -> None:
        self._comments, self._constants = comments, constants
        self.controls: set[str] = set()
        self.memories: set[str] = set()
        self.activities: set[str] = set()
        self.passed_on: dict[str, str] = {}
        self.counters: set[str] = set()
        self.used_counters: set[str] = set()
        self._ages: dict[str, str] = {}  # the variables, and the signals that carry one, with their type
        self._phases: dict[str, s.Expression] = {}
        self._meanings: dict[str, s.Expression] = {}  # of the signals that stand for terms, and the copies of `in`
        self._relayed: dict[str, str] = {}
        self._requests: dict[str, s.Assign] = {}
        self._replies: dict[str, s.Expression] = {}

    def mentions_helper(self, code: Code, declared: set[str]) -> bool:
        """Whether the code uses a helper other than those `declared` in it."""
        names = names_in(code) - declared
        helpers = (self.controls, self.memories, self.activities, self.used_counters, self._meanings, self._ages)
        return any(name in known for known in helpers for name in names)

    def is_control(self, event: s.Expression) -> bool:
        return bool(self.controls and (names := names_in(event)) and names <= self.controls)

    # Clocks

    def ageing(self, statement: s.Statement, variables: list[s.Declaration], clock: ClockUse) -> bool:
        """Whether the statement advances an age or a phase among the variables. If so, that is noted."""
        match statement:
            case s.If([s.Branch(s.Operation("<", [s.Name(name), last]), step)], otherwise) if name in self.counters:
                types = [declared.type for declared in variables if declared.name == name]
                if step != increment(name) or not types or otherwise not in (None, s.Assign(name, ZERO)):
                    return False
                self.used_counters.add(name)
                if otherwise:
                    self._phases[name] = successor(last)
                    clock.terms.append(s.Apply("every", [self._phases[name]]))
                else:
                    self._ages[name], clock.greatest_age = types[0] or "", last
                return True
            case _:
                return False

    def time_signal(self, statement: s.Statement, clock: ClockUse) -> bool:
        """Whether the statement emits a signal for a term, or the age. If so, that is noted."""
        match statement:
            case s.Emit(signal, s.Name(age)) if age in self._ages:
                self._ages[signal] = self._ages[age]
                clock.terms.append(s.Apply("after", []))
            case s.If([s.Branch(test, s.Emit(signal, None))], None) if isinstance(term := self._term(test), s.Apply):
                self._meanings[signal] = term
                clock.terms.append(term)
            case _:
                return False
        self.controls.discard(signal)
        return True

    def _term(self, test: s.Expression) -> s.Expression | None:
        match test:
            case s.Operation("not", [inner]):
                term = self._term(inner)
                return term and negated(term)
            case s.Operation(">=", [s.Name(age) | s.Probe("?", age), limit]) if age in self._ages:
                match limit:
                    case s.Apply("uint32", [s.Apply("max", [signed, s.Value(0)])]) if self._ages[age] == "uint32":
                        limit = signed
                return s.Apply("after", [self.expression(limit)])
            case s.Operation("=", [s.Name(phase), s.Value(0)]) if phase in self._phases:
                return s.Apply("every", [self._phases[phase]])
            case _:
                return None

    def at_age_zero(self, condition: Condition) -> Condition | None:
        """The condition as the code for the instant of entry has it. None if it cannot hold then."""

        def meaning(part: s.Expression) -> s.Expression | None:
            if not isinstance(part, s.Apply):
                return None
            limit = part.arguments[0]
            return NEVER if self._is_constant(limit) else s.Operation("<=", [limit, ZERO])

        before = junction("and", condition.triggers)
        trigger = substituted(before, meaning)
        if trigger == before:
            return None if condition.count else condition
        trigger = folded(trigger)
        parts = [part for part in operands("and", trigger) if part != TICK]
        tests = [part for part in parts if _is_limit_test(part)]
        others = [part for part in parts if not _is_limit_test(part)]
        return None if trigger == NEVER or condition.count else Condition(others, tests + condition.guards)

    def _is_constant(self, limit: s.Expression) -> bool:
        return names_in(limit) <= self._constants

    # Exit actions that reach outward

    def note_relays(self, thread: Code, declared: set[str]) -> None:
        """Learns the relays and the passing on of `in` that a thread does for these signals."""
        for statement in all_statements(thread):
            match statement:
                case s.Present([s.Branch(s.Name(name), s.Emit(outer, None))], None) if name in declared and (
                    outer in self.activities or outer in self.passed_on
                ):
                    self.passed_on[name] = outer
                case s.Present([s.Branch(s.Name(name), s.Emit(outer, s.Probe("?", given)))], None) if (
                    name in declared and given == name
                ):
                    self._relayed[name] = self._relayed.get(outer, outer)

    def note_accesses(self, requests: list[s.Statement], declared: set[str]) -> None:
        """Learns the deferred accesses, from the test of each request."""
        for test in requests:
            match test:
                case s.Present([s.Branch(s.Name(name), body)], None):
                    self._note_access(name, listed(body), declared)

    def _note_access(self, request: str, code: Code, declared: set[str]) -> None:
        match code:
            case [s.Present([s.Branch(_, own)], None), s.Present()] if own:
                self._note_access(request, listed(own), declared)
            case [s.Assign() as store, s.Emit(reply, None)] if reply in declared:
                self._requests[request] = store
            case [s.Emit(reply, s.Name() as variable)] if reply in declared:
                self._replies[reply] = variable

    # Items

    def expression(self, expression: s.Expression) -> s.Expression:
        """The expression in the chart's terms."""
        return substituted(expression, self._meaning) if self._meanings or self._replies else expression

    def _meaning(self, part: s.Expression) -> s.Expression | None:
        if isinstance(part, s.Probe) and part.kind == "?":
            return self._replies.get(part.name)
        return self._meanings.get(part.text) if isinstance(part, s.Name) and not part.qualifier else None

    def items(self, code: Iterable[s.Statement]) -> list[Item]:
        found: list[Item] = []
        for statement in code:
            items = self._items_of(statement)
            items[0].at, items[-1].source = statement.location, statement
            items[0].said = _joined(self._comments.above(statement.location), items[0].said)
            found += items
        return found

    def _items_of(self, statement: s.Statement) -> list[Item]:
        """At least one item."""
        if isinstance(statement, s.Emit) and statement.kind == "emit":
            return [self._emission(statement)]
        if isinstance(statement, s.Assign):
            return [Mark() if statement.variable in self.memories else EffectItem(self._effect(statement))]
        if isinstance(statement, s.Call):
            return [EffectItem(self._effect(statement))]
        if isinstance(statement, s.GotoPause) or (isinstance(statement, s.Exit) and statement.value is None):
            return [Go(statement)]
        if isinstance(statement, s.Present):
            return [self._present(statement)]
        if isinstance(statement, s.If):
            return [self._counted(statement) or self._choice(statement, self._test)]
        if isinstance(statement, s.Local):
            return self._scope(statement) or [Other(statement)]
        is_relaying = isinstance(statement, s.Parallel) and all(
            isinstance(branch, s.Present) and self.is_control(branch.branches[0].condition)
            for branch in statement.branches
        )
        return [Mark() if is_relaying or isinstance(statement, s.Nothing) else Other(statement)]

    def _effect(self, effect: Effect) -> Effect:
        if not self._meanings and not self._replies:
            return effect
        if isinstance(effect, s.Call):
            return replace(effect, arguments=[self.expression(argument) for argument in effect.arguments])
        return effect if effect.value is None else replace(effect, value=self.expression(effect.value))

    def _emission(self, emit: s.Emit) -> Item:
        if store := self._requests.get(emit.signal):
            return EffectItem(self._effect(replace(store, value=emit.value or store.value)))
        if emit.signal in self._relayed:
            return EffectItem(self._effect(replace(emit, signal=self._relayed[emit.signal])))
        is_helper = emit.signal in self.controls or emit.signal in self.activities
        return Mark(emit.signal) if is_helper else EffectItem(self._effect(emit))

    def _present(self, present: s.Present) -> Item:
        branch = present.branches[0]
        if len(present.branches) > 1 or not self.is_control(branch.condition):
            return self._choice(present, self._trigger)
        if isinstance(branch.condition, s.Name) and branch.condition.text in self._relayed:
            return Mark()
        then, otherwise = self.items(listed(branch.body)), self.items(listed(present.otherwise))
        # Beside an `else`, an escape is announced, and the exits of the weak transitions are only for the loop check.
        return Helped([item for item in then if not otherwise or isinstance(item, Mark)] + otherwise)

    def _trigger(self, event: s.Expression) -> Condition:
        return Condition(operands("and", self.expression(event)))

    def _test(self, test: s.Expression) -> Condition:
        term = self._term(test)
        return Condition([term]) if term else Condition([], [self.expression(test)])

    def _choice(self, choice: s.Present | s.If, condition_of: Callable[[s.Expression], Condition]) -> Item:
        otherwise = self.items(listed(choice.otherwise))
        for branch in reversed(choice.branches):
            item = When(condition_of(branch.condition), self.items(listed(branch.body)), otherwise, at=branch.location)
            otherwise = [item if otherwise else _merged(item)]
        return otherwise[0]

    def _counted(self, test: s.If) -> Item | None:
        """`if n < last then n := n + 1 else FIRE end`, where both branches may stand under one condition."""
        match test:
            case s.If([s.Branch(s.Operation("<", [s.Name(name), last]), step)], firing) if name in self.counters:
                counting, fired = self.items(listed(step)), self.items(listed(firing))
            case _:
                return None
        condition = Condition()
        match counting, fired:
            case [When(first, counting, [])], [When(condition, fired, [])] if first == condition:
                pass
            case _:
                counting, fired, condition = self.items(listed(step)), self.items(listed(firing)), Condition()
        if counting != [EffectItem(increment(name))] or not fired:
            return None
        self.used_counters.add(name)
        return When(replace(condition, count=successor(last)), fired)

    def _scope(self, scope: s.Local) -> list[Item]:
        """The items of a scope that the mapping puts around one step. Empty for any other."""
        names, code = [declared.name for declared in scope.declarations], listed(scope.body)
        match scope.kind, code:
            case "signal", [s.Emit(own), s.Present([s.Branch(s.Name(tested), None)], s.Emit(busy))] if (
                names == [own] == [tested] and busy in self.controls
            ):
                return [Mark()]
            case "var", [s.Present([s.Branch(s.Probe("pre", active) as term, setting)], None), *rest] if (
                active in self.activities and rest and setting == s.Assign(names[0], _TRUE)
            ):
                is_copy = len(names) == 1 and scope.declarations[0].value == _FALSE
                return self._with_meanings({names[0]: term}, rest) if is_copy else []
            case "var", [s.Call() as call, *stores] if stores and names_in(stores) <= {*names, *self.controls}:
                return [EffectItem(self._effect(call))]
            case "signal", [*settings, s.Present()] if len(settings) == len(names):
                terms = self._due_terms(settings)
                return self._with_meanings(terms, code[-1:]) if list(terms) == names else []
            case _:
                return []

    def _due_terms(self, settings: Code) -> dict[str, s.Expression]:
        terms: dict[str, s.Expression] = {}
        for item in self.items(settings):
            match item:
                case When(Condition([s.Apply() as term], [], None), [EffectItem(s.Emit(signal, None))], []):
                    terms[signal] = term
                case When(Condition([], [test], None), [EffectItem(s.Emit(signal, None))], []) if _is_limit_test(test):
                    terms[signal] = test
        return terms

    def _with_meanings(self, meanings: dict[str, s.Expression], code: Code) -> list[Item]:
        outer = {name: self._meanings[name] for name in meanings if name in self._meanings}
        self._meanings |= meanings
        items = self.items(code)
        for name in meanings:
            del self._meanings[name]
        self._meanings |= outer
        return items


def _joined(first: list[Annotation], second: list[Annotation]) -> list[Annotation]:
    return first if first is second or not second else [*first, *second]


def _is_limit_test(test: s.Expression) -> bool:
    """Whether it may be `after(n)` at age 0."""
    match test:
        case s.Operation("not", [inner]):
            return _is_limit_test(inner)
        case _:
            return isinstance(test, s.Operation) and test.operator == "<=" and test.operands[1] == ZERO


def with_terms(condition: Condition) -> Condition:
    """A condition of age 0 with `after(n)` for each test `n <= 0` that cannot be its guard."""

    def term(part: s.Expression) -> s.Expression | None:
        is_test = isinstance(part, s.Operation) and part.operator == "<="
        return s.Apply("after", part.operands[:1]) if isinstance(part, s.Operation) and is_test else None

    triggers = [substituted(part, term) for part in (*condition.triggers, *condition.guards[:-1])]
    return Condition(triggers, condition.guards[-1:], condition.count)


def _is_term(trigger: s.Expression) -> bool:
    return isinstance(trigger, s.Apply) or isinstance(negated(trigger), s.Apply)


def _is_request(item: Item) -> bool:
    """Whether it may ask for the value of a shared variable, which a guard then reads."""
    return isinstance(item, Mark) and bool(item.name) and not item.said


def _merged(outer: When) -> When:
    """One item for a test whose body is only a further test, if a label would have them in that order."""
    match outer.body:
        case [*requests, When(inner, body, []) as nested] if not nested.said and all(map(_is_request, requests)):
            own = outer.condition
        case _:
            return outer
    has_signals = [not all(map(_is_term, condition.triggers)) for condition in (own, inner)]
    if all(has_signals) or (own.guards and (inner.triggers or (inner.guards and not _is_limit_test(own.guards[0])))):
        return outer
    return When(Condition(own.triggers + inner.triggers, own.guards + inner.guards, inner.count), body, at=outer.at)
