"""A sum of functions as nested ones: at least one of them holds, at least two, and so on.

Where they exclude each other that is just their OR. Unlike a bundle, layers have the cut sets of
the sum, but they can be far larger than its terms.
"""

from collections.abc import Mapping, Sequence

from ftx.exact.bdd.diagram import BudgetError, Diagram
from ftx.exact.bdd.importance import Allowance
from ftx.exact.bdd.kernel.functions import BddTable
from ftx.exact.bdd.kernel.passes import compact
from ftx.exact.bdd.solution import ModuleDiagrams, Modules, Solution, SolvedModule
from ftx.exact.effort import Effort
from ftx.exact.threads import with_depth

_STEPS_PER_NODE = 16
"""What a node costs where Python visits it."""


def layers(solutions: Sequence[Solution], effort: Effort, allowance: Allowance) -> list[Solution]:
    """Their probabilities add up to those of the solutions. Raises one of `STOPS`."""
    limits = effort.limits
    solutions = sorted(solutions, key=lambda each: -each.top.local.function.size)
    modules, (order, _) = solutions[0]
    shared = all(each.modules is modules for each in solutions)
    functions = []
    for each in solutions:
        functions.append(each.top.local.function if shared else each.function())
        allowance.steps -= functions[-1].size * (1 if shared else _STEPS_PER_NODE)
        if allowance.steps <= 0:
            raise BudgetError
    if not shared:
        modules = Modules({}, limits)
        order = list(dict.fromkeys(node for each in solutions for node in each.events()))
    table = BddTable(limits, allowance.steps)
    levels = {node: level for level, node in enumerate(order)}

    def build() -> list[int]:
        found: list[int] = []
        for function in functions:
            carry = table.load([function])[0] if shared else _expanded(table, function, levels)
            for place, layer in enumerate(found):
                found[place], carry = table.disjoin(layer, carry), table.conjoin(layer, carry)
            if carry or not found:
                found.append(carry)
        return found

    edges = with_depth(len(order), limits, build)
    allowance.steps -= table.steps
    tops = (compact(function, limits) for function in table.export(edges))
    return [
        Solution(modules, SolvedModule(order, ModuleDiagrams(top, len(order), False, effort)))
        for top in tops
    ]


def _expanded(table: BddTable, function: Diagram, levels: Mapping[int, int]) -> int:
    """A linked BDD as a function of its events, whatever their order."""
    image = [0, 1]
    for at in range(3, len(function.nodes), 3):
        variable, low, high = function.nodes[at : at + 3]
        test = image[~variable] if variable < 0 else table.variable(levels[variable])
        edge = table.disjoin(table.conjoin(test, image[high]), table.conjoin(test ^ 1, image[low]))
        image += edge, edge ^ 1
    return image[function.root]
