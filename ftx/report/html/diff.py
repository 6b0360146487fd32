"""The page of `diff`."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from ftx.analysis.diff.results import NO_DATA, Comparison, Difference, GateDifference
from ftx.core.wording import listed
from ftx.model.formula import Connective, Formula, Ref
from ftx.model.model import Model
from ftx.report.html import page
from ftx.report.html.drawing import Artist, legend
from ftx.report.html.events import event_list, named
from ftx.report.html.layout import DrawnNode, develop, fits, node
from ftx.report.html.markup import Content, left_out, note, table, tag
from ftx.report.html.page import InputFile, PageSection
from ftx.report.terminal import diff as words
from ftx.report.text import counted

_MOST_GATES, _MOST_INPUTS, _MOST_EVENTS, _MOST_ROWS = 40, 9, 40, 1000
_COLUMNS = 3
_TONES = {False: "wrong", None: "open", True: "good"}


def write_diff(
    path: Path, a: Model, b: Model, found: Difference, options: Mapping[str, object]
) -> None:
    """Writes the page for what `diff` found between two models under those options."""
    inputs = [InputFile(role, file) for role, model in (("A", a), ("B", b)) for file in model.files]
    if pairs := options.get("map"):
        inputs.append(InputFile("map", str(pairs)))
    results = sorted(words.tops_of(found), key=words.rank)
    results.sort(key=lambda result: list(_TONES).index(result.equivalent))
    changes = [
        [c.kind.replace("-", " "), named(c.name, a, b), *words.contrast(c)]
        for c in found.changes
        if c.kind != NO_DATA
    ]
    data = table(["Kind", "Name", "In A", "In B"], changes, "llll", _MOST_ROWS)
    matching = tag("ul", (tag("li", line.strip()) for line in words.matching_lines(found)))
    sections = [
        PageSection("totals", "Change in each total", _totals(found)),
        PageSection("verdicts", "Verdicts and values", _values(results)),
        PageSection("examples", "Counter-examples", _examples(results, a, b)),
        PageSection("gates", "Gates that differ", _gates(found.gates, a, b)),
        PageSection("data", "Changed data", data),
        PageSection("matching", "Matching", matching),
        page.diagnostics(found.diagnostics),
        page.record("diff", inputs, options),
    ]
    names = [Path(m.files[0]).name if m.files else m.name or "a model" for m in (a, b)]
    subject = "{} (A) against {} (B)".format(*names)
    page.write(path, page.page("Model comparison", subject, _overall(found), sections), inputs)


def _overall(found: Difference) -> Content:
    if found.equivalent:
        return page.banner("EQUIVALENT", "good", "The same logic, proved, and the same data.")
    if found.equivalent is None:
        return page.banner("UNDECIDED", "open", f"{words.undecided_line(found).capitalize()}.")
    return page.banner("DIFFERENT", "wrong", f"What differs: {words.summary_line(found)}.")


def _totals(found: Difference) -> Content:
    totals = words.shown_totals(found)
    headings = [text[:1].upper() + text[1:] for text in words.total_headings(totals)]
    listing = table(headings, list(map(words.total_row, totals)), "llrrrr", _MOST_ROWS)
    return listing and (listing, *map(note, words.total_remarks(found, totals)))


def _values(results: Sequence[Comparison]) -> Content:
    rows = []
    for result in results:
        name, verdict, *values = words.result_row(result)
        rated = None not in (result.frequency_a, result.frequency_b)
        measure = "frequency" if rated else "probability"
        if result.only_in:
            verdict, measure, values = f"only in {result.only_in.upper()}", "", ["", "", ""]
        badge = page.badge(verdict, _TONES[result.equivalent])
        rows.append([badge, name, tag("span.word", measure), *values])
    values = [text[0].upper() + text[1:] for text in words.value_headings(results)]
    listing = table(["Verdict", "Top", "Value", *values, "Change"], rows, "lllrrr", _MOST_ROWS)
    return listing and (listing, *map(note, words.value_remarks(results)))


def _examples(results: Sequence[Comparison], a: Model, b: Model) -> Content:
    rows = []
    for result in results:
        if result.counterexample is None:
            continue
        events = event_list(result.counterexample, a, b, most=_MOST_EVENTS) or "no event"
        side = str(result.true_in).upper()
        rows.append([words.result_title(result), side, events, words.example_remarks(result)])
    listing = table(["Top", "True only in", "With these events true", "Remarks"], rows, "llll")
    return listing and (listing, note("All other events are false."))


def _gates(gates: Sequence[GateDifference], a: Model, b: Model) -> Iterator[Content]:
    if not gates:
        return
    yield note("Deepest first. A heavy frame marks an input that the other model's gate lacks.")
    yield legend()
    artists = Artist(a), Artist(b)
    for gate in gates[:_MOST_GATES]:
        sides = (
            _side("A", a, artists[0], gate.name, gate.operator_a, gate.only_a),
            _side("B", b, artists[1], gate.name_b or gate.name, gate.operator_b, gate.only_b),
        )
        same = gate.operator_a == gate.operator_b and not gate.only_a and not gate.only_b
        yield tag(
            "div.whole",
            tag("h3", gate.name, gate.fault_tree and f" in {gate.fault_tree}"),
            note("The same inputs, but their order or a house event differs.") if same else None,
            tag("div.pair", sides),
        )
    yield left_out(len(gates) - _MOST_GATES)


def _side(
    side: str, model: Model, artist: Artist, name: str, operator: str, only: Sequence[str]
) -> Content:
    root, marked = node(model, Ref(name)), set(only)
    remarks = [f"Only in {side}: {listed([x[:200] for x in only], 12)}."] if only else []
    drawing = None
    if root.body is None:
        remarks.append("Not drawn: the gate stands for a sequence or a common-cause group.")
    else:
        root.inputs = [node(model, each) for each in _chosen(root, marked)]
        for each in root.inputs:
            if isinstance(each.formula, Connective) and len(each.arguments) <= _MOST_INPUTS:
                develop(model, each)
                if not fits(root, _COLUMNS):
                    each.inputs = []
        if more := len(root.arguments) - len(root.inputs):
            remarks.append(f"Left out of the drawing: {counted(more, 'input')}.")
        drawing = artist.draw(root, _COLUMNS, marked)
    caption = tag("figcaption", f"{side}: {words.OPERATORS.get(operator, operator.upper())}")
    return tag("figure.sheet", caption, drawing, note(" ".join(remarks)))


def _chosen(gate: DrawnNode, marked: set[str]) -> list[Formula]:
    """The inputs to draw, in their own order. If they are too many, those that differ win."""
    inputs = gate.arguments
    ranked = sorted(range(len(inputs)), key=lambda i: getattr(inputs[i], "name", "") not in marked)
    return [inputs[i] for i in sorted(ranked[:_MOST_INPUTS])]
