# cython: language_level=3
"""Families of cut sets as a ZBDD whose products are truncated while they are formed.

A family is a node: 0 has no set, and 1 has the empty set. Event number n has three *levels*:
4n for its failure, 4n + 1 for a complement `/x` that a convention keeps in sets, and 4n + 2 for a
negation that only forbids the failure. A level below 0 is a *condition*, which forbids the sets of
a family. The *weight* of a set is −ln of its probability; negations and conditions weigh nothing.

Operations recurse as deep as there are levels, so the caller must provide the stack.
"""

from array import array
from typing import Any

import cython

from ftx.core.diagnostics import error
from ftx.core.errors import LimitError
from ftx.core.limits import Limits

ANY_ORDER = 1 << 24
FAILURE, COMPLEMENT, NEGATION = 0, 1, 2

_ANY = cython.declare(cython.int, ANY_ORDER)
_BOTTOM = cython.declare(cython.int, 1 << 30)
_HEAVY = cython.declare(cython.double, 1e300)
_ROUNDING = cython.declare(cython.double, 1e-13)
_PRIME = cython.declare(cython.longlong, 2**31 - 1)
_MOST_NODES = 1 << 27
_MOST_SLOTS = 1 << 20
_TICK = 1 << 17 if cython.compiled else 1 << 11

# A node has eight ints, of which the first is its level, and three doubles.
_LOW = cython.declare(cython.int, 1)
_HIGH = cython.declare(cython.int, 2)
_NEXT = cython.declare(cython.int, 3)
_SHORTEST = cython.declare(cython.int, 4)
_LONGEST = cython.declare(cython.int, 5)
_PLACE = cython.declare(cython.int, 6)
_NEGATES = cython.declare(cython.int, 7)
_HEAVIEST = cython.declare(cython.int, 1)
_MASS = cython.declare(cython.int, 2)

# The operations in the cache. An argument that is no family is added in multiples of 16.
_PRODUCT = cython.declare(cython.int, 1)
_TRUNCATE = cython.declare(cython.int, 2)
_EITHER = cython.declare(cython.int, 3)
_WITHOUT = cython.declare(cython.int, 4)
_UNION = cython.declare(cython.int, 5)
_DIFFERENCE = cython.declare(cython.int, 6)
_PART = cython.declare(cython.int, 7)
_INSERT = cython.declare(cython.int, 8)
_MINIMAL = cython.declare(cython.int, 9)
_SPAN = cython.declare(cython.int, 10)
_BOUNDS = cython.declare(cython.int, 11)
_PREFIXED = cython.declare(cython.int, 12)


class EffortSpentError(Exception):
    """The generator has done all the work it was allowed. Its table stays usable."""


@cython.cfunc
def _ints(buffer: Any) -> cython.p_int:
    if cython.compiled:
        return cython.cast(cython.p_int, cython.cast(cython.size_t, buffer.buffer_info()[0]))
    else:  # noqa: RET505 (Cython drops only an explicit branch)
        return buffer


@cython.cfunc
def _reals(buffer: Any) -> cython.p_double:
    if cython.compiled:
        return cython.cast(cython.p_double, cython.cast(cython.size_t, buffer.buffer_info()[0]))
    else:  # noqa: RET505
        return buffer


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _hash(a: cython.ulonglong, b: cython.ulonglong, c: cython.ulonglong) -> cython.int:
    mixed: cython.ulonglong = (a * 0x3D4D51CB + b) * 0x2C1B3C6D + c
    return (mixed * 0x297A2D39 * 0x1B873593 >> 32) & 0x3FFFFFFF


def fingerprint(nodes: Any, root: int, points: Any) -> int:
    """Σ over the sets of Π over their members' `points`, modulo a prime.

    `nodes` are as `Families.export` gives them, in any order of events. At random points, families
    that differ have the same fingerprint with a chance of their longest set's order in 2³¹.
    """
    source: cython.p_int = _ints(nodes)
    point: cython.p_int = _ints(points)
    buffer = array("i", [0]) * (2 * len(nodes) // 3)
    value: cython.p_int = _ints(buffer)
    value[1] = 1
    node: cython.int
    for node in range(1, len(nodes) // 3):
        factor: cython.longlong = point[source[3 * node]]
        low: cython.int = value[source[3 * node + 1]]
        value[2 * node] = (low + factor * value[source[3 * node + 2]]) % _PRIME
    return buffer[root]


@cython.final
@cython.cclass
class Families:
    """A table of families. `steps` counts the work, and passing `budget` is `EffortSpentError`.

    A family's *mass* is at least the probability that one of its sets has occurred, where each
    event has its greatest probability. A truncation leaves the mass of what it dropped in `lost`.
    """

    steps = cython.declare(cython.longlong, visibility="public")
    budget = cython.declare(cython.longlong, visibility="readonly")
    size = cython.declare(cython.int, visibility="readonly")
    lost = cython.declare(cython.double, visibility="readonly")
    checkpoint: cython.longlong
    capacity: cython.int
    slots: cython.int
    listed: cython.int
    pairing: cython.int
    lightest_lost: cython.double
    least: cython.double
    most: cython.double
    nodes: cython.p_int
    buckets: cython.p_int
    keys: cython.p_int
    listing: cython.p_int
    forbidden: cython.p_int
    seen: cython.p_int
    measures: cython.p_double
    notes: cython.p_double
    private: cython.p_double
    data: cython.p_double
    limits: Any
    buffers: Any

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self.buffers = {name: array("i") for name in ("nodes", "listing", "forbidden", "seen")}
        self.buffers |= {name: array("d") for name in ("measures", "private", "data")}
        self.buffers["nodes"].extend([_BOTTOM, 0, 0, 0, _ANY, 0, 0, 0, _BOTTOM, *[0] * 7])
        self.buffers["measures"].extend([_HEAVY, 0.0, 0.0, 0.0, 0.0, 1.0])
        self.steps = self.checkpoint = self.budget = self.listed = self.pairing = 0
        self.size = 2
        self.lost = 0.0
        self.slots = 0
        self._grow(256)

    # The store

    @cython.cfunc
    def _extended(self, name: str, length: int) -> Any:
        buffer = self.buffers[name]
        if (more := length - len(buffer)) > 0:
            self.limits.reserve(more * buffer.itemsize)
            zeros = bytes(min(more, 1 << 16) * buffer.itemsize)
            while len(buffer) < length:
                buffer.frombytes(zeros)
        return buffer

    @cython.cfunc
    def _grow(self, capacity: cython.int) -> cython.int:
        if capacity > _MOST_NODES:
            raise LimitError(error("memory-limit", "cut sets need more nodes than ftx can hold"))
        slots: cython.int = min(capacity, _MOST_SLOTS)
        self.limits.reserve(60 * cython.cast(cython.longlong, capacity - self.size) + 32 * slots)
        self.nodes = _ints(self._extended("nodes", 8 * capacity))
        self.measures = _reals(self._extended("measures", 3 * capacity))
        self.buffers["buckets"] = array("i", [0]) * capacity
        self.buckets = _ints(self.buffers["buckets"])
        self.capacity = capacity
        node: cython.int
        for node in range(2, self.size):
            at: cython.int = 8 * node
            bucket: cython.int = _hash(self.nodes[at] + _BOTTOM, self._low(node), self._high(node))
            self.nodes[at + _NEXT] = self.buckets[bucket & (capacity - 1)]
            self.buckets[bucket & (capacity - 1)] = node
        if slots > self.slots:
            # Doubling copies each entry to both places that its key may now have.
            times = slots // self.slots if self.slots else slots
            self.buffers["keys"] = self.buffers.get("keys", array("i", [0] * 4)) * times
            self.keys = _ints(self.buffers["keys"])
            self.buffers["notes"] = self.buffers.get("notes", array("d", [0.0] * 2)) * times
            self.notes = _reals(self.buffers["notes"])
            self.slots = slots
        return 0

    def add_event(self, weights: tuple[float, float], p: float, q: float, greatest: float) -> int:
        """The first level of a new event, below all others.

        The `weights` are those of its failure and its complement, whose chances are `p` and `q`.
        """
        data, seen = self.buffers["data"], self.buffers["seen"]
        data.extend([weights[0], greatest, weights[1], 1.0, 0.0, 1.0, p, q])
        seen.extend([0] * 4)
        self.data, self.seen = _reals(data), _ints(seen)
        return len(seen) - 4

    def add_condition(self, forbidden: int) -> int:
        """The family of a new condition, above all others: that none of these sets has occurred."""
        self.buffers["forbidden"].append(forbidden)
        self.forbidden = _ints(self.buffers["forbidden"])
        return self._node(-len(self.buffers["forbidden"]), 0, int(forbidden != 1))

    def allow(self, steps: int) -> None:
        """Sets the budget to this much work from now."""
        self.budget = self.steps + min(steps, 1 << 60)
        self.checkpoint = self.steps

    @cython.ccall
    def spend(self, steps: cython.longlong) -> cython.int:
        """Counts work. This is where the budget, the limits and Ctrl-C take effect."""
        self.steps += steps
        if self.steps >= self.checkpoint:
            self.limits.tick()
            if self.steps >= self.budget:
                raise EffortSpentError
            self.checkpoint = min(self.budget, self.steps + _TICK)
        return 0

    @cython.ccall
    @cython.exceptval(check=False)
    def level(self, family: cython.int) -> cython.int:
        """That of the first member of any set."""
        return self.nodes[8 * family]

    @cython.ccall
    @cython.exceptval(check=False)
    def lightest(self, family: cython.int) -> cython.double:
        """The weight of the likeliest set."""
        return self.measures[3 * family]

    @cython.ccall
    @cython.exceptval(check=False)
    def mass(self, family: cython.int) -> cython.double:
        """At least the probability that one of the sets has occurred."""
        return self.measures[3 * family + _MASS]

    @cython.cfunc
    @cython.exceptval(check=False)
    def _low(self, family: cython.int) -> cython.int:
        return self.nodes[8 * family + _LOW]

    @cython.cfunc
    @cython.exceptval(check=False)
    def _high(self, family: cython.int) -> cython.int:
        return self.nodes[8 * family + _HIGH]

    @cython.cfunc
    @cython.exceptval(check=False)
    def _lacking(self, family: cython.int, level: cython.int) -> cython.int:
        """The sets without a level that is not below the family's first."""
        return self._low(family) if self.level(family) == level else family

    @cython.cfunc
    @cython.exceptval(check=False)
    def _having(self, family: cython.int, level: cython.int) -> cython.int:
        """The rests of the other sets."""
        return self._high(family) if self.level(family) == level else 0

    @cython.cfunc
    def _node(self, level: cython.int, low: cython.int, high: cython.int) -> cython.int:
        if high == 0:
            return low
        bucket: cython.int = _hash(level + _BOTTOM, low, high) & (self.capacity - 1)
        node: cython.int = self.buckets[bucket]
        while node > low and node > high:  # a bucket lists its youngest node first
            if self._low(node) == low and self._high(node) == high and self.level(node) == level:
                return node
            node = self.nodes[8 * node + _NEXT]
        if self.size == self.capacity:
            self._grow(2 * self.capacity)
            return self._node(level, low, high)
        node = self.size
        self.size += 1
        own: cython.p_int = self.nodes
        at: cython.int = 8 * node
        counts: cython.int = level >= 0 and level & 3 != 2
        own[at], own[at + _LOW], own[at + _HIGH] = level, low, high
        own[at + _NEXT] = self.buckets[bucket]
        self.buckets[bucket] = node
        own[at + _SHORTEST] = min(own[8 * low + _SHORTEST], own[8 * high + _SHORTEST] + counts)
        own[at + _LONGEST] = max(own[8 * low + _LONGEST], own[8 * high + _LONGEST] + counts)
        negates: cython.int = level < 0 or level & 3 != 0
        own[at + _NEGATES] = negates | own[8 * low + _NEGATES] | own[8 * high + _NEGATES]
        weight: cython.double = self.data[2 * level] if level >= 0 else 0.0
        chance: cython.double = self.data[2 * level + 1] if level >= 0 else 1.0
        sums: cython.p_double = self.measures
        sums[3 * node] = min(sums[3 * low], weight + sums[3 * high])
        weight += sums[3 * high + _HEAVIEST]
        sums[3 * node + _HEAVIEST] = max(sums[3 * low + _HEAVIEST], weight)
        sums[3 * node + _MASS] = self.mass(low) + chance * self.mass(high) * (1 - self.mass(low))
        return node

    @cython.cfunc
    @cython.exceptval(check=False)
    def _find(self, a: cython.int, b: cython.int, operation: cython.int) -> cython.int:
        """The slot of the cache that has this key, or -1."""
        slot: cython.int = _hash(a, b, operation) & (self.slots - 1)
        at: cython.int = 4 * slot
        if self.keys[at] == a and self.keys[at + 1] == b and self.keys[at + 2] == operation:
            return slot
        return -1

    @cython.cfunc
    @cython.exceptval(check=False)
    def _keep(
        self, a: cython.int, b: cython.int, operation: cython.int, result: cython.int
    ) -> cython.int:
        at: cython.int = 4 * (_hash(a, b, operation) & (self.slots - 1))
        self.keys[at], self.keys[at + 1], self.keys[at + 2] = a, b, operation
        self.keys[at + 3] = result
        return result

    @cython.cfunc
    @cython.exceptval(check=False)
    def _note(
        self,
        a: cython.int,
        b: cython.int,
        operation: cython.int,
        first: cython.double,
        second: cython.double,
    ) -> cython.void:
        """Two numbers to go with what `_keep` has for this key."""
        at: cython.int = 2 * (_hash(a, b, operation) & (self.slots - 1))
        self.notes[at], self.notes[at + 1] = first, second

    @cython.cfunc
    def _list(self, family: cython.int) -> cython.int:
        """Adds the nodes of a family to the listing, children first."""
        if family < 2 or self._place(family) >= 0:
            return 0
        self._list(self._low(family))
        self._list(self._high(family))
        if self.listed % 4096 == 0:
            self.listing = _ints(self._extended("listing", self.listed + 4096))
            self.private = _reals(self._extended("private", 2 * (self.listed + 4096)))
            self.spend(self.listed and 2048)
        self.listing[self.listed] = family
        self.nodes[8 * family + _PLACE] = self.listed
        self.listed += 1
        return 0

    @cython.cfunc
    @cython.exceptval(check=False)
    def _place(self, node: cython.int) -> cython.int:
        place: cython.int = self.nodes[8 * node + _PLACE]
        return place if place < self.listed and self.listing[place] == node else -1

    def levels(self, family: int) -> set[int]:
        """Those that occur in some set."""
        self.listed = 0
        self._list(family)
        return {self.level(node) for node in self.buffers["listing"][: self.listed]}

    def export(self, family: int, members: Any) -> tuple[Any, int]:
        """(Member, low edge, high edge) triples, children first, and the edge of the family.

        `members` has the number to give for each level. An edge is 0, 1, or twice a triple's place.
        """
        self.listed = 0
        self._list(family)
        self.limits.reserve(12 * self.listed)
        triples = array("i", [0]) * (3 * self.listed + 3)
        out: cython.p_int = _ints(triples)
        member: cython.p_int = _ints(members)
        i: cython.int
        for i in range(self.listed):
            low: cython.int = self._low(self.listing[i])
            high: cython.int = self._high(self.listing[i])
            out[3 * i + 3] = member[self.level(self.listing[i])]
            out[3 * i + 4] = low if low < 2 else 2 * self._place(low) + 2
            out[3 * i + 5] = high if high < 2 else 2 * self._place(high) + 2
        return triples, family if family < 2 else 2 * self.listed

    # Gates, on minimal families

    def product(self, a: cython.int, b: cython.int, limit: float, room: int) -> int:
        """AND: the minimal unions within the weight `limit` and of at most `room` events.

        Those that contradict themselves or break one of their conditions are deleted.
        """
        self.listed = 0
        if self.level(a) > self.level(b):
            a, b = b, a
        lone = not self._low(a) and self._high(a) < 2 and self.level(a) < self.level(b)
        if b < 2 or lone:
            return self._product(a, b, limit, room)
        # A set that already satisfies the other side needs no partner.
        first: cython.int = self.without(a, b)
        second: cython.int = self.without(b, a)
        done: cython.int = self.either(self.difference(a, first), self.difference(b, second))
        done = self.truncate(done, limit, room)
        lost: cython.double = self.lost
        self._weigh_apart(first, second)
        done = self.either(done, self._product(first, second, limit, room))
        self.lost += lost
        return done

    @cython.ccall
    def prefixed(self, a: cython.int, b: cython.int) -> cython.int:
        """All unions of the sets of two families that share no event, minimal or not."""
        if self.level(a) > self.level(b):
            a, b = b, a
        if b < 2:
            return a * b
        slot: cython.int = self._find(a, b, _PREFIXED)
        if slot >= 0:
            return self.keys[4 * slot + 3]
        self.spend(1)
        low: cython.int = self.prefixed(self._low(a), b)
        high: cython.int = self.prefixed(self._high(a), b)
        return self._keep(a, b, _PREFIXED, self._node(self.level(a), low, high))

    @cython.cfunc
    def _weigh_apart(self, a: cython.int, b: cython.int) -> cython.int:
        """Gives each node the least weight and the mass that it has once all shared events fail."""
        self.pairing += 2
        i: cython.int
        for side in range(2):
            self.listed = 0
            self._list(b if side else a)
            mark: cython.int = self.pairing + side
            for i in range(self.listed):
                level: cython.int = self.level(self.listing[i])
                if level >= 0 and (mark == self.pairing or self.seen[level] == self.pairing):
                    self.seen[level] = mark
        self._list(a)
        for i in range(self.listed):
            level = self.level(self.listing[i])
            low: cython.int = self._low(self.listing[i])
            high: cython.int = self._high(self.listing[i])
            weight: cython.double = self._private_weight(high)
            mass: cython.double = self._private_mass(high)
            if level >= 0 and self.seen[level] != self.pairing + 1:
                weight += self.data[2 * level]
                mass *= self.data[2 * level + 1]
            self.private[2 * i] = min(weight, self._private_weight(low))
            self.private[2 * i + 1] = mass + (1 - mass) * self._private_mass(low)
        return 0

    @cython.cfunc
    @cython.exceptval(check=False)
    def _private_weight(self, family: cython.int) -> cython.double:
        if family < 2 or self.listed == 0:
            return 0.0 if family else _HEAVY
        return self.private[2 * self.nodes[8 * family + _PLACE]]

    @cython.cfunc
    @cython.exceptval(check=False)
    def _private_mass(self, family: cython.int) -> cython.double:
        if family < 2 or self.listed == 0:
            return 1.0 if family else 0.0
        return self.private[2 * self.nodes[8 * family + _PLACE] + 1]

    @cython.cfunc
    def _product(
        self, a: cython.int, b: cython.int, limit: cython.double, room: cython.int
    ) -> cython.int:
        """The result holds for every limit up to `lightest_lost`, and is cached with that."""
        if a > b:
            a, b = b, a
        if a < 2 or a == b:
            return self.truncate(b if a else 0, limit, room)
        floor: cython.double = max(
            self.lightest(a) + self._private_weight(b), self.lightest(b) + self._private_weight(a)
        )
        if (
            floor > limit
            or max(self.nodes[8 * a + _SHORTEST], self.nodes[8 * b + _SHORTEST]) > room
        ):
            self.lightest_lost = floor if floor > limit else _HEAVY
            self.lost = min(
                self.mass(a) * self._private_mass(b), self.mass(b) * self._private_mass(a)
            )
            return 0
        operation: cython.int = _PRODUCT + 16 * room
        slot: cython.int = self._find(a, b, operation)
        low: cython.int
        lightest: cython.double
        lost: cython.double
        if slot >= 0 and limit < self.notes[2 * slot]:
            lightest, lost = self.notes[2 * slot], self.notes[2 * slot + 1]
            low = self.truncate(self.keys[4 * slot + 3], limit, room)
            self.lightest_lost = min(lightest, self.lightest_lost)
            self.lost += lost
            return low
        self.spend(1)
        level: cython.int = min(self.level(a), self.level(b))
        a0: cython.int = self._lacking(a, level)
        b0: cython.int = self._lacking(b, level)
        low = self._product(a0, b0, limit, room)
        lightest, lost = self.lightest_lost, self.lost
        weight: cython.double = self.data[2 * level] if level >= 0 else 0.0
        chance: cython.double = self.data[2 * level + 1] if level >= 0 else 1.0
        rest: cython.int = room - (room < _ANY and level >= 0 and level & 3 != 2)
        high: cython.int = 0
        pair: cython.int
        for pair in range(3):
            first: cython.int = a0 if pair == 2 else self._having(a, level)
            second: cython.int = b0 if pair == 1 else self._having(b, level)
            if level >= 0 and level & 3 == 0:
                first, second = self._below(first, level), self._below(second, level)
            if first and second:
                part: cython.int = self._product(first, second, limit - weight, rest)
                lightest = min(lightest, weight + self.lightest_lost)
                lost += chance * self.lost
                high = self.either(high, self.without(part, low))
        if level < 0:
            high = self.without(high, self.forbidden[-1 - level])
        low = self._node(level, low, high)
        self.lightest_lost, self.lost = lightest, min(lost, self.mass(a), self.mass(b))
        self._note(a, b, operation, lightest, self.lost)
        return self._keep(a, b, operation, low)

    @cython.cfunc
    @cython.exceptval(check=False)
    def _below(self, family: cython.int, failure: cython.int) -> cython.int:
        """The sets that do not start with the event of this level, in any form."""
        while self.level(family) < failure + 4:
            family = self._low(family)
        return family

    @cython.ccall
    def truncate(self, family: cython.int, limit: cython.double, room: cython.int) -> cython.int:
        """The sets within the weight `limit` and of at most `room` events."""
        self.lightest_lost, self.lost = _HEAVY, 0.0
        if family == 0:
            return 0
        if self.lightest(family) > limit or self.nodes[8 * family + _SHORTEST] > room:
            self.lost = self.mass(family)
            if self.lightest(family) > limit:
                self.lightest_lost = self.lightest(family)
            return 0
        if self.nodes[8 * family + _LONGEST] <= room:
            room = _ANY
            if self.measures[3 * family + _HEAVIEST] <= limit:
                return family
        band: cython.int = cython.cast(cython.int, 8 * min(limit, 1e6))
        operation: cython.int = _TRUNCATE + 16 * room
        slot: cython.int = self._find(family, band, operation)
        low: cython.int
        if slot >= 0 and limit < self.notes[2 * slot]:
            low = self.keys[4 * slot + 3]
            if self.measures[3 * low + _HEAVIEST] <= limit:
                self.lightest_lost, self.lost = self.notes[2 * slot], self.notes[2 * slot + 1]
                return low
        self.spend(1)
        level: cython.int = self.level(family)
        low = self.truncate(self._low(family), limit, room)
        lightest: cython.double = self.lightest_lost
        lost: cython.double = self.lost
        weight: cython.double = self.data[2 * level] if level >= 0 else 0.0
        chance: cython.double = self.data[2 * level + 1] if level >= 0 else 1.0
        rest: cython.int = room - (room < _ANY and level >= 0 and level & 3 != 2)
        low = self._node(level, low, self.truncate(self._high(family), limit - weight, rest))
        self.lightest_lost = min(lightest, weight + self.lightest_lost)
        self.lost = min(lost + chance * self.lost, self.mass(family))
        self._note(family, band, operation, self.lightest_lost, self.lost)
        return self._keep(family, band, operation, low)

    @cython.ccall
    def either(self, a: cython.int, b: cython.int) -> cython.int:
        """OR: the minimal sets of two minimal families."""
        if a > b:
            a, b = b, a
        if a < 2 or a == b:
            return 1 if a == 1 else b
        slot: cython.int = self._find(a, b, _EITHER)
        if slot >= 0:
            return self.keys[4 * slot + 3]
        self.spend(1)
        level: cython.int = min(self.level(a), self.level(b))
        a0: cython.int = self._lacking(a, level)
        b0: cython.int = self._lacking(b, level)
        first: cython.int = self.without(self._having(a, level), b0)
        second: cython.int = self.without(self._having(b, level), a0)
        high: cython.int = self.either(first, second)
        return self._keep(a, b, _EITHER, self._node(level, self.either(a0, b0), high))

    @cython.ccall
    def without(self, family: cython.int, others: cython.int) -> cython.int:
        """Subsumption and delete-term: the sets that contain none of the others."""
        if family == 0:
            return 0
        level: cython.int = self.level(family)
        heaviest: cython.double = self.measures[3 * family + _HEAVIEST] + 1e-9
        longest: cython.int = self.nodes[8 * family + _LONGEST]
        skipped: cython.int = 0
        while True:
            if self.nodes[8 * others + _SHORTEST] > longest or self.lightest(others) > heaviest:
                self.steps += skipped >> 3
                return family
            if self.level(others) >= level:
                break
            others = self._low(others)
            skipped += 1
        self.steps += skipped >> 3
        if others == 1 or others == family:
            return 0
        slot: cython.int = self._find(family, others, _WITHOUT)
        if slot >= 0:
            return self.keys[4 * slot + 3]
        self.spend(1)
        rest: cython.int = self._lacking(others, level)
        high: cython.int = self.without(self._high(family), self._having(others, level))
        high = self.without(high, rest)
        low: cython.int = self.without(self._low(family), rest)
        if low == self._low(family) and high == self._high(family):
            return self._keep(family, others, _WITHOUT, family)
        return self._keep(family, others, _WITHOUT, self._node(level, low, high))

    @cython.ccall
    def minimal(self, family: cython.int, keeps_negations: cython.int) -> cython.int:
        """The minimal sets, once conditions and perhaps negations are struck from them."""
        if family < 2:
            return family
        slot: cython.int = self._find(family, keeps_negations, _MINIMAL)
        if slot >= 0:
            return self.keys[4 * slot + 3]
        self.spend(1)
        level: cython.int = self.level(family)
        low: cython.int = self.minimal(self._low(family), keeps_negations)
        high: cython.int = self.minimal(self._high(family), keeps_negations)
        if level < 0 or (level & 3 == 2 and not keeps_negations):
            low = self.either(low, high)
        else:
            low = self._node(level, low, self.without(high, low))
        return self._keep(family, keeps_negations, _MINIMAL, low)

    def negates(self, family: cython.int) -> bool:
        """Whether a set has any member but failures."""
        return self.nodes[8 * family + _NEGATES] != 0

    def unconditional(self, family: cython.int) -> int:
        """The sets that have no condition."""
        return self._below(family, -4)

    # Rules, on any families

    @cython.ccall
    def union(self, a: cython.int, b: cython.int) -> cython.int:
        """The sets of both, minimal or not."""
        if a > b:
            a, b = b, a
        if a == 0 or a == b:
            return b
        slot: cython.int = self._find(a, b, _UNION)
        if slot >= 0:
            return self.keys[4 * slot + 3]
        self.spend(1)
        level: cython.int = min(self.level(a), self.level(b))
        low: cython.int = self.union(self._lacking(a, level), self._lacking(b, level))
        high: cython.int = self.union(self._having(a, level), self._having(b, level))
        return self._keep(a, b, _UNION, self._node(level, low, high))

    @cython.ccall
    def difference(self, a: cython.int, b: cython.int) -> cython.int:
        """The sets of the first that the second lacks."""
        if a == 0 or b == 0 or a == b:
            return 0 if a == b else a
        slot: cython.int = self._find(a, b, _DIFFERENCE)
        if slot >= 0:
            return self.keys[4 * slot + 3]
        self.spend(1)
        level: cython.int = min(self.level(a), self.level(b))
        low: cython.int = self.difference(self._lacking(a, level), self._lacking(b, level))
        high: cython.int = self.difference(self._having(a, level), self._having(b, level))
        return self._keep(a, b, _DIFFERENCE, self._node(level, low, high))

    @cython.ccall
    def part(self, family: cython.int, level: cython.int, having: cython.int) -> cython.int:
        """The sets that lack a member, or else the rests of those `having` it."""
        if self.level(family) >= level:
            return self._having(family, level) if having else self._lacking(family, level)
        slot: cython.int = self._find(family, level, _PART + 16 * having)
        if slot >= 0:
            return self.keys[4 * slot + 3]
        self.spend(1)
        low: cython.int = self.part(self._low(family), level, having)
        high: cython.int = self.part(self._high(family), level, having)
        low = self._node(self.level(family), low, high)
        return self._keep(family, level, _PART + 16 * having, low)

    @cython.ccall
    def insert(self, family: cython.int, level: cython.int) -> cython.int:
        """The sets with one more member, which none of them has."""
        if self.level(family) > level:
            return self._node(level, 0, family)
        slot: cython.int = self._find(family, level, _INSERT)
        if slot >= 0:
            return self.keys[4 * slot + 3]
        self.spend(1)
        low: cython.int = self.insert(self._low(family), level)
        high: cython.int = self.insert(self._high(family), level)
        return self._keep(family, level, _INSERT, self._node(self.level(family), low, high))

    # Probability, of families without conditions in which no set contradicts itself

    def bounds(self, family: int, others: int, grain: float) -> tuple[float, float]:
        """On the probability that one of the sets has occurred, and none of the others.

        Events are decided one by one, until the bounds of a branch are within the `grain`.
        """
        self._bounds(family, 0, others, 0, grain)
        return self.least, self.most

    @cython.cfunc
    def _working(self, family: cython.int, failure: cython.int) -> cython.int:
        """The rests of the sets that start by saying that the event of this level works."""
        family = self._lacking(family, failure)
        rests: cython.int = self._having(family, failure + 1)
        return self.union(rests, self._having(self._lacking(family, failure + 1), failure + 2))

    @cython.cfunc
    def _span(self, a: cython.int, b: cython.int) -> cython.int:
        """Bounds from one pass, on the probability that a set of either family has occurred."""
        least: cython.double
        most: cython.double
        if b:
            self._span(a, 0)
            least, most = self.least, self.most
            self._span(b, 0)
            # Failures only make each other likelier (Harris 1960).
            if not (self.nodes[8 * a + _NEGATES] or self.nodes[8 * b + _NEGATES]):
                most *= 1 - self.most
            self.least, self.most = max(least, self.least), min(1.0, most + self.most)
            return 0
        if a < 2:
            self.least = self.most = a
            return 0
        slot: cython.int = self._find(a, 0, _SPAN)
        if slot >= 0:
            self.least, self.most = self.notes[2 * slot], self.notes[2 * slot + 1]
            return 0
        self.spend(1)
        level: cython.int = self.level(a) & ~3
        p: cython.double = self.data[2 * level + 6]
        q: cython.double = self.data[2 * level + 7]
        self._span(self._below(a, level), self._having(a, level))
        least, most = p * self.least, p * self.most
        self._span(self._below(a, level), self._working(a, level))
        self.least, self.most = least + q * self.least, min(1.0, most + q * self.most)
        self._note(a, 0, _SPAN, self.least, self.most)
        return self._keep(a, 0, _SPAN, 0)

    @cython.cfunc
    def _bounds(
        self, a: cython.int, a2: cython.int, b: cython.int, b2: cython.int, grain: cython.double
    ) -> cython.int:
        """Each side comes in two parts, which are joined only if the quick bounds will not do."""
        self._span(a, a2)
        least: cython.double = self.least
        most: cython.double = self.most
        if b == 1 or b2 == 1 or most == 0:
            self.least = self.most = 0.0
            return 0
        self._span(b, b2)
        least = max(0.0, least - self.most * (1 + _ROUNDING))
        most = min(most, 1 - self.least * (1 - _ROUNDING))
        if most - least <= grain:
            self.least, self.most = least, most
            return 0
        a, b = self.either(a, a2), self.either(b, b2)
        level: cython.int = min(self.level(a), self.level(b)) & ~3
        fineness: cython.int = 0
        coarse: cython.double = grain
        while coarse < 1 and fineness < 400:
            coarse *= 4
            fineness += 1
        slot: cython.int = self._find(a, b, _BOUNDS)
        if slot >= 0 and self.keys[4 * slot + 3] >= fineness:
            self.least, self.most = self.notes[2 * slot], self.notes[2 * slot + 1]
            return 0
        self.spend(2)
        a0: cython.int = self._below(a, level)
        b0: cython.int = self._below(b, level)
        p: cython.double = self.data[2 * level + 6]
        q: cython.double = self.data[2 * level + 7]
        low: cython.double = 0.0
        high: cython.double = 0.0
        if q > 0:
            self._bounds(a0, self._working(a, level), b0, self._working(b, level), grain / q)
            low, high = q * self.least, q * self.most
        if p > 0:
            self._bounds(a0, self._having(a, level), b0, self._having(b, level), grain / p)
            low, high = low + p * self.least, high + p * self.most
        self.least, self.most = max(least, low), min(most, high)
        self._note(a, b, _BOUNDS, self.least, self.most)
        return self._keep(a, b, _BOUNDS, fineness)
