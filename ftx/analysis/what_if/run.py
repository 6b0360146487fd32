"""Scenarios from their table to their results."""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from operator import attrgetter
from os import PathLike
from pathlib import Path

from ftx.analysis.batch.dependence import on_time
from ftx.analysis.load import read
from ftx.analysis.options import SolverOptions
from ftx.analysis.scope import Scope, scope_of
from ftx.analysis.spreading import spread
from ftx.analysis.study import Study
from ftx.analysis.totals import add_up
from ftx.analysis.values import ExactValue, Total
from ftx.analysis.what_if.evaluation import Bounds, evaluate
from ftx.analysis.what_if.plan import DataChanges, NeedsSolvingError, NewData
from ftx.analysis.what_if.results import Scenario, ScenarioValue
from ftx.analysis.what_if.subjects import Subject, subjects
from ftx.core.diagnostics import Diagnostic, error, note
from ftx.core.errors import FtxError, LimitError, UsageError, require
from ftx.core.wording import listed
from ftx.exact.engine import DIAGRAM_ENGINES, STOPS
from ftx.formats import scenario_table
from ftx.formats.scenario_table import Scenarios, Setting
from ftx.formats.source import Source
from ftx.logic.targets import Patterns
from ftx.model.model import Model
from ftx.model.overrides import Overrides

ScenarioSource = str | PathLike[str] | Mapping[str, Overrides]
"""A table, or the overrides of each scenario by its name."""


class WhatIf:
    """Raises `ModelError` about the table, and `UsageError` about what it sets.

    The scope is that of the model for `tops` and `totals`. The study must keep the `varying`
    variables, even if they are certain. The model was read with some `overrides`, and `reading`
    gives it with others in their place.
    """

    def __init__(
        self,
        source: ScenarioSource,
        model: Model,
        scope: Scope,
        tops: str | Sequence[str],
        totals: Patterns | None,
        average: bool,
        overrides: Overrides,
        reading: Callable[[Overrides], Model],
    ) -> None:
        self._base, self._reading = overrides, reading
        self._model, self._tops, self._totals, self._average = model, tops, totals, average
        self._scenarios, self._remarks = _scenarios(source)
        self._data: dict[str, NewData] = {}
        self._reasons: dict[str, str] = {}
        changes = DataChanges(model, scope)
        self._refuse_faults(changes)
        for name in self._scenarios:
            try:
                if average:
                    raise NeedsSolvingError("its values are means over the mission")
                if undone := self._undone(name):
                    raise NeedsSolvingError(f"{undone[0]} is a constant in the base")
                self._data[name] = changes.data(self._overrides(name))
            except NeedsSolvingError as why:
                self._reasons[name] = str(why)
            except UsageError as problem:
                raise UsageError(*self._placed(name, problem)) from None
        self.varying = {x for each in self._data.values() for x in each.variant.probabilities}

    def results(
        self, study: Study, values: Sequence[ExactValue], totals: Sequence[Total]
    ) -> tuple[Scenario, ...]:
        """Every scenario, given the values of the study's targets and its totals."""
        study.report(*self._remarks)
        base = subjects(study, values, totals)
        known = [x for x in base if x.found.value is not None or x.found.bounds]
        found = self._evaluated(study, known)
        for name in self._scenarios:
            if name not in found:
                found[name] = self._solved(study, name)
        if again := Counter(self._reasons.values()):
            message = f"{again.total():,} of {len(found):,} scenarios were solved again: "
            study.report(note("scenarios-solved-again", message + listed(list(again), 3)))
        return tuple(
            Scenario(
                name,
                self._overrides(name),
                tuple(_compared(x.found, found[name].get(x.key)) for x in base),
                self._reasons.get(name),
            )
            for name in self._scenarios
        )

    def _overrides(self, name: str) -> dict[str, bool | float]:
        return {event: each.value for event, each in self._scenarios[name].items()}

    def _undone(self, name: str) -> list[str]:
        """What the run's own overrides took out of the logic, and the scenario sets again."""
        return [event for event in self._scenarios[name] if isinstance(self._base.get(event), bool)]

    def _refuse_faults(self, changes: DataChanges) -> None:
        faults: list[Diagnostic] = []
        for name, settings in self._scenarios.items():
            for event, setting in settings.items():
                try:
                    if event not in self._undone(name):
                        changes.checked({event: setting.value})
                except UsageError as problem:
                    faults += self._placed(name, problem, setting)
        if faults:
            raise UsageError(*faults)

    def _placed(self, name: str, problem: FtxError, row: Setting | None = None) -> list[Diagnostic]:
        first, *others = (d for d in problem.diagnostics if d.severity == "error")
        row = row or next(iter(self._scenarios[name].values()), Setting(False))
        message = f"in scenario {name}, {first.message}"
        return [error(first.code, message, row.where, first.fix), *others]

    def _evaluated(self, study: Study, base: Sequence[Subject]) -> dict[str, "_Values"]:
        """Those scenarios that the study's diagrams serve. The others get a reason."""
        rows: list[list[Bounds] | None] = [None] * len(self._data)
        why = "it cannot be derived from the base case"
        if self._data and study.options.engine in DIAGRAM_ENGINES:
            with suppress(*STOPS):
                rows = evaluate(study, base, list(self._data.values()))
        found = {}
        for name, row in zip(self._data, rows, strict=True):
            if row is None:
                self._reasons[name] = why
            else:
                found[name] = {x.key: _within(x.found, y) for x, y in zip(base, row, strict=True)}
        return found

    def _solved(self, base: Study, name: str) -> "_Values":
        """What a run with the scenario's settings gives. Only its errors are reported."""
        try:
            base.limits.stage(f"scenario {name}")
            if self._undone(name):
                model = self._reading({**self._base, **self._overrides(name)})
            else:
                model = read(self._model, overrides=self._overrides(name))
            scope = scope_of(model, self._tops, None, self._totals).with_data("warning")
            study, values, totals = solve(scope, base.options, self._average)
        except LimitError as limit:
            base.report(*limit.diagnostics)
            return {}
        except FtxError as problem:
            raise type(problem)(*self._placed(name, problem)) from None
        base.report(*(d for d in study.diagnostics if d.severity == "error"))
        return {each.key: each.found for each in subjects(study, values, totals)}


_Values = dict[tuple[object, ...], ScenarioValue]


def solve(
    scope: Scope, options: SolverOptions, average: bool
) -> tuple[Study, Sequence[ExactValue], Sequence[Total]]:
    """The values of a scope's targets and totals, or their means over the mission."""
    if not average:
        study = Study(scope.without_certain_events(), options)
        values = spread(study, attrgetter("exact"))
        return study, values, add_up(study, values)[0]
    from ftx.analysis.time_curves.means import Means

    study = Study(scope.without_certain_events(on_time(scope, options.limits).events), options)
    mean = Means(study, False).of
    values = study.for_each_target(lambda target: mean(target, study.exact(target)))
    return study, values, add_up(study, values, mean)[0]


def _scenarios(source: ScenarioSource) -> tuple[Scenarios, list[Diagnostic]]:
    if not isinstance(source, Mapping):
        return scenario_table.read(Source.open(Path(source)))
    require(bool(source), "no scenario was given")
    return {name: {x: Setting(own[x]) for x in own} for name, own in source.items()}, []


def _within(subject: ScenarioValue, bounds: Bounds) -> ScenarioValue:
    exact = bounds[0] == bounds[1]
    return subject._replace(exact=exact, value=sum(bounds) / 2, bounds=None if exact else bounds)


def _compared(base: ScenarioValue, found: ScenarioValue | None) -> ScenarioValue:
    if found is None:
        return base._replace(exact=False, value=None, bounds=None, base=base.value)
    if base.value is None or found.value is None:
        return found._replace(base=base.value)
    widths = [(x.bounds[1] - x.bounds[0]) / 2 for x in (base, found) if x.bounds]
    return found._replace(
        base=base.value,
        change=found.value - base.value,
        ratio=found.value / base.value if base.value else math.inf if found.value else 1.0,
        change_error=sum(widths) or None,
    )
