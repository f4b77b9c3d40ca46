"""The abstract syntax of Esterel^sp: what was written, with names as text. Equality ignores locations.

Trees come from parser.py, from a chart (to_esterel/) and from the kernel (kernel/unparsing.py). A name may be any text,
even a keyword; the printer respells those that would not parse.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

from syncharts.translator.support.diagnostics import NOWHERE, Location


@dataclass(slots=True)
class SyntaxNode:
    """The base of all nodes, which holds the location in the source."""

    location: Location = field(default=NOWHERE, compare=False, repr=False, kw_only=True)


# Expressions. Data, signal and trap expressions share these nodes; typing tells them apart.


@dataclass(slots=True)
class Name(SyntaxNode):
    """An identifier, `tick` included. In `Mode.ECO`, the `qualifier` is the enum."""

    text: str
    qualifier: str = ""


@dataclass(slots=True)
class Value(SyntaxNode):
    """A literal of a base type. The parser makes a negative one only in a declaration or a renaming, or of -2**31.

    A number has one of Esterel's types, or is a uint32 above 2**31 - 1. `written` is its text if that is not decimal.
    """

    value: bool | int | float | str
    type: str
    written: str = field(default="", compare=False)


@dataclass(slots=True)
class Probe(SyntaxNode):
    """`?S`, `??T`, `pre(S)` or `pre(?S)`."""

    kind: Literal["?", "??", "pre", "pre?"]
    name: str


@dataclass(slots=True)
class Operation(SyntaxNode):
    """An operator of the table, or CONDITIONAL with its three operands. `and` and `or` have two or more."""

    operator: str
    operands: list[Expression]


@dataclass(slots=True)
class Apply(SyntaxNode):
    """A function call, a conversion, or a term of a chart. In `after(500 ms)`, the argument has a `unit`.

    `predefined` marks a generated one that means an operator or a conversion, whatever the model declares.
    """

    function: str
    arguments: list[Expression]
    unit: str = ""
    predefined: bool = field(default=False, compare=False)


CONDITIONAL = "?:"


Expression = Name | Value | Probe | Operation | Apply


@dataclass(slots=True)
class Delay(SyntaxNode):
    """`S`, `immediate S` or `n S`."""

    event: Expression
    immediate: bool = False
    count: Expression | None = None


# Declarations. A description is printed as a comment, and so is no part of equality.


@dataclass(slots=True)
class Declaration(SyntaxNode):
    """A signal, sensor, trap, variable or constant. `combine` is an operator or the name of a function.

    In a translated chart, a generated helper has a `role` (see Signal), and `written` is the user's name for a local
    that had to be renamed. Only a variable can be `shared`, and only a type has `members`, which make it an enum.
    """

    name: str
    type: str | None = None
    value: Expression | None = None
    combine: str | None = None
    description: str = field(default="", compare=False)
    role: str | None = field(default=None, compare=False)
    written: str = field(default="", compare=False)
    shared: bool = False
    members: tuple[Name, ...] = ()


@dataclass(slots=True)
class Signature(SyntaxNode):
    """A function has `result`; a procedure or a task has `references` instead."""

    name: str
    parameters: list[str]
    references: list[str] = field(default_factory=list)
    result: str | None = None


@dataclass(slots=True)
class Relation(SyntaxNode):
    """`A # B # C` or `A => B`."""

    kind: Literal["#", "=>"]
    signals: list[Name]


DeclarationKind = Literal[
    "type",
    "constant",
    "function",
    "procedure",
    "task",
    "input",
    "output",
    "inputoutput",
    "return",
    "sensor",
    "relation",
]


@dataclass(slots=True)
class Declarations(SyntaxNode):
    """One keyword and its list. A host type is a Declaration with only a name."""

    kind: DeclarationKind
    items: list[Declaration | Signature | Relation]


@dataclass(slots=True)
class Assertion(SyntaxNode):
    """`assert [in S] always P`, `assert [in S] never P` or `assume [in S] always P`. S is the `owner`.

    The `words` make up the text of P. In a translated chart, its names stand apart, since they may need respelling.
    """

    keyword: Literal["assert", "assume"]
    owner: str
    quantifier: Literal["always", "never"]
    words: list[str | Expression]
    comment: str = field(default="", compare=False)


# Statements


@dataclass(slots=True)
class Nothing(SyntaxNode):
    """`nothing`."""


@dataclass(slots=True)
class Halt(SyntaxNode):
    """`halt`."""


@dataclass(slots=True)
class Pause(SyntaxNode):
    """`pause` or `LABEL: pause`. An integer label is held as its digits."""

    label: str | None = None


@dataclass(slots=True)
class GotoPause(SyntaxNode):
    """`gotopause LABEL`."""

    label: str


@dataclass(slots=True)
class Emit(SyntaxNode):
    """`emit`, `emit next` or `sustain`."""

    signal: str
    value: Expression | None = None
    kind: Literal["emit", "next", "sustain"] = "emit"


@dataclass(slots=True)
class Assign(SyntaxNode):
    """`x := e`."""

    variable: str
    value: Expression


@dataclass(slots=True)
class Call(SyntaxNode):
    """`call P(x)(e)`; also the task of an exec case."""

    procedure: str
    references: list[Name]
    arguments: list[Expression]


@dataclass(slots=True)
class Sequence(SyntaxNode):
    """Two or more statements. The parser puts no sequence directly in another."""

    statements: list[Statement]


@dataclass(slots=True)
class Parallel(SyntaxNode):
    """Two or more branches."""

    branches: list[Statement]


@dataclass(slots=True)
class Branch(SyntaxNode):
    """A condition and what it selects: a part of `present` or `if`, or a trap handler."""

    condition: Expression
    body: Statement | None = None


@dataclass(slots=True)
class Present(SyntaxNode):
    """With several branches, the `case` form."""

    branches: list[Branch]
    otherwise: Statement | None = None


@dataclass(slots=True)
class If(SyntaxNode):
    """With several branches, the `elsif` form."""

    branches: list[Branch]
    otherwise: Statement | None = None


@dataclass(slots=True)
class Loop(SyntaxNode):
    """`loop p end`, or `loop p each d`."""

    body: Statement
    each: Delay | None = None


@dataclass(slots=True)
class Every(SyntaxNode):
    """`every d do p end`."""

    delay: Delay
    body: Statement


@dataclass(slots=True)
class Repeat(SyntaxNode):
    """`[positive] repeat e times p end`."""

    count: Expression
    body: Statement
    positive: bool = False


@dataclass(slots=True)
class Case(SyntaxNode):
    """A delay and its `do` part."""

    delay: Delay
    body: Statement | None = None


@dataclass(slots=True)
class Await(SyntaxNode):
    """With several cases, the `case` form."""

    cases: list[Case]


@dataclass(slots=True)
class Abort(SyntaxNode):
    """Every form of abortion. The parser turns `do ... watching` and `do ... upto` into this."""

    body: Statement
    cases: list[Case]
    weak: bool = False


@dataclass(slots=True)
class Suspend(SyntaxNode):
    """`[weak] suspend p when d`."""

    body: Statement
    delay: Delay
    weak: bool = False


@dataclass(slots=True)
class Trap(SyntaxNode):
    """Nested traps, the first outermost, if any has a catch; otherwise concurrent ones."""

    traps: list[Declaration]
    body: Statement
    handlers: list[Branch] = field(default_factory=list)


@dataclass(slots=True)
class Exit(SyntaxNode):
    """`exit T` or `exit T(e)`."""

    trap: str
    value: Expression | None = None


@dataclass(slots=True)
class Catch(SyntaxNode):
    """`catch T`."""

    trap: str


@dataclass(slots=True)
class ExecCase(SyntaxNode):
    """`T(x)(e) return R [do p]`."""

    call: Call
    signal: str
    body: Statement | None = None


@dataclass(slots=True)
class Exec(SyntaxNode):
    """With several cases, the `case` form."""

    cases: list[ExecCase]


@dataclass(slots=True)
class Local(SyntaxNode):
    """`signal ... in p end` or `var ... in p end`."""

    kind: Literal["signal", "var"]
    declarations: list[Declaration]
    body: Statement


@dataclass(slots=True)
class Renaming(SyntaxNode):
    """`actual / formal`. A predefined function is a Name whose text is the operator."""

    kind: Literal["type", "constant", "function", "procedure", "task", "signal"]
    actual: Name | Value
    formal: str


@dataclass(slots=True)
class Run(SyntaxNode):
    """`run [instance /] module [renamings]`, or `copymodule`."""

    module: str
    renamings: list[Renaming] = field(default_factory=list)
    instance: str | None = None


@dataclass(slots=True)
class Section(SyntaxNode):
    """An annotation in a translated chart, which ties its body to the chart. It behaves just as its body does.

    It is printed as its comment and then its body. Control that rests in the body rests in chart state `state`, unless
    an inner section names another. Starting the body is the firing of chart transition `transition`. Both are indices.
    """

    body: Statement
    comment: str = ""
    state: int | None = None
    transition: int | None = None


Statement = (
    Nothing | Halt | Pause | GotoPause | Emit | Assign | Call | Sequence | Parallel | Present | If | Loop | Every
    | Repeat | Await | Abort | Suspend | Trap | Exit | Catch | Exec | Local | Run | Section
)  # fmt: skip


@dataclass(slots=True)
class Module(SyntaxNode):
    """A named statement with its interface. `period` is the time between two instants, in nanoseconds.

    The `properties` have no effect on a run, and are no part of equality.
    """

    name: str
    declarations: list[Declarations]
    body: Statement
    description: str = field(default="", compare=False)
    period: int | None = None
    properties: list[Assertion] = field(default_factory=list, compare=False)
