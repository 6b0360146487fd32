"""Importance measures as text."""

import math
from collections.abc import Sequence
from textwrap import wrap

from ftx.analysis.importance.estimates import RAW_THRESHOLD
from ftx.analysis.importance.results import (
    Crossing,
    Estimate,
    EstimatedImportance,
    GroupImportance,
    Importance,
)
from ftx.core.wording import listed
from ftx.report.text import counted, more, styled, table

_SHOWN = 20
_WIDTH = 100
_COMPARED = ("RAW", "est.", "RRW", "est.", "Birnbaum", "est.")
_MEASURES = {"fussell_vesely": "Fussell-Vesely", "criticality": "criticality", "raw": "RAW"}


_MEANINGS = (
    "Birnbaum: the result with the event certain, less the result with it impossible.",
    "Criticality: the share of the result that goes if the event is impossible.",
    "F-V (Fussell-Vesely): the share from cut sets that hold the event.",
    "RAW: the factor by which the result rises if the event is certain.",
    "RRW: the factor by which it falls if the event is impossible.",
)
KEY = ("", *(styled(line, "dim") for line in _MEANINGS))


def lines(rows: Sequence[Importance]) -> list[str]:
    """The leading events with their exact measures."""
    if not rows:
        return []
    columns = {"probability": "probability", "birnbaum": "Birnbaum", "criticality": "criticality"}
    if not math.isnan(rows[0].fussell_vesely):
        columns["fussell_vesely"] = "F-V"
    columns |= {"raw": "RAW", "rrw": "RRW"}
    if not math.isnan(rows[0].structural):
        columns["structural"] = "structural"
    found = [_heading("Importance", rows), *_columns(rows, columns), *_rest(rows)]
    found += _initiator_lines(rows)
    if worths := _by_worth(rows):
        found += ["", _worth_heading(rows), *_columns(worths, columns)]
    repairs = [row for row in rows if row.repair]
    if not all(math.isnan(row.repair or 0) for row in repairs):
        repairs.sort(key=lambda row: 0 if math.isnan(row.repair or 0) else -(row.repair or 0))
        found += [
            "",
            styled("  Events whose repair can cause the top, by repair importance", "bold"),
            *_columns(repairs, {"failure": "failure", "repair": "repair"}),
            *_rest(repairs),
        ]
    return found


def compared_lines(rows: Sequence[Importance], crossings: Sequence[Crossing]) -> list[str]:
    """The leading events, exact against estimated, and those that screening would treat apart."""
    if not rows:
        return []
    share = "criticality" if math.isnan(rows[0].fussell_vesely) else "fussell_vesely"
    first = ["criticality", "F-V est."] if share == "criticality" else ["F-V", "est."]

    def compared(some: Sequence[Importance]) -> list[str]:
        cells = [
            [row.event, *_beside(getattr(row, share), row, row.estimate)]
            for row in some[:_SHOWN]
            if row.estimate
        ]
        return _table([["event", *first, *_COMPARED], *cells])

    title = "Importance, exact and estimated from the retained cut sets"
    found = [_heading(title, rows), *compared(rows), *_rest(rows), *_initiator_lines(rows)]
    if worths := _by_worth(rows):
        found += ["", _worth_heading(rows), *compared(worths)]
    return [*found, "", *_screening(crossings, share, "event")]


def estimated_lines(found: EstimatedImportance) -> list[str]:
    """The leading events by their estimates, which nothing exact stands beside."""
    order = "" if found.max_order is None else f" and order {found.max_order}"
    caution = (
        f"These are ESTIMATES from the rare-event sum, {found.rare_event:.4e}, of "
        f"{counted(found.count, 'cut set')} within the cut-off {found.cutoff:g}{order}. Exact "
        "importance is out of reach. An event in none of these sets is not listed, though much "
        "may rest on it."
    )
    cells = [["event", "F-V est.", "RAW est.", "RRW est.", "Birnbaum est."]]
    for row in found.events[:_SHOWN]:
        cells.append(
            [row.event, *map(_figure, (row.fussell_vesely, row.raw, row.rrw, row.birnbaum))]
        )
    title = f"  Estimated importance: {counted(len(found.events), 'event')}, by Fussell-Vesely"
    lines = [styled(f"    {line}", "warn") for line in wrap(caution, _WIDTH - 4)]
    return [styled(title, "bold"), *lines, *_table(cells), *_rest(found.events)]


def group_lines(rows: Sequence[GroupImportance] | None) -> list[str]:
    """The leading groups, beside their estimates if they have any."""
    if not rows:
        return []
    estimated = rows[0].estimate is not None
    heads = ("F-V est.", *_COMPARED) if estimated else ("RAW", "RRW", "Birnbaum")
    cells = [["group", "events", "criticality", *heads]]
    for row in rows[:_SHOWN]:
        figures = map(_figure, (row.criticality, row.raw, row.rrw, row.birnbaum))
        name = row.group + " (CCF)" * (row.source == "ccf")
        beside = _beside(row.criticality, row, row.estimate) if row.estimate else figures
        cells.append([name, f"{len(row.events):,}", *beside])
    title = f"  Importance of {counted(len(rows), 'group')}, with all members set together"
    found = ["", styled(title, "bold"), *_table(cells), *_rest(rows)]
    if estimated:
        crossings = [each for row in rows for each in row.crossings or ()]
        found += ["", *_screening(crossings, "criticality", "group")]
    return found


def _beside(share: float, row: Importance | GroupImportance, guess: Estimate) -> list[str]:
    exact = (share, row.raw, row.rrw, row.birnbaum)
    estimated = (guess.fussell_vesely, guess.raw, guess.rrw, guess.birnbaum)
    return [_figure(value) for pair in zip(exact, estimated, strict=True) for value in pair]


def _by_worth(rows: Sequence[Importance]) -> list[Importance]:
    """Reliable components rank low by criticality, however much rests on them."""
    hidden = (row for row in rows[_SHOWN:] if row.raw > RAW_THRESHOLD)
    return sorted(hidden, key=lambda row: -float(f"{row.raw:.3e}"))[: _SHOWN // 2]


def _worth_heading(rows: Sequence[Importance]) -> str:
    count = sum(row.raw > RAW_THRESHOLD for row in rows[_SHOWN:])
    return styled(f"  Of the others, those with the highest RAW ({count:,} are above 2)", "bold")


def initiator_text(rows: Sequence[Importance]) -> str:
    """Says which of the rows are initiators. Empty if none is."""
    names = [f"{row.event} ({row.frequency:.4g})" for row in rows if row.frequency is not None]
    return f"Initiators have a frequency, and so no RAW: {listed(names)}." if names else ""


def _initiator_lines(rows: Sequence[Importance]) -> list[str]:
    lines = wrap(initiator_text(rows[:_SHOWN]), _WIDTH - 4, break_on_hyphens=False)
    return [styled(f"    {line}", "dim") for line in lines]


def _screening(crossings: Sequence[Crossing], share: str, noun: str) -> list[str]:
    against = "" if share == "fussell_vesely" else " against exact criticality"
    thresholds = f"Fussell-Vesely > 0.005{against}, RAW > 2"
    if not crossings:
        return [styled(f"  Screening agrees for every {noun} ({thresholds})", "good")]
    events = counted(len({crossing.event for crossing in crossings}), noun)
    cells = [[noun, "measure", "exact", "estimate", "the cut sets"]]
    # What the cut sets miss matters more than what they add.
    for each in sorted(crossings, key=lambda c: c.estimate > c.exact)[:_SHOWN]:
        effect = "miss it" if each.exact > each.estimate else "overrate it"
        values = (f"{value:.6g}" for value in (each.exact, each.estimate))
        cells.append([each.event, _MEASURES[each.measure], *values, effect])
    heading = styled(f"  Screening differs for {events} ({thresholds})", "warn")
    return [heading, *_table(cells, "llrrl"), *_rest(crossings)]


def _heading(title: str, rows: Sequence[Importance]) -> str:
    return styled(f"  {title}: {counted(len(rows), 'event')}, by criticality", "bold")


def _columns(rows: Sequence[Importance], columns: dict[str, str]) -> list[str]:
    cells = [[row.event, *(_figure(getattr(row, key)) for key in columns)] for row in rows[:_SHOWN]]
    return _table([["event", *columns.values()], *cells])


def _table(cells: list[list[str]], align: str | None = None) -> list[str]:
    """A name that would push its row past the width gets a line of its own."""
    align = align or "l" + "r" * (len(cells[0]) - 1)
    room = _WIDTH - max(map(len, table([["", *row[1:]] for row in cells], align, 4)))
    fitted = [[row[0] if len(row[0]) <= room else "", *row[1:]] for row in cells]
    found = []
    for row, line in zip(cells, table(fitted, align, 4), strict=True):
        found += [f"    {row[0]}", line] if len(row[0]) > room else [line]
    return found


def _rest(rows: Sequence[object]) -> list[str]:
    return more(len(rows) - _SHOWN, indent=4)


def _figure(value: float) -> str:
    if math.isnan(value):
        return "-"
    if math.isinf(value) or value in (0, 1):
        return f"{value + 0.0:g}"
    return f"{value:#.4g}".rstrip(".") if 0.01 <= abs(value) < 9999 else f"{value:.2e}"
