"""Where negation occurs under a literal."""

from collections import defaultdict
from collections.abc import Sequence

from ftx.logic.circuit import Circuit

POSITIVE, NEGATIVE, BOTH = 1, 2, 3
_NEGATED = (0, NEGATIVE, POSITIVE, BOTH)


def negated(polarity: int) -> int:
    """The polarities as seen through a negation."""
    return _NEGATED[polarity]


def polarities(circuit: Circuit, root: int, gates: Sequence[int]) -> dict[int, int]:
    """For each node that the root reaches through the gates, the polarities that it occurs in."""
    found = defaultdict(int, {root >> 1: NEGATIVE if root & 1 else POSITIVE})
    for gate in reversed(gates):
        if polarity := found.get(gate):
            for x in circuit.inputs[gate]:
                found[x >> 1] |= _NEGATED[polarity] if x & 1 else polarity
    return found


def is_coherent(circuit: Circuit, root: int) -> bool:
    """Whether no variable occurs negated under the root."""
    nodes = circuit.cone([root])
    found = polarities(circuit, root, nodes)
    return all(found[node] == POSITIVE for node in nodes if node in circuit.variables)


def true_with_no_failures(circuit: Circuit, roots: Sequence[int]) -> set[int]:
    """The nodes under the roots that are true when no event has occurred."""
    true: set[int] = set()
    for node in circuit.cone(roots):
        inputs = circuit.inputs[node]
        if inputs and sum([(x >> 1 in true) ^ (x & 1) for x in inputs]) >= circuit.votes[node]:
            true.add(node)
    return true
