"""Small random Esterel^sp programs. They always parse, and most pass every check.

Every program has the pure inputs A, B, C and the pure outputs O, P, Q. With `data` it also has the integer input I,
the boolean input F, the integer outputs V (single) and W (combined), and the boolean output G (combined).
With `sized` it also has the enums of random_data.py, SIZED_INPUTS, SIZED_SENSORS, and outputs X1 to X3 of random types.
"""

import itertools
import re
from dataclasses import dataclass, replace

from tests.support.random_data import RandomData, enum_declarations, random_value

SIZED_INPUTS = {"Byte": "uint8", "Small": "int5", "Word": "uint32", "Wide": "integer", "Choice": "Mode"}
SIZED_SENSORS = {"Level": "uint12"}
HOST = {
    "limit": 3,
    "mix": lambda a, b: (a % 100) * 3 + b % 7 if a >= 0 and b >= 0 else 1,
    "bump": lambda x, by: x % 100 + 1 if x >= 0 and by >= 0 else 0,
}
HOST_IN_C = """\
#define limit 3
static inline int mix(int a, int b) { return a >= 0 && b >= 0 ? (a % 100) * 3 + b % 7 : 1; }
static inline void bump(int *x, int by) { *x = *x >= 0 && by >= 0 ? *x % 100 + 1 : 0; }
"""


def random_program(
    rng, *, size=12, data=False, jumps=True, cyclic=False, host=False, v5=False, sized=False, reals=False, shared=False
):
    """The text of one module, Main, of about `size` statements.

    `jumps` allows gotopause and catch; `v5` leaves out all that Esterel v5 lacks; `cyclic` makes signal cycles likely;
    `host` implies `data`, and uses the objects of HOST. `sized` implies `data` too, and uses sized integers, enums and
    all operators; `reals` adds float and double to it. `shared` implies `data`, and has parallel branches share
    variables; the output Total then shows one of them at the end of each instant.
    """
    generator = _Generator(rng, data or host or sized or shared, jumps and not v5, cyclic, host, v5)
    generator.shared = {"total", "spare"} if shared else set()
    if sized:
        generator.use_sized_data(reals=reals)
    return generator.module(size)


def random_inputs(rng, instants, *, data=False, sized=False):
    """One dictionary of present inputs per instant."""
    trace, data = [], data or sized
    for _ in range(instants):
        given = {name: True for name in "ABC" if rng.random() < 0.4}
        if data and rng.random() < 0.5:
            given["I"] = rng.randint(-3, 5)
        if data and rng.random() < 0.3:
            given["F"] = rng.random() < 0.5
        for name, type_name in (SIZED_INPUTS | SIZED_SENSORS).items() if sized else ():
            if rng.random() < 0.5:
                given[name] = random_value(rng, type_name)
        trace.append(given)
    return trace


@dataclass(frozen=True)
class _Context:
    """What is in scope. A gotopause may enter `branches` but not leave them, and leave `scopes` but not enter them."""

    pure: tuple = ("O", "P", "Q")
    valued: tuple = ()
    with_pre: tuple = ("A", "B", "O", "P")
    readable: tuple = ()
    writable: tuple = ()
    traps: tuple = ()
    trap_values: tuple = ()
    branches: frozenset = frozenset()
    scopes: frozenset = frozenset()


@dataclass
class _Trap:
    name: str
    valued: bool = False
    wants_catch: bool = False
    caught: bool = False


class _Generator:
    def __init__(self, rng, data, jumps, cyclic, host, v5):
        self.rng, self.data, self.jumps, self.cyclic, self.host, self.v5 = rng, data, jumps, cyclic, host, v5
        self.numbers = itertools.count(1)
        self.tested = set()
        self.labels = []
        self.gotos = []
        self.sized = None
        self.shared = set()  # the names of the shared variables
        self.types = {}  # of the variables and valued signals that need not be integers

    def module(self, size):
        lines = ["module Main:", "input A, B, C;", "output O, P, Q;"]
        if self.data:
            lines.append("input I : integer, F : boolean;")
            lines.append("output V := 1 : integer, W : combine integer with +, G : combine boolean with or;")
        if self.host:
            lines.append("constant limit : integer;")
            lines.append("function mix(integer, integer) : integer;")
            lines.append("procedure bump(integer)(integer);")
        context = _Context(valued=("V", "W", "W") if self.data else ())
        if self.sized:
            lines += self.sized_interface()
            context = replace(context, valued=("V", "W", "X1", "X2", "X3"))
        if self.shared:
            lines.append("output Total : integer;")
            body = self.sharing(size, context)
        else:
            body = self.loop(size, context) if self.chance(0.5) else self.statement(size, context)
        body = re.sub(r"@(\d+)", lambda match: self.gotopause(self.gotos[int(match[1])]), body)
        return "\n".join([*lines, body, "end module", ""])

    def sharing(self, size, context):
        """Threads around two shared variables, laid out like a chart with an output variable."""
        context = replace(context, readable=("total", "total", "spare"), writable=("total", "total", "spare"))
        threads = [
            (self.loop if self.chance(0.7) else self.statement)(part, self.branch(context, False))
            for part in self.split(size, self.rng.randint(2, 4))
        ]
        body = "\n|| ".join(threads)
        shown = f"trap Ended in\n[{body}]; exit Ended\n|| sustain Total(total)\nend trap"
        return f"var shared total := 1, shared spare : integer in\n{shown}\nend var"

    def chance(self, probability):
        return self.rng.random() < probability

    def fresh(self, prefix):
        return f"{prefix}{next(self.numbers)}"

    def sealed(self, context):
        return replace(context, scopes=context.scopes | {next(self.numbers)})

    def split(self, size, count):
        cuts = sorted(self.rng.randint(0, size) for _ in range(count - 1))
        return [max(1, high - low) for low, high in zip([0, *cuts], [*cuts, size], strict=True)]

    # Sized data

    def use_sized_data(self, *, reals):
        functions = {"mix": (("integer", "integer"), "integer")} if self.host else {}
        self.sized = RandomData(self.rng, reals=reals, functions=functions)

    def sized_interface(self):
        lines = enum_declarations()
        for name in ("K1", "K2"):
            type_name = self.sized.type()
            lines.append(f"constant {name} = {self.sized.constant(type_name)} : {type_name};")
            self.sized.constants[name] = type_name
        lines += [f"input {name} : {type_name};" for name, type_name in SIZED_INPUTS.items()]
        lines += [f"sensor {name} : {type_name};" for name, type_name in SIZED_SENSORS.items()]
        return lines + [f"output {self.sized_signal(name)};" for name in ("X1", "X2", "X3")]

    def sized_signal(self, name):
        """The declaration of a valued signal, which is combined if its type can be."""
        type_name = self.types[name] = self.sized.type()
        combiner = self.sized.combiner(type_name)
        initial = f" := {self.sized.constant(type_name)}" * self.chance(0.4)
        return f"{name}{initial} : {f'combine {type_name} with {combiner}' if combiner else type_name}"

    def type_of(self, name):
        return self.types.get(name, "integer")

    def operands(self, context):
        """The type of each thing that an expression may read here, by its text."""
        operands = {f"?{name}": of for name, of in (SIZED_INPUTS | SIZED_SENSORS | {"F": "boolean"}).items()}
        operands |= {name: self.type_of(name) for name in (*context.readable, *context.trap_values)}
        name = self.rng.choice(context.valued)
        if self.chance(0.3 if self.cyclic else 0.1):
            return operands | {f"?{self.observed([name])}": self.type_of(name)}
        return operands | {f"pre(?{name})": self.type_of(name)}

    def value(self, name, context, depth=2):
        """An expression for a variable or a valued signal."""
        if self.sized:
            return self.sized.expression(self.type_of(name), self.operands(context), depth)
        return self.integer(context, depth)

    # Expressions

    def observed(self, names):
        name = self.rng.choice(names)
        self.tested.add(name)
        return name

    def event(self, context, depth=2):
        if depth and self.chance(0.25):
            operator = self.rng.choice(["and", "or", "and not", "or not"])
            return f"[{self.event(context, depth - 1)} {operator} {self.event(context, 0)}]"
        if depth and self.chance(0.1):
            return f"[not {self.event(context, 0)}]"
        if self.chance(0.12):
            return f"pre({self.rng.choice(context.with_pre[-4:])})"
        if self.chance(0.6 if self.cyclic else 0.3):
            return self.observed(context.pure[-3:])
        return self.rng.choice(["A", "B", "C"] * 4 + ["tick"] + ["I"] * self.data)

    def bracketed(self, context):
        """An event in v5's own syntax: brackets outside, parentheses inside."""
        event = self.event(context)
        inside = event.removeprefix("[").removesuffix("]").replace("[", "(").replace("]", ")")
        return event if event.isidentifier() else f"[{inside}]"

    def delay(self, context, immediate=True):
        """The delay, and the context of a body under it."""
        event = self.bracketed(context)
        if self.chance(0.15):
            return f"{self.count(context)} {event}", self.sealed(context)
        return "immediate " * (immediate and self.chance(0.3)) + event, context

    def count(self, context):
        return f"({self.integer(context, 0)} mod 3)" if self.data and self.chance(0.3) else self.rng.choice("1223")

    def integer(self, context, depth=2):
        if self.sized:
            return f"integer({self.sized.expression('integer', self.operands(context), depth)})"
        if depth and self.chance(0.4):
            left, right = self.integer(context, depth - 1), self.integer(context, depth - 1)
            forms = [f"({left} + {right})", f"({left} - {right})", f"({left} * {right})", f"({left} mod 5)"]
            return self.rng.choice([*forms, f"({left} / 2)", f"(- {left})", *[f"mix({left}, {right})"] * 2 * self.host])
        if context.valued and self.chance(0.3 if self.cyclic else 0.1):
            return f"?{self.observed(context.valued)}"
        leaves = [str(self.rng.randint(0, 4)), "?I", f"pre(?{self.rng.choice(['I', *context.valued])})"]
        return self.rng.choice([*leaves, *context.readable * 3, *context.trap_values * 3, *["limit"] * self.host])

    def boolean(self, context):
        if self.sized:
            return self.sized.expression("boolean", self.operands(context))
        operator = self.rng.choice(["=", "<>", "<", "<=", ">", ">="])
        comparison = f"{self.integer(context, 1)} {operator} {self.integer(context, 0)}"
        return self.rng.choice([comparison] * 4 + ["?F", f"not ?F and {comparison}", f"{comparison} or ?F"])

    # Simple statements

    def simple(self, context):
        waiting = [trap for trap in context.traps if trap.wants_catch and not trap.caught]
        if waiting and self.chance(0.3):
            waiting[-1].caught = True
            return f"catch {waiting[-1].name}; {self.emit(context)}"
        makers = (
            [self.emit] * 8 + [self.pause] * 5 + [self.await_] * 2 + [self.rare] + [self.exit] * 4 * bool(context.traps)
        )
        makers += [self.jump] * 2 * self.jumps + [self.assign] * 5 * bool(context.writable)
        return self.rng.choice(makers)(context)

    def emission(self, context):
        names = [*context.pure, *context.pure[-2:], *context.valued, *["G"] * self.data]
        if not self.cyclic and self.chance(0.9):
            names = [name for name in names if name not in self.tested] or names
        name = self.rng.choice(names)
        if name in context.pure:
            return name
        return f"{name}({self.boolean(context) if name == 'G' else self.value(name, context)})"

    def emit(self, context):
        return f"emit {self.emission(context)}"

    def pause(self, context):
        if not self.jumps or self.chance(0.4):
            return "pause"
        label = self.fresh(self.rng.choice(["l", ""]))
        self.labels.append((label, context))
        return f"{label}: pause"

    def jump(self, context):
        self.gotos.append(context)
        return f"@{len(self.gotos) - 1}"

    def gotopause(self, source):
        labels = [name for name, at in self.labels if source.branches <= at.branches and at.scopes <= source.scopes]
        return f"gotopause {self.rng.choice(labels)}" if labels else "pause"

    def await_(self, context):
        return f"await {self.delay(context)[0]}"

    def rare(self, context):
        forms = ["nothing", "halt", f"sustain {self.emission(context)}"]
        if not self.v5:
            forms.append(f"emit next {self.rng.choice([name for name in context.with_pre if name in context.pure])}")
            forms += [f"emit next W({self.integer(context)})"] * self.data
        return self.rng.choice(forms)

    def exit(self, context):
        trap = self.rng.choice(context.traps)
        leave = f"exit {trap.name}({self.integer(context)})" if trap.valued else f"exit {trap.name}"
        if trap.caught and self.chance(0.9):
            return f"{self.pause(context)}; {leave}"
        return f"present {self.bracketed(context)} then {leave} end" if self.chance(0.5) else leave

    def assign(self, context):
        variable = self.rng.choice(context.writable)
        if self.host and self.type_of(variable) == "integer" and self.chance(0.3):
            return f"call bump({variable})({self.integer(context)})"
        if self.sized:
            return self.sized.assignment(variable, self.type_of(variable), self.operands(context))
        return f"{variable} := {self.integer(context)}"

    # Compound statements

    def statement(self, size, context):
        if size <= 1:
            return self.simple(context)
        makers = [self.sequence] * 9 + [self.parallel, self.present, self.trap, self.signal, self.abort, self.loop] * 3
        makers += [self.suspend, self.suspend, self.temporal_loop, self.repeat, self.await_cases, self.handled_trap]
        makers += [self.variable, self.variable, self.variable, self.if_, self.if_] * self.data
        makers += [self.caught_trap, self.caught_trap, self.forked_jump] * self.jumps
        return self.rng.choice(makers)(size - 1, context)

    def delayed(self, size, context):
        """A statement that cannot terminate in the instant in which it starts."""
        if self.chance(0.4):
            return f"{self.pause(context)};\n{self.statement(size, context)}"
        return f"{self.statement(size, context)};\n{self.pause(context)}"

    def sequence(self, size, context):
        return ";\n".join(self.statement(part, context) for part in self.split(size + 1, self.rng.randint(2, 3)))

    def branch(self, context, owns_variables):
        """Variables that may be written belong to one branch, unless they are shared."""
        context = replace(context, branches=context.branches | {next(self.numbers)})
        if owns_variables:
            return context
        readable = tuple(v for v in context.readable if v in self.shared or v not in context.writable)
        return replace(context, writable=tuple(v for v in context.writable if v in self.shared), readable=readable)

    def parallel(self, size, context):
        sizes = self.split(size + 1, self.rng.choice([2, 2, 3]))
        branches = [self.statement(part, self.branch(context, not index)) for index, part in enumerate(sizes)]
        self.rng.shuffle(branches)
        return "[" + "\n|| ".join(branches) + "]"

    def forked_jump(self, size, context):
        left, right = self.fresh("l"), self.fresh("l")
        one, other = (self.statement(part, self.branch(context, False)) for part in self.split(size, 2))
        jumps = f"present {self.bracketed(context)} then gotopause {left} || gotopause {right} end"
        return f"{jumps};\n[{one}; {left}: pause; emit O || {right}: pause; {other}]"

    def cases(self, size, context, header):
        return "".join(
            f"\ncase {header()}" + (f" do {self.statement(part, context)}" if self.chance(0.8) else "")
            for part in self.split(size, 2)
        )

    def present(self, size, context):
        first, second = self.split(size, 2)
        if self.chance(0.2):
            tests = self.cases(first, context, lambda: self.bracketed(context))
        else:
            tests = f" {self.bracketed(context)} then {self.statement(first, context)}"
        return (
            f"present{tests}\nelse {self.statement(second, context)} end" if self.chance(0.6) else f"present{tests} end"
        )

    def if_(self, size, context):
        first, second, third = self.split(size, 3)
        text = f"if {self.boolean(context)} then {self.statement(first, context)}"
        if self.chance(0.3):
            text += f"\nelsif {self.boolean(context)} then {self.statement(second, context)}"
        return f"{text}\nelse {self.statement(third, context)} end if"

    def loop(self, size, context):
        return f"loop\n{self.delayed(size, context)}\nend loop"

    def temporal_loop(self, size, context):
        if self.chance(0.5):
            delay, inside = self.delay(context, immediate=False)
            return f"loop\n{self.statement(size, inside)}\neach {delay}"
        delay, inside = self.delay(context)
        return f"every {delay} do\n{self.statement(size, inside)}\nend every"

    def repeat(self, size, context):
        body = self.delayed(size, self.sealed(context))
        return f"{'positive ' * self.chance(0.3)}repeat {self.count(context)} times\n{body}\nend repeat"

    def await_cases(self, size, context):
        return f"await{self.cases(size, self.sealed(context), lambda: self.delay(context)[0])}\nend await"

    def abort(self, size, context):
        keyword = self.rng.choice(["abort", "weak abort"])
        first, second = self.split(size, 2)
        if self.chance(0.15):
            cases = self.cases(second, self.sealed(context), lambda: self.delay(self.branch(context, False))[0])
            return f"{keyword}\n{self.statement(first, self.sealed(context))}\nwhen{cases}\nend abort"
        delay, inside = self.delay(self.branch(context, False))
        inside = replace(context, scopes=inside.scopes)
        if self.chance(0.3):
            return f"{keyword}\n{self.statement(first, inside)}\nwhen {delay} do {self.statement(second, inside)} end"
        return f"{keyword}\n{self.statement(size, inside)}\nwhen {delay}"

    def suspend(self, size, context):
        keyword = "weak suspend" if not self.v5 and self.chance(0.3) else "suspend"
        delay = "immediate " * self.chance(0.25) + self.bracketed(context)
        return f"{keyword}\n{self.statement(size, context)}\nwhen {delay}"

    def compound(self, size, context):
        return self.rng.choice([self.sequence, self.parallel, self.statement])(size, context)

    def trap_body(self, size, context, traps):
        return self.compound(size, replace(context, traps=(*context.traps, *traps)))

    def trap(self, size, context):
        trap = _Trap(self.fresh("T"))
        return f"trap {trap.name} in\n{self.trap_body(size, context, [trap])}\nend trap"

    def caught_trap(self, size, context):
        traps = [_Trap(self.fresh("T"), wants_catch=True) for _ in range(self.rng.randint(1, 2))]
        body = f"present {self.bracketed(context)} then exit {traps[0].name} end;\n"
        body += f"[{self.trap_body(size, context, traps)}]"
        body += "".join(f";\ncatch {trap.name}; {self.emit(context)}" for trap in traps if not trap.caught)
        return f"trap {', '.join(trap.name for trap in traps)} in\n{body}\nend trap"

    def handled_trap(self, size, context):
        context = self.sealed(context)
        traps = [_Trap(self.fresh("T"), self.data and self.chance(0.5)) for _ in range(self.rng.randint(1, 2))]
        declared = ", ".join(trap.name + " : combine integer with +" * trap.valued for trap in traps)
        text = f"trap {declared} in\n{self.trap_body(size, context, traps)}"
        for index, trap in enumerate(traps):
            inside = replace(self.branch(context, not index), trap_values=(f"??{trap.name}",) * trap.valued)
            event = f"{trap.name} and not {traps[0].name}" if index and self.chance(0.3) else trap.name
            text += f"\nhandle {event} do {self.statement(2, inside)}"
        return text + "\nend trap"

    def signal(self, size, context):
        name = declared = self.fresh("S")
        if self.data and self.chance(0.4):
            declared += f" := {self.rng.randint(0, 3)}" * self.chance(0.6) + " : combine integer with +"
            declared = self.sized_signal(name) if self.sized else declared
            inside = replace(self.sealed(context), valued=(*context.valued, name, name))
        elif self.chance(0.3):
            inside = replace(self.sealed(context), pure=(*context.pure, name), with_pre=(*context.with_pre, name))
        else:
            inside = replace(context, pure=(*context.pure, name))
        return f"signal {declared} in\n{self.compound(size + 1, inside)}\nend signal"

    def variable(self, size, context):
        name = self.fresh("x")
        if self.sized:
            self.types[name] = self.sized.type()
        initial = f" := {self.value(name, context, 1)}" * self.chance(0.8)
        inside = replace(self.sealed(context), readable=(*context.readable, name), writable=(*context.writable, name))
        if self.shared and self.chance(0.6):
            self.shared.add(name)
            return f"var shared {name}{initial} : {self.type_of(name)} in\n{self.parallel(size, inside)}\nend var"
        return f"var {name}{initial} : {self.type_of(name)} in\n{self.sequence(size, inside)}\nend var"
