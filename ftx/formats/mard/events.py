"""From rows of failure data to basic events and house events."""

from collections.abc import Container

from ftx.core.diagnostics import error, note
from ftx.core.wording import listed
from ftx.formats.mard.logic import CONSTANTS
from ftx.formats.mard.rates import HOUSES, IGNORED, OF_A_TREE, Rate
from ftx.formats.mard.sections import Project
from ftx.formats.mard.values import ProjectValues
from ftx.model.elements import BasicEvent, HouseEvent


class ProjectEvents:
    """A project's events. `gates` and `used` are the names in its logic, `starts` its initiators.

    SAPHIRE keeps a row for each fault tree too. That row's value is a placeholder or an old result,
    and counts only for a tree that is an initiator. `frequency_trees` are those that give a value.
    """

    def __init__(
        self,
        project: Project,
        rows: dict[str, Rate],
        gates: Container[str],
        used: Container[str],
        starts: Container[str],
    ) -> None:
        self._project, self._gates, self._used, self._starts = project, gates, used, starts
        trees = [row for name, row in rows.items() if name in gates]
        self.frequency_trees = {x.name for x in trees if x.type == OF_A_TREE and x.name in starts}
        self._rows = {
            name: _switched(row) if name in starts and name not in used else row
            for name, row in rows.items()
            if name not in gates or name in self.frequency_trees or row.initiator
            if name.upper() not in CONSTANTS
        }
        self.values = ProjectValues(project, self._rows, used)
        cause = "these trees are set to true, false or ignored, but ftx uses their logic"
        fixed = [row.mention for row in trees if row.type in (*HOUSES, IGNORED)]
        project.warn_of("mard-not-applied", cause, fixed)
        for row in self._rows.values():
            # The codes of other units are not published: M may be a month or a minute.
            if (row.initiator or row.name in starts) and row.unit not in ("", "Y"):
                message = f"the frequency of {row.name} has the unit {row.unit}, and not Y"
                fix = "give it per year, with Y in the Freq field"
                project.problems.append(error("mard-data", message, row.where, fix))

    def house_events(self) -> list[HouseEvent]:
        """The events of types T and F."""
        rows = (x for x in self._rows.values() if x.type in HOUSES and x.name not in self._gates)
        return [HouseEvent(row.name, HOUSES[row.type], location=row.where) for row in rows]

    def basic_events(self) -> list[BasicEvent]:
        """All other events, but for unused ones that the model holds in another form."""
        events, parts = [], []
        for name, row in self._rows.items():
            if name in self._gates or row.type in HOUSES:
                continue
            if name not in self._used:
                if name in self._starts or name in self.values.absorbed or name.upper() == "<INIT>":
                    continue
                owner, _, letters = name.rpartition("-")
                if letters.isalpha() and owner in self._rows and self._rows[owner].type == "R":
                    parts.append(row)
                    continue
            value = self.values.expressions[name]
            events.append(BasicEvent(name, value, row.initiator, location=row.where))
        if parts:
            names = listed([row.name for row in parts], 3)
            message = f"each CCF object is one event, which stands for its combinations: {names}"
            self._project.problems.append(note("mard-ccf-object", message, parts[0].where))
        return events


def _switched(row: Rate) -> Rate:
    """An initiator that is true or false has the frequency 1 or 0."""
    if row.type not in HOUSES:
        return row
    return row._replace(
        type="N", probability=float(HOUSES[row.type]), distribution="", calculated=None
    )
