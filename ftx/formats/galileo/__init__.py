"""Galileo `.dft` files, as Storm and DFTCalc read them: the static part."""

from ftx.formats.galileo.reader import read
from ftx.formats.galileo.writer import write

__all__ = ["read", "write"]
