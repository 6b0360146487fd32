"""How much work and memory an elimination may take."""

from typing import TYPE_CHECKING

from ftx.core.limits import default_memory_limit
from ftx.exact.effort import Effort

if TYPE_CHECKING:
    from ftx.exact.elimination.plan import Planner
    from ftx.exact.elimination.slicing import Schedule

PER_STEP = 16_000
"""Multiplications allowed for each step of effort. They take longer, but are sure to end."""
HOPELESS = 2.0**75

_LARGEST_TABLE = 1 << 20
"""Larger tables leave the processor's cache, and smaller ones repeat more work."""
_BYTES_PER_ENTRY = 256
"""Many tables are alive at once, with their copies."""
_PER_ROTATION = 20_000
"""Annealing may take about a seventh of the time that the present plan would."""
_FEWEST_ROTATIONS = 10_000


def slicing(effort: Effort) -> tuple[int, int]:
    """The most entries that a table may have, and how many slices may run at once."""
    room = (effort.limits.memory_limit or default_memory_limit()) // 2 // _BYTES_PER_ENTRY
    largest = min(_LARGEST_TABLE, 1 << room.bit_length() >> 1)
    return largest, max(1, min(effort.jobs, room // max(largest, 1)))


def allowed(effort: Effort) -> float:
    """The multiplications of all passes that serve one answer."""
    return 4.0 * effort.steps * PER_STEP


def scheduled(planner: "Planner", effort: Effort, most_rotations: int) -> "Schedule | None":
    """Improves the plan for as long as that pays. Gives its schedule if the effort allows it."""
    rotations = int(min(most_rotations, planner.cost / _PER_ROTATION))
    if rotations >= _FEWEST_ROTATIONS:
        planner.improve(rotations)
    if planner.cost > effort.steps * PER_STEP:
        return None
    from ftx.exact.elimination.program import Contraction
    from ftx.exact.elimination.slicing import Schedule

    schedule = Schedule(Contraction(planner.network, planner.plan()), slicing(effort)[0])
    return schedule if schedule.cost - schedule.calls <= allowed(effort) else None
