"""The terminal report of `cutsets`."""

from collections.abc import Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from pathlib import Path

from ftx.analysis.cut_sets.results import (
    CutSet,
    CutSetResult,
    CutSets,
    CutSetTotals,
    Retained,
    Substituted,
    ValueBracket,
)
from ftx.report.qualifiers import assumption_lines, convention_text, footnotes
from ftx.report.terminal.analyze import title
from ftx.report.terminal.totals import optional
from ftx.report.text import big, counted, styled, table

NO_BOUND = "The MCUB of prime implicants is no upper bound."
_SUMS = "Rare event is the plain sum of the sets, and MCUB their min-cut upper bound."
_ORDERS_SHOWN = 8


def limits_text(retained: Retained) -> str:
    """The cut-off and order limit in words."""
    parts = [f"cut-off {retained.cutoff:g}"] if retained.cutoff else []
    if retained.max_order is not None:
        parts.append(f"order at most {retained.max_order}")
    return ", ".join(parts) or "no cut-off"


def sums_table(
    everything: CutSetTotals | None,
    retained: Retained | None,
    substituted: Substituted | None,
    kind: str = "minimal cut sets",
) -> list[str]:
    """Counts and sums, of all sets and of those retained."""
    named: list[tuple[str, CutSetTotals | Retained | Substituted]] = []
    if everything:
        named.append((f"All {kind}", everything))
    if retained:
        named.append((f"Retained ({limits_text(retained)})", retained))
    if substituted and not retained:
        named.append(("After substitutions", substituted))
    rows = [["", "Count", "Rare event", "MCUB"]]
    for label, sets in named:
        sums = optional(sets.rare_event, "-"), optional(sets.mcub, "-")
        rows.append([label, big(sets.count), *sums])
    return table(rows, "lrrr")


def orders_text(by_order: dict[int, int], most: int | None = _ORDERS_SHOWN) -> str:
    """The count of each order, on one line."""
    parts = [f"{order}: {big(count)}" for order, count in by_order.items()]
    if most is not None and len(parts) > most:
        parts[most:] = [f"and on to order {max(by_order)}"]
    return "Sets by order  " + "; ".join(parts)


def bracket_text(bracket: ValueBracket) -> str:
    """What the truncated sets guarantee. The numbers are rounded outwards."""
    span = f"{_rounded(bracket.low, 4, ROUND_FLOOR)} to {_rounded(bracket.high, 4, ROUND_CEILING)}"
    if bracket.trivial:
        return f"The retained sets only show that the true value is {span}: {bracket.trivial}."
    added = f"at most {_rounded(bracket.discarded, 2, ROUND_CEILING)}"
    return (
        f"The true value is {span}; discarded sets add {added if bracket.discarded else 'nothing'}."
    )


def _rounded(value: float, digits: int, rounding: str) -> str:
    rounded = float(Context(digits, rounding).create_decimal(repr(value)))
    return f"{rounded:.{digits - 1}e}" if rounded else "0"


def lines(outcome: CutSets, written: Path | None = None) -> Iterator[str]:
    """The totals of each top, and its listed sets unless they were `written` to a file."""
    for index, result in enumerate(outcome.results):
        if index:
            yield ""
        yield styled(title(result.name, result.initiator, result.alignment), "bold")
        kind = "prime implicants" if result.implicants else "cut sets"
        if result.withheld:
            yield styled(f"  No {kind}: {result.withheld}.", "bad")
            continue
        if not result.exact:
            yield styled(f"  Stopped before the {kind} were found.", "warn")
            continue
        ruled = outcome.after_rules and not result.substituted
        kind = kind if result.implicants else f"{kind} after rules" if ruled else f"minimal {kind}"
        yield from sums_table(result.cut_sets, result.retained, result.substituted, kind)
        if result.cut_sets and result.cut_sets.count:
            yield "  " + orders_text(result.cut_sets.by_order, None)
        if result.bracket:
            yield "  " + bracket_text(result.bracket)
        if result.implicants and not result.coherent:
            yield f"  ~ marks an event that works. {NO_BOUND}"
        elif convention := convention_text(outcome.convention, result.coherent):
            negated = any(each.negated for each in result.sets)
            yield "  " + convention + " / marks a negated event." * negated
        yield from footnotes([result], False)
        if result.substituted and result.cut_sets:
            yield "  The listed sets are those after substitution; the orders are those before."
        if result.sets and not written:
            yield ""
            yield from _listing(result)
    if any(each.cut_sets or each.retained for each in outcome.results):
        yield from ("", styled(_SUMS, "dim"))
    yield from assumption_lines(outcome.assumptions)
    if written:
        count = sum(len(result.sets) for result in outcome.results)
        yield from ("", f"Wrote {counted(count, 'set')} to {written}.")


def set_value(found: CutSet) -> float | None:
    """The frequency if there is one, else the probability."""
    return found.probability if found.frequency is None else found.frequency


def share_text(found: CutSet, whole: float | None) -> str:
    """A set's share of a sum of sets."""
    return f"{x / whole:.2%}" if (x := set_value(found)) is not None and whole else "-"


def events_text(found: CutSet, prime: bool = False) -> str:
    """The case and the events of a cut set, or of a prime implicant."""
    negated = (f"{'~' if prime else '/'}{name}" for name in found.negated or ())
    empty = "(none: always true)" if prime else "(none: true with no failure)"
    return f"[{found.case}] " * bool(found.case) + (" ".join((*found.events, *negated)) or empty)


def _listing(result: CutSetResult) -> Iterator[str]:
    everything = result.cut_sets or result.retained
    assert everything
    kind = "Probability" if result.sets[0].frequency is None else "Frequency"
    whole = (result.substituted or everything).rare_event
    rows = [["Rank", kind, "Share", "Events"]]
    for rank, found in enumerate(result.sets, 1):
        value, events = optional(set_value(found), "-"), events_text(found, bool(result.implicants))
        rows.append([str(rank), value, share_text(found, whole), events])
    yield from table(rows, "rrrl")
    if unlisted := (result.substituted or result.retained or everything).count - len(result.sets):
        yield styled(f"  and {counted(unlisted, 'more set')}; --limit or --all lists more", "dim")
