"""The reader and the writer, as the table of formats finds them."""

from ftx.formats.gate_table.reader import read
from ftx.formats.gate_table.writer import write

__all__ = ["read", "write"]
