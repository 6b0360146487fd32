"""A vote, "at least k of n", as a ladder of ANDs and ORs."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from ftx.logic.circuit import Circuit, Lit

T = TypeVar("T")


def schedule(votes: int, count: int) -> Iterator[tuple[int, int, bool]]:
    """The steps to "at least `votes` of `count`", about votes × (count − votes + 1) of them.

    Each lets an operand be the k-th true one, and says whether "at least k − 1" is then spent.
    """
    for index in range(count):
        useful = max(1, votes - count + index + 1)
        for k in range(min(index + 1, votes), useful - 1, -1):
            yield index, k, k == useful > 1


def threshold(
    votes: int, operands: Sequence[T], both: Callable[[T, T], T], either: Callable[[T, T], T]
) -> T:
    """At least `votes` of the operands, in any algebra of AND and OR."""
    reached: dict[int, T] = {}
    for index, k, spent in schedule(votes, len(operands)):
        gained = both(reached[k - 1], operands[index]) if k > 1 else operands[index]
        reached[k] = either(reached[k], gained) if k in reached else gained
        if spent:
            del reached[k - 1]
    return reached[votes]


def ladder(circuit: Circuit, votes: int, literals: Sequence[Lit]) -> Lit:
    """At least `votes` of the literals, over AND gates alone."""
    if not 0 < votes <= len(literals):
        return circuit.at_least(votes, literals)
    return threshold(
        votes, literals, lambda *two: circuit.conjoin(two), lambda *two: circuit.disjoin(two)
    )
