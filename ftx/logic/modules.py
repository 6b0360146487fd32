"""Modules: gates whose descendants are reached through them alone."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ftx.core.checkpoints import checkpoint
from ftx.logic.circuit import Circuit, Lit, Node, literal_of

ABOVE = 0
"""Stands for what is above all roots or modules. The constant's node is free for that."""


class Module(NamedTuple):
    """A part of the circuit that can be solved alone.

    `leaves` are the variables and inner modules that feed it, and `gates` its own gates, inputs
    first.
    """

    roots: tuple[Lit, ...]
    gates: list[Node]
    leaves: list[Node]


def module_of(
    circuit: Circuit, roots: Sequence[Lit], is_leaf: Callable[[Node], bool] | None = None
) -> Module:
    """All under the roots, down to the variables and to the nodes for which `is_leaf` holds."""
    module = Module(tuple(roots), [], [])
    for node in circuit.cone(roots, is_leaf):
        inner = circuit.inputs[node] and not (is_leaf and is_leaf(node))
        (module.gates if inner else module.leaves).append(node)
    return module


def find_modules(circuit: Circuit, roots: Sequence[Lit]) -> list[Node]:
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


def split(circuit: Circuit, roots: Sequence[Lit]) -> tuple[dict[Node, Module], Module]:
    """The modules by head node, inner ones first, and what is left above them.

    The part above holds the gates that several roots share. For one root it has none.
    """
    modules: dict[Node, Module] = {}
    for head in find_modules(circuit, roots):
        modules[head] = module_of(circuit, [literal_of(head)], modules.__contains__)
    return modules, module_of(circuit, roots, modules.__contains__)
