"""Which findings fail a model."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from ftx.core.diagnostics import Diagnostic, Location, error, warning
from ftx.core.wording import did_you_mean, listed
from ftx.repository.discovery import Found
from ftx.repository.settings import Settings
from ftx.repository.snapshot import top_key
from ftx.repository.work import Answer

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


def _advice(top: Top) -> str:
    return f"{top.get('advice', '')} `ftx check --sweep` shows what each cut-off gives".strip()


def verdicts(answer: Answer, tops: Mapping[str, Top], named: bool) -> Iterator[Diagnostic]:
    """An error for each top whose conventional value is too low, and warnings for the rest."""
    cutoff = answer["cutoff"]
    has_sequences = not named and any(top["kind"] == "sequence" for top in tops.values())
    if lost := _cut_off_whole(answer, tops, has_sequences):
        message = (
            f"the cut-off {cutoff:g} removes all the risk: no cut set is left of {listed(lost)}"
        )
        under = (top for top in tops.values() if top["verdict"] == "under")
        fix = _advice(max(under, key=lambda top: _interval(top)[0], default={}))
        yield error(
            "verdict-under", message, _place(answer, tops.get(lost[0], {"name": lost[0]})), fix
        )
    mild: dict[str, list[str]] = {}
    for key, top in tops.items():
        value = value_of(top)
        if top["verdict"] == "over":
            mild.setdefault("verdict-over", []).append(key)
        elif top["verdict"] != "under":
            continue
        elif value is not None and value < cutoff:
            if key not in lost:
                mild.setdefault("below-cutoff", []).append(key)
        elif has_sequences and top["kind"] == "gate":
            mild.setdefault("inner-tree-under", []).append(key)
        else:
            exact = "the exact value's lower bound" if value is None else f"the exact {value:.4g}"
            message = f"the cut sets of {key} give {top['conventional']:.4g}, under {exact}"
            yield error("verdict-under", message, _place(answer, top), _advice(top))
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


def _cut_off_whole(answer: Answer, tops: Mapping[str, Top], has_sequences: bool) -> list[str]:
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
        risk = {key: top for key, top in results.items() if _interval(top)[0] > 0}
        if risk and all(top["conventional"] == 0 for top in risk.values()):
            return list(risk) if answer["cutoff"] else []
    return []


def _interval(top: Top) -> tuple[float, float]:
    value = value_of(top)
    low, high = top["frequency_bounds"] or top["bounds"] or (0, math.inf)
    return (low, high) if value is None else (value, value)


def _limited(name: str, answer: Answer, tops: Mapping[str, Top]) -> dict[str, list[Top]]:
    """What a limit is on. A sequence's frequencies after each of its initiators add up."""
    found: dict[str, list[Top]] = {}
    for key, top in tops.items():
        if name in (key, key.partition(" in ")[0], top["name"]):
            rated = top["frequency"] is not None or top["frequency_bounds"]
            if rated and top["kind"] == "sequence" and name == top["name"]:
                key = f"sequence {top_key(name, 'sequence', None, top['alignment'])}"
            found.setdefault(key, []).append(top)
    for total in () if found else answer["totals"]:  # as with --top, a top wins a clash
        if name.removeprefix("total:") == total["name"]:
            key = top_key(total["name"], "total", None, total["alignment"])
            found[key if key not in found else f"{key} ({total['kind']})"] = [total]
    return found


def limits(
    model: Found, settings: Settings, answer: Answer, tops: Mapping[str, Top]
) -> Iterator[Diagnostic]:
    """The limits that are broken, or that guard nothing."""
    for name, most in model.own.get("limits", {}).items():
        stated = settings.at("model", model.position or 0, "limits", name)
        meant = _limited(name, answer, tops)
        if not meant:
            message = f"{name} has a limit, but is no quantified top or total of {model.name}"
            known = [*tops, *(total["name"] for total in answer["totals"])]
            fix = did_you_mean(name, known) or "list it in tops, and give its events data"
            yield error("unknown-top", message, stated, fix)
        for key, parts in meant.items():
            top = parts[0]
            if any(part["withheld"] for part in parts):  # which fails the model by itself
                continue
            if parts[1:]:
                key += f", after its {len(parts):,} initiators together,"
            elif top["kind"] == "sequence":
                key = top_key(top["name"], top["kind"], top["initiator"], top["alignment"])
            low, high = map(math.fsum, zip(*map(_interval, parts), strict=True))
            if low > most * (1 + _ROUNDING):
                size = f"{low:.6g}" if low == high else f"at least {low:.6g}"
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
            if fix := did_you_mean(code, known, 0.85):
                yield warning("unknown-rule", f"no rule is named {code}", settings.at("rules"), fix)
