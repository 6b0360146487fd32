"""What one run adds to a model or takes from it: rules, delete terms and change sets."""

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from ftx.core.diagnostics import error, has_errors, note, warning
from ftx.core.errors import UsageError
from ftx.core.wording import listed
from ftx.formats.saphire_rules import parse
from ftx.formats.source import Source
from ftx.model.derived import TOP_OF, mark
from ftx.model.elements import Element
from ftx.model.flag_sets import ChangeSet
from ftx.model.model import Model
from ftx.model.rules import Combination, Criterion, CutSetRule, DeleteTerm
from ftx.model.spelling import Spellings
from ftx.model.transform import mapped
from ftx.validation.suggest import Speller


def with_rule_files(model: Model, paths: Sequence[str | PathLike[str]]) -> Model:
    """The model with the rules of these files after its own. They reach every result."""
    for path in {Path(each).resolve(): Path(each) for each in paths}.values():
        source = Source.open(path)
        rules, found = parse(source.text, source.at(1))
        if not rules and not has_errors(found):
            fix = "check that this is the right file"
            found.append(warning("rule-file-empty", "the file holds no rule", source.at(), fix))
        model = replace(
            model,
            cut_set_rules=model.cut_set_rules + _with_renamed_tops(rules, model),
            files=tuple(dict.fromkeys((*model.files, str(path)))),
            diagnostics=(*model.diagnostics, *source.doubts, *found),
        )
    return model


def _with_renamed_tops(rules: tuple[CutSetRule, ...], model: Model) -> tuple[CutSetRule, ...]:
    """A test of a fault tree also finds the tops that stand for it under other names."""
    tops = [(tree.upper(), gate.name) for gate in model.gates if (tree := mark(gate, TOP_OF))]

    def widened(item: Any) -> Any:
        if isinstance(item, Criterion) and item.kind in ("failed", "succeeded"):
            others = [replace(item, name=top) for tree, top in tops if tree == item.name.upper()]
            return Combination("or", (item, *others)) if others else item
        return item

    return mapped(rules, widened) if tops else rules


def with_delete_terms(model: Model, names: Sequence[str]) -> Model:
    """The model with these gates as delete terms. Raises `UsageError` for any other name."""
    stated = {term.name for term in model.delete_terms}
    gates = dict.fromkeys(_named(name, model.gates, "gate") for name in names)
    added = (DeleteTerm(g, location=model.events[g].location) for g in gates if g not in stated)
    return replace(model, delete_terms=(*model.delete_terms, *added))


def without_rules(model: Model) -> Model:
    """The logic alone. A fault in the text of a rule no longer matters."""
    constraints = tuple(each for each in model.substitutions if each.declarative)
    kept = [d for d in model.diagnostics if d.code not in ("rule-syntax", "rule-assumption")]
    had_rules = model.cut_set_rules or model.delete_terms or constraints != model.substitutions
    if had_rules or len(kept) < len(model.diagnostics):
        kept.append(note("no-rules", "the rules are left out of this run: it is the logic alone"))
    return replace(
        model, cut_set_rules=(), delete_terms=(), substitutions=constraints, diagnostics=tuple(kept)
    )


def change_sets_named(model: Model, names: Sequence[str]) -> list[ChangeSet]:
    """The change sets, in the order asked for. Raises `UsageError` for any other name."""
    known = {each.name: each for each in model.change_sets}
    unread = tuple(f"the set {name} is left undefined".lower() for name in names)
    if causes := [d for d in model.diagnostics if d.message.lower().startswith(unread)]:
        raise UsageError(*(replace(each, severity="error") for each in causes))
    chosen = dict.fromkeys(_named(name, model.change_sets, "change set") for name in names)
    return [known[name] for name in chosen]


def _named(name: str, elements: Sequence[Element], kind: str) -> str:
    found = Spellings(elements).candidates(name)
    if len(found) == 1:
        return found[0]
    if found:
        raise UsageError(error("usage", f"{name} is ambiguous", fix=f"write {' or '.join(found)}"))
    fix = f"it has {listed([each.name for each in elements], 8) or 'none'}"
    if near := Speller(elements).near(name):
        fix = f"did you mean {near}?"
    raise UsageError(error("usage", f"the model has no {kind} {name}", fix=fix))
