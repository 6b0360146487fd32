"""The probability of a root, module by module, when some module has no BDD."""

from typing import TYPE_CHECKING

from ftx.core.checkpoints import checkpoint
from ftx.core.errors import LimitError
from ftx.core.limits import Limits
from ftx.exact.bdd.diagram import BudgetError
from ftx.exact.bdd.modular import ModularBdd
from ftx.exact.bounds.intervals import Interval, between
from ftx.exact.bounds.module_bounds import ModuleBounds
from ftx.exact.engine import Problem, Stop, Value
from ftx.logic.circuit import is_negated, node_of
from ftx.logic.modules import ABOVE
from ftx.model.stochastic.evaluate import Probability

if TYPE_CHECKING:
    from ftx.exact.elimination.composition import Composition

_ROUNDING = 1e-11
"""Bounds are widened by this share, so that rounding cannot put the true value outside them."""


class BoundsSolver:
    """Takes each module's BDD where there is one, and its fallback where there is none."""

    def __init__(self, group: ModularBdd, problem: Problem) -> None:
        self._group, self._problem, self._effort = group, problem, problem.effort
        self._fallbacks: dict[int, ModuleBounds] = {}
        self._composition: Composition | None = None

    @property
    def lead(self) -> int:
        """By how much the BDD's steps are divided, as another method is likelier to succeed."""
        return min([fallback.lead for fallback in self._fallbacks.values()], default=1)

    def composition(self, steps: int, stop: Stop) -> "Composition":
        """Every module with its BDD or its schedule. Raises one of `STOPS`."""
        from ftx.exact.elimination.composition import Composition, DiagramPart, EliminatedPart, Part

        if self._composition:
            return self._composition
        group = self._group
        parts: list[Part] = []
        for head, module in group.modules.items():
            if head == ABOVE:
                continue
            if group.build(head, steps):
                order, local = group.parts[head][0]
                levels = [2 * leaf + (leaf in group.complemented) for leaf in order]
                parts.append(DiagramPart(module.roots[0], levels, local.function))
                continue
            fallback, race = self._fallback(head), group.races.get(head)
            if race:
                fallback.plan(race)
            if not fallback.schedule:
                raise BudgetError if fallback.promising else group.out_of_memory.get(head, stop)
            parts.append(EliminatedPart(head, module.leaves, fallback.schedule))
        self._composition = Composition(group.modules[ABOVE].roots[0], parts, self._effort)
        return self._composition

    def value(self, steps: int, stop: Stop) -> Value:
        """The best value after this level's work. `stop` is why there is no whole BDD."""
        group, probabilities = self._group, self._problem.probabilities
        timed_out = stop if isinstance(stop, LimitError) and not stop.is_memory else None
        known: dict[int, Interval] = {}
        for head, module in group.modules.items():
            for leaf in module.leaves:
                checkpoint()
                if leaf not in known:
                    probability = Probability(probabilities[2 * leaf], probabilities[2 * leaf + 1])
                    known[leaf] = Interval(probability, probability)
            leaves = {leaf: known[leaf] for leaf in module.leaves}
            try:
                if not timed_out and head != ABOVE:
                    self._work(head, leaves, steps)
            except LimitError as late:
                timed_out = late.bare()
            known[head] = self._interval(head, leaves).signed(head in group.complemented)
        if not self._effort.alone:
            group.release()
        (low, _), (high, _) = known[ABOVE]
        open_heads = [h for h, fallback in self._fallbacks.items() if not fallback.exact]
        if not open_heads:
            methods = [fallback.method for fallback in self._fallbacks.values()]
            return Value(low, high, max(methods, default="bdd"))
        if not timed_out:
            stop = next(
                (group.out_of_memory[h] for h in open_heads if h in group.out_of_memory), stop
            )
            if any(map(self._has_hope, open_heads)):
                stop = BudgetError()
        low, high = low * (1 - _ROUNDING), min(1.0, max(high * (1 + _ROUNDING), 1e-300))
        return Value(low, high, stop=timed_out or stop)

    def _has_hope(self, head: int) -> bool:
        fallback = self._fallbacks[head]
        if head not in self._group.out_of_memory:
            return True
        return head in self._group.races and (fallback.promising or fallback.can_tighten)

    def _work(self, head: int, leaves: dict[int, Interval], steps: int) -> None:
        group, effort = self._group, self._effort
        fallback = self._fallbacks.get(head)
        if (fallback and fallback.exact) or group.build(head, steps):
            return
        fallback, race = self._fallback(head), group.races.get(head)
        if race is None or not race.orders:
            return
        if not self._problem.order:  # who chooses an order wants its BDD
            fallback.close(race, leaves)
            fallback.eliminate(race, leaves)
        ending = effort.last or head in group.out_of_memory
        if not fallback.exact and (ending or effort.limits.time_limit is not None):
            fallback.tighten(race, leaves)

    def _fallback(self, head: int) -> ModuleBounds:
        if head not in self._fallbacks:
            group = self._group
            self._fallbacks[head] = ModuleBounds(group.circuit, group.modules[head], self._effort)
        return self._fallbacks[head]

    def _interval(self, head: int, leaves: dict[int, Interval]) -> Interval:
        group = self._group
        if head == ABOVE:
            root = group.modules[ABOVE].roots[0]
            never = Interval(Probability(0, 1), Probability(0, 1))
            return leaves.get(node_of(root), never).signed(is_negated(root))
        if head not in group.parts:
            return self._fallback(head).interval(leaves)
        self._fallbacks.pop(head, None)
        order, local = group.parts[head][0]
        levels = [leaves[leaf].signed(leaf in group.complemented) for leaf in order]
        return between(local.function, local.function, levels, Limits())
