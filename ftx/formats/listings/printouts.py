"""The printouts of KIRAP and of Banov's BDD program (Banov 2020, appendices C and B)."""

import re

from ftx.formats.listings.records import Listing, ListingRow, Section, malformed, printed, whole
from ftx.formats.source import Source

_FACTS = {
    "name": r"Reporting for\s+(\S+)|Top gate name\s*:\s*(\S+)",
    "cutoff": r"GENPRG.*?PROBA\s*\*\s*([^\s/)]+)",
    "count": r"proba\s*\(.*?\((\d+) cut sets|MCS set size\s*:\s*(\S+)",
    "total": r"value\s*=\s*(\S+)|proba\s*\(.*?=\s*(\S+)|TOP probability from CSs\s*:\s*(\S+)",
}
_START = re.compile(
    r"KCUT Version|GENPRG|Reporting for|Fault Tree after compaction|Top gate name", re.I
)
_END = re.compile(r"Execution time|Rare event approximation|Final CS from", re.I)
_HEADING = re.compile(r"[-=+|\s]*$|no\s+value\b|\|?\s*#MCS#", re.I)
_Lines = list[tuple[int, str]]


def read(source: Source) -> Listing:
    """Each run in the file: the facts above its table of final cut sets, and that table."""
    runs: list[tuple[_Lines, _Lines]] = []
    head: _Lines = []
    table: _Lines | None = None
    for number, text in enumerate(map(str.strip, source.text.split("\n")), 1):
        if text.lower().split() == ["final", "cut", "sets"]:
            table = []
            runs.append((head, table))
            head = []
        elif table is None or _START.match(text) or _END.match(text):
            table = None
            head.append((number, text))
        elif not _HEADING.match(text):
            table.append((number, text))
    unfinished = [number for number, text in head if _START.match(text)]
    if unfinished or not runs:
        message = 'this run has no table of "Final Cut Sets"'
        malformed(source, min(unfinished, default=1), message, "give the whole printout")
    is_bdd = bool(re.search("(?i)MCS set size|#MCS#", source.text))
    sections = [_section(source, *run, is_bdd) for run in runs]
    return Listing(str(source.path), "bdd" if is_bdd else "kirap", sections)


def _section(source: Source, head: _Lines, table: _Lines, is_bdd: bool) -> Section:
    facts: dict[str, tuple[int, str]] = {}
    for number, text in head:
        for key, pattern in _FACTS.items():
            if found := re.match(pattern, text, re.I):
                facts[key] = number, found[found.lastindex or 0]
    rows = _rows(source, table, is_bdd)
    count = whole(source, *facts["count"]) if "count" in facts else None
    cutoff = printed(source, *facts["cutoff"]).value if "cutoff" in facts else None
    return Section(
        facts.get("count", facts.get("name", (1,)))[0],
        rows,
        facts["name"][1] if "name" in facts else None,
        count=count,
        first_rows=count is None or count > len(rows),
        total=printed(source, *facts["total"]) if "total" in facts else None,
        cutoff=0.0 if is_bdd else cutoff,  # the BDD program counts every set
        conditional=True,
    )


def _rows(source: Source, table: _Lines, is_bdd: bool) -> list[ListingRow]:
    rows: list[ListingRow] = []
    for number, text in table:
        short = text.endswith(">")
        words = (text.replace(",", " ") if is_bdd else text).removesuffix(">").split()
        numbered = len(words) > 1 and words[0].isdecimal() and words[1][0].isdecimal()
        if numbered and len(words) >= 4:
            for share in words[2:4]:
                printed(source, number, share)
            value = printed(source, number, words[1])
            rows.append(ListingRow(number, tuple(words[4:]), value, cut_short=short))
        elif rows and not numbered and not is_bdd:  # a long set goes on in the next line
            rows[-1] = rows[-1]._replace(events=(*rows[-1].events, *words), cut_short=short)
        else:
            fix = "a row has a rank, a value, two shares and then the events"
            malformed(source, number, "this line is not a cut set", fix)
    return rows
