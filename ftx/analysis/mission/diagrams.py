"""BDDs in which each leaf has several variables, side by side in the order."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import count

from ftx.core.limits import Limits
from ftx.exact.bdd.diagram import BudgetError, Diagram
from ftx.exact.ordering.race import Race
from ftx.exact.threads import with_depth
from ftx.logic.circuit import Circuit, Lit, Node, Variable, node_of
from ftx.logic.modules import module_of


class Unfolding:
    """A circuit over the variables of the leaves, and a race of orders to build its BDDs."""

    def __init__(self, limits: Limits) -> None:
        self.circuit = Circuit()
        self.levels: list[int] = []
        """The variable at each level of the order that won."""
        self._limits = limits
        self._variables: dict[int, list[int]] = defaultdict(list)
        self._names = map(str, count())

    def variable(self, leaf: Node) -> Lit:
        """The literal of a new variable, which comes after the leaf's others."""
        literal = self.circuit.variable(Variable(next(self._names)))
        self._variables[leaf].append(node_of(literal))
        return literal

    def enter(self, roots: Sequence[Lit], orders: Iterable[Sequence[Node]]) -> None:
        """States what to build, and the orders of leaves to try."""
        self._orders = {
            tuple(node for leaf in order for node in self._variables[leaf]): order
            for order in orders
        }
        only = list(map(list, self._orders))
        self._race = Race(self.circuit, module_of(self.circuit, roots), (), self._limits, only)

    @property
    def order(self) -> Sequence[Node]:
        """The leaves in the order that won."""
        return self._orders[tuple(self.levels)]

    def build(self, steps: int) -> list[Diagram]:
        """The BDD of each root. Raises `BudgetError` after about so many steps, and can resume."""
        depth = len(self.circuit.variables)
        built = with_depth(depth, self._limits, lambda: self._race.advance(steps))
        if built is None:
            raise BudgetError
        self.levels = built.order
        return built.diagrams()
