"""The order in which the tables are joined, which decides whether the work is possible."""

from __future__ import annotations

import math
from array import array
from typing import NamedTuple

from ftx.core.limits import Limits
from ftx.exact.bdd.kernel.annealing import OUTPUT, Annealer
from ftx.exact.elimination.network import Network

_COLDNESS = (2.0, 15.0)
_STAGES = 50

Joins = dict[int, tuple[int, int]]
"""The two tables that make each further table. The network's pieces are the first tables."""


class EliminationPlan(NamedTuple):
    """A tree of joins."""

    joins: Joins
    root: int


class Planner:
    """Finds a first plan by the least-fill rule, and improves it for as long as it is asked to.

    `cost` is in multiplications, and infinite for a network that is far too wide.
    """

    def __init__(self, network: Network, limits: Limits) -> None:
        self.network = network
        pieces = array("i")
        for _, value, tally, output, _ in network.pieces:
            pieces.extend((value, -1 if tally is None else tally, OUTPUT if output else 1))
        self._annealer = Annealer(pieces, network.ends, network.caps, limits)
        self.cost: float = self._annealer.cost() if self._annealer.start() else math.inf
        self._runs = 0

    def improve(self, rotations: int) -> None:
        """Anneals from the best plan so far, trying about so many changes."""
        if self.cost == math.inf:
            return
        annealer, nodes = self._annealer, 2 * self._annealer.movable + 1
        rotations = min(rotations, 100 * nodes**2)  # a small tree has few shapes
        sweeps = max(1, 2 * rotations // (_STAGES * nodes))
        warm, cold = _COLDNESS
        best = annealer.tree[:]
        self._runs += 1
        try:
            for stage in range(_STAGES):
                annealer.sweep(warm + (cold - warm) * stage / _STAGES, sweeps)
                if (cost := annealer.cost()) < self.cost:
                    self.cost, best = cost, annealer.tree[:]
        finally:
            annealer.restore(best, self._runs + 1)

    def plan(self) -> EliminationPlan:
        """The best plan so far."""
        tree = self._annealer.tree
        tables = range(len(self.network.pieces), len(tree) // 2)
        return EliminationPlan({t: (tree[2 * t], tree[2 * t + 1]) for t in tables}, tables[-1])

    def order(self, larger_first: bool) -> list[int] | None:
        """A variable order for a BDD that follows the plan, so that few indices span any level."""
        if self.cost == math.inf:
            return None
        pieces = self.network.pieces
        met = [pieces[t].node for t in self._annealer.nodes(larger_first) if t < len(pieces)]
        return list(filter(set(self.network.leaves).__contains__, dict.fromkeys(met)))
