"""Results as tables: lists of plain dictionaries, whose values are numbers, text or truth values.

A row leaves out what it has no value for. Beside each number stands the `caveat` that bears on it.
"""

from collections.abc import Iterator
from dataclasses import is_dataclass
from typing import Any

from ftx.analysis.checking.results import Check
from ftx.analysis.cut_sets.results import CutSetResult, CutSets
from ftx.analysis.results import Analysis
from ftx.analysis.values import ExactValue, Total, value_of
from ftx.report.qualifiers import footnotes

Row = dict[str, Any]
Results = Analysis | Check | CutSets
_Result = ExactValue | CutSetResult

_VALUE_FIELDS = (
    *("exact", "probability", "frequency", "bounds", "frequency_bounds", "after_rules"),
    *("withheld", "unapplied_rules", "inferred_flag_sets"),
)
_APART = ("uncertainty", "curve", "sweep", "by_order", "bdd_nodes", "coverage")


def tables(found: Results) -> dict[str, list[Row]]:
    """Every table that has rows, by name."""
    every = {
        "totals": totals(found),
        "sequences": sequences(found),
        "tops": tops(found),
        "cut_sets": cut_sets(found),
        "importance": importance(found),
        "groups": groups(found),
        "scenarios": scenarios(found),
        "uncertainty": uncertainty(found),
        "curves": curves(found),
    }
    return {name: rows for name, rows in every.items() if rows}


def totals(found: Results) -> list[Row]:
    """The sums over sequences. They share sequences, and so are not to be added up."""
    every = getattr(found, "totals", None) or ()
    return [_summary(each) for each in every if each.role != "sequence" or (each.members or ())[1:]]


def sequences(found: Results) -> list[Row]:
    """Those that were asked for, or belong to a total that was."""
    return [_summary(each) for each in _results(found) if each.kind == "sequence"]


def tops(found: Results) -> list[Row]:
    """The gates, and the totals that were asked for by name."""
    return [_summary(each) for each in found.results if each.kind != "sequence"]


def cut_sets(found: Results) -> list[Row]:
    """The listed sets. An event that must work has a slash in front."""
    rows = []
    for result in _results(found):
        owner, caveat = _owner(result), _caveat(result, bounds=False)
        for rank, each in enumerate(getattr(result, "sets", None) or (), 1):
            events = [*each.events, *(f"/{name}" for name in each.negated or ())]
            row = {"rank": rank, **_flat(each), "order": len(events), "events": ", ".join(events)}
            rows.append(_present({**owner, **row, "caveat": caveat}))
    return rows


def importance(found: Results) -> list[Row]:
    """The measures of each event, for each result that has them, or else their estimates."""
    return [*_parts(found, "importance"), *(row for x in _results(found) for row in _estimates(x))]


def _estimates(result: _Result) -> Iterator[Row]:
    if found := getattr(result, "estimated_importance", None):
        own = f"Only an estimate, from the cut sets that reach {found.cutoff:g}."
        caveat = f"{own} {_caveat(result, bounds=False)}".strip()
        for each in found.events:
            measures = _flat(each, "estimate_", ("event",))
            yield _present({**_owner(result), "event": each.event, **measures, "caveat": caveat})


def groups(found: Results) -> list[Row]:
    """The measures of each group of events."""
    return list(_parts(found, "group_importance"))


def uncertainty(found: Results) -> list[Row]:
    """The distribution of each result that has one."""
    pairs = ((each, getattr(each, "uncertainty", None)) for each in _results(found))
    return [_part(result, spread) for result, spread in pairs if spread]


def curves(found: Results) -> list[Row]:
    """Each point of each curve."""
    pairs = ((each, getattr(each, "curve", None)) for each in _results(found))
    return [_part(result, point) for result, curve in pairs if curve for point in curve.points]


def scenarios(found: Results) -> list[Row]:
    """Each total, top or sequence in each scenario."""
    caveats = {_key(x, x.kind): _caveat(x, bounds=False) for x in _results(found)}
    for total in getattr(found, "totals", None) or ():
        caveats[total.name, "total", None, total.alignment] = _caveat(total, bounds=False)
    rows = []
    for scenario in getattr(found, "scenarios", None) or ():
        for each in scenario.results:
            said = _inexact(each.exact, each.value, each.bounds), caveats.get(_key(each, each.kind))
            row = {"scenario": scenario.name, **_flat(each, skip=("bounds",))}
            row |= dict(zip(("lower_bound", "upper_bound"), each.bounds or (), strict=False))
            rows.append(_present(row | {"caveat": " ".join(filter(None, said))}))
    return rows


def _results(found: Results) -> list[_Result]:
    more = (x for key in ("sequences", "leading") for x in getattr(found, key, None) or ())
    results: list[_Result] = [*found.results, *more]
    return sorted(results, key=lambda each: each.kind != "total")


def _key(found: Any, kind: str) -> tuple[str, str, str | None, str | None]:
    return found.name, kind, None if kind == "total" else found.initiator, found.alignment


def _owner(found: _Result | Total) -> Row:
    return {key: getattr(found, key, None) for key in ("name", "kind", "initiator", "alignment")}


def _summary(found: _Result | Total) -> Row:
    """`value` is the one that counts: after any rules, and a frequency if there is one."""
    row = _owner(found)
    if not isinstance(found, CutSetResult):
        counted = found.after_rules or found
        is_rate = any(x.frequency is not None or x.frequency_bounds for x in (found, counted))
        row["value"], row["quantity"] = found.value, "frequency" if is_rate else "probability"
        row["exact"] = counted.exact and found.value is not None
        if not counted.exact and found.interval:
            row["lower_bound"], row["upper_bound"] = found.interval
        row["conditional_probability"] = counted.probability if is_rate else None
        row["logic_alone"] = value_of(found) if found.after_rules else None
    sets = getattr(found, "sets", None)
    details = _flat(found, skip=(*row, *_VALUE_FIELDS, *_APART))
    details["sets_listed"] = None if sets is None else len(sets)
    return _present(row | {"caveat": _caveat(found)} | details)


def _caveat(found: _Result | Total, bounds: bool = True) -> str:
    said = []
    if found.withheld:
        said.append(f"Withheld: {found.withheld.rstrip('.')}.")
    elif isinstance(found, CutSetResult):
        said += ["A limit stopped the work."] * (not found.exact)
    elif bounds:
        said.append(_inexact((found.after_rules or found).exact, found.value, found.interval))
    if getattr(found, "implicants", None):
        said.append("Prime implicants of the logic, without any rules.")
    if (overlap := getattr(found, "overlap", None)) and not overlap.removed:
        said.append("Its sequences overlap, so their sum is too high.")
    return " ".join(filter(None, (*said, *footnotes([found], signs=False))))


def _inexact(exact: bool, value: float | None, bounds: tuple[float, float] | None) -> str:
    if value is None:
        return "Only bounds are known." if bounds else "No value was reached."
    return "" if exact else "The middle of its bounds."


def _parts(found: Results, field: str) -> Iterator[Row]:
    for result in _results(found):
        yield from (_part(result, each) for each in getattr(result, field, None) or ())


def _part(result: _Result, part: Any) -> Row:
    events = ", ".join(getattr(part, "events", ()))
    caveat = _caveat(result, bounds=False)
    return _present({**_owner(result), **_flat(part), "events": events, "caveat": caveat})


def _flat(record: Any, prefix: str = "", skip: tuple[str, ...] = ()) -> Row:
    """The single values of a result and of the records in it, named as in JSON: `error_total`."""
    row: Row = {}
    for key, value in (vars(record) if is_dataclass(record) else record._asdict()).items():
        if key in skip:
            continue
        if hasattr(value, "_asdict"):
            row |= _flat(value, f"{prefix}{key}_", _APART)
        elif isinstance(value, int | float | str):
            row[prefix + key] = value
        elif value and key.endswith("bounds"):
            row[f"{prefix}{key}_lower"], row[f"{prefix}{key}_upper"] = value
    return row


def _present(row: Row) -> Row:
    return {key: value for key, value in row.items() if value is not None and value != ""}
