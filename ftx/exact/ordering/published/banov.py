"""The heuristic of Banov 2020, section 4.2.2: each gate's order is merged from its inputs'."""

import random
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from itertools import permutations

from ftx.core.limits import Limits
from ftx.exact.bdd.construction import Construction
from ftx.exact.ordering.depth_first import Walks
from ftx.logic.circuit import Circuit
from ftx.logic.modules import Module, module_of

Order = dict[int, int]
"""Events from the root down, each with its estimate of nodes."""

_ALL_PERMUTATIONS_UP_TO = 5
_SHUFFLES = 120
_SEARCH_STEPS = 60_000_000
"""For a whole module. It takes the place of the published limits on time and nodes."""
_STEPS_PER_INPUT = 50
"""What a gate input costs outside the kernel, in steps that take as long."""
_PATIENCE = 4
"""A candidate may take so many times the steps of the best one so far."""


def combine(current: Order, new: Order) -> Order:
    """CombineOrders: the new order, then the other events of the current one.

    The published rule compares 2a + b' with 2a' + b. Events start with b = 2a and every update
    keeps that, so the comparison always ties, which favours the new order, and b is not needed.
    """
    if current.keys().isdisjoint(new):
        return new | current
    merged: Order = {}
    waiting = iter(current)
    first = next(waiting, None)
    for event, nodes in new.items():
        merged[event] = nodes + (0 if first is None else current[first])
        while first in merged:
            first = next(waiting, None)
    return merged | {event: nodes for event, nodes in current.items() if event not in merged}


def best_order(circuit: Circuit, module: Module, limits: Limits) -> list[int]:
    """FindBestOrder at every gate, inputs first. Larger gates get more of the budget."""
    walks, leaves = Walks(circuit, module), set(module.leaves)
    uses = Counter(walks.fanout)
    orders: dict[int, Order] = {}
    claims = {g: walks.size[g] ** 2 for g in module.gates if not leaves >= {*walks.inputs[g]}}
    left, claimed = _SEARCH_STEPS, sum(claims.values())

    def parts(nodes: Sequence[int]) -> tuple[Order, list[Order]]:
        direct = sorted(filter(leaves.__contains__, nodes), key=lambda n: bool(circuit.inputs[n]))
        children = [orders[node] for node in dict.fromkeys(nodes) if node not in leaves]
        return dict.fromkeys(reversed(direct), 1), children

    for gate in module.gates:
        limits.tick()
        start, children = parts(walks.inputs[gate])
        orders[gate] = reduce(combine, children, start)
        share = max(0, left) * claims.get(gate, 0) // max(1, claimed)
        claimed -= claims.get(gate, 0)
        if children[1:]:
            part = module_of(circuit, [2 * gate], leaves.__contains__)
            candidates = (reduce(combine, each, start) for each in _arrangements(children))
            best, spent = _smallest(circuit, part, candidates, share, limits)
            orders[gate], left = best or orders[gate], left - spent
        for node in walks.inputs[gate]:
            uses[node] -= 1
            if not uses[node]:
                orders.pop(node, None)
    start, children = parts([root >> 1 for root in module.roots if root > 1])
    return list(reduce(combine, children, start))


def _arrangements(children: list[Order]) -> Iterator[Sequence[Order]]:
    if len(children) <= _ALL_PERMUTATIONS_UP_TO:
        yield from permutations(children)
        return
    yield children
    rng = random.Random(0)
    for _ in range(_SHUFFLES - 1):
        yield sorted(children, key=lambda _: rng.random())


def _smallest(
    circuit: Circuit, part: Module, candidates: Iterable[Order], budget: int, limits: Limits
) -> tuple[Order | None, int]:
    """The earliest candidate with the smallest BDD, if any is built, and the steps spent."""
    overhead = _STEPS_PER_INPUT * sum([len(circuit.inputs[gate]) for gate in part.gates])
    best, least, spent, patience = None, 0, 0, budget // 4
    tried = set()
    for order in candidates:
        limits.tick()
        if spent + overhead >= budget:
            break
        if (events := tuple(order)) in tried:
            continue
        tried.add(events)
        built = Construction(circuit, part, events, limits)
        if built.advance(min(patience, budget - spent)):
            size = built.diagrams()[0].size
            if best is None or size < least:
                best, least, patience = order, size, overhead + _PATIENCE * built.steps
        spent += overhead + built.steps
    return best, spent
