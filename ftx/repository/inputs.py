"""The files of a repository that no report may replace."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from ftx.core.diagnostics import Location
from ftx.core.errors import UsageError
from ftx.formats._shared.sniffing import START, rough_text
from ftx.formats.writing import require_apart
from ftx.repository.discovery import despite_settings
from ftx.repository.settings import BASELINE, FILE

_NOT_READ = re.compile(r"(?ms)^\s*#.*?$|^\s*exclude\s*=\s*\[.*?\]")
_QUOTED = re.compile(r""""([^"\n]+)"|'([^'\n]+)'""")


def require_no_input(root: Path, outputs: Sequence[Path]) -> None:
    """Raises `UsageError` if a report would replace another, or a file that the run reads."""
    if outputs:
        require_apart(outputs, _inputs(root) if root.is_dir() else [root])


def _inputs(root: Path) -> Iterator[Path]:
    """Reports are written for broken settings too, so whatever those name counts as an input."""
    yield from (root / FILE, root / BASELINE)
    folder, models = despite_settings(root)
    models = [model for model in models if not _is_placeholder(root / model.name)]
    for text in _strings(root / FILE):
        yield root / text
        with suppress(UsageError):
            models.append(folder.listed(text, Location(FILE)))
    yield from (root / name for model in models for name in model.needs)


def _is_placeholder(path: Path) -> bool:
    """An .xml file with no markup is taken for a broken model, but has none to lose."""
    with suppress(OSError):
        return path.suffix.lower() == ".xml" and "<" not in rough_text(path, START)
    return False


def _strings(settings: Path) -> set[str]:
    with suppress(OSError):
        if settings.is_file():
            return {*map("".join, _QUOTED.findall(_NOT_READ.sub("", rough_text(settings))))}
    return set()
