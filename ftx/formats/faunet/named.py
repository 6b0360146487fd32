"""The listing with names in place of numbers. One reader serves both forms."""

from ftx.formats.faunet.reader import read
from ftx.formats.faunet.writer import write_named as write

__all__ = ["read", "write"]
