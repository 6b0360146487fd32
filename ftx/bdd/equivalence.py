"""Decides whether two literals of a circuit are the same function."""

from collections.abc import Sequence
from typing import NamedTuple

from ftx.logic.circuit import Circuit
from ftx.logic.watch import Watch


class Decision(NamedTuple):
    """`equal` is None when undecided. `witness` holds the true variables of a separating state."""

    equal: bool | None
    witness: frozenset[int] | None = None


def decide(circuit: Circuit, pairs: Sequence[tuple[int, int]], watch: Watch) -> list[Decision]:
    """One decision for each pair of literals."""
    return [Decision(True if a == b else None) for a, b in pairs]
