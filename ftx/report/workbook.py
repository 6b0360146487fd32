"""The workbook that `--xlsx` writes."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

from ftx import __version__
from ftx.core.diagnostics import Location, error
from ftx.core.errors import UsageError
from ftx.formats.writing import require_apart, write_files
from ftx.report.qualifiers import AFTER_RULES, footnotes
from ftx.report.rows import Results, Row, tables
from ftx.report.terminal.average import remarks

_STATUS = {0: "complete", 1: "there is a finding", 3: "stopped at a limit: results are incomplete"}
_SETTINGS = ("approximation", "tolerance", "significant", "convention")
_MEANINGS = {
    "totals": "Totals share sequences, so do not add them up.",
    "cut_sets": "The sets are the likeliest of each result: compare `sets listed` with its counts."
    " An event that must work has a slash in front.",
    "importance": "An empty measure was not computed, and `inf` is infinite."
    " Those headed `estimate` are from the retained cut sets.",
}


def require_writable(path: Path, others: Iterable[Path | None], inputs: Iterable[str]) -> None:
    """Raises `UsageError` before the work: for a wrong extension, or the name of another file."""
    require_apart([path, *filter(None, others)], inputs)
    if path.suffix.lower() != ".xlsx":
        message = "Excel opens a workbook only under a name that ends in .xlsx"
        raise UsageError(error("usage", message, Location(str(path)), "end the name so"))


def write(path: Path, found: Results, files: Sequence[str], run: Mapping[str, object]) -> None:
    """Writes the results of a run on these files, whole or not at all."""
    from ftx.formats.workbook.writer import workbook

    rows = tables(found)
    notes: list[Row] = [{"subject": a, "note": b} for a, b in _notes(found, rows, files, run)]
    said = [
        {
            key: value
            for key in ("severity", "code", "message", "file", "line", "cell", "fix")
            if (value := getattr(each, key)) is not None
        }
        for each in found.diagnostics
    ]
    sheets = {"about": notes, **rows, "diagnostics": said}
    grids = {_worded(name).capitalize(): _grid(each) for name, each in sheets.items() if each}
    write_files({path: workbook(grids)}, files)


def _notes(
    found: Results, rows: Mapping[str, list[Row]], files: Sequence[str], run: Mapping[str, object]
) -> Iterator[tuple[str, object]]:
    yield "ftx", __version__
    yield "outcome", _STATUS.get(found.status, found.status)
    for severity in ("error", "warning"):
        if count := sum(each.severity == severity for each in found.diagnostics):
            yield f"{severity}s", f"{count:,}: see the sheet Diagnostics."
    if getattr(found, "after_rules", None):
        yield "caveat", "Cut sets are after the model's rules."
    if any(getattr(each, "after_rules", None) for each in found.results):
        yield "caveat", AFTER_RULES
    if hours := getattr(found, "mean_over", None):
        yield "caveat", f"Each value is the mean of its curve over the mission of {hours:,g} h."
    said = (*footnotes(found.results, signs=False), *remarks("", found.diagnostics))
    yield from (("caveat", text) for text in said if text)
    yield from (("assumption", each.message) for each in found.assumptions or ())
    yield from ((_worded(name), text) for name, text in _MEANINGS.items() if name in rows)
    used = {key: getattr(found, key) for key in _SETTINGS if hasattr(found, key)}
    for key, value in {**run, **used}.items():
        for each in value if isinstance(value, list | tuple) else [value]:
            if each is not None and each is not False:
                yield "--" + key.replace("_", "-"), each
    for scenario in getattr(found, "scenarios", None) or ():
        for name, value in scenario.settings.items():
            yield f"scenario {scenario.name}", f"{name} = {str(value).lower()}"
    yield from (("input", file) for file in files)


def _grid(rows: Sequence[Row]) -> list[list[object]]:
    """A key that the first rows lack stands after the one that it follows in its own row."""
    keys: list[str] = []
    for shape in dict.fromkeys(map(tuple, rows)):
        for before, key in zip((None, *shape), shape, strict=False):
            if key not in keys:
                keys.insert(0 if before is None else keys.index(before) + 1, key)
    return [[*map(_worded, keys)], *([*map(row.get, keys)] for row in rows)]


def _worded(key: str) -> str:
    return key.replace("_", " ")
