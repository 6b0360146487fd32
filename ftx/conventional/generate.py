"""Minimal cut sets the conventional way: bottom-up over modules, truncated at every gate."""

from collections.abc import Mapping
from math import prod

from ftx.conventional.expand import Row, expand
from ftx.conventional.families import Family
from ftx.conventional.limits import ORDER, Budget, EffortSpentError, WeightLimit
from ftx.conventional.plan import GenerationPlan
from ftx.conventional.solve import ModuleGenerator
from ftx.core.limits import Limits
from ftx.logic.circuit import Circuit
from ftx.logic.modules import split

DEFAULT_EFFORT = 650_000
"""About half a second of work."""

_BATCH = 20_000


def generate(
    circuit: Circuit,
    root: int,
    probabilities: Mapping[int, float],
    cutoff: float,
    max_order: int | None,
    effort: int,
    limits: Limits,
) -> list[tuple[int, ...]] | None:
    """The minimal cut sets of a literal that reach the cut-off and are within the order limit.

    Each is a sorted tuple of variable nodes. Those of a non-coherent root are its minimal p-cuts.
    Returns None if that takes more than `effort`, a count of work that does not depend on the
    machine. With a cut-off of 0 no probability is read.
    """
    budget = Budget(effort, limits)
    try:
        rows = _rows(circuit, root, probabilities, WeightLimit(cutoff, max_order), budget)
    except EffortSpentError:
        return None
    found: list[tuple[int, ...]] = []
    probability = probabilities.__getitem__
    for start in range(0, len(rows), _BATCH):
        limits.tick()
        batch = [tuple(sorted(events)) for _, events in rows[start : start + _BATCH]]
        found += [s for s in batch if cutoff <= 0 or prod(map(probability, s)) >= cutoff]
    return found


def _rows(
    circuit: Circuit,
    root: int,
    probabilities: Mapping[int, float],
    truncation: WeightLimit,
    budget: Budget,
) -> list[Row]:
    cone = circuit.cone([root])
    budget.spend(sum([4 + 2 * len(circuit.inputs[node]) for node in cone]))
    at_rest = _at_rest(circuit, cone)
    top = root >> 1
    if at_rest[top] ^ (root & 1):
        return [(0, ())]
    if not cone:
        return []
    weights = {
        node: truncation.weight(probabilities[node] if truncation.cutoff > 0 else 1)
        for node in cone
        if not circuit.inputs[node]
    }
    if top in weights:
        return [(weights[top], (top,))] if truncation.max_order > 0 else []

    budget.spend(10 * (len(cone) - len(weights)))
    modules, _ = split(circuit, [root])
    budget.spend(50 * len(modules))
    plans: dict[int, GenerationPlan] = {}
    floors = dict(weights)
    for head, module in modules.items():
        plans[head] = GenerationPlan(circuit, module, at_rest, budget)
        floors[head] = plans[head].bound_below(floors)
    ceilings = {top: truncation.limit}
    for head in reversed(plans):
        budget.spend(2 * len(plans[head].steps))
        ceilings |= plans[head].bound_above(ceilings.get(head, -1))

    families: dict[int, Family] = {}
    for head, plan in plans.items():
        if plan.ceilings[-1] < 0:
            continue
        family = ModuleGenerator(
            circuit, plan, at_rest, weights, truncation.max_order, budget
        ).solve()
        if family:
            families[head] = family
            least_order = min([weight & ORDER for weight in family.values()])
            weights[head] = (min(family.values()) & ~ORDER) + least_order
    return expand(top, families, weights, truncation, budget) if top in families else []


def _at_rest(circuit: Circuit, cone: list[int]) -> dict[int, int]:
    """Each node's value when no event has occurred, in linear time even for wide votes."""
    values = {0: 0}
    for node in cone:
        count = sum([values[x >> 1] ^ (x & 1) for x in circuit.inputs[node]])
        values[node] = int(0 < circuit.votes[node] <= count)
    return values
