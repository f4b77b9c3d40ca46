"""State encoding: the latches that stand for the selector of each thread, and their next values.

One-hot, each label has a latch, and a thread is in a parallel if one of its branches is alive. In binary, each thread
holds the number of its place. Unlike a selector, the latches of a thread that is not active are all zero.

In the flow graph, a selector's last Store wins. But the stores inside a parallel that is exited are void, and the
remaining ones exclude each other, so they are simply or-ed, as in Berry's circuits. Only the stores of far jumps, weak
suspension and solvers can *override* earlier ones, and need gates for that.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

from syncharts.translator.circuit.circuit import Latch
from syncharts.translator.circuit.netlist import FALSE, TRUE, Kind, Netlist
from syncharts.translator.flow.flow_graph import BOOT, DEAD, Selector
from syncharts.translator.kernel.statements import Label

# In place of a value: the one that the selector had when the instant began.
UNCHANGED = -1


class ThreadLatches:
    """The latches of one thread of the program, shared by all its copies in the graph.

    `stored` are the values that the selector can have, DEAD aside. `branches` has the threads of each parallel, by its
    value. `before` and `after` say, by value, that the thread rests there as the instant begins and as it ends.
    """

    def __init__(
        self, net: Netlist, selector: Selector, name: str, stored: list[int], branches: dict[int, list[ThreadLatches]]
    ) -> None:
        self._net = net
        self._name = name
        self._stored = stored
        self.selector = selector
        self.branches = branches
        self.latches: list[Latch] = []
        self.before: dict[int, int] = {}
        self.after: dict[int, int] = {}
        self.alive = FALSE
        self._binary = False
        self._written = FALSE
        self._overrides = _SuffixDisjunctions(net)
        # For each value: that it was stored, not counting the overrides from the given index on.
        self._stores: dict[int, tuple[int, int]] = defaultdict(lambda: (FALSE, len(self._overrides)))

    def encode(self, *, binary: bool) -> None:
        """Makes the latches, and sets `before` and `alive`. The branches must have been encoded."""
        net, first = self._net, BOOT if self.selector.parent is None else None
        self._binary = binary
        if binary:
            for bit in range(len(self._stored).bit_length()):
                places = [self.selector.places[v] for code, v in enumerate(self._stored, 1) if code >> bit & 1]
                labels = [place for place in places if isinstance(place, Label)]
                self._latch(f"{self._name}_{bit}", int(bit == 0 and first is not None), labels)
            for code, value in enumerate(self._stored, 1):
                bits = [latch.current ^ (~code >> bit & 1) for bit, latch in enumerate(self.latches)]
                self.before[value] = net.all_of(bits)
            self.alive = net.any_of([latch.current for latch in self.latches])
            return
        for value in self._stored:
            place = self.selector.places[value]
            if isinstance(place, Label):
                self.before[value] = self._latch(place.name or "pause", 0, [place])
            elif value == first:
                self.before[value] = self._latch("boot", 1, [])
            else:
                self.before[value] = net.any_of([branch.alive for branch in self.branches[value]])
        self.alive = net.any_of(self.before.values())

    def _latch(self, name: str, reset: int, labels: list[Label]) -> int:
        self.latches.append(Latch(name, self._net.leaf(Kind.LATCH, name), reset=reset, labels=labels))
        return self.latches[-1].current

    def is_consistent(self, *, after: bool) -> int:
        """In binary: its code is valid, and it is in a parallel just if a branch of that is alive.

        That is said of the latches as the instant begins, or `after` it.
        """
        net = self._net

        def bits(thread: ThreadLatches) -> list[int]:
            return [latch.next if after else latch.current for latch in thread.latches]

        def has_code(code: int) -> int:
            return net.all_of([literal ^ (~code >> bit & 1) for bit, literal in enumerate(bits(self))])

        conditions = [net.any_of(map(has_code, range(len(self._stored) + 1)))]
        for code, value in enumerate(self._stored, 1):
            if value in self.branches:
                alive = net.any_of([literal for branch in self.branches[value] for literal in bits(branch)])
                conditions.append(net.differ(has_code(code), alive) ^ 1)
        return net.all_of(conditions)

    def was(self, values: Iterable[int]) -> int:
        """Whether the selector began the instant with one of the values."""
        return self._net.any_of([self.alive ^ 1 if v == DEAD else self.before.get(v, FALSE) for v in values])

    def store(self, value: int, happens: int, *, overrides: bool) -> None:
        """Records a Store that takes effect if `happens`. They must come in the order of the schedule."""
        net = self._net
        earlier = self._last_stored(value)
        if overrides:
            self._overrides.append(happens)
        self._stores[value] = net.either(earlier, happens), len(self._overrides)
        self._written = net.either(self._written, happens)

    def _last_stored(self, value: int) -> int:
        """Whether the value has been stored, and not overridden since."""
        stored, since = self._stores[value]
        return stored and self._net.both(stored, self._overrides.any_from(since) ^ 1)

    def holds(self, value: int, *, may_stay: bool = True) -> int:
        """Whether the selector has the value after the stores so far, supposing that the thread is active."""
        unchanged = self._net.either(self._last_stored(UNCHANGED), self._written ^ 1 if may_stay else FALSE)
        return self._net.either(self._last_stored(value), self._net.both(self.was([value]), unchanged))

    def close(self) -> None:
        """Sets the next values in the whole tree of threads."""
        stack = [(self, TRUE, False, False)]
        while stack:
            thread, active, held, overridden = stack.pop()
            overridden = overridden or len(thread._overrides) > 0
            thread._close(active, held, overridden)
            for value, branches in thread.branches.items():
                inner = thread.after.get(value, FALSE), held or value in thread.selector.held, overridden
                stack += [(branch, *inner) for branch in branches]

    def _close(self, active: int, held: bool, overridden: bool) -> None:
        net = self._net
        for value in self._stored:
            may_stay = held or value in self.selector.held or value in self.branches
            if overridden:
                self.after[value] = net.both(active, self.holds(value, may_stay=may_stay))
            else:
                stays = net.both(self.before[value], net.both(active, self._written ^ 1)) if may_stay else FALSE
                self.after[value] = net.either(self._last_stored(value), stays)
        if self._binary:
            for bit, latch in enumerate(self.latches):
                latch.next = net.any_of([self.after[v] for code, v in enumerate(self._stored, 1) if code >> bit & 1])
        else:
            own = [value for value in self._stored if value not in self.branches]
            for value, latch in zip(own, self.latches, strict=True):
                latch.next = self.after[value]


class _SuffixDisjunctions:
    """A growing list of literals that gives the disjunction of any tail in logarithmically many gates."""

    def __init__(self, net: Netlist) -> None:
        self._net = net
        self._levels: list[list[int]] = [[]]

    def __len__(self) -> int:
        return len(self._levels[0])

    def append(self, literal: int) -> None:
        for level in self._levels:
            level.append(literal)
            if len(level) % 2:
                return
            literal = self._net.either(level[-2], level[-1])
        self._levels.append([literal])

    def any_from(self, start: int) -> int:
        found = FALSE
        while start < len(self):
            height = (len(self) - start).bit_length() - 1
            if start:
                height = min(height, (start & -start).bit_length() - 1)
            found = self._net.either(found, self._levels[height][start >> height])
            start += 1 << height
        return found


def make_threads(
    net: Netlist, selectors: list[Selector], stored: dict[Selector, set[int]], *, binary: bool
) -> ThreadLatches:
    """Encodes all threads, and returns the main one. `selectors` has each parent before its branches."""
    threads: dict[Selector, ThreadLatches] = {}
    for number, selector in reversed(list(enumerate(selectors))):
        places = enumerate(selector.places)
        branches = {value: [threads[inner] for inner in place] for value, place in places if isinstance(place, list)}
        values = sorted(stored.get(selector, set()) - {DEAD})
        threads[selector] = ThreadLatches(net, selector, f"thread{number}", values, branches)
        threads[selector].encode(binary=binary)
    return threads[selectors[0]]


def tree_order(main: ThreadLatches) -> list[ThreadLatches]:
    order, stack = [], [main]
    while stack:
        order.append(stack.pop())
        stack += [branch for branches in order[-1].branches.values() for branch in branches][::-1]
    return order
