"""The values of a scope's targets, which all quantitative analyses share."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import fields, replace
from functools import cached_property
from typing import TYPE_CHECKING, TypeVar

from ftx.analysis.functions import Functions
from ftx.analysis.grouping import Batch, batch_of, parts_of_totals
from ftx.analysis.options import SolverOptions
from ftx.analysis.scope import Scope, processings_of
from ftx.analysis.values import CaseValue as CaseValue
from ftx.analysis.values import ExactValue as ExactValue
from ftx.analysis.values import after_rules, bounded, case_values, scale, summed, value_of
from ftx.core.diagnostics import warning
from ftx.core.errors import LimitError
from ftx.exact.bdd.solution import Solution
from ftx.exact.engine import Stop, Value
from ftx.logic.targets import Target

if TYPE_CHECKING:
    pass

T = TypeVar("T")


class Study(Functions):
    """A scope whose targets are solved on first use. Only its answers and `diagnostics` grow."""

    def __init__(
        self,
        scope: Scope,
        options: SolverOptions,
        any_engine: bool = False,
        functions: bool = False,
    ) -> None:
        super().__init__(scope, options, any_engine, functions)
        self._unfinished = False
        self._inferred = {each.name for each in self.model.flag_sets if each.inferred}
        self._settled: dict[Batch, tuple[int, bool]] = {}

    def apart(self) -> "Study":
        """A study of the same scope with nothing solved, which leaves this circuit as it is."""
        found = Study(replace(self.scope, circuit=self.circuit.copy()), self.options, *self.needs)
        found.effort = self.effort
        vars(found)["_sharing"] = self._sharing
        return found

    @property
    def scope(self) -> Scope:
        """What is studied, without the answers."""
        return Scope(**{each.name: getattr(self, each.name) for each in fields(Scope)})

    def logic_of(self, target: Target) -> tuple[Value, Solution | None]:
        """The value of a target's one case and, if wanted later, its diagrams; for `know`."""
        root = target.cases[0].root
        if (value := self._value(root)).stop:
            self.record_stop(value.stop)
        wanted = any(self.needs) and root in self._at_hand
        return value._replace(stop=None), self.solution(root) if wanted else None

    def for_each_target(
        self, work: Callable[[Target], T], targets: Sequence[Target] | None = None
    ) -> tuple[T, ...]:
        """The work's result for every target, so ordered that a hard one delays no easy one.

        Work that reports to `record_stop` that its effort was spent is done again with more. It
        must give no value to a target that `lacks` a flag set. Other `targets` can be totals.
        """
        targets = self.targets if targets is None else targets
        results, _ = self.attempted(work, range(len(targets)), targets=targets)
        return tuple(results[place] for place in range(len(targets)))

    def attempted(
        self,
        work: Callable[[Target], T],
        places: Iterable[int],
        once: bool = False,
        targets: Sequence[Target] | None = None,
    ) -> tuple[dict[int, T], list[int]]:
        """The results by place and, if there is just one try, the places that need more effort."""
        targets = self.targets if targets is None else targets
        results: dict[int, T] = {}
        pending = list(places)
        if pending[1:]:
            sizes = {i: len(self.circuit.cone(c.root for c in targets[i].cases)) for i in pending}
            batch = {i: batch_of(targets[i]) for i in pending}
            largest: dict[Batch, int] = defaultdict(int)
            for i, size in sizes.items():
                largest[batch[i]] = max(largest[batch[i]], size)
            pending.sort(key=lambda i: (largest[batch[i]], batch[i] or "", sizes[i]))

        def attempt(index: int) -> bool:
            self._unfinished = False
            self.limits.set_stage(f"{targets[index].name}: computing exact values")
            results[index] = work(targets[index])
            return not self._unfinished

        return results, self.effort.run(pending, attempt, once)

    def record_stop(self, stop: Stop) -> None:
        """Records why the present target's work is incomplete."""
        try:
            if isinstance(stop, LimitError):
                raise stop
            self.effort.require_more()
            self._unfinished = True
        except LimitError as limit:
            self.report(*limit.diagnostics)

    def exact(self, target: Target) -> ExactValue:
        """The target's exact value, or its bounds; and the same after rules."""
        result = ExactValue(
            target.name,
            target.kind,
            initiator=target.initiator,
            alignment=target.alignment,
            exact=False,
        )
        if target.lacks:
            return replace(result, withheld=f"the flag set {target.lacks} is not defined")
        result = replace(result, inferred_flag_sets=self.inferred(target))
        logic = self._measured(result, target)
        if not self.model.has_rules:
            return logic
        ruled, after = self.ruled(target), logic
        settled = ruled != target and self._is_settled(target)
        if ruled != target:
            after = self._measured(result, self.ruled(target, settled))
        found = after_rules(after, after.exact, after.cases)
        if settled and value_of(found) is None:
            found = found._replace(negligible=True)
        return replace(
            logic,
            after_rules=found,
            unapplied_rules=self.unapplied(target),
        )

    def _is_settled(self, target: Target) -> bool:
        """Whether it is wanted for its totals, and those have close bounds from its event tree."""
        batch = batch_of(target)
        if target not in self._sharing.get(batch, ()):
            return False
        level, settled = self._settled.get(batch, (None, False))
        if not settled and level != self.effort.level:
            from ftx.exact.rules.shares import Part

            terms = [
                Part(case.processing, scale(case), totals)
                for each, totals in self._sharing[batch].items()
                for case in each.cases
                if case.processing and case.processing.paths
            ]
            cases = processings_of(self._batches[batch])
            keeps = self._keeps_functions and bool(self.asked.totals)
            settled = self.processed.settle(cases, terms, keeps)
            self._settled[batch] = self.effort.level, settled
        return settled

    @cached_property
    def _sharing(self) -> dict[Batch, dict[Target, list[Hashable]]]:
        return parts_of_totals(self)

    def inferred(self, target: Target) -> tuple[str, ...] | None:
        """The target's flag sets that no file defined, if there are any."""
        return tuple(name for name in target.flag_sets if name in self._inferred) or None

    def unapplied(self, target: Target) -> tuple[str, ...] | None:
        """The rules that reach the target and cannot be applied, if there are any."""
        names = (rule.name for each in processings_of([target]) for rule in each.unapplied)
        return tuple(dict.fromkeys(names)) or None

    def _measured(self, result: ExactValue, target: Target) -> ExactValue:
        found = {case.root: self._value(case.root) for case in target.cases + target.given}
        lows = {root: value.low for root, value in found.items()}
        stops = [value.stop for value in found.values() if value.stop]
        for stop in stops:
            self.record_stop(stop)
        if stops or any(value.method == "bounds" for value in found.values()):
            return bounded(result, target, lows, {root: v.high for root, v in found.items()})
        if (
            any(v.high < 1e-300 and not v.never for v in found.values())
            and 0 not in self.probabilities
        ):
            message = f"{target.name} is below 1e-300, where floating point loses digits"
            self.report(warning("underflow", message))
        probability, frequency = summed(target.cases, target.given, lows)
        nodes = [value.nodes for value in found.values()]
        return replace(
            result,
            exact=True,
            probability=probability,
            frequency=frequency,
            method=max(value.method or "" for value in found.values()),
            bdd_nodes=None if None in nodes else sum(filter(None, nodes)),
            cases=case_values(target, lows),
        )
