"""Sequences (`.SQL`, or else `.ETL`), with their initiators (`.ETA` or `.ETL`)."""

import re
from collections.abc import Container, Mapping

from ftx.core.diagnostics import Location, error, warning
from ftx.core.errors import ModelError
from ftx.core.wording import listed
from ftx.formats.mard.descriptions import descriptions
from ftx.formats.mard.drawings import Drawing, Linker, Turn, drawings
from ftx.formats.mard.events import ProjectEvents
from ftx.formats.mard.logic import CONSTANTS
from ftx.formats.mard.rules import scripts
from ftx.formats.mard.sections import Line, MemberSection, Project, field
from ftx.formats.sequence_rows import Row, Table, Top
from ftx.model.derived import LAST_VALUE, VALUE_OF
from ftx.model.elements import Attribute, Element
from ftx.model.event_trees import COPY_OF, InitiatingEvent
from ftx.model.naming import FreshNames
from ftx.model.rules import CutSetRule

WHOLE_NAMES = "* ftx-whole-sequence-names"
"""A comment in `.SQL`: the names need no event tree before them."""

ALIAS = "* ftx-initiator"
"""A comment in `.ETA`: a row of failure data, and the name of the initiator that it is for."""

_ASSIGNMENT = re.compile(r"(?i)eventree\s*\([^()]*\)\s*=\s*(?:flag|endstate)\b|\|.*")


class ProjectSequences:
    """The sequences of a project, by event tree and own name.

    `known` are the names of gates and events, and `asked` those that sequences use as tops.
    `headings` gives the gate for a heading of a drawing, or for TREE:HEADING. `starts` has the
    initiator of each event tree, `ends` the end states that drawings give, and `unlinked` stands
    for linkage rules that would have changed the sequences of a drawing.
    """

    def __init__(
        self, project: Project, known: Container[str], headings: Mapping[str, str]
    ) -> None:
        self._project, self._known = project, known
        self.asked: dict[str, Location] = {}
        self.trees: dict[str, dict[str, Row]] = {}
        self.ends: dict[str, Line] = {}
        self.unlinked: list[CutSetRule] = []
        self._headings = {key.upper(): gate for key, gate in headings.items()}
        self._mapped: set[str] = set()
        self._unknown: set[Turn] = set()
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
        drawn = drawings(project)
        if found:
            lost = [x for x in drawn if not x.transfer_only and x.name not in self.trees]
            cause = "these event trees are drawn but have no sequences in .SQL, and are left out"
            fix = "link them and export again, or remove the .SQL file to use the drawings"
            project.warn_of("mard-cut-short", cause, [Line(x.name, x.where) for x in lost], fix)
        else:
            self._link(drawn)
        idle = [key for key in headings if key.upper() not in (*self._mapped, "HEADING")]
        if idle:
            message = f"the map names no heading of a drawing that is used: {listed(idle)}"
            fix = "correct the names, or remove the entries"
            project.problems.append(warning("unused-map-entry", message, fix=fix))
        self.starts = {tree: x for tree, x in self._starts(drawn).items() if tree in self.trees}

    def _refuse(self, message: str, where: Location, fix: str) -> None:
        self._project.problems.append(error("mard-sequence", message, where, fix))

    def _sequence(self, section: MemberSection, dotted: bool) -> None:
        spell, where = self._project.name, section.where
        tree, own = (spell(field(section.header, index)) for index in (1, 2))
        if not tree or not own:
            fix = "start it with a line such as: PROJECT, EVENT-TREE, SEQUENCE ="
            self._refuse("this sequence has no header", where, fix)
            return
        name = own if self._whole else f"{tree}:{own}"
        text = " ".join(line.text for line in section.rows)
        if dotted and not text.endswith("."):
            fix = "end its list of trees with a full stop"
            self._refuse(f"the sequence {name} is cut short", where, fix)
        words = text.removesuffix(".").split()
        tops = [Top(spell(word.removeprefix("/")), not word.startswith("/")) for word in words]
        for top in filter(self._is_unknown, tops):
            message = f"the sequence {name} asks for {top.gate}, which is no fault tree or event"
            self._refuse(message, where, "give the logic of that tree too")
        self._add(tree, own, name, tops, where)

    def _is_unknown(self, top: Top) -> bool:
        return top.gate not in self._known and CONSTANTS.get(top.gate.upper()) != top.failed

    def _add(self, tree: str, own: str, name: str, tops: list[Top], where: Location) -> None:
        header = Element(name, label=self._labels.get((tree, own)), location=where)
        row = Row(header, tuple(top for top in tops if top.gate in self._known))
        for top in row.tops:
            self.asked.setdefault(top.gate, where)
        if self.trees.setdefault(tree, {}).setdefault(own, row) != row:
            self._refuse(f"the sequence {name} is defined twice", where, "keep one")

    def _link(self, drawn: list[Drawing]) -> None:
        problems = self._project.problems
        linker = Linker(self._project, drawn)
        for tree in (each.name for each in drawn if not each.transfer_only):
            try:
                found = linker.sequences(tree)
            except ModelError as problem:
                problems += problem.diagnostics
                continue
            for own, turns, end, _, where in found:
                tops = list(dict.fromkeys(self._top(tree, turn) for turn in turns))
                self._add(tree, own, f"{tree}:{own}", tops, where)
                self.ends[f"{tree}:{own}"] = Line(end, where)
        self._note_linkage({tree: linker.passed[tree] for tree in self.trees})

    def _top(self, tree: str, turn: Turn) -> Top:
        keys = (f"{tree}:{turn.top}".upper(), turn.top.upper())
        self._mapped.update(keys)
        gate = self._headings.get(keys[0]) or self._headings.get(keys[1])
        top = Top(self._project.name(gate) if gate else turn.top, turn.failed)
        if self._is_unknown(top) and (key := turn._replace(failed=True)) not in self._unknown:
            self._unknown.add(key)
            what = f"is mapped to {gate}, which is" if gate else "is"
            message = f"the heading {turn.top} of {tree} {what} no gate or event of the model"
            fix = f"give --map FILE, with the line heading,gate and then {turn.top},ITS-GATE"
            fix = "correct the map" if gate else fix
            self._project.problems.append(error("mard-heading", message, turn.where, fix))
        return top

    def _note_linkage(self, passed: Mapping[str, Container[str]]) -> None:
        """The flag sets and end states that such rules assign are in `.SQA`, if there is one."""
        project, found = self._project, []
        for header, text, where in scripts(project, "ETR") if passed else ():
            owner = project.name(field(header, 1))
            if "SQA" in project.files and "=" not in _ASSIGNMENT.sub("", text):
                continue
            for tree in (tree for tree, others in passed.items() if owner in others):
                found.append(Line(tree, where))
                said = f"the linkage rules of {owner}"
                self.unlinked.append(CutSetRule("", (), "event-tree", tree, said, location=where))
        cause = "linkage rules are not run, so trees or flag sets may not be SAPHIRE's in"
        project.warn_of("mard-not-applied", cause, found, "give the project's .SQL and .SQA files")

    def _starts(self, drawn: list[Drawing]) -> dict[str, Line]:
        project = self._project
        pairs = [(x.fields, x.where) for section in project.sections("ETA") for x in section.rows]
        pairs += [([each.name, each.initiator], each.where) for each in drawn]
        return {
            project.name(fields[0]): Line(project.name(fields[1]), where)
            for fields, where in reversed(pairs)
            if field(fields, 1)
        }

    def tables(self, events: ProjectEvents, labels: Mapping[str, str]) -> dict[str, Table]:
        """Each event tree, given the description of each event."""
        project, tables = self._project, {}
        titles = descriptions(project, project.sections("ETD"))
        text = "\n".join(source.text for source in project.files.get("ETA", ()))
        aliases = dict(re.findall(rf"(?m)^{re.escape(ALIAS)} (\S+) (\S+)", text))
        fresh = FreshNames(())
        for tree, rows in self.trees.items():
            where = next(iter(rows.values())).sequence.location
            start = self.starts[tree].text if tree in self.starts else ""
            if (frequency := events.values.expressions.get(start)) is None:
                lack = f"no frequency for its initiator {start}" if start else "no initiator"
                message = f"the event tree {tree} has {lack}, so its sequences are probabilities"
                fix = "give the project's .ETA and .BEI files too"
                project.problems.append(warning("mard-no-initiator", message, where, fix))
            marks: tuple[Attribute, ...] = ()
            if start in events.frequency_trees and frequency is not None:
                frequency = events.values.point(start)
                marks = (Attribute(VALUE_OF, start), Attribute(LAST_VALUE, repr(frequency)))
            name = fresh.like(own := aliases.get(start, start) or tree)
            if name != own:
                marks += (Attribute(COPY_OF, own),)
            initiator = InitiatingEvent(
                name,
                frequency=frequency,
                label=labels.get(start),
                attributes=marks,
                location=self.starts[tree].where if start else where,
            )
            header = Element(tree, label=titles.get(tree), location=where)
            tables[tree] = Table(initiator, header, tuple(rows.values()))
        return tables
