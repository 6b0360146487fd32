"""SAPHIRE's MAR-D flat files, which CAFTA also writes."""

from ftx.formats.mard.reader import read
from ftx.formats.mard.writer import write

__all__ = ["read", "write"]
