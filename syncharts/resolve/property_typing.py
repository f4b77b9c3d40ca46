"""Name resolution and type checking of properties.

Input: the text of a property, and the names around it. Output: a Property, whose condition is a data expression over
terms. What a name means depends on its place. Where a truth value is expected, a signal is its presence, and a signal
or a state wins over a variable. Elsewhere a signal is its value, and a variable wins. The rest is typed like a guard.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import ceil, floor
from typing import NoReturn, TypeVar, assert_never

from syncharts.resolve.property_names import Vocabulary
from syncharts.resolve.property_syntax import IMPLIES, NUMBER, number, parse_property, unquoted
from syncharts.resolve.terms import exact_instants
from syncharts.translator.chart.elements import Mention, Property, PropertyKind, State
from syncharts.translator.data import expressions as data
from syncharts.translator.data.data_types import BOOLEAN, GREATEST_INTEGER, INTEGERS, STRING, is_host_type, members_of
from syncharts.translator.data.expressions import TRUE, Expr, conjunction, disjunction, negation
from syncharts.translator.data.objects import Constant, Signal, Variable
from syncharts.translator.data.operators import COMPARISONS
from syncharts.translator.esterel import syntax
from syncharts.translator.esterel.name_spaces import UNKNOWN, Compiling, NameSpace
from syncharts.translator.esterel.operator_typing import constant_value, explicit
from syncharts.translator.esterel.type_checking import data_expression
from syncharts.translator.properties import property_terms as terms
from syncharts.translator.support.diagnostics import Location, ModelError, Report, refusal

_Meaning = TypeVar("_Meaning", bound=State | Signal | Variable | Constant)

_WITHIN = "within(...) can stand only as the whole right side of the outermost '=>' of an 'always'"


def resolve_property(
    kind: PropertyKind,
    text: str,
    at: Location | Sequence[Location],
    names: Vocabulary,
    env: NameSpace,
    report: Report,
    owner: State | None,
) -> Property | None:
    """The property, or None and an error. That of an `owner` speaks of the instants in which its inside runs."""
    found = Report()
    try:
        typer = _Typer(names, env, found, owner)
        checked = typer.whole(kind, parse_property(text, at, typer), text, at if isinstance(at, Location) else at[0])
    except ModelError as error:
        found.add(error.diagnostics)
    report.add(found.diagnostics)
    return None if found.failed else checked


class _Typer:
    def __init__(self, names: Vocabulary, env: NameSpace, report: Report, owner: State | None) -> None:
        self._names, self._env, self._report, self._owner = names, env, report, owner
        # A part that is resolved here goes to the type checker as a constant of this scope, which is then inlined.
        self._parts = NameSpace(env, Compiling())
        self._count = 0
        self._terms: dict[tuple[terms.Meaning, Expr], Expr] = {}
        self._spans: dict[int, tuple[int, int]] = {}  # by the id of a node
        self._mentions: dict[int, Mention] = {}  # by where they start

    def note_span(self, name: syntax.Expression, start: int, end: int) -> None:
        self._spans[id(name)] = start, end

    def _mention(self, name: syntax.Expression, meaning: _Meaning, *, is_visible: bool = False) -> _Meaning:
        start, end = self._spans[id(name)]
        self._mentions[start] = Mention(start, end, meaning, is_visible)
        return meaning

    def knows(self, name: str) -> bool:
        return self._is_data(name) or bool(self._names.matching_states(name))

    def is_only_a_state(self, name: str) -> bool:
        return not self._is_data(name) and bool(self._names.matching_states(name))

    def _is_data(self, name: str) -> bool:
        return bool(self._env.signal(name) or self._env.variable(name) or self._names.candidates(name))

    def whole(self, kind: PropertyKind, tree: syntax.Expression, text: str, at: Location) -> Property:
        owner = self._owner
        always_runs = owner is None or not (owner.region or owner.suspension or owner.can_finish)
        runs = TRUE if always_runs or owner is None else self._term(terms.Runs(owner), "runs")
        premise: Expr | None = None
        if kind in ("always", "assume") and isinstance(tree, syntax.Operation) and tree.operator == IMPLIES:
            *causes, last = tree.operands
            premise = conjunction(runs, *map(self._truth, causes))
            if len(causes) == 1 and self._is_term(last, "within"):
                assert isinstance(last, syntax.Apply)
                instants, response = self._timed(last)
                condition = negation(self._term(terms.Overdue(instants, premise, response), "within"))
            else:
                condition = disjunction(negation(premise), self._truth(last))
        else:
            holds = self._truth(tree)
            condition = disjunction(negation(runs), negation(holds) if kind == "never" else holds)
        return Property(
            kind, text, condition, premise, at, owner, mentions=[one for _, one in sorted(self._mentions.items())]
        )

    def _term(self, meaning: terms.Meaning, name: str, type_name: str = BOOLEAN, exists: Expr = TRUE) -> Expr:
        return self._terms.setdefault((meaning, exists), terms.term_for(meaning, name, type_name, exists))

    def _is_term(self, tree: syntax.Expression, name: str) -> bool:
        return isinstance(tree, syntax.Apply) and tree.function == name and not self._env.find("function", name)

    # Where a truth value is expected

    def _truth(self, tree: syntax.Expression) -> Expr:
        if isinstance(tree, syntax.Operation) and tree.operator in ("not", "and", "or", IMPLIES):
            *firsts, last = parts = [self._truth(operand) for operand in tree.operands]
            if tree.operator in ("and", "or"):
                return conjunction(*parts) if tree.operator == "and" else disjunction(*parts)
            return negation(last) if tree.operator == "not" else disjunction(*map(negation, firsts), last)
        if isinstance(tree, syntax.Operation) and tree.operator == syntax.CONDITIONAL:
            condition, then, otherwise = map(self._truth, tree.operands)
            return data.Conditional(condition, then, otherwise, BOOLEAN)
        if isinstance(tree, syntax.Value) and tree.type == STRING:
            return self._active(self._mention(tree, self._state(str(tree.value), tree.location)))
        if isinstance(tree, syntax.Name) and not tree.qualifier and (named := self._present_or_active(tree)):
            return named
        if isinstance(tree, syntax.Apply) and tree.function == "pre":
            return self._term(terms.Previous(self._truth(self._only_argument(tree)), self._first(tree)), "pre")
        value = self._value(tree)
        if value.type not in (BOOLEAN, UNKNOWN):
            what = f"'{tree.text}'" if isinstance(tree, syntax.Name) else "this expression"
            example = f"= {members_of(value.type)[0]}" if members_of(value.type) else "> 0"
            hint = f"compare it, as in {tree.text if isinstance(tree, syntax.Name) else 'x'} {example}"
            self._report.error(tree.location, f"{what} is of type {value.type}, where a truth value is expected", hint)
        return value if _is_comparison(tree) else _if_it_exists(value) if value.type == BOOLEAN else TRUE

    def _first(self, call: syntax.Apply) -> Expr:
        """What `pre` of a truth value gives in the first instant."""
        operand = self._truth(call.arguments[0]) if isinstance(call.arguments[0], (syntax.Name, syntax.Probe)) else TRUE
        return _initial_of(operand) or data.FALSE

    def _present_or_active(self, name: syntax.Name) -> Expr | None:
        text, at = name.text, name.location
        signal = self._signal(text, at)
        if signal and signal.direction != "sensor":
            if self._names.matching_states(text) and signal.name == text:
                self._report.warning(at, f"'{text}' is taken as the signal", f'the state is "{text}"')
            return self._presence(self._mention(name, signal, is_visible=signal is self._env.signal(text)))
        if signal or self._env.variable(text) in self._names.output_signals:
            return None
        state = self._look_up_state(text, at)
        return self._active(self._mention(name, state)) if state else None

    def _presence(self, signal: Signal) -> Expr:
        is_tick = self._env.compiling and signal is self._env.compiling.tick
        return TRUE if is_tick else self._term(terms.Presence(signal), signal.name)

    def _active(self, state: State) -> Expr:
        return self._term(terms.Active(state), state.name)

    # Look-ups

    def _local(self, name: str, kind: type[Signal | Variable], at: Location) -> Signal | Variable | None:
        try:
            return self._names.local(name, kind)
        except LookupError as error:
            raise refusal(at, str(error)) from None

    def _signal(self, name: str, at: Location) -> Signal | None:
        if self._env.variable(name) in self._names.output_signals and not self._env.signal(name):
            return None
        is_hidden = "/" in name and self._names.matching_states(name)
        found = self._env.signal(name) or (None if is_hidden else self._local(name, Signal, at))
        return found if isinstance(found, Signal) else None

    def _look_up_state(self, path: str, at: Location) -> State | None:
        try:
            return self._names.state(path)
        except LookupError as error:
            raise refusal(at, str(error)) from None

    def _state(self, path: str, at: Location) -> State:
        return self._look_up_state(path, at) or self._unknown(path, at, "state", None)

    def _unknown(self, name: str, at: Location, what: str, env: NameSpace | None) -> NoReturn:
        raise refusal(at, f"{self._names.interface.name} has no {what} '{name}'", self._names.suggestion(name, env))

    # Where a value is expected

    def _value(self, tree: syntax.Expression) -> Expr:
        def typed(node: syntax.Expression) -> Expr:
            return data_expression(node, self._parts, self._report)

        at = tree.location
        match tree:
            case syntax.Value():
                return typed(tree)
            case syntax.Name():
                return typed(number(tree)) if NUMBER.fullmatch(tree.text) and not tree.qualifier else self._named(tree)
            case syntax.Probe():
                item = self._signal(tree.name, at) or self._env.variable(tree.name)
                if not isinstance(item, Signal) and item not in self._names.output_signals:
                    self._unknown(tree.name, at, "signal", self._env)
                if item is None or isinstance(item, Constant) or item.type is None:
                    raise refusal(at, f"'{tree.name}' is pure and has no value", "its name alone is its presence")
                return self._value_of(tree, item, is_visible=bool(self._env.signal(tree.name)))
            case syntax.Operation():
                first, *others = tree.operands
                if tree.operator in ("not", "and", "or", IMPLIES):
                    return self._truth(tree)
                if (
                    tree.operator == "-"
                    and not others
                    and isinstance(first, syntax.Name)
                    and NUMBER.fullmatch(first.text)
                ):
                    return typed(number(first, "-"))
                head = self._truth(first) if tree.operator == syntax.CONDITIONAL else self._value(first)
                operands = [self._part(part, at) for part in (head, *map(self._value, others))]
                result = typed(syntax.Operation(tree.operator, operands, location=at))
                return _if_it_exists(result) if _is_comparison(tree) and result.type == BOOLEAN else result
            case syntax.Apply():
                if term := self._temporal(tree):
                    return term
                arguments = [self._part(self._value(part), part.location) for part in tree.arguments]
                return typed(syntax.Apply(tree.function, arguments, tree.unit, location=at))
            case _:
                assert_never(tree)

    def _part(self, value: Expr, at: Location) -> syntax.Expression:
        self._count += 1
        self._parts.declare(Constant(f"part {self._count}", value.type, value), self._report)
        return syntax.Name(f"part {self._count}", location=at)

    def _named(self, name: syntax.Name) -> Expr:
        text, at = name.text, name.location
        if name.qualifier.startswith('"'):
            path = self._state(unquoted(name.qualifier), at)
            found = [one.item for one in self._names.candidates(text) if one.owner is path]
            if not found:
                raise refusal(at, f"the state '{path.path}' has no variable '{text}'")
            return self._value_of(name, found[-1], is_visible=False)
        if name.qualifier:
            return data_expression(name, self._parts, self._report)
        visible = self._env.variable(text) or self._env.signal(text)
        if isinstance(visible, Constant):
            return terms.without_constants(data.Named(self._mention(name, visible)))
        is_member = any(text in members_of(enum) for enum in self._env.enums())
        if is_member and not (visible and visible.type):
            owners = NameSpace()  # without the pure signal that may have the name
            for enum in self._env.enums():
                owners.bind("type", enum, enum, at, self._report)
            return data_expression(name, owners, self._report)
        item = visible or self._local(text, Variable, at) or self._local(text, Signal, at)
        if item:
            return self._value_of(name, item, is_visible=item is visible)
        state = self._look_up_state(text, at) or self._unknown(text, at, "signal, variable or state", self._env)
        return self._active(self._mention(name, state))

    def _value_of(self, name: syntax.Expression, item: Signal | Variable, *, is_visible: bool) -> Expr:
        """A local that `is_visible` has a value also in the instant in which its state runs and is left."""
        at = name.location
        self._mention(name, item, is_visible=is_visible)
        if item.type is None:
            assert isinstance(item, Signal)
            return self._presence(item)
        if item.type != UNKNOWN and is_host_type(item.type):
            message = f"a property cannot read '{item.name}', which has the host type {item.type}"
            raise refusal(at, message, "let the model compute a number or a boolean from it")
        item = self._names.output_signals.get(item, item) if isinstance(item, Variable) else item
        local, exists = self._names.locals.get(item), data.conjunction()
        if local and local.owner is None and self._names.states:
            message = f"a property cannot read '{item.name}', which is declared in the Esterel of a state"
            raise refusal(at, message, "declare it in the state")
        if local and not local.outermost:
            exists = self._active(local.owner) if local.owner else self._term(terms.InScope(item), "scope")
            if local.owner and is_visible:
                exists = disjunction(self._term(terms.Runs(local.owner), "runs"), exists)
        assert item.type
        return self._term(terms.ValueOf(item, local.owner if local else None), item.name, item.type, exists)

    # Time

    def _only_argument(self, call: syntax.Apply) -> syntax.Expression:
        if len(call.arguments) != 1 or call.unit:
            raise refusal(call.location, f"'{call.function}' takes one argument")
        return call.arguments[0]

    def _temporal(self, call: syntax.Apply) -> Expr | None:
        at = call.location
        if call.function == "pre":
            operand = explicit(self._value(self._only_argument(call)))
            if operand.type == UNKNOWN or is_host_type(operand.type):
                return operand if operand.type == UNKNOWN else self._fail(at, "pre(...) cannot keep a host's value")
            exists = conjunction(*[term.exists for term in terms.leaves(operand)])
            existed = exists if exists == TRUE else self._term(terms.Previous(exists, data.FALSE), "pre")
            first = _initial_of(operand) or terms.initial_value(Variable("", operand.type))
            return self._term(terms.Previous(operand, first), "pre", operand.type, existed)
        if self._is_term(call, "in"):
            path = self._only_argument(call)
            if not isinstance(path, (syntax.Name, syntax.Value)):
                self._fail(at, "'in' takes the path of one state")
            state = self._state(path.text if isinstance(path, syntax.Name) else str(path.value), at)
            return self._term(terms.Previous(self._active(self._mention(path, state)), data.FALSE), "pre")
        if self._is_term(call, "held"):
            instants, operand = self._timed(call)
            return self._term(terms.Held(instants, operand), "held") if instants else TRUE
        if self._is_term(call, "within"):
            self._fail(at, _WITHIN, "as in --always 'Request and Ready => within(10, Grant)'")
        if self._is_term(call, "after") or self._is_term(call, "every"):
            self._fail(at, f"{call.function}(...) belongs to a trigger", "held(n, S) says that S has lasted n instants")
        return None

    @staticmethod
    def _fail(at: Location, message: str, hint: str = "") -> NoReturn:
        raise refusal(at, message, hint)

    def _timed(self, call: syntax.Apply) -> tuple[int, Expr]:
        """The instants and the condition of `held` or `within`. A duration rounds to the stricter claim."""
        name, at = call.function, call.location
        if len(call.arguments) != 2:
            message = f"'{name}' takes a number of instants or a duration, and then a condition"
            self._fail(at, message, f"as in {name}(3, Busy) or {name}(500 ms, Busy)")
        limit = self._value(call.arguments[0])
        self._report.raise_errors()
        amount = constant_value(limit) if limit.type in INTEGERS else None
        if amount is None or amount < 0:
            hint = "use a smaller unit, as in 1500 ms" if call.unit and limit.type not in INTEGERS else ""
            self._fail(at, f"the first argument of '{name}' must be a constant whole number, and not negative", hint)
        text = f"{amount} {call.unit}".strip()
        exact = exact_instants(amount, call, self._names.interface.period, text, self._report)
        self._report.raise_errors()
        assert exact is not None
        instants = ceil(exact) if name == "held" else floor(exact)
        if instants > GREATEST_INTEGER:
            self._fail(at, f"{text} is {instants} instants, and the limit is {GREATEST_INTEGER}")
        return instants, self._truth(call.arguments[1])


def _is_comparison(tree: syntax.Expression) -> bool:
    return isinstance(tree, syntax.Operation) and tree.operator in COMPARISONS


def _if_it_exists(value: Expr) -> Expr:
    return conjunction(*dict.fromkeys(term.exists for term in terms.leaves(value)), value)


def _initial_of(operand: Expr) -> Expr | None:
    """The initial value, if the operand is just a value of the interface or of the chart itself."""
    if isinstance(operand, data.Read) and isinstance(term := operand.variable, terms.Term):
        meaning = term.meaning
        if isinstance(meaning, terms.ValueOf) and meaning.item.initial and term.exists == TRUE:
            first = terms.without_constants(meaning.item.initial)
            return first if constant_value(first) is not None else None
    return None
