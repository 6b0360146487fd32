"""Cut-set listings: what other tools report, and what `ftx cutsets -o` writes."""

import re
from pathlib import Path

from ftx.formats.listings.records import Listing, malformed
from ftx.formats.source import Source

_BANOV = re.compile(
    r"^[ \t]*(Final Cut Sets\s*$|Reporting for |MCS set size|GENPRG\b)", re.M | re.I
)
_SAPHIRE = re.compile(r"Prob\.?/Freq|Displaying [\d,]+ (of [\d,]+ )?cut sets", re.I)


def read_listing(path: Path) -> Listing:
    """Reads a listing, whose content tells its format. Raises `ModelError` if it is damaged."""
    from ftx.formats.listings import jscut, printouts, report_xml, tables

    source = Source.open(path)
    start = source.unicode.lstrip()[:4000]
    if not start:
        malformed(source, 1, "the listing is empty", "export it again")
    if start.startswith("<"):
        return report_xml.read(source)
    if start.startswith("{"):
        return jscut.read(source)
    if _BANOV.search(source.text):
        return printouts.read(source)
    return tables.read_saphire(source) if _SAPHIRE.search(start) else tables.read_csv(source)
