"""The Markdown summary for a pull request."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from ftx.analysis.shifts import Shift, shift
from ftx.core.diagnostics import Diagnostic
from ftx.report.ci import common, totals
from ftx.report.shifts import bounded_text, change_cells
from ftx.report.text import counted, may_fold
from ftx.repository.results import Change, ModelOutcome, Repository, TopOutcome

_MOST_BYTES = 60_000  # a comment on GitHub holds 65,536 characters
_MOST_ROWS = 15
_KINDS = {"model": "Model", "logic": "Logic", "data": "Data", "result": "Results"}


def markdown(found: Repository) -> str:
    """The verdict, the change in totals, then for each model what changed and why it failed."""
    folder = common.checkout_folder(found)
    head = [f"## ftx ci {common.VERDICTS[found.status]}", "", f"{common.tally(found)}."]
    changed = sum(bool(model.changes) for model in found.models)
    if changed or found.base:
        since = _code(found.base) if found.base else "the baseline"
        count = f"{counted(changed, 'model')} changed" if changed else "No change was found"
        head.append(f"{count} since {since}.")
    own = [d for d in common.placed(found.diagnostics, folder) if d.severity != "note"]
    text = "\n".join([*head, *_totals(found), *_list("Repository", [*map(_finding, own)]), ""])
    tail = _warnings(found, folder)
    models = [m for m in common.worst_first(found) if m.status != "pass" or m.changes]
    left = 0
    for model in models:
        section = "\n".join(["", *_section(model, folder), ""])
        if len((text + section + tail).encode()) <= _MOST_BYTES:
            text += section
        else:
            left += 1
    if left:
        text += f"\n**No room for {counted(left, 'more model')}**; `--json` lists all.\n"
    return text + tail


def _totals(found: Repository) -> Iterator[str]:
    size = 0
    for model, moved, remarks in totals.moved_totals(found):
        lines = ["", f"**Totals of {_code(model.name)}**", "", _cells(totals.HEADINGS)]
        lines.append("|---|---|--:|--:|--:|--:|")
        lines += [_cells([_code(name), *others]) for name, *others in map(totals.cells, moved)]
        size += len("".join(lines).encode())
        if size > _MOST_BYTES // 3:
            yield from ("", "No room for the totals of more models; `--json` lists all.")
            return
        yield from (*lines, "", " ".join(remarks)) if remarks else lines


def _section(model: ModelOutcome, folder: str) -> Iterator[str]:
    yield f"### {_code(model.name)} {common.VERDICTS[model.status]}"
    moved = sorted((top for top in model.results if _shift(top).moved), key=_rank)
    tabled = {common.title(top) for top in moved}
    for kind, heading in _KINDS.items():
        items = [
            _code(c.message) + _place(c.file and common.within(folder, c.file), c.line)
            for c in model.changes
            if c.kind == kind and not _repeats(c, tabled)
        ]
        if kind == "result" and moved:
            yield from ("", "| Result | Before | Now | Change |", "|---|--:|--:|--:|")
            yield from map(_row, moved[:_MOST_ROWS])
            if len(moved) > _MOST_ROWS:
                yield from ("", f"And {counted(len(moved) - _MOST_ROWS, 'smaller change')}.")
            yield from _list("Other results", items, _MOST_ROWS // 3)
        else:
            yield from _list(heading, items)
    reasons = common.placed(common.reasons(model), folder, model.files)
    yield from _list("Findings", [*map(_finding, common.fix_once(reasons))])


def _repeats(change: Change, tabled: set[str]) -> bool:
    """Whether the table says as much. Other changes of results, such as a lost top, it cannot."""
    subject, verb, _ = change.message.partition(" went from ")
    return change.kind == "result" and bool(verb) and subject in tabled


def _shift(top: TopOutcome) -> Shift:
    old, new = top.before or 0.0, common.value(top) or 0.0
    return top.shift or (shift((old, old), (new, new)) if common.shift(top) else Shift())


def _row(top: TopOutcome) -> str:
    moved = _shift(top)
    values = bounded_text(moved.before), bounded_text(moved.after), change_cells(moved)[1]
    return _cells([_code(common.title(top)), *values])


def _rank(top: TopOutcome) -> tuple[bool, float]:
    """Sequences by what they add to a total, then fault trees by their relative change."""
    if top.kind == "gate":
        return True, -max(map(abs, _shift(top).relative or ()))
    return False, -_shift(top).size


def _cells(cells: Sequence[str]) -> str:
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"


def _finding(diagnostic: Diagnostic) -> str:
    fix = f"\n  - Fix: {_code(diagnostic.fix)}" if diagnostic.fix else ""
    place = _place(diagnostic.file, diagnostic.line)
    return f"{diagnostic.code}{place}: {_code(diagnostic.message)}{fix}"


def _place(file: str | None, line: int | None) -> str:
    return f" in {_code(f'{file}:{line}' if line else file)}" if file else ""


def _warnings(found: Repository, folder: str) -> str:
    """All by count, and those that bear on a result in full, as far as there is room."""
    warnings = [d for d in common.findings(found, folder) if d.severity == "warning"]
    counts = Counter(d.code for d in warnings)
    rules = ", ".join(f"{code} ({count:,})" for code, count in counts.most_common())
    told = common.told(found, folder)
    changes_results = [_finding(d) for d in warnings if not may_fold(d) and d not in told]
    lines = ["", f"{counted(counts.total(), 'warning')}: {rules}."]
    lines += _list("Warnings that bear on results", changes_results, len(changes_results))
    return "\n".join([*lines, ""]) if counts else ""


def _list(heading: str, items: Sequence[str], most: int = _MOST_ROWS) -> list[str]:
    shown, size = [], 0
    for item in items[:most]:
        size += len(item.encode())
        if size > _MOST_BYTES // 8:
            break
        shown.append(f"- {item}")
    if left := len(items) - len(shown):
        shown.append(f"- and {left:,} more")
    return ["", f"**{heading}**", "", *shown] if shown else []


def _code(text: str) -> str:
    """A code span: the one place where a host makes no link, mention, emoji or markup of a name."""
    text = common.clipped(common.printable(text), 500)
    ticks = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    return f"{ticks} {text} {ticks}" if "`" in text or not text else f"`{text}`"
