"""The change in each total, with which every report of a repository starts."""

from typing import NamedTuple

from ftx.analysis.shifts import NO_CHANGE, Shift
from ftx.report import shifts
from ftx.report.ci.common import title, worst_first
from ftx.report.text import counted
from ftx.repository.results import ModelOutcome, Repository, TopOutcome

HEADINGS = ("Total", "", "Before", "Now", "Change", "")
_MOST_TOTALS, _MOST_MODELS = 10, 20


class MovedTotals(NamedTuple):
    """The totals of one model that a reviewer should see, and sentences on them and the rest."""

    model: ModelOutcome
    shown: list[TopOutcome]
    remarks: list[str]


def moved_totals(found: Repository) -> list[MovedTotals]:
    """Those of the first models that have any."""
    return [each for each in map(of_model, worst_first(found)) if each.shown][:_MOST_MODELS]


def of_model(model: ModelOutcome) -> MovedTotals:
    """The totals that may have changed and, if anything did, those that the settings ask for."""
    alone = sum(total.kind == "initiator" for total in model.totals) == 1
    compared = [
        (total, total.shift)
        for total in model.totals
        if total.shift and (total.asked or not (alone and total.kind == "all"))
    ]
    changed = bool(model.changes) or any(shift.moved for _, shift in compared)
    compared.sort(key=lambda each: shifts.importance(each[0].kind, each[0].role, each[1]))
    worth = [x for x, shift in compared if changed and (x.asked or shift.absolute != NO_CHANGE)]
    shown = sorted(worth, key=lambda total: not total.asked)[:_MOST_TOTALS]
    left, same = len(worth) - len(shown), len(compared) - len(worth)
    parts = [f"{counted(left, 'more total')} may have changed; --json lists all."] * bool(left)
    parts += [f"{counted(same, 'other total')} did not change."] * bool(same)
    parts += [f"{x[0].upper()}{x[1:]}." for x in shifts.qualifications(model.diagnostics)]
    return MovedTotals(model, shown, parts)


def cells(total: TopOutcome) -> list[str]:
    """The cells under `HEADINGS`."""
    shift = total.shift or Shift()
    return [
        title(total),
        shifts.kind_text(total.kind, total.role),
        shifts.bounded_text(shift.before, "not known"),
        shifts.bounded_text(shift.after, "no value" if total.withheld else "not computed"),
        *shifts.change_cells(shift),
    ]


def sentence(total: TopOutcome) -> str:
    """The same in one line."""
    name, kind, before, now, absolute, relative = cells(total)
    change = f"{absolute} ({relative})" if relative else absolute
    return f"{name} ({kind}) is {now}, was {before}: change {change}"
