"""The table of events that goes with a CSV table of gates."""

import re
from contextlib import suppress
from pathlib import Path

from ftx.core.errors import FtxError
from ftx.formats._shared.side_files import side_file
from ftx.formats._shared.sniffing import START, rough_text
from ftx.formats.gate_table.columns import has_gates
from ftx.formats.source import Source


def events_name(gates: Path) -> str:
    """`events.csv` for `gates.csv`, `a-events.csv` for `a-gates.csv`; else `a.events.csv`."""
    stem, count = re.subn(r"(?i)(?<![a-z])gates$", "events", gates.stem)
    return (stem if count else f"{stem}.events") + gates.suffix


def events_beside(gates: Path) -> Path | None:
    """That file, if it exists."""
    return side_file(gates, events_name(gates))


def holds_gates(path: Path) -> bool:
    """Whether a file is a CSV table of gates. Raises `OSError`."""
    if path.suffix.lower() in (".csv", ".tsv"):
        with suppress(FtxError):
            return has_gates(Source(path, rough_text(path, START).encode()))
    return False


def side_files(path: Path) -> list[Path | None]:
    """The table of events of a table of gates."""
    return [events_beside(path)] if holds_gates(path) else []
