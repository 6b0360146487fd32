"""Orders by probabilities that ignore dependence: schemes 7 and 8 of Reay 2002, section 5.2.

An exact weight has a digit for each path through the module, and a float soon reaches 0 or 1.
So a weight and its complement are kept apart, as long decimals with a vast range of exponents.
"""

from collections.abc import Mapping
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal, localcontext
from fractions import Fraction

from ftx.exact.ordering.published.traversal import depth_first
from ftx.exact.ordering.published.tree import OrderingTree, ancestors, parents_of
from ftx.logic.circuit import FALSE, TRUE
from ftx.logic.votes import schedule

_ARITHMETIC = Context(prec=57, Emin=MIN_EMIN, Emax=MAX_EMAX, traps=[])
_TIE = Decimal("0." + "9" * 30)
_ZERO, _HALF, _ONE = Decimal(0), Decimal("0.5"), Decimal(1)


class _Network:
    """The module as small if-then-else nodes, so that one event's effect is cheap to follow.

    It has literals of its own: `literals` has that of each node of the module, and `weight` the
    probability of each, with every event at 1/2.
    """

    def __init__(self, tree: OrderingTree) -> None:
        self.literals = {leaf: 2 * i for i, leaf in enumerate(tree.leaves, 1)} | {0: FALSE}
        self.weight = [_ZERO, _ONE] + [_HALF] * (2 * len(tree.leaves))
        self._choices: dict[int, tuple[int, int, int]] = {}
        for gate in tree.module.gates:
            tree.limits.tick()
            inputs = [self.literal(x) for x in tree.circuit.inputs[gate]]
            self.literals[gate] = self._at_least(tree.circuit.votes[gate], inputs)
        self._roots = [self.literal(root) for root in tree.module.roots]
        self._parents = parents_of({n: [x >> 1 for x in xs] for n, xs in self._choices.items()})

    def literal(self, x: int) -> int:
        """The network's literal for one of the circuit."""
        return self.literals[x >> 1] ^ (x & 1)

    def criticality(self, event: int) -> Decimal:
        """How far the roots' weights move when the event goes from 0 to 1."""
        x = self.literals[event]
        on, off = self.weight[:], self.weight[:]
        on[x] = off[x ^ 1] = _ONE
        on[x ^ 1] = off[x] = _ZERO
        # The rise is carried along, since a subtraction at the top would cancel a small one.
        rise = [_ZERO] * len(on)
        rise[x], rise[x ^ 1] = _ONE, -_ONE
        for node in ancestors(self._parents, x >> 1):
            test, high, low = self._choices[node]
            for side in (on, off):
                yes, no = side[test], side[test ^ 1]
                side[2 * node] = yes * side[high] + no * side[low]
                side[2 * node + 1] = yes * side[high ^ 1] + no * side[low ^ 1]
            gap = on[high] - on[low] if on[low] < _HALF else on[low ^ 1] - on[high ^ 1]
            moved = rise[test] * gap + off[test] * rise[high] + off[test ^ 1] * rise[low]
            rise[2 * node], rise[2 * node + 1] = moved, -moved
        return sum([abs(rise[root]) for root in self._roots], _ZERO)

    def _at_least(self, votes: int, inputs: list[int]) -> int:
        if votes == len(inputs):
            for i in range(0, 2 * votes - 2, 2):  # in pairs, to keep the paths short
                inputs.append(self._choice(inputs[i], inputs[i + 1], FALSE))
            return inputs[-1]
        reached = {0: TRUE}
        for index, k, _ in schedule(votes, len(inputs)):
            reached[k] = self._choice(inputs[index], reached[k - 1], reached.get(k, FALSE))
        return reached[votes]

    def _choice(self, test: int, high: int, low: int) -> int:
        weight, literal = self.weight, len(self.weight)
        self._choices[literal >> 1] = (test, high, low)
        weight += [
            weight[test] * weight[high ^ s] + weight[test ^ 1] * weight[low ^ s] for s in (0, 1)
        ]
        return literal


def _ranks(scores: Mapping[int, Decimal]) -> dict[int, int]:
    """Ranks from the highest score down. Scores that differ just by rounding share one."""
    ranks: dict[int, int] = {}
    rank, last = 0, _ZERO
    for node in sorted(scores, key=scores.__getitem__, reverse=True):
        rank += scores[node] < last * _TIE
        ranks[node], last = rank, scores[node]
    return ranks


def by_weight(tree: OrderingTree) -> list[int]:
    """Scheme 7: depth-first, heaviest gate first, then that with more repeated events in share."""
    # With negations pushed down to the events, an OR is weighed as an OR again.
    senses = {root >> 1: root for root in tree.module.roots}
    for gate in reversed(tree.module.gates):
        for x in tree.circuit.inputs[gate]:
            senses.setdefault(x >> 1, x ^ (senses[gate] & 1))
    with localcontext(_ARITHMETIC):
        network = _Network(tree)
        literals = {gate: network.literal(senses[gate]) for gate in tree.module.gates}
        odds = {gate: network.weight[x] / network.weight[x ^ 1] for gate, x in literals.items()}
        ranks = _ranks(odds)
    leaves = tree.count_under(lambda _: True)
    repeated = tree.count_under(lambda event: tree.occurrences[event] > 1)
    keys = {gate: (rank, -Fraction(repeated[gate], leaves[gate])) for gate, rank in ranks.items()}
    return list(depth_first(tree, lambda gates: sorted(gates, key=keys.__getitem__)))


def criticalities(tree: OrderingTree) -> dict[int, Decimal]:
    """For each event, the top's weight with it at 1 against that with it at 0, without sign."""
    with localcontext(_ARITHMETIC):
        network, scores = _Network(tree), {}
        for event in tree.leaves:
            tree.limits.tick()
            scores[event] = network.criticality(event)
    return scores


def by_criticality(tree: OrderingTree) -> list[int]:
    """Scheme 8: most critical first."""
    with localcontext(_ARITHMETIC):
        ranks = _ranks(criticalities(tree))
    return sorted(tree.tie_order, key=ranks.__getitem__)
