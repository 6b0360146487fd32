"""How large the logic under some literals is."""

from collections.abc import Sequence
from typing import NamedTuple

from ftx.logic.circuit import Circuit
from ftx.logic.modules import split


class Sizes(NamedTuple):
    """`largest_module` counts the events and inner modules that feed it: its BDD's variables."""

    gates: int
    events: int
    inputs: int
    depth: int
    modules: int
    largest_module: int


def sizes(circuit: Circuit, roots: Sequence[int]) -> Sizes:
    """The sizes of the circuit under the roots, in which constants are folded already."""
    depths = {0: 0}
    gates = inputs = 0
    for node in circuit.cone(roots):
        below = circuit.inputs[node]
        depths[node] = 1 + max([depths[x >> 1] for x in below], default=-1)
        gates += bool(below)
        inputs += len(below)
    modules, above = split(circuit, roots)
    largest = max(len(module.leaves) for module in (*modules.values(), above))
    return Sizes(
        gates, len(depths) - 1 - gates, inputs, max(depths.values()), len(modules), largest
    )
