"""Exact values, as far as a small budget goes."""

import math
from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

from ftx.analysis.diff.side import Side
from ftx.bdd.bounded import Bounded
from ftx.bdd.diagram import BudgetError
from ftx.logic.targets import Target
from ftx.logic.watch import Watch
from ftx.model.errors import LimitError, ModelError

_MOST_FAILURES = 2


class Exact(NamedTuple):
    """The values of a target. Both are None if they were not computed."""

    probability: float | None = None
    frequency: float | None = None


def exact_values(
    side: Side, wanted: Mapping[str, Target], watch: Watch, steps: int
) -> dict[str, Exact]:
    """The values of the targets that have all their data, and need few enough steps a module."""
    circuit = side.circuit
    chances, lacking = {}, set()
    roots = list(dict.fromkeys(case.root for target in wanted.values() for case in target.cases))
    for node in circuit.cone(roots):
        if variable := circuit.variables.get(node):
            with suppress(ModelError):
                if variable.expression is not None:
                    chances[node] = side.evaluator.chance(variable.expression)
            if node not in chances:
                lacking.add(node)
        elif any(x >> 1 in lacking for x in circuit.inputs[node]):
            lacking.add(node)
    roots = [root for root in roots if root >> 1 not in lacking]
    known: dict[int, float] = {}
    failures = 0
    with suppress(LimitError):
        for group in [roots, *([root] for root in roots if len(roots) > 1)]:
            if failures <= _MOST_FAILURES and len(known) < len(roots):
                try:
                    known |= Bounded(circuit, group, watch, steps).probabilities(chances)
                except BudgetError:
                    failures += 1
    return {
        name: _summed(target, known)
        for name, target in wanted.items()
        if all(case.root in known for case in target.cases)
    }


def _summed(target: Target, known: Mapping[int, float]) -> Exact:
    shares = [(case.weight * known[case.root], case.frequency) for case in target.cases]
    frequency = math.fsum(share * (1 if f is None else f) for share, f in shares)
    has_frequency = any(f is not None for _, f in shares)
    return Exact(math.fsum(share for share, _ in shares), frequency if has_frequency else None)
