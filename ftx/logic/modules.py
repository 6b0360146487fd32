"""Modules: gates whose descendants are reached through them alone."""

from collections.abc import Sequence
from typing import NamedTuple

from ftx.core.checkpoints import checkpoint
from ftx.logic.circuit import Circuit


class Module(NamedTuple):
    """A part of the circuit that can be solved alone.

    `leaves` are the variables and inner modules that feed it, and `gates` its own gates, inputs
    first; both are nodes.
    """

    roots: tuple[int, ...]
    gates: list[int]
    leaves: list[int]


def find_modules(circuit: Circuit, roots: Sequence[int]) -> list[int]:
    """The gates that head a module, inner ones first (Dutuit and Rauzy 1996, linear time)."""
    first: dict[int, int] = {}
    second: dict[int, int] = {}
    last: dict[int, int] = {}
    clock = 0
    stack = [root >> 1 for root in roots]
    while stack:
        checkpoint()
        node = stack.pop()
        clock += 1
        if node < 0:
            second[~node] = last[~node] = clock
            continue
        last[node] = clock
        if node not in first:
            first[node] = clock
            if circuit.inputs[node]:
                stack.append(~node)
                stack.extend([x >> 1 for x in circuit.inputs[node]])
    heads = []
    for node in second:  # filled on the way up, so inputs come first
        checkpoint()
        earliest = min([first[x >> 1] for x in circuit.inputs[node]])
        latest = max([last[x >> 1] for x in circuit.inputs[node]])
        if earliest > first[node] and latest < second[node]:
            heads.append(node)
        first[node] = min(first[node], earliest)
        last[node] = max(last[node], latest)
    return heads


def split(circuit: Circuit, roots: Sequence[int]) -> tuple[dict[int, Module], Module]:
    """The modules by head node, inner ones first, and what is left above them.

    The part above holds the gates that several roots share. For one root it has none.
    """
    heads = find_modules(circuit, roots)
    is_head = set(heads).__contains__

    def part(tops: Sequence[int], inputs: Sequence[int], own: list[int]) -> Module:
        gates, leaves = [], []
        for node in circuit.cone(inputs, is_head):
            if circuit.inputs[node] and not is_head(node):
                gates.append(node)
            else:
                leaves.append(node)
        return Module(tuple(tops), gates + own, leaves)

    modules = {head: part([2 * head], circuit.inputs[head], [head]) for head in heads}
    return modules, part(roots, roots, [])
