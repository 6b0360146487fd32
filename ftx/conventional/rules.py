"""Post-processing rules on listed cut sets, one set at a time, as a cut-set tool applies them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from ftx.core.limits import Limits
from ftx.logic.circuit import Circuit
from ftx.logic.rules.programs import Program, RuleStep

Members = frozenset[int]


def processed(
    circuit: Circuit,
    sets: Iterable[Iterable[int]],
    program: Program,
    complements: Mapping[int, int],
    limits: Limits,
) -> set[Members]:
    """The sets after the program, each once. One that gains an event and its complement goes."""
    # Sets that agree in the events which the rules name have the same fate.
    rests: dict[Members, list[Members]] = defaultdict(list)
    for members in map(frozenset, sets):
        rests[members & program.named].append(members - program.named)
    fates = [(key, key, False) for key in rests]
    for step in program.steps:
        limits.tick()
        fates = list(dict.fromkeys(_stepped(circuit, step, fates)))
    found = {
        named | rest for key, named, fresh in fates for rest in ([named] if fresh else rests[key])
    }
    return {s for s in found if not any(complements.get(x) in s for x in s & complements.keys())}


_Fate = tuple[Members, Members, bool]
"""The named events that some sets had, those they have now, and whether they lost all others."""


def _stepped(circuit: Circuit, step: RuleStep, fates: list[_Fate]) -> Iterator[_Fate]:
    words: dict[int, int] = defaultdict(int)
    for bit, (_, members, _) in enumerate(fates):
        for node in members:
            words[node] |= 1 << bit
    conditions = [condition for condition, _ in step.clauses]
    circuit.simulate(circuit.cone(conditions), words, (1 << len(fates)) - 1)
    for bit, (key, members, fresh) in enumerate(fates):
        met = [i for i, x in enumerate(conditions) if (words[x >> 1] >> bit ^ x) & 1]
        for edit in step.outcome(met):
            kept = frozenset() if edit.fresh else members - edit.removed
            yield key, kept | edit.added, fresh or edit.fresh


_Trie = dict[int | None, "_Trie"]


def minimal(sets: Iterable[Members], limits: Limits) -> list[Members]:
    """The sets that hold no other, found with a trie of those kept so far."""
    trie: _Trie = {}
    kept = []
    for each in sorted(sets, key=len):
        limits.tick()
        members, stack = sorted(each), [(trie, 0)]
        while stack and None not in stack[-1][0]:
            node, start = stack.pop()
            stack += [(node[m], i + 1) for i, m in enumerate(members) if i >= start and m in node]
        if not stack:
            kept.append(each)
            node = trie
            for member in members:
                node = node.setdefault(member, {})
            node[None] = {}
    return kept
