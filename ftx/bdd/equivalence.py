"""Decides whether two literals of a circuit are the same function.

Structure first, then random simulation, then BDD sweeping (Kuehlmann and Krohm 1997): gates shown
equal are merged from the bottom up, so that each proof needs only the few gates that differ.
"""

import heapq
import random
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from ftx.bdd.race import race
from ftx.bdd.stack import with_depth
from ftx.logic.circuit import Circuit
from ftx.logic.modules import Module
from ftx.logic.watch import Watch

_STATES = 256
_DENSITIES = (1, 1, 2, 3, 4, 5, 7, -2, -3, -5)
"""A variable is true in 2^-d of the states, or for a negative d false in 2^d of them."""
_GUESS_GATES, _GUESS_STEPS = 400, 20_000
_PAIR_STEPS = 30_000_000
_DEPTHS = (0, 1, 3, 8)


class Decision(NamedTuple):
    """`equal` is None when undecided. `witness` holds the true variables of a separating state."""

    equal: bool | None
    witness: frozenset[int] | None = None


def decide(circuit: Circuit, pairs: Sequence[tuple[int, int]], watch: Watch) -> list[Decision]:
    """One decision for each pair of literals. Pairs of inner gates help to decide outer ones."""
    open_pairs = [pair for pair in dict.fromkeys(pairs) if pair[0] != pair[1]]
    decided: dict[tuple[int, int], Decision] = {}
    if open_pairs:
        sweep = _Sweep(circuit, open_pairs, watch)
        decided = with_depth(len(circuit.variables), watch, sweep.run)
    return [decided.get(pair, Decision(True)) for pair in pairs]


def simulated_differences(
    circuit: Circuit, pairs: list[tuple[int, int]]
) -> dict[tuple[int, int], Decision]:
    """The pairs that random states tell apart."""
    return _Sweep(circuit, pairs, Watch()).separated()


class _Sweep:
    def __init__(self, circuit: Circuit, pairs: list[tuple[int, int]], watch: Watch) -> None:
        self.circuit, self.pairs, self.watch = circuit, pairs, watch
        self.nodes = circuit.cone([literal for pair in pairs for literal in pair])
        self.variables = [node for node in self.nodes if node in circuit.variables]
        self.ones = (1 << _STATES * len(_DENSITIES)) - 1
        rng = random.Random(0)
        self.words = {node: _random_word(rng) for node in self.variables}
        circuit.simulate(self.nodes, self.words, self.ones)
        self.image = {0: 0}

    def separated(self) -> dict[tuple[int, int], Decision]:
        decided = {}
        for a, b in self.pairs:
            if differences := self._word(a) ^ self._word(b):
                state = differences & -differences
                witness = frozenset(v for v in self.variables if self.words[v] & state)
                decided[a, b] = Decision(False, witness)
        return decided

    def run(self) -> dict[tuple[int, int], Decision]:
        decided = self.separated()
        alike = [pair for pair in self.pairs if pair not in decided]
        self._merge(alike)
        for a, b in sorted(alike, key=max):
            decided[a, b] = self._settle(self._merged(a), self._merged(b))
        return decided

    def _word(self, literal: int) -> int:
        return self.words[literal >> 1] ^ (self.ones if literal & 1 else 0)

    def _merged(self, literal: int) -> int:
        return self.image[literal >> 1] ^ (literal & 1)

    def _merge(self, pairs: list[tuple[int, int]]) -> None:
        """Rebuilds the circuit, replacing each gate by an earlier one that is shown equal."""
        partners = defaultdict(list)
        for a, b in map(sorted, pairs):
            partners[b >> 1].append(a ^ (b & 1))
        lookalike = {0: 0}
        for node in self.circuit.cone([literal for pair in pairs for literal in pair]):
            self.watch.tick()
            inputs = [self._merged(x) for x in self.circuit.inputs[node]]
            literal = self.circuit.like(node, inputs) if inputs else 2 * node
            sign = self.words[node] & 1
            guess = lookalike.setdefault(self._word(2 * node + sign), literal ^ sign) ^ sign
            for other in map(self._merged, partners[node]):
                if self._equal_near(literal, other, None, _PAIR_STEPS // 10):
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
            built = module and race(self.circuit, module, (), self.watch, steps)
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

    def _settle(self, a: int, b: int) -> Decision:
        """The last resort: the whole BDD of where the two differ."""
        if a == b:
            return Decision(True)
        miter = self.circuit.xor(a, b)
        nodes = self.circuit.cone([miter])
        leaves = [node for node in nodes if node in self.circuit.variables]
        gates = [node for node in nodes if node not in self.circuit.variables]
        built = race(self.circuit, Module((miter,), gates, leaves), (), self.watch, _PAIR_STEPS)
        if built is None:
            return Decision(None)
        array, edge = built.diagrams()[0]
        if edge == 0:
            return Decision(True)
        true = []
        while edge > 1:
            level, low, high = array[3 * (edge >> 1) : 3 * (edge >> 1) + 3]
            if low ^ (edge & 1):
                edge = low ^ (edge & 1)
            else:
                true.append(built.order[level])
                edge = high ^ (edge & 1)
        return Decision(False, frozenset(true))


def _random_word(rng: random.Random) -> int:
    word = 0
    for density in _DENSITIES:
        bits = ones = (1 << _STATES) - 1
        for _ in range(abs(density)):
            bits &= rng.getrandbits(_STATES)
        word = word << _STATES | (bits if density > 0 else bits ^ ones)
    return word
