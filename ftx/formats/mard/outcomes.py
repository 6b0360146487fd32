"""What sequences add up to: end states (`.SQA` or `.ETL`) and groups of event trees (`.EGI`)."""

from collections.abc import Container, Mapping
from dataclasses import replace

from ftx.core.diagnostics import error
from ftx.formats._shared.text import parse_number
from ftx.formats.mard.descriptions import descriptions
from ftx.formats.mard.flags import flag_set_named
from ftx.formats.mard.sections import Line, Project, field
from ftx.formats.sequence_rows import Row
from ftx.model.event_trees import Consequence, Group, Mention
from ftx.model.flag_sets import FlagSetUse
from ftx.model.model import Model

_END_STATE, _CUTOFF, _FLAG_SETS = 1, 4, slice(19, 21)


class Attributes:
    """The end states, flag sets and cut-off of sequences, given by event tree and own name.

    `drawn` has the end states that drawings give, which those of `.SQA` replace.
    """

    def __init__(
        self, project: Project, trees: Mapping[str, Mapping[str, Row]], drawn: Mapping[str, Line]
    ) -> None:
        self._project, self._trees = project, trees
        self._ends: dict[str, Line] = {}
        self.uses: dict[str, FlagSetUse] = {}
        self._cutoffs: set[float | None] = set()
        lacking = []
        for section in project.sections("SQA"):
            tree = project.name(field(section.header, 1))
            for line in section.rows:
                fields = line.fields
                if row := trees.get(tree, {}).get(project.name(fields[0])):
                    self._add(row.sequence.name, fields, line)
                else:
                    lacking.append(Line(f"{tree}:{fields[0]}", line.where))
        cause = "these sequences have attributes but no logic, and are left out"
        project.warn_of("mard-cut-short", cause, lacking, "check that the .SQL file is whole")
        if self.uses or any(end.text for end in self._ends.values()):
            every = (row.sequence.name for rows in trees.values() for row in rows.values())
            last = project.files["SQA"][-1].at()
            cause = "the attributes may be cut short, since these sequences have none"
            bare = [Line(name, last) for name in every if name not in self._ends]
            project.warn_of("mard-cut-short", cause, bare, "check that the .SQA file is whole")
        self._ends |= {name: end for name, end in drawn.items() if name not in self._ends}

    def _add(self, name: str, fields: list[str], line: Line) -> None:
        end = Line(self._project.name(field(fields, _END_STATE)), line.where)
        flags = flag_set_named(self._project, fields[_FLAG_SETS])
        if name in self._ends:
            first, use = self._ends[name], self.uses.get(name)
            if (first.text, use and use.flag_set) != (end.text, flags):
                place = f"{first.where.file}:{first.where.line}"
                message = f"{name} has another end state or flag set at {place}"
                fix = "keep one row; export one model type and phase at a time"
                self._project.problems.append(error("mard-sequence", message, line.where, fix))
        self._ends.setdefault(name, end)
        self._cutoffs.add(parse_number(field(fields, _CUTOFF)))
        if flags:
            self.uses[name] = FlagSetUse(name, "sequence", flags, location=line.where)

    def added_to(self, model: Model, initiators: Mapping[str, str]) -> Model:
        """The model with all this, given the initiating event of each event tree."""
        labels = descriptions(self._project, self._project.sections("ESD"))
        starts = {
            row.sequence.name: initiators[tree]
            for tree, rows in self._trees.items()
            for row in rows.values()
        }
        states: dict[str, list[Consequence]] = {}
        for name, (state, where) in self._ends.items():
            if state:
                end = Consequence(name, starts[name], name, location=where)
                states.setdefault(state, []).append(end)
        consequences, groups = [], []
        for state, members in states.items():
            label, first = labels.get(state), members[0]
            if members[1:]:
                mentions = tuple(Mention("consequence", each.name) for each in members)
                groups.append(Group(state, mentions, label=label, location=first.location))
            consequences += members if members[1:] else [replace(first, name=state, label=label)]
        stated = [value for value in self._cutoffs if value]
        return replace(
            model,
            consequences=tuple(consequences),
            consequence_groups=tuple(groups),
            event_tree_groups=_groups(self._project, self._trees),
            flag_set_uses=(*model.flag_set_uses, *self.uses.values()),
            cutoff=stated[0] if len(stated) == 1 else None,
        )


def _groups(project: Project, trees: Container[str]) -> tuple[Group, ...]:
    """A tree that is only transferred to has no sequences of its own, and is left out."""
    labels = descriptions(project, project.sections("EGD"))
    members: dict[str, dict[Mention, Line]] = {}
    for line in (line for section in project.sections("EGI") for line in section.rows):
        name, *listed = map(project.name, line.fields)
        for tree in (tree for tree in listed if tree in trees):
            members.setdefault(name, {}).setdefault(Mention("event-tree", tree), line)
    return tuple(
        Group(name, tuple(found), label=labels.get(name), location=next(iter(found.values())).where)
        for name, found in members.items()
    )
