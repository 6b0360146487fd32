"""Unavailability and failure intensity from time 0 to the mission time."""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial

import numpy as np

from ftx.analysis.batch.dependence import Datum, Dependence, on_time
from ftx.analysis.batch.values import Batch, Function
from ftx.analysis.study import Study
from ftx.analysis.time_curves.intensity import WITHOUT_BDD, Intensity
from ftx.analysis.time_curves.processes import corners
from ftx.analysis.time_curves.quadrature import NODES, WEIGHTS, integrate
from ftx.analysis.time_curves.results import Curve, Point, Share
from ftx.core.diagnostics import note, warning
from ftx.core.wording import listed
from ftx.logic.targets import Target
from ftx.model.expression import MISSION_TIME
from ftx.model.stochastic.vectorised import Array

_INSIDE = 1e-13
"""Relative: far enough from a test for the failure models to tell before from after."""
_FIRST_PANELS = 7
_VALUES_AT_ONCE = 1_000_000


def cuts(data: Dependence, varying: Sequence[Datum], end: float) -> Array:
    """The ends of the first panels of an integral: among them, every instant of a test."""
    found = [x for datum in varying for x in corners(data, datum, end)]
    times = np.unique(np.concatenate([np.linspace(0, end, _FIRST_PANELS + 1), *found]))
    return np.append(0.0, times[(times > 0) & (times <= end)] if end else 0.0)


def inner_times(starts: Array, ends: Array) -> tuple[Array, Array]:
    """The nodes of each panel; and all in one row, with the ends moved just inside."""
    start, end = starts[:, None], ends[:, None]
    times = start + (end - start) * NODES
    times[:, -1:] = end
    return times, np.clip(times, start * (1 + _INSIDE), end * (1 - _INSIDE)).ravel()


class Curves:
    """The curves of a study's targets."""

    def __init__(self, study: Study, points: int) -> None:
        self.data = on_time(study, study.limits)
        study.report(*self.data.held_initiators())
        self._study, self._points = study, points
        self._end = self.data.point.value(MISSION_TIME)
        self._intensities: dict[Target, Intensity | None] = {}

    @np.errstate(all="ignore")
    def of(self, target: Target) -> Curve:
        """The target's curve. Raises one of `STOPS`."""
        study, end = self._study, self._end
        target = study.bundled(target)
        roots = dict.fromkeys(case.root for case in target.cases + target.given)
        functions = {root: study.function(root) for root in roots}
        intensity = self._intensity(target)
        study.limits.stage(f"{target.name}: integrating over time")
        nodes = self.data.under(target)
        rule = partial(self._panels, target, functions, nodes)
        integrals, converged = integrate(rule, cuts(self.data, self.data.data(target), end), 2)
        if not converged:
            message = f"the integrals of {target.name} over time did not converge: they are rough"
            study.report(warning("rough-integral", message, fix="shorten --mission-time"))
        study.limits.reserve(400 * self._points)
        times = np.linspace(0, end, self._points)
        batch = Batch(self.data, len(times), times)
        samples = batch.samples(nodes)
        values = self._values(target, functions, nodes, batch, samples)
        means = (integrals[:2] / end if end else values[:, 0]).tolist()
        self._explain(target, intensity)
        absent = [None] * len(times)
        frequent = target.cases[0].frequency is not None
        columns = [times.tolist(), values[0].tolist(), values[1].tolist() if frequent else absent]
        if frequent and target.kind == "total" and target.initiator is None:
            columns[1], means[0] = absent, None
        if intensity is None or intensity.obstacles:
            return Curve(tuple(map(Point, *columns)), means[0], means[1] if frequent else None)
        points = tuple(map(Point, *columns, intensity.at(batch, samples, end).tolist()))
        parts = np.maximum(integrals[2:], 0).tolist()
        total = sum(parts, 0.0)
        shares = [
            Share(study.name_of(node), part, part / total if total else 0.0)
            for node, part in zip(nodes, parts, strict=True)
        ]
        shares.sort(key=lambda share: (-share.importance, share.event))
        return Curve(points, means[0], None, total, tuple(shares))

    def has_intensity(self, target: Target) -> bool:
        """Whether the target is a plain top, of the kind that can have a failure intensity."""
        return self._intensity(target) is not None

    def _intensity(self, target: Target) -> Intensity | None:
        if target not in self._intensities:
            case, *others = target.cases
            plain = target.kind == "gate" and not target.alignment and not others
            self._intensities[target] = None
            if plain and case.frequency is None:
                self._intensities[target] = Intensity(
                    self._study, self.data, case.root, self.data.under(target)
                )
        return self._intensities[target]

    def _values(
        self,
        target: Target,
        functions: dict[int, Function],
        nodes: list[int],
        batch: Batch,
        samples: Array,
    ) -> Array:
        """The probabilities and the frequencies, as `summed` gives them for one instant."""
        found = {root: batch.probability(f, nodes, samples) for root, f in functions.items()}
        frequency = batch.total(target.cases, found)
        if target.given:
            whole = batch.total(target.given, found)
            return np.array([np.where(whole > 0, frequency / whole, 0), frequency])
        return np.array([sum(case.weight * found[case.root] for case in target.cases), frequency])

    def _panels(
        self,
        target: Target,
        functions: dict[int, Function],
        nodes: list[int],
        starts: Array,
        ends: Array,
    ) -> Array:
        """For each panel, the integrals of the two values and each event's expected failures."""
        intensity = self._intensity(target)
        self._study.limits.reserve(40 * len(starts) * (2 + len(nodes)))
        found = np.zeros((len(starts), 2 + (len(nodes) if intensity else 0)))
        size = max(1, _VALUES_AT_ONCE // (len(NODES) * (len(nodes) + len(functions) + 10)))
        for at in range(0, len(starts), size):
            part = slice(at, at + size)
            times, inside = inner_times(starts[part], ends[part])
            batch, widths = Batch(self.data, len(inside), inside), ends[part] - starts[part]
            samples = batch.samples(nodes)
            values = self._values(target, functions, nodes, batch, samples)
            found[part, :2] = (values.reshape(2, *times.shape) @ WEIGHTS * widths).T
            if intensity and not intensity.obstacles:
                found[part, 2:] = intensity.failures(batch, samples, times, widths)
        return found

    def _explain(self, target: Target, intensity: Intensity | None) -> None:
        study = self._study
        if not self.data.data(target):
            message = f"the curve of {target.name} is flat, since none of its data depend on time"
            fix = "give events a failure model, such as exponential, of the system mission time"
            study.report(note("flat-curve", message, fix=fix))
        elif intensity and not intensity.obstacles:
            fixed = study.signs(target.cases[0].root).keys() - self.data.events.keys()
            if fixed:
                names = listed(sorted(map(study.name_of, fixed)))
                message = (
                    f"events of constant probability start no failure of {target.name}: {names}"
                )
                study.report(note("constant-events", message))
        if intensity is None:
            message = "results with an initiator, a path or phases have no failure intensity"
            study.report(note("no-intensity", message))
            return
        causes = defaultdict(list)
        for node, cause in intensity.obstacles.items():
            causes[cause].append(self.data.events[node])
        for cause, events in causes.items():
            names = "each of " * (len(events) > 1) + listed([event.name for event in events])
            message = f"{target.name} gets no failure intensity, since {names} {cause}"
            fix = "use exponential, GLM or Weibull directly; the unavailability is not affected"
            fix = "the unavailability is not affected" if cause in WITHOUT_BDD else fix
            study.report(warning("no-intensity", message, events[0].where, fix))
