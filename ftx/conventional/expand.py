"""From cut sets over modules to cut sets over basic events.

Modules share no events, so the expanded sets are minimal as they stand (Remenyte and Andrews 2006,
sections 4 and 5).
"""

from bisect import bisect_right
from collections.abc import Mapping
from math import prod
from operator import itemgetter

from ftx.conventional.families import Family, Term
from ftx.conventional.limits import ORDER, Budget, WeightLimit

Row = tuple[int, tuple[int, ...]]
"""A weight, and basic events in no special order."""

_WEIGHT = itemgetter(0)
_ROW_COST = 0.7  # to build a row and, later, to sort it


def expand(
    top: int,
    families: Mapping[int, Family],
    weights: Mapping[int, int],
    truncation: WeightLimit,
    budget: Budget,
) -> list[Row]:
    """The rows of the top module. `families` lists inner modules first.

    The weight of a module is a lower bound on that of its sets, in cost and in order.
    """
    # Outermost first: each module is expanded only as far as its most probable use allows.
    limits = {top: truncation.limit}
    needed: dict[int, list[tuple[Term, int]]] = {}
    for head in reversed(list(families)):
        if head not in limits:
            continue
        needed[head] = []
        alternatives = [head]
        for node in alternatives:  # grows: a module that is a cut set alone needs no list
            budget.spend(len(families[node]))
            for term, weight in families[node].items():
                if weight > limits[head]:
                    continue
                inner = [x for x in term if x in families]
                if inner and len(term) == 1:
                    alternatives += inner
                    continue
                needed[head].append((term, weight))
                for x in inner:
                    room = (limits[head] - weight + weights[x]) | ORDER
                    limits[x] = max(limits.get(x, 0), room)

    rows: dict[int, list[Row]] = {}
    for head in reversed(needed):
        found: list[Row] = []
        for term, weight in needed[head]:
            partial = [(weight, tuple([x for x in term if x not in rows]))]
            inner = sorted([x for x in term if x in rows], key=lambda x: len(rows[x]))
            if len(inner) > 2 and truncation.max_order == ORDER:
                # Rows within an equal share of the slack all combine: a floor on the work ahead.
                share = (limits[head] - weight) // len(inner)
                sure = prod([bisect_right(rows[x], weights[x] + share, key=_WEIGHT) for x in inner])
                budget.require(sure // 2)
            for x in inner:
                partial = _substitute(partial, rows[x], weights[x], limits[head], budget)
                if truncation.max_order < ORDER:
                    partial = [row for row in partial if row[0] & ORDER <= truncation.max_order]
            found += partial
        rows[head] = found if head == top else sorted(found, key=_WEIGHT)
    return rows[top]


def _substitute(
    partial: list[Row], inner: list[Row], allowed: int, limit: int, budget: Budget
) -> list[Row]:
    """Puts a module's rows into partial rows that had `allowed` weight set aside for it."""
    if not partial or not inner:
        return []
    counts = [bisect_right(inner, limit - weight + allowed, key=_WEIGHT) for weight, _ in partial]
    length = len(partial[-1][1]) + len(inner[max(counts) - 1][1])
    each = _ROW_COST + length / 50
    budget.require(sum(counts) * each)
    found: list[Row] = []
    for (weight, events), count in zip(partial, counts, strict=True):
        budget.spend(1 + count * each)
        weight -= allowed
        found += [(weight + added, events + more) for added, more in inner[:count]]
    return found
