"""The unconditional failure intensity of a top (Reay 2002, 7.3; Remenyte-Prescott 2007, 6.4).

It is the sum over events of failure importance × failure intensity, and, where the top is not
coherent, of repair importance × repair intensity.
"""

from array import array
from collections.abc import Sequence

import numpy as np

from ftx.analysis.batch.dependence import Dependence
from ftx.analysis.batch.values import Batch
from ftx.analysis.study import Study
from ftx.analysis.time_curves.processes import process_of, slope
from ftx.analysis.time_curves.quadrature import SLOPES, WEIGHTS
from ftx.exact.bdd.diagram import Diagram
from ftx.exact.bdd.importance import Sensitivity
from ftx.exact.bdd.kernel.gradient import gradient
from ftx.logic.polarity import BOTH, POSITIVE
from ftx.model.stochastic.vectorised import Array

WITHOUT_BDD = (
    "occurs both plainly and negated, in logic this large",
    "needs its importance at every instant, which is too much work in logic this large",
)
_EACH_INSTANT = 1e10
"""The multiplications that the importance of all events may take, by elimination."""


class Intensity:
    """Of one root, with `nodes` the variables that depend on time.

    `obstacles` says, by variable, what denies the root an intensity; integration can add to it.
    """

    def __init__(self, study: Study, data: Dependence, root: int, nodes: list[int]) -> None:
        self._data, self._study, self.nodes = data, study, nodes
        self._root, self._function = root, study.function(root)
        self._signs = study.signs(root)
        self._processes = [process_of(data, data.events[node]) for node in nodes]
        self.obstacles: dict[int, str] = {}
        for node, process in zip(nodes, self._processes, strict=True):
            if process.obstacle:
                self.obstacles[node] = process.obstacle
            elif process.law == "periodic-test" and self._signs[node] != POSITIVE:
                self.obstacles[node] = "is tested periodically and occurs negated"
            elif not isinstance(self._function, Diagram) and self._signs[node] == BOTH:
                self.obstacles[node] = WITHOUT_BDD[0]
        if not isinstance(self._function, Diagram) and self._function.cost(0, 1) > _EACH_INSTANT:
            self.obstacles = dict.fromkeys(nodes, WITHOUT_BDD[1])

    def at(self, batch: Batch, samples: Array, end: float) -> Array:
        """The intensity at the times of a batch."""
        failure, repair = self._importances(batch, samples)
        total = np.zeros(batch.count)
        for row, (node, process) in enumerate(zip(self.nodes, self._processes, strict=True)):
            if process.law:
                failing = process.failing(batch.times)
            else:
                failing = slope(self._data, self._data.events[node], batch.times, end)
            total += failure[row] * failing
            if process.law == "GLM":
                total += repair[row] * process.args[2] * samples[row, 0]
        return total

    def failures(self, batch: Batch, samples: Array, times: Array, widths: Array) -> Array:
        """The expected failures that each event brings about in each panel.

        `times` are the panels' nodes, of which the batch has the ends moved just inside.
        """
        shape = len(self.nodes), len(widths), len(WEIGHTS)
        failure, repair = (x.reshape(shape) for x in self._importances(batch, samples))
        exact = Batch(self._data, batch.count, times.ravel())
        found = np.empty(shape[:2])
        for row, (node, process) in enumerate(zip(self.nodes, self._processes, strict=True)):
            if process.repairable:
                flow = failure[row] * process.failing(batch.times).reshape(shape[1:])
                if process.law == "GLM":
                    flow += repair[row] * process.args[2] * samples[row, 0].reshape(shape[1:])
                found[row] = flow @ WEIGHTS * widths
                continue
            # Integrating over the probability itself copes with steps and infinite slopes.
            p, q = (x.reshape(shape[1:]) for x in exact.value(self._data.events[node]))
            x = np.where(p[:, :1] < 0.5, p, -q)
            if not process.law and (np.diff(x) < -1e-12 * abs(x[:, 1:])).any():
                self.obstacles[node] = "falls with time, and has no failure model that says how"
            found[row] = failure[row] * ((x - x[:, :1]) @ SLOPES.T) @ WEIGHTS
        return found.T

    def _importances(self, batch: Batch, samples: Array) -> tuple[Array, Array]:
        """The failure and the repair importance of each event at each time."""
        probabilities, effort = array("d", self._study.probabilities), self._study.effort
        pairs, nodes = np.frombuffer(probabilities).reshape(-1, 2), np.array(self.nodes, int)
        rising = np.array([self._signs[node] == POSITIVE for node in self.nodes], bool)
        # The slope is the difference of the two, so it tells them only for an event of one sign.
        both = {node: row for row, node in enumerate(self.nodes) if self._signs[node] == BOTH}
        found = np.zeros((2, len(nodes), batch.count))
        for at in range(batch.count):
            effort.limits.tick()
            pairs[nodes] = samples[:, :, at]
            slopes = self._slopes(probabilities, nodes)
            found[:, :, at] = np.maximum([slopes * rising, -slopes * ~rising], 0)
            if both:
                solution = self._study.solution(self._root)
                critical = Sensitivity(solution, probabilities, effort).critical(both)
                for node, row in both.items():
                    found[:, row, at] = critical.get(node, 0.0)
        return found[0], found[1]

    def _slopes(self, probabilities: Sequence[float], nodes: Array) -> Array:
        if isinstance(self._function, Diagram):
            return np.asarray(gradient(self._function, probabilities, self._study.limits))[nodes]
        _, effects = self._function.effects(probabilities)
        return np.array([effects[node].slope if node in effects else 0.0 for node in self.nodes])
