"""Guaranteed bounds on probabilities, and the quickest way to get some."""

from array import array
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ftx.core.checkpoints import checkpoint, interruptible
from ftx.core.errors import LimitError
from ftx.core.limits import Limits
from ftx.exact.bdd.diagram import Diagram
from ftx.exact.bdd.kernel.passes import edge_probabilities
from ftx.logic.circuit import Circuit
from ftx.logic.modules import Module
from ftx.logic.polarity import NEGATIVE, POSITIVE, negated
from ftx.logic.votes import threshold
from ftx.model.stochastic.evaluate import Probability


class Interval(NamedTuple):
    """Bounds on a probability and on its complement. They are equal for an exact value."""

    low: Probability
    high: Probability

    def signed(self, negative: int) -> "Interval":
        """Itself, or the bounds of the opposite event."""
        return Interval(self.low.negated(), self.high.negated()) if negative else self

    def within(self, other: "Interval") -> "Interval":
        """What both say together."""
        return Interval(
            Probability(*map(max, self.low, other.low)),
            Probability(*map(min, self.high, other.high)),
        )


def between(
    implies: Diagram, implied: Diagram, leaves: Sequence[Interval], limits: Limits
) -> Interval:
    """Bounds on a function that lies between two BDDs, from the bounds of the leaf at each level.

    A path's probability only rises with each factor, so all lows and all highs bound every path.
    """

    def probability(diagram: Diagram, side: int) -> Probability:
        given = array("d", [p for leaf in leaves for p in leaf[side]] or [0.0])
        values = edge_probabilities(diagram, given, limits)
        return Probability(min(1.0, values[diagram.root]), min(1.0, values[diagram.root ^ 1]))

    if implies is implied:
        low = probability(implies, 0)
        exact = all(leaf.low == leaf.high for leaf in leaves)
        return Interval(low, low if exact else probability(implies, 1))
    low = Probability(probability(implies, 0).p, probability(implied, 0).q)
    return Interval(low, Probability(probability(implied, 1).p, probability(implies, 1).q))


class _Rough(NamedTuple):
    interval: Interval
    trend: int

    def signed(self, negative: int) -> "_Rough":
        return _Rough(self.interval.signed(1), negated(self.trend)) if negative else self


def rough(
    circuit: Circuit, module: Module, leaves: Mapping[int, Interval], limits: Limits
) -> Interval:
    """Bounds in one pass over the gates, whatever their inputs share.

    They are Fréchet's, and Harris's (1960) where the inputs all rise or all fall with the leaves.
    They are 0 and 1 if even this pass would overrun the time limit.
    """
    known = {leaf: _Rough(leaves[leaf], POSITIVE) for leaf in module.leaves}
    try:
        with interruptible(limits.require_grace):
            for gate in module.gates:
                operands = [known[x >> 1].signed(x & 1) for x in circuit.inputs[gate]]
                known[gate] = threshold(circuit.votes[gate], operands, _both, _either)
    except LimitError:
        return Interval(Probability(0.0, 0.0), Probability(1.0, 1.0))
    return known[module.roots[0] >> 1].interval.signed(module.roots[0] & 1)


def _both(a: _Rough, b: _Rough) -> _Rough:
    checkpoint()
    (a_low, a_high), (b_low, b_high) = a.interval, b.interval
    trend = a.trend | b.trend
    least, most = max(0.0, a_low.p - b_high.q - 1e-15), a_high.q + b_high.q
    if trend in (POSITIVE, NEGATIVE):
        least, most = a_low.p * b_low.p, a_high.q + b_high.q * (1 - a_high.q)
    high = Probability(min(a_high.p, b_high.p), min(1.0, most))
    return _Rough(Interval(Probability(least, max(a_low.q, b_low.q)), high), trend)


def _either(a: _Rough, b: _Rough) -> _Rough:
    return _both(a.signed(1), b.signed(1)).signed(1)
