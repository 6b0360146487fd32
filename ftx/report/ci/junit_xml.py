"""JUnit XML, which most CI services show as a table of tests."""

from collections.abc import Sequence

from ftx.report.ci import common, totals
from ftx.report.text import diagnostic_lines, more
from ftx.repository.results import ModelOutcome, Repository

_MOST_LINES = 200


def junit(found: Repository) -> str:
    """One case for each model: a failure if it failed, an error if a limit stopped it."""
    from ftx.formats._shared.xml_output import add, serialised

    folder = common.checkout_folder(found)
    models = list(found.models)
    if any(d.severity == "error" for d in found.diagnostics):
        models.insert(0, ModelOutcome("(repository)", (), "fail", diagnostics=found.diagnostics))
    counts = {
        "name": "ftx ci",
        "tests": len(models),
        "failures": sum(model.status == "fail" for model in models),
        "errors": sum(model.status == "stopped" for model in models),
    }
    root = add(None, "testsuites", **counts)
    suite = add(root, "testsuite", **counts)
    for model in models:
        file = common.printable(common.within(folder, model.files[0])) if model.files else None
        case = add(suite, "testcase", classname="ftx", name=common.printable(model.name), file=file)
        moved = [f"total: {totals.sentence(total)}" for total in totals.of_model(model).shown]
        changes = [f"{change.kind}: {change.message}" for change in model.changes]
        if model.status != "pass":
            reasons = common.placed(common.reasons(model), folder, model.files)
            problem = add(case, "failure" if model.status == "fail" else "error")
            problem.set("type", reasons[0].code if reasons else model.status)
            problem.set(
                "message", common.printable(reasons[0].message if reasons else model.status)
            )
            problem.text = _text([*moved, *diagnostic_lines(common.fix_once(reasons)), *changes])
        if output := [*moved, *changes, *map(common.top_text, model.results)]:
            add(case, "system-out").text = _text(output)
    return serialised(root)


def _text(lines: Sequence[str]) -> str:
    shown = [*lines[:_MOST_LINES], *more(len(lines) - _MOST_LINES, "lines", 0)]
    return "\n".join(map(common.printable, shown))
