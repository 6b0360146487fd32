"""ftx's own model format: versioned, lossless JSON, described by `schemas/model.schema.json`."""

from ftx.formats.json.reader import read
from ftx.formats.json.writer import write

__all__ = ["read", "write"]
