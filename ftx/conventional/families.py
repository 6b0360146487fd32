"""Families of cut sets: union, product and subsumption.

Sets are compared many at a time. An element's *column* is an integer with bit i set when the i-th
set holds that element, so the supersets of a set are the AND of its elements' columns.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import chain, compress, groupby, repeat
from typing import TypeVar

from ftx.conventional.limits import ORDER, Budget

Term = frozenset[int]
Family = dict[Term, int]
"""Sets, none inside another, with their weights."""

_T = TypeVar("_T")
_DIGITS = bytes.maketrans(b"01", b"\0\1")
_BITS_PER_UNIT = 20_000  # the width of a bitwise operation that costs one unit of effort


def select(items: Sequence[_T], mask: int) -> list[_T]:
    """The items whose bit is set."""
    return list(compress(items, bin(mask)[:1:-1].encode().translate(_DIGITS)))


class Algebra:
    """The operations on families whose elements have the given weights."""

    def __init__(self, weights: Mapping[int, int], max_order: int, budget: Budget) -> None:
        self._weight = weights.__getitem__
        self._max_order = max_order
        self._budget = budget

    def weigh(self, terms: Iterable[Term]) -> Family:
        """The sets with their weights."""
        return {term: sum(map(self._weight, term)) for term in terms}

    def truncate(self, family: Family, limit: int) -> Family:
        """The sets within the weight limit and the order limit."""
        self._budget.spend(1 + len(family) / 8)
        return {t: w for t, w in family.items() if w <= limit and w & ORDER <= self._max_order}

    def columns(self, terms: Sequence[Term]) -> dict[int, int]:
        """The column of each element that occurs."""
        self._budget.spend(2 + sum(map(len, terms)) / 8)
        size = len(terms) // 8 + 1

        def blank() -> bytearray:
            self._budget.spend(0.5 + size / 500)
            return bytearray(size)

        rows: dict[int, bytearray] = defaultdict(blank)
        for index, term in enumerate(terms):
            byte, bit = index >> 3, 1 << (index & 7)
            for element in term:
                rows[element][byte] |= bit
        return {element: int.from_bytes(row, "little") for element, row in rows.items()}

    def minimise(self, family: Family, within: Term | None = None) -> Family:
        """Subsumption. `within`, if given, holds every set that lies inside another."""
        self._budget.spend(1 + len(family) / 6)
        longest = max(map(len, family), default=0)
        small = [t for t in family if len(t) < longest and (within is None or t <= within)]
        if not small:
            return family
        terms = sorted(family, key=len, reverse=True)
        columns = self.columns(terms)
        alive = (1 << len(terms)) - 1
        for length, group in groupby(sorted(small, key=len), len):
            start = bisect_right(terms, -length - 1, key=lambda term: -len(term))
            end = bisect_right(terms, -length, key=lambda term: -len(term))
            longer = alive & ((1 << start) - 1)
            if not longer:
                break
            minimal = set(group).intersection(select(terms[start:end], alive >> start))
            alive ^= longer ^ self._without(longer, columns, list(minimal))
        return {term: family[term] for term in select(terms, alive)}

    def union(self, families: Sequence[Family], limit: int) -> Family:
        """OR."""
        merged: Family = {}
        seen: set[int] = set()
        shared: set[int] = set()
        for family in families:
            self._budget.spend(1 + len(family) / 4)
            merged.update(family)
            support = _support(family)
            shared |= seen & support
            seen |= support
        return self.minimise(self.truncate(merged, limit), frozenset(shared))

    def product(
        self, first: Family, second: Family, limit: int, thin: Callable[[Family], Family]
    ) -> Family:
        """AND. Only the pairs that stay within the limits are ever formed.

        `thin` may remove sets before subsumption, which is the costly part.
        """
        self._budget.spend(3 + (len(first) + len(second)) / 4)
        shared = _support(first) & _support(second)
        # A set that already satisfies the other side needs no partner.
        done, first_rest = self._partition(first, [t for t in second if t <= shared])
        also, second_rest = self._partition(second, [t for t in first if t <= shared])
        result = self.truncate(done | also, limit)
        few, many = sorted([first_rest, second_rest], key=len)
        if few:
            self._join(few, many, shared, limit, result)
        return self.minimise(thin(result)) if shared else thin(result)

    def _without(self, mask: int, columns: dict[int, int], subsets: list[Term]) -> int:
        """Clears the bit of each set that contains one of the subsets."""
        each = 0.15 + mask.bit_length() / _BITS_PER_UNIT / 2
        for start in range(0, len(subsets), 1000):
            batch = subsets[start : start + 1000]
            self._budget.spend(sum(map(len, batch)) * each)
            for term in batch:
                hit = mask
                for element in term:
                    hit &= columns.get(element, 0)
                    if not hit:
                        break
                else:
                    mask ^= hit
        return mask

    def _partition(self, family: Family, subsets: list[Term]) -> tuple[Family, Family]:
        """The sets that contain one of the subsets, and the rest."""
        if not subsets:
            return {}, family
        terms = list(family)
        mask = self._without((1 << len(terms)) - 1, self.columns(terms), subsets)
        inside = dict(family)
        return inside, {term: inside.pop(term) for term in select(terms, mask)}

    def _join(self, few: Family, many: Family, shared: Term, limit: int, result: Family) -> None:
        """Adds to `result` the unions of one set from each family."""
        terms = sorted(many, key=many.__getitem__)
        weights = [many[term] for term in terms]
        columns = self.columns(terms) if shared else {}
        everything = (1 << len(terms)) - 1
        wide = 0.15 + len(terms) / _BITS_PER_UNIT
        short: dict[int, int] = {}

        def fitting(mask: int, base: int) -> int:
            mask &= (1 << bisect_right(weights, limit - base)) - 1
            if mask and self._max_order < ORDER:
                room = self._max_order - (base & ORDER)
                if room not in short:
                    self._budget.spend(len(terms) / 8)
                    digits = ["01"[weight & ORDER <= room] for weight in reversed(weights)]
                    short[room] = int("".join(digits), 2)
                mask &= short[room]
            return mask

        for term, weight in few.items():
            # A shared element counts once, so partners are classed by the weight they share.
            classes: dict[int, int] = {}
            apart = everything
            steps = 4
            for element in term & shared:
                if column := columns.get(element, 0):
                    steps += 2 * len(classes) + 2
                    classes = _refine(classes, apart, column, self._weight(element))
                    apart ^= apart & column
            apart = fitting(apart, weight)
            for overlap in sorted(classes, reverse=True):
                classes[overlap] = fitting(classes[overlap], weight - overlap)
            pending = apart | sum(classes.values())
            self._budget.spend(1 + len(classes) / 2 + steps * wide)
            for overlap in sorted(classes, reverse=True):
                while mask := classes[overlap] & pending:
                    index = (mask & -mask).bit_length() - 1
                    added = terms[index] - term
                    self._budget.spend(1 + (3 + len(added)) * wide + len(term) / 20)
                    result[term | added] = weight + weights[index] - overlap
                    hit = pending  # partners that would add all this and more are of no use
                    for element in added:
                        hit &= columns[element]
                    pending ^= hit
            if pending:
                size = len(term) + len(terms[pending.bit_length() - 1])
                count = pending.bit_count()
                self._budget.spend(1 + count * (0.5 + size / 20) + pending.bit_length() / 50)
                unions = map(term.union, select(terms, pending))
                sums = map(int.__add__, repeat(weight), select(weights, pending))
                result.update(zip(unions, sums, strict=True))


def _refine(classes: dict[int, int], apart: int, column: int, weight: int) -> dict[int, int]:
    """Moves the sets in a column to the class that is `weight` heavier."""
    refined = {weight: apart & column} if apart & column else {}
    for overlap, mask in classes.items():
        if hit := mask & column:
            refined[overlap + weight] = refined.get(overlap + weight, 0) | hit
        if mask != hit:
            refined[overlap] = refined.get(overlap, 0) | (mask ^ hit)
    return refined


def _support(family: Family) -> Term:
    return frozenset(chain.from_iterable(family))
