"""The form in which decision diagrams pass between engines and the kernel's passes."""

from __future__ import annotations

from array import array
from typing import NamedTuple


class Diagram(NamedTuple):
    """A BDD or a ZBDD as (variable, low edge, high edge) triples, children before parents.

    An edge is `2 * node + complemented`, and node 0 is the terminal. In a BDD, edge 0 is false and
    edge 1 is true. In a ZBDD, edge 0 is no set, edge 1 is the empty set, and no other edge is odd.

    Within one module, a variable is a level of that module's order. In a *linked* diagram it is a
    variable node of the circuit or, if negative, `~edge` of an inner module in the same array, so
    that one pass over the array goes through all modules.
    """

    nodes: array[int]
    root: int

    @property
    def size(self) -> int:
        """The number of nodes in the array, without the terminal."""
        return len(self.nodes) // 3 - 1


def empty_nodes() -> array[int]:
    """An array that holds just the terminal."""
    return array("i", (0, 0, 0))


class BudgetError(Exception):
    """The work allowed to an operation is spent. It may be tried again with more."""
