"""Monte Carlo over the deviates of a model."""

import math

import numpy as np

from ftx.analysis.batch.dependence import on_deviates
from ftx.analysis.batch.values import Batch
from ftx.analysis.study import Study
from ftx.analysis.time_curves.results import Uncertainty
from ftx.core.diagnostics import warning
from ftx.core.wording import listed
from ftx.logic.targets import Target


class Trials:
    """One set of trials, which all targets of a study share."""

    def __init__(self, study: Study, count: int, seed: int) -> None:
        self.data = on_deviates(study, study.limits)
        study.report(*self.data.held_initiators())
        self._study, self._seed = study, seed
        self._batch = Batch(self.data, count, seed=seed)
        self._random = any(map(self.data.data, study.targets))
        if not self._random:
            message = "no trials were run, since the model has no deviates under these results"
            fix = "give events or parameters a distribution, such as a lognormal-deviate"
            study.report(warning("no-deviates", message, fix=fix))

    @np.errstate(all="ignore")
    def of(self, target: Target) -> Uncertainty | None:
        """The distribution of the target's value, if anything is random. Raises one of `STOPS`."""
        if not self._random:
            return None
        batch, study = self._batch, self._study
        functions = {case.root: study.solution(case.root).function() for case in target.cases}
        study.limits.stage(f"{target.name}: {batch.count:,} trials")
        study.limits.reserve(8 * batch.count * (len(functions) + 3))
        nodes = self.data.under(target)
        samples = batch.samples(nodes)
        found = {root: batch.probability(f, nodes, samples) for root, f in functions.items()}
        values = batch.total(target.cases, found)
        low, median, high = map(float, np.quantile(values, (0.05, 0.5, 0.95)))
        largest = float(values.max()) or 1.0  # the squares of tiny values would underflow
        deviation = largest * float(np.std(values / largest, ddof=1))
        return Uncertainty(
            "probability" if target.cases[0].frequency is None else "frequency",
            batch.count,
            self._seed,
            float(values.mean()),
            deviation,
            deviation / math.sqrt(batch.count),
            low,
            median,
            high,
            high / median if median else math.inf if high else 1.0,
        )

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
