"""Aralia text: equations such as `top := (a | ~b)`, and data such as `p(a) = 0.01`."""

from ftx.formats.aralia.reader import read
from ftx.formats.aralia.writer import write

__all__ = ["read", "write"]
