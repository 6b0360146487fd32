"""Cut-set listings: what other tools report, and what `ftx cutsets -o` writes."""

import re
from pathlib import Path

from ftx.formats.listings.records import Listing, malformed
from ftx.formats.source import Source

_BANOV = re.compile(
    r"^[ \t]*(Final Cut Sets\s*$|Reporting for |MCS set size|GENPRG\b)", re.M | re.I
)


def read_listing(path: Path) -> Listing:
    """Reads a listing, or a project's stored results. Raises `ModelError` if it is damaged."""
    from ftx.formats.listings import jscut, printouts, project, report_xml, tables

    if project.holds_results(path):
        return project.read(path)
    source = Source.open(path)
    if source.is_workbook:
        return tables.read_workbook(source)
    start = source.unicode.lstrip()[:4000]
    if not start:
        malformed(source, 1, "the listing is empty", "export it again")
    if start.startswith("<"):
        return report_xml.read(source)
    if start.startswith("{"):
        return jscut.read(source)
    if _BANOV.search(source.text):
        return printouts.read(source)
    has_totals = tables.DISPLAYING.search(start)
    return tables.read_saphire(source) if has_totals else tables.read_csv(source)
