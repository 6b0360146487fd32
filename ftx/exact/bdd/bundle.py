"""The sum of many functions as one BDD, so that one pass over their shared nodes serves them all.

Tosses of a fair coin choose among the functions. The coin is the constant's node, whose two
literals have probability one half in every array of probabilities.
"""

from collections.abc import Sequence

from ftx.exact.bdd.diagram import Diagram, empty_nodes
from ftx.exact.bdd.kernel.functions import BddTable
from ftx.exact.bdd.kernel.passes import link
from ftx.exact.bdd.solution import ModuleDiagrams, Solution, SolvedModule
from ftx.exact.effort import Effort

COIN = 0


def bundle(solutions: Sequence[Solution], effort: Effort) -> tuple[Solution, int]:
    """One solution, and the factor that makes its probability the sum of theirs.

    They must have the same modules and order. Whatever is linear in the functions holds for the
    bundle: values, conditional values and slopes. Cut sets do not.
    """
    modules, (order, _) = solutions[0]
    tosses, table = (len(solutions) - 1).bit_length(), BddTable(effort.limits)
    below, edges = list(range(tosses, tosses + len(order))), []
    for solution in solutions:
        nodes = empty_nodes()
        root = link(nodes, solution.top.local.function, below)
        edges += table.load([Diagram(nodes, root)])
    edges += [0] * ((1 << tosses) - len(edges))
    for level in reversed(range(tosses)):
        coin = table.variable(level)
        edges = [
            table.disjoin(table.conjoin(coin ^ 1, tails), table.conjoin(coin, heads))
            for tails, heads in zip(edges[::2], edges[1::2], strict=True)
        ]
    local = ModuleDiagrams(table.export(edges)[0], tosses + len(order), False, effort)
    return Solution(modules, SolvedModule([COIN] * tosses + order, local)), 1 << tosses
