"""The flat part of S2ML+SBE, the input language of XFTA."""

from ftx.formats.s2ml.reader import read
from ftx.formats.s2ml.writer import write

__all__ = ["read", "write"]
