import pytest

from tests.support.statements import only_error, outputs

TASKS = "task Add(integer)(integer); return R, S;"


def test_the_first_case_that_returns_stores_its_result():
    body = (
        "var x := 1 : integer in "
        "exec case Add(x)(10) return R do emit O case Add(x)(20) return S do emit P end; emit V(x) end"
    )
    host = {"Add": lambda x, y: x + y}
    assert outputs(body, "R;;S", TASKS, host=host) == ";;P V(21)"
    assert outputs(body, ";R S", TASKS, host=host) == ";O V(11)"


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("exec Add(x)(1) return A", "'A' is not a return signal"),
        ("exec Add(x)(1) return R; exec Add(x)(2) return R", "belongs to two exec statements"),
        ("exec Sub(x)(1) return R", "unknown task 'Sub'"),
        ("call Add(x)(1)", "unknown procedure 'Add'"),
        ("emit R", "'R' is a return signal and cannot be emitted"),
        ("exec Add(x)(1) return R || emit V(x)", "variable 'x' is not declared shared"),
    ],
)
def test_errors(statement, message):
    assert message in only_error(f"var x : integer in {statement} end", TASKS).message
