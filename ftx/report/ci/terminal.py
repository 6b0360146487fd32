"""The terminal summary. It ends with what failed, since a log is read from its end."""

from collections import Counter
from collections.abc import Iterator, Sequence

from ftx.core.diagnostics import Diagnostic
from ftx.core.wording import listed
from ftx.report.ci import common, totals
from ftx.report.text import Style, Styled, counted, diagnostic_lines, may_fold, more, styled, table
from ftx.repository.results import ModelOutcome, Repository

_MOST_PASSED = 200
_MOST_DETAILED = 20
_MOST_ERRORS = 5
_MOST_CHANGES = 10
_STYLES: dict[str, Style] = {"pass": "good", "stopped": "warn", "fail": "bad"}


def lines(found: Repository) -> Iterator[str]:
    """Totals, a row for each model, warnings by rule, changes, failures, and the verdict."""
    for line in _lines(found):
        text = common.printable(common.clipped(line, 1000))
        yield styled(text, line.style) if isinstance(line, Styled) else text


def _lines(found: Repository) -> Iterator[str]:
    folder = common.working_folder(found)
    every = common.findings(found, folder)
    own = common.placed(found.diagnostics, folder)
    troubled = [model for model in common.worst_first(found) if model.status != "pass"]
    told = common.told(found, folder)
    sections = (
        _totals(found),
        _rows(found.models),
        _warnings([d for d in every if d.severity == "warning" and d not in told]),
        _changes(found),
        *(_trouble(model, folder) for model in troubled[:_MOST_DETAILED]),
        more(len(troubled) - _MOST_DETAILED, "that did not pass", 0),
        diagnostic_lines(own, _MOST_ERRORS),
    )
    for section in filter(None, sections):
        yield from (*section, "")
    yield from (f"wrote {common.within(folder, file)}" for file in found.written)
    if found.written and not found.models and found.status == "pass":
        return  # only a starter was written, and nothing checked
    cached = sum(model.cached for model in found.models)
    verdict = f"{common.VERDICTS[found.status].capitalize()}. {common.tally(found)}"
    yield styled(
        verdict + (f" ({cached:,} from the cache)" if cached else ""), _STYLES[found.status]
    )


def _totals(found: Repository) -> list[str]:
    shown: list[str] = []
    for model, moved, remarks in totals.moved_totals(found):
        rows = table([totals.HEADINGS, *map(totals.cells, moved)], "llrrrr", 4)
        shown += [f"  {model.name}", *rows, *(styled(f"    {x}", "dim") for x in remarks)]
    return shown and [styled(f"Totals since {found.base or 'the baseline'}", "bold"), *shown]


def _rows(models: Sequence[ModelOutcome]) -> list[str]:
    passed = sum(model.status == "pass" for model in models)
    shown = [model for model in models if model.status != "pass" or passed <= _MOST_PASSED]
    rows = table([[m.status, m.name, _gist(m)] for m in shown], "lll", indent=0)
    return [
        row if model.status == "pass" else styled(row, _STYLES[model.status])
        for row, model in zip(rows, shown, strict=True)
    ]


def _gist(model: ModelOutcome) -> str:
    if model.status != "pass":
        return listed(list(dict.fromkeys(d.code for d in common.reasons(model))), 3)
    if asked := [total for total in model.totals if total.asked]:
        return listed([f"{common.title(x)} = {common.value_text(x)}" for x in asked], 3)
    if len(model.results) == 1:
        return common.top_text(model.results[0])
    kinds = Counter("top" if top.kind == "gate" else top.kind for top in model.results)
    return ", ".join(counted(count, kind) for kind, count in kinds.items())


def _warnings(warnings: Sequence[Diagnostic]) -> list[str]:
    by_rule: dict[str, list[Diagnostic]] = {}
    for warning in warnings:
        by_rule.setdefault(warning.code, []).append(warning)
    shown: list[str] = []
    for alike in by_rule.values():
        if not may_fold(alike[0]):
            shown += diagnostic_lines(common.fix_once(alike))
            continue
        shown += diagnostic_lines(alike[:1])
        files = counted(len({d.file for d in alike[1:]}), "file")
        shown += more(len(alike) - 1, f"like it in {files}")
    return [styled(counted(len(warnings), "warning"), "bold"), *shown] if shown else []


def _changes(found: Repository) -> list[str]:
    changed = [model for model in common.worst_first(found) if model.changes]
    if not changed:
        return [f"No change since {found.base} was found"] if found.base else []
    shown: list[str] = [styled(f"Changes since {found.base or 'the baseline'}", "bold")]
    for model in changed[:_MOST_DETAILED]:
        shown.append(f"  {model.name}")
        for kind in ("model", "logic", "data", "result"):
            alike = [change for change in model.changes if change.kind == kind]
            shown += [f"    {kind:<6}  {change.message}" for change in alike[:_MOST_CHANGES]]
            shown += more(len(alike) - _MOST_CHANGES, "of this kind", 12)
    return shown + more(len(changed) - _MOST_DETAILED, "changed")


def _trouble(model: ModelOutcome, folder: str) -> list[str]:
    reasons = common.placed(common.reasons(model), folder, model.files)
    # The first of each rule, so that many errors of one kind do not hide another kind.
    firsts = {d.code: d for d in reversed(reasons)}
    spare = iter(range(_MOST_ERRORS - len(firsts)))
    shown = [d for d in reasons if firsts[d.code] is d or next(spare, None) is not None]
    return [
        styled(f"{model.name} {common.VERDICTS[model.status]}", "bold"),
        *diagnostic_lines(common.fix_once(shown)),
        *more(len(reasons) - len(shown), "in this model"),
    ]
