"""The variable orders that can be asked for by name."""

from collections.abc import Callable

from ftx.bdd.ordering import Walks
from ftx.logic.circuit import Circuit
from ftx.logic.modules import Module
from ftx.logic.watch import Watch

Scheme = Callable[[Circuit, Module, Watch], list[int]]

SCHEMES: dict[str, Scheme] = {
    "depth-first": lambda circuit, module, _: Walks(circuit, module).events_first(),
}
ORDERS = (*SCHEMES, "sifting")
