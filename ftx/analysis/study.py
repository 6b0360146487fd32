"""The solving of a scope, which all quantitative analyses share."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, TypeVar

from ftx.analysis.options import SolverOptions
from ftx.analysis.scope import Scope, processings_of, roots_of
from ftx.analysis.values import CaseValue as CaseValue
from ftx.analysis.values import ExactValue as ExactValue
from ftx.analysis.values import after_rules, bounded, case_values, summed
from ftx.core.diagnostics import Diagnostic, note, warning
from ftx.core.errors import LimitError
from ftx.exact.bdd.cut_sets import CutSetZbdd
from ftx.exact.bdd.kernel.table import COMPILED
from ftx.exact.bdd.solution import Solution
from ftx.exact.effort import Effort
from ftx.exact.engine import DIAGRAM_ENGINES, Problem, Solver, Stop, Value, solver
from ftx.logic.circuit import FALSE
from ftx.logic.polarity import BOTH, POSITIVE, polarities
from ftx.logic.targets import Case, Target

if TYPE_CHECKING:
    from ftx.exact.rules.solver import ProcessedSolver
    from ftx.logic.rules.programs import Processing

T = TypeVar("T")


class Study(Scope):
    """A scope whose targets are solved on first use. Only its answers and `diagnostics` grow.

    A *root* is a literal of the circuit or, if negative, stands for a case's function after rules.
    With `any_engine`, the kernel gives the diagrams where the chosen engine has none.
    """

    def __init__(self, scope: Scope, options: SolverOptions, any_engine: bool = False) -> None:
        super().__init__(**vars(scope))
        self.options, self.limits = options, options.limits
        self.effort = Effort(options.limits, options.jobs)
        self.effort.level = options.effort
        self.diagnostics = list(dict.fromkeys(scope.notes))
        self.roots = roots_of(self.targets)
        self._given = set(self.roots)
        self._borrows = any_engine and options.engine not in DIAGRAM_ENGINES
        self._unfinished = False
        self._inferred = {each.name for each in self.model.flag_sets if each.inferred}
        self._later: dict[int, Solver] = {}
        self._ruled: list[Processing] = []
        self._ruled_roots: dict[Processing, int] = {}
        if not COMPILED:
            message = "the kernel is not compiled: results are the same, but 30 times slower"
            self.report(note("interpreted", message, fix="install a C compiler and reinstall ftx"))

    def report(self, *diagnostics: Diagnostic) -> None:
        """Adds diagnostics that have not been given yet."""
        self.diagnostics += [d for d in diagnostics if d not in self.diagnostics]

    def problem(self, order: str | None = None) -> Problem:
        """The logic of all targets, for an engine."""
        batches = [roots_of(batch) for batch in _batches(self.targets)]
        return Problem(
            self.circuit, self.roots, self.probabilities, self.effort, order, batches=batches
        )

    @cached_property
    def _solver(self) -> Solver:
        return solver(self.options.engine, self.problem(self.options.order))

    @cached_property
    def _processed(self) -> "ProcessedSolver":
        from ftx.exact.rules.solver import ProcessedSolver

        batches = [processings_of(batch) for batch in _batches(self.targets)]
        problem = self.problem(self.options.order)
        return ProcessedSolver(problem, batches, self.complements, self.never)

    def for_each_target(
        self, work: Callable[[Target], T], targets: Sequence[Target] | None = None
    ) -> tuple[T, ...]:
        """The work's result for every target, so ordered that a hard one delays no easy one.

        Work that reports to `record_stop` that its effort was spent is done again with more. It
        must give no value to a target that `lacks` a flag set. Other `targets` can be totals.
        """
        targets = self.targets if targets is None else targets
        results: dict[int, T] = {}
        pending = list(range(len(targets)))
        if pending[1:]:
            sizes = [len(self.circuit.cone(c.root for c in t.cases)) for t in targets]
            largest: dict[str | None, int] = defaultdict(int)
            for target, size in zip(targets, sizes, strict=True):
                largest[_batch(target)] = max(largest[_batch(target)], size)
            batch = list(map(_batch, targets))
            pending.sort(key=lambda i: (largest[batch[i]], batch[i] or "", sizes[i]))

        def attempt(index: int) -> bool:
            self._unfinished = False
            self.limits.set_stage(f"{targets[index].name}: building decision diagrams")
            results[index] = work(targets[index])
            return not self._unfinished

        self.effort.run(pending, attempt)
        return tuple(results[index] for index in sorted(results))

    def record_stop(self, stop: Stop) -> None:
        """Records why the present target's work is incomplete."""
        try:
            if isinstance(stop, LimitError):
                raise stop
            self.effort.require_more()
            self._unfinished = True
        except LimitError as limit:
            self.report(*limit.diagnostics)

    def solution(self, root: int) -> Solution:
        """The diagrams of a root. Raises one of `STOPS`, to be passed to `record_stop`."""
        if root < 0:
            if self._value(root).method == "bounds":
                message = (
                    "where a value after rules is not exact, its importance, curve and trials come "
                    "from a close approximation, which can miss the effect of very rare events"
                )
                fix = "ask for fewer results with --top, and each gets more work"
                self.report(warning("approximate-function", message, fix=fix))
            return self._processed.solution(self._ruled[~root])
        return self._solver_of(root, self._kernel if self._borrows else self._solver).solution(root)

    def _solver_of(self, root: int, usual: Solver) -> Solver:
        """The kernel solves literals that were made after the engine was given its problem."""
        if root not in self._given and root not in self._later:
            problem = Problem(self.circuit, [root], self.probabilities, self.effort)
            self._later[root] = solver("kernel", problem)
        return self._later.get(root, usual)

    @cached_property
    def _kernel(self) -> Solver:
        message = (
            f"the {self.options.engine} engine gives the exact values; "
            "the kernel gives all the rest"
        )
        self.report(note("kernel-diagrams", message))
        return solver("kernel", self.problem())

    def cut_sets(self, case: Case) -> CutSetZbdd:
        """A case's minimal cut sets by the convention, after the rules. Raises one of `STOPS`."""
        if case.processing and case.processing.sets:
            return self._processed.family(case.processing)
        return CutSetZbdd(self.solution(case.root).cut_sets(), self.probabilities, self.effort)

    def cut_set_root(self, case: Case) -> int:
        """The literal whose minimal p-cuts are a case's cut sets before the rules."""
        if not (case.processing and case.processing.sets):
            return case.root
        root = case.processing.sets.root(self.circuit)
        return self.circuit.substitute([root], dict.fromkeys(self.never, FALSE))[0]

    def ruled(self, target: Target) -> Target:
        """The target with the roots of its value after rules."""
        cases = []
        for case in target.cases:
            if (processing := case.processing) and processing.paths:
                if processing not in self._ruled_roots:
                    self._ruled_roots[processing] = ~len(self._ruled)
                    self._ruled.append(processing)
                case = case._replace(root=self._ruled_roots[processing])
            cases.append(case)
        return target._replace(cases=tuple(cases))

    def signs(self, root: int) -> dict[int, int]:
        """For each variable under a root, the polarities in which it may occur."""
        if root < 0:
            nodes = self._ruled[~root].variables - self.complements.keys() - self.never
            paths = self._ruled[~root].paths or ()
            negates = any(path.succeeded for path in paths) or len(paths) > 1
            rises = not negates and self._ruled[~root].variables.isdisjoint(self.complements)
            return dict.fromkeys(sorted(nodes), POSITIVE if rises else BOTH)
        cone = self.circuit.cone([root])
        signs = polarities(self.circuit, root, cone)
        return {node: signs[node] for node in cone if node in self.circuit.variables}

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
        ruled = self.ruled(target)
        after = logic if ruled == target else self._measured(result, ruled)
        return replace(
            logic,
            after_rules=after_rules(after, after.exact, after.cases),
            unapplied_rules=self.unapplied(target),
        )

    def inferred(self, target: Target) -> tuple[str, ...] | None:
        """The target's flag sets that no file defined, if there are any."""
        return tuple(name for name in target.flag_sets if name in self._inferred) or None

    def unapplied(self, target: Target) -> tuple[str, ...] | None:
        """The rules that reach the target and cannot be applied, if there are any."""
        names = (rule.name for each in processings_of([target]) for rule in each.unapplied)
        return tuple(dict.fromkeys(names)) or None

    def _value(self, root: int) -> Value:
        if root < 0:
            return self._processed.value(self._ruled[~root])
        return self._solver_of(root, self._solver).value(root)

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


def _batch(target: Target) -> str | None:
    return target.initiator if target.kind == "sequence" else None


def _batches(targets: Sequence[Target]) -> list[list[Target]]:
    """The sequences of each initiator, and the top gates."""
    found = defaultdict(list)
    for target in targets:
        found[_batch(target)].append(target)
    return list(found.values())
