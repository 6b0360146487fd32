"""The report of `diff`."""

from collections import Counter
from collections.abc import Iterator, Sequence

from ftx.analysis.diff.results import Comparison, Difference, GateDifference, Value
from ftx.model.wording import listed
from ftx.report.document import Json, plain
from ftx.report.text import counted, number, percent, styled, table

_MOST_ROWS = 20
_MOST_GATES_A_TREE = 5
_RULES = {
    "map": "by the map",
    "name": "by name",
    "label": "by label",
    "only-top": "as the only top",
    "functional-event": "by functional event",
    "sequences": "by sequences",
    "place": "by place",
}


def body(found: Difference) -> Json:
    """The JSON keys. `equivalent` is there even when it is null."""
    results = [{**plain(result), "equivalent": result.equivalent} for result in found.results]
    rest = plain(found._replace(results=()))
    return {"equivalent": found.equivalent, **rest, "results": results}


def lines(found: Difference, a: str, b: str) -> Iterator[str]:
    """The verdict, then the tops, the gates at fault, the data, and how names were matched."""
    if found.equivalent:
        yield styled("Equivalent: the same logic, proved, and the same data", "good")
    elif found.equivalent is None:
        yield styled("Undecided: no difference was found, and no proof", "warn")
    else:
        yield styled(f"Different: {_summary(found)}", "bad")
    yield from (f"  A: {a}", f"  B: {b}")
    shared = sorted((r for r in found.results if not r.only_in), key=lambda r: bool(r.equivalent))
    if shared:
        heading = ["", "", "exact in A", "exact in B", "change"]
        yield from ("", *_capped(table([heading, *map(_row, shared)], "llrrr"), _MOST_ROWS + 1))
    examples = [f"  {_example(r)}" for r in shared if r.counterexample is not None]
    yield from _section("Counter-examples (all other events are false)", examples)
    if found.gates:
        yield from ("", styled("Gates that differ, deepest first", "bold"), *_gates(found.gates))
    rows = [
        [c.kind.replace("-", " "), c.name, _value(c.a), "->", _value(c.b)] for c in found.changes
    ]
    yield from _section("Changed data, from A to B", table(rows, "llrll"))
    yield from _section("Matching", list(_matching(found)))


def _summary(found: Difference) -> str:
    parts = []
    if logic := sum(result.same_logic is False for result in found.results):
        parts.append(f"the logic of {counted(logic, 'top')}")
    if found.changes:
        parts.append(f"{counted(len(found.changes), 'change')} of data")
    if lone := sum(bool(result.only_in) for result in found.results):
        parts.append(f"{counted(lone, 'top')} in one model only")
    return ", ".join(parts)


def _title(result: Comparison) -> str:
    where = ", ".join(filter(None, (result.initiator, result.alignment)))
    name = f"{result.name} / {result.name_b}" if result.name_b else result.name
    return f"{name} ({where})" if where else name


def _row(result: Comparison) -> list[str]:
    logic = {True: "", False: "logic", None: ""}[result.same_logic]
    parts = " and ".join(filter(None, (logic, "data" if result.same_data is False else "")))
    verdict = {True: "equivalent", False: f"differs in {parts or 'value'}", None: "undecided"}
    values = result.frequency_a, result.frequency_b
    if None in values:
        values = result.probability_a, result.probability_b
    return [
        _title(result),
        verdict[result.equivalent],
        *("not computed" if value is None else number(value) for value in values),
        "" if result.relative_change is None else percent(result.relative_change),
    ]


def _example(result: Comparison) -> str:
    events = ", ".join(result.counterexample or ()) or "no event"
    remarks = ["smallest" if result.smallest else "irreducible; a smaller one may exist"]
    remarks += [] if result.possible else ["needs an event of probability 0"]
    side = str(result.true_in).upper()
    return f"{_title(result)} is true only in {side} with: {events}  ({'; '.join(remarks)})"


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
                yield f"{indent}  {gate.operator_a} in A, {gate.operator_b} in B"
            for side, inputs in (("A", gate.only_a), ("B", gate.only_b)):
                if inputs:
                    yield f"{indent}  inputs only in {side}: {listed(inputs, 8)}"
            if gate.operator_a == gate.operator_b and not gate.only_a and not gate.only_b:
                yield f"{indent}  the same inputs, but their order or a house event differs"
        if count > most:
            yield styled(f"{indent}and {count - most:,} more; --json lists all", "dim")


def _matching(found: Difference) -> Iterator[str]:
    counts = [f"{count:,} {_RULES[rule]}" for rule, count in found.matched.items()]
    yield "  matched " + (", ".join(counts) or "nothing")
    for rule, words in _RULES.items():
        if pairs := [f"{m.a} = {m.b}" for m in found.renamed if m.by == rule]:
            yield f"  {words}: {listed(pairs, 3)}"
    for side in "ab":
        for kind, noun in (("sequence", "sequence"), ("gate", "top"), ("event", "event")):
            if names := [u.name for u in found.unmatched if (u.kind, u.only_in) == (kind, side)]:
                yield f"  {counted(len(names), noun)} only in {side.upper()}: {listed(names)}"


def _value(value: Value) -> str:
    if isinstance(value, float):
        return f"{value:.13g}"
    return "none" if value is None else str(value).lower() if isinstance(value, bool) else value


def _section(title: str, rows: list[str]) -> list[str]:
    return ["", styled(title, "bold"), *_capped(rows, _MOST_ROWS)] if rows else []


def _capped(rows: list[str], most: int) -> list[str]:
    more = styled(f"  and {len(rows) - most:,} more; --json lists all", "dim")
    return rows if len(rows) <= most else [*rows[:most], more]
