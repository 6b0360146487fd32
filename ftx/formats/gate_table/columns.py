"""What the headings of a table of gates mean, and the words for the types of gate."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ftx.formats._shared.rows import TITLE_ROWS, SheetRow, below, splits
from ftx.formats.event_table.columns import plain
from ftx.formats.source import Source
from ftx.model.formula import Operator

_HEADINGS = {
    "gate": r"gate(?:name|id)?",
    "id": r"(?:node|event|basicevent|be)?(?:id|identifier|code)",
    "name": r"name|node(?:name)?|(?:basic)?event(?:name)?|be(?:name)?",
    "type": r"(?:gate|node|logic|event)?type|logic|operator|op|kind|connective",
    "input": r"(?:gate)?(?:inputs?|child(?:ren)?|arg(?:ument)?s?)(?:names?|ids?|events?|gates?)?\d*"
    r"|in\d+",
    "parent": r"parents?(?:gate|node)?(?:name|id)?s?|feeds(?:into)?|inputto",
    "votes": r"k|votes?|min(?:imum)?|atleast|threshold|kn|koon|kofn|voting",
    "size": r"n",
    "negated": r"not|negated?|negation|complement(?:ed)?|inverted",
    "top": r"(?:is)?top(?:event|gate)?",
    "description": r"(?:gate|event)?(?:description|desc|descr|label)",
}
_OPERATORS: dict[str, Operator] = {
    **dict.fromkeys(("and", "*", "&", "inhibit"), "and"),
    **dict.fromkeys(("or", "+", "|"), "or"),
    **dict.fromkeys(("xor", "eor", "exclusive or"), "xor"),
    **dict.fromkeys(("vote", "voting", "atleast", "at least", "comb", "combination"), "atleast"),
    **dict.fromkeys(("k/n", "koon", "kofn", "k of n", "k out of n", "n/m", "moon"), "atleast"),
    "not": "not",
    "nand": "nand",
    "nor": "nor",
}
_VOTE = re.compile(
    r"(?:vot(?:e|ing)|at ?least|comb|>=|≥)?[ :(]*(\d{1,9})(?: ?(?:/|oo|of|out of) ?(\d{1,9}))?\)?"
)
YES, NO = ("true", "yes", "y", "x", "1", "not", "top"), ("", "false", "no", "n", "0", "-")


class GateType(NamedTuple):
    """An operator. A vote may state its k, and its n too."""

    op: Operator
    votes: int | None = None
    size: int | None = None


class Layout(NamedTuple):
    """`roles` has the meaning of each column, or None for one that is unused."""

    header: SheetRow
    roles: list[str | None]
    rows: list[SheetRow]
    broken: int | None


def words(cell: str) -> str:
    """A type in lower case, with single blanks between its words."""
    return " ".join(re.split(r"[\s_-]+", plain(cell).lower())).strip(" .")


def gate_type(cell: str) -> GateType | None:
    """What a cell such as `OR`, `and gate`, `2/3` or `2oo3` stands for."""
    text = words(cell).removesuffix("gate").strip()
    if text in _OPERATORS:
        return GateType(_OPERATORS[text])
    # A bare number may be any tool's code for AND or OR.
    return None if text.isdigit() else vote(text)


def vote(cell: str) -> GateType | None:
    """What a cell such as `2` or `2 of 3` says about a vote."""
    found = _VOTE.fullmatch(words(cell))
    return (
        GateType("atleast", int(found[1]), int(found[2]) if found[2] else None) if found else None
    )


def layout(source: Source) -> Layout | None:
    """The table in a file or sheet, if it has names and either inputs or parents."""
    for _, rows, broken in splits(source):
        for index, row in enumerate(rows[:TITLE_ROWS]):
            roles = _roles(row.cells, rows[index + 1 :])
            if "name" in roles and ("parent" in roles or "input" in roles):
                return Layout(row, roles, below(source, row, rows[index + 1 :]), broken)
    return None


def has_gates(source: Source) -> bool:
    """Whether it is a table of gates. One of events may have types and parents too."""
    if not (table := layout(source)) or "type" not in table.roles:
        return False
    column = table.roles.index("type")
    if any(gate_type(x) for row in table.rows for x in row.cells[column : column + 1]):
        return True
    return "input" in table.roles and "gate" in map(_role, table.header.cells)


def has_parents(source: Source) -> bool:
    """Whether it is a table with a column of parents."""
    return bool((table := layout(source)) and "parent" in table.roles)


def _role(title: str) -> str | None:
    key = re.sub(r"\(.*\)|[\W_]", "", plain(title).lower(), flags=re.S)
    return next((role for role, form in _HEADINGS.items() if re.fullmatch(form, key)), None)


def _roles(titles: Sequence[str], rows: Sequence[SheetRow]) -> list[str | None]:
    roles = [*map(_role, titles)]
    if "parent" not in roles and "input" not in roles:
        return roles

    def cells(role: str) -> list[str]:
        column = roles.index(role)
        return [x for row in rows for x in map(str.strip, row.cells[column : column + 1]) if x]

    if "top" in roles and not {*map(str.lower, cells("top"))} <= {*YES, *NO}:
        roles[roles.index("top")] = None  # it names the tree that each gate belongs to
    naming = [role for role in ("id", "gate", "name") if role in roles]
    if (
        "gate" in naming
        and naming[1:]
        and "type" not in roles
        and any(map(gate_type, cells("gate")))
    ):
        roles[roles.index("gate")] = "type"
        naming.remove("gate")
    if naming[1:] and "id" in naming:  # it may only number the rows
        cited = {*cells("parent" if "parent" in roles else "input")}
        cited = {word for cell in cited for word in re.split(r"[\s,;]+", cell)}
        if all(map(str.isdigit, cells("id"))) and cited.isdisjoint(cells("id")):
            roles[roles.index("id")] = None
            naming.remove("id")
    for role in naming[1:]:
        spare = role == "name" and "description" not in roles
        roles[roles.index(role)] = "description" if spare else None
    roles = ["name" if role in naming[:1] else role for role in roles]
    for column in range(1, len(roles)):  # inputs go on until the next heading
        if roles[column - 1] == "input" and not titles[column].strip(" .…0123456789"):
            roles[column] = "input"
    return roles
