"""Roots that are reduced together, and the BDDs of their modules."""

from collections.abc import Sequence

from ftx.core.errors import LimitError
from ftx.core.limits import Limits
from ftx.exact.bdd.construction import Construction
from ftx.exact.bdd.diagram import BudgetError
from ftx.exact.bdd.kernel.passes import compact
from ftx.exact.bdd.solution import ModuleDiagrams, Modules, Solution, SolvedModule
from ftx.exact.effort import Effort
from ftx.exact.engine import Problem
from ftx.exact.ordering.race import Race
from ftx.exact.threads import with_depth
from ftx.logic.circuit import Circuit, Lit
from ftx.logic.modules import ABOVE, Module, split
from ftx.logic.polarity import NEGATIVE, POSITIVE, polarities, true_with_no_failures
from ftx.logic.reduction import simplify


class ModularBdd:
    """`modules` lists inner ones first. Each root is in the sense that is false at rest."""

    def __init__(self, problem: Problem, roots: Sequence[int], reduce: bool = True) -> None:
        self.circuit, self.effort = problem.circuit, problem.effort
        self.limits = problem.effort.limits
        self._order = problem.order
        self.roots = roots
        reduced = simplify(self.circuit, roots, self.limits).roots if reduce else roots
        self.complemented = true_with_no_failures(self.circuit, reduced)
        inner, above = split(self.circuit, reduced)
        self.modules = {
            head: module._replace(roots=(2 * head + (head in self.complemented),))
            for head, module in inner.items()
        }
        self.modules[ABOVE] = above
        self.parts: dict[int, list[SolvedModule]] = {}
        self.races: dict[int, Race] = {}
        self.out_of_memory: dict[int, LimitError] = {}
        self._raced: dict[int, int] = {}
        self._shapes: dict[tuple[int, ...], ModuleDiagrams] = {}

    def build(self, head: int, steps: int) -> bool:
        """Whether the module has its BDD, after it has been given so many steps in all."""
        if head in self.parts or head in self.out_of_memory or steps <= self._raced.get(head, 0):
            return head in self.parts
        module = self.modules[head]
        order = shape = None
        if head != ABOVE and len(module.gates) == 1:
            order, shape = self._one_gate(head)
            if shape in self._shapes:
                self.parts[head] = [SolvedModule(order, self._shapes[shape])]
                return True
        steps, self._raced[head] = steps - self._raced.get(head, 0), steps
        try:
            built = with_depth(
                len(module.leaves), self.limits, lambda: self._race(head, order, steps)
            )
            if built is None:
                return False
            self.parts[head] = self._parts(module, built)
        except LimitError as stop:
            if not stop.is_memory:
                raise
            self.out_of_memory[head] = stop.bare()
            return False
        del self.races[head]
        if shape:
            self._shapes[shape] = self.parts[head][0].local
        return True

    def solutions(self, steps: int) -> dict[int, Solution]:
        """The solution of each root. Raises at the first module that so many steps do not build."""
        for head in self.modules:
            if not self.build(head, steps):
                raise self.out_of_memory.get(head) or BudgetError
        modules = Modules({h: self.parts[h][0] for h in self.modules if h != ABOVE}, self.limits)
        tops = zip(self.roots, self.parts[ABOVE], strict=True)
        return {root: Solution(modules, top) for root, top in tops}

    def release(self) -> None:
        """Frees the memory of unfinished BDDs."""
        for head, race in self.races.items():
            race.release()
            self._raced[head] = max(self._raced[head], self.effort.steps)

    def _one_gate(self, head: int) -> tuple[list[int], tuple[int, ...]]:
        """Most modules are one gate, in few shapes. Inner modules need the fewest nodes if last."""
        inputs = self.circuit.inputs[head]
        order = sorted(dict.fromkeys([x >> 1 for x in inputs]), key=self.modules.__contains__)
        level = {leaf: i for i, leaf in enumerate(order)}
        signs = sorted(
            [2 * level[x >> 1] + ((x & 1) ^ (x >> 1 in self.complemented)) for x in inputs]
        )
        return order, (self.circuit.votes[head], *signs)

    def _race(self, head: int, order: list[int] | None, steps: int) -> Construction | None:
        module = self.modules[head]
        chosen = self._order if len(module.gates) > 1 else None
        if head not in self.races:
            if chosen and chosen != "sifting":
                from ftx.exact.ordering.published import SCHEMES

                order = SCHEMES[chosen](self.circuit, module, self.limits)
            only = [order] if order else []
            self.races[head] = Race(self.circuit, module, self.complemented, self.limits, only)
        built = self.races[head].advance(steps, self.effort.jobs)
        if built and chosen == "sifting":
            from ftx.exact.ordering.sifting import smallest

            return smallest(built, self.races[head].every_order())
        return built

    def _parts(self, module: Module, built: Construction) -> list[SolvedModule]:
        parts = []
        for root, diagram in zip(module.roots, built.diagrams(), strict=True):
            found = polarities(self.circuit, root, module.gates)
            monotone = all(
                found[leaf] in (0, NEGATIVE if leaf in self.complemented else POSITIVE)
                for leaf in module.leaves
            )
            local = ModuleDiagrams(
                compact(diagram, self.limits), len(built.order), monotone, self.effort
            )
            parts.append(SolvedModule(built.order, local))
        return parts


def solve_within(
    circuit: Circuit, roots: Sequence[Lit], limits: Limits, steps: int
) -> dict[Lit, Solution]:
    """For questions that may go unanswered. Raises `BudgetError` if a module needs more steps."""
    return ModularBdd(Problem(circuit, roots, (), Effort(limits, 1)), roots).solutions(steps)
