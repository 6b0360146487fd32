"""Faunet-style listings (Reay 2002, section 6.3; Remenyte-Prescott 2007, section 8.3.1)."""

from ftx.formats.faunet.reader import read
from ftx.formats.faunet.writer import write

__all__ = ["read", "write"]
