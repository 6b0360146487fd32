"""Which findings fail a model."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from ftx.core.diagnostics import Diagnostic, Location, error, warning
from ftx.core.wording import did_you_mean, listed
from ftx.repository.figures import Figure, bounds, exact_value, title
from ftx.repository.settings import Settings
from ftx.repository.work import Answer

ADJUSTABLE = (
    *("verdict-under", "verdict-over", "below-cutoff", "inner-tree-under", "not-quantified"),
    *("baseline-mismatch", "baseline-new-model", "baseline-missing-model", "not-checked"),
)
"""Other errors mean that there is no result to trust, so no rule can lower them."""


def _place(answer: Answer, top: Figure) -> Location | None:
    found = answer["places"].get(top["name"])
    return Location(*found) if found else None


def _advice(top: Figure) -> str:
    return f"{top.get('advice', '')} `ftx check --sweep` shows what each cut-off gives".strip()


def verdicts(answer: Answer, tops: Mapping[str, Figure], named: bool) -> Iterator[Diagnostic]:
    """An error for each judged result whose conventional value is too low; warnings for others."""
    cutoff = answer["cutoff"]
    has_sequences = not named and any(top["kind"] == "sequence" for top in tops.values())
    if lost := _cut_off_whole(answer, tops, has_sequences):
        message = (
            f"the cut-off {cutoff:g} removes all the risk: no cut set is left of {listed(lost)}"
        )
        under = (top for top in tops.values() if top["verdict"] == "under")
        fix = _advice(max(under, key=lambda top: bounds(top)[0], default={}))
        yield error(
            "verdict-under", message, _place(answer, tops.get(lost[0], {"name": lost[0]})), fix
        )
    mild: dict[str, list[str]] = {}
    judged = {title(x): x for x in (*answer["totals"], *tops.values()) if x["judged"]}
    for key, top in judged.items():
        value = exact_value(top)
        if top["verdict"] == "over":
            mild.setdefault("verdict-over", []).append(key)
        elif top["verdict"] != "under":
            continue
        elif bounds(top)[1] < cutoff:
            if key not in lost:
                mild.setdefault("below-cutoff", []).append(key)
        elif has_sequences and top["kind"] == "gate":
            mild.setdefault("inner-tree-under", []).append(key)
        else:
            exact = (
                f"the exact value's lower bound {bounds(top)[0]:.4g}"
                if value is None
                else f"the exact {value:.4g}"
            )
            message = f"the cut sets of {key} give {top['conventional']:.4g}, under {exact}"
            yield error("verdict-under", message, _place(answer, top), _advice(top))
    causes = {
        "verdict-over": "the cut sets overstate the exact value of",
        "below-cutoff": f"the cut-off {cutoff:g} is above the whole value of",
        "inner-tree-under": "the cut sets understate these fault trees of the event trees:",
    }
    for code, keys in mild.items():
        where = _place(answer, judged[keys[0]])
        yield warning(
            code, f"{causes[code]} {listed(keys)}", where, "`ftx check` shows by how much"
        )


def _cut_off_whole(answer: Answer, tops: Mapping[str, Figure], has_sequences: bool) -> list[str]:
    """The results that make up the model's risk, if the cut-off leaves nothing of any of them.

    They are its consequences, or its groups of them, or its sequences but for the likely outcome
    of each initiator, or else its tops.
    """
    totals = answer["totals"]
    choices = (
        {t["name"]: t for t in totals if t["kind"] == "consequence-group"},
        {t["name"]: t for t in totals if t["kind"] in ("consequence", "consequence-group")},
        {
            key: top
            for key, top in tops.items()
            if not has_sequences or (top["kind"] == "sequence" and (top["probability"] or 0) < 0.5)
        },
    )
    for results in choices:
        risk = {key: top for key, top in results.items() if bounds(top)[0] > 0}
        if risk and all(top["conventional"] == 0 for top in risk.values()):
            return list(risk) if answer["cutoff"] else []
    return []


def ruled(diagnostics: Iterable[Diagnostic], rules: Mapping[str, str]) -> tuple[Diagnostic, ...]:
    """The diagnostics as the rules want them."""
    kept = []
    for d in diagnostics:
        level = rules.get(d.code) if d.severity != "error" or d.code in ADJUSTABLE else None
        if level != "ignore":
            kept.append(
                replace(d, severity="error" if level == "error" else "warning") if level else d
            )
    return tuple(kept)


def misspelt_rules(settings: Settings, seen: set[str]) -> Iterator[Diagnostic]:
    """Plugins have codes of their own, so only a near miss is sure to be a slip."""
    tables: list[dict[str, Any]] = [{}, *settings.table.get("model", ())]
    if codes := {code for own in tables for code in settings.rules(own)} - {*seen, *ADJUSTABLE}:
        from ftx.explanations import entries

        known = entries()
        for code in sorted(codes - {*known}):
            if fix := did_you_mean(code, known, 0.85):
                yield warning("unknown-rule", f"no rule is named {code}", settings.at("rules"), fix)
