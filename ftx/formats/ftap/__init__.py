"""FTAP files, as CAFTA writes them and FTREX reads them."""

from ftx.formats.ftap.reader import read
from ftx.formats.ftap.writer import write

__all__ = ["read", "write"]
