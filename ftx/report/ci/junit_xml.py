"""JUnit XML, which most CI services show as a table of tests."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from ftx.report.ci import common
from ftx.report.text import diagnostic_lines
from ftx.repository.results import ModelOutcome, Repository

_MOST_LINES = 200


def junit(found: Repository) -> str:
    """One case for each model: a failure if it failed, an error if a limit stopped it."""
    folder = common.checkout_folder(found)
    models = list(found.models)
    if any(d.severity == "error" for d in found.diagnostics):
        models.insert(0, ModelOutcome("(repository)", (), "fail", diagnostics=found.diagnostics))
    counts = {
        "name": "ftx ci",
        "tests": str(len(models)),
        "failures": str(sum(model.status == "fail" for model in models)),
        "errors": str(sum(model.status == "stopped" for model in models)),
    }
    root = Element("testsuites", counts)
    SubElement(root, "testsuite", counts).extend(_case(model, folder) for model in models)
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'


def _case(model: ModelOutcome, folder: str) -> Element:
    case = Element("testcase", classname="ftx", name=common.printable(model.name))
    if model.files:
        case.set("file", common.printable(common.within(folder, model.files[0])))
    changes = [f"{change.kind}: {change.message}" for change in model.changes]
    if model.status != "pass":
        reasons = common.placed(common.reasons(model), folder, model.files)
        problem = SubElement(case, "failure" if model.status == "fail" else "error")
        problem.set("type", reasons[0].code if reasons else model.status)
        problem.set("message", common.printable(reasons[0].message) if reasons else model.status)
        problem.text = _text([*diagnostic_lines(common.fix_once(reasons)), *changes])
    if output := [*changes, *map(common.top_text, model.results)]:
        SubElement(case, "system-out").text = _text(output)
    return case


def _text(lines: Sequence[str]) -> str:
    left = len(lines) - _MOST_LINES
    more = [f"and {left:,} more lines; --json lists all"] if left > 0 else []
    return "\n".join(map(common.printable, [*lines[:_MOST_LINES], *more]))
