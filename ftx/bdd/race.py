"""Choosing a variable order by trying several under a growing budget."""

from collections.abc import Collection

from ftx.bdd.construction import Construction
from ftx.bdd.ordering import candidates
from ftx.logic.circuit import Circuit
from ftx.logic.modules import Module
from ftx.logic.watch import Watch

_FIRST_STEPS = 30_000


def race(
    circuit: Circuit,
    module: Module,
    flipped: Collection[int],
    watch: Watch,
    budget: int,
    only: list[int] | None = None,
) -> Construction | None:
    """The first construction to finish, or None if none does within `budget` steps in all.

    Work is counted in steps and not in seconds, so every run picks the same winner.
    """
    steps = _FIRST_STEPS + 10 * len(module.leaves) + 10 * len(module.gates)
    field: list[Construction] = []
    for order in [only] if only else candidates(circuit, module):
        if all(order != entry.order for entry in field):
            field.append(Construction(circuit, module, order, watch, flipped))
            if field[-1].advance(min(steps, budget)):
                return field[-1]
            budget -= steps
            if budget <= 0:
                return None
    while budget > 0:
        field.sort(key=lambda entry: -entry.done)
        for rank, entry in enumerate(field):
            share = min(budget, 4 * steps >> rank)
            if entry.advance(share):
                return entry
            budget -= share
        steps += steps // 2
    return None
