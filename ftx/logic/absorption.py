"""Finds the inputs whose value is fixed by a gate above them."""

from collections import defaultdict
from collections.abc import Sequence

from ftx.logic.circuit import FALSE, TRUE, Circuit

_ABOVE_ALL = 1 << 62
_MOST_CLIMBS = 64
_MOST_PEEKED = 32


def absorbed_inputs(
    circuit: Circuit, roots: Sequence[int], gates: Sequence[int]
) -> dict[int, Sequence[int]]:
    """New inputs, with constants among them, for the gates where absorption applies.

    A gate that is reached only through some AND matters only when that AND's other inputs are
    true. No shared gate is ever copied; one that those inputs settle is dropped where it is used.
    """
    inputs = circuit.inputs
    dominated = _dominated(circuit, roots, gates)
    changes: dict[int, Sequence[int]] = {}
    known: set[int] = set()

    def value(x: int) -> int:
        if x in known:
            return TRUE
        if x ^ 1 in known:
            return FALSE
        below = inputs[x >> 1]
        if len(below) <= _MOST_PEEKED and circuit.is_and(x >> 1):
            for y in below:
                if y ^ 1 in known:
                    return FALSE ^ (x & 1)
        return x

    stack: list[int | list[int]] = list(dominated[_ABOVE_ALL])
    while stack:
        gate = stack.pop()
        if isinstance(gate, list):
            known.difference_update(gate)
            continue
        new = [value(x) for x in inputs[gate]] if known else list(inputs[gate])
        if circuit.is_and(gate):
            facts = [x for x in new if x > TRUE]
            known.update(facts)
            stack.append(facts)
            for i, x in enumerate(new):
                if x > TRUE and inputs[x >> 1]:
                    known.remove(x)  # an input may be settled by its siblings, not by itself
                    new[i] = value(x)
                    known.add(x)
        if min(new) <= TRUE:
            changes[gate] = new
        stack.extend(dominated.get(gate, ()))
    return changes


def _dominated(
    circuit: Circuit, roots: Sequence[int], gates: Sequence[int]
) -> dict[int, list[int]]:
    """A tree in which every path to a gate passes through all its ancestors."""
    above = {root >> 1: _ABOVE_ALL for root in roots}
    below = defaultdict(list)
    for gate in reversed(gates):
        below[above[gate]].append(gate)
        for x in circuit.inputs[gate]:
            if circuit.inputs[x >> 1]:
                a, b = above.get(x >> 1, gate), gate
                for _ in range(_MOST_CLIMBS):  # giving up early is safe, and keeps this linear
                    if a in (b, _ABOVE_ALL):
                        break
                    a, b = (above[a], b) if a < b else (a, above[b])
                above[x >> 1] = a if a == b else _ABOVE_ALL
    return below
