"""Fault-tree logic: the `.FTL` file."""

import re
from collections.abc import Container
from typing import NamedTuple

from ftx.core.diagnostics import Location, error, warning
from ftx.formats._shared.text import open_line
from ftx.formats.mard.sections import Line, MemberSection, Project, field, sections
from ftx.model.conventions import FTREX, SAPHIRE
from ftx.model.elements import Gate
from ftx.model.formula import Connective, Formula, Operator, Ref

CONSTANTS = {"<TRUE>": True, "<FALSE>": False, "<PASS>": True}
_OPERATORS: dict[str, Operator] = {"AND": "and", "OR": "or", "NAND": "nand", "NOR": "nor"}
_VOTE = re.compile(r"([0-9]{1,9})/([0-9]{1,9})")
_TYPES = "the types are AND, OR, NAND, NOR, k/n, TRAN and CONT"


class _Row(NamedTuple):
    """A gate with its continuations. `tree` is None in a section that is not one tree."""

    name: str
    type: str
    inputs: list[Line]
    tree: str | None
    where: Location


class Logic:
    """The gates of a project. `trees` has the place of each tree, `used` of each input."""

    def __init__(self, project: Project) -> None:
        self._project = project
        self.rows: dict[str, _Row] = {}
        self.trees: dict[str, Location] = {}
        self.title: str | None = None
        self.convention = SAPHIRE.name
        self._transfers: dict[tuple[str | None, str], Location] = {}
        self._defined: set[tuple[str | None, str]] = set()
        self._signed: list[Line] = []
        for source in project.files.get("FTL", ()):
            found = sections(source)
            for section in found:
                self._section(section, len(found) == 1)
            # CAFTA's one section has no ^EOS.
            bare = len(found) == 1 and field(found[0].header, 0).upper() == "CAFTA"
            if found and not found[-1].closed and (not bare or open_line(source)):
                message = "the last tree does not end in ^EOS, so the file may be cut short"
                where = source.at(source.text.rstrip().count("\n") + 1)
                project.problems.append(warning("mard-cut-short", message, where, "add ^EOS"))
        for (_, name), where in self._transfers.items():
            if name not in self.rows:
                message = f"{name} is a transfer to a tree that is not defined"
                self._refuse("mard-transfer", message, where, "give the file with that tree too")
        project.warn_of("mard-assumed", "the = after a gate's name is skipped", self._signed)
        self.used = {name: where for row in self.rows.values() for name, where in row.inputs}

    def _refuse(self, code: str, message: str, where: Location, fix: str) -> None:
        self._project.problems.append(error(code, message, where, fix))

    def _section(self, section: MemberSection, alone: bool) -> None:
        spell = self._project.name
        rows = [(line.text.split(), line.where) for line in section.rows]
        for words, where in rows:
            if field(words, 1) == "=":  # one generator repeats the header's sign
                self._signed.append(Line(words[0], where))
                del words[1]
        own = {spell(w[0]) for w, _ in rows if field(w, 1).upper() != "TRAN"}
        tree: str | None = spell(field(section.header, 1))
        if not tree:
            fix = "start each tree with a line such as: PROJECT, TREE ="
            self._refuse("mard-syntax", "this logic has no header", section.where, fix)
        elif section.header[0].upper() != "CAFTA":
            self.title = self.title or section.header[0]
        else:
            self.convention = FTREX.name
        if tree and tree in own:
            self.trees.setdefault(tree, section.where)
        else:
            if tree and not (alone and rows):  # CAFTA's one section has many tops
                message = f"the tree {tree} has no gate of that name"
                self._project.problems.append(warning("mard-no-top", message, section.where))
            tree = None
        gates: list[_Row] = []
        latest: dict[str, _Row] = {}
        for words, where in rows:
            name, kind = spell(words[0]), field(words, 1).upper()
            inputs = [Line(spell(word), where) for word in words[2:]]
            if not kind or any("," in word for word in words):
                message = f"the row of {name} is not a gate, its type and its inputs"
                self._refuse("mard-syntax", message, where, "write, say: TOP OR PUMP VALVE")
            elif kind == "TRAN" and inputs:
                message = f"the transfer {name} has inputs"
                self._refuse("mard-syntax", message, where, "define them in its own tree")
            elif kind == "TRAN":
                self._transfers.setdefault((tree, name), where)
            elif kind == "CONT" and name in latest:
                latest[name].inputs.extend(inputs)
            elif kind == "CONT":
                message = f"CONT continues {name}, which has no earlier row in this tree"
                self._refuse("mard-syntax", message, where, "put it after the gate's first row")
            else:
                latest[name] = _Row(name, kind, inputs, tree, where)
                gates.append(latest[name])
        for row in gates:
            self._define(row)

    def _define(self, row: _Row) -> None:
        """A gate that several trees use may be written out in each."""
        self._defined.add((row.tree, row.name))
        first = self.rows.setdefault(row.name, row)
        if first is not row and _meaning(first) != _meaning(row):
            message = f"{row.name} has other logic at {first.where.file}:{first.where.line}"
            self._refuse("mard-gate-redefined", message, row.where, "rename one of the two")
        elif row.tree == row.name:
            self.rows[row.name] = row

    def gates(self, events: Container[str]) -> list[Gate]:
        """The gates, given the names that have failure data."""
        foreign: list[Line] = []

        def argument(item: Line, tree: str | None) -> Formula:
            name, where = item
            if re.match("/[^/]", name) and name not in events and name not in self.rows:
                plain = Line(self._project.name(name[1:]), where)
                self.used[plain.text] = where
                return Connective("not", (argument(plain, tree),), line=where.line)
            if name.upper() in CONSTANTS:
                return CONSTANTS[name.upper()]
            if name not in self.rows:
                return Ref(name, "event", where.line)
            if (tree, name) not in self._defined and (tree, name) not in self._transfers:
                foreign.append(item)
            return Ref(name, "gate", where.line)

        gates = [
            Gate(
                row.name,
                self._formula(row, tuple(argument(item, row.tree) for item in row.inputs)),
                scope=(row.tree,) if row.tree else (),
                location=row.where,
            )
            for row in self.rows.values()
        ]
        warn = self._project.warn_of
        cause = "an input that is a gate of another tree is read as a transfer"
        warn("mard-assumed", cause, foreign, "add a TRAN row for it")
        passes = [Line(name, at) for name, at in self.used.items() if name.upper() == "<PASS>"]
        warn("mard-assumed", "this input is read as true", passes)
        return gates

    def _formula(self, row: _Row, args: tuple[Formula, ...]) -> Formula:
        name, kind, _, _, where = row
        vote = _VOTE.fullmatch(kind)
        if not vote and kind not in _OPERATORS:
            self._refuse("mard-gate-type", f"{name} has the unknown type {kind}", where, _TYPES)
        elif not args:
            self._refuse("mard-syntax", f"{name} has no inputs", where, "list them after the type")
        elif vote and not 1 <= int(vote[1]) <= int(vote[2]) == len(args):
            message = f"{name} is a {kind} vote with {len(args)} inputs"
            self._refuse("mard-vote", message, where, "k/n needs n inputs, and k from 1 to n")
        elif len(args) == 1:
            return Connective("not", args, line=where.line) if kind[0] == "N" else args[0]
        elif vote:
            return Connective("atleast", args, int(vote[1]), line=where.line)
        # A refused gate stands as an OR, so that the model's other problems are still found.
        return Connective(_OPERATORS.get(kind, "or"), args, line=where.line) if args else False


def _meaning(row: _Row) -> tuple[str, list[str]]:
    return row.type, sorted(item.text for item in row.inputs)
