"""The facts in which two models differ, and those that one of their formats cannot state."""

from collections.abc import Container, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from ftx.analysis.sameness.changes import ChangedFact, changed_facts, same_law
from ftx.analysis.sameness.data import correlations
from ftx.analysis.sameness.facts import Facts, MatchedNames, Statements
from ftx.core.diagnostics import Diagnostic, note
from ftx.core.grouping import grouped
from ftx.core.wording import listed
from ftx.model.model import Model

if TYPE_CHECKING:
    from ftx.model.rules import CutSetRule


class Compared(NamedTuple):
    """What differs, what could not be compared, and the totals and flag sets that were renamed.

    `rules` has those of each model that are among the changes.
    """

    changes: list[ChangedFact]
    notes: list[Diagnostic]
    renamed: list[tuple[str, str, str]]
    rules: tuple[list["CutSetRule"], list["CutSetRule"]]


class _Stated:
    def __init__(self, model: Model, names: MatchedNames) -> None:
        self.statements = Statements(model, names)
        self.facts = self.statements.facts()
        self.formats = frozenset(model.formats)

    @cached_property
    def free(self) -> bool:
        """Whether its format holds any expression, and so whatever else a model can mean."""
        from ftx.formats.reading import format_named

        entries = map(format_named, self.formats)
        return not self.formats or any(
            "expressions" in x.holds for x in entries if not x.supplements
        )

    @cached_property
    def operations(self) -> frozenset[str]:
        return frozenset[str]().union(*(x.operations for x in self.statements.laws.values()))

    def rules(self, texts: Container[object]) -> list["CutSetRule"]:
        stated = self.facts.get("rule", {}).values()
        rules = self.statements.model.cut_set_rules
        return [rule for rule, text in zip(rules, stated, strict=True) if text in texts]


def differences(a: Model, b: Model, names: MatchedNames | None = None) -> list[ChangedFact]:
    """Every fact that differs. `names` gives the things of `b` their names in `a`."""
    return _changes(_Stated(a, MatchedNames()), _Stated(b, names or MatchedNames()))


def compare(a: Model, b: Model, names: MatchedNames) -> Compared:
    """Like `differences`, with notes for what only one of two formats can state.

    A total or a flag set that has only a new name is the same.
    """
    ours = _Stated(a, MatchedNames())
    sets = _renamed(_flag_sets(a, {}), _flag_sets(b, names.events))
    theirs = _Stated(b, names._replace(flag_sets=sets))
    totals = _renamed(ours.facts.get("total", {}), theirs.facts.get("total", {}))
    if totals:
        theirs.facts["total"] = {totals.get(x, x): y for x, y in theirs.facts["total"].items()}
    changes: list[ChangedFact] = []
    unstated: dict[str, list[str]] = {}
    for change in _changes(ours, theirs):
        if change.kind == "unit" and None in (change.a, change.b):
            continue  # a frequency without a unit may be in either
        if ours.formats != theirs.formats and (code := _unstated(change, ours, theirs)):
            unstated.setdefault(code, []).append(change.name)
        elif change.kind == "convention" and None in (change.a, change.b):
            unstated["changed-convention"] = []
        else:
            changes.append(change)
    notes = [_note(code, subjects, a, b) for code, subjects in unstated.items()]
    for what, x, y in (("cut-off", a.cutoff, b.cutoff), ("order limit", a.max_order, b.max_order)):
        if x != y and (None not in (x, y) or ours.formats == theirs.formats):
            old, new = ("not stated" if each is None else f"{each:g}" for each in (x, y))
            message = f"the {what} is {old} in A and {new} in B; that changes no exact value"
            notes.append(note("changed-cutoff", message))
    renamed = [("total", x, y) for y, x in totals.items()]
    renamed += [("flag-set", x, y) for y, x in sets.items()]
    texts = {text for each in changes if each.kind == "rule" for text in (each.a, each.b)}
    return Compared(changes, notes, renamed, (ours.rules(texts), theirs.rules(texts)))


def _changes(a: _Stated, b: _Stated) -> list[ChangedFact]:
    """An event that only one model has counts through the logic, and not by its law."""
    old, new = a.statements.laws, b.statements.laws
    both = [name for name in old if name in new]
    random = [name for name in both if old[name].draws and new[name].draws]
    varying = [name for name in both if old[name].varies or new[name].varies]

    def shared(side: _Stated) -> Facts:
        laws = side.statements.laws
        return side.facts | {
            "law": {name: laws[name].text for name in varying},
            "correlation": correlations({name: laws[name] for name in random}),
        }

    return changed_facts(shared(a), shared(b))


def _flag_sets(model: Model, events: Mapping[str, str]) -> dict[str, str]:
    return {
        each.name: str(
            sorted((events.get(flag.name, flag.name), flag.value) for flag in each.flags)
        )
        for each in model.flag_sets
    }


def _renamed(a: Mapping[str, str], b: Mapping[str, str]) -> dict[str, str]:
    """For each name that only `b` has, one with the same content that only `a` has."""
    gone = grouped((a[name], name) for name in reversed(list(a)) if name not in b)
    return {name: gone[text].pop() for name, text in b.items() if name not in a and gone.get(text)}


def _unstated(change: ChangedFact, a: _Stated, b: _Stated) -> str | None:
    """The code of a note, if the change comes of what a format cannot state."""
    kind, name = change.kind, change.name
    poor = [side for side in (a, b) if not side.free]
    if kind == "law":
        for side in poor:
            other = b if side is a else a
            own, law = side.statements.laws[name], other.statements.laws[name]
            if law.operations <= side.operations or own.draws:
                continue
            mean = other.statements.mean_laws[name]
            if same_law(own.text, mean.text) or not own.varies:
                return "changed-law" if mean.varies and not own.varies else "changed-distribution"
    elif kind in ("total", "instructions") and any(kind not in side.facts for side in poor):
        return "totals-not-compared" if kind == "total" else "changed-law"
    elif kind in ("process-flag", "convention") and poor:
        both = kind == "process-flag" and kind in a.facts and kind in b.facts
        return None if both else "changed-convention"
    return None


def _note(code: str, subjects: list[str], a: Model, b: Model) -> Diagnostic:
    names, why = listed(subjects), "the format of one model cannot state"
    old, new = (model.convention or "plain" for model in (a, b))
    messages = {
        "changed-law": f"{why} how {names} changes with time, so point values are compared",
        "changed-distribution": f"{why} the distribution of {names}, so means are compared",
        "totals-not-compared": f"{why} totals, so {names} is not compared",
        "changed-convention": (
            f"the conventions ({old} in A, {new} in B) or the process flags differ; "
            "that changes cut sets, not exact values"
        ),
    }
    return note(code, messages[code])
