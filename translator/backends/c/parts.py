"""Function splitting: prints a reaction as one C function, or as several if it is huge.

A C compiler's time grows with the square of a function's size. So past WHOLE_NODES, the nodes are put in topological
order and cut into parts, and each part becomes a function. To leave it, a part stores in `at` the number of the next
part and of the entry point there, and returns to a dispatch loop:

    for (frame->at = 0; frame->at != -1;)
        parts[frame->at / PART_NODES](..., frame);

Control only goes forward, so no part runs twice. A variable lives in the shared frame only if several parts use it.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from functools import partial

from syncharts.translator.backends.c.c_statements import Statements
from syncharts.translator.backends.c.c_text import function, indented
from syncharts.translator.backends.c.dialect import Dialect
from syncharts.translator.data.actions import Assign
from syncharts.translator.data.data_types import INTEGER
from syncharts.translator.data.expressions import Binary, Literal, Read
from syncharts.translator.data.states import StateName
from syncharts.translator.flow.flow_graph import Do, Node, Select, Stop, Temporary, in_order
from syncharts.translator.sequential.code import expressions, reads, targets_by_value, writes

WHOLE_NODES = 20_000
PART_NODES = 512
WIDEST_SELECT = 128

_END = -1
# Each part has its own copy of this many simple actions before the end. That is shorter than a jump to another part.
_SHORT_TAIL = 3

Lines = Callable[[Statements], list[str]]


def reaction_body(
    dialect: Dialect, states: Sequence[StateName], parameters: dict[str, str], opening: Lines, ending: Lines
) -> list[str]:
    """The body of the reaction's function. It may change the code's graph, which is of no use afterwards.

    `parameters` has the declaration of each parameter. `opening` and `ending` give the first and last statements, and
    the last must return.
    """
    statements = Statements(dialect, states)
    if len(dialect.nodes) <= WHOLE_NODES:
        body = [*opening(statements), *statements.reaction(dialect.code.entry, ending(statements))]
        unused = [f"(void){name};" for name in parameters if not any(f"{name}->" in line for line in body)]
        return [*statements.declarations(), *unused, *body]
    at = Temporary("at", INTEGER)
    parts = _parts(in_order(_with_narrow_selects(dialect.nodes)))
    frame, status = dialect.namer.fresh("frame"), dialect.namer.fresh("outcome")
    kind = _frame_type(dialect, parts, at, frame)
    start, place = opening(statements), dialect.places[at]
    parameters = parameters | {frame: f"{kind} *{frame}"}
    listed = ", ".join(parameters.values())
    names = []
    for number, entry in enumerate(_entries(parts, at)):
        own = Statements(dialect, states)
        body = own.reaction(entry, ["return 0;"], flat=True)
        body = [*own.declarations(), *(f"(void){name};" for name in parameters), *body]
        names.append(dialect.define(f"part{number}", partial(_part, listed, body)))
    table = dialect.namer.fresh("parts")
    call = [
        f"int {status} = {table}[{place} / {PART_NODES}]({', '.join(parameters)});",
        f"if ({status}) return {status};",
    ]
    return [
        f"static int (*const {table}[])({listed}) = {{",
        *indented(f"{name}," for name in names),
        "};",
        f"{kind} {frame}[1];",
        *statements.declarations(),
        *start,
        f"for ({place} = 0; {place} != {_END};) {{",
        *indented(call),
        "}",
        *ending(statements),
    ]


def _part(parameters: str, body: list[str], name: str) -> list[str]:
    return function(f"static int {name}({parameters})", body)


def _parts(order: list[Node]) -> list[list[Node]]:
    """The nodes of each part. The copies of its short tails come last."""
    tails: dict[Node, int] = {}
    for node in reversed(order[1:]):
        if not node.next:
            tails[node] = 0
        elif (rest := tails.get(node.next[0], _SHORT_TAIL)) < _SHORT_TAIL and _is_simple(node):
            tails[node] = rest + 1
    nodes = [node for node in order if node not in tails]
    parts = [nodes[start : start + PART_NODES] for start in range(0, len(nodes), PART_NODES)]
    for part in parts:
        copies: dict[Node, Node] = {}
        for node in part:
            for target in node.next:
                if isinstance(target, Do) and target in tails and target not in copies:
                    copies[target] = Do(target.action, *target.next)
                    part.append(copies[target])
            node.next = [copies.get(target, target) for target in node.next]
    return parts


def _is_simple(node: Node) -> bool:
    return isinstance(node, Do) and all(isinstance(expr, (Literal, Read)) for expr in expressions(node))


def _with_narrow_selects(nodes: list[Node]) -> Node:
    """Splits each wide Select into two levels, so that the inner ones lie near their cases. Gives the entry."""
    new: dict[Node, Node] = {}
    for wide in reversed(nodes):
        if new:
            wide.next = [new.get(target, target) for target in wide.next]
        if isinstance(wide, Select) and len(wide.next) > WIDEST_SELECT and wide.selector.type == INTEGER:
            blocks: dict[int, dict[Node, list[int]]] = defaultdict(lambda: defaultdict(list))
            for value, target in sorted(targets_by_value(wide).items(), key=lambda case: case[0]):
                blocks[int(value / WIDEST_SELECT)][target].append(value)
            block = Temporary("block", INTEGER)
            inner = [Select(wide.selector, [*cases.values()], *cases) for cases in blocks.values()]
            quotient = Binary("/", Read(wide.selector), Literal(WIDEST_SELECT, INTEGER), INTEGER)
            new[wide] = Do(Assign(block, quotient), Select(block, [(number,) for number in blocks], *inner))
    return new.get(nodes[0], nodes[0])


def _frame_type(dialect: Dialect, parts: list[list[Node]], at: Temporary, frame: str) -> str:
    """Defines the struct of the variables that the parts share, and gives them their places in it."""
    used = [dict.fromkeys(variable for node in part for variable in (*reads(node), *writes(node))) for part in parts]
    users = Counter(variable for variables in used for variable in variables)
    dialect.read.update(dict.fromkeys(variable for variable in users if variable not in dialect.written))
    inputs = set(dialect.code.ports.values())
    shared = [
        v for v in users if v in dialect.code.input_words or (v in dialect.written if v in inputs else users[v] > 1)
    ]
    members = {variable: dialect.fresh(variable) for variable in (at, *shared) if variable not in dialect.places}
    dialect.places |= {variable: f"{frame}->{member}" for variable, member in members.items()}
    fields = indented(dialect.variable_member(variable, member) for variable, member in members.items())
    return dialect.define("frame", lambda name: ["", "typedef struct {", *fields, f"}} {name};"])


def _entries(parts: list[list[Node]], at: Temporary) -> list[Node]:
    """Replaces the edges between parts by assignments to `at`. Gives each part's entry, which selects by `at`."""
    part_of = {node: number for number, part in enumerate(parts) for node in part}
    entry_points: list[dict[Node, int]] = [{} for _ in parts]
    entry_points[0][parts[0][0]] = 0
    entries: list[Node] = []
    for number, part in enumerate(parts):
        stop = Stop()
        exits: dict[int, Node] = {}
        for node in part:
            for index, target in enumerate(node.next):
                other, entry_point = part_of.get(target), _END
                if other == number:
                    continue
                if other is not None:
                    entry_point = entry_points[other].setdefault(target, other * PART_NODES + len(entry_points[other]))
                node.next[index] = exits.setdefault(entry_point, Do(Assign(at, Literal(entry_point, INTEGER)), stop))
        entries.append(
            Select(at, [(entry_point,) for entry_point in entry_points[number].values()], *entry_points[number])
        )
    return entries
