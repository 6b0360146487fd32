"""Event data as a spreadsheet saves it."""

from ftx.formats.event_table.overlay import supplement
from ftx.formats.event_table.reader import read
from ftx.formats.event_table.writer import write

__all__ = ["read", "supplement", "write"]
