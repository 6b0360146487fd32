"""How much work and memory an elimination may take."""

from ftx.core.limits import default_memory_limit
from ftx.exact.effort import Effort

PER_STEP = 8000
"""Multiplications allowed for each step of effort. They take longer, but are sure to end."""
HOPELESS = 2.0**75

_LARGEST_TABLE = 1 << 24
_BYTES_PER_ENTRY = 64
"""Several tables are alive at once, with their copies."""


def slicing(effort: Effort) -> tuple[int, int]:
    """The most entries that a table may have, and how many slices may run at once."""
    room = (effort.limits.memory_limit or default_memory_limit()) // 2 // _BYTES_PER_ENTRY
    largest = min(_LARGEST_TABLE, 1 << room.bit_length() >> 1)
    return largest, min(effort.jobs, room // max(largest, 1))
