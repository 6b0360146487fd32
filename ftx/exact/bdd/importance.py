"""How a solution depends on each event: one pass per module, joined by the chain rule."""

from __future__ import annotations

import math
from array import array
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import partial
from itertools import accumulate
from operator import mul
from typing import NamedTuple, TypeVar

from ftx.exact.bdd.diagram import BudgetError, Diagram
from ftx.exact.bdd.kernel.cofactors import Cofactors
from ftx.exact.bdd.kernel.families import ZbddTable
from ftx.exact.bdd.kernel.passes import compact, edge_probabilities
from ftx.exact.bdd.kernel.unions import VISITS_PER_STEP, partners
from ftx.exact.bdd.solution import Solution, SolvedModule
from ftx.exact.effort import Effort
from ftx.exact.threads import with_depth
from ftx.logic.modules import ABOVE

T = TypeVar("T")

_DOUBTFUL = 35_000
"""Past this forecast the unions are mostly either cheap or far too costly: a short try tells."""
_Pairs = dict[int, tuple[float, float]]


class Allowance:
    """Steps that several computations draw on."""

    def __init__(self, steps: int) -> None:
        self.steps = steps


class _Module(NamedTuple):
    head: int
    part: SolvedModule
    function: Diagram


class Sensitivity:
    """Results are by variable node, and may leave out a variable that has no effect.

    Every method may raise one of `STOPS`. `value` is the probability of the solution.
    """

    def __init__(self, solution: Solution, probabilities: Sequence[float], effort: Effort) -> None:
        self._probabilities, self._effort, self._limits = probabilities, effort, effort.limits
        self._parts = parts = solution.modules.parts
        self._modules: list[_Module] = []  # outer ones first
        pending = [(ABOVE, solution.top)]
        while pending:
            head, part = pending.pop()
            function = compact(part.local.function, self._limits)
            self._modules.append(_Module(head, part, function))
            if function is part.local.function and head != ABOVE:
                leaves = part.order
            else:  # a shared order also names the modules of other tops
                leaves = [part.order[level] for level in sorted(set(function.nodes[3::3]))]
            pending += [(leaf, parts[leaf]) for leaf in leaves if leaf in parts]
        self._cofactors = self._evaluate(probabilities)
        self.value: float = self._cofactors[ABOVE].holds

    def _evaluate(self, probabilities: Sequence[float]) -> dict[int, Cofactors]:
        found = {}
        heads: _Pairs = {}
        for head, part, function in reversed(self._modules):
            local = self._local(part, probabilities, heads)
            found[head] = each = Cofactors(function, local, self._limits, self._effort.pass_steps)
            heads[head] = each.holds, each.fails
        return found

    def _local(
        self, part: SolvedModule, probabilities: Sequence[float], heads: _Pairs
    ) -> array[float]:
        local = array("d")
        for leaf in part.order:
            inner = leaf in self._parts
            local.extend(
                heads.get(leaf, (0.0, 1.0)) if inner else probabilities[2 * leaf : 2 * leaf + 2]
            )
        return local if local else array("d", [0.0])

    def _downwards(self, top: T, step: Callable[[_Module, T], Iterator[T]]) -> dict[int, T]:
        """Hands a value from each module's head to its leaves, and returns those of the events."""
        found = {ABOVE: top}
        for module in self._modules:
            self._limits.tick()
            found.update(zip(module.part.order, step(module, found.pop(module.head)), strict=True))
        return {node: value for node, value in found.items() if node not in self._parts}

    def _deep(self, module: _Module, work: Callable[[], T]) -> T:
        return with_depth(len(module.part.order), self._limits, work)

    def conditionals(self) -> _Pairs:
        """The probability given that the event has not occurred, and given that it has."""

        def step(module: _Module, outer: tuple[float, float]) -> Iterator[tuple[float, float]]:
            off, on = outer
            inner = self._cofactors[module.head].conditionals()
            for at in range(0, 4 * len(module.part.order), 4):
                yield inner[at] * on + inner[at + 1] * off, inner[at + 2] * on + inner[at + 3] * off

        return self._downwards((0.0, 1.0), step)

    def slopes(self) -> dict[int, float]:
        """The signed derivative by the event's probability."""
        return self._slopes(self._cofactors)

    def structural(self) -> dict[int, float]:
        """The slopes where every event has probability one half."""
        return self._slopes(self._evaluate(array("d", [0.5]) * len(self._probabilities)))

    def _slopes(self, cofactors: dict[int, Cofactors]) -> dict[int, float]:
        def step(module: _Module, outer: float) -> Iterator[float]:
            inner = self._deep(module, cofactors[module.head].slopes)
            return (outer * inner[level] for level in range(len(module.part.order)))

        return self._downwards(1.0, step)

    def critical(self, events: Collection[int]) -> _Pairs:
        """For these events, P(its failure would cause the top) and P(its repair would)."""
        wanted = set(events)
        for head, part, _ in reversed(self._modules):
            if not wanted.isdisjoint(part.order):
                wanted.add(head)

        def step(module: _Module, outer: tuple[float, float]) -> Iterator[tuple[float, float]]:
            order, cofactors = module.part.order, self._cofactors[module.head]
            levels = [level for level, leaf in enumerate(order) if leaf in wanted]
            rising = falling = [0.0] * len(order)
            if levels:
                rising = self._deep(module, partial(cofactors.critical, levels, 1))
                falling = self._deep(module, partial(cofactors.critical, levels, 0))
            for level in range(len(order)):
                up, down = rising[level], falling[level]
                yield up * outer[0] + down * outer[1], up * outer[1] + down * outer[0]

        return {n: pair for n, pair in self._downwards((1.0, 0.0), step).items() if n in wanted}

    def unions(self, allowance: Allowance | None) -> dict[int, float]:
        """The probability that some minimal cut set with the event has occurred.

        Such a set is one of the event's module, joined to the rest of an outer set that holds the
        module. The two are independent, so their probabilities multiply.
        """
        if allowance:
            forecast = self._least_steps()
            if forecast > _DOUBTFUL:
                allowance.steps //= 4
            if forecast > allowance.steps:
                raise BudgetError
        heads: _Pairs = {}
        rests: dict[int, list[float]] = {}
        for module in reversed(self._modules):
            local = self._local(module.part, self._probabilities, heads)
            work = partial(self._partners, module, local, allowance)
            rests[module.head] = self._deep(module, work)
            if module.head != ABOVE:
                union = module.part.local.union
                values = edge_probabilities(union, local, self._limits)
                heads[module.head] = values[union.root], values[union.root ^ 1]
        found = self._downwards(1.0, lambda m, outer: (outer * rest for rest in rests[m.head]))
        return {node: rest * self._probabilities[2 * node] for node, rest in found.items()}

    def _least_steps(self) -> int:
        """A forecast, which spares a hopeless attempt."""
        hard = (m for m in self._modules if m.function.size > len(m.part.order))
        return sum(m.function.size * len(m.part.order) for m in hard) // VISITS_PER_STEP

    def _partners(
        self, module: _Module, probabilities: array[float], allowance: Allowance | None
    ) -> list[float]:
        if allowance is None:
            family = module.part.local.cut_sets
        else:  # not the module's own ZBDD: the outcome must not depend on what was built before
            families = ZbddTable(self._limits, allowance.steps)
            family = families.minimal(module.function, False)
            allowance.steps -= families.steps
        if (plain := _plain_gate(family, probabilities)) is not None:
            return plain
        budget = allowance.steps if allowance else self._effort.pass_steps
        rests, steps = partners(family, probabilities, self._limits, budget, allowance is None)
        if allowance:
            allowance.steps -= steps
        return rests


def _plain_gate(family: Diagram, probabilities: array[float]) -> list[float] | None:
    """`partners` for a mere OR or AND, in linear time however wide it is."""
    levels = family.nodes[3::3]
    rests = [0.0] * (len(probabilities) // 2)
    if all(high == 1 for high in family.nodes[5::3]):
        for level in levels:
            rests[level] = 1.0
    elif not any(family.nodes[4::3]):
        factors = [probabilities[2 * level] for level in levels]
        before = accumulate(factors, mul, initial=1.0)
        after = list(accumulate(reversed(factors), mul, initial=1.0))[-2::-1]
        for level, *others in zip(levels, before, after, strict=False):
            rests[level] = math.prod(others)
    else:
        return None
    return rests
