"""Threads on a constructive cycle of signals, as an iteration to the fixed point.

A constructive circuit settles whatever its wires start with (Shiple, Berry and Touati, Constructive analysis of cyclic
circuits, 1996). So the threads run in written order, with an assumption about each signal that one tests before a
later one emits it. If they emit otherwise, the round is undone and repeated with what they did emit.

Each round gets one more status or value right, which bounds their number. A round that is undone may not
have used the host. So if the threads call procedures, all those rounds leave the calls out, and one more makes them.
"""

from __future__ import annotations

from syncharts.translator.backends.readable.footprints import reads_value
from syncharts.translator.backends.readable.routines import (
    Actual,
    Assumption,
    Rounds,
    Routine,
    Speculation,
    Step,
    compare,
    each_step,
    increment,
    store,
    when,
)
from syncharts.translator.data.actions import Assign, Call
from syncharts.translator.data.data_types import BOOLEAN, REALS, UINT32
from syncharts.translator.data.expressions import FALSE, TRUE, Binary, Expr, Not, Read, conjunction, disjunction
from syncharts.translator.data.objects import Signal
from syncharts.translator.flow.flow_graph import Raise, Temporary, flag


def fixed_point(owner: str, body: list[Step], signals: list[Signal], speculation: Speculation) -> Routine:
    """`body` is the threads in written order, and `signals` are those to make assumptions about."""
    wires = {step.wire.signal: step.wire for step, _ in each_step(body) if isinstance(step, Raise)}
    opening, noting, again, closing = (list[Step]() for _ in range(4))
    agreements: list[Expr] = []
    for signal in signals:
        wire, name = wires[signal], signal.name
        held = Temporary(f"assumed_value_{name}", signal.type) if signal.type else None
        assumed = speculation.assumptions.setdefault(signal, Assumption(flag(f"assumed_{name}"), held))
        # What an iteration around this one assumes stands.
        outer, found = flag(f"outer_{name}"), flag(f"found_{name}")
        opening.append(Assign(outer, Read(assumed.present)))
        noting.append(Assign(found, disjunction(Read(outer), Actual(wire))))
        again.append(Assign(assumed.present, Read(found)))
        closing.append(Assign(assumed.present, Read(outer)))
        agreements.append(Binary("=", Read(found), Read(assumed.present), BOOLEAN))
        if wire.value and assumed.value:
            value = Temporary(f"found_value_{name}", wire.value.type)
            noting.append(Assign(value, Actual(wire.value), signal.location))
            again += when(Not(Read(outer)), [Assign(assumed.value, Read(value), signal.location)])
            if reads_value(body, wire.value):
                # Equal real numbers can differ in the sign of zero, so they take all rounds.
                is_equal = FALSE if value.type in REALS else Binary("=", Read(value), Read(assumed.value), BOOLEAN)
                agreements.append(disjunction(Read(outer), Not(Read(found)), is_equal))
    rounds, settled, most = Temporary("rounds", UINT32), flag("settled"), len(agreements) + 1
    agreed = disjunction(compare(rounds, "=", most), conjunction(*agreements))
    verdict: list[Step] = [Assign(settled, agreed)]
    remark = (
        f"The threads of '{owner}' form a cycle through {', '.join(signal.name for signal in signals)}, which has no"
        f" static order. They are repeated until they emit what was assumed, at most {most} times."
    )
    if calls := [step for step, _ in each_step(body) if isinstance(step, Call)]:
        speculation.calls.update(calls)
        outer, last = flag("outer_trial"), flag("last_round")
        opening += [Assign(last, FALSE), Assign(outer, Read(speculation.trial)), Assign(speculation.trial, TRUE)]
        verdict = [Assign(settled, Read(last)), Assign(last, agreed)]
        again.append(Assign(speculation.trial, disjunction(Read(outer), Not(Read(last)))))
        remark += " One more round then makes the calls."
    repetition = Rounds([*body, *noting, increment(rounds), *verdict], settled, again)
    return Routine(f"{owner}_settle", remark, [store(rounds, 0), *opening, repetition, *closing])
