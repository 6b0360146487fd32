"""Making a state that separates two functions as small as possible."""

from contextlib import suppress
from typing import NamedTuple

from ftx.core.errors import LimitError
from ftx.core.limits import Limits
from ftx.equivalence.sat import SatSolver
from ftx.exact.bdd.diagram import BudgetError
from ftx.exact.bdd.least_state import least_state
from ftx.logic.circuit import Circuit, is_negated, node_of

_ROUNDS = ((30_000, 300_000), (800_000, 3_000_000))
"""The steps of the search and of each module's BDD, in a quick round and a thorough one."""
_DROPPED_AT_ONCE = 2048


class Witness(NamedTuple):
    """The true variables of a state. None can be left out; if `smallest`, no state has fewer."""

    true: frozenset[int]
    smallest: bool


def is_true(circuit: Circuit, literal: int, true: frozenset[int]) -> bool:
    """The value of a literal when just these variables are true."""
    values = dict.fromkeys(true, 1)
    circuit.simulate(circuit.cone([literal]), values, 1)
    return values[node_of(literal)] != is_negated(literal)


def minimise(
    circuit: Circuit, root: int, true: frozenset[int], limits: Limits, quick: bool = False
) -> Witness:
    """The smallest state that can be found in which the root is true, given one such state."""
    nodes = circuit.cone([root])
    true = _irreducible(circuit, nodes, root, true)
    with suppress(LimitError):
        for search_steps, bdd_steps in _ROUNDS[:1] if quick else _ROUNDS:
            with suppress(BudgetError):
                search = SatSolver(circuit, root, limits, search_steps)
                while true and (smaller := search.find(len(true) - 1)) is not None:
                    true = _irreducible(circuit, nodes, root, smaller)
                return Witness(true, True)
            with suppress(BudgetError):
                least = least_state(circuit, root, limits, bdd_steps)
                assert least is not None
                return Witness(least, True)
    return Witness(true, False)


def _irreducible(
    circuit: Circuit, nodes: list[int], root: int, true: frozenset[int]
) -> frozenset[int]:
    """Drops variables while the root stays true."""
    kept = sorted(true.intersection(nodes))
    while True:
        before = len(kept)
        for start in reversed(range(0, before, _DROPPED_AT_ONCE)):
            trial = kept[start : start + _DROPPED_AT_ONCE]
            alone = _still_true(circuit, nodes, root, kept, trial, together=False)
            if spare := [node for i, node in enumerate(trial) if alone >> i & 1]:
                count = _still_true(circuit, nodes, root, kept, spare, together=True).bit_length()
                gone = set(spare[:count])
                kept = [node for node in kept if node not in gone]
        if len(kept) == before:
            return frozenset(kept)


def _still_true(
    circuit: Circuit, nodes: list[int], root: int, true: list[int], trial: list[int], together: bool
) -> int:
    """Bit i is the root's value without `trial[i]`, or `together` without all up to that one."""
    ones = (1 << len(trial)) - 1
    values = dict.fromkeys(true, ones)
    values.update({x: (1 << i) - 1 if together else ones ^ 1 << i for i, x in enumerate(trial)})
    circuit.simulate(nodes, values, ones)
    return values[node_of(root)] ^ (ones if is_negated(root) else 0)
