"""SAPHSOLVE input (JSInp): what SAPHIRE hands to its cut-set solver."""

from ftx.formats.jsinp.reader import read
from ftx.formats.jsinp.writer import write

__all__ = ["read", "write"]
