"""A function of modules, each of which has a BDD or a schedule of elimination."""

from __future__ import annotations

import math
from array import array
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ftx.core.codes import TOO_HARD
from ftx.core.diagnostics import error
from ftx.core.errors import LimitError
from ftx.exact.bdd.diagram import BudgetError, Diagram
from ftx.exact.bdd.kernel.batches import batch_probabilities
from ftx.exact.bdd.kernel.cofactors import Cofactors
from ftx.exact.effort import Effort
from ftx.exact.elimination.contract import Contractor
from ftx.exact.elimination.limits import allowed, slicing
from ftx.exact.elimination.slicing import Schedule
from ftx.exact.elimination.tables import Values
from ftx.exact.threads import with_depth

RESOLUTION = 1e-13
"""A slope by elimination is a difference of two probabilities, and known to this share of them."""
_PASSES_BACK = 4
"""A pass forwards and one backwards cost as much as so many passes forwards."""


class Effect(NamedTuple):
    """The probability of the root if a node is false, and if it is true, and their difference."""

    off: float
    on: float
    slope: float


class DiagramPart(NamedTuple):
    """A module with a BDD. `head` is the literal that it gives, and `levels` has one for each."""

    head: int
    levels: Sequence[int]
    function: Diagram


class EliminatedPart(NamedTuple):
    """A module whose gate, a node, comes from its leaves by elimination."""

    gate: int
    leaves: Sequence[int]
    schedule: Schedule


Part = DiagramPart | EliminatedPart


class Composition:
    """The `parts` are listed inner ones first. Methods may raise one of `STOPS`."""

    def __init__(self, root: int, parts: Sequence[Part], effort: Effort) -> None:
        self._root, self._parts = root, parts
        self._effort, self._limits = effort, effort.limits
        self._schedules = [part.schedule for part in parts if isinstance(part, EliminatedPart)]
        nodes = {root >> 1}.union(*map(_leaves, parts)) - {0, *map(_head, parts)}
        self.variables = frozenset(nodes)
        self._effects: dict[bytes, tuple[float, dict[int, Effect]]] = {}

    def cost(self, samples: int = 1, derivatives: int = 0) -> float:
        """The multiplications for `samples` of so many sets of data, and for so many `effects`."""
        back = _PASSES_BACK * derivatives
        return sum(each.cost_of(samples) + back * each.cost for each in self._schedules)

    def require(self, samples: int, derivatives: int = 0) -> None:
        """Raises `BudgetError`, or at last `LimitError`, if the effort does not allow that cost."""
        cost = self.cost(samples, derivatives)
        if cost - sum(each.calls for each in self._schedules) <= allowed(self._effort):
            return
        if not self._effort.last:
            raise BudgetError
        message = (
            f"in logic this large, that would take {cost / self.cost():,.0f} times the work "
            "of one probability, which is beyond the default work limit"
        )
        fix = "give --time-limit to go on for that long, or ask for fewer trials"
        raise LimitError(error(TOO_HARD, message, fix=fix))

    def samples(
        self, probabilities: Sequence[float], nodes: Sequence[int], samples: Values
    ) -> Values:
        """The probability for each column of the samples, whose rows are the pairs of the nodes."""
        count = samples.shape[2]
        varying = {node: row for row, node in enumerate(nodes) if node in self.variables}
        self.require(count if varying else 1)
        if not varying:
            return np.full(count, self._upwards(self._given(probabilities))[self._root])
        width = min([each.width for each in self._schedules], default=count)
        self._limits.reserve(16 * width * len(self._parts))
        found = np.empty(count)
        for first in range(0, count, width):
            known, some = self._given(probabilities), slice(first, first + width)
            for node, row in varying.items():
                known[2 * node], known[2 * node + 1] = samples[row, :, some]
            found[some] = self._upwards(known)[self._root]
        return found

    def given(
        self, probabilities: Sequence[float], settings: Sequence[Mapping[int, float]]
    ) -> list[float]:
        """The probability with each setting, which gives some variables other probabilities."""
        keys = [tuple(setting.items()) for setting in settings]
        columns = {key: column for column, key in enumerate(dict.fromkeys(keys))}
        rows = {node: row for row, node in enumerate(set[int]().union(*settings))}
        self._limits.reserve(16 * len(rows) * len(columns))
        samples = np.empty((len(rows), 2, len(columns)))
        for node, row in rows.items():
            samples[row, 0], samples[row, 1] = probabilities[2 * node : 2 * node + 2]
        for key, column in columns.items():
            for node, p in key:
                samples[rows[node], :, column] = p, 1 - p
        found = self.samples(probabilities, list(rows), samples)
        return [float(found[columns[key]]) for key in keys]

    def effects(self, probabilities: Sequence[float]) -> tuple[float, dict[int, Effect]]:
        """The probability, and the effect of each variable. The last answer is remembered."""
        key = array("d", probabilities).tobytes()
        if key not in self._effects:
            self.require(0, 1)
            self._effects = {key: self._downwards(self._given(probabilities))}
        return self._effects[key]

    def _given(self, probabilities: Sequence[float]) -> dict[int, Any]:
        """The probability of each literal that is known so far: a number, or an array of them."""
        literals = (2 * node + sign for node in self.variables for sign in (0, 1))
        return {0: 0.0, 1: 1.0} | {literal: probabilities[literal] for literal in literals}

    def _upwards(self, known: dict[int, Any], but: Part | None = None) -> dict[int, Any]:
        for part in self._parts:
            self._limits.tick()
            if part is but:
                continue
            if isinstance(part, EliminatedPart):
                gate = self._contractor(part).forwards(_pairs(part, known))
                known[2 * part.gate + 1], known[2 * part.gate] = gate
            else:
                known[part.head], known[part.head ^ 1] = self._by_diagram(part, known)
        return known

    def _by_diagram(self, part: DiagramPart, known: Mapping[int, Any]) -> Values:
        given = np.array(np.broadcast_arrays(*[known[x ^ s] for x in part.levels for s in (0, 1)]))
        found = np.empty((2, given[0].size))
        rows, flat = array("i", range(len(part.levels))), given.ravel()
        for side in (0, 1):
            function = part.function._replace(root=part.function.root ^ side)
            batch_probabilities(function, flat, rows, flat, found[side], self._limits)
        return found.reshape(2, *given.shape[1:])

    def _downwards(self, known: dict[int, Any]) -> tuple[float, dict[int, Effect]]:
        """Hands each module's effect on to its leaves."""
        root = self._root
        top = self._parts[-1] if self._parts else None
        known = self._upwards(known, but=top if isinstance(top, EliminatedPart) else None)
        effects = {root >> 1: _signed(Effect(0.0, 1.0, 1.0), root)}
        for part in reversed(self._parts):
            self._limits.tick()
            outer = effects.pop(_head(part))
            if isinstance(part, DiagramPart):
                effects |= self._diagram_effects(part, known, _signed(outer, part.head))
                continue
            effects |= self._eliminated_effects(part, known, outer)
            if part is top:
                off, on, _ = effects[leaf := part.leaves[0]]
                known[root] = known[2 * leaf] * on + known[2 * leaf + 1] * off
        return float(known[root]), effects

    def _diagram_effects(
        self, part: DiagramPart, known: Mapping[int, Any], outer: Effect
    ) -> dict[int, Effect]:
        given = array("d", [known[x ^ sign] for x in part.levels for sign in (0, 1)])
        cofactors = Cofactors(part.function, given, self._limits, self._effort.pass_steps)
        inner = cofactors.conditionals()
        slopes = with_depth(len(part.levels), self._limits, cofactors.slopes)
        found = {}
        for level, literal in enumerate(part.levels):
            off, on = (
                inner[at] * outer.on + inner[at + 1] * outer.off
                for at in (4 * level, 4 * level + 2)
            )
            found[literal >> 1] = _signed(Effect(off, on, outer.slope * slopes[level]), literal)
        return found

    def _eliminated_effects(
        self, part: EliminatedPart, known: Mapping[int, Any], outer: Effect
    ) -> dict[int, Effect]:
        """Nothing is subtracted from a probability: the gate's worse state adds to the better."""
        side, least, rise = int(outer.slope >= 0), min(outer.off, outer.on), abs(outer.slope)
        contractor, leaves = self._contractor(part), _pairs(part, known)
        worse, other = contractor.backwards(leaves, side), None
        if min(map(max, worse.values())) > 0.99:  # then the other state has the slopes' digits
            other = contractor.backwards(leaves, 1 - side)
        found = {}
        for leaf, (off, on) in worse.items():
            ends = other[leaf][::-1] if other and off + on > 1 else (off, on)
            found[leaf] = Effect(least + rise * off, least + rise * on, rise * _difference(*ends))
        return found

    def _contractor(self, part: EliminatedPart) -> Contractor:
        return Contractor(part.schedule, slicing(self._effort)[1], self._limits)


def _head(part: Part) -> int:
    return part.gate if isinstance(part, EliminatedPart) else part.head >> 1


def _leaves(part: Part) -> Sequence[int]:
    return part.leaves if isinstance(part, EliminatedPart) else [x >> 1 for x in part.levels]


def _pairs(part: EliminatedPart, known: Mapping[int, Any]) -> dict[int, tuple[Any, Any]]:
    return {leaf: (known[2 * leaf], known[2 * leaf + 1]) for leaf in part.leaves}


def _signed(effect: Effect, literal: int) -> Effect:
    """The effect of a node from that of its literal, or the reverse."""
    return Effect(effect.on, effect.off, 0.0 - effect.slope) if literal & 1 else effect


def _difference(off: float, on: float) -> float:
    """Without the digits that are only the rounding of its terms."""
    if (noise := RESOLUTION * max(off, on)) == 0:
        return on - off
    return round(on - off, -math.floor(math.log10(noise))) + 0.0
