"""The struct API's `is_active` and `state_name`. They work from tables, so that a reaction pays nothing for them.

Each thread has a key, an expression whose value tells where it rests. A row of the table `clues` is the condition that
one thread's key has one value, and links to the row for the enclosing thread. A state is active if a row for it, or for
a state inside it, holds together with all the rows that it links to. Row 0 ends the chain.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from textwrap import wrap

from syncharts.translator.backends.c.c_expressions import CSpeller
from syncharts.translator.backends.c.c_text import LONGEST_LITERAL, encoded, function, indented, string_literal
from syncharts.translator.backends.c.c_types import small_type
from syncharts.translator.backends.c.dialect import Dialect
from syncharts.translator.data.states import StateName
from syncharts.translator.sequential.code import each_resting

_SHORT_PATH = 60


def state_functions(dialect: Dialect, states: Sequence[StateName]) -> Iterator[str]:
    model = dialect.name
    names = dialect.namer.fresh(f"{model}_paths")
    macros, paths = _paths(dialect, states)
    yield from ("", *macros, f"static const char *const {names}[] = {{", *indented(f"{path}," for path in paths), "};")
    known = f"state >= 0 && state < {model}_STATES"
    yield from function(f"const char *{model}_state_name(int state)", [f"return {known} ? {names}[state] : 0;"])
    header = f"bool {model}_is_active(const {model}_machine *self, int state)"
    threads = list(each_resting(dialect.code.resting))
    clues, around = [(0, 0, 0)], dict.fromkeys(dialect.code.resting, 0)
    by_state: list[list[int]] = [[] for _ in states]
    for number, thread in enumerate(threads):
        for value, (found, inner) in thread.cases.items():
            around.update(dict.fromkeys(inner, len(clues)))
            for state in found:
                by_state[state].append(len(clues))
            clues.append((number, value, around[thread]))
    listed, spans = _by_subtree(states, by_state)
    if not listed:
        yield from function(header, ["(void)self;", "(void)state;", "return false;"])
        return
    key, clue_table, listing, span_table = (
        dialect.namer.fresh(f"{model}_{job}") for job in ("key", "clues", "listed", "spans")
    )
    speller = CSpeller(dialect)
    cases = [f"case {n}: return {speller.spell_as(thread.key, 'uint32_t')};" for n, thread in enumerate(threads)]
    switch = ["(void)self;", "switch (thread) {", *cases, "default: return 0;", "}"]
    yield from function(f"static uint32_t {key}(const {model}_machine *self, uint32_t thread)", switch)
    yield from _table(clue_table, ("thread", "value", "around"), clues)
    yield from _table(listing, ("clue",), [(clue,) for clue in listed])
    yield from _table(span_table, ("first", "end"), spans[1:])
    holds = f"{key}(self, {clue_table}[clue].thread) == {clue_table}[clue].value"
    search = [
        f"uint32_t clue = {listing}[at].clue;",
        f"while (clue && {holds})",
        *indented([f"clue = {clue_table}[clue].around;"]),
        "if (!clue) return true;",
    ]
    loop = f"for (at = {span_table}[state].first; at < {span_table}[state].end; at++) {{"
    yield from function(
        header, ["uint32_t at;", f"if (!({known})) return false;", loop, *indented(search), "}", "return false;"]
    )


def _paths(dialect: Dialect, states: Sequence[StateName]) -> tuple[list[str], list[str]]:
    """Definitions of macros, and the C for the path of each state.

    A long path is a macro for the paths that continue it, so that the text does not grow with the square of the depth.
    """
    parents = {state.parent for state in states[1:]}
    names: dict[int, str] = {}
    macros, paths = [], []
    for index, state in enumerate(states[1:], 1):
        fits, outer = len(encoded(state.path)) <= LONGEST_LITERAL, states[state.parent].path
        if fits and state.parent in names and state.path.startswith(outer):
            text = f"{names[state.parent]} {string_literal(state.path[len(outer) :])}"
        else:
            text = dialect.string_constant(state.path)
        if fits and index in parents and len(state.path) > _SHORT_PATH:
            names[index] = dialect.namer.fresh(f"{dialect.name}_PATH{index}")
            macros.append(f"#define {names[index]} {text}")
        paths.append(names.get(index, text))
    return macros, paths


def _by_subtree(states: Sequence[StateName], by_state: list[list[int]]) -> tuple[list[int], list[tuple[int, int]]]:
    """The rows of `clues` in preorder of their states, and for each state the range that its subtree takes."""
    children: list[list[int]] = [[] for _ in states]
    for index, state in enumerate(states[1:], 1):
        children[state.parent].append(index)
    listed: list[int] = []
    spans = [(0, 0)] * len(states)
    stack: list[tuple[int, int | None]] = [(0, None)]
    while stack:
        index, first = stack.pop()
        if first is None:
            stack += [(index, len(listed)), *((child, None) for child in reversed(children[index]))]
            listed += by_state[index]
        else:
            spans[index] = first, len(listed)
    return listed, spans


def _table(name: str, columns: Sequence[str], rows: Sequence[tuple[int, ...]]) -> list[str]:
    """A constant array of structs, in the smallest type that holds all its numbers."""
    rows = [tuple(number & 0xFFFFFFFF for number in row) for row in rows]
    kind = small_type(0, max(map(max, rows))) or "uint32_t"
    text = " ".join("{" + ",".join(map(str, row)) + "}," for row in rows)
    return [
        "",
        f"static const struct {{ {kind} {', '.join(columns)}; }} {name}[] = {{",
        *indented(wrap(text, 112)),
        "};",
    ]
