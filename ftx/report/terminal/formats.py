"""The list of formats."""

from textwrap import wrap

from ftx.conversion.list_formats import FormatInfo, FormatList
from ftx.formats.features import CONNECTIVES, DATA, LAYERS, ROWS, SHAPES, USUAL
from ftx.report.text import headed, styled

_GROUPS = {
    "gates": ("and", "or", *sorted(CONNECTIVES - {"and", "or"})),
    "shapes": (*SHAPES, *(feature for feature in USUAL if feature != "logic")),
    "data": tuple(DATA),
    "layers": (*LAYERS, *ROWS),
}


def lines(found: FormatList) -> list[str]:
    """A line for each format, and then what each writer holds."""
    rows = [("Format", "Title", "Read", "Write", "Extensions")]
    for each in found.formats:
        read, write = ("yes" if able else "-" for able in (each.reads, each.writes))
        title = each.title + " (plugin)" * each.plugin
        rows.append((each.name, title, read, write, " ".join(each.extensions)))
    result = headed(rows, "lllll", 0)
    for each in found.formats:
        if each.writes:
            result += ["", *_holdings(each)]
    return [*result, "", "`ftx convert` rewrites other logic, and lists anything else as a loss."]


def _holdings(entry: FormatInfo) -> list[str]:
    if len(entry.lacks) < len(entry.holds) / 10:
        but = f" but {', '.join(entry.lacks)}" if entry.lacks else ""
        return [styled(f"{entry.name} holds everything{but}", "bold")]
    result: list[str] = [styled(f"{entry.name} holds", "bold")]
    for group, features in _GROUPS.items():
        text = ", ".join(feature for feature in features if feature in entry.holds)
        first = f"  {group:8}"
        result += wrap(
            text, 80, initial_indent=first, subsequent_indent=" " * 10, break_on_hyphens=False
        )
    return result
