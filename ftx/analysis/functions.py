"""The logic of a scope's cases, solved: their probabilities, diagrams and cut sets."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from ftx.analysis.cautions.installation import slow_installation
from ftx.analysis.grouping import alike_cases, batches
from ftx.analysis.options import SolverOptions
from ftx.analysis.scope import Scope, processings_of, roots_of
from ftx.core.diagnostics import Diagnostic, note
from ftx.exact.bdd.cut_sets import CutSetZbdd
from ftx.exact.bdd.solution import Solution
from ftx.exact.effort import Effort
from ftx.exact.engine import DIAGRAM_ENGINES, Problem, Solver, Value, solver
from ftx.logic.circuit import FALSE
from ftx.logic.polarity import BOTH, POSITIVE, polarities
from ftx.logic.targets import Case, Target

if TYPE_CHECKING:
    from ftx.exact.bdd.diagram import Diagram
    from ftx.exact.elimination.composition import Composition
    from ftx.exact.rules.shares import DataChange
    from ftx.exact.rules.solver import ProcessedSolver, SolvedCase
    from ftx.logic.rules.programs import Processing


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


class Functions(Scope):
    """A scope whose roots are solved on first use, each by the solver that suits it.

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
        self._later: dict[int, Solver] = {}
        self._derived: list[_Ruled | _Bundle] = []
        self._ruled_roots: dict[_Ruled, int] = {}
        self._bundled: dict[Target, Target] = {}
        self._keeps_functions, self.needs = functions, (any_engine, functions)
        self._adopted: dict[int, Solution] = {}
        self._known: dict[int, Value] = {}
        self._at_hand: set[int] = set()
        self.report(*slow_installation(options.engine))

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

    def quantifier(self, root: int) -> "Solution | Composition":
        """The diagrams or, where none fit, the modules by elimination. Raises one of `STOPS`."""
        if root < 0 or root in self._adopted:
            return self.solution(root)
        usual = self._kernel if self._borrows else self._solver
        return self._solver_of(root, usual).quantifier(root)

    def function(self, root: int) -> "Diagram | Composition":
        """What gives a root's probability under other data. Raises one of `STOPS`."""
        found = self.quantifier(root)
        return found.function() if isinstance(found, Solution) else found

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
            "the default one gives the rest"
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
                    if isinstance(found := self.quantifier(case.root), Solution):
                        sharing[found.modules].append(case)
                    else:
                        cases.append(case)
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

    def know(self, root: int, value: Value, solution: Solution | None) -> None:
        """Takes over what another study has found of a root, if that is exact."""
        if value.method and value.method != "bounds":
            self._known[root] = value
        if solution:
            self._adopted[root] = solution
