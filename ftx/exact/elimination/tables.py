"""Tables with named axes, and their join, in numpy."""

import math
from collections.abc import Container, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Values = NDArray[np.float64]

SAMPLES = -1
"""The axis along which lie several sets of data. It is never summed."""
_SIFTED_FROM = 1 << 20
"""Multiplications in one product of matrices, from which a look for zeros can pay."""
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

    Copying is quick only while the last axes stay in place. So those go last that will be left
    alone longest, as `lives` tells.
    """
    large, small = (a, b) if a.values.size >= b.values.size else (b, a)
    shared = [axis for axis in large.axes if axis in small.axes]
    batch = [axis for axis in shared if axis in wanted or axis == SAMPLES]
    summed = [axis for axis in shared if axis not in batch]
    kept = [axis for axis in large.axes if axis not in shared]
    added = [axis for axis in small.axes if axis not in shared]
    if large.values.size > 1024:
        added.sort(key=lives.__getitem__)
        if kept[-4:] != list(large.axes[-4:]):
            kept.sort(key=lives.__getitem__)
    lengths = dict(zip((*a.axes, *b.axes), a.values.shape + b.values.shape, strict=True))

    def matrices(table: Tensor, *groups: list[int]) -> Values:
        shape = [math.prod([lengths[axis] for axis in group]) for group in groups]
        return table.along([axis for group in groups for axis in group]).reshape(shape)

    left, right = matrices(small, batch, added, summed), matrices(large, batch, summed, kept)
    values = _product(left, right) if summed else left * right
    axes = batch + added + kept
    return Tensor(values.reshape([lengths[axis] for axis in axes]), axes)


def _product(left: Values, right: Values) -> Values:
    """Gates rule out most states, so that many rows and columns are zero. Those are left out."""
    count, rows, inner = left.shape
    if rows * inner * right.shape[2] < _SIFTED_FROM or min(rows, inner) < _SIFTED_SIDE:
        return left @ right
    held = left != 0
    live_rows, live_inner = held.any(axis=2), held.any(axis=1)
    if (live_rows.mean(axis=1) * live_inner.mean(axis=1)).mean() > 0.6:
        return left @ right
    out = np.zeros((count, rows, right.shape[2]))
    for at in range(count):
        own, between = np.flatnonzero(live_rows[at]), np.flatnonzero(live_inner[at])
        out[at, own] = left[at][own][:, between] @ right[at][between]
    return out
