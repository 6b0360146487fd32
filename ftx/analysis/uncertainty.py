"""Monte Carlo over the deviates of a model."""

import math
from collections import defaultdict

import numpy as np

from ftx.analysis.batch.dependence import on_deviates
from ftx.analysis.batch.values import Batch, probabilities_of
from ftx.analysis.study import Study
from ftx.analysis.time_curves.results import Sampling, Uncertainty
from ftx.core.diagnostics import warning
from ftx.core.wording import listed
from ftx.exact.bdd.solution import Solution
from ftx.logic.targets import Target
from ftx.model.stochastic.vectorised import Array

_GROUPS = 10
"""The error of the effect of correlation comes from its spread over so many parts of the trials."""


class Trials:
    """One set of trials, which all targets of a study share."""

    def __init__(self, study: Study, count: int, seed: int, sampling: str | None = None) -> None:
        self.data = on_deviates(study, study.limits)
        study.report(*self.data.held_initiators())
        self._study, self._seed = study, seed
        self._sampling: Sampling = "lhs" if sampling == "lhs" else "random"
        self._batch = Batch(self.data, count, seed=seed, latin=sampling == "lhs")
        self._groups = _GROUPS if count >= 10 * _GROUPS else 1
        self._random = any(map(self.data.data, study.targets))
        if not self._random:
            message = "no trials were run, since no data under these results have a distribution"
            fix = "give events or parameters a distribution, such as a lognormal-deviate"
            study.report(warning("no-deviates", message, fix=fix))

    @np.errstate(all="ignore")
    def of(self, target: Target, point: float | None) -> Uncertainty | None:
        """The distribution around a `point` value, if anything is random. Raises one of `STOPS`."""
        if not self._random:
            return None
        count = self._batch.count
        values, uncorrelated = np.split(self._values(target), [count])
        mean, percentiles = float(values.mean()), np.percentile(values, range(101)).tolist()
        low, median, high = (percentiles[level] for level in (5, 50, 95))
        deviation = _deviation(values)
        found = Uncertainty(
            "probability" if target.cases[0].frequency is None else "frequency",
            count,
            self._seed,
            mean,
            deviation,
            deviation / math.sqrt(count),
            low,
            median,
            high,
            high / median if median else math.inf if high else 1.0,
            self._sampling,
            point,
            percentiles=tuple(percentiles),
        )
        if not point:
            return found
        found = found._replace(mean_shift=mean / point - 1)
        if self._groups == 1:
            return found
        if not self.data.is_correlated(target):
            return found._replace(correlation_shift=0.0, correlation_shift_error=0.0)
        whole, *parts = (self._means(values) - uncorrelated) / point
        return found._replace(
            correlation_shift=float(whole),
            correlation_shift_error=float(np.std(parts, ddof=1)) / math.sqrt(len(parts)),
        )

    def _values(self, target: Target) -> Array:
        """The value in each trial, and then with all data at their `_means`.

        A value is linear in each datum, so the latter are the means that it would have if each
        datum had its draws in an order of its own.
        """
        batch, study = self._batch, self._study
        target = study.bundled(target)
        roots = dict.fromkeys(case.root for case in target.cases)
        for root in roots:  # no trials are drawn while a case is out of reach
            if not isinstance(found := study.quantifier(root), Solution):
                found.require(batch.count if self.data.under(target) else 1)
        study.limits.stage(f"{target.name}: {batch.count:,} trials")
        nodes = self.data.under(target)
        study.limits.reserve(16 * batch.count * (len(nodes) + 3))
        samples = self._with_means(batch.samples(nodes))
        scales: dict[int, Array] = defaultdict(float)
        for case in target.cases:
            scales[case.root] += batch.scale(case)
        return sum(
            self._with_means(np.broadcast_to(scales[root], batch.count))
            * probabilities_of(study.function(root), study, nodes, samples, study.limits)
            for root in roots
        )

    def _means(self, draws: Array) -> Array:
        """Along the last axis: the mean of all trials, and of each group of them."""
        groups = (draws, *np.array_split(draws, self._groups, axis=-1))
        return np.stack([group.mean(axis=-1) for group in groups], axis=-1)

    def _with_means(self, draws: Array) -> Array:
        return np.concatenate([draws, self._means(draws)], axis=-1)

    def report_clipping(self) -> None:
        """Warns of the draws that were out of range."""
        if clipped := self._batch.clipped:
            names = [f"{name} ({count:,})" for name, count in clipped.most_common()]
            message = (
                f"{clipped.total():,} draws in {self._batch.count:,} trials were clipped, "
                f"probabilities to [0, 1] and rates and times to 0: {listed(names)}"
            )
            fix = "narrow the distributions, or use a beta-deviate for a probability"
            self._study.report(warning("draws-clipped", message, fix=fix))


def _deviation(values: Array) -> float:
    largest = float(values.max()) or 1.0  # the squares of tiny values would underflow
    return largest * float(np.std(values / largest, ddof=1))
