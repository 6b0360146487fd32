# cython: language_level=3
"""The store under every diagram: unique nodes, a cache of results, and a budget of work."""

import mmap
from array import array
from contextlib import suppress
from typing import Any

import cython

from ftx.core.diagnostics import error
from ftx.core.errors import LimitError
from ftx.core.limits import Limits
from ftx.exact.bdd.diagram import BudgetError, Diagram

COMPILED = cython.compiled
TERMINAL = 2**31 - 1
"""The level of the terminal, below every variable."""
UNLIMITED = 2**62

_MOST_NODES = 2**29  # four ints to a node, indexed by an int
_TICK = 1 << 18 if cython.compiled else 1 << 13


def allocate(code: str, count: int, limits: Limits) -> Any:
    """Zeroed ints ("i") or doubles ("d"), within the memory limit."""
    size = max(count, 1) * (4 if code == "i" else 8)
    if size < 1 << 21:
        return array(code, bytes(size))
    limits.reserve(size)
    if not hasattr(mmap, "MADV_HUGEPAGE"):
        return array(code, [0]) * count
    pages = mmap.mmap(-1, size, flags=mmap.MAP_PRIVATE | mmap.MAP_ANONYMOUS)
    with suppress(OSError):
        pages.madvise(mmap.MADV_HUGEPAGE)  # hashing jumps about, so small pages cost dearly
    return memoryview(pages).cast(code)  # type: ignore[call-overload]


def ints(buffer: Any) -> cython.p_int:
    """The start of a buffer of ints, valid while the buffer lives and keeps its size."""
    if cython.compiled:
        return ftx_ints(buffer)  # type: ignore[name-defined]  # noqa: F821 (it is C, in table.pxd)
    else:  # noqa: RET505 (Cython drops only an explicit branch)
        return buffer


def reals(buffer: Any) -> cython.p_double:
    """Like `ints`, for doubles."""
    if cython.compiled:
        return ftx_reals(buffer)  # type: ignore[name-defined]  # noqa: F821
    else:  # noqa: RET505
        return buffer


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _mix(a: cython.ulonglong, b: cython.ulonglong, c: cython.ulonglong) -> cython.int:
    mixed: cython.ulonglong = (a * 0x7FEB352D + b) * 0x6C8E9CF5 + c
    return (mixed * 0x2545F491 * 0x5BD1E995 >> 33) & 0x3FFFFFFF


class NodeTable:
    """Nodes are (variable, low, high, next in bucket); cache slots are (a, b, c, result).

    `steps` counts cache misses, which is the measure of work. Passing `budget` raises
    `BudgetError` and leaves the table usable.
    """

    def __init__(self, limits: Limits, budget: int = UNLIMITED) -> None:
        self.limits = limits
        self.budget = budget
        self.steps = self.steps_at_resize = self.checkpoint = 0
        self.size = 1
        self.capacity = self.slots = 0
        self.node_buffer = array("i", (TERMINAL, 0, 0, 0))
        self.cache_buffer = array("i", [0])
        self.resize(256)
        self.resize_cache(256)

    def resize(self, capacity: int) -> None:
        """Moves the nodes to a store of another size, a power of two."""
        if capacity > _MOST_NODES:
            raise LimitError(error("memory-limit", "a diagram needs more nodes than ftx can hold"))
        nodes = allocate("i", 4 * capacity, self.limits)
        memoryview(nodes)[: 4 * self.size] = memoryview(self.node_buffer)[: 4 * self.size]
        self.node_buffer = nodes
        self.nodes = ints(nodes)
        self.bucket_buffer = allocate("i", capacity, self.limits)
        self.buckets = ints(self.bucket_buffer)
        self.capacity = capacity
        self.rehash()

    def resize_cache(self, slots: int) -> None:
        """Moves the cached results to a cache of another size, a power of two."""
        kept = self.cache_buffer
        old: cython.p_int = ints(kept)
        count: cython.int = self.slots
        self.cache_buffer = allocate("i", 4 * slots, self.limits)
        self.cache = ints(self.cache_buffer)
        self.slots = slots
        self.steps_at_resize = self.steps
        i: cython.int
        for i in range(0, 4 * count, 4):
            if old[i]:
                self.remember(old[i], old[i + 1], old[i + 2], old[i + 3])

    def rehash(self) -> cython.void:
        """Fills the buckets, which must be empty."""
        node: cython.int
        for node in range(1, self.size):
            at: cython.int = 4 * node
            bucket: cython.int = _mix(self.nodes[at], self.nodes[at + 1], self.nodes[at + 2])
            bucket &= self.capacity - 1
            self.nodes[at + 3] = self.buckets[bucket]
            self.buckets[bucket] = node

    def unique(self, variable: cython.int, low: cython.int, high: cython.int) -> cython.int:
        """The edge to the one node with these fields."""
        bucket: cython.int = _mix(variable, low, high) & (self.capacity - 1)
        # A node is younger than its children, and buckets list the youngest first. Often a child
        # is the youngest of all, and then there is no need to wait for memory.
        child: cython.int = max(low, high) >> 1
        node: cython.int = self.buckets[bucket] if child < self.size - 1 else 0
        at: cython.int
        while node > child:
            at = 4 * node
            if (
                self.nodes[at + 1] == low
                and self.nodes[at + 2] == high
                and self.nodes[at] == variable
            ):
                return 2 * node
            node = self.nodes[at + 3]
        if self.size == self.capacity:
            self.make_room()
            return self.unique(variable, low, high)
        node = self.size
        self.size += 1
        at = 4 * node
        self.nodes[at] = variable
        self.nodes[at + 1] = low
        self.nodes[at + 2] = high
        self.nodes[at + 3] = self.buckets[bucket]
        self.buckets[bucket] = node
        return 2 * node

    def slot(self, a: cython.int, b: cython.int, c: cython.int) -> cython.int:
        """The cache slot of a key."""
        return _mix(a, b, c) & (self.slots - 1)

    def expect(self, a: cython.int, b: cython.int) -> cython.void:
        """Starts to fetch what an operation on two edges will read first."""
        if cython.compiled:
            fetch = ftx_prefetch  # type: ignore[name-defined]  # noqa: F821 (it is C, in table.pxd)
            fetch(self.cache + 4 * (_mix(min(a, b), max(a, b), 0) & (self.slots - 1)))
            fetch(self.nodes + 4 * (a >> 1))
            fetch(self.nodes + 4 * (b >> 1))

    def recall(self, a: cython.int, b: cython.int, c: cython.int) -> cython.int:
        """The cached result for a key, whose `a` is never 0; or -1, at the cost of one step."""
        at: cython.int = 4 * (_mix(a, b, c) & (self.slots - 1))
        if self.cache[at] == a and self.cache[at + 1] == b and self.cache[at + 2] == c:
            return self.cache[at + 3]
        self.steps += 1
        if self.steps >= self.checkpoint:
            self.pause()
        return -1

    def remember(
        self, a: cython.int, b: cython.int, c: cython.int, result: cython.int
    ) -> cython.int:
        """Caches the result and returns it."""
        at: cython.int = 4 * (_mix(a, b, c) & (self.slots - 1))
        self.cache[at] = a
        self.cache[at + 1] = b
        self.cache[at + 2] = c
        self.cache[at + 3] = result
        return result

    def make_room(self) -> cython.int:
        """Grows the full store."""
        with cython.gil:
            self.resize(self.capacity * (4 if self.capacity < 1 << 20 else 2))
        return 0

    def pause(self) -> cython.int:
        """Comes up for air: checks the limits, and grows a cache that has been outgrown."""
        with cython.gil:
            self.limits.tick()
            if self.steps >= self.budget:
                raise BudgetError
            # A small cache is quicker to reach, so a large one must be earned by much more work.
            work = self.steps - self.steps_at_resize
            modest = self.slots < max(self.capacity // 4, 1 << 20)
            earned = work >= self.slots // 2 if modest else work // 12 >= self.slots
            if earned and self.slots < max(self.capacity, 1 << 24):
                self.resize_cache(self.slots * (4 if self.slots < 1 << 18 else 2))
            self.checkpoint = min(self.budget, self.steps + min(_TICK, self.slots // 2))
        return 0

    def allow(self, steps: int) -> None:
        """Sets the budget to this much work from now."""
        self.budget = self.steps + steps
        self.checkpoint = min(self.checkpoint, self.budget)

    def live(self, roots: list[int]) -> tuple[Any, int]:
        """For each node its number among those under the roots, or 0; and how many those are."""
        buffer = allocate("i", self.size, self.limits)
        place: cython.p_int = ints(buffer)
        for root in roots:
            place[root >> 1] = 1
        node: cython.int
        for node in range(self.size - 1, 0, -1):
            if place[node]:
                place[self.nodes[4 * node + 1] >> 1] = place[self.nodes[4 * node + 2] >> 1] = 1
        count: cython.int = 0
        place[0] = 0
        for node in range(1, self.size):
            if place[node]:
                count += 1
                place[node] = count
        return buffer, count

    def pack(self, numbers: Any, target: Any, stride: cython.int, roots: list[int]) -> list[int]:
        """Copies the live nodes to their numbered places in `target`; returns the moved roots."""
        place: cython.p_int = ints(numbers)
        out: cython.p_int = ints(target)
        node: cython.int
        for node in range(1, self.size):
            if place[node]:
                low: cython.int = self.nodes[4 * node + 1]
                high: cython.int = self.nodes[4 * node + 2]
                at: cython.int = stride * place[node]
                out[at] = self.nodes[4 * node]
                out[at + 1] = 2 * place[low >> 1] + (low & 1)
                out[at + 2] = 2 * place[high >> 1] + (high & 1)
        return [2 * place[root >> 1] + (root & 1) for root in roots]

    def export(self, roots: list[int]) -> list[Diagram]:
        """The diagram of each root. They share one array."""
        numbers, count = self.live(roots)
        self.limits.reserve(12 * count)
        nodes = array("i", [0]) * (3 * (count + 1))
        return [Diagram(nodes, root) for root in self.pack(numbers, nodes, 3, roots)]

    def collect(self, roots: list[int]) -> list[int]:
        """Frees every node that is not under the roots. Only the edges returned stay valid."""
        numbers, count = self.live(roots)
        moved = self.pack(numbers, self.node_buffer, 4, roots)
        self.size = count + 1
        i: cython.int
        for i in range(self.capacity):
            self.buckets[i] = 0
        for i in range(self.slots):
            self.cache[4 * i] = 0
        self.rehash()
        return moved
