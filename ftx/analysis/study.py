"""The solving of a scope, which all quantitative analyses share."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import fields, replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from ftx.analysis.grouping import Batch, alike_cases, batch_of, batches, parts_of_totals
from ftx.analysis.options import SolverOptions
from ftx.analysis.scope import Scope, processings_of, roots_of
from ftx.analysis.values import CaseValue as CaseValue
from ftx.analysis.values import ExactValue as ExactValue
from ftx.analysis.values import after_rules, bounded, case_values, scale, summed, value_of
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
    from ftx.exact.rules.shares import DataChange
    from ftx.exact.rules.solver import ProcessedSolver, SolvedCase
    from ftx.logic.rules.programs import Processing

T = TypeVar("T")


class _Ruled(NamedTuple):
    """A case after rules. As a `part` of totals, it need only be as close as those need."""

    processing: "Processing"
    part: bool


class _Bundle(NamedTuple):
    solution: Solution
    cases: Sequence[Case]


class HandedCase(NamedTuple):
    """What one study has found of a case, for another. It is known by its places in the targets."""

    target: int
    case: int
    logic: Solution | None
    ruled: "SolvedCase | None"


class Study(Scope):
    """A scope whose targets are solved on first use. Only its answers and `diagnostics` grow.

    A *root* is a literal of the circuit or, if negative, stands for a case's function after rules
    or for a bundle of functions. With `any_engine`, the kernel gives the diagrams where the chosen
    engine has none. `functions` says that those of the totals will be asked for, which is cheapest
    while their sequences are solved.
    """

    def __init__(
        self,
        scope: Scope,
        options: SolverOptions,
        any_engine: bool = False,
        functions: bool = False,
    ) -> None:
        super().__init__(**vars(scope))
        self.options, self.limits = options, options.limits
        self.effort = Effort(options.limits, options.jobs)
        self.effort.level = options.effort
        self.diagnostics = list(dict.fromkeys(scope.notes))
        self.roots = roots_of(self.targets)
        self._batches = batches(self.targets)
        self._given = set(self.roots)
        self._borrows = any_engine and options.engine not in DIAGRAM_ENGINES
        self._unfinished = False
        self._inferred = {each.name for each in self.model.flag_sets if each.inferred}
        self._later: dict[int, Solver] = {}
        self._derived: list[_Ruled | _Bundle] = []
        self._ruled_roots: dict[_Ruled, int] = {}
        self._bundled: dict[Target, Target] = {}
        self._keeps_functions, self.needs = functions, (any_engine, functions)
        self._adopted: dict[int, Solution] = {}
        self._known: dict[int, Value] = {}
        self._at_hand: set[int] = set()
        self._settled: dict[Batch, tuple[int, bool]] = {}
        if not COMPILED:
            message = "the kernel is not compiled: results are the same, but 30 times slower"
            self.report(note("interpreted", message, fix="install a C compiler and reinstall ftx"))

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

    def solved(self, places: Iterable[int]) -> list[HandedCase]:
        """What the totals may need of the targets at these places, for `adopt`."""
        found = []
        for place in places:
            for index, case in enumerate(self.targets[place].cases):
                ruled = case.processing if case.processing and case.processing.paths else None
                wanted = self._keeps_functions and not ruled and case.root in self._at_hand
                logic = self.solution(case.root) if wanted else None
                found.append(
                    HandedCase(place, index, logic, ruled and self.processed.solved(ruled))
                )
        return found

    def adopt(self, solved: Iterable[HandedCase]) -> None:
        """Takes over what a study `apart` has found."""
        for place, index, logic, ruled in solved:
            case = self.targets[place].cases[index]
            if logic:
                self._adopted.setdefault(case.root, logic)
            if ruled and case.processing:
                self.processed.adopt(case.processing, ruled)

    def logic_of(self, target: Target) -> tuple[Value, Solution | None]:
        """The value of a target's one case and, if wanted later, its diagrams; for `know`."""
        root = target.cases[0].root
        if (value := self._value(root)).stop:
            self.record_stop(value.stop)
        wanted = any(self.needs) and root in self._at_hand
        return value._replace(stop=None), self.solution(root) if wanted else None

    def know(self, root: int, value: Value, solution: Solution | None) -> None:
        """Takes over what another study has found of a root, if that is exact."""
        if value.method and value.method != "bounds":
            self._known[root] = value
        if solution:
            self._adopted[root] = solution

    def report(self, *diagnostics: Diagnostic) -> None:
        """Adds diagnostics that have not been given yet."""
        self.diagnostics += [d for d in diagnostics if d not in self.diagnostics]

    def problem(self, order: str | None = None) -> Problem:
        """The logic of all targets, for an engine."""
        roots = [roots_of(batch) for batch in self._batches.values()]
        return Problem(
            self.circuit, self.roots, self.probabilities, self.effort, order, batches=roots
        )

    @cached_property
    def _solver(self) -> Solver:
        return solver(self.options.engine, self.problem(self.options.order))

    @cached_property
    def processed(self) -> "ProcessedSolver":
        """The solver of the values after rules."""
        from ftx.exact.rules.solver import ProcessedSolver

        cases = [processings_of(batch) for batch in self._batches.values()]
        problem = self.problem(self.options.order)
        return ProcessedSolver(problem, cases, self.complements, self.never)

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
            self.limits.set_stage(f"{targets[index].name}: building decision diagrams")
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

    def solution(self, root: int) -> Solution:
        """The diagrams of a root. Raises one of `STOPS`, to be passed to `record_stop`."""
        if root in self._adopted:
            return self._adopted[root]
        if root >= 0:
            usual = self._kernel if self._borrows else self._solver
            return self._solver_of(root, usual).solution(root)
        if isinstance(derived := self._derived[~root], _Bundle):
            return derived.solution
        if self._value(root).method == "bounds":
            message = (
                "where a value after rules is not exact, its importance, curve and trials come "
                "from a close approximation of its logic, and have no guaranteed bounds"
            )
            self.report(note("approximate-function", message))
        solve = self.processed.part if derived.part else self.processed.solution
        return solve(derived.processing)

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
            return self.processed.family(case.processing)
        solution = self.solution(case.root)
        sets = solution.cut_sets()
        return CutSetZbdd(sets, self.probabilities, self.effort, order=solution.events)

    def cut_set_root(self, case: Case) -> int:
        """The literal whose minimal p-cuts are a case's cut sets before the rules."""
        if not (case.processing and case.processing.sets):
            return case.root
        root = case.processing.sets.root(self.circuit)
        return self.circuit.substitute([root], dict.fromkeys(self.never, FALSE))[0]

    def ruled(self, target: Target, part: bool = False) -> Target:
        """The target with the roots of its value after rules."""
        cases = []
        for case in target.cases:
            if case.processing and case.processing.paths:
                ruled = _Ruled(case.processing, part or target.kind == "total")
                if ruled not in self._ruled_roots:
                    self._ruled_roots[ruled] = ~len(self._derived)
                    self._derived.append(ruled)
                case = case._replace(root=self._ruled_roots[ruled])
            cases.append(case)
        return target._replace(cases=tuple(cases))

    def bundled(self, target: Target) -> Target:
        """A total with one case for all those that share their diagrams. Raises one of `STOPS`.

        It serves for all that is linear in the cases, and not for cut sets.
        """
        if target.kind != "total":
            return target
        if target not in self._bundled:
            from ftx.exact.bdd.bundle import bundle

            cases: list[Case] = []
            for alike in alike_cases(self, target):
                sharing = defaultdict(list)
                for case in alike:
                    sharing[self.solution(case.root).modules].append(case)
                for own in sharing.values():
                    if own[1:]:
                        joined, factor = bundle([self.solution(c.root) for c in own], self.effort)
                        own = [self.standing_for(own, joined, factor)]
                    cases += own
            self._bundled[target] = target._replace(cases=tuple(cases))
        return self._bundled[target]

    def standing_for(self, cases: Sequence[Case], solution: Solution, factor: int = 1) -> Case:
        """A case for a function that was made from those of cases which are alike."""
        self._derived.append(_Bundle(solution, cases))
        root, weight = -len(self._derived), factor * cases[0].weight
        return cases[0]._replace(root=root, weight=weight, label=None, processing=None)

    def is_sketched(self, case: Case) -> bool:
        """Whether the `solution` that was given for it is only close to its function."""
        ruled = (each.processing for each in self.unbundled(case) if each.root < 0)
        return any(each in self.processed.sketched for each in ruled)

    def values_under(
        self, weights: "Mapping[Processing, float]", changes: "Sequence[DataChange]"
    ) -> list[float]:
        """A weighted sum of values after rules, solved anew for each change to the data."""
        return self.processed.values_under(weights, changes)

    def unbundled(self, case: Case) -> Sequence[Case]:
        """The cases that one stands for."""
        derived = self._derived[~case.root] if case.root < 0 else None
        return derived.cases if isinstance(derived, _Bundle) else [case]

    def variables(self, targets: Iterable[Target]) -> set[int]:
        """Those of bundles too."""
        cases = ((t, (x for case in t.cases for x in self.unbundled(case))) for t in targets)
        return super().variables([t._replace(cases=tuple(own)) for t, own in cases])

    def signs(self, root: int) -> dict[int, int]:
        """For each variable under a root, the polarities in which it may occur."""
        if root < 0 and isinstance(derived := self._derived[~root], _Bundle):
            cases = (c if c.root < 0 else c._replace(processing=None) for c in derived.cases)
            every = self.variables([Target("", "total", tuple(cases))])
            return dict.fromkeys(sorted(every - self.complements.keys() - self.never), BOTH)
        if root < 0:
            assert isinstance(derived, _Ruled)
            processing = derived.processing
            nodes = processing.variables - self.complements.keys() - self.never
            paths = processing.paths or ()
            negates = any(path.succeeded for path in paths) or len(paths) > 1
            rises = not negates and processing.variables.isdisjoint(self.complements)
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

    def _value(self, root: int) -> Value:
        if root < 0:
            derived = self._derived[~root]
            assert isinstance(derived, _Ruled)
            return self.processed.value(*derived)
        if root in self._known:
            return self._known[root]
        value = self._solver_of(root, self._solver).value(root)
        if value.method == "bdd" and self.options.engine == "kernel":
            self._at_hand.add(root)
        return value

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
