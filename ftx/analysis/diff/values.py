"""Exact values, as far as a small budget goes."""

from array import array
from collections.abc import Container, Iterable, Sequence
from contextlib import suppress
from itertools import accumulate, takewhile
from typing import NamedTuple

from ftx.analysis.diff.side import Side
from ftx.analysis.options import SolverOptions
from ftx.analysis.scope import scope_of
from ftx.analysis.study import Study
from ftx.analysis.values import summed
from ftx.core.codes import UNSUPPORTED_SUBSTITUTION
from ftx.core.diagnostics import Diagnostic
from ftx.core.errors import LimitError, ModelError
from ftx.core.limits import Limits
from ftx.exact.bdd.diagram import BudgetError
from ftx.exact.bdd.kernel.passes import edge_probabilities
from ftx.exact.bdd.modular import solve_within
from ftx.logic.circuit import FALSE, TRUE, Circuit
from ftx.logic.targets import Target

_MOST_FAILURES = 2
NOT_APPLIED = ("rule-not-applied", UNSUPPORTED_SUBSTITUTION)
_MOST_RULED = 2_000
_MOST_TOPS, _MOST_NODES = 200, 40_000
"""Of more tops with much in common, only as many are solved as have so many nodes together."""


class ExactValues(NamedTuple):
    """The values of a target. Both are None if they were not computed."""

    probability: float | None = None
    frequency: float | None = None


def affordable(side: Side, names: Iterable[str], first: Container[str]) -> list[str]:
    """The tops that are worth solving: all, or in a whole plant the smallest of the `first`."""
    names = list(names)
    if len(names) <= _MOST_TOPS:
        return names
    circuit = side.circuit
    sizes = {x: len(circuit.cone(case.root for case in side.target(x).cases)) for x in names}
    if sum(sizes.values()) <= 2 * len(circuit.inputs):
        return names
    names.sort(key=lambda name: (name not in first, sizes[name]))
    spent = accumulate(sizes[name] for name in names)
    return [name for name, nodes in zip(names, spent, strict=True) if nodes <= _MOST_NODES]


def exact_values(
    side: Side, names: Iterable[str], limits: Limits, steps: int
) -> dict[str, ExactValues]:
    """The values of the targets that have all their data, and need few enough steps a module."""
    side = side.as_set
    wanted = {name: side.target(name) for name in names if not side.lacks(name)}
    houses = {house.name: house.value for house in side.model.house_events}
    circuit = side.circuit
    probabilities, lacking = {}, set()
    roots = list(dict.fromkeys(root for target in wanted.values() for root in target.roots))
    for node in circuit.cone(roots):
        if variable := circuit.variables.get(node):
            with suppress(ModelError):
                if (expression := houses.get(variable.name, variable.expression)) is not None:
                    probabilities[node] = side.evaluator.probability(expression)
            if node not in probabilities:
                lacking.add(node)
        elif any(x >> 1 in lacking for x in circuit.inputs[node]):
            lacking.add(node)
    roots = [root for root in roots if root >> 1 not in lacking]
    # Plant models are full of events that are certain or impossible, and those need no variable.
    fixed = {node: TRUE if p else FALSE for node, (p, q) in probabilities.items() if not p or not q}
    folded = dict(zip(roots, circuit.substitute(roots, fixed), strict=True))
    distinct, found = sorted(set(folded.values())), dict[int, float]()
    by_literal = array(
        "d", [p for n in range(len(circuit.inputs)) for p in probabilities.get(n, (0, 1))]
    )
    for start in range(0, len(distinct), _MOST_TOPS):  # each root costs a pass over all events
        batch = distinct[start : start + _MOST_TOPS]
        found |= _probabilities(circuit, batch, by_literal, limits, steps)
    known = {root: found[x] for root, x in folded.items() if x in found}
    return {
        name: ExactValues(*summed(target.cases, target.given, known))
        for name, target in wanted.items()
        if all(root in known for root in target.roots)
    }


def after_rules(
    side: Side, names: Iterable[str], limits: Limits, said: list[Diagnostic]
) -> dict[str, ExactValues]:
    """The values after rules of those of the tops that need only the least effort.

    A rule that cannot be applied is named in `said`.
    """
    wanted = {name: side.target(name) for name in names}
    if side.flat or not wanted:  # the gates of sequences are not what the rules were written for
        return {}
    tops = [target.key for target in wanted.values()]
    found: dict[object, ExactValues] = {}
    with suppress(LimitError, ModelError):
        scope = scope_of(side.model, tops)
        said += (d for d in scope.notes if d.code in NOT_APPLIED)
        study = Study(scope.with_data().without_certain_events(), SolverOptions(limits, effort=-1))
        for target in study.targets:
            value = study.exact(target).after_rules
            if not value or not value.exact:
                break
            found[_key(target)] = ExactValues(value.probability, value.frequency)
    return {name: found[_key(top)] for name, top in wanted.items() if _key(top) in found}


def within_reach(side: Side, names: Iterable[str], changed: Container[str]) -> list[str]:
    """The first of the tops, as long as they are small enough together to go through rules.

    In a whole plant, only those that have `changed` are worth it.
    """
    names = [name for name in names if name in changed or len(side.tops) <= _MOST_TOPS]
    names.sort(key=lambda name: name not in changed)
    sizes = (len(side.circuit.cone(case.root for case in side.target(x).cases)) for x in names)
    return names[: sum(1 for _ in takewhile(_MOST_RULED.__ge__, accumulate(sizes)))]


def _key(target: Target) -> object:
    return target.key, target.kind, target.alignment


def _probabilities(
    circuit: Circuit,
    roots: list[int],
    probabilities: Sequence[float],
    limits: Limits,
    steps: int,
) -> dict[int, float]:
    """All roots in one diagram if that fits, and else the smaller ones until a few have failed."""
    found: dict[int, float] = {}
    failures = 0

    def solve(some: list[int], steps: int) -> None:
        for root, solution in solve_within(circuit, some, limits, steps).items():
            function = solution.function()
            found[root] = edge_probabilities(function, probabilities, limits)[function.root]

    with suppress(LimitError):
        if len(roots) > 1:
            with suppress(BudgetError):
                solve(roots, 2 * steps)
                return found
        for root in sorted(roots, key=lambda root: len(circuit.cone([root]))):
            try:
                solve([root], steps)
            except BudgetError:
                failures += 1
                if failures == _MOST_FAILURES:
                    break
    return found
