"""BDDs by the dd package, with dynamic sifting. Nothing here uses the kernel or the reductions."""

import sys
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from ftx.core.graph import postorder
from ftx.exact.bdd.diagram import Diagram, empty_nodes
from ftx.logic.circuit import Circuit


class Built(NamedTuple):
    """A BDD, the variable node at each of its levels, and its probability and complement."""

    diagram: Diagram
    order: list[int]
    probability: tuple[float, float]


_answers: Iterator[Built] = iter(())
"""In a worker process: the BDDs that are still to come, which share one manager."""


def begin(arguments: tuple[Circuit, Sequence[int], Sequence[float]]) -> None:
    """Gives a worker process the arguments of `build`."""
    global _answers
    sys.setrecursionlimit(1_000_000)  # dd's Python BDDs recurse once for each variable
    _answers = build(*arguments)


def resume(_: None) -> Built:
    """The BDD of a worker process's next root."""
    return next(_answers)


def build(
    circuit: Circuit, roots: Sequence[int], probabilities: Sequence[float]
) -> Iterator[Built]:
    """The BDD of each root in turn."""
    try:
        from dd.cudd import BDD
    except ImportError:  # dd ships CUDD for Linux on x86-64 only
        from dd.autoref import BDD
    manager = BDD()
    manager.configure(reordering=True)
    functions = {0: manager.false}

    def function(literal: int) -> Any:
        return ~functions[literal >> 1] if literal & 1 else functions[literal >> 1]

    def inputs(node: int) -> list[int]:
        return sorted(
            [x >> 1 for x in circuit.inputs[node]], key=lambda n: n not in circuit.variables
        )

    for root in roots:
        for node in postorder([root >> 1], inputs, functions):
            if node in circuit.variables:
                manager.declare(f"x{node}")
                functions[node] = manager.var(f"x{node}")
                continue
            operands = [function(x) for x in reversed(circuit.inputs[node])]
            functions[node] = _at_least(manager, circuit.votes[node], operands)
        yield _read_out(manager, function(root), probabilities)
    functions.clear()


def _at_least(manager: Any, votes: int, operands: list[Any]) -> Any:
    """Counts the false operands, of which an AND allows none."""
    at_most = [manager.true] * (len(operands) - votes + 1)
    for operand in operands:
        fewer = [manager.false, *at_most[:-1]]
        at_most = [manager.ite(operand, a, b) for a, b in zip(at_most, fewer, strict=True)]
    return at_most[-1]


def _read_out(manager: Any, root: Any, probabilities: Sequence[float]) -> Built:
    order = [int(manager.var_at_level(level)[1:]) for level in range(len(manager.vars))]
    nodes = empty_nodes()
    edges = {int(manager.false): 0, int(manager.true): 1}
    values = [0.0, 1.0]
    stack = [root]
    while stack:
        top = stack.pop()
        if int(top) in edges:
            continue
        plain = ~top if top.negated else top
        if waiting := [child for child in (plain.low, plain.high) if int(child) not in edges]:
            stack += [top, *waiting]
            continue
        low, high = edges[int(plain.low)], edges[int(plain.high)]
        p, q = probabilities[2 * order[plain.level]], probabilities[2 * order[plain.level] + 1]
        edges[int(plain)], edges[int(~plain)] = len(values), len(values) + 1
        nodes.extend((plain.level, low, high))
        values += [p * values[high] + q * values[low], p * values[high ^ 1] + q * values[low ^ 1]]
    edge = edges[int(root)]
    return Built(Diagram(nodes, edge), order, (values[edge], values[edge ^ 1]))
