"""Sequences (`.SQL`), with their initiators (`.ETA` or `.ETL`) and end states (`.SQA`)."""

import re
from collections.abc import Container, Mapping
from dataclasses import replace

from ftx.formats.mard.descriptions import descriptions
from ftx.formats.mard.flags import flag_set_named
from ftx.formats.mard.logic import CONSTANTS
from ftx.formats.mard.sections import Line, Project, Section, field, lines
from ftx.formats.numbers import parse_number
from ftx.formats.sequence_rows import Row, Table, Top, with_tables
from ftx.model.diagnostics import Location, error, warning
from ftx.model.elements import Element
from ftx.model.event_trees import Consequence, Group, InitiatingEvent, Mention
from ftx.model.expression import Expression
from ftx.model.flag_sets import FlagSetUse
from ftx.model.fresh_names import FreshNames
from ftx.model.model import Model

WHOLE_NAMES = "* ftx-whole-sequence-names"
"""A comment in `.SQL`: the names need no event tree before them."""

ALIAS = "* ftx-initiator"
"""A comment in `.ETA`: a row of failure data, and the name of the initiator that it is for."""

_END_STATE, _CUTOFF, _FLAG_SETS = 1, 4, slice(19, 21)


class Sequences:
    """The sequences of a project. `starts` has the initiator of each event tree with sequences.

    `known` are the names of gates and events, and `asked` those that sequences use as tops.
    """

    def __init__(self, project: Project, known: Container[str]) -> None:
        self._project, self._known = project, known
        self.asked: dict[str, Location] = {}
        self._trees: dict[str, dict[str, Row]] = {}
        self._whole = any(WHOLE_NAMES in each.text for each in project.files.get("SQL", ()))
        self._labels = {
            (project.name(field(section.header, 1)), name): label
            for section in project.sections("SQD")
            for name, label in descriptions(project, [section]).items()
        }
        found = list(project.sections("SQL"))
        dotted = any(each.rows and each.rows[-1].text.endswith(".") for each in found)
        for section in found:
            if section.header[2:] or section.rows:
                self._sequence(section, dotted or not (section.closed or section.rows))
        self.starts = {tree: x for tree, x in self._starts().items() if tree in self._trees}

    def _refuse(self, message: str, where: Location, fix: str) -> None:
        self._project.problems.append(error("mard-sequence", message, where, fix))

    def _sequence(self, section: Section, dotted: bool) -> None:
        spell = self._project.name
        tree, own = (spell(field(section.header, index)) for index in (1, 2))
        if not tree or not own:
            fix = "start it with a line such as: PROJECT, EVENT-TREE, SEQUENCE ="
            self._refuse("this sequence has no header", section.where, fix)
            return
        name = own if self._whole else f"{tree}:{own}"
        text = " ".join(line.text for line in section.rows)
        if dotted and not text.endswith("."):
            fix = "end its list of trees with a full stop"
            self._refuse(f"the sequence {name} is cut short", section.where, fix)
        tops = []
        for word in text.removesuffix(".").split():
            top = Top(spell(word.removeprefix("/")), not word.startswith("/"))
            if top.gate in self._known:
                self.asked.setdefault(top.gate, section.where)
                tops.append(top)
            elif CONSTANTS.get(top.gate.upper()) != top.failed:
                message = (
                    f"the sequence {name} asks for {top.gate}, which is no fault tree or event"
                )
                self._refuse(message, section.where, "give the logic of that tree too")
        header = Element(name, label=self._labels.get((tree, own)), location=section.where)
        row = Row(header, tuple(tops))
        if self._trees.setdefault(tree, {}).setdefault(own, row) != row:
            self._refuse(f"the sequence {name} is defined twice", section.where, "keep one")

    def _starts(self) -> dict[str, Line]:
        project = self._project
        pairs = [(x.fields, x.where) for section in project.sections("ETA") for x in section.rows]
        for source in project.files.get("ETL", ()):
            first = True
            for line in lines(source):  # its free text may look like a header
                if first:
                    pairs.append((Line(line.text.rstrip("="), line.where).fields[1:], line.where))
                first = line.text.upper() == "^EOS"
        return {
            project.name(fields[0]): Line(project.name(fields[1]), where)
            for fields, where in reversed(pairs)
            if field(fields, 1)
        }

    def added_to(
        self, model: Model, values: Mapping[str, Expression | None], labels: Mapping[str, str]
    ) -> Model:
        """The model with the event trees, given the value and description of each event."""
        project, tables = self._project, {}
        titles = descriptions(project, project.sections("ETD"))
        text = "\n".join(source.text for source in project.files.get("ETA", ()))
        aliases = dict(re.findall(rf"(?m)^{re.escape(ALIAS)} (\S+) (\S+)", text))
        fresh = FreshNames(())
        for tree, rows in self._trees.items():
            where = next(iter(rows.values())).sequence.location
            start = self.starts[tree].text if tree in self.starts else ""
            if (frequency := values.get(start)) is None:
                lack = f"no frequency for its initiator {start}" if start else "no initiator"
                message = f"the event tree {tree} has {lack}, so its sequences are probabilities"
                fix = "give the project's .ETA and .BEI files too"
                project.problems.append(warning("mard-no-initiator", message, where, fix))
            initiator = InitiatingEvent(
                fresh.like(aliases.get(start, start) or tree),  # one may start several trees
                frequency=frequency,
                label=labels.get(start),
                location=self.starts[tree].where if start else where,
            )
            header = Element(tree, label=titles.get(tree), location=where)
            tables[tree] = Table(initiator, header, tuple(rows.values()))
        return self._with_attributes(with_tables(model, list(tables.values())), tables)

    def _groups(self) -> tuple[Group, ...]:
        """A tree that is only transferred to has no sequences of its own, and is left out."""
        project, groups = self._project, []
        labels = descriptions(project, project.sections("EGD"))
        members: dict[str, list[Line]] = {}
        for line in (line for section in project.sections("EGI") for line in section.rows):
            name, *trees = map(project.name, line.fields)
            members.setdefault(name, []).extend(
                Line(tree, line.where) for tree in trees if tree in self._trees
            )
        for name, found in members.items():
            if mentions := tuple(dict.fromkeys(Mention("event-tree", x.text) for x in found)):
                groups.append(
                    Group(name, mentions, label=labels.get(name), location=found[0].where)
                )
        return tuple(groups)

    def _with_attributes(self, model: Model, tables: dict[str, Table]) -> Model:
        project = self._project
        ends: dict[str, dict[str, Consequence]] = {}
        uses: dict[str, FlagSetUse] = {}
        cutoffs, lacking, described = set(), [], set()
        for section in project.sections("SQA"):
            tree = project.name(field(section.header, 1))
            for line in section.rows:
                fields, where = line.fields, line.where
                if (row := self._trees.get(tree, {}).get(project.name(fields[0]))) is None:
                    lacking.append(Line(f"{tree}:{fields[0]}", where))
                    continue
                name = row.sequence.name
                described.add(name)
                if state := project.name(field(fields, _END_STATE)):
                    end = Consequence(name, tables[tree].initiator.name, name, location=where)
                    ends.setdefault(state, {}).setdefault(name, end)
                cutoffs.add(parse_number(field(fields, _CUTOFF)))
                if flags := flag_set_named(project, fields[_FLAG_SETS]):
                    uses[name] = FlagSetUse(name, "sequence", flags, location=where)
        cause = "these sequences have attributes but no logic, and are left out"
        project.warn_of("mard-cut-short", cause, lacking, "check that the .SQL file is whole")
        if ends:  # an end state would silently lose the frequency of these
            every = (row.sequence.name for rows in self._trees.values() for row in rows.values())
            last = project.files["SQA"][-1].at()
            cause = "the attributes may be cut short, since these sequences have none"
            bare = [Line(name, last) for name in every if name not in described]
            project.warn_of("mard-cut-short", cause, bare, "check that the .SQA file is whole")
        consequences, groups = [], []
        labels = descriptions(project, project.sections("ESD"))
        for state, ending in ends.items():
            members = list(ending.values())
            if members[1:]:
                mentions = tuple(Mention("consequence", each.name) for each in members)
                groups.append(
                    Group(state, mentions, label=labels.get(state), location=members[0].location)
                )
            consequences += (
                members
                if members[1:]
                else [replace(members[0], name=state, label=labels.get(state))]
            )
        stated = [value for value in cutoffs if value]
        return replace(
            model,
            consequences=tuple(consequences),
            consequence_groups=tuple(groups),
            flag_set_uses=(*model.flag_set_uses, *uses.values()),
            event_tree_groups=self._groups(),
            cutoff=stated[0] if len(stated) == 1 else None,
        )
