"""What the gates say before any set is made: how failures move them, and what each must add."""

from collections.abc import Sequence
from itertools import accumulate
from operator import or_
from typing import NamedTuple

from ftx.conventional.events import Events
from ftx.conventional.zbdd import Families
from ftx.logic.circuit import FALSE, TRUE, Circuit

RISES, FALLS = 1, 2
_NEGATED = (0, FALLS, RISES, RISES | FALLS)
_BITS = 8192
"""Events beyond so many share their bits, so that gates can only seem less independent."""
_SMALL = 40
"""A gate of no more events than this is entered, to see what it adds to one that it overlaps."""
_MOST_LINKED = 12


class Floor(NamedTuple):
    """The least weight and order of a literal's sets, and the most probability that it can have."""

    weight: float = 0.0
    order: int = 0
    mass: float = 1.0

    def beside(self, other: "Floor") -> "Floor":
        """That of the AND with an independent literal."""
        return Floor(self.weight + other.weight, self.order + other.order, self.mass * other.mass)


_FREE = Floor()


class GateSurvey:
    """Knows the literals under the roots that it was given to `cover`.

    `trends` says whether failures can make each true, false, or both. `supports` has a bit for
    each event under a node.
    """

    def __init__(self, circuit: Circuit, table: Families, events: Events) -> None:
        self._circuit, self._table, self._events = circuit, table, events
        self.trends = {FALSE: 0, TRUE: 0}
        self.true_at_rest = {TRUE}
        self.supports = {0: 0}
        self._floors = {FALSE: _FREE, TRUE: _FREE}

    def cover(self, root: int) -> None:
        """Takes in a root. Its new events get their levels depth-first."""
        circuit, trends, stack = self._circuit, self.trends, [root >> 1]
        while stack:
            node = stack[-1]
            if 2 * node in trends:
                stack.pop()
                continue
            inputs = circuit.inputs[node]
            if waiting := [x >> 1 for x in reversed(inputs) if x not in trends]:
                stack += sorted(waiting, key=lambda each: not circuit.inputs[each])
                continue
            self._table.spend(10 + 10 * len(inputs))
            trend = support = 0
            for x in inputs:
                trend |= trends[x]
                support |= self.supports[x >> 1]
            if not inputs:
                trend, support = RISES, 1 << (self._events.level(node) >> 2) % _BITS
            holds = 0 < circuit.votes[node] <= sum([x in self.true_at_rest for x in inputs])
            self.true_at_rest.add(2 * node + (not holds))
            self.supports[node] = support
            trends[2 * node], trends[2 * node + 1] = trend, _NEGATED[trend]
            for literal in (2 * node, 2 * node + 1):
                self._floors[literal] = self._floor(literal, 0)

    def gate(self, literal: int) -> tuple[int, list[int]]:
        """The votes and the inputs of a literal, with its negation pushed down."""
        votes, inputs = self._circuit.votes[literal >> 1], self._circuit.inputs[literal >> 1]
        if literal & 1:
            return len(inputs) + 1 - votes, [x ^ 1 for x in inputs]
        return votes, list(inputs)

    def added(self, inputs: Sequence[int]) -> list[Floor]:
        """For each input of an AND, what the others must add to any set of its own."""
        supports = [self.supports[x >> 1] for x in inputs]
        once = twice = 0
        for support in supports:
            once, twice = once | support, twice | once & support
        linked = [place for place, support in enumerate(supports) if support & twice]
        linked = sorted(linked, key=lambda place: supports[place].bit_count())[:_MOST_LINKED]
        self._table.spend(20 * (len(inputs) + len(linked) ** 2))
        apart = [
            _FREE if support & twice else self._floors[x]
            for x, support in zip(inputs, supports, strict=True)
        ]
        after = [_FREE]
        for floor in reversed(apart):
            after.append(after[-1].beside(floor))
        found, before = [], _FREE
        for place, taken in enumerate(supports):
            floor = before.beside(after[len(inputs) - 1 - place])
            for other in linked:
                if other != place:
                    more = self._given(inputs[other], taken, {})
                    if more != _FREE:
                        floor, taken = floor.beside(more), taken | supports[other]
            found.append(floor)
            before = before.beside(apart[place])
        return found

    def to_come(self, inputs: Sequence[int]) -> list[Floor]:
        """For each input of an AND, what the later ones must add to it and the earlier ones."""
        supports = [self.supports[x >> 1] for x in inputs]
        earlier = [0, *accumulate(supports, or_)]
        found, floor = [], _FREE
        for place in reversed(range(len(inputs))):
            found.append(floor)
            floor = floor.beside(self._given(inputs[place], earlier[place], {}))
        return found[::-1]

    def _given(self, literal: int, taken: int, known: dict[int, Floor]) -> Floor:
        """The floor of a literal once the `taken` events are as suits it best."""
        support = self.supports[literal >> 1]
        if not support & taken:
            return self._floors[literal]
        if support & taken == support or support.bit_count() > _SMALL or len(known) > _SMALL:
            return _FREE
        if literal not in known:
            known[literal] = _FREE
            known[literal] = self._floor(literal, taken, known)
        return known[literal]

    def _floor(self, literal: int, taken: int, known: dict[int, Floor] | None = None) -> Floor:
        if self.trends[literal] == FALLS:
            return _FREE
        votes, inputs = self.gate(literal)
        if not inputs:
            weight, chance = self._events.measures(literal >> 1)
            return Floor(weight, 1, chance)
        if known is None:
            floors = [self._floors[x] for x in inputs]
        else:
            floors = [self._given(x, taken, known) for x in inputs]
        if votes < len(inputs):
            weights, orders, masses = zip(*floors, strict=True)
            return Floor(min(weights), min(orders), min(1.0, sum(masses) / votes))
        joint, used = _FREE, 0
        for floor, x in sorted(zip(floors, inputs, strict=True), reverse=True):
            if not (own := self.supports[x >> 1] & ~taken) & used:
                joint, used = joint.beside(floor), used | own
        return joint
