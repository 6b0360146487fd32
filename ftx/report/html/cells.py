"""A value and its verdict in the cells of a table, with what qualifies them."""

from collections.abc import Iterable, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context

from ftx.analysis.checking.results import CheckResult
from ftx.analysis.values import Total
from ftx.report.html.markup import Content, note, tag
from ftx.report.html.page import SIGNS, badge
from ftx.report.qualifiers import footnotes, marks
from ftx.report.terminal.totals import kind_text
from ftx.report.text import percent

TONES = {"under": "bad", "over": "warn", "unknown": "open", "pass": "good"}
"""The look of each verdict, gravest first."""

JUDGED = ("Conventional", "Error", "Verdict")
APPROXIMATE = (
    "The value after rules is not exact, so these numbers come from a close approximation of its "
    "logic, and have no guaranteed bounds."
)
UNJUDGED = "A verdict in brackets does not count under --significant."

Judged = CheckResult | Total


def verdict_badge(found: Judged) -> Content:
    """A verdict in a heading or a table. One that does not count is pale, and says so."""
    if found.withheld:
        return badge("NO VALUE", "wrong")
    verdict = found.verdict or "unknown"
    if found.judged is False:
        return tag("span.unjudged", f"({SIGNS[TONES[verdict]]} {verdict})")
    return badge(verdict.upper(), TONES[verdict])


def figure(value: float) -> str:
    """A probability or frequency, to four digits."""
    return f"{value:g}" if value in (0, 1) else f"{value:.3e}"


def bounds_text(low: float, high: float) -> str:
    """Bounds to two digits, rounded outwards."""
    ends = ((low, ROUND_FLOOR), (high, ROUND_CEILING))
    rounded = (float(Context(2, way).create_decimal(repr(x))) for x, way in ends)
    return " to ".join(f"{x:g}" if x in (0, 1) else f"{x:.1e}" for x in rounded)


def exact_text(found: Judged) -> str:
    """The value after any rules, or its bounds."""
    if found.withheld or found.interval is None:
        return "no value"
    if found.value is None:
        return bounds_text(*found.interval)
    return "≈" * (not (found.after_rules or found).exact) + figure(found.value)


def signed(words: str, *found: Judged) -> Content:
    """A value with the signs that `legend` explains, which leave the digits in line."""
    signs = "".join(sorted({sign for each in found for sign in marks(each)}))
    return words, signs and tag("span.signs", signs)


def exact_cell(found: Judged) -> Content:
    """The value with its signs."""
    return signed(exact_text(found), found)


def share_text(share: float | None) -> str:
    """A share of a total. Empty if there is none."""
    return "" if share is None else "<0.1%" if 0 < share < 5e-4 else f"{share:.1%}"


def judged_cells(found: Judged) -> list[Content]:
    """The cells under `JUDGED`."""
    conventional = "" if found.conventional is None else figure(found.conventional)
    return [conventional, percent(found.error.total) if found.error else "", verdict_badge(found)]


def legend(shown: Iterable[Judged]) -> Content:
    """What the signs beside these values and verdicts mean."""
    every: Sequence[Judged] = [each for each in shown if not each.withheld]
    loose = [each for each in every if not (each.after_rules or each).exact]
    applies = {
        "Values are after the model's rules.": any(each.after_rules for each in every),
        "≈ is the middle of guaranteed bounds within 0.1%.": any(
            each.value is not None for each in loose
        ),
        "A range is a pair of guaranteed bounds, and no exact value.": any(
            each.value is None for each in loose
        ),
        UNJUDGED: any(each.judged is False for each in every),
    }
    general = " ".join(words for words, holds in applies.items() if holds)
    lines = [tag("span.line", line) for line in (general, *footnotes(every)) if line]
    return note(lines) if lines else None


def total_title(total: Total) -> str:
    """A total by its kind and its name."""
    kind = "Total" if total.role == "total" else kind_text(total).capitalize()
    name = "All sequences" if total.kind == "all" else f"{kind} {total.name}"
    return name + f", over {total.alignment}" * bool(total.alignment)
