"""BDDs in which each leaf has several variables, side by side in the order."""

from bisect import bisect
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import count

from ftx.analysis.mission.reduction import Reduced
from ftx.core.limits import Limits
from ftx.exact.bdd.construction import Construction
from ftx.exact.bdd.diagram import BudgetError, Diagram
from ftx.exact.ordering.depth_first import Walks
from ftx.exact.threads import with_depth
from ftx.logic.circuit import Circuit, Variable
from ftx.logic.modules import Module

_FIRST_STEPS = 100_000
_SHARES = (1, 4, 12, 32)
"""An order of each rank may have taken the leader's steps divided by this."""
_SETTLING_ROUNDS = 30
_NARROW = 6


def orders(reduced: Reduced) -> Iterator[list[int]]:
    """Orders of the leaves. A walk suits one tree, so each is also settled to suit them all."""
    walks = Walks(reduced.circuit, reduced.top)
    first, gates = walks.fewest_new(), _binding(reduced)
    yield first
    yield _settled(reduced, gates, first)
    yield (swept := _swept(reduced, gates, first))
    yield _settled(reduced, gates, swept)
    yield walks.events_first()
    yield from walks.others()


def _binding(reduced: Reduced) -> list[int]:
    """The gates less the ORs at the top, whose inputs can lie far apart at little cost."""
    circuit = reduced.circuit
    bound: set[int] = set()
    for gate in reversed(reduced.top.gates):
        if gate in bound or not (circuit.is_and(gate) and reduced.failure(gate) & 1):
            bound.update([gate, *(x >> 1 for x in circuit.inputs[gate])])
    return [gate for gate in reduced.top.gates if gate in bound]


def _swept(reduced: Reduced, gates: list[int], order: list[int]) -> list[int]:
    """Goes breadth-first through each cluster of narrow gates, from one of its ends."""
    near = defaultdict(list)
    for gate in gates:
        if len(inputs := reduced.circuit.inputs[gate]) <= _NARROW:
            for x in inputs:
                near[gate].append(x >> 1)
                near[x >> 1].append(gate)

    def sweep(start: int) -> list[int]:
        queue, seen = [start], {start}
        for node in queue:
            fresh = [other for other in dict.fromkeys(near[node]) if other not in seen]
            seen.update(fresh)
            queue += fresh
        return queue

    placed: dict[int, None] = {}
    for leaf in order:
        if leaf not in placed:
            placed |= dict.fromkeys(sweep(sweep(leaf)[-1]))
    return [node for node in placed if node in reduced.phases]


def _settled(reduced: Reduced, gates: list[int], order: list[int]) -> list[int]:
    """Moves each node towards the centres of the gates that it touches, as FORCE does."""
    inputs = reduced.circuit.inputs
    nets = [[gate, *(x >> 1 for x in inputs[gate])] for gate in gates]
    place = {leaf: float(i) for i, leaf in enumerate(order)}
    for gate, *below in nets:
        place[gate] = sum(place[node] for node in below) / len(below)
    for _ in range(_SETTLING_ROUNDS):
        reduced.effort.limits.tick()
        pull, weight = {node: 1e-9 * at for node, at in place.items()}, dict.fromkeys(place, 1e-9)
        for net in nets:
            share = 1 / len(net) ** 2  # a wide gate says little about where its inputs belong
            centre = sum([place[node] for node in net]) / len(net)
            for node in net:
                pull[node] += share * centre
                weight[node] += share
        ranked = sorted((pull[node] / weight[node], node) for node in place)
        place = {node: float(i) for i, (_, node) in enumerate(ranked)}
    return sorted(order, key=place.__getitem__)


class Unfolding:
    """A circuit over the variables of the leaves, and a race of orders to build its BDDs."""

    def __init__(self, limits: Limits) -> None:
        self.circuit = Circuit()
        self.order: list[int] = []
        """The leaves in the order that won."""
        self.levels: list[int] = []
        """The variable at each level, in that order."""
        self._limits = limits
        self._variables: dict[int, list[int]] = defaultdict(list)
        self._names = map(str, count())
        self._field: list[tuple[Construction, list[int]]] = []
        self._pace = _FIRST_STEPS

    def variable(self, leaf: int) -> int:
        """The literal of a new variable, which comes after the leaf's others."""
        literal = self.circuit.variable(Variable(next(self._names)))
        self._variables[leaf].append(literal >> 1)
        return literal

    def enter(self, roots: Sequence[int], candidates: Sequence[list[int]]) -> None:
        """States what to build, and the orders of leaves to try."""
        gates = [node for node in self.circuit.cone(roots) if self.circuit.inputs[node]]
        module = Module(tuple(roots), gates, list(self.circuit.variables))
        for order in dict.fromkeys(map(tuple, candidates)):
            levels = [node for leaf in order for node in self._variables[leaf]]
            self._field.append((Construction(self.circuit, module, levels, self._limits), [*order]))

    def build(self, steps: int) -> list[Diagram]:
        """The BDD of each root. Raises `BudgetError` after about so many steps, and can resume."""
        while self._pace <= steps:
            for rank, (entry, order) in enumerate(self._field):
                share = max(_FIRST_STEPS, self._pace // _SHARES[min(rank, len(_SHARES) - 1)])
                turn = partial(entry.advance, share - entry.steps)
                if share > entry.steps and with_depth(len(entry.order), self._limits, turn):
                    self.order, self.levels, self._field = order, entry.order, []
                    return entry.diagrams()
            self._rank()
            self._pace *= 2
        raise BudgetError

    def _rank(self) -> None:
        """By how far each had come at the effort that all have had; then by how far it is now."""
        common = min(entry.steps for entry, _ in self._field)
        self._field.sort(key=lambda each: (-bisect(each[0].arrivals, common), -each[0].done))
