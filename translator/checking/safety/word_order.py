"""Orders of BDD variables for a bit-blasted circuit.

Words that are added, compared or copied must have their bits interleaved, highest first, or their BDDs are exponential.
They form a *cluster*. All counters form one too, although no gate may join them: time does, since two timers that run
together keep their difference. Control comes first, then the other clusters, and the counters last.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial

from syncharts.translator.checking.safety.word_dependencies import counters
from syncharts.translator.checking.symbolic.cone import Cone
from syncharts.translator.checking.symbolic.ordering import by_text
from syncharts.translator.circuit.circuit import Circuit
from syncharts.translator.circuit.netlist import BITS

# A cluster with no wider word stands among the control. Which limit is better depends on the model.
_NARROW_WIDTHS = (8, 3)


def word_orderings(
    source: Circuit, gates: Iterable[int], leaves: Mapping[int, Sequence[int]]
) -> list[Callable[[Cone], list[int]]]:
    """The orderings to try. `gates` are those of the source that were bit-blasted.

    `leaves` has, for each of them that is a word made of leaves, those leaves, lowest first.
    """
    net, parents = source.net, {index: index for index in leaves}

    def root(index: int) -> int:
        while parents[index] != index:
            index = parents[index] = parents[parents[index]]
        return index

    def join(indices: Iterable[int]) -> int | None:
        roots = [root(index) for index in indices if index in parents]
        parents.update(dict.fromkeys(roots, roots[0]) if roots else {})
        return roots[0] if roots else None

    for index in gates:
        if index not in leaves:
            owner = join(operand >> 1 for operand in net.gates[index].operands)
            if owner is not None and net.gates[index].kind not in BITS:
                parents[index] = owner
    for register in source.registers:
        join([register.current >> 1, register.next >> 1] if register.current >> 1 in leaves else [])
    members = defaultdict(list)
    for index, own in leaves.items():
        members[root(index)].append(own)
    timed = {root(index) for index in counters(source) if index in leaves}
    clusters = [(words, owner in timed) for owner, words in members.items()]
    return [partial(_order, clusters, narrow) for narrow in _NARROW_WIDTHS]


def _order(clusters: list[tuple[list[Sequence[int]], bool]], narrow: int, cone: Cone) -> list[int]:
    apart, timed = [], []
    for words, is_timed in clusters:
        if is_timed and max(map(len, words)) > narrow:
            timed += words
        else:
            apart.append(words)
    apart.sort(key=lambda words: max(map(len, words)))
    data = [
        word[place]
        for words in (*apart, timed)
        for place in reversed(range(max(map(len, words), default=0)))
        for word in words
        if place < len(word)
    ]
    in_data, in_cone = set(data), {*cone.next, *cone.inputs}
    return [leaf for leaf in by_text(cone) if leaf not in in_data] + [leaf for leaf in data if leaf in in_cone]
