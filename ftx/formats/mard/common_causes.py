"""Compound events (`.BEC`) and CCF objects (`.BER`) as formulas over other events' values.

The formulas are the beta-factor and multiple Greek letter models (NUREG/CR-5485). The files do
not say how SAPHIRE applies them, so a result counts only where the calculated column confirms it.
"""

from collections.abc import Iterator, Sequence
from math import comb
from typing import NamedTuple

from ftx.formats.mard.sections import Line, Project, field
from ftx.model.expression import Expression, Operation

_LARGEST_GROUP = 26  # members are lettered


class Recipe(NamedTuple):
    """Names of `members` and `factors`. `least` is None for a beta factor, else the failures."""

    members: list[str]
    factors: list[str]
    least: int | None = None

    def expression(self, total: Expression, factors: Sequence[Expression]) -> Expression:
        """The event's probability, given that of one member."""
        if self.least is None:
            return Operation("mul", (factors[0], total))
        size, terms = len(self.members), []
        for k in range(self.least, size + 1):
            rest = [Operation("sub", (1.0, factors[k - 1]))] if k < size else []
            ways = comb(size, k) / comb(size - 1, k - 1)
            terms.append(Operation("mul", (ways, *factors[: k - 1], *rest)))
        return Operation("mul", (Operation("add", tuple(terms)) if terms[1:] else terms[0], total))


def recipes(project: Project) -> dict[tuple[str, str], Recipe]:
    """The formulas that may apply, by calculation type and event."""
    found = {}
    for head, *rest in _records(project, "BEC"):
        names = [project.name(x) for line in rest for x in line.fields if x and x[0] != '"']
        if field(head.fields, 3).upper() == "PLUGCCFBETA" and names[1:]:
            found["C", project.name(head.fields[0])] = Recipe(names[:-1], names[-1:])
    for head, *rest in _records(project, "BER"):
        parts: dict[str, list[list[str]]] = {"^FAILEVS": [], "^FACTOREVS": []}
        rows: list[list[str]] = []
        for line in rest:
            if line.text.upper() in parts:
                rows = parts[line.text.upper()]
            else:
                rows.append(line.fields)
        members = [project.name(row[-1]) for row in parts["^FAILEVS"]]
        factors = [project.name(name) for row in parts["^FACTOREVS"] for name in row if name]
        least, size = field(head.fields, 6), len(members)
        fits = len(factors) + 1 == size <= _LARGEST_GROUP and least in map(str, range(2, size + 1))
        if field(head.fields, 2).upper() == "MGL" and fits:
            found["R", project.name(head.fields[0])] = Recipe(members, factors, int(least))
    return found


def _records(project: Project, kind: str) -> Iterator[list[Line]]:
    return (section.rows for section in project.sections(kind) if section.rows)
