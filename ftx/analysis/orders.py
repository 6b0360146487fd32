"""The variable orders compared on each top of a model."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from ftx.analysis.study import Study
from ftx.core.errors import LimitError
from ftx.exact.bdd.construction import Construction
from ftx.exact.bdd.diagram import BudgetError
from ftx.exact.bdd.modular import ModularBdd
from ftx.exact.engine import Problem
from ftx.exact.threads import with_depth
from ftx.logic.reduction import simplify
from ftx.logic.targets import Target

BUDGET = 32_000_000
"""The steps that each order may take on each module."""
DEFAULT = "default"


class OrderTrial(NamedTuple):
    """One order on one top. `stopped` means that the time limit came first.

    `bdd_nodes` and `steps` are summed over the modules. The steps are those that build the BDD
    once the order is known; there are none if only reordering reached it within the budget.
    """

    order: str
    status: Literal["built", "did-not-fit", "stopped"]
    bdd_nodes: int | None = None
    steps: int | None = None


def compare(study: Study, target: Target) -> tuple[OrderTrial, ...]:
    """The default and every named order on one target. A limit is recorded in the study."""
    from ftx.exact.ordering.published import ORDERS

    names = (DEFAULT, *ORDERS)
    trials = []
    try:
        study.limits.stage(f"{target.name}: reducing")
        reduced = [simplify(study.circuit, [root], study.limits).roots[0] for root in target.roots]
        for name in names:
            study.limits.stage(f"{target.name}: order {name}")
            trials.append(_trial(study, reduced, name))
    except LimitError as stop:
        study.report(*stop.diagnostics)
    return (*trials, *(OrderTrial(name, "stopped") for name in names[len(trials) :]))


def _trial(study: Study, roots: Sequence[int], name: str) -> OrderTrial:
    order = None if name == DEFAULT else name
    problem = Problem(study.circuit, roots, study.probabilities, study.effort, order)
    nodes, steps = 0, []
    try:
        for root in roots:
            group = ModularBdd(problem, [root], reduce=False)
            nodes += group.solutions(BUDGET)[root].function().size
            steps += [_steps(group, head) for head in group.modules]
    except (BudgetError, LimitError) as stop:
        if isinstance(stop, LimitError) and not stop.is_memory:
            raise
        return OrderTrial(name, "did-not-fit")
    return OrderTrial(name, "built", nodes, None if None in steps else sum(filter(None, steps)))


def _steps(group: ModularBdd, head: int) -> int | None:
    """Builds a module afresh, so that raced, sifted and fixed orders are measured alike."""
    order = group.parts[head][0].order
    built = Construction(
        group.circuit, group.modules[head], order, group.limits, group.complemented
    )
    finished = with_depth(len(order), group.limits, lambda: built.advance(BUDGET))
    return built.steps if finished else None
