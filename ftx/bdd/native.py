"""The default engine: reduce, split into modules, and build each module's BDD in the kernel."""

from collections.abc import Sequence

from ftx.bdd.diagram import BudgetError, Diagram
from ftx.bdd.engine import Answers, Problem
from ftx.bdd.kernel.passes import compact
from ftx.bdd.kernel.table import UNLIMITED
from ftx.bdd.race import race
from ftx.bdd.solution import Local, Modules, Part, Solution
from ftx.bdd.stack import with_depth
from ftx.logic.modules import Module, split
from ftx.logic.polarity import NEGATIVE, POSITIVE, polarities, true_at_rest
from ftx.logic.simplify import simplify
from ftx.model.errors import LimitError

_SHARED_STEPS = 20_000_000


def solve(problem: Problem) -> Answers:
    """Solves the roots in one shared diagram if that is quick, and else one by one."""
    if len(problem.roots) > 1:
        try:
            return _Group(problem, problem.roots, _SHARED_STEPS).solve()
        except (BudgetError, LimitError):
            pass
    answers: Answers = {}
    for root in problem.roots:
        try:
            answers |= _Group(problem, [root], UNLIMITED).solve()
        except LimitError as stop:
            answers[root] = stop.with_traceback(None)
    return answers


class _Group:
    """Roots that are reduced and solved together."""

    def __init__(self, problem: Problem, roots: Sequence[int], budget: int) -> None:
        self.circuit, self.watch = problem.circuit, problem.watch
        self.roots = roots
        self.budget = budget
        self.reduced = simplify(self.circuit, roots, self.watch).roots
        self.modules, self.above = split(self.circuit, self.reduced)
        self.flipped = true_at_rest(self.circuit, self.reduced)
        self.shapes: dict[tuple[int, ...], Local] = {}

    def solve(self) -> Answers:
        parts = {head: self._module(head, module) for head, module in self.modules.items()}
        modules = Modules(parts, self.watch)
        tops = self._parts(self.above)
        return {root: Solution(modules, top) for root, top in zip(self.roots, tops, strict=True)}

    def _module(self, head: int, module: Module) -> Part:
        module = module._replace(roots=(2 * head + (head in self.flipped),))
        if len(module.gates) > 1:
            return self._parts(module)[0]
        # Most modules are one gate, and few shapes occur. Inner modules go last in the order,
        # where they need the fewest nodes.
        inputs = self.circuit.inputs[head]
        order = sorted(dict.fromkeys([x >> 1 for x in inputs]), key=self.modules.__contains__)
        level = {leaf: i for i, leaf in enumerate(order)}
        signs = sorted([2 * level[x >> 1] + ((x & 1) ^ (x >> 1 in self.flipped)) for x in inputs])
        shape = (self.circuit.votes[head], *signs)
        if shape not in self.shapes:
            self.shapes[shape] = self._parts(module, order)[0].local
        return Part(order, self.shapes[shape])

    def _parts(self, module: Module, order: list[int] | None = None) -> list[Part]:
        def work() -> tuple[list[int], list[Diagram]]:
            built = race(self.circuit, module, self.flipped, self.watch, self.budget, order)
            if built is None:
                raise BudgetError
            return list(built.order), built.diagrams()

        levels = len(module.leaves)
        chosen, diagrams = with_depth(levels, self.watch, work)
        return [
            Part(
                chosen,
                Local(
                    compact(diagram, self.watch), levels, self._monotone(module, root), self.watch
                ),
            )
            for root, diagram in zip(module.roots, diagrams, strict=True)
        ]

    def _monotone(self, module: Module, root: int) -> bool:
        found = polarities(self.circuit, root, module.gates)
        return all(
            found[leaf] in (0, NEGATIVE if leaf in self.flipped else POSITIVE)
            for leaf in module.leaves
        )
