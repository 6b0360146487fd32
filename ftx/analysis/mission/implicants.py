"""The implicants of each phase (Remenyte-Prescott 2007, section 7.2), less working components.

Each leaf gets a variable "has failed by now", and one for each earlier phase, "did not fail in it".
A minimal set of these that fails the phase and no earlier one is a minimal cut set of the phase
with the widest intervals that let the mission get there. That is the source's merged form.
"""

from array import array
from collections.abc import Iterator, Sequence
from functools import cache, partial
from itertools import islice, takewhile

from ftx.analysis.mission.diagrams import Unfolding
from ftx.analysis.mission.lives import within
from ftx.analysis.mission.reduction import Reduced
from ftx.analysis.mission.results import Failure, Implicant
from ftx.exact.bdd.cut_sets import CutSetZbdd
from ftx.exact.bdd.diagram import Diagram, empty_nodes
from ftx.exact.bdd.kernel.families import ZbddTable
from ftx.exact.threads import with_depth
from ftx.logic.circuit import TRUE, Node, negate, node_of

_TICK_EVERY = 4096


def by_phase(
    reduced: Reduced, order: Sequence[Node], limit: int | None, steps: int
) -> Iterator[tuple[int, tuple[Implicant, ...]]]:
    """Each phase's number of implicants and its likeliest. Raises `BudgetError` or `LimitError`."""
    limits = reduced.effort.limits
    unfolding = Unfolding(limits)
    circuit, last = unfolding.circuit, len(reduced.top.roots)
    meaning: dict[int, tuple[int, int]] = {}  # a leaf, and the phase that it survives or else 0
    now: dict[int, int] = {}
    earlier: list[dict[int, int]] = [{} for _ in range(last + 1)]
    for leaf, phases in reduced.phases.items():
        now[leaf], survived = unfolding.variable(leaf), TRUE
        meaning[node_of(now[leaf])] = leaf, 0
        for j in phases:
            literal = unfolding.variable(leaf)
            meaning[node_of(literal)] = leaf, j
            survived = circuit.conjoin([survived, literal])
            earlier[j][leaf] = circuit.conjoin([now[leaf], negate(survived)])
    roots, alive = [], TRUE
    for j in range(1, last + 1):
        roots.append(circuit.conjoin([alive, reduced.tree(j, circuit, now.__getitem__)]))
        alive = circuit.conjoin([alive, negate(reduced.tree(j, circuit, earlier[j].__getitem__))])
    unfolding.enter(roots, [order])
    functions = unfolding.build(steps)
    levels = [meaning[node] for node in unfolding.levels]
    linked = _Linked(reduced)
    for j, function in enumerate(functions, 1):
        minimal = partial(ZbddTable(limits, steps).minimal, function, False)
        root = linked.add(with_depth(len(levels), limits, minimal), levels)
        yield linked.listing(root, j, limit)


class _Linked:
    """One linked ZBDD whose variables are pairs: a basic event, and the last phase it survives."""

    def __init__(self, reduced: Reduced) -> None:
        self._reduced, self._limits = reduced, reduced.effort.limits
        self._nodes = empty_nodes()
        self._pairs: dict[tuple[int, int], int] = {}
        self._module = cache(self._cut_sets)

    def add(self, sets: Diagram, levels: list[tuple[int, int]]) -> int:
        """Copies minimal sets, making one variable of those of each leaf. Returns the root."""
        source, image = sets.nodes, {0: 0, 1: 1}
        for node in range(1, sets.size + 1):
            level, low, rest = source[3 * node : 3 * node + 3]
            leaf, survived = levels[level]
            if survived:
                continue
            edge = image[low]
            while rest > 1 and levels[source[at := 3 * (rest >> 1)]][0] == leaf:
                if source[at + 1]:
                    edge = self._node(self._leaf(leaf, survived), edge, image[source[at + 1]])
                survived, rest = levels[source[at]][1], source[at + 2]
            image[2 * node] = self._node(self._leaf(leaf, survived), edge, image[rest])
        return image[sets.root]

    def listing(
        self, root: int, phase: int, limit: int | None
    ) -> tuple[int, tuple[Implicant, ...]]:
        """The number of sets under a root, and the likeliest of those that can happen."""
        probabilities, failures = array("d"), []
        for node, survived in self._pairs:
            life = self._reduced.lives[node]
            first = survived + 1 if survived else 0
            p = within(life[:first]).q * within(life[first : phase + 1]).p
            probabilities.extend((p, 1 - p))
            failures.append(Failure(self._reduced.circuit.variables[node].name, first or 1, phase))
        probabilities.extend((0, 1))  # the kernel takes no empty array
        family = CutSetZbdd(Diagram(self._nodes, root), probabilities, self._reduced.effort)
        possible = takewhile(lambda found: found[0] > 0, family.likeliest())
        return family.count, tuple(
            Implicant(p, tuple(sorted(failures[pair] for pair in members)))
            for p, members in islice(possible, limit)
        )

    def _node(self, variable: int, low: int, high: int) -> int:
        if not high:
            return low
        self._nodes.extend((variable, low, high))
        size = len(self._nodes) // 3
        if size % _TICK_EVERY == 0:
            self._limits.tick()
        return 2 * (size - 1)

    def _leaf(self, node: int, survived: int) -> int:
        if node in self._reduced.circuit.variables:
            return self._pairs.setdefault((node, survived), len(self._pairs))
        return ~self._module(node, survived)

    def _cut_sets(self, head: int, survived: int) -> int:
        """A module's cut sets. It survives a phase if any one member of the set does."""
        sets = self._reduced.solution(self._reduced.failure(head)).cut_sets()
        plain, late = {0: 0, 1: 1}, {0: 0, 1: 0}
        for node in range(1, sets.size + 1):
            member, low, high = sets.nodes[3 * node : 3 * node + 3]
            any_time = ~plain[~member] if member < 0 else self._leaf(member, 0)
            plain[2 * node] = self._node(any_time, plain[low], plain[high])
            if survived:
                later = ~late[~member] if member < 0 else self._leaf(member, survived)
                others = self._node(any_time, late[low], late[high])
                late[2 * node] = self._node(later, others, plain[high])
        return (late if survived else plain)[sets.root]
