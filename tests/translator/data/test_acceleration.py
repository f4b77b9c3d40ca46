import operator
import random

import pytest

from syncharts.translator.data import runtime
from syncharts.translator.data.acceleration import Repetition, pass_while
from syncharts.translator.data.affine_integers import Affine, Horizon
from syncharts.translator.data.operators import OPERATORS

BINARY = [row.compute for name, row in OPERATORS.items() if name not in ("and", "or")]
BINARY += [operator.floordiv, operator.mod, operator.truediv]
UNARY = [operator.neg, operator.invert, abs, bool, float, runtime.wrap, lambda n: n & 0xF0, lambda n: 0.5 * n]


def in_round(value, k):
    return value.base + value.slope * k if type(value) is Affine else value


def test_an_operation_is_right_in_every_round_up_to_the_horizon():
    rng, covered = random.Random(0), 0
    for _ in range(6000):
        horizon = Horizon(40)
        base = rng.choice([rng.randint(-40, 40), 2**31 - 9, 250])
        operands = [Affine(base, rng.choice([1, 1, -1, 3, -7, 16]), horizon)]
        compute = rng.choice(BINARY + UNARY)
        if compute in BINARY:
            other = rng.choice([rng.randint(-9, 33), 255, Affine(rng.randint(-9, 9), rng.choice([1, -2]), horizon)])
            operands.insert(rng.random() < 0.7, other)
        try:
            result = compute(*operands)
        except ZeroDivisionError:
            assert in_round(operands[1], 0) == 0
            continue
        covered += horizon.last
        for k in range(horizon.last + 1):
            assert in_round(result, k) == compute(*[in_round(one, k) for one in operands]), (compute, k)
    assert covered > 60_000


class Machine:
    def __init__(self, update, *state):
        self.update, self.state, self.steps = update, state, 0

    def snapshot(self):
        return self.state

    def restore(self, snapshot):
        self.state = snapshot

    def step(self):
        self.steps += 1
        self.state = self.update(*self.state)
        return self.state[0] != -1


@pytest.mark.parametrize(
    ("update", "most_steps"),
    [
        (lambda a, b: (min(a + 1, 30_000), b + (a >= 20_000)), 100),
        (lambda a, b: ((a + 1) % 10, b + 3 * (a == 9)), 200),
        (lambda a, b: ((a + 1) & 255, (b + 2) % 70), 20_000),
        (lambda a, b: (a + 1, b + a), 50_000),
        (lambda a, b: (a + 1, b + 0.1), 50_000),
        (lambda a, b: (a + 1, -0.0 if a < 5 or str(b) == "0.0" else 0.0), 200),
        (lambda a, b: (-1 if b == 40_000 else a + 2, b + 1), 100),
    ],
)
def test_a_repetition_ends_as_a_plain_loop_does(update, most_steps):
    quick, plain = Machine(update, 0, 0), Machine(update, 0, 0)
    passed = next((count for count in range(50_000) if not plain.step()), 50_000)
    assert Repetition(quick, quick.step).run(50_000) == passed
    assert repr(quick.state) == repr(plain.state)
    assert {type(part) for part in quick.state} <= {int, float}
    assert quick.steps <= most_steps


def test_the_instant_that_stops_can_be_taken_back():
    machine = Machine(lambda a: (a + 1 if a < 10**9 else -1,), 0)
    assert (pass_while(machine, machine.step, 10**12), machine.state) == (10**9, (10**9,))


def clock(limits, total, stop=-1):
    """Counters that carry into each other, a `total` that grows by a function of them, and a plain count."""

    def update(flag, count, so_far, *digits):
        digits = list(digits)
        for place, limit in enumerate(limits):
            digits[place] = digits[place] + 1 if digits[place] + 1 < limit else 0
            if digits[place] != 0:
                break
        return -1 if count == stop else flag, count + 1, total(so_far, digits), *digits

    return Machine(update, 0, 0, 0, *[0] * len(limits))


def test_rounds_of_rounds_are_passed_at_once():
    machine = clock([1000, 60, 60, 24, 10**6], lambda so_far, digits: so_far + (digits[0] == 0))
    year = 365 * 86_400_000
    assert Repetition(machine, machine.step).run(year + 61_001) == year + 61_001
    assert machine.state[2:] == (year // 1000 + 61, 1, 1, 1, 0, 365)
    assert machine.steps < 5_000


def test_nested_rounds_end_as_a_plain_loop_does():
    rng, steps = random.Random(0), 0
    totals = [
        lambda so_far, digits: so_far + 3,
        lambda so_far, digits: min(so_far + (digits[0] < 7), 1234),
        lambda so_far, digits: (so_far + 1) % 4001,
        lambda so_far, digits: so_far + (digits[0] < digits[2]),
        lambda so_far, digits: so_far + (digits[0] + digits[1] == digits[2] + 20),
        lambda so_far, digits: so_far + digits[1] * (digits[0] == 0),
        lambda so_far, digits: so_far + (digits[0] > 2 * digits[1] - 9),
    ]
    for total in totals * 3:
        shape = [rng.randint(25, 40), rng.randint(8, 14), rng.choice([9, 1000])], total, rng.randint(9_000, 40_000)
        quick, plain = clock(*shape), clock(*shape)
        passed = next((count for count in range(20_000) if not plain.step()), 20_000)
        assert Repetition(quick, quick.step).run(20_000) == passed
        assert repr(quick.state) == repr(plain.state)
        steps += quick.steps / plain.steps
    assert steps < len(totals)
