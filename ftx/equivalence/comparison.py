"""Decides whether two literals of a circuit are the same function.

Structure first, then random simulation, then BDD sweeping (Kuehlmann and Krohm 1997): gates shown
equal are merged from the bottom up, so that each proof needs only the few gates that differ.
What remains goes to a clause-learning search and to whole BDDs, in turns with growing budgets.
"""

import heapq
import random
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from ftx.core.errors import LimitError
from ftx.core.limits import Limits
from ftx.equivalence.sat import SatSolver
from ftx.exact.bdd.diagram import BudgetError
from ftx.exact.bdd.least_state import least_state
from ftx.exact.ordering.race import Race
from ftx.exact.threads import with_depth
from ftx.logic.circuit import Circuit
from ftx.logic.modules import Module
from ftx.logic.reduction import simplify

_STATES = 256
_DENSITIES = (1, 1, 2, 3, 4, 5, 7, -2, -3, -5)
"""A variable is true in 2^-d of the states, or for a negative d false in 2^d of them."""
_GUESS_GATES, _GUESS_STEPS = 400, 20_000
_PAIR_STEPS = 1_000_000
_ROUNDS = ((200_000, 1_000_000), (2_000_000, 10_000_000), (15_000_000, 60_000_000))
"""The steps of the search and of each module's BDD, in each round."""
_DEPTHS = (0, 1, 3, 8)

Pair = tuple[int, int]


class Decision(NamedTuple):
    """`equal` is None when undecided. `witness` holds the true variables of a separating state."""

    equal: bool | None
    witness: frozenset[int] | None = None


def decide(circuit: Circuit, pairs: Sequence[Pair], limits: Limits) -> list[Decision]:
    """One decision for each pair of literals. Pairs of inner gates help to decide outer ones."""
    decisions, stop = decide_within_limits(circuit, pairs, limits)
    if stop:
        raise stop
    return decisions


def decide_within_limits(
    circuit: Circuit,
    pairs: Sequence[Pair],
    limits: Limits,
    hints: Sequence[Pair] = (),
    quick: bool = False,
) -> tuple[list[Decision], LimitError | None]:
    """Like `decide`, but a limit leaves the remaining pairs undecided, and is returned.

    `hints` are inner pairs that may well be equal. `quick` gives up on a hard pair early.
    """
    decided = {(a, b): Decision(True) for a, b in pairs if a == b}
    rounds, stop = 1 if quick else len(_ROUNDS), None
    try:
        if open_pairs := [pair for pair in dict.fromkeys(pairs) if pair not in decided]:
            sweep = _Sweep(circuit, open_pairs, limits)
            with_depth(len(circuit.variables), limits, lambda: sweep.run(decided, hints, rounds))
    except LimitError as limit:
        stop = limit
    return [decided.get(pair, Decision(None)) for pair in pairs], stop


def simulated_differences(circuit: Circuit, pairs: list[Pair]) -> dict[Pair, Decision]:
    """The pairs that random states tell apart."""
    return _Sweep(circuit, pairs, Limits()).separated()


class _Sweep:
    def __init__(self, circuit: Circuit, pairs: list[Pair], limits: Limits) -> None:
        self.circuit, self.pairs, self.limits = circuit, pairs, limits
        self.nodes = circuit.cone([literal for pair in pairs for literal in pair])
        self.variables = [node for node in self.nodes if node in circuit.variables]
        self.ones = (1 << _STATES * len(_DENSITIES)) - 1
        rng = random.Random(0)
        self.words = {node: _random_word(rng) for node in self.variables}
        circuit.simulate(self.nodes, self.words, self.ones)
        self.image = {0: 0}

    def separated(self) -> dict[Pair, Decision]:
        decided = {}
        for a, b in self.pairs:
            if differences := self._word(a) ^ self._word(b):
                state = differences & -differences
                witness = frozenset(v for v in self.variables if self.words[v] & state)
                decided[a, b] = Decision(False, witness)
        return decided

    def run(self, decided: dict[Pair, Decision], hints: Sequence[Pair], rounds: int) -> None:
        decided.update(self.separated())
        alike = sorted([pair for pair in self.pairs if pair not in decided], key=max)
        self._merge(alike, hints)
        for number, (search_steps, bdd_steps) in enumerate(_ROUNDS[:rounds]):
            for a, b in alike:
                if (a, b) in decided:
                    continue
                if number == 1 and self._equal_once_reduced(a, b):
                    decided[a, b] = Decision(True)
                    continue
                miter = self.circuit.xor(self._merged(a), self._merged(b))
                with suppress(BudgetError):
                    witness = self._state(miter, search_steps, bdd_steps)
                    decided[a, b] = Decision(witness is None, witness)

    def _equal_once_reduced(self, a: int, b: int) -> bool:
        """Absorption changes inner gates, so a tree is nearer to its reduced form once reduced."""
        x, y = (simplify(self.circuit, [root], self.limits).roots[0] for root in (a, b))
        pairs = [(x, b), (a, y), (x, y)]
        if any(p == q for p, q in pairs):
            return True
        decided: dict[Pair, Decision] = {}
        _Sweep(self.circuit, pairs[-1:], self.limits).run(decided, (), 1)
        return any(decision.equal for decision in decided.values())

    def _word(self, literal: int) -> int:
        return self.words[literal >> 1] ^ (self.ones if literal & 1 else 0)

    def _merged(self, literal: int) -> int:
        return self.image[literal >> 1] ^ (literal & 1)

    def _merge(self, pairs: list[Pair], hints: Sequence[Pair]) -> None:
        """Rebuilds the circuit, replacing each gate by an earlier one that is shown equal."""
        partners = defaultdict(list)
        for a, b in map(sorted, pairs):
            partners[b >> 1].append(a ^ (b & 1))
        hinted = {b >> 1: a ^ (b & 1) for a, b in map(sorted, hints)}
        lookalike = {0: 0}
        for node in self.circuit.cone([literal for pair in pairs for literal in pair]):
            self.limits.tick()
            inputs = [self._merged(x) for x in self.circuit.inputs[node]]
            literal = self.circuit.like(node, inputs) if inputs else 2 * node
            sign = self.words[node] & 1
            guess = lookalike.setdefault(self._word(2 * node + sign), literal ^ sign) ^ sign
            hint = hinted.get(node, 2 * node)
            if hint >> 1 in self.image and self._word(hint) == self.words[node]:
                guess = self._merged(hint)
            for other in map(self._merged, partners[node]):
                if self._equal_near(literal, other, None, _PAIR_STEPS):
                    literal = other
                    break
            else:
                if self._equal_near(literal, guess, _GUESS_GATES, _GUESS_STEPS):
                    literal = guess
            self.image[node] = literal

    def _equal_near(self, a: int, b: int, most_gates: int | None, steps: int) -> bool:
        """Whether the two are equal with the gates that they share taken as free variables."""
        if a == b:
            return True
        for depth in _DEPTHS if most_gates is None else _DEPTHS[:2]:
            module = self._difference(a, b, depth, most_gates)
            built = module and Race(self.circuit, module, (), self.limits).advance(steps)
            if not module or not built:
                return False
            if built.edge(a) == built.edge(b):
                return True
            if all(leaf in self.circuit.variables for leaf in module.leaves):
                return False
        return False

    def _difference(self, a: int, b: int, depth: int, most_gates: int | None) -> Module | None:
        """The gates under only one of the two, and `depth` layers of those under both."""
        sides = {a >> 1: 1}
        sides[b >> 1] = sides.get(b >> 1, 0) | 2
        layers: dict[int, int] = defaultdict(int)
        heap = sorted(-node for node in sides if node)
        gates: list[int] = []
        leaves = []
        while heap:
            node = -heapq.heappop(heap)
            layer = layers[node] + (sides[node] == 3)
            if not self.circuit.inputs[node] or layer > depth:
                leaves.append(node)
                continue
            gates.append(node)
            if most_gates is not None and len(gates) + len(heap) > most_gates:
                return None
            for x in self.circuit.inputs[node]:
                if x >> 1 not in sides:
                    heapq.heappush(heap, -(x >> 1))
                    layers[x >> 1] = layer
                sides[x >> 1] = sides.get(x >> 1, 0) | sides[node]
                layers[x >> 1] = min(layers[x >> 1], layer)
        return Module((a, b), gates[::-1], leaves)

    def _state(self, miter: int, search_steps: int, bdd_steps: int) -> frozenset[int] | None:
        """A state in which the literal is true, if there is one. Raises `BudgetError`."""
        if miter == 0:
            return None
        with suppress(BudgetError):
            return SatSolver(self.circuit, miter, self.limits, search_steps).find()
        return least_state(self.circuit, miter, self.limits, bdd_steps)


def _random_word(rng: random.Random) -> int:
    word = 0
    for density in _DENSITIES:
        bits = ones = (1 << _STATES) - 1
        for _ in range(abs(density)):
            bits &= rng.getrandbits(_STATES)
        word = word << _STATES | (bits if density > 0 else bits ^ ones)
    return word
