"""Validation as a result rather than as an error."""

from collections.abc import Iterator
from dataclasses import dataclass
from textwrap import shorten
from typing import Unpack

from ftx.analysis.load import ModelSource, RunOptions, inspect
from ftx.core.diagnostics import Diagnostic, has_errors, warning
from ftx.core.errors import ModelError
from ftx.model.model import Model


@dataclass(frozen=True)
class Validation:
    """Everything found. `model` is what could be read, or None if nothing could."""

    diagnostics: tuple[Diagnostic, ...]
    strict: bool = False
    model: Model | None = None

    @property
    def errors(self) -> tuple[Diagnostic, ...]:
        """The problems that prevent analysis."""
        return tuple(d for d in self.diagnostics if d.severity == "error")

    @property
    def warnings(self) -> tuple[Diagnostic, ...]:
        """What is legal but probably a mistake."""
        return tuple(d for d in self.diagnostics if d.severity == "warning")

    @property
    def valid(self) -> bool:
        """Whether there are no errors and, if `strict`, no warnings."""
        return not (self.errors or (self.strict and self.warnings))


def validate(
    source: ModelSource,
    *,
    strict: bool = False,
    format: str | None = None,
    **options: Unpack[RunOptions],
) -> Validation:
    """Finds every problem of a model, in file order. With `strict`, warnings make it invalid.

    An invalid or malformed model is a result. A file that cannot be opened or an unknown `format`
    raises `UsageError`. `options` are those of `read`, such as `rules`.
    """
    try:
        model = inspect(source, format=format, **options)
    except ModelError as problem:
        return Validation(problem.diagnostics, strict)
    ranks: dict[str | None, int] = {file: rank for rank, file in enumerate(model.files)}
    found = sorted(
        (*model.diagnostics, *_unapplied(model), *_walked(model)),
        key=lambda d: (ranks.get(d.file, len(ranks)), d.file or "", d.line or 0),
    )
    return Validation(tuple(found), strict, model)


def _unapplied(model: Model) -> list[Diagnostic]:
    """An analysis names these rules itself, beside the results that they reach."""
    fix = "expect results to differ from those of a tool that applies it, or rewrite the rule"
    return [
        warning("rule-not-applied", f"ftx cannot carry out the rule `{text}`", rule.location, fix)
        for rule in model.cut_set_rules
        if (text := shorten(rule.unsupported or "", 100, placeholder=" ..."))
    ]


def _walked(model: Model) -> list[Diagnostic]:
    """What shows only on the paths of the event trees."""
    if not model.event_trees or has_errors(model.diagnostics):
        return []
    if refusals := list(_too_many_paths(model)):
        return refusals
    from ftx.analysis.cautions.forks import unsound_forks
    from ftx.core.limits import Limits
    from ftx.logic.event_trees.sequences import Sequences
    from ftx.logic.from_model import Builder

    try:
        sequences = Sequences(Builder(model))
        return list(unsound_forks(sequences, sequences.trees, Limits()))
    except ModelError:  # an analysis says why it cannot walk the trees
        return []


def _too_many_paths(model: Model) -> Iterator[Diagnostic]:
    """What an analysis of the sequences would refuse. It is no rule: gates can still be solved."""
    if model.event_trees and not has_errors(model.diagnostics):
        from ftx.logic.event_trees.paths import MOST_PATHS, too_long
        from ftx.validation.path_counts import path_counts

        counts = path_counts(model)
        for tree in model.event_trees:
            if counts.get(tree.name, 0) > MOST_PATHS:
                yield too_long(tree, f"more than {MOST_PATHS:,} paths")
