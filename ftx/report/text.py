"""Building blocks of terminal reports.

Reports are plain lines, since importing a layout library would cost more than most analyses.
"""

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Literal

from ftx.core.diagnostics import Diagnostic
from ftx.core.wording import multiple

Style = Literal["bold", "dim", "good", "warn", "bad"]
WARNINGS_SHOWN = 3
"""Of each code that may be folded, above a report."""
_CODES = {"bold": "1", "dim": "2", "good": "32", "warn": "33", "bad": "1;31"}
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_SEVERITY: dict[str, Style] = {"error": "bad", "warning": "warn", "note": "dim"}
# CI runners obey `::` at the start of a line, and `##[` or `##vso[` anywhere in it.
_COMMAND = re.compile(r"^\s*:(?=:)|##(?:vso)?(?=\[)", re.IGNORECASE)
_HOUSEKEEPING = {
    *("unused-event", "unused-parameter", "unused-definition", "unused-map-entry"),
    *("repeated-attribute", "empty-attribute", "fork-order", "listing-order", "mard-members"),
    *("missing-data", "undeclared-event"),  # a result that needs the data is refused by name
}


class RunnerCommand(str):
    """A line that is meant as a command to a CI runner."""


class Styled(str):
    """A whole line that a terminal shows in a style."""

    style: Style


def styled(line: str, style: Style) -> Styled:
    """Marks a line for emphasis."""
    result = Styled(line)
    result.style = style
    return result


def render(lines: Iterable[str], colour: bool) -> str:
    """The lines as text. Control characters from a model are escaped, never sent to a terminal.

    No name can pass for a command to a CI runner.
    """
    parts = []
    for line in lines:
        text = _CONTROL.sub(lambda found: ascii(found[0])[1:-1], line)
        if not isinstance(line, RunnerCommand):
            text = _COMMAND.sub(r"\g<0> ", text)
        if colour and isinstance(line, Styled):
            text = f"\x1b[{_CODES[line.style]}m{text}\x1b[0m"
        parts.append(text + "\n")
    return "".join(parts)


def inert_json(text: str) -> str:
    """The same JSON, in which no name can pass for a command to a CI runner."""
    return _COMMAND.sub(lambda found: "\\u0023" + found[0][1:], text) if "##" in text else text


def number(value: float) -> str:
    """A probability or frequency, to seven digits."""
    if math.isinf(value):
        return "infinite"
    return f"{value:g}" if value in (0, 1) else f"{value:.6e}"


def percent(ratio: float) -> str:
    """A signed relative difference."""
    if math.isinf(ratio):
        return "infinite"
    if abs(ratio) < 5e-5:
        return f"{100 * ratio:+.0e}%" if ratio else "0"
    if ratio <= -100:  # only a cause of an error can take away more than the whole
        return cause_text(ratio)
    return f"{ratio:+.2%}" if ratio < 100 else f"×{multiple(ratio + 1)}"


def cause_text(share: float) -> str:
    """A part of an error, as a share of the exact value."""
    if abs(share) < 100 or math.isinf(share):
        return percent(share)
    return f"{'+' if share > 0 else '-'}{multiple(abs(share))} × exact"


def big(count: int) -> str:
    """A count in full, or to four digits where it would fill the line."""
    if count < 10**24:
        return f"{count:,}"
    from decimal import Decimal

    return f"{Decimal(count):.3e}"


def counted(count: int, noun: str) -> str:
    """A count with its noun, such as "1,200 gates"."""
    return f"{big(count)} {noun}{'' if count == 1 else 's'}"


def table(rows: Sequence[Sequence[str]], align: str, indent: int = 2) -> list[str]:
    """Rows in columns. `align` has an "l" or an "r" for each column."""
    widths = [max(len(row[i]) for row in rows) for i in range(len(align))] if rows else []
    return [
        " " * indent
        + "  ".join(
            cell.ljust(width) if side == "l" else cell.rjust(width)
            for cell, width, side in zip(row, widths, align, strict=True)
        ).rstrip()
        for row in rows
    ]


def headed(rows: Sequence[Sequence[str]], align: str, indent: int = 2) -> list[str]:
    """A table whose first row is in bold."""
    heading, *body = table(rows, align, indent)
    return [styled(heading, "bold"), *body]


def more(count: int, words: str = "", indent: int = 2) -> list[str]:
    """The line that says that a list was cut short, if it was."""
    line = f"{' ' * indent}and {count:,} more {words}".rstrip() + "; --json lists all"
    return [styled(line, "dim")] if count > 0 else []


def may_fold(diagnostic: Diagnostic) -> bool:
    """Whether a report may show only the first few of its kind: none bears on a result."""
    return diagnostic.severity != "error" and diagnostic.code in _HOUSEKEEPING


def diagnostic_lines(diagnostics: Iterable[Diagnostic], most: int | None = None) -> list[str]:
    """Each diagnostic with its fix. `most` limits those shown for each code that may be folded."""
    lines: list[str] = []
    seen: Counter[str] = Counter()
    for diagnostic in diagnostics:
        if most is not None and may_fold(diagnostic):
            seen[diagnostic.code] += 1
            if seen[diagnostic.code] > most:
                continue
        lines.append(styled(str(diagnostic), _SEVERITY[diagnostic.severity]))
        if diagnostic.fix:
            lines.append(f"  fix: {diagnostic.fix}")
    for code, count in seen.items():
        lines += more(count - (most or 0), f"[{code}]", 0)
    return lines
