"""Simplification across phases (Remenyte-Prescott 2007, section 7.3).

A gate that is a module of all the phase trees together, and coherent, never recovers once it has
failed. So it is one more non-repairable component.
"""

from array import array
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from itertools import pairwise

from ftx.analysis.mission.lives import Life, gain, life_of, within
from ftx.exact.bdd.diagram import Diagram
from ftx.exact.bdd.kernel.passes import edge_probabilities
from ftx.exact.bdd.solution import Solution
from ftx.exact.effort import Effort
from ftx.exact.engine import Problem, solver
from ftx.logic.circuit import Circuit, literal_of
from ftx.logic.modules import find_modules, module_of
from ftx.logic.polarity import true_with_no_failures
from ftx.model.stochastic.probability import Probability

_SMALLEST_GAIN = 1e-5
"""A module whose probability rises by a smaller share is not used: the rise would lose digits."""


class Reduced:
    """The phase trees over leaves, which are basic events and modules.

    `top` holds the gates above the leaves, `lives` the life of each basic event and leaf, and
    `phases` the phases, from 1, in which each leaf matters.
    """

    def __init__(
        self, circuit: Circuit, tops: Sequence[int], lives: Mapping[int, Life], effort: Effort
    ) -> None:
        self.circuit, self.effort, self.lives = circuit, effort, dict(lives)
        self._probabilities = array("d", [0.5]) * (2 * len(circuit.inputs))
        self._solutions: dict[int, Solution] = {}
        self.complemented = true_with_no_failures(circuit, tops)
        heads = set(find_modules(circuit, tops))
        is_leaf = cache(lambda node: node in lives or (node in heads and self._adopt(node)))
        self.top = module_of(circuit, tops, is_leaf)
        self.phases: dict[int, list[int]] = {leaf: [] for leaf in self.top.leaves}
        self._leaves = [module_of(circuit, [top], is_leaf).leaves for top in tops]
        for j, leaves in enumerate(self._leaves, 1):
            for leaf in leaves:
                self.phases[leaf].append(j)

    def failure(self, node: int) -> int:
        """The literal that says that a leaf or a gate has failed."""
        return literal_of(node, node in self.complemented)

    def solution(self, literal: int) -> Solution:
        """The diagrams of a literal, over basic events."""
        if literal not in self._solutions:
            engine = solver(
                "kernel", Problem(self.circuit, [literal], self._probabilities, self.effort)
            )
            self._solutions[literal] = self.effort.retry(lambda: engine.solution(literal))
        return self._solutions[literal]

    def probability(
        self, function: Diagram, events: Iterable[tuple[int, Probability]]
    ) -> Probability:
        """The chance of a BDD over basic events, given that of each."""
        for node, chance in events:
            self._probabilities[2 * node], self._probabilities[2 * node + 1] = chance
        found = edge_probabilities(function, self._probabilities, self.effort.limits)
        return Probability(found[function.root], found[function.root ^ 1])

    def tree(self, phase: int, into: Circuit, failed: Callable[[int], int]) -> int:
        """A phase's top in another circuit, where `failed` gives the failure of each leaf."""
        self.effort.limits.tick()
        image = {x: failed(x) ^ (x in self.complemented) for x in self._leaves[phase - 1]}
        return self.circuit.copy_into(into, [self.top.roots[phase - 1]], image)[0]

    def _adopt(self, head: int) -> bool:
        """Gives a module its life, unless that would cost accuracy."""
        cone = self.circuit.cone([literal_of(head)])
        events = {node: self.lives[node] for node in cone if node in self.circuit.variables}
        function = self.solution(self.failure(head)).function()
        steps = list(zip(*events.values(), strict=True))
        failed = [
            self.probability(
                function, ((node, within(life[: k + 1])) for node, life in events.items())
            )
            for k in range(len(steps))
        ]
        for (before, after), step in zip(pairwise(failed), steps[1:], strict=True):
            if gain(before, after) < _SMALLEST_GAIN * min(before) and any(x.p for x in step):
                return False
        self.lives[head] = life_of(failed)
        return True
