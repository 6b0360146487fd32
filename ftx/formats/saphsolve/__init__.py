"""SAPHSOLVE input (JSInp): what SAPHIRE hands to its cut-set solver."""

from ftx.formats.saphsolve.reader import read
from ftx.formats.saphsolve.writer import write

__all__ = ["read", "write"]
