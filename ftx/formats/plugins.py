"""Formats that other packages add through the entry-point group `ftx.formats`."""

import re
from collections.abc import Sequence
from importlib import import_module
from importlib.metadata import EntryPoint, entry_points
from typing import NamedTuple

from ftx.core.diagnostics import Diagnostic, warning
from ftx.formats.features import EVERYTHING
from ftx.formats.table import Format

GROUP = "ftx.formats"


class Plugins(NamedTuple):
    """The formats that loaded, and a warning for each entry point that did not, by its name."""

    formats: tuple[Format, ...]
    broken: dict[str, Diagnostic]


def installed(built_in: Sequence[Format]) -> Plugins:
    """Loads every plugin. One that is broken never stops the others."""
    formats: list[Format] = []
    broken = {}
    for point in sorted(entry_points(group=GROUP), key=lambda point: (point.name, point.value)):
        try:
            formats.append(_loaded(point, {entry.name for entry in (*built_in, *formats)}))
        except Exception as problem:  # another package's code can raise anything
            package = point.dist.name if point.dist else point.module
            cause = f"{type(problem).__name__}: {problem}"
            message = f"the format {point.name} of the package {package} cannot be used: {cause}"
            fix = f"repair, upgrade or uninstall {package}"
            broken[point.name.lower()] = warning("broken-plugin", message, fix=fix)
    return Plugins(tuple(formats), broken)


def _loaded(point: EntryPoint, taken: set[str]) -> Format:
    entry = point.load()
    if not isinstance(entry, Format):
        raise TypeError(f"{point.value} is not an ftx.formats.table.Format")
    if entry.name.lower() in taken:
        raise ValueError(f"there is already a format {entry.name}")
    if unknown := set(entry.holds) - EVERYTHING:
        raise ValueError(f"it holds unknown features: {sorted(unknown)}")
    if not all(re.fullmatch(r"\.[^.]+", extension) for extension in entry.extensions):
        raise ValueError('its extensions must be a tuple such as (".abc",)')
    re.compile(entry.signature or "")
    module = import_module(entry.module)
    if not hasattr(module, "read") and not hasattr(module, "write"):
        raise ValueError(f"{entry.module} has neither read nor write")
    extensions = tuple(extension.lower() for extension in entry.extensions)
    return entry._replace(name=entry.name.lower(), extensions=extensions)
