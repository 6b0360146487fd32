"""The variable orders that can be asked for by name."""

from collections.abc import Callable

from ftx.core.limits import Limits
from ftx.exact.ordering.depth_first import Walks
from ftx.exact.ordering.published import banov, bottom_up, top_down, traversal
from ftx.exact.ordering.published.tree import OrderingTree
from ftx.logic.circuit import Circuit
from ftx.logic.modules import Module

Scheme = Callable[[Circuit, Module, Limits], list[int]]


def _on_tree(order: Callable[[OrderingTree], list[int]]) -> Scheme:
    return lambda circuit, module, limits: order(OrderingTree(circuit, module, limits))


_NUMBERED = {
    "top-down": _on_tree(traversal.by_level),
    "repeated-first": _on_tree(traversal.repeated_first),
    "priority-depth-first": _on_tree(traversal.by_priority),
    "fewest-leaves": _on_tree(traversal.by_leaves),
    "top-down-weights": _on_tree(top_down.by_weight),
    "dynamic-weights": _on_tree(top_down.by_dynamic_weight),
    "bottom-up-weights": _on_tree(bottom_up.by_weight),
    "criticality": _on_tree(bottom_up.by_criticality),
}
"""Schemes 1 to 8 of Reay 2002, section 5.2, and Remenyte-Prescott 2007, section 4.6.1."""

_NAMED: dict[str, Scheme] = {
    "depth-first": lambda circuit, module, _: Walks(circuit, module).events_first(),
    **_NUMBERED,
    "banov": banov.best_order,
}
ALIASES = {
    f"{prefix}{number}": name
    for prefix in ("", "reay", "scheme")
    for number, name in enumerate(_NUMBERED, 1)
}
SCHEMES = _NAMED | {alias: _NAMED[name] for alias, name in ALIASES.items()}


class _Orders(tuple[str, ...]):
    """Lists each order once, and contains its aliases too."""

    def __contains__(self, name: object) -> bool:
        return super().__contains__(name) or name in ALIASES


ORDERS = _Orders((*_NAMED, "sifting"))
