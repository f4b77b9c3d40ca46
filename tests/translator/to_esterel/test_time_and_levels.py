"""Time, `in` and transitions across levels give the outputs worked out by hand, on the chart and on its Esterel."""

import pytest

from syncharts.translator.interpreters.chart.chart_engine import ChartEngine
from syncharts.translator.interpreters.constructive.reference_engine import ReferenceEngine
from tests.support.charts import chart_of, only_error
from tests.support.exploration import allowed_inputs, run, shortest_difference
from tests.support.mapped_charts import assert_translates, mapped_program, passes_check, sp_text, v5_text
from tests.support.translations import checked_program


def state(name, *contents, initial=False, kind=""):
    flags = ' initial="true"' * initial + f' {kind}="true"' * bool(kind)
    return f'<state name="{name}"{flags}>{"".join(contents)}</state>'


def first(name, *contents):
    return state(name, *contents, initial=True)


def region(*states):
    return f"<region>{''.join(states)}</region>"


def element(tag, **attributes):
    return f"<{tag} {' '.join(f'{key}={value!r}' for key, value in attributes.items() if value)}/>"


def to(target, trigger="", effect="", **attributes):
    return element("transition", to=target, trigger=trigger, effect=effect, **attributes)


def during(effect, trigger="", **attributes):
    return element("during", effect=effect, trigger=trigger, **attributes)


def on_entry(effect):
    return element("entry", effect=effect)


def on_exit(effect):
    return element("exit", effect=effect)


def suspend(trigger, **attributes):
    return element("suspend", trigger=trigger, **attributes)


Y = state("Y")
IDLE = first("I")
FINAL = state("F", kind="final")
NOW, LATER = {"timing": "instantaneous"}, {"timing": "non-instantaneous"}

# The contents of a chart with a period of 10 ms; then the inputs and the outputs of each instant.
CASES = {
    "a delayed loop repeats every n": (first("X", to("X", "after(2)", "O")), "- - - - -", "- - O - O"),
    "non-instantaneous, every n + 1": (first("X", to("X", "after(2)", "O", **LATER)), "- - - - - -", "- - O - - O"),
    "an instantaneous one is no cycle": (first("X", to("X", "after(1)", "O", **NOW)), "- - -", "- O O"),
    "a duration rounds up": (first("X", to("Y", "after(21 ms)", "O")) + Y, "- - - -", "- - - O"),
    "after(0) holds on entry": (first("X", to("Y", "after(0)", "O", **NOW)) + Y, "-", "O"),
    "a late trigger still fires": (first("X", to("Y", "A and after(1)", "O")) + Y, "A - - A", "- - - O"),
    "a term under or": (first("X", to("X", "A or after(2)", "O")), "- A - -", "- O - O"),
    "a term under not": (first("X", during("O", "not after(2)")), "- - -", "O O -"),
    "every": (first("X", during("O", "every(2)"), during("P", "every(30 ms)")), "- - - - - - -", "- - O P O - OP"),
    "every in the chart itself": (during("O", "every(2)") + IDLE, "- - - - -", "- - O - O"),
    "a macrostate's timers": (
        first("X", IDLE, during("P", "every(1)"), to("Y", "after(2)", "O", kind="strong")) + Y, "- - - -", "- P O -"),
    "its own suspension does not stop an age": (
        first("X", IDLE, suspend("A"), to("Y", "after(2)", "O")) + Y, "- A A", "- - O"),
    "an enclosing one does": (
        first("X", suspend("A"), first("I", to("J", "after(2)", "O")), state("J")), "- A - A -", "- - - - O"),
    "a postponed start has an age": (
        first("X", suspend("A", immediate="true"), during("O", "after(2)")), "A A -", "- - O"),
    "history starts from 0": (
        first("X", first("I", during("O", "after(2)")), to("X", "A", history="shallow")), "- A - -", "- - - O"),
    "a limit that is not constant": (
        '<variable name="n" type="uint2" init="3"/>'
        + first("X", during("n := 1", "A"), to("Y", "after(n)", "O"), to("Y", "after(3)")) + Y, "- A", "- O"),

    "in is false at first": (during("O", "in(X)") + first("X", to("Y", "A")) + Y, "- - A -", "- O O -"),
    "in as data": (during("O", guard="!in(X)") + first("X", to("Y", "A")) + Y, "- - A -", "O - - O"),
    "in after a weak transition": (
        during("O", "in(I)") + first("X", IDLE, to("Y", "A")) + Y, "- A -", "- O -"),
    "in after leaving and entering again": (
        during("O", "in(J)") + first("X", first("I", to("J", "A")), state("J"), to("X", "B")), "- AB A -", "- - - O"),
    "in under suspension": (during("O", "in(I)") + first("X", IDLE, suspend("A")), "- A A -", "- O O O"),
    "in on the way": (
        during("O", "in(M)") + during("P", "in(J)") + first("X", to("J", "A", **LATER)) + state("M", IDLE, state("J")),
        "A - -", "- O OP"),
    "in of a state that finishes": (
        during("O", "in(X)") + first("X", first("I", to("F", "A")), state("F", kind="final"), to("Y", kind="terminate"))
        + Y, "- A -", "- O -"),

    "other regions finish their instant, and leave": (
        first("X", region(first("I", to("Y", "A", kind="strong"))), region(first("J", during("O"), on_exit("P")))) + Y,
        "- A -", "O OP -"),
    "the inner transition beats a weak one": (
        first("X", first("I", to("Y", "A", "O")), to("Y", "A", "P")) + Y, "- A", "- O"),
    "a strong one beats it": (
        first("X", first("I", to("Y", "A", "O")), to("Y", "A", "P", kind="strong")) + Y, "- A", "- P"),
    "the first region prevails": (
        first("X", region(first("I", to("Y", "A", "O"))), region(first("J", to("Y", "A", "P")))) + Y, "- A", "- O"),
    "the outermost home prevails": (
        first("X", first("M", region(first("I", to("N", "A", "O"))), region(first("J", to("Y", "A", "P")))), state("N"))
        + Y, "- A", "- P"),
    "an escaped region has not finished": (
        first("X", first("I", to("Y", "A", "O"), to("F", "B")), state("F", kind="final"),
              to("Y", "", "P", kind="terminate")) + Y, "- AB", "- O"),
    "to an ancestor": (first("X", on_entry("O"), on_exit("P"), first("I", to("X", "A"))), "- A", "O OP"),
    "to a descendant": (first("X", on_entry("O"), IDLE, state("J", on_entry("P")), to("J", "A")), "- A", "O OP"),
    "between two regions": (
        first("X", region(first("I", on_entry("O"), to("K", "A"))), region(first("J"), state("K", on_entry("P")))),
        "- A", "O OP"),
    "history remembers a bypassed source": (
        first("X", first("I", to("J", "A")), state("J", on_entry("O"), to("Y", "A", kind="strong", **NOW)))
        + state("Y", to("X", "B", history="shallow")), "- A B", "- - O"),
    "but not a conditional one": (
        first("X", first("I", on_entry("O"), to("J", "A")), state("J", to("K", "A")),
              state("K", to("Y"), kind="conditional"))
        + state("Y", to("X", "B", history="shallow")), "- A A B", "O - - O"),
    "a postponed start keeps the way": (
        first("X", to("J", "A")) + state("M", suspend("B", immediate="true"), IDLE, state("J", on_entry("O"))),
        "- AB B -", "- - - O"),
    "history is the target's alone": (
        first("X", to("N", "B", history="deep"), to("M", "A"))
        + state("M", region(first("N", first("I", to("J", "A")), state("J", during("O")))),
                region(first("K", to("L", "A")), state("L", during("P"))), to("X", "B")),
        "- A A B B", "- - OP OP O"),
}  # fmt: skip


def instants(text):
    return [dict.fromkeys(instant.strip("-"), True) for instant in text.split()]


def chart_text(contents):
    ports = '<input name="A"/><input name="B"/><output name="O"/><output name="P"/>'
    return f'<syncchart name="C" period="10 ms">{ports}{contents}</syncchart>'


@pytest.mark.parametrize("case", CASES)
def test_case(case):
    contents, inputs, outputs = CASES[case]
    chart = chart_of(chart_text(contents))
    assert passes_check(chart)
    assert run(ChartEngine(chart), instants(inputs)) == instants(outputs)
    assert_translates(chart, traces=1)
    for program in (mapped_program(chart), checked_program(sp_text(chart)), checked_program(v5_text(chart))):
        assert (
            shortest_difference(ChartEngine(chart), ReferenceEngine(program), allowed_inputs(chart.interface)) is None
        )


@pytest.mark.parametrize(
    "contents",
    [
        first("X", first("I", to("X", "A", **NOW))),
        first("X", IDLE, state("J", to("J2", **NOW)), state("J2", to("Y", "A", **NOW))) + state("Y", to("J", **NOW)),
        '<variable name="n" type="int8"/>' + first("X", to("X", "after(n)", **NOW)),
    ],
)
def test_a_cycle_is_refused(contents):
    assert "instantaneous loop" in only_error(chart_text(contents)).message


@pytest.mark.parametrize(
    "contents",
    [
        first("X", IDLE, state("J", to("Y", "A", **NOW))) + state("Y", to("X", **NOW)),
        first("X", first("I", to("Y", "A", **NOW)), to("X", "A", **NOW)) + Y,
        first("X", region(first("I", to("Y", "A", **LATER))), region(first("J", to("X", "A", **NOW)))) + Y,
        first("X", first("I", to("J", "A", **NOW)), state("J"), to("Y", "B")) + state("Y", to("X/J", **NOW)),
        first("X", first("I", to("Y", "A")), FINAL, to("Y", **LATER), to("F", kind="terminate")) + Y,
        first("X", first("I", to("Y", "A", **NOW)), FINAL, to("Y", **LATER), to("F", kind="terminate")) + Y,
    ],
    ids=[
        "another way in",
        "an escape beats the weak transition",
        "another escape prevails",
        "no way round",
        "a weak transition beats the termination, beside a delayed escape",
        "and beside an instantaneous one",
    ],
)
def test_what_cannot_go_round_is_accepted(contents):
    chart = chart_of(chart_text(contents))
    assert passes_check(chart)
    assert_translates(chart)


def test_an_unsigned_limit_beside_a_negative_one():
    sensors = '<sensor name="long" type="uint32"/><sensor name="signed" type="int8"/>'
    chart = chart_of(
        chart_text(sensors + first("X", during("O", "after(long)"), during("P", "after(signed) or after(3000000000)")))
    )
    trace = [{"long": 2**32 - 1, "signed": -1}, {}, {"long": 2, "signed": 3}]
    for engine in (ChartEngine(chart), ReferenceEngine(checked_program(sp_text(chart)))):
        assert run(engine, trace) == instants("P P O")
