"""The Open-PSA Model Exchange Format (MEF)."""

from pathlib import Path

from ftx.formats.mef.reading.reader import read
from ftx.model.model import Model

__all__ = ["read", "write"]


def write(model: Model, path: Path) -> dict[Path, str]:
    """The text of one MEF file that holds the model."""
    from ftx.formats.mef.writing.writer import document  # reading should not pay for the writer

    return {path: document(model)}
