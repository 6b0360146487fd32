"""What matters most in a model with many sequences, for the terminal and the page."""

from collections.abc import Sequence
from typing import Generic, NamedTuple, TypeVar

from ftx.analysis.leading import MANY, leading_total
from ftx.analysis.values import ExactValue, Total

R = TypeVar("R", bound=ExactValue)


def size(found: ExactValue | Total) -> float:
    """The value, or else its lower bound."""
    return found.value or (found.interval or (0.0,))[0]


def cost(found: ExactValue | Total) -> float:
    """Conventional minus exact; where there are only bounds, what it is at least."""
    conventional = getattr(found, "conventional", None)
    if conventional is None or found.interval is None:
        return 0.0
    low, high = found.interval
    exact = min(max(conventional, low), high) if found.value is None else found.value
    return float(conventional - exact)


class Overview(NamedTuple, Generic[R]):
    """The `lead` total and its sequences, the largest first. `others` are all other results."""

    lead: Total
    sequences: list[R]
    others: list[R]
    totals: Sequence[Total]

    def share(self, value: float) -> float | None:
        """A value as a share of the leading total."""
        return value / whole if (whole := size(self.lead)) else None

    def outcomes(self) -> list[Total]:
        """The other totals of end states and groups, the largest first, without repeats."""
        found: dict[object, Total] = {_identity(self.lead): self.lead}
        for total in sorted(self.totals, key=lambda total: total.role != "total"):
            if total.kind != "initiator" and total.role != "sequence":
                found.setdefault(total if total.role == "total" else _identity(total), total)
        others = (total for total in found.values() if total != self.lead)
        return sorted(others, key=lambda total: (total.role != "total", -size(total)))

    def by_initiator(self) -> list[tuple[str, list[R]]]:
        """The leading total's sequences after each initiator, the largest sum first."""
        found: dict[str, list[R]] = {}
        for result in self.sequences:
            found.setdefault(result.initiator or "", []).append(result)
        return sorted(found.items(), key=lambda pair: -sum(map(size, pair[1])))

    def costliest(self) -> list[R]:
        """The sequences whose conventional value is off, the furthest first."""
        return sorted(filter(cost, self.sequences), key=lambda result: -abs(cost(result)))


def overview(
    results: Sequence[R], members: Sequence[R] | None, totals: Sequence[Total] | None
) -> Overview[R] | None:
    """The overview, if there is a total to lead it: the first that was asked for, or the main."""
    every = [*results, *(members or ())]
    asked = next((result for result in results if result.kind == "total"), None)
    lead = leading_total(totals or ())
    if asked:
        same = (t for t in totals or () if (t.name, t.interval) == (asked.name, asked.interval))
        lead = next(same, None)
    if lead is None:
        return None
    keys = set(lead.members or ())

    def is_member(result: R) -> bool:
        return (
            result.kind == "sequence" and result.key in keys and result.alignment == lead.alignment
        )

    own = sorted(filter(is_member, every), key=lambda result: -size(result))
    return Overview(lead, own, [r for r in every if not is_member(r)], totals or ())


def is_large(results: Sequence[ExactValue], members: Sequence[ExactValue] | None) -> bool:
    """Whether a row for each sequence would bury the totals."""
    return sum(result.kind == "sequence" for result in (*results, *(members or ()))) > MANY


def _identity(total: Total) -> object:
    return frozenset(total.members or ()), total.alignment
