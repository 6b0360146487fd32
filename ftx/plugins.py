"""What a package needs to add a format to ftx. See the guide to plugins.

A plugin is a `Format` under the entry-point group `ftx.formats`. Its module has
`read(sources) -> Model`, `write(model, path) -> {path: text}`, or both.
"""

from ftx.core.diagnostics import Location, error, note, warning
from ftx.formats.features import holding
from ftx.formats.source import Source
from ftx.formats.table import Format

__all__ = ["Format", "Location", "Source", "error", "holding", "note", "warning"]
