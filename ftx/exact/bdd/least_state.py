"""The state with the fewest true variables that makes a literal true, from its linked BDD."""

import math

from ftx.core.limits import Limits
from ftx.exact.bdd.modular import solve_within
from ftx.logic.circuit import Circuit, Lit, Node

_TICK_EVERY = 1 << 16


def least_state(circuit: Circuit, root: Lit, limits: Limits, steps: int) -> frozenset[Node] | None:
    """Its true variables, or None if there is none. Raises `BudgetError` as `solve_within` does."""
    function = solve_within(circuit, [root], limits, steps)[root].function()
    nodes, fewest = function.nodes, [math.inf, 0]  # by edge

    def prices(variable: int) -> tuple[float, float]:
        return (fewest[~variable ^ 1], fewest[~variable]) if variable < 0 else (0, 1)

    triples = iter(nodes[3:])
    for variable, low, high in zip(triples, triples, triples, strict=True):
        off, on = prices(variable)
        fewest += [min(off + fewest[low ^ s], on + fewest[high ^ s]) for s in (0, 1)]
        if not len(fewest) % _TICK_EVERY:
            limits.tick()
    if fewest[function.root] == math.inf:
        return None
    true, wanted = set(), [function.root]
    while wanted:
        if (edge := wanted.pop()) > 1:
            variable, low, high = nodes[3 * (edge >> 1) : 3 * (edge >> 1) + 3]
            is_off = prices(variable)[0] + fewest[low ^ (edge & 1)] == fewest[edge]
            wanted.append((low if is_off else high) ^ (edge & 1))
            if variable < 0:
                wanted.append(~variable ^ is_off)
            elif not is_off:
                true.add(variable)
    return frozenset(true)
