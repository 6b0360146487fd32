"""Compound events (`.BEC`) and CCF objects (`.BER`) as formulas over other events' values.

The common-cause models are those of NUREG/CR-5485. The files do not say how SAPHIRE applies them,
so a formula that is not `verified` counts only where the calculated column confirms it.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from itertools import combinations
from math import comb, prod
from typing import NamedTuple

from ftx.formats.mard.sections import Line, Project, field
from ftx.model.expression import Expression, Operation

_LARGEST_GROUP = 26  # members are lettered
_LARGEST_ALPHA_GROUP = 8
_MOST_STEPS = 300_000

Values = Sequence[Expression]
_Terms = dict[tuple[int, ...], int]
"""For the sizes of some causes, the number of such combinations."""


class CompoundFormula(NamedTuple):
    """`formula` takes the values of `members`, which are components, and of the other `inputs`."""

    members: Sequence[str]
    inputs: Sequence[str]
    formula: Callable[[Values, Values], Expression]
    verified: bool = False


def recipes(project: Project) -> dict[tuple[str, str], list[CompoundFormula]]:
    """The formulas that may apply, in the order to try them, by calculation type and event."""
    found: dict[tuple[str, str], list[CompoundFormula]] = {}
    for head, *rest in _records(project, "BEC"):
        words = [word for line in rest for word in line.fields if word]
        names = [project.name(word) for word in words if word[0] != '"']
        key = "C", project.name(head.fields[0])
        library, procedure = (field(head.fields, index).upper() for index in (3, 4))
        if library == "PLUGCCFBETA" and names[1:]:
            found[key] = _mean_or_first(CompoundFormula(names[:-1], names[-1:], _beta))
        elif library == "PLUGUTIL" and names and len(names) == len(words):
            if procedure == "MIN_CUT":
                found[key] = [CompoundFormula((), names, _any_of, verified=True)]
            elif procedure == "DIVIDE" and len(names) == 2:
                found[key] = [CompoundFormula((), names, _quotient, verified=True)]
    for head, *rest in _records(project, "BER"):
        found.update(_ccf_object(project, head.fields, rest))
    return found


def _records(project: Project, kind: str) -> Iterator[list[Line]]:
    return (section.rows for section in project.sections(kind) if section.rows)


def _ccf_object(
    project: Project, head: list[str], lines: list[Line]
) -> Iterator[tuple[tuple[str, str], list[CompoundFormula]]]:
    parts: dict[str, list[list[str]]] = {"^FAILEVS": [], "^FACTOREVS": []}
    rows: list[list[str]] = []
    for line in lines:
        if line.text.upper() in parts:
            rows = parts[line.text.upper()]
        else:
            rows.append(line.fields)
    members = [project.name(row[-1]) for row in parts["^FAILEVS"]]
    factors = [project.name(name) for row in parts["^FACTOREVS"] for name in row if name]
    name, size = project.name(head[0]), len(members)
    kind, model, staggered, separator, detail = (field(head, i).upper() for i in range(1, 6))
    if field(head, 6) not in map(str, range(2, size + 1)):
        return
    least = int(head[6])
    if model == "MGL" and len(factors) + 1 == size <= _LARGEST_GROUP:
        yield ("R", name), _mean_or_first(CompoundFormula(members, factors, partial(_greek, least)))
    if model != "ALPHA" or not len(factors) == size <= _LARGEST_ALPHA_GROUP:
        return

    def alpha(terms: _Terms, verified: bool = False) -> list[CompoundFormula]:
        formula = partial(_alpha, terms, staggered == "YES")
        return _mean_or_first(CompoundFormula(members, factors, formula, verified))

    if kind == "Q":  # the frequency of any common cause
        yield (kind, name), alpha({(k,): comb(size, k) for k in range(2, size + 1)})
    elif terms := _combinations(size, least):
        yield ("R", name), alpha(terms, (staggered, detail) == ("YES", "ROLLED"))
    letters = sorted(row[0] for row in parts["^FAILEVS"])
    for k in range(2, size + 1) if detail == "FULL" else ():  # each cause has a row of its own
        for chosen in combinations(letters, k):
            yield ("1", project.name(f"{name}{separator}{''.join(chosen)}")), alpha({(k,): 1})


def _mean_or_first(recipe: CompoundFormula) -> list[CompoundFormula]:
    return [recipe, recipe._replace(members=recipe.members[:1])]


def _joined(op: str, args: Values) -> Expression:
    return Operation(op, tuple(args)) if args[1:] else args[0]


def _any_of(_: Values, inputs: Values) -> Expression:
    return Operation("sub", (1.0, _joined("mul", [Operation("sub", (1.0, x)) for x in inputs])))


def _quotient(_: Values, inputs: Values) -> Expression:
    return Operation("div", tuple(inputs))


def _beta(members: Values, factors: Values) -> Expression:
    return Operation("mul", (factors[0], _joined("mean", members)))


def _greek(least: int, members: Values, factors: Values) -> Expression:
    size, terms = len(factors) + 1, []
    for k in range(least, size + 1):
        rest = [Operation("sub", (1.0, factors[k - 1]))] if k < size else []
        ways = comb(size, k) / comb(size - 1, k - 1)
        terms.append(Operation("mul", (ways, *factors[: k - 1], *rest)))
    return Operation("mul", (_joined("add", terms), _joined("mean", members)))


def _alpha(terms: _Terms, staggered: bool, members: Values, factors: Values) -> Expression:
    total, size = _joined("mean", members), len(factors)
    if not staggered:
        weighted = [Operation("mul", (float(k), x)) for k, x in enumerate(factors, 1)]
        total = Operation("div", (total, _joined("add", weighted)))
    by_order: dict[int, list[Expression]] = {}
    for sizes, count in sorted(terms.items()):
        weight = count * prod((1 if staggered else k) / comb(size - 1, k - 1) for k in sizes)
        term = Operation("mul", (weight, *(factors[k - 1] for k in sizes)))
        by_order.setdefault(len(sizes), []).append(term)
    powers = {n: Operation("pow", (total, float(n))) if n > 1 else total for n in by_order}
    return _joined(
        "add", [Operation("mul", (_joined("add", by_order[n]), powers[n])) for n in sorted(powers)]
    )


@cache
def _combinations(size: int, least: int) -> _Terms | None:
    """The minimal combinations of causes that fail `least` members, but for single failures alone.

    A cause is a set of members, as bits. None if there are too many.
    """
    terms: Counter[tuple[int, ...]] = Counter()
    stack: list[tuple[tuple[int, ...], int, int]] = [((), 0, 0)]
    steps = 0
    while stack:
        causes, failed, twice = stack.pop()
        for cause in range(causes[-1] + 1 if causes else 1, 1 << size):
            if (steps := steps + 1) > _MOST_STEPS:
                return None
            chosen, union, shared = (*causes, cause), failed | cause, twice | (failed & cause)
            own = min((each & ~shared).bit_count() for each in chosen)
            if own and union.bit_count() < least:
                stack.append((chosen, union, shared))
            elif own and union.bit_count() - own < least:
                terms[tuple(sorted(each.bit_count() for each in chosen))] += 1
    return {sizes: count for sizes, count in terms.items() if sizes[-1] > 1}
