"""Counting, summing, truncating and listing the cut sets in a ZBDD."""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import count, takewhile
from typing import Any

from ftx.exact.bdd.diagram import Diagram, empty_nodes
from ftx.exact.bdd.kernel import passes
from ftx.exact.bdd.kernel.selection import TruncationTable
from ftx.exact.bdd.solution import Solution
from ftx.exact.effort import Effort
from ftx.exact.threads import with_depth

_LIKELY = 0.05
"""Sets this likely are taken one by one in the MCUB, since their series converges slowly."""
_CERTAIN = 40.0
"""With a rare-event sum above this, the MCUB rounds to 1."""
_ROUNDING = 1e-9

_Chain = tuple[int, Any] | None
"""A linked list, which alternatives in a search can share."""


class CutSetZbdd:
    """The sets of a linked ZBDD. `probabilities` has that of each variable's literals.

    `order` gives the events in an order that suits the diagram.
    """

    def __init__(
        self,
        diagram: Diagram,
        probabilities: Sequence[float],
        effort: Effort,
        before: CutSetZbdd | None = None,
        order: Callable[[], Sequence[int]] = tuple,
    ) -> None:
        self.diagram, self.order = diagram, order
        self._before = before
        self._probabilities = probabilities
        self._effort, self._limits = effort, effort.limits

    @property
    def before(self) -> CutSetZbdd:
        """The sets from which rules made these, or else these."""
        return self._before or self

    @cached_property
    def count(self) -> int:
        """The number of sets."""
        return passes.count_sets(self.diagram, 0, self._limits)

    @cached_property
    def by_order(self) -> dict[int, int]:
        """The number of sets of each order that occurs."""
        width = self.count.bit_length() // 8 + 1
        packed = passes.count_sets(self.diagram, 8 * width, self._limits)
        digits = packed.to_bytes(packed.bit_length() // 8 + 1, "little")
        counts = (
            int.from_bytes(digits[i : i + width], "little") for i in range(0, len(digits), width)
        )
        return {order: number for order, number in enumerate(counts) if number}

    @cached_property
    def rare_event(self) -> float:
        """The sum of the sets' probabilities."""
        return passes.power_sum(self.diagram, self._probabilities, 1, self._limits)

    @cached_property
    def mcub(self) -> float:
        """The min-cut upper bound, from −ln(1 − MCUB) = Σₖ (1/k) Σ P(set)ᵏ."""
        if self.rare_event > _CERTAIN:
            return 1.0
        values = (value for value, _ in self.likeliest())
        likely = list(takewhile(lambda value: value > _LIKELY, values))
        if likely and likely[0] >= 1:
            return 1.0
        total = -math.fsum(math.log1p(-value) for value in likely)
        for k in count(1):
            whole = passes.power_sum(self.diagram, self._probabilities, k, self._limits)
            term = (whole - math.fsum(value**k for value in likely)) / k
            total += term
            if term <= 1e-14 * total:
                break
        return -math.expm1(-total)

    @cached_property
    def largest(self) -> float:
        """The probability of the likeliest set, or 0."""
        extremes = passes.extremes(self.diagram, self._probabilities, self._limits)
        return max(0.0, float(extremes[3 * self.diagram.root]))

    def like(self, diagram: Diagram, before: CutSetZbdd | None = None) -> CutSetZbdd:
        """Other sets of the same events."""
        return CutSetZbdd(diagram, self._probabilities, self._effort, before, self.order)

    def select(self, cutoff: float, max_order: int | None = None) -> CutSetZbdd:
        """The sets of at least this probability and at most this order. May raise `BudgetError`."""
        if cutoff > self.largest * (1 + _ROUNDING):
            return self.like(Diagram(empty_nodes(), 0))
        selection = TruncationTable(self.diagram, self._probabilities, self._limits)
        selection.allow(self._effort.pass_steps)
        depth = 2 * min(self.diagram.size, len(self._probabilities) // 2)
        order = -1 if max_order is None else min(max_order, depth)
        chosen = with_depth(depth, self._limits, lambda: selection.select(cutoff, order))
        return self.like(chosen)

    def with_raised(self, retained: CutSetZbdd, cutoff: float, max_order: int | None) -> CutSetZbdd:
        """What `select` gave, and any sets that it cut off before a rule would have raised them."""
        return retained

    def union(self, solution: Callable[[], Solution]) -> tuple[float, float] | None:
        """Bounds on the probability that one of the sets has occurred, if that is within reach."""
        if (union := solution().union()) is None:
            return None
        p = passes.edge_probabilities(union, self._probabilities, self._limits)[union.root]
        return p, p

    def first_missing(self, sets: Iterable[Sequence[int]]) -> Sequence[int] | None:
        """The first of the sets that this family, a result of `select`, lacks."""
        missing: Sequence[int] | None = passes.first_missing(
            self.diagram, sets, len(self._probabilities), self._limits
        )
        return missing

    def likeliest(self) -> Iterator[tuple[float, list[int]]]:
        """Each set with its probability, most probable first, by best-first search."""
        nodes, root = self.diagram
        extremes = passes.extremes(self.diagram, self._probabilities, self._limits)
        tie = count(0, -1)
        heap: list[tuple[float, int, float, int, _Chain, _Chain]] = []

        def offer(scale: float, edge: int, rest: _Chain, members: _Chain) -> None:
            # `scale` is the product of the members and of the best that `rest` can add.
            if extremes[3 * edge] >= 0:
                bound = scale * extremes[3 * edge]
                heapq.heappush(heap, (-bound, next(tie), scale, edge, rest, members))

        offer(1.0, root, None, None)
        while heap:
            self._limits.tick()
            _, _, scale, edge, rest, members = heapq.heappop(heap)
            # One whole set per pop, so that ties cannot turn the search breadth-first.
            while edge > 1 or rest:
                if edge == 1 and rest:
                    edge, rest = rest
                    scale = scale / extremes[3 * edge] if scale else 0.0
                    continue
                variable, low, high = nodes[3 * (edge >> 1) : 3 * (edge >> 1) + 3]
                if extremes[3 * high] < 0 or (variable < 0 and extremes[3 * ~variable] < 0):
                    edge = low
                    continue
                taken: tuple[float, int, _Chain, _Chain]
                if variable < 0:
                    taken = (scale * extremes[3 * high], ~variable, (high, rest), members)
                else:
                    taken = (
                        scale * self._probabilities[2 * variable],
                        high,
                        rest,
                        (variable, members),
                    )
                other = (scale, low, rest, members)
                if extremes[3 * low] >= extremes[3 * edge]:
                    taken, other = other, taken
                offer(*other)
                scale, edge, rest, members = taken
            found = sorted(_items(members))
            yield math.prod(sorted([self._probabilities[2 * v] for v in found]), start=1.0), found


def _items(chain: _Chain) -> Iterator[int]:
    while chain:
        item, chain = chain
        yield item
