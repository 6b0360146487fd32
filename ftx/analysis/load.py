"""The start of every analysis: a model that is known to be valid."""

import gc
import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from os import PathLike
from pathlib import Path

from ftx.formats.reading import read_files
from ftx.model.diagnostics import error, has_errors
from ftx.model.errors import ModelError, UsageError
from ftx.model.model import Model
from ftx.model.wording import listed
from ftx.validation.rules import RULES, diagnose

FilePath = str | PathLike[str]
ModelSource = Model | FilePath | Sequence[FilePath]
"""A model, or the file or files that hold one."""

_VALID = "_validated"


def read(
    source: ModelSource,
    *more: FilePath,
    format: str | None = None,
    mission_time: float | None = None,
    overrides: Mapping[str, bool | float] | None = None,
) -> Model:
    """Reads and validates a model. Raises `ModelError` with every problem if it has errors.

    Warnings are in the model's `diagnostics`. `mission_time` (hours) replaces the model's own.
    `overrides` gives house events, basic events, initiators and parameters other values, by name;
    one that does not fit raises `UsageError`.
    """
    unchanged = mission_time is None and not overrides
    if isinstance(source, Model) and unchanged and _VALID in vars(source):
        return source
    model = inspect(source, *more, format=format, mission_time=mission_time, overrides=overrides)
    if has_errors(model.diagnostics):
        raise ModelError(*model.diagnostics)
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
def inspect(
    source: ModelSource,
    *more: FilePath,
    format: str | None = None,
    mission_time: float | None = None,
    overrides: Mapping[str, bool | float] | None = None,
) -> Model:
    """Like `read`, but leaves errors in the model's `diagnostics` where it can."""
    if isinstance(source, Model):
        # The rules run afresh, so that a repaired copy sheds the errors of its original.
        codes = {rule.code for rule in RULES}
        kept = tuple(d for d in source.diagnostics if d.code not in codes)
        model = replace(source, diagnostics=kept)
    else:
        paths = [source] if isinstance(source, str | PathLike) else source
        if not paths:
            raise UsageError(error("usage", "no model file was given"))
        model = read_files([Path(path) for path in (*paths, *more)], format)
    if mission_time is not None:
        if not 0 <= mission_time < math.inf:
            raise UsageError(error("usage", "the mission time must be 0 hours or more"))
        kept = tuple(d for d in model.diagnostics if d.code != "galileo-mission-time")
        model = replace(model, mission_time=mission_time, diagnostics=kept)
    # A file that was read only in part may lack the very names that are to be set.
    if overrides and not has_errors(model.diagnostics):
        return _overridden(model, overrides)
    return _diagnosed(model)


def _diagnosed(model: Model) -> Model:
    found = dict.fromkeys((*model.diagnostics, *diagnose(model)))
    return replace(model, diagnostics=tuple(found))


def _overridden(original: Model, overrides: Mapping[str, bool | float]) -> Model:
    """Sets values before validating, since they may supply what the file lacks."""
    from ftx.model.overrides import apply

    model = _diagnosed(apply(original, overrides))
    if all(d.severity == "note" for d in model.diagnostics):
        return model
    before = set(_diagnosed(original).diagnostics)
    if has_errors(model.diagnostics) and not has_errors(before):
        message = f"the values set for {listed(list(overrides))} make the model invalid"
        errors = (d for d in model.diagnostics if d.severity == "error")
        raise UsageError(error("usage", message, fix="set other values"), *errors)
    # A parameter that only a replaced expression used is no fault of the file.
    kept = (d for d in model.diagnostics if d in before or not d.code.startswith("unused"))
    return replace(model, diagnostics=tuple(kept))
