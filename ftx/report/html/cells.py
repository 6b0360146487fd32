"""A value and its verdict in the cells of a table, with what qualifies them."""

from collections.abc import Iterable, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context

from ftx.analysis.checking.results import CheckResult
from ftx.analysis.values import Total
from ftx.report.html.markup import Content, note, tag
from ftx.report.html.page import SIGNS, badge
from ftx.report.qualifiers import footnotes, marked
from ftx.report.text import percent

TONES = {"under": "bad", "over": "warn", "unknown": "open", "pass": "good"}
"""The look of each verdict, gravest first."""

JUDGED = ("Conventional", "Error", "Verdict")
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
    """The value after any rules, or its bounds, with the signs that `legend` explains."""
    if found.withheld or found.interval is None:
        return "no value"
    if found.value is None:
        return marked(bounds_text(*found.interval), found)
    return marked("≈" * (not (found.after_rules or found).exact) + figure(found.value), found)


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
    sentences = [*(words for words, holds in applies.items() if holds), *footnotes(every)]
    return note(" ".join(sentences)) if sentences else None
