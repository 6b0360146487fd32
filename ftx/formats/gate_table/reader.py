"""From tables of gates and of events to a model."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace

from ftx.core.diagnostics import Diagnostic, Location, error, note, warning
from ftx.core.errors import ModelError
from ftx.core.wording import listed
from ftx.formats._shared.rows import (
    SheetRow,
    Worksheet,
    refuse_broken,
    refuse_unreadable,
    unguarded,
)
from ftx.formats.event_table.columns import NUMBERS, heading
from ftx.formats.event_table.overlay import supplement
from ftx.formats.event_table.reader import events_of
from ftx.formats.event_table.sheet import Sheet, sheet
from ftx.formats.gate_table.columns import (
    NO,
    YES,
    GateType,
    gate_type,
    has_gates,
    layout,
    vote,
    words,
)
from ftx.formats.source import Source
from ftx.model.elements import Gate
from ftx.model.formula import Connective, Formula, Ref
from ftx.model.model import Model

_CODE = "gate-table"
_EVENT = re.compile(r"(?:(?:basic|house|undeveloped|primary) ?)?(?:event)?|be|leaf")
_NEGATION = re.compile(r"(?i)(?:not\s+|[/~!¬]\s*)(.+)|not\s*\((.+)\)", re.S)
_NOTHING = re.compile(r"[-\u2013\u2014]*")
_TYPES = "write AND, OR, NOT, XOR, NAND, NOR, or a vote such as 2/3"


@dataclass
class _Row:
    """The cells of a row that are filled, by role, each with its place."""

    where: Location
    cells: dict[str, list[tuple[str, Location]]] = field(default_factory=dict)

    def text(self, role: str) -> str:
        return self.cells[role][0][0] if role in self.cells else ""

    def problem(self, role: str, message: str, fix: str) -> ModelError:
        where = self.cells[role][0][1] if role in self.cells else self.where
        return ModelError(error(_CODE, message, where, fix))

    def is_negated(self) -> bool:
        if (text := self.text("negated").lower()) not in (*YES, *NO):
            raise self.problem("negated", f"{text} is neither yes nor no", "write yes or no")
        return text in YES


@dataclass
class _Draft:
    """A gate, which may take several rows."""

    kind: GateType
    where: Location
    label: str = ""
    inputs: list[Formula] = field(default_factory=list)
    votes: int | None = None
    """What an AND has in the column of votes. 0 and 1 may only fill it."""


def read(sources: Sequence[Source]) -> Model:
    """The tree in the tables, which may be of gates, of events or of both."""
    return _Reader().run(sources)


def has_values(source: Source) -> bool:
    """Whether a table of gates has the data of events too."""
    table = layout(source)
    return bool(table and any(heading(title)[0] in NUMBERS for title in table.header.cells))


class _Reader:
    def __init__(self) -> None:
        self.gates: dict[str, _Draft] = {}
        self.rows: list[tuple[str, _Row]] = []
        self.data: list[tuple[Source, Sheet]] = []
        self.faulty: set[str] = set()
        self.found: list[Diagnostic] = []

    def run(self, sources: Sequence[Source]) -> Model:
        for source in sources:
            self.take(source)
        events = events_of(self.data)
        known = {*events.events, *self.faulty, *(name for name, _ in self.rows)}
        for step in (self.add_inputs, self.add_to_parents):
            for name, row in self.rows:
                try:
                    step(name, row, known)
                except ModelError as problem:
                    self.found += problem.diagnostics
        tops = [name for name, row in self.rows if row.text("top").lower() in YES]
        gates = tuple(self.gate(name, draft) for name, draft in self.gates.items())
        if any(each.severity == "error" for each in self.found):  # the rest would follow from them
            raise ModelError(*dict.fromkeys(self.found), *events.diagnostics)
        model = Model(gates=gates, tops=tuple(dict.fromkeys(tops)), diagnostics=tuple(self.found))
        # The tables define their events, whether or not a gate uses them.
        known = {*model.used_names, *self.gates}
        idle = (replace(x, attributes=()) for x in events.basic_events if x.name not in known)
        houses = tuple(x for x in events.house_events if x.name not in known)
        return supplement(replace(model, basic_events=tuple(idle), house_events=houses), events)

    def take(self, source: Source) -> None:
        table, is_logic = layout(source), has_gates(source)
        if not table or not (is_logic or "parent" in table.roles):
            self.data.append((source, sheet(source)))
            return
        header, roles, rows, broken = table
        if not is_logic:
            roles = [x if x in ("name", "parent", "negated") else None for x in roles]
        refuse_broken(source, broken)
        used = [column for column, role in enumerate(roles) if role]
        refuse_unreadable(source, header.line, used, [x for x in used if roles[x] == "description"])
        if twice := {x for x in roles if x and x not in ("input", "parent") and roles.count(x) > 1}:
            message = f"more than one column could be the {min(twice)}"
            fix = "rename or delete all but one"
            raise ModelError(error("table-columns", message, source.at(header.line), fix))
        logic = self.take_rows(source, header, roles, rows)
        taken = {header.cells[column].strip() for column in used}
        if has_values(source):
            self.take_data(source, header.cells, roles, logic)
        elif unused := [x for x in map(str.strip, header.cells) if x and x not in taken]:
            message = f"these columns are not used: {listed(unused, 12)}"
            self.found.append(note("table-unused-columns", message, source.at(header.line)))

    def take_rows(
        self, source: Source, header: SheetRow, roles: list[str | None], rows: list[SheetRow]
    ) -> set[int]:
        """Gives the lines that are about gates."""
        logic, last = set(), ""
        for line, cells in rows:
            if cells == header.cells:  # tables were joined
                logic.add(line)
                continue
            try:
                row = _row(source, roles, line, cells)
                # A row of inputs alone goes on with the gate above it.
                goes_on = "input" in row.cells and row.cells.keys().isdisjoint(("type", "parent"))
                if not (name := row.text("name") or last * goes_on):
                    raise row.problem("name", "this row has no name", "name the gate or event")
                last = name
                self.rows.append((name, row))
                inputs = (text for text, _ in row.cells.get("input", ()))
                if self.define(name, row) or not all(map(_NOTHING.fullmatch, inputs)):
                    logic.add(line)
            except ModelError as problem:
                self.found += problem.diagnostics
                self.faulty.add(last)
                logic.add(line)
        return logic

    def take_data(
        self, source: Source, titles: list[str], roles: list[str | None], logic: set[int]
    ) -> None:
        """The rows of events in a table that has logic too."""
        pairs = zip(roles, titles, strict=True)
        own = [x if x in ("name", "description") else "" if x else title for x, title in pairs]
        data = sheet(source, (titles, own))
        rows = [row for row in data.rows if row.line not in logic]
        self.data.append((source, data._replace(rows=rows)))
        for line, cells in (row for row in data.rows if row.line in logic):
            for column, (role, cell) in enumerate(zip(data.roles, cells, strict=False)):
                if role in NUMBERS and re.search(r"\d", cell):
                    message = "this value is in the row of a gate, and is not used"
                    fix = "give each event a row of its own"
                    self.found.append(warning("table-gate", message, source.at(line, column), fix))

    def define(self, name: str, row: _Row) -> bool:
        """Takes the row's type, and says whether it is that of a gate."""
        if _EVENT.fullmatch(words(text := row.text("type"))):
            return False
        if not (kind := gate_type(text)):
            raise row.problem(
                "type", f"{name} has the type {text}, which ftx does not read", _TYPES
            )
        if kind.op == "atleast":
            kind = _counted(name, kind, row)
        elif kind.op != "and" and row.text("votes") not in ("", "0", "1"):
            message = f"gate {name} has the type {text}, and also a number of votes"
            raise row.problem("votes", message, "make it a vote such as 2/3, or clear the cell")
        draft = self.gates.setdefault(name, _Draft(kind, row.where))
        if kind.op == "and" and (stated := vote(row.text("votes"))) and (stated.votes or 0) > 1:
            draft.votes = stated.votes
        if kind not in (draft.kind, GateType(draft.kind.op)):
            message = f"gate {name} has another type at {_place(draft.where)}"
            raise row.problem("type", message, "give it one type, or the gates different names")
        draft.label = draft.label or row.text("description")
        return True

    def add_inputs(self, name: str, row: _Row, known: Collection[str]) -> None:
        negated = row.is_negated()
        given = row.cells.get("input", ())
        cells = [x for x in given if x[0] in known or not _NOTHING.fullmatch(x[0])]
        if negated and len(cells) + len(row.cells.get("parent", ())) != 1:
            raise row.problem("negated", "it is not clear what is negated", "write NOT before it")
        for text, where in cells:
            if name not in self.gates and name not in self.faulty:
                raise row.problem("type", f"{name} has inputs, but no type of gate", _TYPES)
            inputs = [_literal(each, known, where) for each in _names(text, known)]
            if negated and inputs[1:]:
                raise row.problem("negated", "several inputs are negated", "write NOT before each")
            if name in self.gates:
                self.gates[name].inputs += map(_negation, inputs) if negated else inputs

    def add_to_parents(self, name: str, row: _Row, known: Collection[str]) -> None:
        for text, where in row.cells.get("parent", ()):
            for parent in _names(text, known):
                if draft := self.gates.get(parent):
                    child = Ref(name, line=where.line if where.file == draft.where.file else None)
                    literal = _negation(child) if row.is_negated() else child
                    draft.inputs += [literal] * (literal not in draft.inputs)
                elif parent not in self.faulty and parent.lower() not in ("none", "root", "0"):
                    message = f"the parent of {name}, {parent}, is no gate"
                    raise ModelError(error(_CODE, message, where, "leave it empty for a top"))

    def gate(self, name: str, draft: _Draft) -> Gate:
        (op, votes, size), inputs = draft.kind, tuple(draft.inputs)
        message = fix = ""
        if not inputs:
            message, fix = f"gate {name} has no inputs", "list them, or make it an event"
        elif op == "atleast" and votes is None:
            message, fix = (
                f"gate {name} does not say how many inputs must fail",
                "write it like 2/3",
            )
        elif size not in (None, len(inputs)):
            message = f"gate {name} is a vote among {size} inputs, but has {len(inputs)}"
            fix = "correct the type or the inputs"
        elif draft.votes not in (None, len(inputs)):
            message = f"gate {name} is an AND of {len(inputs)} inputs, but has {draft.votes} votes"
            fix = "make it a vote such as 2/3, or clear the number of votes"
        if message and not self.faulty:
            self.found.append(error(_CODE, message, draft.where, fix))
        formula = Connective(op, inputs, votes)
        return Gate(name, formula, label=draft.label or None, location=draft.where)


def _row(source: Source, roles: list[str | None], line: int, cells: list[str]) -> _Row:
    row = _Row(source.at(line, roles.index("name")))
    last = roles[-1] if roles[-1] == "input" else None
    if not last and any(map(str.strip, cells[len(roles) :])):
        message = f"this row has more cells than the table's {len(roles)} columns"
        raise row.problem("", message, "put the inputs last, or quote a cell that lists several")
    repeated = source.repeated if isinstance(source, Worksheet) else ()
    goes_on = (line, roles.index("name")) in repeated
    for column, cell in enumerate(cells):
        role = roles[column] if column < len(roles) else last
        if role == "input" and goes_on and (line, column) in repeated:
            continue
        is_name = role in ("name", "input")  # which may be a dash, if a table defines that
        if role and (cell.strip() if is_name else not _NOTHING.fullmatch(cell.strip())):
            row.cells.setdefault(role, []).append((unguarded(cell), source.at(line, column)))
    return row


def _counted(name: str, kind: GateType, row: _Row) -> GateType:
    """A vote with what the columns k and n say."""
    stated = vote(row.text("votes")) if "votes" in row.cells else kind
    size = vote(row.text("size")) if "size" in row.cells else GateType("atleast")
    if stated and size:
        votes = {kind.votes, stated.votes} - {None}
        sizes = {kind.size, stated.size, size.votes} - {None}
        if len(votes) <= 1 >= len(sizes):
            return GateType("atleast", next(iter(votes), None), next(iter(sizes), None))
    message = f"the numbers of the vote {name} are not whole, or contradict its type"
    raise row.problem("votes", message, "write it like 2/3")


def _names(text: str, known: Collection[str]) -> Iterator[str]:
    """The names in a cell. What a table defines is one name, whatever it holds."""

    def is_known(word: str) -> bool:
        negation = _NEGATION.fullmatch(word)
        return word in known or bool(negation and (negation[1] or negation[2]) in known)

    for part in [text] if is_known(text) else map(str.strip, re.split(r"[,;|\n]", text)):
        single = re.findall(r"(?i)(?:not\s+)?\S+", part)
        yield from (
            single if not is_known(part) and any(map(is_known, single)) else [part] * bool(part)
        )


def _literal(text: str, known: Collection[str], where: Location) -> Formula:
    if text not in known and (negation := _NEGATION.fullmatch(text)):
        return _negation(Ref(negation[1] or negation[2], line=where.line))
    return Ref(text, line=where.line)


def _negation(formula: Formula) -> Formula:
    return Connective("not", (formula,))


def _place(where: Location) -> str:
    return ":".join(map(str, where))
