"""Choosing a variable order by trying several under a growing budget."""

import weakref
from collections.abc import Collection, Iterator, Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING

from ftx.core.errors import LimitError
from ftx.core.limits import Limits
from ftx.exact.bdd.construction import Construction
from ftx.exact.ordering.depth_first import Walks
from ftx.exact.threads import in_order
from ftx.logic.circuit import Circuit
from ftx.logic.modules import Module

if TYPE_CHECKING:
    from ftx.exact.elimination.plan import Planner

_GROWTH = 1.4
_SHARES = (1, 3, 6, 12, 24, 48)
"""An entrant of each rank may have taken the leader's steps divided by this."""
_MORE_WALKS_FROM = 150_000
_THREADS_FROM = 400_000
_ANNEALED_FROM = 8_000_000
_SIFTING_FROM = 16_000_000
_WEIGHED_FROM = 20_000
_PLAN_BYTES_PER_EDGE = 1000


class Race:
    """Constructions of one module that take turns. More orders join as the pace rises.

    The pace is the number of steps that the leader may have taken. Nothing depends on timing or
    on the number of jobs, so every run picks the same winner. `only` limits it to given orders.
    """

    def __init__(
        self,
        circuit: Circuit,
        module: Module,
        complemented: Collection[int],
        limits: Limits,
        only: Sequence[list[int]] = (),
    ) -> None:
        self._circuit, self._module, self._limits = circuit, module, limits
        self._complemented = complemented
        self._edges = sum([len(circuit.inputs[gate]) for gate in module.gates])
        self._pace = self._first_pace = 20_000 + 10 * self._edges
        self._field: list[Construction] = []
        self._sifting: list[Construction] = []
        self._entries = (
            ((0, order) for order in only) if only else Race._orders(weakref.proxy(self))
        )
        self._out_of_memory: LimitError | None = None
        self._due = 0
        self.orders: list[list[int]] = []
        """Every order that has been entered."""

    @cached_property
    def planner(self) -> "Planner":
        """The module's plan of elimination, from which the best orders often come."""
        from ftx.exact.elimination.network import Network
        from ftx.exact.elimination.plan import Planner

        if self._edges > _WEIGHED_FROM:
            self._limits.reserve(self._edges * _PLAN_BYTES_PER_EDGE)
        return Planner(Network(self._circuit, self._module), self._limits)

    @property
    def leading_order(self) -> list[int]:
        """The order that has done best so far."""
        return self._field[0].order if self._field else self.orders[0]

    def every_order(self) -> Iterator[list[int]]:
        """The orders that have been entered, and those that would be."""
        yield from self.orders
        yield from (order for _, order in self._entries if order and order not in self.orders)

    def advance(self, steps: int, jobs: int = 1) -> Construction | None:
        """Goes on for about so many steps in all. Returns the winner, once there is one."""
        while steps > 0:
            for entry in self._newcomers():
                share = min(steps, max(self._first_pace, self._pace // 6))
                if self._run(entry, share):
                    return self._won(entry)
                steps -= share
            if not self._field and self._out_of_memory:
                raise self._out_of_memory
            self._rank()
            shares = [_SHARES[min(rank, len(_SHARES) - 1)] for rank in range(len(self._field))]
            turns = [
                (entry, min(steps, self._pace // share - entry.steps))
                for entry, share in (
                    *zip(self._field, shares, strict=True),
                    *((entry, _SHARES[1]) for entry in self._sifting),
                )
                if self._pace // share > entry.steps
            ]
            works = [partial(self._run, *turn) for turn in turns]
            threads = jobs if self._pace >= _THREADS_FROM else 1
            for (entry, share), finished in zip(
                turns, in_order(works, threads, len(self._module.leaves), self._limits), strict=True
            ):
                if finished:
                    return self._won(entry)
                steps -= share
            self._pace = int(self._pace * _GROWTH)
        return None

    def release(self) -> None:
        """Frees the memory of the constructions, which will start again."""
        self._field = [self._construction(entry.order) for entry in self._field[: len(_SHARES)]]
        self._sifting = [self._construction(self.leading_order, True) for _ in self._sifting]
        self._pace = max(self._first_pace, self._pace // 16)

    def _won(self, winner: Construction) -> Construction:
        self._field, self._sifting = [], []
        return winner

    def _run(self, entry: Construction, steps: int) -> bool:
        try:
            return entry.advance(steps)
        except LimitError as stop:
            if not stop.is_memory:
                raise
            self._out_of_memory = stop.bare()
            entry.abandon()
            return False

    def _newcomers(self) -> Iterator[Construction]:
        # A round late, so that the leader has had the pace at which they are due.
        while self._due * _GROWTH <= self._pace and (found := next(self._entries, None)):
            self._due, order = found
            if order is not None and order not in self.orders:
                self.orders.append(order)
                self._field.append(self._construction(order))
                yield self._field[-1]
        self._field = [entry for entry in self._field if not entry.abandoned]
        self._sifting = [entry for entry in self._sifting if not entry.abandoned]

    def _orders(self) -> Iterator[tuple[int, list[int] | None]]:
        """Each order, with the pace at which whatever follows it is due. Orders cost time too."""
        walks = Walks(self._circuit, self._module)
        yield 0, walks.events_first()
        try:  # the other orders keep a bit for each leaf under each node
            self._limits.reserve(len(walks.leaves) ** 2 // 15)
        except LimitError:
            return
        yield 60 * self._edges, walks.fewest_new()
        yield max(_MORE_WALKS_FROM, self._due), self.planner.order(larger_first=True)
        for order in walks.others():
            yield 0, order
        yield _ANNEALED_FROM, None
        self.planner.improve(_ANNEALED_FROM // 8)
        yield 0, self.planner.order(larger_first=True)
        yield _SIFTING_FROM, self.planner.order(larger_first=False)
        self._sifting.append(self._construction(self.leading_order, sifting=True))

    def _construction(self, order: list[int], sifting: bool = False) -> Construction:
        arguments = (self._circuit, self._module, order, self._limits, self._complemented)
        if not sifting:
            return Construction(*arguments)
        from ftx.exact.ordering.sifting import SiftingConstruction

        return SiftingConstruction(*arguments)

    def _rank(self) -> None:
        """Sorts the field by the steps that each took, against the front-runner's that far."""
        if not self._field:
            return
        front = max(self._field, key=lambda entry: (entry.done, -entry.arrivals[-1])).arrivals

        def lag(entry: Construction) -> float:
            taken = [(entry.arrivals[-1], front[entry.done])]
            taken += [(entry.steps, steps) for steps in front[entry.done + 1 : entry.done + 2]]
            return max((a + self._first_pace) / (b + self._first_pace) for a, b in taken)

        self._field.sort(key=lag)
