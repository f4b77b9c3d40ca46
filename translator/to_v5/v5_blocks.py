"""Goto elimination for one statement: cuts it into blocks at its labels and catches, and joins those without jumps.

`gotopause L` is a jump, within the instant, to just before `L: pause`; so both kinds of jump are treated alike. A label
or catch that is jumped to is an *entry*. Blocks are first joined where a sequence, a loop or a trap can say how. If
jumps between them remain, they go to v5_dispatch.py or v5_threads.py.

    L: pause; emit O; gotopause L      =>      loop pause; emit O end
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import assert_never

from syncharts.translator.esterel import syntax as s
from syncharts.translator.esterel.trees import sequence, substatements, with_parts
from syncharts.translator.support.diagnostics import Location, ModelError, refusal
from syncharts.translator.support.graphs import postorder
from syncharts.translator.support.names import Namer
from syncharts.translator.to_v5.v5_dispatch import Dispatcher, not_at_once, trapped
from syncharts.translator.to_v5.v5_paths import TERMINATION, PathFinder, Target, target_of
from syncharts.translator.to_v5.v5_threads import as_threads

_NESTED_BLOCKS = 12

Blocks = dict[Target, list[s.Statement]]
# The compound statements that cannot be dissolved into blocks: those that stay active around a body, and those that
# only choose a branch and are then done.
_Enclosing = s.Parallel | s.Abort | s.Suspend | s.Local | s.Trap | s.Loop | s.Every | s.Repeat
_Branching = s.Present | s.If | s.Await | s.Exec


@dataclass(slots=True)
class Context:
    """What v5_modules.py knows about the module that is being restructured.

    `entries` gives the labels and catches in a statement that are still jumped to, with where each is written.
    `is_private` says whether all the jumps to one of them are made, and caught, within a statement. `threads` asks for
    v5_threads.py wherever it applies.
    """

    paths: PathFinder
    names: Namer
    entries: Callable[[s.Statement], dict[Target, Location]]
    is_private: Callable[[s.Statement, Target], bool]
    threads: bool
    ordered: Collection[Location]


def structured(statement: s.Statement, context: Context, ways: Mapping[Target, str] | None = None) -> s.Statement:
    """The statement without the jumps that are private to it.

    It is started, or else entered at one of `ways`: the first whose signal is present. The last needs no signal.
    """
    cutter = _Cutter(statement, context)
    start = cutter.start_at(ways) if ways else cutter.start
    signals = [s.Declaration(name, location=statement.location) for name in cutter.share_scopes(start)]
    code = _joined(statement, {start: [], **cutter.blocks}, cutter, context)
    return s.Local("signal", signals, code, location=statement.location) if signals else code


def _joined(statement: s.Statement, blocks: Blocks, cutter: _Cutter, context: Context) -> s.Statement:
    joiner = _Joiner(blocks, cutter.traps, context)
    joined, done, paths = joiner.join(), cutter.done, context.paths
    if order := _without_cycles(joined, paths):
        return _nested(order, joined, done, context)
    dispatcher = Dispatcher(joined, paths, context.names, statement.location)
    threads = as_threads(joined, paths, context.names, statement.location, context.ordered) if context.threads else None
    code = trapped(done[1], threads or dispatcher.statement(), paths)
    seems_instantaneous = TERMINATION in paths.of(code).at_once and not dispatcher.may_jump_at_once(done)
    return not_at_once(code) if seems_instantaneous and not paths.of(code).jumps else code


def _without_cycles(blocks: dict[Target, s.Statement], paths: PathFinder) -> list[Target]:
    """The blocks in an order in which all jumps lead forward, if there is one and they are few."""
    if len(blocks) > _NESTED_BLOCKS:
        return []
    following = {block: [t for t in paths.of(code).jumps if t in blocks] for block, code in blocks.items()}
    order = postorder([next(iter(blocks))], lambda block: following[block][::-1])[::-1]
    return [] if any(t in order[: rank + 1] for rank, block in enumerate(order) for t in following[block]) else order


def _nested(order: list[Target], blocks: dict[Target, s.Statement], done: Target, context: Context) -> s.Statement:
    """Each block comes after a trap around those before it."""
    paths, code = context.paths, blocks[order[0]]
    for block in [*order[1:], done]:
        statements = code.statements if isinstance(code, s.Sequence) else [code]
        code = sequence(statements[:-1]) if target_of(statements[-1]) == block else code
        name = block[1] if block[0] == "trap" else context.names.fresh(block[1])
        code = trapped(name, _renamed(code, block, name, paths), paths)
        code = sequence([code, blocks[block]]) if block in blocks else code
    return code


def _renamed(code: s.Statement, target: Target, trap: str, paths: PathFinder) -> s.Statement:
    """The code with an exit of the trap for each jump to the target."""
    if target == ("trap", trap) or target not in paths.of(code).jumps:
        return code
    return paths.redirect(code, lambda jump, _: s.Exit(trap) if jump == target else None)


def _jump(target: Target) -> s.Statement:
    return s.Exit(target[1]) if target[0] == "trap" else s.GotoPause(target[1])


def _cannot(place: Location, what: str) -> ModelError:
    return refusal(place, f"this cannot be written in Esterel v5: {what}", "--dialect sp keeps the jumps as they are")


class _Cutter:
    """Cuts a statement into `blocks`, each of which ends in jumps or never terminates.

    `traps` are those that were dissolved into blocks, the outermost first.
    """

    def __init__(self, whole: s.Statement, context: Context) -> None:
        self._whole, self._context = whole, context
        self._comments: list[str] = []
        # Each local declaration with several catches, the block for each of those, and the block after it.
        self._scopes: list[tuple[s.Local, dict[Target, Target], Target]] = []
        self.traps: list[Target] = []
        self.start, self.done = self._new("Start"), self._new("Done")
        self.blocks: Blocks = {self.start: []}
        self._open: list[s.Statement] | None = self.blocks[self.start]
        self._cut(whole)
        self._add(_jump(self.done))

    def start_at(self, ways: Mapping[Target, str]) -> Target:
        """The block with which to enter the whole."""
        *tested, last = ways
        if not tested:
            return _from_outside(last)
        branches = [s.Branch(s.Name(ways[entry]), sequence(self.blocks[_from_outside(entry)])) for entry in tested]
        start = self._new("Start")
        self.blocks[start] = [s.Present(branches, location=self._whole.location), _jump(_from_outside(last))]
        return start

    def share_scopes(self, start: Target) -> list[str]:
        """Has the catches in one local declaration share a copy of it, and gives the signals that select among them.

        A copy for each would multiply the text at each level of a chart. A signal has one status in an instant, so a
        catch keeps its own copy if control can come to it in the instant in which another copy starts.
        """
        context, signals = self._context, []
        for scope, blocks, after in self._scopes:
            reached = set(postorder([start], partial(self._targets, at_once=False)))
            following = [target for block in blocks.values() for target in self._targets(block, at_once=True)]
            again = set(postorder(following, partial(self._targets, at_once=True)))
            entries = [entry for entry, block in blocks.items() if block in reached and block not in again]
            if len(entries) < 2:
                continue
            ways = {entry: context.names.fresh(f"{entry[1]}_way") for entry in entries[:-1]} | {entries[-1]: ""}
            shared, copy = blocks[entries[-1]], with_parts(scope, [structured(scope.body, context, ways)])
            goes_on = TERMINATION in context.paths.of(copy).ever
            self.blocks[shared] = [copy, *[_jump(after)] * goes_on]
            for entry in entries[:-1]:
                self.blocks[blocks[entry]] = [s.Emit(ways[entry], location=scope.location), _jump(shared)]
                signals.append(ways[entry])
        return signals

    def _targets(self, block: Target, *, at_once: bool) -> list[Target]:
        paths = self._context.paths.of(sequence(self.blocks[block]))
        return [target for target in paths.jumps if target in self.blocks and (target in paths.at_once or not at_once)]

    def _new(self, name: str) -> Target:
        return "trap", self._context.names.fresh(name)

    def _begin(self, target: Target) -> None:
        self._add(_jump(target))
        self._open = self.blocks[target] = []

    def _add(self, statement: s.Statement) -> None:
        if self._open is None:
            return
        goes_on = TERMINATION in self._context.paths.of(statement).ever
        if self._comments and not target_of(statement):
            statement = s.Section(statement, "\n".join(self._comments))
            self._comments.clear()
        self._open.append(statement)
        self._open = self._open if goes_on else None

    def _cut(self, statement: s.Statement) -> None:
        match statement:
            case s.Sequence():
                for part in statement.statements:
                    self._cut(part)
            case s.Section():
                self._comments += [statement.comment] if statement.comment else []
                self._cut(statement.body)
                self._comments.clear()
            case _ if not self._context.entries(statement):
                self._add(statement)
            case s.Pause() | s.Catch():
                self._begin_at(next(iter(self._context.entries(statement))))
                if isinstance(statement, s.Pause):
                    self._add(s.Pause(location=statement.location))
            case s.Trap() if not statement.handlers and not any(trap.type for trap in statement.traps):
                self._cut_trap(statement)
            case s.Loop() if statement.each is None:
                head = self._new("Loop")
                self._begin(head)
                self._cut(statement.body)
                self._add(_jump(head))
            case _ if isinstance(statement, _Enclosing | _Branching):
                self._cut_compound(statement)
            case s.Emit() | s.Exit() | s.GotoPause() | s.Assign() | s.Call() | s.Nothing() | s.Halt() | s.Run():
                raise AssertionError("a simple statement holds no entry")
            case _:
                assert_never(statement)

    def _begin_at(self, entry: Target) -> Target:
        """Jumps to an entry that is not private are left for a statement further out, which makes a copy for them."""
        block = entry if self._context.is_private(self._whole, entry) else _from_outside(entry)
        self._begin(block)
        return block

    def _cut_trap(self, trap: s.Trap) -> None:
        targets = [("trap", declaration.name) for declaration in trap.traps]
        self.traps += targets
        self._cut(trap.body)
        for target in targets:
            if target not in self.blocks:
                self._begin(target)

    def _cut_compound(self, statement: _Enclosing | _Branching) -> None:
        """A branch with an entry moves out into blocks of its own. A body is copied, to begin at each entry."""
        context, parts = self._context, substatements(statement)
        bodies = len(_bodies(statement))
        branches = {rank: self._new("Branch") for rank in range(bodies, len(parts)) if context.entries(parts[rank])}
        started = [_jump(branches[rank]) if rank in branches else part for rank, part in enumerate(parts)]
        if branches and isinstance(statement, s.Trap):
            raise _cannot(statement.location, "a jump leads into a handler of this trap")
        started[:bodies] = [structured(body, context) if context.entries(body) else body for body in parts[:bodies]]
        after = self._new("After")
        self._add(with_parts(statement, started))
        catches: dict[Target, Target] = {}
        for body in parts[:bodies]:
            for entry, place in context.entries(body).items():
                if not context.is_private(body, entry):
                    entered = [structured(body, context, {entry: ""}), *started[bodies:]]
                    self._add(_jump(after))
                    block = self._begin_at(entry)
                    catches |= {entry: block} if entry[0] == "trap" else {}
                    assert isinstance(statement, _Enclosing)
                    self._add(_entered(statement, entered, entry, place))
        if isinstance(statement, s.Local) and len(catches) > 1:
            self._scopes.append((statement, catches, after))
        for rank, branch in branches.items():
            self._add(_jump(after))
            self._begin(branch)
            self._cut(parts[rank])
        self._begin(after)


def _from_outside(entry: Target) -> Target:
    return "trap", f"{entry[1]} from outside, as a {entry[0]}"


def _bodies(statement: _Enclosing | _Branching) -> list[s.Statement]:
    """The substatements that run while the statement is active. They come before its branches and handlers."""
    if isinstance(statement, _Branching):
        return []
    return statement.branches if isinstance(statement, s.Parallel) else [statement.body]


def _entered(statement: _Enclosing, parts: list[s.Statement], entry: Target, at: Location) -> s.Statement:
    """A copy of the statement that starts as the original is entered. `parts[0]` is its body, from the entry on."""
    is_catch = entry[0] == "trap"
    match statement:
        case s.Parallel() if is_catch:
            return parts[0]
        case s.Suspend():
            return replace(statement, body=parts[0], delay=replace(statement.delay, immediate=False))
        case s.Abort() if not (statement.weak and is_catch):
            cases = [replace(case, delay=replace(case.delay, immediate=False)) for case in statement.cases]
            return with_parts(replace(statement, cases=cases), parts)
        case s.Local() | s.Abort():
            return with_parts(statement, parts)
        case s.Parallel():
            place = "one thread of a parallel"
        case s.Trap():
            place = "a trap with a handler or a value"
        case s.Loop():
            place = "a 'loop ... each'"
        case s.Every():
            place = "an 'every'"
        case s.Repeat():
            place = "a 'repeat'"
        case _:
            assert_never(statement)
    raise _cannot(at, f"a jump leads here, into {place}")


class _Joiner:
    """Simplifies the graph of blocks: drops unreachable and empty ones, merges chains and closes loops.

    The first block is the start.
    """

    def __init__(self, blocks: Blocks, traps: list[Target], context: Context) -> None:
        self._blocks, self._paths, self._names = blocks, context.paths, context.names
        self._ranks = {trap: rank for rank, trap in enumerate(traps)}
        self._uses: Counter[Target] = Counter()

    def join(self) -> dict[Target, s.Statement]:
        self._drop_unreached()
        for block in list(self._blocks):
            if block in self._blocks:
                self._trap_contested_exits(block)
        self._skip_empty_blocks()
        self._drop_unreached()
        self._merge_successors()
        for block in self._blocks:
            self._close_loop(block)
        self._drop_unreached()
        self._merge_successors()
        return {block: sequence(code) for block, code in self._blocks.items()}

    def _targets(self, block: Target) -> list[Target]:
        return [t for part in self._blocks[block] for t in self._paths.of(part).jumps if t in self._blocks]

    def _drop_unreached(self) -> None:
        """Also counts the uses of each block anew."""
        start = next(iter(self._blocks))
        reached = set(postorder([start], self._targets))
        self._blocks = {block: code for block, code in self._blocks.items() if block in reached}
        self._uses = Counter([start])
        for code in self._blocks.values():
            for part in code:
                self._uses.update(self._paths.of(part).jumps)

    def _trap_contested_exits(self, block: Target) -> None:
        """Exits from a parallel go to real traps first, whose nesting picks the winner and waits for all threads."""
        code = self._blocks[block]
        for place, part in enumerate(code):
            contested = [target for target in self._paths.of(part).contested if target in self._blocks]
            if any(kind == "label" for kind, _ in contested):
                raise _cannot(part.location, "a gotopause leads out of a parallel or a weak abortion here")
            if contested:
                rest = sequence(code[place:])
                contested = sorted({*contested, *self._ranked(rest)}, key=self._ranks.__getitem__, reverse=True)
                self._blocks[block] = [*code[:place], *self._handled(block, rest, contested)]
                return

    def _ranked(self, code: s.Statement) -> list[Target]:
        return [target for target in self._paths.of(code).contested if target in self._ranks]

    def _handled(self, block: Target, code: s.Statement, traps: list[Target]) -> list[s.Statement]:
        statements = [code]
        for trap in traps:
            body = sequence(statements)
            self._uses[trap] -= self._paths.of(body).jumps[trap] - 1
            handler = [_jump(trap)]
            if self._uses[trap] == 1 and trap != block and not any(self._ranked(p) for p in self._blocks[trap]):
                handler = self._blocks.pop(trap)
            statements = [s.Trap([s.Declaration(trap[1])], body), *handler]
        return statements

    def _skip_empty_blocks(self) -> None:
        shortcuts: dict[Target, Target] = {}
        for block in postorder(self._blocks, self._only_jump):
            first = self._blocks[block][0]
            if (target := target_of(first)) and target != block and not (isinstance(first, s.Exit) and first.value):
                final = shortcuts.get(target, target)
                shortcuts |= {block: final} if final != block and self._is_local(final) else {}
        start = next(iter(self._blocks))
        if shortcuts.get(start) in self._blocks:
            self._blocks = {shortcuts[start]: [], **self._blocks}
        for block, code in self._blocks.items():
            if any(target in shortcuts for target in self._targets(block)):
                code[:] = [
                    self._paths.redirect(p, lambda t, _: _jump(shortcuts[t]) if t in shortcuts else None) for p in code
                ]

    def _only_jump(self, block: Target) -> list[Target]:
        target = target_of(self._blocks[block][0])
        return [target] if target and target in self._blocks else []

    def _is_local(self, target: Target) -> bool:
        return target in self._blocks or target[0] == "trap"

    def _merge_successors(self) -> None:
        """A block that is reached only from the end of another becomes part of that."""
        for block in list(self._blocks):
            while code := self._blocks.get(block):
                successor = target_of(code[-1])
                if successor not in self._blocks or successor == block or self._uses[successor] > 1:
                    break
                assert successor is not None
                if successor[0] == "label" and target_of(self._blocks[successor][-1]) == block:
                    break  # as one loop, the jumps of the first instant could not be told from the later ones
                code[-1:] = self._blocks.pop(successor)

    def _close_loop(self, block: Target) -> None:
        """Turns the jumps of a block to itself into a loop, if none of them can be taken at once."""
        code = self._blocks[block]
        paths = self._paths.of(sequence(code))
        if block in paths.jumps and block not in paths.at_once:
            body = sequence(code[:-1] if target_of(code[-1]) == block else code)
            if block in self._paths.of(body).jumps:
                again = self._names.fresh(f"{block[1]}_again")
                body = trapped(again, _renamed(body, block, again, self._paths), self._paths)
            code[:] = [s.Loop(body, location=code[0].location)]
