"""Tables with named axes, and their join, in numpy."""

import math
from collections.abc import Container, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import as_strided
from numpy.typing import NDArray

from ftx.exact.bdd.kernel.batches import gather
from ftx.exact.bdd.kernel.table import COMPILED

Values = NDArray[np.float64]
Offsets = NDArray[np.intc]

SAMPLES = -1
"""The axis along which lie several sets of data. It is never summed."""
_BLOCK = 1 << 15
_NARROWEST = 128
_SIFTED_SIDE = 32


class Tensor(NamedTuple):
    """An array, and the name of each of its axes."""

    values: Values
    axes: Sequence[int]

    def at(self, fixed: Mapping[int, int]) -> "Tensor":
        """A view of the slice in which some axes have given values."""
        values = self.values[(*[fixed.get(axis, slice(None)) for axis in self.axes], ...)]
        return Tensor(values, [axis for axis in self.axes if axis not in fixed])

    def along(self, axes: Sequence[int]) -> Values:
        """A view with the axes in another order."""
        return self.values.transpose([self.axes.index(axis) for axis in axes])


def join(a: Tensor, b: Tensor, wanted: Container[int], lives: Sequence[int]) -> Tensor:
    """The product of two tables, summed over the shared axes that are not wanted.

    Copying is quickest while the last axes stay in place. So those go last that will be left
    alone longest, as `lives` tells.
    """
    large, small = (a, b) if a.values.size >= b.values.size else (b, a)
    shared = [axis for axis in large.axes if axis in small.axes]
    batch = [axis for axis in shared if axis in wanted or axis == SAMPLES]
    summed = [axis for axis in shared if axis not in batch]
    kept = [axis for axis in large.axes if axis not in shared]
    added = [axis for axis in small.axes if axis not in shared]
    lengths = dict(zip((*a.axes, *b.axes), a.values.shape + b.values.shape, strict=True))

    def size(axes: list[int]) -> int:
        return math.prod([lengths[axis] for axis in axes])

    def matrices(table: Tensor, *groups: list[int]) -> Values:
        return table.along([x for group in groups for x in group]).reshape(*map(size, groups))

    added.sort(key=lives.__getitem__)
    if COMPILED and large.values.size >= _BLOCK // 4 and size(added + summed + kept) >= _BLOCK:
        values = _product(
            _Matrices.of(small, batch, added, summed), _Matrices.of(large, batch, summed, kept)
        )
    else:
        left, right = matrices(small, batch, added, summed), matrices(large, batch, summed, kept)
        values = left @ right if summed else left * right
    axes = batch + added + kept
    return Tensor(values.reshape([lengths[axis] for axis in axes]), axes)


class _Matrices(NamedTuple):
    """A table read as a stack of matrices: an entry lies at the sum of three offsets."""

    entries: Values
    layers: Offsets
    rows: Offsets
    columns: Offsets

    @classmethod
    def of(cls, table: Tensor, *groups: list[int]) -> "_Matrices":
        values = table.values
        moves = dict(zip(table.axes, zip(values.shape, values.strides, strict=True), strict=True))
        offsets = [_offsets(tuple([moves[axis] for axis in group])) for group in groups]
        span = 1 + sum([int(each[-1]) for each in offsets])
        return cls(as_strided(values, (span,), (values.itemsize,)), *offsets)

    def part(self, layer: int, rows: Offsets, columns: Offsets) -> Values:
        """A copy of some rows and columns of one matrix."""
        found = np.empty(len(rows) * len(columns))
        gather(self.entries[self.layers[layer] :], rows, columns, found)
        return found.reshape(len(rows), len(columns))


@lru_cache(128)
def _offsets(moves: tuple[tuple[int, int], ...]) -> Offsets:
    """Where each setting of some axes lies, from their lengths and their strides in bytes."""
    found = np.zeros(1, np.intc)
    for length, stride in reversed(moves):
        found = np.add.outer(np.arange(length, dtype=np.intc) * (stride // 8), found).ravel()
    return found


def _product(left: _Matrices, right: _Matrices) -> Values:
    """In blocks that fit the cache. Gates rule out most states: rows of zeros are left out."""
    out = np.empty((len(left.layers), len(left.rows), len(right.columns)))
    for layer, result in enumerate(out):
        factor = left.part(layer, left.rows, left.columns)
        held = factor != 0
        rows, inner = held.any(axis=1), held.any(axis=0)
        sparse = 4 * np.count_nonzero(rows) < 3 * len(rows) and len(inner) >= _SIFTED_SIDE
        if sparse or not inner.any():
            result[~rows] = 0
            factor = factor[rows]
        if not len(factor):
            continue
        factor, between = factor if inner.all() else factor.compress(inner, 1), right.rows[inner]
        width = max(_NARROWEST, _BLOCK // len(between))
        for first in range(0, len(right.columns), width):
            some = slice(first, first + width)
            block = right.part(layer, between, right.columns[some])
            if sparse:
                result[rows, some] = factor @ block
            else:
                np.matmul(factor, block, out=result[:, some])
    return out
