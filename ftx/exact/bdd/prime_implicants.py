"""Prime implicants through modules, as a linked ZBDD whose variables are the circuit's literals.

A module that is not constant stands for its own prime implicants, and its negation for those of
the negation (Dutuit and Rauzy 1997).
"""

from collections.abc import Iterable, Sequence

from ftx.exact.bdd.diagram import Diagram, empty_nodes
from ftx.exact.bdd.kernel.passes import link
from ftx.exact.bdd.kernel.primes import Expansion
from ftx.exact.bdd.solution import Solution, SolvedModule
from ftx.exact.effort import Effort
from ftx.exact.threads import with_depth
from ftx.logic.modules import ABOVE

_MOST_NESTED = 3
"""Truncation goes through a module once for each sign, so that deeper nests are multiplied out."""


def prime_implicants(solution: Solution, effort: Effort) -> Diagram:
    """The linked ZBDD. Raises `BudgetError` if it needs more effort."""
    parts = _without_constants({**solution.modules.parts, ABOVE: solution.top})
    needed = {2 * ABOVE: 0}  # each literal, with the number of non-monotone parts above it
    found: dict[int, Diagram] = {}
    for head, (order, local) in reversed(parts.items()):
        for literal in (2 * head, 2 * head + 1):
            if literal in needed:
                effort.limits.tick()
                found[literal] = local.primes(literal & 1)
                nested = needed[literal] + (not local.monotone)
                for x in set(found[literal].nodes[3::3]):
                    inner = 2 * order[x >> 1] + (x & 1)
                    needed[inner] = max(needed.get(inner, 0), nested)
    deep = max(needed.values()) > _MOST_NESTED
    events = solution.events() if deep else []
    literals = [2 * node + sign for node in events for sign in (0, 1)]
    rank = {literal: i for i, literal in enumerate(literals)}
    nodes = empty_nodes()
    roots: dict[int, int] = {}
    for literal, diagram in reversed(found.items()):
        effort.limits.reserve(12 * diagram.size)
        leaves = [2 * leaf + sign for leaf in parts[literal >> 1].order for sign in (0, 1)]
        names = [~roots[x] if x in roots else rank.get(x, x) for x in leaves]
        roots[literal] = link(nodes, diagram, names)
    linked = Diagram(nodes, roots[2 * ABOVE])
    if not deep:
        return linked
    expansion = Expansion(effort.limits, effort.pass_steps)
    flat = with_depth(len(literals), effort.limits, lambda: expansion.expand(linked))
    nodes = empty_nodes()
    return Diagram(nodes, link(nodes, flat, literals))


def _without_constants(parts: dict[int, SolvedModule]) -> dict[int, SolvedModule]:
    """The parts, none of which depends on a module that is always true or always false."""
    constants: dict[int, int] = {}
    result = {}
    for head, (order, local) in parts.items():
        fixed = {level: constants[leaf] for level, leaf in enumerate(order) if leaf in constants}
        result[head] = part = SolvedModule(order, local.cofactor(fixed) if fixed else local)
        if part.local.function.root <= 1:
            constants[head] = part.local.function.root
    return result


def from_sets(sets: Iterable[Sequence[int]]) -> Diagram:
    """A ZBDD of listed sets, in which they share their beginnings."""
    edges = {tuple(sorted(each)): 1 for each in sets}
    beginnings = {each[:size] for each in edges for size in range(1, len(each) + 1)}
    nodes = empty_nodes()
    for each in sorted(beginnings, reverse=True):
        nodes.extend((each[-1], edges.get(each[:-1], 0), edges.pop(each)))
        edges[each[:-1]] = 2 * (len(nodes) // 3 - 1)
    return Diagram(nodes, edges.get((), 0))
