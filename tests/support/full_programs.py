"""Random Esterel^sp programs that use the whole language: every statement, old forms, modules, tasks and host code.

Each program draws on a random subset of the statements (swarm testing; Groce et al., 2012), so that rare ones meet
often. Local names come from short lists: they hide each other, and clash with the names that the translations make up.
Every program parses, and most pass the static checks.
"""

import itertools
import re
from dataclasses import dataclass, field, replace

_INTERFACE = """\
type Box;
constant limit, bound : integer, two = 2 : integer;
function mix(integer, integer) : integer, fold(integer, integer) : integer, unbox(Box) : integer;
procedure note()(integer), other()(integer), bump(integer)(integer), fill(Box)(integer);
procedure swap(integer, integer)(integer, boolean);
task Work(integer)(integer), Rest(integer)(integer), Idle()();
input A, B, C, I : integer, F : boolean;
inputoutput X;
sensor N : integer;
relation C => A, B # F;
output O, P, Q, V := 1 : integer, W : combine integer with +, H : combine integer with max;
output M : combine integer with fold, D : combine double with +, E (combine float with *);
output G : combine boolean with or, Z : string;
"""
_PURE_NAMES = ["S", "S", "S_2", "U", "O", "Stop", "next_S", "T_go", "L_rest", "T", "größe"]
_VALUED_NAMES = ["K", "K", "K_2", "W", "next_W", "Done"]
_VARIABLE_NAMES = ["x", "x", "y", "x_2", "count", "rounds", "frozen", "next"]
_SHARED_NAMES = ["s", "s_2", "shared", "s_written"]
_TRAP_NAMES = ["T", "T_2", "U", "Done", "Again", "Abort", "Await", "Next", "Start", "Left", "Repeat", "L"]
_LABELS = ["L", "L_2", "T", "Done", "1", "2"]


def recording_host(calls):
    """The host code of these programs. Each call of a procedure or a task is appended to `calls`."""

    def recorded(name, code):
        def call(*arguments):
            calls.append((name, *arguments))
            return code(*arguments)

        return call

    routines = {
        "note": lambda _: None,
        "other": lambda _: None,
        "bump": lambda x, by: x % 100 + by % 7 + 1,
        "fill": lambda box, n: ((box or (0,))[0] % 50 + n % 7 + 1,),
        "swap": lambda x, y, n, flag: (y, x + n % 3 + flag),
        "Work": lambda x, n: x % 100 + n % 5 + 10,
        "Rest": lambda x, n: x % 10 - n % 3,
        "Idle": lambda: None,
    }
    return {
        "limit": 3,
        "bound": 5,
        "mix": lambda a, b: a % 100 * 3 + b % 7,
        "fold": lambda a, b: (a * 7 + b + 1) % 1009,
        "max": lambda a, b: a % 10 - b % 10,
        "unbox": lambda box: box[0] if box else -1,
        **{name: recorded(name, code) for name, code in routines.items()},
    }


def full_program(rng, size, *, shared=False):
    """The text of the module Main, of about `size` statements, and of the modules that it runs.

    With `shared`, each module's body is a parallel that shares variables, and some inner variables are shared too.
    """
    return _Generator(rng, shared).program(size)


@dataclass(eq=False)
class _Trap:
    name: str
    valued: bool = False
    caught: bool = False


@dataclass
class _Module:
    name: str
    returns: list = field(default_factory=list)
    labels: dict = field(default_factory=dict)
    jumps: list = field(default_factory=list)


@dataclass(frozen=True)
class _Scope:
    """What a statement may name. `threads` and `sealed` number the parallel branches and the data scopes around it."""

    module: _Module
    pure: tuple = ("X", "O", "P", "Q")
    valued: tuple = ("W",)
    with_pre: tuple = ("A", "B", "X", "P")
    readable: tuple = ()
    writable: tuple = ()
    boxes: tuple = ()
    traps: tuple = ()
    catchable: tuple = ()
    trap_values: tuple = ()
    threads: frozenset = frozenset()
    sealed: frozenset = frozenset()


class _Generator:
    def __init__(self, rng, shared):
        self.rng = rng
        self.shared = shared
        self.numbers = itertools.count(1)
        self.modules = {}
        self.finished = []
        self.feedback = rng.choice([0, 0.1, 0.1, 0.4])
        self.jumps, self.v7, self.data = self.chance(0.7), self.chance(0.35), self.chance(0.7) or shared
        self.for_v5 = not self.v7 and self.chance(0.6)  # then few jumps are of the kinds that the v5 dialect refuses
        simple = {self.await_: 2, self.exit: 5, self.call: 4, self.halt: 1, self.sustain: 1, self.nothing: 1}
        simple |= {self.assign: 5 * self.data, self.task: 2, self.jump: 4 * self.jumps, self.emit_next: 2 * self.v7}
        compound = {self.parallel: 4, self.present: 3, self.trap: 2, self.signal: 3, self.abort: 3, self.loop: 4}
        compound |= {self.suspend: 2, self.weak_suspend: 3 * self.v7, self.every: 1, self.loop_each: 1, self.repeat: 1}
        compound |= {self.await_cases: 1, self.handled_trap: 2, self.task_cases: 2, self.run: 1, self.old_abort: 1}
        compound |= {self.variable: 4 * self.data, self.if_: 2 * self.data, self.caught_trap: 4 * self.jumps}
        compound |= {self.automaton: 2 * self.jumps, self.handshake: self.jumps}
        compound |= dict.fromkeys([self.forked_jump, self.crossing_jump], self.jumps and not self.for_v5)
        self.simple_makers = [self.emit] * 6 + [self.pause] * 5 + [self.assign] * 5 * shared + self.some_of(simple)
        self.compound_makers = [self.sequence] * 6 + self.some_of(compound)

    def some_of(self, weights):
        return [maker for maker, weight in weights.items() if self.chance(0.6) for _ in range(weight)]

    def program(self, size):
        self.module("Main", size, "constant three = 1 + 2 : integer;\n" * self.chance(0.01))
        return "\n".join(reversed(self.modules.values()))

    def module(self, name, size, declarations):
        module = _Module(name)
        scope = _Scope(module)
        if self.shared:
            body = self.sharing(size, scope)
        else:
            body = self.loop(size, scope) if self.chance(0.5) else self.statement(size, scope)
        body = re.sub(r"@(\d+)", lambda match: self.gotopause(module.jumps[int(match[1])]), body)
        declarations += f"constant own = {self.pick(7, 8, -1, 'limit')} : integer;\n"
        declarations += "".join(f"return {signal};\n" for signal in module.returns)
        self.modules[name] = f"module {name}:\n{_INTERFACE}{declarations}{body}\nend module\n"
        return module

    def chance(self, probability):
        return self.rng.random() < probability

    def pick(self, *choices):
        return self.rng.choice(choices)

    def split(self, size, count):
        cuts = sorted(self.rng.randint(0, size) for _ in range(count - 1))
        return [max(1, high - low) for low, high in zip([0, *cuts], [*cuts, size], strict=True)]

    def seal(self, scope):
        return replace(scope, sealed=scope.sealed | {next(self.numbers)})

    def fence(self, scope):
        """The scope inside a statement that the v5 dialect lets no jump enter."""
        return replace(self.seal(scope), catchable=()) if self.for_v5 else scope

    def thread(self, scope, owns_variables=False):
        scope = replace(scope, threads=scope.threads | {next(self.numbers)})
        scope = self.seal(scope) if self.for_v5 else scope
        if owns_variables:
            return scope
        owned = _without(scope.writable, _SHARED_NAMES)
        writable, readable = _without(scope.writable, owned), _without(scope.readable, owned)
        return replace(scope, writable=writable, boxes=(), readable=readable)

    # Expressions

    def status(self, scope):
        if self.chance(0.12):
            return f"pre({self.pick(*scope.with_pre[-4:], *['tick'] * self.chance(0.2))})"
        if self.chance(self.feedback + 0.2 * (len(scope.pure) > 4)):
            return self.pick(*scope.pure[-2:], scope.pure[-1], scope.valued[-1])
        return self.pick(*"AAABBBCI", "tick", *scope.module.returns[-1:])

    def event(self, scope):
        event = self.status(scope)
        while self.chance(0.2):
            event = self.pick(f"not ({event})", f"({event}) {self.pick('and', 'or', 'and not')} {self.status(scope)}")
        return event if event.isidentifier() else f"[{event}]"

    def count(self, scope):
        return f"({self.integer(scope, 0)} mod 4)" if self.data and self.chance(0.4) else self.pick(*"012223", "two")

    def delay(self, scope, immediate=True):
        """The delay, and the scope of a body under it."""
        if self.chance(0.2):
            return f"{self.count(scope)} {self.event(scope)}", self.seal(scope)
        return "immediate " * (immediate and self.chance(0.3)) + self.event(scope), scope

    def integer(self, scope, depth=2):
        if depth and self.chance(0.3):
            left, right = self.integer(scope, depth - 1), self.integer(scope, depth - 1)
            forms = [f"({left} {operator} {right})" for operator in "+-*" + "/" * self.chance(0.2)]
            return self.pick(*forms, f"({left} mod 5)", f"(- {left})", f"mix({left}, {right})")
        if self.chance(self.feedback / 2 + 0.15 * (len(scope.valued) > 1)):
            return f"?{scope.valued[-1]}"
        leaves = [str(self.rng.randint(0, 9)), "?I", "?N", f"pre(?{self.pick('I', *scope.valued)})", "limit", "own"]
        boxes = [f"unbox({box})" for box in scope.boxes]
        return self.pick(*leaves, *(*scope.readable, *scope.trap_values, *boxes) * 4)

    def boolean(self, scope):
        comparison = f"{self.integer(scope, 1)} {self.pick('=', '<>', '<', '<=', '>', '>=')} {self.integer(scope, 0)}"
        return self.pick(*[comparison] * 4, "?F", f"not ?F and {comparison}", f"{comparison} or ?F", "true")

    def emission(self, scope):
        if not self.data or self.chance(0.45):
            return self.pick(*scope.pure, *scope.pure[-2:])
        if self.chance(0.8):
            return f"{self.pick(*scope.valued * 3, *'MMMHV')}({self.integer(scope)})"
        double, single = self.pick("0.1", "0.2", "0.3", "-1.0e16"), self.pick("0.1f", "3.0f", "0.7f")
        return self.pick(f"G({self.boolean(scope)})", f"D({double})", f"E({single})", 'Z("a ""%b")')

    # Simple statements

    def simple(self, scope):
        waiting = [trap for trap in scope.catchable if trap in scope.traps and not trap.caught]
        if waiting and self.chance(0.3):
            return self.catch(self.pick(*waiting), scope)
        return self.pick(*self.simple_makers)(scope)

    def catch(self, trap, scope):
        trap.caught = True
        return f"catch {trap.name}; {self.emit(scope)}"

    def nothing(self, scope):
        return "nothing"

    def halt(self, scope):
        return "halt"

    def emit(self, scope):
        return f"emit {self.emission(scope)}"

    def sustain(self, scope):
        return f"sustain {self.emission(scope)}"

    def emit_next(self, scope):
        if self.data and self.chance(0.5):
            return f"emit next {self.pick('M', *scope.valued)}({self.integer(scope)})"
        return f"emit next {self.pick(*[name for name in scope.with_pre if name in scope.pure][-2:])}"

    def label(self, scope):
        label = self.pick(*_LABELS)
        label = f"l{next(self.numbers)}" if label in scope.module.labels else label
        scope.module.labels[label] = scope
        return label

    def pause(self, scope):
        return f"{self.label(scope)}: pause" if self.jumps and self.chance(0.6) else "pause"

    def jump(self, scope):
        """A mark, which becomes a gotopause once all the labels of the module are known."""
        scope.module.jumps.append(scope)
        return self.perhaps(f"@{len(scope.module.jumps) - 1}", scope)

    def gotopause(self, source):
        """A jump that leaves its thread is seldom well formed, so few do."""
        leaves = not self.for_v5 and self.chance(0.15)
        labels = source.module.labels.items()
        labels = [
            name for name, at in labels if at.sealed <= source.sealed and (leaves or source.threads <= at.threads)
        ]
        return f"gotopause {self.pick(*labels)}" if labels else "pause"

    def perhaps(self, statement, scope):
        return f"present {self.event(scope)} then {statement} end" if self.chance(0.6) else statement

    def await_(self, scope):
        return f"await {self.delay(scope)[0]}"

    def exit(self, scope):
        if not scope.traps:
            return self.emit(scope)
        trap = self.pick(*scope.traps)
        leave = self.perhaps(f"exit {trap.name}" + f"({self.integer(scope)})" * trap.valued, scope)
        return f"{self.pause(scope)}; {leave}" if trap.caught and self.chance(0.8) else leave

    def assign(self, scope):
        if scope.boxes and self.chance(0.5):
            return f"call fill({self.pick(*scope.boxes)})({self.integer(scope)})"
        if not scope.writable:
            return self.emit(scope)
        variable, value = self.pick(*scope.writable), self.integer(scope)
        if (others := _without(scope.writable, [variable])) and self.chance(0.2):
            return f"call swap({variable}, {self.pick(*others)})({value}, {self.boolean(scope)})"
        return self.pick(f"{variable} := {value}", f"{variable} := {variable} + 1", f"call bump({variable})({value})")

    def call(self, scope):
        return f"call note()({self.integer(scope) if self.data and self.chance(0.4) else next(self.numbers)})"

    def return_signal(self, scope):
        scope.module.returns.append(f"R{next(self.numbers)}")
        return scope.module.returns[-1]

    def task_call(self, scope):
        call = f"Work({self.pick(*scope.writable)})({self.integer(scope)})" if scope.writable else "Idle()()"
        return f"{call} return {self.return_signal(scope)}"

    def task(self, scope):
        return f"exec {self.task_call(scope)}"

    # Compound statements

    def statement(self, size, scope):
        return self.simple(scope) if size <= 1 else self.pick(*self.compound_makers)(size - 1, scope)

    def taking_time(self, size, scope):
        """A statement that cannot terminate in the instant in which it starts."""
        wait = self.task if self.task in self.simple_makers and self.chance(0.2) else self.pause
        if self.chance(0.3):
            return f"{wait(scope)};\n{self.statement(size, scope)}"
        if self.chance(0.2):
            return f"[{self.statement(size, self.thread(scope, True))} || {wait(self.thread(scope))}]"
        return f"{self.statement(size, scope)};\n{wait(scope)}"

    def sequence(self, size, scope):
        return ";\n".join(self.statement(part, scope) for part in self.split(size + 1, self.rng.randint(2, 3)))

    def parallel(self, size, scope):
        sizes = self.split(size + 1, self.pick(2, 2, 3))
        owner = self.rng.randrange(len(sizes))
        branches = [self.statement(part, self.thread(scope, rank == owner)) for rank, part in enumerate(sizes)]
        return "[" + "\n|| ".join(branches) + "]"

    def forked_jump(self, size, scope):
        """Two threads jump into the two threads of another parallel."""
        threads = [self.thread(scope), self.thread(scope)]
        left, right = map(self.label, threads)
        one, other = map(self.statement, self.split(size, 2), threads)
        jumps = f"present {self.event(scope)} then gotopause {left} || gotopause {right} end"
        return f"{jumps};\n[{one}; {left}: pause; {self.emit(scope)} || {right}: pause; {other}]"

    def crossing_jump(self, size, scope):
        """A thread of an inner parallel jumps into the thread beside that parallel."""
        left, right = self.thread(scope, True), self.thread(scope)
        label, (first, second) = self.label(right), self.split(size, 2)
        inner = f"[{self.perhaps(f'gotopause {label}', left)} || {self.statement(first, self.thread(left))}]"
        return f"[{inner}; {self.statement(second, left)}\n|| {label}: pause; {self.simple(right)}]"

    def automaton(self, size, scope):
        """States with transitions, as in the translation of a chart."""
        traps = [_Trap(name, caught=True) for name in self.trap_names(self.rng.randint(2, 3))]
        scope = self.under(traps, scope)
        labels = [self.label(scope) for _ in traps]
        text = f"exit {self.pick(*traps).name}"
        for trap, label, part in zip(traps, labels, self.split(size, len(traps)), strict=True):
            ahead = traps[traps.index(trap) + 1 :] if self.chance(0.8) else traps
            leave = self.pick(f"gotopause {self.pick(*labels)}", *[f"exit {other.name}" for other in ahead])
            text += f";\n{label}: pause; catch {trap.name}; {self.statement(part, scope)}; {self.perhaps(leave, scope)}"
            text += f"; gotopause {self.pick(*labels)}" * self.chance(0.7)
        return f"trap {', '.join(trap.name for trap in traps)} in\n{text}\nend trap"

    def handshake(self, size, scope):
        """States that ask on entry and leave on the answer, for which the v5 dialect needs a thread per state."""
        names, scope = self.trap_names(3), self.thread(scope)
        inside = replace(self.under([_Trap(name) for name in names], scope), traps=(), catchable=())
        text = f"exit {names[0]}"
        for name, part, test in zip(names, self.split(size, 3), ["A", "Answer", "A"], strict=True):
            label, (one, other) = self.label(self.seal(scope)), self.rng.sample(names, 2)
            text += f";\ncatch {name}; {self.emit(inside)}; {'emit Request; ' * (test == 'Answer')}{label}: pause; "
            text += f"{self.statement(part, self.seal(inside))}; "
            text += f"present {test} then exit {one} end; present B then exit {other} end; gotopause {label}"
        server = f"loop pause; present Request then emit Answer end; {self.call(self.thread(scope))} end"
        return f"signal Request, Answer in\ntrap {', '.join(names)} in\n{text}\nend trap\n|| {server}\nend signal"

    def cases(self, size, scope, header):
        return "".join(
            f"\ncase {header()}" + (f" do {self.statement(part, scope)}" if self.chance(0.8) else "")
            for part in self.split(size, self.pick(1, 2, 2, 3))
        )

    def present(self, size, scope):
        first, second = self.split(size, 2)
        if self.chance(0.25):
            tests = self.cases(first, scope, lambda: self.event(scope))
        else:
            tests = f" {self.event(scope)}" + (f" then {self.statement(first, scope)}" if self.chance(0.9) else "")
        return f"present{tests}" + (f"\nelse {self.statement(second, scope)}" if self.chance(0.6) else "") + " end"

    def if_(self, size, scope):
        first, second, third = self.split(size, 3)
        text = f"if {self.boolean(scope)}" + (f" then {self.statement(first, scope)}" if self.chance(0.9) else "")
        text += f"\nelsif {self.boolean(scope)} then {self.statement(second, scope)}" if self.chance(0.3) else ""
        return text + (f"\nelse {self.statement(third, scope)}" if self.chance(0.7) else "") + " end if"

    def loop(self, size, scope):
        return f"loop\n{(self.statement if self.chance(0.1) else self.taking_time)(size, scope)}\nend loop"

    def loop_each(self, size, scope):
        delay, inside = self.delay(scope, immediate=False)
        return f"loop\n{self.statement(size, self.fence(inside))}\neach {delay}"

    def every(self, size, scope):
        delay, inside = self.delay(scope)
        return f"every {delay} do\n{self.statement(size, self.fence(inside))}\nend every"

    def repeat(self, size, scope):
        scope = self.fence(scope)
        if self.chance(0.15):
            return f"{'positive ' * self.chance(0.3)}repeat {self.pick(0, 1)} times {self.statement(size, scope)} end"
        body = self.taking_time(size, self.seal(scope))
        return f"{'positive ' * self.chance(0.3)}repeat {self.count(scope)} times\n{body}\nend repeat"

    def await_cases(self, size, scope):
        return f"await{self.cases(size, scope, lambda: self.delay(scope)[0])}\nend await"

    def task_cases(self, size, scope):
        if self.chance(0.4):
            return f"exec {self.task_call(scope)} do {self.statement(size, scope)} end exec"
        return f"exec{self.cases(size, scope, lambda: self.task_call(scope))}\nend exec"

    def abort(self, size, scope):
        keyword, (first, second) = self.pick("abort", "weak abort"), self.split(size, 2)
        if self.chance(0.25):
            body = self.statement(first, self.seal(scope) if self.chance(0.7) else scope)
            return f"{keyword}\n{body}\nwhen{self.cases(second, scope, lambda: self.delay(scope)[0])}\nend abort"
        delay, inside = self.delay(scope)
        if self.chance(0.3):
            return f"{keyword}\n{self.statement(first, inside)}\nwhen {delay} do {self.statement(second, scope)} end"
        return f"{keyword}\n{self.statement(size, inside)}\nwhen {delay}"

    def old_abort(self, size, scope):
        delay, inside = self.delay(scope)
        body = self.statement(size, inside)
        if self.chance(0.3):
            return f"do\n{body}\nwatching {delay} timeout {self.simple(scope)} end"
        return f"do\n{body}\n{self.pick('watching', 'upto')} {delay}"

    def suspend(self, size, scope):
        return f"suspend\n{self.statement(size, scope)}\nwhen {'immediate ' * self.chance(0.3)}{self.event(scope)}"

    def weak_suspend(self, size, scope):
        return f"weak {self.suspend(size, scope)}"

    def block(self, size, scope):
        return self.pick(self.sequence, self.sequence, self.parallel, self.statement)(size + 1, scope)

    def trap_names(self, count):
        return self.rng.sample(_TRAP_NAMES, count)

    def under(self, traps, scope):
        names = [trap.name for trap in traps]
        return replace(scope, traps=(*[trap for trap in scope.traps if trap.name not in names], *traps))

    def trap(self, size, scope):
        traps = [_Trap(name, self.data and self.chance(0.1)) for name in self.trap_names(self.pick(1, 1, 2))]
        declared = ", ".join(trap.name + " : integer" * trap.valued for trap in traps)
        return f"trap {declared} in\n{self.block(size, self.under(traps, scope))}\nend trap"

    def caught_trap(self, size, scope):
        names = self.trap_names(self.pick(1, 1, 2, 3))
        traps = [_Trap(name, self.data and self.chance(0.03)) for name in names]
        inside = replace(self.under(traps, scope), catchable=(*scope.catchable, *traps))
        body = f"{self.exit(replace(inside, traps=tuple(traps)))};\n" if self.chance(0.7) else ""
        body += f"[{self.block(size, inside)}]"
        body += "".join(f";\n{self.catch(trap, inside)}" for trap in traps if not trap.caught and self.chance(0.8))
        return f"trap {', '.join(trap.name + ' : integer' * trap.valued for trap in traps)} in\n{body}\nend trap"

    def handled_trap(self, size, scope):
        scope = self.fence(scope)
        traps = [_Trap(name, self.data and self.chance(0.5)) for name in self.trap_names(self.pick(1, 2, 2, 3))]
        kinds = [" : integer", " := 4 : combine integer with +", " : combine integer with fold"]
        declared = ", ".join(trap.name + self.pick(*kinds) * trap.valued for trap in traps)
        inside = self.under(traps, self.seal(scope) if self.chance(0.7) else scope)
        first, *sizes = self.split(size, self.pick(2, 2, 3))
        leaving = replace(inside, traps=tuple(traps))
        if self.chance(0.4):
            body = f"{self.statement(first, self.thread(inside))}; {self.exit(self.thread(leaving))}"
            body += f"\n|| {self.await_(self.thread(inside))}; {self.exit(self.thread(leaving))}"
        else:
            body = f"[{self.block(first, inside)}]; {self.exit(leaving)}"
        hidden = [f"??{trap.name}" for trap in traps]
        values = (*_without(scope.trap_values, hidden), *[f"??{trap.name}" for trap in traps if trap.valued])
        after = replace(scope, trap_values=values, sealed=inside.sealed)
        for rank, part in enumerate(sizes):
            event = self.pick(*traps).name
            event += f" {self.pick('and', 'or', 'and not')} {self.pick(*traps).name}" * self.chance(0.3)
            body += f"\nhandle {event} do {self.statement(part, self.thread(after, not rank))}"
        return f"trap {declared} in\n{body}\nend trap"

    def signal(self, size, scope):
        name = declared = self.pick(*_PURE_NAMES)
        if self.data and self.chance(0.4):
            name = self.pick(*_VALUED_NAMES)
            declared = name + f" := {self.integer(scope, 0)}" * self.chance(0.6)
            declared += f" : combine integer with {self.pick('+', '*', 'min', 'fold')}"
            inside = replace(self.seal(scope), valued=(*scope.valued, name))
        elif self.chance(0.3):
            inside = replace(self.seal(scope), pure=(*scope.pure, name), with_pre=(*scope.with_pre, name))
        else:
            inside = replace(scope, pure=(*scope.pure, name), with_pre=_without(scope.with_pre, [name]))
        early = f"{self.emit_next(inside)}; " if self.v7 and self.chance(0.3) else ""
        return f"signal {declared} in\n{early}{self.block(size, inside)}\nend signal"

    def sharing(self, size, scope):
        """A parallel whose branches share variables, and then one that shows them."""
        names = tuple(self.rng.sample(_SHARED_NAMES, self.pick(1, 2)))
        declared = ", ".join(f"shared {name}" + f" := {self.integer(scope, 1)}" * self.chance(0.8) for name in names)
        inside = replace(self.seal(scope), readable=(*scope.readable, *names), writable=(*scope.writable, *names))
        sizes = self.split(size + 1, self.pick(2, 2, 3))
        branches = [self.pick(self.loop, self.statement)(part, self.thread(inside)) for part in sizes]
        branches.append(f"{self.pick('emit', 'sustain')} M({' - '.join(names)})")
        return f"var {declared} : integer in\n" + "\n|| ".join(branches) + "\nend var"

    def variable(self, size, scope):
        if self.shared and self.chance(0.4):
            return self.sharing(size, scope)
        if self.chance(0.15):
            inside = replace(self.seal(scope), boxes=("box",))
            return f"var box : Box in\n{self.assign(inside)}; {self.sequence(size, inside)}\nend var"
        names = tuple(dict.fromkeys(self.rng.sample(_VARIABLE_NAMES, self.pick(1, 1, 2))))
        declared = ", ".join(name + f" := {self.integer(scope, 1)}" * self.chance(0.8) for name in names)
        inside = replace(self.seal(scope), readable=(*scope.readable, *names), writable=(*scope.writable, *names))
        return f"var {declared} : integer in\n{self.sequence(size, inside)}\nend var"

    def run(self, size, scope):
        if self.finished and self.chance(0.4):
            module = self.pick(*self.finished)
        else:
            hiding_max = "function max(integer, integer) : integer;\n"
            module = self.module(f"Sub{next(self.numbers)}", size, "type Item;\n" + hiding_max * self.chance(0.2))
            self.finished.append(module)
        optional = [
            f"signal {self.pick('B', scope.pure[-1])} / A",
            f"signal {scope.pure[-1]} / Q, {scope.valued[-1]} / V",
            f"constant {self.pick('own', 'bound', '-1', '4')} / limit",
            f"function {self.pick('fold', '+', '-')} / mix",
            f"function {self.pick('mix', '*')} / fold",
            "procedure other / note",
            "task Rest / Work",
            f"type {self.pick('integer', 'Box')} / Item",
        ]
        renamings = [renaming for renaming in optional if self.chance(0.3)]
        renamings += [f"signal {self.return_signal(scope)} / {formal}" for formal in module.returns]
        start = self.pick("run ", "run ", "run Copy / ", "copymodule ") + module.name
        return f"{start} [{'; '.join(renamings)}]" if renamings else start


def _without(names, dropped):
    return tuple(name for name in names if name not in dropped)
