"""Listings with separated values: plain CSV, and SAPHIRE's cut-set report."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence

from ftx.formats._shared.rows import Worksheet, guarded, refuse_unreadable, separators, unguarded
from ftx.formats.listings.records import (
    Listing,
    ListingRow,
    Printed,
    Section,
    malformed,
    printed,
    whole,
)
from ftx.formats.source import Source

_ROLES = {
    "rank": "id no rank number #",
    "value": "frequency freq value prob/freq probability/frequency freq/prob",
    "probability": "prob probability conditional conditionalprobability ccdp",
    "events": "mcs cutset cutsets events minimalcutset minimalcutsets basicevents",
    "name": "top sequence",
    "initiator": "initiator",
    "alignment": "alignment",
    "case": "case",
    "cutoff": "cutoff",
    "max_order": "maxorder",
    "count": "count",
    "mission_time": "missiontime",
    "unused": "% total% %total %oftotal percent percentage share share% contribution contribution% "
    "fv acc cumulative cumulative% cum% order size description comment",
}
_COLUMNS = {word: role for role, words in _ROLES.items() for word in words.split()}
_OF_SECTION = ("name", "initiator", "alignment", "cutoff", "max_order", "count", "mission_time")
DISPLAYING = re.compile(r"Displaying\s+([\d,]+)(?:\s+of\s+([\d,]+))?", re.I)
_TITLE_LINES = 40
_DATA = re.compile(r'[^,;\t]*[,;\t][ "]*\d+(?:[.,]\d+|[EeDd]-\d)')
_SPLIT_NUMBER = re.compile(r"0,\d+|\d,\d+[EeDd][-+]\d+")
_LAYOUT = 'begin with the heading "ID, Prob, MCS", and give each event of a set its own cell'


def _table(
    source: Source, is_heading: Callable[[list[str]], bool]
) -> tuple[str, Iterator[tuple[int, list[str]]]]:
    """The separator, and the rows from the heading on. Lines above the heading are a title."""
    if isinstance(source, Worksheet):
        return "", _sheet_records(source, _heading_row(source, is_heading) or 0)
    text, choices = separators(source.text)
    lines = text.split("\n", _TITLE_LINES)
    for index, line in enumerate(lines[:_TITLE_LINES]):
        for separator in sorted(choices, key=line.count, reverse=True):
            if is_heading([cell.strip(' "') for cell in line.split(separator)]):
                table = "\n" * index + "\n".join(lines[index:])
                return separator, _records(source, table, separator)
        if _DATA.match(line):
            break
    separator = max(reversed(choices), key=text.lstrip().partition("\n")[0].count)
    return separator, _records(source, text, separator)


def _heading_row(sheet: Worksheet, is_heading: Callable[[list[str]], bool]) -> int | None:
    rows = enumerate(sheet.rows[:_TITLE_LINES])
    return next((index for index, row in rows if is_heading([*map(str.strip, row.cells)])), None)


def _sheet_records(sheet: Worksheet, start: int) -> Iterator[tuple[int, list[str]]]:
    """As a CSV file has them: without the columns that only a title uses."""
    header, *_ = rows = sheet.rows[start:]
    columns = [x for x in range(len(header.cells)) if any(row.cells[x] for row in rows)]
    roles = dict(enumerate(_roles(header.cells)))
    refuse_unreadable(sheet, header.line, [x for x in columns if roles.get(x) != "unused"])
    for line, cells in rows:
        yield (
            line,
            [cells[x] + _sign(sheet.numbers.get((line, x), ""), header.cells[x]) for x in columns],
        )


def _sign(unit: str, title: str) -> str:
    """What a number's format adds to it. SAPHIRE's share of the total is known by its sign."""
    return "%" * ("%" in title) if unit == "fraction" else unit


def _records(source: Source, content: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    text = io.StringIO(content)
    reader = csv.reader(text, delimiter=separator, skipinitialspace=True, strict=True)
    line = 1
    try:
        for cells in reader:
            if any(map(str.strip, cells)):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as problem:
        malformed(source, line, f"the row cannot be read: {problem}", "check its quotes")


def _value(source: Source, line: int, cells: Sequence[str], separator: str) -> Printed:
    """The number in the first cell. A decimal comma must not be taken for a separator."""
    text = cells[0].strip()
    joined = ",".join(map(str.strip, cells[:2]))
    if separator == "," and _SPLIT_NUMBER.fullmatch(joined):
        message = f"{joined} may be one number with a decimal comma, or two cells"
        malformed(source, line, message, "write numbers with a decimal point")
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):
        message = f"{text} may have decimals or thousands"
        malformed(source, line, message, "write numbers with a decimal point")
    return printed(source, line, text.replace(",", "."))


def _is_saphire_heading(cells: list[str]) -> bool:
    return any("prob./freq" in cell.lower() or "prob/freq" in cell.lower() for cell in cells)


def _is_plain_heading(cells: list[str]) -> bool:
    return bool(_roles(cells)[1:])


def _roles(heading: list[str]) -> list[str]:
    """The meaning of each column, or nothing if the row is not a heading."""
    words = [re.sub(r"[-_.\s()]", "", cell.lower()) for cell in heading]
    while words and not words[-1]:
        words.pop()
    roles = [_COLUMNS.get(word, "") if word else "unused" for word in words]
    if "value" in roles:  # a frequency, with its conditional probability beside it
        roles = ["unused" if role == "probability" else role for role in roles]
    used = [role for role in roles if role != "unused"]
    return roles if "events" in roles and "" not in roles and len({*used}) == len(used) else []


def _events(cells: Sequence[str]) -> tuple[str, ...]:
    return tuple(filter(None, map(unguarded, cells)))


def read_workbook(source: Source) -> Listing:
    """The sections of every sheet that has the heading of either kind of listing."""
    from ftx.formats.workbook.sheets import tables

    def is_report(sheet: Worksheet) -> bool:
        totals = any(DISPLAYING.search(x) for row in sheet.rows[:_TITLE_LINES] for x in row.cells)
        return totals and _heading_row(sheet, _is_saphire_heading) is not None

    def fits(sheet: Worksheet, kind: str) -> bool:
        return is_report(sheet) or _heading_row(sheet, _is_plain_heading) is not None

    sheets, remarks = tables(source, fits, "cut sets", ("ID", "Prob", "MCS"))
    found = [
        read_saphire(x) if isinstance(x, Worksheet) and is_report(x) else read_csv(x)
        for x in sheets
    ]
    sections = [section for each in found for section in each.sections]
    return found[0]._replace(sections=sections, remarks=tuple(remarks))


def read_saphire(source: Source) -> Listing:
    """A total row for each tree or sequence, and then its ranked sets."""
    sections: list[Section] = []
    separator, records = _table(source, _is_saphire_heading)
    for line, cells in records:
        if _is_saphire_heading(cells):
            continue
        if not cells[0].strip() and cells[3:] and cells[3].strip().endswith("%"):
            del cells[0]
        if len(cells) < 4:
            fix = "a row has a rank, a value, a percentage and then the events"
            malformed(source, line, "this line is not a cut set", fix)
        name, value = cells[0].strip(), _value(source, line, cells[1:], separator)
        if shown := DISPLAYING.search(",".join(cells[3:])):
            count = whole(source, line, (shown[2] or shown[1]).replace(",", ""))
            sections.append(Section(line, [], name or None, count=count, total=value))
        elif sections and name.isdecimal():
            events = _events(",".join(cells[3:]).split(","))
            sections[-1].rows.append(ListingRow(line, events, value))
        else:
            message = "this is neither a total row nor a ranked set under one"
            malformed(source, line, message, 'keep the row that says "Displaying ... cut sets"')
    if not sections:
        malformed(source, 1, "the report has a heading and nothing else", "export it again")
    return Listing(str(source.path), "saphire", [*map(_marked, sections)])


def _marked(section: Section) -> Section:
    return section._replace(first_rows=(section.count or 0) > len(section.rows))


def read_csv(source: Source) -> Listing:
    """A heading, and a row for each set. Events in the last column may go on in further cells."""
    separator, records = _table(source, _is_plain_heading)
    start, heading = next(records, (1, []))
    if not (roles := _roles(heading)):
        message = "this is not the start of a cut-set listing in any format that ftx reads"
        malformed(source, start, message, f"for plain CSV, {_LAYOUT}")
    first = roles.index("events")
    ragged = first == len(roles) - 1
    column = "probability" if "probability" in roles else "value"
    sections: dict[tuple[str, ...], Section] = {}
    for line, cells in records:
        if len(cells) < len(roles) - ragged:
            malformed(source, line, "the row has fewer cells than the heading", _LAYOUT)
        if not ragged and any(map(str.strip, cells[len(roles) :])):
            malformed(source, line, "the row has more cells than the heading", _LAYOUT)
        given = dict(zip(roles, map(unguarded, cells), strict=False))
        key = tuple(given.get(role, "") for role in _OF_SECTION)
        if key not in sections:
            sections[key] = _section(source, line, *key)._replace(conditional=column != "value")
        value = None
        if given.get(column):
            after = cells[roles.index(column) + 1 :]
            value = _value(source, line, [given[column], *after], separator)
        events = _events(cells[first:] if ragged else [cells[first]])
        if events or value or given.get("rank"):  # else the row only names a top that lists no set
            sections[key].rows.append(
                ListingRow(line, events, value, case=given.get("case") or None)
            )
    return Listing(str(source.path), "csv", [*map(_marked, sections.values())] or [Section(1, [])])


def _section(source: Source, line: int, *cells: str) -> Section:
    name, initiator, alignment, cutoff, max_order, count, hours = cells
    return Section(
        line,
        [],
        name or None,
        initiator or None,
        alignment or None,
        count=whole(source, line, count) if count else None,
        cutoff=_value(source, line, [cutoff], ";").value if cutoff else None,
        max_order=whole(source, line, max_order) if max_order else None,
        mission_time=_value(source, line, [hours], ";").value if hours else None,
    )


def write(sections: Sequence[Section]) -> str:
    """Plain CSV with the columns that are in use. No cell can run as a formula."""
    rows: list[tuple[dict[str, object], Sequence[object]]] = []
    for each in sections:
        common: dict[str, object] = {
            "Top": each.name,
            "Initiator": each.initiator,
            "Alignment": each.alignment,
            "Cut-off": each.cutoff,
            "Max order": each.max_order,
            "Mission time": each.mission_time,
            "Count": each.count,
        }
        for rank, row in enumerate(each.rows, 1):
            value = f"{row.value.value:.9e}" if row.value else None
            literals = (*row.events, *(f"/{event}" for event in row.negated))
            rows.append(({**common, "Case": row.case, "ID": rank, "Value": value}, literals))
        if not each.rows:
            rows.append(({**common, "Case": None, "ID": None, "Value": None}, ()))
    used = [key for key in rows[0][0] if any(cells[key] is not None for cells, _ in rows)]
    out = io.StringIO()
    table = csv.writer(out)
    table.writerow([*used, "MCS"])
    for cells, events in rows:
        values = (*map(cells.get, used), *events)
        table.writerow(["" if value is None else guarded(str(value)) for value in values])
    text = out.getvalue()
    return text if text.isascii() else "\ufeff" + text  # the mark tells Excel the encoding
