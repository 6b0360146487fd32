"""The probability of failing in each phase (Remenyte-Prescott 2007, sections 7.2 and 7.4).

The source's variables "fails in phase j" exclude one another and need an algebra of their own.
"Fails in phase j, given survival so far" are independent, and "has failed by j" is still their OR.
So the ordinary probability of a BDD applies, and nothing is subtracted.
"""

from array import array
from collections.abc import Sequence
from typing import NamedTuple

from ftx.analysis.mission.diagrams import Unfolding
from ftx.analysis.mission.lives import within
from ftx.analysis.mission.reduction import Reduced
from ftx.exact.bdd.kernel.passes import edge_probabilities
from ftx.exact.ordering.force import joint_orders
from ftx.logic.circuit import FALSE, TRUE, Node, negate, node_of
from ftx.model.stochastic.probability import Probability


class ExactMission(NamedTuple):
    """By phase, the probability of failing in it and at its start. `order` won the race."""

    failing: list[float]
    latent: list[float]
    reliability: float
    nodes: int
    order: Sequence[Node]


def solve(reduced: Reduced) -> ExactMission:
    """The exact values of a mission. Raises `LimitError`."""
    effort = reduced.effort
    unfolding = Unfolding(effort.limits)
    circuit = unfolding.circuit
    probabilities: dict[int, Probability] = {}
    failed: list[dict[int, int]] = [{} for _ in range(len(reduced.top.roots) + 1)]
    for leaf, phases in reduced.phases.items():
        so_far, first = FALSE, 0
        # Steps between which no tree looks at the leaf need only one variable.
        for step in sorted({*phases, *(j - 1 for j in phases)}):
            probability = within(reduced.lives[leaf][first : step + 1])
            if probability.p:
                literal = unfolding.variable(leaf) if probability.q else TRUE
                probabilities[node_of(literal)] = probability
                so_far = circuit.disjoin([so_far, literal])
            failed[step][leaf], first = so_far, step + 1
    roots, alive = [], TRUE
    for j in range(1, len(failed)):
        at_end, at_start = (reduced.tree(j, circuit, failed[k].__getitem__) for k in (j, j - 1))
        roots += [circuit.conjoin([alive, at_end]), circuit.conjoin([alive, at_start])]
        alive = circuit.conjoin([alive, negate(at_end)])
    candidates = joint_orders(reduced.circuit, reduced.top, reduced.complemented, effort.limits)
    unfolding.enter([*roots, alive], candidates)
    diagrams = effort.retry(lambda: unfolding.build(effort.steps))
    by_level = array(
        "d", [side for node in unfolding.levels for side in probabilities[node]] or [0, 1]
    )
    by_edge = edge_probabilities(diagrams[0], by_level, effort.limits)  # they share one array
    *values, reliability = (min(by_edge[diagram.root], 1.0) for diagram in diagrams)
    return ExactMission(values[::2], values[1::2], reliability, diagrams[0].size, unfolding.order)
