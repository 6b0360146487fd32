"""The report of `diff`."""

from collections import Counter
from collections.abc import Iterator, Sequence

from ftx.analysis.diff.results import NO_DATA, Change, Comparison, Difference, GateDifference, Value
from ftx.analysis.sameness.changes import contrasted
from ftx.analysis.shifts import Shift, difference
from ftx.core.wording import listed
from ftx.report import shifts
from ftx.report.json import Json, plain
from ftx.report.text import counted, more, number, percent, styled, table

_MOST_ROWS, _MOST_TOTALS = 20, 12
_MOST_GATES_A_TREE = 5
WORDY = ("law", "instructions", "total", "rule")
"""The kinds of change whose values are too long for a table."""
OPERATORS = {"identity": "a single input"}
_NOUNS = {
    **dict.fromkeys(("rule", "substitution", "delete-term"), "rules"),
    **dict.fromkeys(("flag", "flag-set", "flag-set-use", "process-flag"), "flags"),
    "total": "totals",
}
_RULES = {
    "map": "by the map",
    "name": "by name",
    "label": "by label",
    "only-top": "as the only top",
    "functional-event": "by functional event",
    "sequences": "by sequences",
    "place": "by place",
    "content": "by content",
}


def body(found: Difference) -> Json:
    """The JSON keys. `equivalent` is there even when it is null."""
    listings = {
        key: [{**plain(each), "equivalent": each.equivalent} for each in results]
        for key, results in (("results", found.results), ("totals", found.totals))
        if results is not None
    }
    rest = plain(found._replace(results=(), totals=None))
    return {"equivalent": found.equivalent, **rest, **listings}


def lines(found: Difference, a: str, b: str) -> Iterator[str]:
    """The verdict, then the totals, the tops, the gates at fault, the data and the matching."""
    if found.equivalent:
        yield styled("Equivalent: the same logic, proved, and the same data", "good")
    elif found.equivalent is None:
        yield styled(f"Undecided: {undecided_line(found)}", "warn")
    else:
        yield styled(f"Different: {summary_line(found)}", "bad")
    yield from (f"  A: {a}", f"  B: {b}")
    totals = shown_totals(found)
    if totals and not any(x.shift or x.withheld or x.only_in for x in totals):
        yield from ("", f"  Totals that may differ: {listed([*map(result_title, totals)], 8)}")
        yield from (styled(f"  {remark}", "dim") for remark in total_remarks(found, totals))
    elif totals:
        head, *values = table([total_headings(totals), *map(total_row, totals)], "llrrrr")
        yield from ("", styled(head, "bold"), *values[:_MOST_TOTALS])
        yield from more(len(values) - _MOST_TOTALS)
        yield from (styled(f"  {remark}", "dim") for remark in total_remarks(found, totals))
    shared = sorted((result for result in tops_of(found) if not result.only_in), key=rank)
    if _without_data(found):  # every top differs in data, and there is nothing to tabulate
        yield from ("", *_logic_alone(shared))
    elif shared:
        heading = ["", "", *value_headings(shared), "change"]
        head, *values = table([heading, *map(result_row, shared)], "llrrr")
        yield from ("", head, *values[:_MOST_ROWS], *more(len(values) - _MOST_ROWS))
        yield from (styled(f"  {remark}", "dim") for remark in value_remarks(shared))
    examples = [f"  {_example(r)}" for r in shared if r.counterexample is not None]
    yield from _section("Counter-examples (all other events are false)", examples)
    if found.gates:
        yield from ("", styled("Gates that differ, deepest first", "bold"), *_gates(found.gates))
    changes = (c for c in found.changes if c.kind != NO_DATA and c.kind not in WORDY)
    rows = [
        [c.kind.replace("-", " "), c.name, value_text(c.a), "->", value_text(c.b)] for c in changes
    ]
    yield from _section("Changed data, from A to B", table(rows, "llrll"))
    if wordy := [change for change in found.changes if change.kind in WORDY]:
        yield from ("", styled("Changed laws, totals and rules", "bold"))
        for change in wordy[:_MOST_ROWS]:
            old, new = contrast(change)
            yield from (f"  {change.kind} {change.name}", f"    A: {old}", f"    B: {new}")
        yield from more(len(wordy) - _MOST_ROWS)
    yield from _section("Matching", list(matching_lines(found)))


def tops_of(found: Difference) -> list[Comparison]:
    """The results that are no totals."""
    return [result for result in found.results if result.kind != "total"]


def shown_totals(found: Difference) -> list[Comparison]:
    """Those that were asked for, and those that may differ; the widest first."""
    every = () if _without_data(found) else found.totals or ()
    asked = {result.name for result in found.results if result.kind == "total"}
    alone = sum(total.kind == "initiator" for total in every) == 1
    totals = [
        total
        for total in every
        if total.name in asked or not (total.equivalent or (alone and total.kind == "all"))
    ]
    return sorted(totals, key=lambda x: shifts.importance(x.kind, x.role, x.shift or Shift()))


def total_headings(totals: Sequence[Comparison]) -> list[str]:
    what = "after rules " if any(total.ruled for total in totals) else ""
    return ["Total", "", f"{what}in A", f"{what}in B", "change", ""]


def total_row(total: Comparison) -> list[str]:
    shift = total.shift or Shift()
    blank = "no value" if total.withheld else "not computed"
    values = [
        shifts.bounded_text(value, "none" if total.only_in == other else blank)
        for value, other in ((shift.before, "b"), (shift.after, "a"))
    ]
    change = shifts.change_cells(shift)
    if total.only_in or total.equivalent:
        change = [f"only in {total.only_in.upper()}" if total.only_in else "equivalent", ""]
    return [result_title(total), shifts.kind_text(total.kind, total.role), *values, *change]


def total_remarks(found: Difference, shown: Sequence[Comparison]) -> Iterator[str]:
    """What a reader must know of the totals."""
    if same := sum(1 for x in found.totals or () if x.equivalent and x not in shown):
        yield f"{counted(same, 'other total')} cannot have changed"
    if any(x.shift and (x.shift.before or x.shift.after) for x in shown):
        yield from shifts.qualifications(found.diagnostics)
    if any(change.kind == "unit" for change in found.changes):
        yield "the models give frequencies in different units, so no change is computed"
    elif any(x.shift and not (x.shift.absolute or x.only_in) for x in shown):
        yield "ask for a total with --top, and ftx works as long on it as `ftx analyze` does"


def rank(result: Comparison) -> tuple[float, ...]:
    """Other logic comes first, then other data, then what is undecided; in each, large changes."""
    differs = result.same_logic is not False, result.equivalent is not False
    blank = (values == (None, None) for values in (result.values, result.logic_values))
    old, new = (None if value is None else (value, value) for value in result.values)
    size = (result.shift or Shift(absolute=difference(old, new))).size
    return *differs, bool(result.equivalent), -size, *blank


def undecided_line(found: Difference) -> str:
    if withheld := sum(bool(result.withheld) for result in tops_of(found)):
        return (
            f"no difference was found, but a flag set is not defined for {counted(withheld, 'top')}"
        )
    return "no difference was found, and no proof"


def summary_line(found: Difference) -> str:
    parts = []
    if logic := sum(result.same_logic is False for result in found.results):
        parts.append(f"the logic of {counted(logic, 'top')}")
    nouns = Counter(_NOUNS.get(c.kind, "data") for c in found.changes if c.kind != NO_DATA)
    parts += [f"{counted(count, 'change')} of {noun}" for noun, count in nouns.items()]
    if lone := sum(bool(result.only_in) for result in tops_of(found)):
        parts.append(f"{counted(lone, 'top')} in one model only")
    side = _without_data(found)
    return "; ".join(filter(None, (", ".join(parts), side and f"{side} has no failure data")))


def _without_data(found: Difference) -> str | None:
    return next(("B" if c.a else "A" for c in found.changes if c.kind == NO_DATA), None)


def _logic_alone(results: Sequence[Comparison]) -> Iterator[str]:
    for same, words in ((False, "other logic"), (None, "undecided"), (True, "the same logic")):
        if names := [result_title(result) for result in results if result.same_logic is same]:
            shown = listed(names) if same else listed(names, _MOST_ROWS)
            yield f"  {words}, {counted(len(names), 'top')}: {shown}"


def result_title(result: Comparison) -> str:
    where = ", ".join(filter(None, (result.initiator, result.alignment)))
    name = f"{result.name} / {result.name_b}" if result.name_b else result.name
    return f"{name} ({where})" if where else name


def value_headings(results: Sequence[Comparison]) -> list[str]:
    """What the two columns of values hold."""
    what = "after rules" if any(result.ruled for result in results) else "exact"
    if what != "exact" and all(result.values == (None, None) for result in results):
        what = "value"
    return [f"{what} in A", f"{what} in B"]


def value_remarks(results: Sequence[Comparison]) -> Iterator[str]:
    """What a reader must know of the values."""
    if any(map(_logic_only, results)):
        yield "(logic) is the value of the logic alone; `ftx analyze` gives that after rules"


def _logic_only(result: Comparison) -> bool:
    unknown = result.ruled and not result.shift and result.values == (None, None)
    return bool(unknown) and result.logic_values != (None, None)


def result_row(result: Comparison) -> list[str]:
    logic = {True: "", False: "logic", None: ""}[result.same_logic]
    parts = " and ".join(filter(None, (logic, "data" if result.same_data is False else "")))
    undecided = f"lacks flag set {result.withheld}" if result.withheld else "undecided"
    verdict = {True: "equivalent", False: f"differs in {parts or 'value'}", None: undecided}
    values, mark = (result.logic_values, " (logic)") if _logic_only(result) else (result.values, "")
    blank = "no value" if result.withheld else "not computed"
    cells = [blank if value is None else number(value) + mark for value in values]
    cells.append("" if result.relative_change is None else percent(result.relative_change))
    if shift := result.shift:
        absolute, relative = shifts.change_cells(shift)
        cells = [shifts.bounded_text(value, blank) for value in (shift.before, shift.after)]
        cells.append(relative or absolute)
    return [result_title(result), verdict[result.equivalent], *cells]


def contrast(change: Change) -> tuple[str, str]:
    """The two values of a change, without most of what long ones have in common."""
    return contrasted(value_text(change.a), value_text(change.b))


def example_remarks(result: Comparison) -> str:
    """How small a counter-example is, and what else it needs."""
    remarks = ["smallest" if result.smallest else "irreducible; a smaller one may exist"]
    remarks += [] if result.possible else ["needs an event of probability 0"]
    houses = [f"{name}={value_text(value)}" for name, value in (result.setting or {}).items()]
    remarks += [f"with the house events set to {', '.join(houses)}"] if houses else []
    remarks += [f"without the flag set {result.withheld}"] if result.withheld else []
    return "; ".join(remarks)


def _example(result: Comparison) -> str:
    events = ", ".join(result.counterexample or ()) or "no event"
    side, remarks = str(result.true_in).upper(), example_remarks(result)
    return f"{result_title(result)} is true only in {side} with: {events}  ({remarks})"


def _gates(gates: Sequence[GateDifference]) -> Iterator[str]:
    for tree, count in Counter(gate.fault_tree for gate in gates).items():
        inside = [gate for gate in gates if gate.fault_tree == tree]
        most = _MOST_GATES_A_TREE if count < len(gates) else _MOST_ROWS
        indent = "    " if tree else "  "
        if tree:
            yield f"  in fault tree {tree}"
        for gate in inside[:most]:
            yield indent + (f"{gate.name} / {gate.name_b}" if gate.name_b else gate.name)
            if gate.operator_a != gate.operator_b:
                old, new = (OPERATORS.get(op, op) for op in (gate.operator_a, gate.operator_b))
                yield f"{indent}  {old} in A, {new} in B"
            for side, inputs in (("A", gate.only_a), ("B", gate.only_b)):
                if inputs:
                    yield f"{indent}  inputs only in {side}: {listed(inputs, 8)}"
            if gate.operator_a == gate.operator_b and not gate.only_a and not gate.only_b:
                yield f"{indent}  the same inputs, but their order or a house event differs"
        yield from more(count - most, indent=len(indent))


def matching_lines(found: Difference) -> Iterator[str]:
    counts = [f"{count:,} {_RULES[rule]}" for rule, count in found.matched.items()]
    yield "  matched " + (", ".join(counts) or "nothing")
    for rule, words in _RULES.items():
        if pairs := [f"{m.a} = {m.b}" for m in found.renamed if m.by == rule]:
            yield f"  {words}: {listed(pairs, 3)}"
    for side in "ab":
        for kind, noun in (("sequence", "sequence"), ("gate", "top"), ("event", "event")):
            if names := [u.name for u in found.unmatched if (u.kind, u.only_in) == (kind, side)]:
                yield f"  {counted(len(names), noun)} only in {side.upper()}: {listed(names)}"


def value_text(value: Value) -> str:
    if isinstance(value, float):
        return f"{value:.13g}"
    return "none" if value is None else str(value).lower() if isinstance(value, bool) else value


def _section(title: str, rows: list[str]) -> list[str]:
    shown = [*rows[:_MOST_ROWS], *more(len(rows) - _MOST_ROWS)]
    return ["", styled(title, "bold"), *shown] if rows else []
