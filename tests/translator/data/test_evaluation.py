import pytest

from syncharts.translator.data.actions import Call
from syncharts.translator.data.evaluation import Evaluator, check_host, judge
from syncharts.translator.data.expressions import (
    FALSE,
    TRUE,
    And,
    Apply,
    Binary,
    Literal,
    Named,
    Not,
    Or,
    Status,
    Unary,
)
from syncharts.translator.data.objects import Constant, Function, Interface, Procedure, Signal
from syncharts.translator.support.diagnostics import NOWHERE, Location, ModelError, ReactionError, Source

HERE = Location(Source("m.strl", ""), 4, 2)
LEAST = -(2**31)


def value_of(expr, **host):
    return Evaluator(host).evaluate(expr, None)


def binary(operator, left, right, kind="integer"):
    return Binary(operator, Literal(left, kind), Literal(right, kind), kind, HERE)


def result_of(kind, code):
    return value_of(Apply(Function("f", (), kind), (), HERE), f=code)


@pytest.mark.parametrize(
    ("expr", "expected"),
    [
        (binary("+", 2**31 - 1, 1), LEAST),
        (binary("*", 65536, 65536), 0),
        (binary("/", -7, 2), -3),
        (binary("mod", -7, 2), -1),
        (binary("/", LEAST, -1), LEAST),
        (Unary("-", Literal(LEAST, "integer"), "integer"), LEAST),
        (binary("+", 16777216.0, 1.0, "float"), 16777216.0),
        (binary("+", 16777216.0, 1.0, "double"), 16777217.0),
    ],
)
def test_arithmetic(expr, expected):
    assert value_of(expr) == expected


@pytest.mark.parametrize("expr", [binary("/", 1, 0), binary("mod", 1, 0), binary("/", 1.0, 0.0, "double")])
def test_division_by_zero_has_its_place(expr):
    with pytest.raises(ReactionError, match="strl:4:2: error: division by zero"):
        value_of(expr)


def test_and_and_or_stop_early():
    fails = Binary("=", binary("/", 1, 0), Literal(0, "integer"), "boolean")
    assert (value_of(And((FALSE, fails))), value_of(Or((TRUE, fails)))) == (False, True)


def test_signal_expressions_have_three_values():
    class NothingKnown:
        def status(self, signal):
            return None

    unknown = Status(Signal("S"))
    exprs = [Or((unknown, TRUE)), And((unknown, Not(TRUE))), And((unknown, TRUE)), Or((unknown, Not(unknown)))]
    assert [judge(expr, NothingKnown()) for expr in exprs] == [True, False, None, None]


@pytest.mark.parametrize(
    ("kind", "given", "held"),
    [("integer", 2**32 + 1, 1), ("double", 2, 2.0), ("float", 16777217, 16777216.0), ("boolean", 1, True)],
)
def test_results_of_host_code_take_their_declared_type(kind, given, held):
    assert repr(result_of(kind, lambda: given)) == repr(held)


@pytest.mark.parametrize(
    ("kind", "given"),
    [("integer", 1.5), ("integer", True), ("integer", None), ("boolean", 2), ("string", 1), ("double", 10**400)],
    ids=lambda part: type(part).__name__,
)
def test_a_result_of_the_wrong_type_is_an_error(kind, given):
    with pytest.raises(ReactionError, match=f"'f' gave .*not of type {kind}"):
        result_of(kind, lambda: given)


def test_an_exception_in_host_code_names_the_callable():
    with pytest.raises(ReactionError, match="4:2: error: the host's 'f' raised ZeroDivisionError"):
        result_of("integer", lambda: 1 // 0)


def test_a_procedure_gives_one_value_for_each_reference():
    def call(references, result):
        return Evaluator({"p": lambda: result}).call(Procedure("p", references, ()), [], HERE)

    assert call((), "ignored") == ()
    assert call(("Pair",), (1, 2)) == ((1, 2),)
    assert call(("integer", "string"), (1, "a")) == (1, "a")
    with pytest.raises(ReactionError, match="not a tuple of 2 values"):
        call(("integer", "string"), 1)


def test_each_missing_host_object_in_use_is_named():
    limit, scale, unused = (
        Constant("limit", "integer"),
        Function("scale", ("integer",), "integer"),
        Function("g", (), "T"),
    )
    log, merge = Procedure("log", (), ("integer",)), Function("merge", ("T", "T"), "T")
    interface = Interface(
        "M",
        signals=[Signal("O", "T", "output", combine=merge)],
        constants=[limit],
        functions=[scale, unused, merge],
        procedures=[log],
    )
    body = Call(log, (), (Apply(scale, (Named(limit),)),), NOWHERE)
    with pytest.raises(ModelError) as raised:
        check_host(interface, body, {"scael": abs, "log": 3})
    assert [d.message for d in raised.value.diagnostics] == [
        "the host provides no function 'merge'",
        "the host provides no function 'scale'",
        "the host provides no constant 'limit'",
        "the host's 'log' is 3, not a callable",
    ]
    assert raised.value.diagnostics[1].hint == "did you mean 'scael'?"
    check_host(interface, body, {"scale": abs, "log": print, "limit": 1, "merge": max})
