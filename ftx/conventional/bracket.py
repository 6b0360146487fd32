"""Guaranteed bounds on a true value, from the sets that a cut-off keeps and the mass that it drops.

A failure that the kept sets miss holds a set that some gate dropped. So the value is at most that
of the kept sets, plus the mass dropped. Success branches are truncated too, so it is at least that
of the kept sets, less the mass dropped from those.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import reduce
from typing import NamedTuple

from ftx.conventional.events import SetLimit
from ftx.conventional.generate import Generation
from ftx.conventional.rules import Rules
from ftx.conventional.zbdd import EffortSpentError, Families
from ftx.logic.rules.literals import Recipe
from ftx.logic.rules.programs import Program

_ROUNDING = 1e-9
_CLOSE = 1e-4
_FINER = 8
_SLIGHT = 1e-3
_DEEPER = math.log(100)
_MOST_DEEPENINGS = 10


class ProbabilityBracket(NamedTuple):
    """`discarded` is the most that the sets beyond the limit can add to the probability."""

    low: float
    high: float
    discarded: float


class _Side(NamedTuple):
    """That a set of `family` has occurred, and none of the `others`."""

    family: int
    others: Sequence[int]


def deepened(
    table: Families, at: Callable[[SetLimit], ProbabilityBracket], limit: SetLimit, steps: int
) -> ProbabilityBracket:
    """The bracket `at` a limit, narrowed by those at wider limits for about so many steps."""
    low, high, discarded = first = at(limit)
    end, latest = table.steps + steps, first
    with suppress(EffortSpentError):
        for _ in range(_MOST_DEEPENINGS):
            if latest.discarded <= high * _SLIGHT or table.steps >= end:
                break
            table.allow(end - table.steps)
            limit = limit.less(-_DEEPER, -1)
            latest = at(limit)
            low, high = max(low, latest.low), min(high, latest.high)
    return ProbabilityBracket(low, high, min(discarded, high - first.low))


def of_logic(generation: Generation, root: int, limit: SetLimit, steps: int) -> ProbabilityBracket:
    """The bracket of a literal. Once its sets are made, narrowing it takes so many steps."""
    table, operands = generation.table, generation.operands(root)
    at_rest = generation.survey.true_at_rest
    denied = [x ^ 1 for x in operands if x in at_rest]
    family, lost = generation.conjunction([x for x in operands if x not in at_rest], denied, limit)
    if not family:
        return _padded(0.0, lost, lost)
    sure = [table.unconditional(generation.terms(x, limit)[0]) for x in denied]
    if table.level(family) < 0:  # every condition holds if all hold
        denied += [generation.conditions[x] for x in sorted(table.levels(family)) if x < 0]
    terms = [generation.terms(x, limit) for x in dict.fromkeys(denied)]
    families = [family, *(each for each, _ in terms)]
    family, *possible = [table.minimal(x, True) if table.level(x) < 0 else x for x in families]
    unseen = math.fsum(mass for _, mass in terms)
    low, high = _narrowed(table, _Side(family, sure), lost + unseen, steps)
    if possible != sure:
        low, _ = _narrowed(table, _Side(family, possible), lost + unseen, steps)
    return _padded(low - unseen, high + lost, lost)


def after_rules(
    generation: Generation,
    rules: Rules,
    paths: Sequence[Recipe],
    program: Program,
    limit: SetLimit,
    steps: int,
) -> ProbabilityBracket:
    """That of "some set which the rules leave has occurred, and no succeeded tree's has".

    Whatever rules do to a dropped set, it keeps the events that none removes, or starts afresh.
    """
    table, sides = generation.table, []
    for path in paths:
        family, lost = generation.cut_sets(path.failed, limit)
        succeeded = [generation.cut_sets(x, limit) for x in path.succeeded if family]
        for sets, _ in succeeded:
            family = table.without(family, sets)
        family = table.minimal(rules.processed(family, program), True)
        others = [rules.undeleted(sets, program) for sets, _ in succeeded if family]
        sides.append((_Side(family, others), lost, math.fsum(mass for _, mass in succeeded)))
    lost = math.fsum(lost for _, lost, _ in sides)
    fresh = {e for step in program.steps for _, edits in step.clauses for e in edits if e.fresh}
    chances = ([generation.events.measures(node)[1] for node in e.added] for e in fresh)
    lost += math.fsum(math.prod(sorted(each)) for each in chances)
    least, most = 0.0, lost
    for side, _, unseen in sides:
        low, high = _narrowed(table, side, lost + unseen, steps // len(sides))
        least, most = max(least, low - unseen), most + high
    return _padded(least, most, lost)


def _narrowed(table: Families, side: _Side, slack: float, steps: int) -> tuple[float, float]:
    """Bounds that get closer until the steps are spent, or the `slack` would hide the gain."""
    table.allow(10 * table.size)  # for one pass
    low, high = table.bounds(side.family, 0, 1.0)
    low, grain = 0.0 if any(side.others) else low, high
    table.allow(steps)
    with suppress(EffortSpentError):
        others = reduce(table.either, side.others, 0) if high > slack / _FINER else None
        while others is not None and high - low > max(high * _CLOSE, slack / _FINER):
            grain /= _FINER
            least, most = table.bounds(side.family, others, grain)
            low, high = max(low, least), min(high, most)
            if grain < high * _ROUNDING:
                break
    return low, high


def _padded(low: float, high: float, lost: float) -> ProbabilityBracket:
    low, high = max(0.0, low - high * _ROUNDING), min(1.0, high * (1 + _ROUNDING))
    return ProbabilityBracket(low, high, min(1.0, lost))
