"""The start of every analysis: a model that is known to be valid."""

import gc
import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TypedDict, TypeVar, cast

from ftx.core.diagnostics import Diagnostic, error, has_errors
from ftx.core.errors import ModelError, UsageError
from ftx.core.limits import preparing
from ftx.core.scalars import native
from ftx.core.wording import listed
from ftx.formats.reading import read_files
from ftx.model.derived import VALUE_OF, linked, mark
from ftx.model.model import Model
from ftx.model.stochastic.declared_units import with_units_applied
from ftx.validation.rules import RULES, diagnose

FilePath = str | PathLike[str]
ModelSource = Model | FilePath | Sequence[FilePath]
"""A model, or the file or files that hold one."""

_VALID = "_validated"
_T = TypeVar("_T", bound=FilePath)


class RuleOptions(TypedDict, total=False):
    """The arguments of `read` that choose rules and change sets, for those who pass them on."""

    rules: FilePath | Sequence[FilePath]
    no_rules: bool
    change_sets: str | Sequence[str]
    delete_terms: str | Sequence[str]


class RunOptions(RuleOptions, total=False):
    """The same, with the headings of drawn event trees."""

    map: FilePath | Mapping[str, str] | None


class ValueOptions(RuleOptions, total=False):
    """The same, with the arguments that change values."""

    mission_time: float | None
    overrides: Mapping[str, bool | float] | None


class ReadOptions(RunOptions, ValueOptions, total=False):
    """All of them."""


def read(
    source: ModelSource,
    *more: FilePath,
    format: str | None = None,
    mission_time: float | None = None,
    overrides: Mapping[str, bool | float] | None = None,
    rules: FilePath | Sequence[FilePath] = (),
    no_rules: bool = False,
    change_sets: str | Sequence[str] = (),
    delete_terms: str | Sequence[str] = (),
    map: FilePath | Mapping[str, str] | None = None,
) -> Model:
    """Reads and validates a model. Its warnings are in its `diagnostics`.

    Args:
        source: A model, its file, or a list of its files.
        more: Further files of the model, such as tables of data or of flag sets.
        format: The name of the format, if content and extension do not tell it.
        mission_time: In hours, in place of the model's own.
        overrides: Other values for events, gates, initiators and parameters, by name.
        rules: Files of post-processing rules in SAPHIRE's language, to run after the model's own.
        delete_terms: Gates that, where negated, only delete cut sets.
        no_rules: Leave out all rules and delete terms, the model's too.
        change_sets: Change sets of the model, to apply in order and before `overrides`.
        map: The gate for each heading of an event tree that CAFTA drew: a table or a dictionary.

    Raises:
        ModelError: The model has errors. It holds all of them.
        UsageError: A file cannot be opened, or an argument does not fit the model.

    Examples:
        >>> model = ftx.read("fixtures/cooling.xml", overrides={"MaintenanceB": True})
        >>> model.top_names, model.events["MaintenanceB"].value
        (('NoCooling',), True)
    """
    options = (overrides, rules, no_rules, change_sets, delete_terms, map)
    unchanged = mission_time is None and not any(options)
    if isinstance(source, Model) and unchanged and _VALID in vars(source):
        return source
    model = inspect(
        source,
        *more,
        format=format,
        mission_time=mission_time,
        overrides=overrides,
        rules=rules,
        no_rules=no_rules,
        change_sets=change_sets,
        delete_terms=delete_terms,
        map=map,
    )
    if has_errors(model.diagnostics):
        raise ModelError(*model.diagnostics)
    return _trusted(model)


def _trusted(model: Model) -> Model:
    vars(model)[_VALID] = True  # cached like a property: a changed copy is validated afresh
    return model


@contextmanager
def _without_collection() -> Iterator[None]:
    """Reading makes millions of objects and no cycles; looking for cycles would double its time."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collecting:
            gc.enable()


@_without_collection()
@preparing()
def inspect(
    source: ModelSource,
    *more: FilePath,
    format: str | None = None,
    mission_time: float | None = None,
    overrides: Mapping[str, bool | float] | None = None,
    rules: FilePath | Sequence[FilePath] = (),
    no_rules: bool = False,
    change_sets: str | Sequence[str] = (),
    delete_terms: str | Sequence[str] = (),
    map: FilePath | Mapping[str, str] | None = None,
) -> Model:
    """Like `read`, but leaves errors in the model's `diagnostics` where it can."""
    if isinstance(source, Model):
        if map:
            raise UsageError(error("usage", "a map of headings applies when files are read"))
        # The rules run afresh, so that a repaired copy sheds the errors of its original.
        codes = {rule.code for rule in RULES}
        kept = tuple(d for d in source.diagnostics if d.code not in codes)
        model = with_units_applied(replace(source, diagnostics=kept))
    else:
        paths = _several(source)
        if not paths:
            raise UsageError(error("usage", "no model file was given"))
        headings, remarks = _headings(map)
        model = read_files([Path(path) for path in (*paths, *more)], format, headings)
        if remarks:
            model = replace(model, diagnostics=(*remarks, *model.diagnostics))
        model = _completed(model)
    if mission_time is not None:
        mission_time = native(mission_time)
        if not (isinstance(mission_time, int | float) and 0 <= mission_time < math.inf):
            raise UsageError(error("usage", "the mission time must be 0 hours or more"))
        kept = tuple(d for d in model.diagnostics if d.code != "galileo-mission-time")
        model = replace(model, mission_time=mission_time, diagnostics=kept)
    if rules or delete_terms:
        from ftx.analysis.loading.run_options import with_delete_terms, with_rule_files

        if not has_errors(model.diagnostics):
            model = with_delete_terms(model, _several(delete_terms))
        model = with_rule_files(model, _several(rules))
    if model.flag_sets or model.change_sets or model.cut_set_rules:
        from ftx.model.spelling import respelt

        model = respelt(model)
    if overrides or no_rules or change_sets:
        model = _altered(model, overrides or {}, no_rules, _several(change_sets))
    else:
        model = _diagnosed(model)
    from_trees = any(mark(event, VALUE_OF) for event in model.initiating_events)
    if from_trees and not has_errors(model.diagnostics):
        from ftx.analysis.loading.initiator_trees import renewed

        chosen = {name.upper() for name in _several(change_sets)}
        sets = (each for each in model.change_sets if each.name.upper() in chosen)
        changed = [*(overrides or ()), *(change.name for each in sets for change in each.changes)]
        return renewed(model, _trusted, changed)
    return model


def _completed(model: Model) -> Model:
    """A project with the flag sets of its fault trees, where only its stored cut sets tell them."""
    defined = {each.name for each in model.flag_sets}
    lacking = any(x.kind == "gate" and x.flag_set not in defined for x in model.flag_set_uses)
    if not lacking or has_errors(model.diagnostics):
        return model
    from ftx.analysis.loading.inference import with_inferred_flag_sets

    return with_inferred_flag_sets(model)


def _headings(
    given: FilePath | Mapping[str, str] | None,
) -> tuple[dict[str, str] | None, list[Diagnostic]]:
    if given is None:
        return None, []
    from ftx.analysis.diff.map_file import entries

    pairs, remarks = entries(given, one_to_one=False)
    return {heading: gate for heading, gate, _ in pairs}, remarks


def _several(given: _T | Sequence[_T]) -> Sequence[_T]:
    return [cast(_T, given)] if isinstance(given, str | PathLike) else given


def _diagnosed(model: Model) -> Model:
    model = linked(model)
    found = dict.fromkeys((*model.diagnostics, *diagnose(model)))
    return replace(model, diagnostics=tuple(found))


def _altered(
    original: Model,
    overrides: Mapping[str, bool | float],
    no_rules: bool,
    change_sets: Sequence[str],
) -> Model:
    """Sets values before validating, since they may supply what the file lacks."""
    from ftx.model.overrides import apply

    model, chosen = original, []
    if no_rules:
        from ftx.analysis.loading.run_options import without_rules

        model = without_rules(model)
    # A file that was read only in part may lack the very names that are to be set.
    if has_errors(model.diagnostics):
        return _diagnosed(model)
    if change_sets:
        from ftx.analysis.loading.run_options import change_sets_named

        chosen = change_sets_named(model, change_sets)
    model = _diagnosed(apply(linked(model, bool(overrides or chosen)), overrides, chosen))
    if all(d.severity == "note" for d in model.diagnostics):
        return model
    before = set(_diagnosed(original).diagnostics)
    if has_errors(model.diagnostics) and not has_errors(before):
        causes = [*(f"change set {each.name}" for each in chosen), *overrides]
        message = f"the values set for {listed(causes)} make the model invalid"
        errors = (d for d in model.diagnostics if d.severity == "error")
        raise UsageError(error("usage", message, fix="set other values"), *errors)
    # What only a replaced expression or a rule left out used is no fault of the file.
    kept = (d for d in model.diagnostics if d in before or not d.code.startswith("unused"))
    return replace(model, diagnostics=tuple(kept))
