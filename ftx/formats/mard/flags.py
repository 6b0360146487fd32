"""Process flags, and the flag sets that sequences and fault trees name."""

from collections.abc import Container, Mapping, Sequence

from ftx.formats.mard.rates import HOUSES, Rate
from ftx.formats.mard.sections import Line, Project
from ftx.model.conventions import SAPHIRE, ProcessFlag
from ftx.model.flag_sets import FlagSetUse

_OF_A_TREE = slice(21, 23)
_INITIATOR_TREE = "Z"  # marks a tree that gives a frequency, which is solved like any other


def flag_set_named(project: Project, fields: Sequence[str]) -> str | None:
    """The set in the first of two fields. The second is the one of the last solution."""
    return project.name(fields[0]) if fields and fields[0] else None


def tree_flag_sets(project: Project, gates: Container[str]) -> tuple[FlagSetUse, ...]:
    """The flag set of each fault tree that has one."""
    uses = {}
    for line in (line for section in project.sections("FTA") for line in section.rows):
        name = project.name(line.fields[0])
        if name in gates and (flags := flag_set_named(project, line.fields[_OF_A_TREE])):
            uses[name] = FlagSetUse(name, "gate", flags, location=line.where)
    return tuple(uses.values())


def process_flags(
    project: Project, rows: Mapping[str, Rate], tops: Container[str]
) -> tuple[ProcessFlag, ...]:
    """The flags of gates, and of events that stand as tops, with the values stored for them."""
    flagged = [x for x in rows.values() if x.name in tops and x.flag not in ("", _INITIATOR_TREE)]
    known = SAPHIRE.process_flags
    unknown = [Line(f"{x.name} ({x.flag})", x.where) for x in flagged if x.flag not in known]
    project.warn_of("mard-assumed", "these unknown process flags are read as blank", unknown)
    return tuple(
        ProcessFlag(row.name, row.flag, _stored(row), location=row.where)
        for row in flagged
        if row.flag in known
    )


def _stored(row: Rate) -> float | None:
    if row.type in HOUSES:
        return float(HOUSES[row.type])
    return row.probability if row.calculated is None else row.calculated
