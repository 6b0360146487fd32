"""Means over the mission: of one datum, and of a result's whole curve."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ftx.analysis.batch.dependence import Datum, Dependence, on_time
from ftx.analysis.batch.values import Batch
from ftx.analysis.scope import Scope
from ftx.analysis.study import Study
from ftx.analysis.time_curves.average import NOTHING_VARIES, TIME_MEAN, mission_hours
from ftx.analysis.time_curves.curves import Curves, cuts, inner_times
from ftx.analysis.time_curves.quadrature import NODES, WEIGHTS, integrate
from ftx.analysis.values import ExactValue, after_rules, bounded, case_values, summed
from ftx.core.diagnostics import error, note
from ftx.core.errors import ModelError
from ftx.core.limits import Limits
from ftx.exact.engine import STOPS
from ftx.logic.targets import Case, Target
from ftx.model.stochastic.vectorised import Array

_VALUES_AT_ONCE = 1_000_000


def mean_of(data: Dependence, datum: Datum) -> float:
    """The mean of a probability or a frequency. Use it under `np.errstate(all="ignore")`."""
    return _means(data, [datum], lambda batch: [batch.value(datum, np.inf)[0]], 1)[0]


def _means(
    data: Dependence, varying: Sequence[Datum], values: Callable[[Batch], list[Array]], count: int
) -> list[float]:
    """The means of so many functions of time, which depend on the `varying` data."""
    end = mission_hours(data.model)
    if not end:
        return [float(row[0]) for row in values(Batch(data, 1, np.zeros(1)))]
    size = max(1, _VALUES_AT_ONCE // (len(NODES) * (len(varying) + count + 10)))

    def rule(starts: Array, ends: Array) -> Array:
        data.limits.reserve(40 * len(starts) * count)
        found = np.empty((len(starts), count))
        for at in range(0, len(starts), size):
            part = slice(at, at + size)
            _, inside = inner_times(starts[part], ends[part])
            rows = np.reshape(values(Batch(data, len(inside), inside)), (count, -1, len(NODES)))
            found[part] = (rows @ WEIGHTS * (ends[part] - starts[part])).T
        return found

    integrals, converged = integrate(rule, cuts(data, varying, end), count)
    if not converged:
        message = f"the mean over time of what depends on {varying[0].name} did not converge"
        fix = "shorten --mission-time"
        raise ModelError(error("rough-integral", message, varying[0].where, fix))
    found: list[float] = (integrals / end).tolist()
    return found


@np.errstate(all="ignore")
def with_event_means(scope: Scope, limits: Limits) -> Scope:
    """The scope with each variable's own mean, from which importance is computed."""
    data = on_time(scope, limits)
    nodes = scope.variables(scope.targets) & data.events.keys()
    means = {node: min(mean_of(data, data.events[node]), 1.0) for node in nodes}
    return scope.with_probabilities({node: (p, 1 - p) for node, p in means.items()})


class Means:
    """The results of a study as means over the mission."""

    def __init__(self, study: Study, importance: bool) -> None:
        self._study, self._curves = study, Curves(study, 2)
        self.data = self._curves.data
        self.hours = mission_hours(study.model)
        self._known: dict[Target, ExactValue] = {}
        message = f"each value is the mean of its curve over the mission of {self.hours:,g} h"
        if not any(map(self.data.data, study.targets)):
            study.report(note("flat-curve", NOTHING_VARIES))
        if importance:
            message += "; importance is computed from each event's own mean"
        study.report(note(TIME_MEAN, message))

    def of(self, target: Target, instant: ExactValue) -> ExactValue:
        """The result with means in place of its values, of the logic and after rules."""
        if instant.withheld or not self.data.data(target):
            return instant
        logic = self._mean(target, instant)
        if instant.after_rules is None:
            return logic
        ruled = self._study.ruled(target)
        after = logic if ruled == target else self._mean(ruled, instant)
        found = after_rules(after, after.exact and instant.after_rules.exact, after.cases)
        return replace(logic, after_rules=found)

    def failure_frequency(self, target: Target) -> float | None:
        """The mean number of failures per hour, where there is one. Raises one of `STOPS`."""
        if not self.hours or not self.data.under(target):
            return None
        if not self._curves.has_intensity(target):
            return None
        failures = self._curves.of(target).expected_failures
        return None if failures is None else failures / self.hours

    def is_rated(self, target: Target) -> bool:
        """Whether every failure of a plain top needs an event that depends on time."""
        nodes, batch = self.data.under(target), Batch(self.data, 1, np.zeros(1))
        working = np.tile([[0.0], [1.0]], (len(nodes), 1, 1))
        function = self._study.function(target.cases[0].root)
        if not batch.probability(function, nodes, working)[0]:
            return True
        message = (
            f"{target.name} gets no high-demand band: events of constant probability can cause it"
            " by themselves, and its failure frequency leaves them out"
        )
        self._study.report(note("constant-events", message, fix="give those events failure rates"))
        return False

    def _mean(self, target: Target, instant: ExactValue) -> ExactValue:
        if target in self._known:
            return self._known[target]
        bare = replace(instant, probability=None, frequency=None, cases=None)
        bare = replace(bare, bounds=None, frequency_bounds=None)
        try:
            target_of_means, values = self._integrated(target)
        except STOPS as stop:  # what is known of one instant says nothing of the mean
            self._study.record_stop(stop)
            return self._unknown(target, replace(bare, exact=False, method=None, bdd_nodes=None))
        probability, frequency = summed(target_of_means.cases, target_of_means.given, values)
        cases = case_values(target_of_means, values)
        found = replace(bare, exact=True, probability=probability, frequency=frequency, cases=cases)
        return self._known.setdefault(target, found)

    def _unknown(self, target: Target, result: ExactValue) -> ExactValue:
        def mean(case: Case) -> Case:
            datum = self.data.frequency(case)
            return case._replace(frequency=mean_of(self.data, datum)) if datum else case

        roots = [case.root for case in target.cases + target.given]
        if any(map(self.data.frequency, target.cases + target.given)):
            cases, given = (tuple(map(mean, each)) for each in (target.cases, target.given))
            target = target._replace(cases=cases, given=given)
        return bounded(result, target, dict.fromkeys(roots, 0.0), dict.fromkeys(roots, 1.0))

    @np.errstate(all="ignore")
    def _integrated(self, target: Target) -> tuple[Target, dict[int, float]]:
        """The mean of each root, and the target with the frequencies that go with those."""
        study, data, every = self._study, self.data, target.cases + target.given
        functions = {case.root: study.function(case.root) for case in every}
        frequencies = {case: datum for case in every if (datum := data.frequency(case))}
        nodes = data.under(target)
        study.limits.stage(f"{target.name}: averaging over time")

        def values(batch: Batch) -> list[Array]:
            samples = batch.samples(nodes)
            found = {root: batch.probability(f, nodes, samples) for root, f in functions.items()}
            rates = (batch.value(x, np.inf)[0] * found[c.root] for c, x in frequencies.items())
            return [*found.values(), *rates]

        means = _means(data, data.data(target), values, len(functions) + len(frequencies))
        roots = dict(zip(functions, means, strict=False))
        rates = dict(zip(frequencies, means[len(functions) :], strict=True))

        def weighted(case: Case) -> Case:
            """A frequency that varies counts most at the times when the case is likeliest."""
            if case not in rates or not roots[case.root]:
                return case
            return case._replace(frequency=rates[case] / roots[case.root])

        cases, given = (tuple(map(weighted, each)) for each in (target.cases, target.given))
        return target._replace(cases=cases, given=given), roots
