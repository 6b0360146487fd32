"""Which findings fail a model."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from ftx.analysis.ci.discovery import Found
from ftx.analysis.ci.settings import Settings, suggestion
from ftx.analysis.ci.work import Answer
from ftx.model.diagnostics import Diagnostic, Location, error, warning
from ftx.model.wording import listed

Top = dict[str, Any]
ADJUSTABLE = (
    *("verdict-under", "verdict-over", "below-cutoff", "inner-tree-under", "not-quantified"),
    *("baseline-mismatch", "baseline-new-model", "baseline-missing-model", "not-checked"),
)
"""Other errors mean that there is no result to trust, so no rule can lower them."""
_ROUNDING = 1e-12


def value_of(top: Top) -> float | None:
    """The exact frequency if there is one, else the exact probability."""
    value: float | None = top["probability"] if top["frequency"] is None else top["frequency"]
    return value if top["exact"] else None


def _place(answer: Answer, top: Top) -> Location | None:
    found = answer["places"].get(top["name"])
    return Location(*found) if found else None


def verdicts(answer: Answer, tops: Mapping[str, Top], named: bool) -> Iterator[Diagnostic]:
    """An error for each top whose conventional value is too low, and warnings for the rest."""
    cutoff = answer["cutoff"]
    has_sequences = not named and any(top["kind"] == "sequence" for top in tops.values())
    mild: dict[str, list[str]] = {}
    for key, top in tops.items():
        value = value_of(top)
        if top["verdict"] == "over":
            mild.setdefault("verdict-over", []).append(key)
        elif top["verdict"] != "under":
            continue
        elif value is not None and value < cutoff:
            mild.setdefault("below-cutoff", []).append(key)
        elif has_sequences and top["kind"] == "gate":
            mild.setdefault("inner-tree-under", []).append(key)
        else:
            exact = "the exact value's lower bound" if value is None else f"the exact {value:.4g}"
            message = f"the cut sets of {key} give {top['conventional']:.4g}, under {exact}"
            fix = f"lower the cut-off from {cutoff:g}; `ftx check --sweep` says how far"
            yield error("verdict-under", message, _place(answer, top), fix)
    causes = {
        "verdict-over": "the cut sets overstate the exact value of",
        "below-cutoff": f"the cut-off {cutoff:g} is above the whole value of",
        "inner-tree-under": "the cut sets understate these fault trees of the event trees:",
    }
    for code, keys in mild.items():
        where = _place(answer, tops[keys[0]])
        yield warning(
            code, f"{causes[code]} {listed(keys)}", where, "`ftx check` shows by how much"
        )


def limits(
    model: Found, settings: Settings, answer: Answer, tops: Mapping[str, Top]
) -> Iterator[Diagnostic]:
    """The limits that are broken, or that guard nothing."""
    for name, most in model.own.get("limits", {}).items():
        stated = settings.at("model", model.position or 0, "limits", name)
        meant = {k: t for k, t in tops.items() if name in (k, k.partition(" in ")[0], t["name"])}
        if not meant:
            message = f"{name} has a limit, but is no quantified top of {model.name}"
            fix = suggestion(name, list(tops)) or "list it in tops, and give its events data"
            yield error("unknown-top", message, stated, fix)
        for key, top in meant.items():
            value = value_of(top)
            bounds = top["frequency_bounds"] or top["bounds"] or (0, float("inf"))
            low, high = bounds if value is None else (value, value)
            if low > most * (1 + _ROUNDING):
                size = f"at least {low:.6g}" if value is None else f"{value:.6g}"
                message = f"{key} is {size}, above its limit of {most:g}"
                fix = f"the limit is set in {stated.file}, line {stated.line}"
                yield error("limit-exceeded", message, _place(answer, top) or stated, fix)
            elif high > most * (1 + _ROUNDING):
                message = f"the bounds of {key} do not show that it is within its limit of {most:g}"
                yield warning("limit-undecided", message, stated, "raise the time limit")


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
    """Readers and plugins have codes of their own, so only a near miss is sure to be a slip."""
    tables: list[dict[str, Any]] = [{}, *settings.table.get("model", ())]
    if codes := {code for own in tables for code in settings.rules(own)} - {*seen, *ADJUSTABLE}:
        from ftx.validation.rules import RULES

        known = [*ADJUSTABLE, *(rule.code for rule in RULES)]
        for code in sorted(codes - {*known}):
            if fix := suggestion(code, known, 0.85):
                yield warning("unknown-rule", f"no rule is named {code}", settings.at("rules"), fix)
