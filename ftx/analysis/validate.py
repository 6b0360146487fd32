"""Validation as a result rather than as an error."""

from collections.abc import Iterator
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from textwrap import shorten
from typing import Unpack

from ftx.analysis.load import FilePath, ModelSource, ReadOptions, inspect
from ftx.core import views
from ftx.core.diagnostics import Diagnostic, error, has_errors, warning
from ftx.core.errors import ModelError, UsageError
from ftx.model.model import Model


@dataclass(frozen=True)
class Validation:
    """Everything found. `model` is what could be read, or None if nothing could."""

    diagnostics: tuple[Diagnostic, ...]
    strict: bool = False
    model: Model | None = None

    def _repr_html_(self) -> str:
        return views.notebook_html(self)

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
    schema: FilePath | None = None,
    **options: Unpack[ReadOptions],
) -> Validation:
    """Finds every problem of a model, in file order. An invalid model is a result, not an error.

    `format` and the `options` are the keywords of `read`.

    Args:
        source: A model, its file, or a list of its files.
        strict: Let warnings make the model invalid too.
        schema: A RELAX NG, XSD or JSON Schema that the files must also meet.

    Raises:
        UsageError: A file cannot be opened, or the `format` is unknown.

    Examples:
        >>> found = ftx.validate("fixtures/invalid/undefined-top.json")
        >>> found.valid, found.errors[0].code
        (False, 'undefined-top')
    """
    try:
        model = inspect(source, format=format, **options)
    except ModelError as problem:
        return Validation(_with_violations(problem.diagnostics, source, schema), strict)
    ranks: dict[str | None, int] = {file: rank for rank, file in enumerate(model.files)}
    found = sorted(
        _with_violations((*model.diagnostics, *_unapplied(model), *_walked(model)), source, schema),
        key=lambda d: (ranks.get(d.file, len(ranks)), d.file or "", d.line or 0),
    )
    return Validation(tuple(found), strict, model)


def _with_violations(
    found: tuple[Diagnostic, ...], source: ModelSource, schema: FilePath | None
) -> tuple[Diagnostic, ...]:
    if schema is None:
        return found
    if isinstance(source, Model):
        raise UsageError(error("usage", "a schema applies to files, not to a model that is read"))
    from ftx.formats.schemas import violations

    paths = [Path(each) for each in ([source] if isinstance(source, str | PathLike) else source)]
    return (*found, *(d for d in dict.fromkeys(violations(paths, Path(schema))) if d not in found))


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
