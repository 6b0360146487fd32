"""What the reports of a repository share: order, places and wording."""

import posixpath
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import zip_longest
from pathlib import Path

from ftx.analysis.values import value_of
from ftx.core.diagnostics import Diagnostic
from ftx.report.json import Json, plain
from ftx.report.text import counted, number, percent, render
from ftx.repository.results import ModelOutcome, Repository, TopOutcome
from ftx.repository.snapshot import top_key

VERDICTS = {"fail": "failed", "stopped": "stopped", "pass": "passed"}
_RANK = {"error": 0, "warning": 1, "note": 2, "fail": 0, "stopped": 1, "pass": 2}
_UNWRITABLE = re.compile("[\ud800-\udfff\ufffe\uffff\u2028\u2029]")


def printable(text: str) -> str:
    """One line that a terminal, a CI log, XML and UTF-8 can all hold. The rest is spelt out."""
    return _UNWRITABLE.sub(lambda found: ascii(found[0])[1:-1], render([text], False)[:-1])


def clipped(text: str, most: int) -> str:
    """The text, cut to a length."""
    return text if len(text) <= most else text[: most - 3] + "..."


def checkout_folder(found: Repository) -> str:
    """The checked folder as seen from the top of its git checkout, where code hosts start paths."""
    root = Path(found.root).resolve()
    top = next((folder for folder in (root, *root.parents) if (folder / ".git").exists()), None)
    return root.relative_to(top).as_posix() if top else working_folder(found)


def working_folder(found: Repository) -> str:
    """The checked folder as seen from the working one, if it lies inside."""
    root, here = Path(found.root).resolve(), Path.cwd().resolve()
    return root.relative_to(here).as_posix() if root.is_relative_to(here) else "."


def within(folder: str, file: str) -> str:
    """The path of a file of the checked folder."""
    return posixpath.normpath(posixpath.join(folder, file))


def placed(
    diagnostics: Iterable[Diagnostic], folder: str, files: tuple[str, ...] = ()
) -> list[Diagnostic]:
    """Errors first, with paths through `folder`. One without a file gets the first of `files`."""
    moved = []
    for diagnostic in sorted(diagnostics, key=lambda d: _RANK[d.severity]):
        file = diagnostic.file or next(iter(files), None)
        moved.append(replace(diagnostic, file=file and within(folder, file)))
    return moved


def findings(found: Repository, folder: str) -> list[Diagnostic]:
    """All diagnostics, errors first. That of a file which several models share comes once."""
    every = placed(found.diagnostics, folder)
    for model in worst_first(found):
        every += placed(model.diagnostics, folder, model.files)
    return sorted(dict.fromkeys(every), key=lambda d: _RANK[d.severity])


def worst_first(found: Repository) -> list[ModelOutcome]:
    """The failed models, then the stopped ones, then the rest."""
    return sorted(found.models, key=lambda model: _RANK[model.status])


def reasons(model: ModelOutcome) -> list[Diagnostic]:
    """Why a model failed or was stopped."""
    if model.status == "pass":
        return []
    errors = [d for d in model.diagnostics if d.severity == "error"]
    limits = [d for d in model.diagnostics if d.code.endswith(("-limit", "stopped", "undecided"))]
    return errors or limits or list(model.diagnostics)


def fix_once(diagnostics: Sequence[Diagnostic]) -> list[Diagnostic]:
    """Where neighbours share a fix, only the last keeps it."""
    pairs = zip_longest(diagnostics, diagnostics[1:])
    return [replace(d, fix=None) if after and after.fix == d.fix else d for d, after in pairs]


def explained(diagnostic: Diagnostic) -> list[str]:
    """The cause, then the fix if there is one."""
    fix = [f"Fix: {diagnostic.fix}"] if diagnostic.fix else []
    return [printable(line) for line in (diagnostic.message, *fix)]


def body(found: Repository) -> Json:
    """The JSON keys: the models, and the totals and the results of all of them in one list each."""
    rest = plain(found)
    totals, results = (
        [each for model in rest["models"] for each in model.pop(key)]
        for key in ("totals", "results")
    )
    return {"status": found.status, "totals": totals, **rest, "results": results}


def told(found: Repository, folder: str) -> set[Diagnostic]:
    """What a report says under the repository or a model, and so leaves out of its warnings."""
    of_models = (d for m in found.models for d in placed(reasons(m), folder, m.files))
    return {*placed(found.diagnostics, folder), *of_models}


def tally(found: Repository) -> str:
    """Such as "12 models: 1 failed, 11 passed"."""
    counts = Counter(model.status for model in found.models)
    parts = [
        f"{counts[status]:,} {VERDICTS[status]}" for status in sorted(counts, key=_RANK.__getitem__)
    ]
    return ": ".join(filter(None, (counted(len(found.models), "model"), ", ".join(parts))))


def title(top: TopOutcome) -> str:
    """A top's name, as the baseline and the messages give it."""
    return top_key(top.name, top.kind, top.initiator, top.alignment)


def value(top: TopOutcome) -> float | None:
    """The frequency if there is one, else the probability; after the rules, if there are any."""
    return value_of(top.after_rules or top)


def value_text(top: TopOutcome) -> str:
    """The value, or the bounds where it is not exact."""
    now, judged = value(top), top.after_rules or top
    if judged.exact and now is not None:
        return number(now)
    bounds = judged.frequency_bounds or judged.bounds
    return " to ".join(map(number, bounds)) + " (bounds)" if bounds else "not computed"


def shift(top: TopOutcome) -> float:
    """The relative change of an exact value. Rounding noise counts as none."""
    now = value(top)
    if not (top.after_rules or top).exact or now is None or top.before is None or now == top.before:
        return 0.0
    ratio = (now - top.before) / top.before if top.before else float("inf")
    return ratio if abs(ratio) > 1e-12 else 0.0


def top_text(top: TopOutcome) -> str:
    """A top with its value and its change."""
    ratio = shift(top)
    change = f", was {number(top.before or 0)} ({percent(ratio)})" if ratio else ""
    return f"{title(top)} = {value_text(top)}{change}"
