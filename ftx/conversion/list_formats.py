"""The formats that ftx knows, and what each can hold."""

from dataclasses import dataclass

from ftx.core.diagnostics import Diagnostic
from ftx.formats.features import EVERYTHING
from ftx.formats.reading import can_read, can_write, plugins
from ftx.formats.table import FORMATS, Format


@dataclass(frozen=True)
class FormatInfo:
    """A format. `holds` and `lacks` are the features of its writer, and empty without one."""

    name: str
    title: str
    extensions: tuple[str, ...]
    reads: bool
    writes: bool
    plugin: bool
    holds: tuple[str, ...]
    lacks: tuple[str, ...]


@dataclass(frozen=True)
class FormatList:
    """The built-in formats and then the plugins. `diagnostics` has any plugin that is broken."""

    formats: tuple[FormatInfo, ...]
    diagnostics: tuple[Diagnostic, ...]


def list_formats() -> FormatList:
    """Every format, plugins included, with what it can hold. A broken plugin is a diagnostic.

    Examples:
        >>> "mef" in [each.name for each in ftx.list_formats().formats]
        True
    """
    added = plugins()
    formats = tuple(_described(entry) for entry in (*FORMATS, *added.formats))
    return FormatList(formats, tuple(added.broken.values()))


def _described(entry: Format) -> FormatInfo:
    writes, holds = can_write(entry), set(entry.holds)
    if "event-trees" in holds:
        holds.add("sequence-rows")
    return FormatInfo(
        entry.name,
        entry.title,
        entry.extensions,
        can_read(entry),
        writes,
        entry not in FORMATS,
        tuple(sorted(holds)) if writes else (),
        tuple(sorted(EVERYTHING - holds)) if writes else (),
    )
