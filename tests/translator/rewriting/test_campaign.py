"""A brief run of tests/campaigns/rewritings.py, what its programs cover, and that it notices faults."""

import re
from collections import Counter
from dataclasses import fields, replace
from typing import get_args

import pytest

import syncharts
from syncharts.translator.data.expressions import FALSE
from syncharts.translator.esterel import shapes
from syncharts.translator.esterel import syntax as s
from syncharts.translator.esterel.parser import parse_modules
from syncharts.translator.kernel import preemption
from syncharts.translator.kernel import statements as k
from syncharts.translator.rewriting import dead_code, loop_expansion, rewrites
from syncharts.translator.support.diagnostics import ModelError, Source
from syncharts.translator.to_v5 import v5_dispatch
from tests.campaigns.rewritings import TRANSLATIONS, findings_in, main, program_for


def test_a_brief_campaign_finds_nothing():
    counts = Counter()
    assert [(seed, found) for seed in range(150) for found in findings_in(program_for(seed), counts)] == []
    assert all(counts[f"{name}: programs compared"] >= 75 for name in TRANSLATIONS)


def nodes_in(node):
    yield node
    for field in fields(node):
        held = getattr(node, field.name)
        for part in held if isinstance(held, list) else [held]:
            yield from nodes_in(part) if isinstance(part, s.SyntaxNode) else ()


def is_accepted(text):
    try:
        syncharts.loads(text, main="Main")
    except ModelError:
        return False
    return True


@pytest.fixture(scope="module")
def accepted():
    return [text for text in map(program_for, range(400)) if is_accepted(text)]


def test_the_programs_have_every_form_of_the_syntax_tree(accepted):
    nodes = [node for text in accepted for module in parse_modules(Source("t", text)) for node in nodes_in(module)]
    # Only the translation of a chart has sections, and properties are no behaviour that a rewriting could change.
    forms = {form.__name__ for form in s.SyntaxNode.__subclasses__()} - {"Section", "Assertion"}
    assert {type(node).__name__ for node in nodes} == forms

    def seen(kind, field):
        return [getattr(node, field) for node in nodes if isinstance(node, kind)]

    assert {*seen(s.Declarations, "kind")} == {*get_args(s.DeclarationKind)}
    assert {*seen(s.Renaming, "kind")} == {"type", "constant", "function", "procedure", "task", "signal"}
    assert {*seen(s.Emit, "kind")} == {"emit", "next", "sustain"}
    assert {*seen(s.Probe, "kind")} == {"?", "??", "pre", "pre?"}
    assert {*seen(s.Local, "kind")} == {"signal", "var"}
    for kind in get_args(s.Statement):
        for field in fields(kind) if kind is not s.Section else ():
            if field.default is None or field.default is False:
                assert {bool(value) for value in seen(kind, field.name)} == {False, True}, (kind, field.name)
            elif field.type.startswith("list"):
                assert any(len(items) > 1 for items in seen(kind, field.name)), (kind, field.name)
    assert all(any(seen(s.Delay, field)) for field in ("immediate", "count"))


def test_the_programs_have_the_old_forms(accepted):
    assert {"watching", "timeout", "upto", "copymodule"} <= set(re.findall(r"\w+", "".join(accepted)))


def print_weak_abortions_as_strong(monkeypatch):
    shape = shapes.Shapes.abort
    monkeypatch.setattr(shapes.Shapes, "abort", lambda words, abort: shape(words, replace(abort, weak=False)))


def abort_a_body_only_after_it_has_reacted(monkeypatch):
    monkeypatch.setattr(preemption, "disjunction", lambda *_: FALSE)


def jump_forward_in_later_instants(monkeypatch):
    monkeypatch.setattr(v5_dispatch.Dispatcher, "_afresh", v5_dispatch.Dispatcher._forward)


def drop_what_follows_a_task(monkeypatch):
    end = dead_code._Reach._end
    monkeypatch.setattr(dead_code._Reach, "_end", lambda reach, part: isinstance(part, k.Exec) or end(reach, part))


def run_loops_once(monkeypatch):
    def once(statement):
        rewritten = loop_expansion.loops_as_traps(statement)
        for part in k.walk(rewritten):
            if isinstance(part, k.Trap) and part.names[0].name == "Again" and part.names[0].role == "":
                part.body = k.Sequence(k.children(part.body)[:-1])
        return rewritten

    monkeypatch.setitem(rewrites._REWRITINGS, "loops", [rewrites.EXPAND_WATCHERS, rewrites.on_body("once", once)])


@pytest.mark.parametrize(
    ("name", "plant"),
    [
        ("sp", print_weak_abortions_as_strong),
        ("kernel", abort_a_body_only_after_it_has_reacted),
        ("v5", jump_forward_in_later_instants),
        ("reincarnation", drop_what_follows_a_task),
        ("loops", run_loops_once),
    ],
)
def test_a_planted_fault_changes_some_reaction(name, plant, monkeypatch):
    plant(monkeypatch)
    findings = (found for seed in range(150) for found in findings_in(program_for(seed), Counter(), [name]))
    assert any(found.kind == "gives another reaction" for found in findings)


def test_the_command_prints_counts_and_a_small_program_for_each_finding(monkeypatch, capsys):
    assert main(["--seed", "7", "--programs", "2"]) == 0
    assert re.search(r"seeds 7 to 8\n +0  findings\n", capsys.readouterr().out)
    run_loops_once(monkeypatch)
    seed = next(seed for seed in range(150) if findings_in(program_for(seed), Counter(), ["loops"]))
    assert main(["--seed", str(seed), "--programs", "1"]) == 1
    heading, _, program = capsys.readouterr().out.partition("end module")[0].partition("\n\n")
    assert heading.startswith(f"seed {seed}: loops ") and program.count("\n") < 5
