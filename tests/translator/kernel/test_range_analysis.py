import pytest

from tests.support.statements import variables


@pytest.mark.parametrize(
    ("step", "bounds"),
    [
        ("nothing", (1, 1)),
        ("x := 4; x := -2", (-2, 4)),
        ("if x < 5 then x := x + 1 end", (1, 5)),
        ("if 5 >= x and ?V > 0 then emit O; x := 2 + x end", (1, 7)),
        ("if x > -3 then x := x - 1 end", (-3, 1)),
        ("if x = 3 then x := 0 else x := x + 1 end", (0, 3)),
        ("trap T in if x >= 3 then exit T end; present A then x := x + 1 end end", (1, 3)),
        ("var y := 9 : integer in x := y; y := x end", (1, 9)),
        ("x := x + 1", None),
        ("x := ?V", None),
        ("var y := ?V : integer in x := y end", None),
        ("if x < 5 then x := x - 1 end", None),
        ("if x < 5 or ?V > 0 then x := x + 1 end", None),
        ("if x < 5 then x := x + 1; x := x + 1 end", None),
        ("if x < 5 then loop x := x + 1; pause end end", None),
        ("if x < 5 then L: pause; x := x + 1 end; gotopause L", None),
        ("trap T in exit T; if x < 5 then catch T; x := x + 1 end end", None),
        ("if x <> 0 then x := x + 1 end", None),
        ("if x <> 4 then x := x + 2 end", None),
        ("if x <= 2147483647 then x := x + 1 end", None),
    ],
)
def test_bounds(step, bounds):
    assert variables(f"var x := 1 : integer in loop {step}; pause end end")[0].bounds == bounds


@pytest.mark.parametrize(
    ("kind", "step", "bounds"),
    [
        ("integer", "if x < 2147483647 then x := x + 1 end; present A then x := 0 end", (0, 2147483647)),
        ("integer", "if x < 600 * 1000 then x++ end", (0, 600000)),
        ("integer", "x := x = 2147483647 - 1 ? 0 : x + 1", (0, 2147483646)),
        ("integer", "x := x < 9 ? x + 1 : x", (0, 9)),
        ("integer", "x := ?V > 0 ? -4 : integer(?V = 0)", (-4, 1)),
        ("uint8", "if x < 255 then x++ end", (0, 255)),
        ("uint8", "x := x = 9 ? 0 : x + 1", (0, 9)),
        ("uint32", "if x < 4000000000 then x += 2 end", (0, 4000000001)),
        ("int4", "if x > -8 then x-- end", (-8, 0)),
        ("uint8", "var y := 200 : integer in x := y end", (0, 200)),
        ("integer", "x := x < 9 ? x : x + 1", None),
        ("integer", "if uint8(x) < 9 then x++ end", None),
        ("integer", "if x < 300 then x := uint8(x + 1) - 1 end", None),
        ("integer", "x := integer(0.5 * double(x))", None),
        ("uint8", "if x < 255 then x += 2 end", None),
        ("uint8", "if x >= 0 then x-- end", None),
        ("uint8", "var y := 300 : integer in x := y end", None),
        ("integer", "var y : uint8 in y := x; x := y; x := 300 end", None),
        ("uint32", "if integer(x) < 5 then x++ end", None),
    ],
)
def test_bounds_through_conversions_and_conditionals(kind, step, bounds):
    assert variables(f"var x : {kind} in loop {step}; pause end end")[0].bounds == bounds
