"""Event-tree drawings (`.ETL`), and the sequences that they give."""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ftx.core.diagnostics import Location, error
from ftx.core.errors import ModelError
from ftx.formats.mard.sections import END, Line, Project, field, lines
from ftx.formats.source import Source

MOST_SEQUENCES = 200_000
_ENTRY = re.compile(r"([+-]?)([0-9]{1,6})(?:\.[0-9]+)?")
_NAME, _END_STATE, _TRANSFER = 1, 3, 8


class Turn(NamedTuple):
    """A branch under a heading, or under the fault tree that is substituted for it."""

    top: str
    failed: bool
    where: Location


class DrawnSequence(NamedTuple):
    """A row of a drawing. With `transfer`, `end` names the event tree that carries on."""

    name: str
    turns: tuple[Turn, ...]
    end: str
    transfer: bool
    where: Location


class Drawing(NamedTuple):
    """One event tree. `parts` has the lines after each keyword, such as "^LOGIC"."""

    name: str
    initiator: str
    transfer_only: bool
    parts: dict[str, list[Line]]
    where: Location

    @property
    def from_saphire(self) -> bool:
        """SAPHIRE numbers the rows and solves none that ends in OK. CAFTA names them."""
        return any(key.startswith("^WINVER") for key in self.parts)


def drawings(project: Project) -> list[Drawing]:
    """The drawings. CAFTA leaves a tree's name out, which is then that of its file."""
    return [x for source in project.files.get("ETL", ()) for x in _drawings(project, source)]


def _drawings(project: Project, source: Source) -> Iterator[Drawing]:
    parts: dict[str, list[Line]] | None = None
    rows: list[Line] = []
    for line in lines(source):  # its free text may look like a header
        if line.text.upper() == END:
            parts = None
        elif parts is None:
            header, parts, rows = line._replace(text=line.text.rstrip("=")).fields, {}, []
            name = project.name(field(header, 1) or source.path.stem)
            start = project.name(field(header, 2))
            yield Drawing(name, start, field(header, 3).upper() == "T", parts, line.where)
        elif line.text.startswith("^"):
            rows = parts.setdefault(line.text.split()[0].upper(), [])
        else:
            rows.append(line)


def _refusal(message: str, where: Location, fix: str = "export the tree again") -> ModelError:
    return ModelError(error("mard-drawing", message, where, fix))


def outcomes(project: Project, drawing: Drawing) -> list[DrawnSequence]:
    """The rows of a drawing. Raises `ModelError`."""
    paths = list(_paths(project, drawing))
    named = drawing.parts.get("^SEQUENCES", [])[1:]
    if not paths or len(named) != len(paths):
        message = (
            f"the event tree {drawing.name} has {len(paths)} rows under ^LOGIC"
            f" and {len(named)} under ^SEQUENCES"
        )
        raise _refusal(message, drawing.where)
    found = []
    for number, (turns, line) in enumerate(zip(paths, named, strict=True), 1):
        fields, name = line.fields, str(number).zfill(len(str(len(paths))))
        if not drawing.from_saphire:
            name = field(fields, _NAME) or name
        transfer = len(fields) > _TRANSFER and fields[-2].upper() == "T"  # comments hold commas
        end = project.name(field(fields, _END_STATE))
        found.append(DrawnSequence(project.name(name), turns, end, transfer, line.where))
    return found


def _paths(project: Project, drawing: Drawing) -> Iterator[tuple[Turn, ...]]:
    """A row inherits from the one above every top to the left of its first entry.

    Entries are numbered from 2, row by row. A substitution at one holds from there to the right.
    """
    headings = [
        Line(project.name(word), line.where)
        for line in drawing.parts.get("^TOPS", ())
        for word in line.text.replace(",", " ").split()
    ]
    substitutions, node = _substitutions(project, drawing), 1
    path: list[tuple[Turn | None, Mapping[str, Line]]] = []
    for text, where in drawing.parts.get("^LOGIC", ()):
        entries = [_ENTRY.fullmatch(word) for word in text.split()]
        numbers = [int(entry[2]) if entry else 0 for entry in entries]
        first = numbers[0]
        if not 1 <= first <= len(path) + 1 or numbers != list(range(first, len(headings) + 1)):
            message = f"this row of {drawing.name} does not run through its {len(headings)} tops"
            raise _refusal(message, where, "write +n, -n or n for each top, up to the last")
        del path[first - 1 :]
        for entry, heading in zip(filter(None, entries), headings[first - 1 :], strict=True):
            node += 1
            in_force = {**(path[-1][1] if path else {}), **substitutions.pop(node, {})}
            top = in_force.get(heading.text, heading)
            path.append(
                (Turn(top.text, entry[1] == "-", top.where) if entry[1] else None, in_force)
            )
        yield tuple(turn for turn, _ in path if turn)
    for stray in (line for each in substitutions.values() for line in each.values()):
        raise _refusal(f"this substitution is at no branch of {drawing.name}", stray.where)


def _substitutions(project: Project, drawing: Drawing) -> dict[int, dict[str, Line]]:
    found: dict[int, dict[str, Line]] = {}
    node = 0
    for text, where in drawing.parts.get("^NODESUBS", ()):
        old, _, new = (part.strip() for part in text.partition("="))
        if place := re.fullmatch(r"(?i)NODEPOS\s+([0-9]{1,9})", text):
            node = int(place[1])
        elif old and new:
            found.setdefault(node, {})[project.name(old)] = Line(project.name(new), where)
        elif text != "!":
            raise _refusal("this is no substitution such as TOP = TREE", where)
    return found


class Linker:
    """Follows transfers. `passed` has the trees that each tree's sequences run through."""

    def __init__(self, project: Project, drawn: list[Drawing]) -> None:
        self._project = project
        self._drawn: dict[str, Drawing] = {}
        for each in drawn:
            if self._drawn.setdefault(each.name, each).where != each.where:
                raise _refusal(f"the event tree {each.name} is drawn twice", each.where, "keep one")
        self._linked: dict[str, list[DrawnSequence]] = {}
        self.passed: dict[str, dict[str, None]] = {}

    def sequences(self, name: str, before: tuple[str, ...] = ()) -> list[DrawnSequence]:
        """The sequences of a tree, named as SAPHIRE names them. Raises `ModelError`.

        After a transfer, a top that was asked before takes the same branch again.
        """
        if name in self._linked:
            return self._linked[name]
        drawing, found, passed = self._drawn[name], [], {name: None}
        for row in outcomes(self._project, drawing):
            if drawing.from_saphire and (row.end.upper() == "OK" or row.end.startswith("@")):
                continue
            if not row.transfer:
                found.append(row)
                continue
            if row.end not in self._drawn:
                message = f"{name} transfers to {row.end}, which is not drawn"
                raise _refusal(message, row.where, "give the drawing of that tree too")
            if row.end in (*before, name) or len(before) > 100:
                message = f"the transfers from {name} to {row.end} do not end"
                raise _refusal(message, row.where, "give the project's .SQL file")
            excluded = {(turn.top, not turn.failed) for turn in row.turns}
            found += (
                rest._replace(name=f"{row.name}-{rest.name}", turns=row.turns + rest.turns)
                for rest in self.sequences(row.end, (*before, name))
                if excluded.isdisjoint(turn[:2] for turn in rest.turns)
            )
            passed |= self.passed[row.end]
            if len(found) > MOST_SEQUENCES:
                message = f"the event tree {name} has more than {MOST_SEQUENCES:,} sequences"
                raise _refusal(message, row.where, "split it")
        self._linked[name], self.passed[name] = found, passed
        return found
