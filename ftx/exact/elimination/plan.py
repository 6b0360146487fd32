"""The order in which the tables are joined, which decides whether the work is possible."""

from __future__ import annotations

import heapq
import math
from array import array
from typing import NamedTuple

from ftx.core.graph import postorder
from ftx.core.limits import Limits
from ftx.exact.bdd.kernel.annealing import MOST_INDICES, Annealer
from ftx.exact.elimination.network import Ends, Network

_COLDNESS = (2.0, 15.0)
_FILL_COUNTED = 28
"""An index with more neighbours is scored as if none of them were linked yet."""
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
        self.network, self._limits = network, limits
        self._tables = [piece.ends for piece in network.pieces]
        self._joins: Joins = {}
        self.cost = math.inf
        if not self._eliminate():
            return
        # Parts with two indices at most are as good as they can be, and are left alone.
        settled = set(range(len(network.pieces)))
        for table, parts in self._joins.items():
            if len(self._tables[table]) <= 2 and settled.issuperset(parts):
                settled.add(table)
        free = [table for table in self._joins if table not in settled]
        self._nodes = sorted(
            {len(self._tables) - 1, *free, *(p for t in free for p in self._joins[t])}
        )
        place = {table: node for node, table in enumerate(self._nodes)}
        self._children = array("i", [-1]) * (2 * len(self._nodes))
        for table in free:
            for side, part in enumerate(self._joins[table]):
                self._children[2 * place[table] + side] = place[part]
        self.cost = self._annealer(self._children).cost()

    def improve(self, rotations: int) -> None:
        """Anneals from the best plan so far, trying about so many changes."""
        if self.cost == math.inf:
            return
        rotations = min(rotations, 100 * len(self._nodes) ** 2)  # a small tree has few shapes
        children = self._children[:]
        annealer = self._annealer(children)
        sweeps = max(1, 2 * rotations // (_STAGES * len(self._nodes)))
        warm, cold = _COLDNESS
        for stage in range(_STAGES):
            annealer.sweep(warm + (cold - warm) * stage / _STAGES, sweeps)
            if (cost := annealer.cost()) < self.cost:
                self.cost, self._children = cost, children[:]

    def plan(self) -> EliminationPlan:
        """The best plan so far."""
        joins, nodes, children = dict(self._joins), self._nodes, self._children
        for node, table in enumerate(nodes):
            if children[2 * node] >= 0:
                joins[table] = nodes[children[2 * node]], nodes[children[2 * node + 1]]
        return EliminationPlan(joins, nodes[-1])

    def order(self, larger_first: bool) -> list[int] | None:
        """A variable order for a BDD that follows the plan, so that few indices span any level."""
        if self.cost == math.inf:
            return None
        joins, root = self.plan()
        sizes: dict[int, int] = {}
        for table in postorder([root], lambda table: joins.get(table, ())):
            sizes[table] = sum(map(sizes.__getitem__, joins[table])) if table in joins else 1

        def parts(table: int) -> list[int]:
            return sorted(joins.get(table, ()), key=sizes.__getitem__, reverse=larger_first)

        met = (self.network.pieces[t].node for t in postorder([root], parts) if t not in joins)
        return list(filter(set(self.network.leaves).__contains__, dict.fromkeys(met)))

    def _annealer(self, children: array[int]) -> Annealer:
        annealer = Annealer(children, self.network.ends, self.network.caps, self._limits)

        def parts(node: int) -> array[int]:
            return children[2 * node : 2 * node + 2 * (children[2 * node] >= 0)]

        for node in postorder([len(self._nodes) - 1], parts):
            if children[2 * node] < 0:
                annealer.give(node, list(self._tables[self._nodes[node]].items()))
            else:
                annealer.join(node)
        return annealer

    def _eliminate(self) -> bool:
        """Closes the indices one by one, each time the one that links the fewest others anew."""
        tables = self._tables
        holders: list[set[int]] = [set() for _ in self.network.ends]
        near: list[set[int]] = [set() for _ in self.network.ends]
        for table, ends in enumerate(tables):
            for index in ends:
                holders[index].add(table)
                near[index] |= ends.keys() - {index}

        def score(index: int) -> int:
            others = near[index]
            if len(others) <= 2 or len(others) > _FILL_COUNTED:
                return -1 if len(others) <= 2 else len(others) ** 2
            return sum([len(others - near[other]) - 1 for other in others])

        heap = sorted((score(index), index) for index in range(len(near)))
        closed = set()
        while heap:
            self._limits.tick()
            known, index = heapq.heappop(heap)
            if index in closed:
                continue
            if known != (now := score(index)):
                heapq.heappush(heap, (now, index))
                continue
            closed.add(index)
            first, *rest = sorted(holders[index], key=lambda t: (len(tables[t]), t)) or [0]
            for second in rest:
                first = self._join(first, second, holders)
                if len(tables[first]) > MOST_INDICES:
                    return False
            for other in near[index]:
                near[other] |= near[index]
                near[other] -= {other, index}
            for other in near[index]:
                heapq.heappush(heap, (score(other), other))
        # Several roots need not be connected.
        first, *rest = sorted(set(range(len(tables))).difference(*self._joins.values()))
        for second in rest:
            first = self._join(first, second, holders)
        return True

    def _join(self, a: int, b: int, holders: list[set[int]]) -> int:
        table = len(self._tables)
        ends: Ends = self.network.joined(self._tables[a], self._tables[b])
        for index in (*self._tables[a], *self._tables[b]):
            holders[index] -= {a, b}
        for index in ends:
            holders[index].add(table)
        self._tables.append(ends)
        self._joins[table] = (a, b)
        return table
