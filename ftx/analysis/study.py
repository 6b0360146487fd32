"""What the quantitative analyses share: a model's targets, their data and their exact values."""

from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import compress
from typing import TYPE_CHECKING, TypeVar

from ftx.analysis.status import UNDEFINED_FLAG_SET
from ftx.analysis.values import CaseValue as CaseValue
from ftx.analysis.values import ExactValue as ExactValue
from ftx.analysis.values import after_rules, bounded, case_values
from ftx.analysis.values import scale as scale
from ftx.analysis.values import summed as summed
from ftx.analysis.values import total as total
from ftx.core.diagnostics import Diagnostic, Severity, error, note, warning
from ftx.core.errors import LimitError, ModelError, UsageError
from ftx.core.limits import Limits, preparing
from ftx.core.wording import listed
from ftx.exact.bdd.cut_sets import CutSetZbdd
from ftx.exact.bdd.kernel.table import COMPILED
from ftx.exact.bdd.solution import Solution
from ftx.exact.effort import Effort
from ftx.exact.engine import Problem, Solver, Stop, Value, engine_module, solver
from ftx.logic.circuit import FALSE, TRUE
from ftx.logic.from_model import Builder
from ftx.logic.polarity import BOTH, POSITIVE, polarities
from ftx.logic.targets import Case, Target, select
from ftx.model.conventions import CONVENTIONS, PLAIN, Convention
from ftx.model.model import Model
from ftx.model.stochastic.evaluate import Evaluator

if TYPE_CHECKING:
    from ftx.exact.rules.solver import ProcessedSolver
    from ftx.logic.rules.postprocessing import Processor
    from ftx.logic.rules.programs import Processing

T = TypeVar("T")

UNSUPPORTED_SUBSTITUTION = "unsupported-substitution"


def require(condition: bool, message: str) -> None:
    """Raises `UsageError` about an argument unless the condition holds."""
    if not condition:
        raise UsageError(error("usage", message))


def convention_of(model: Model, name: str | None) -> Convention:
    """The convention of that name, or else that of the tool that wrote the model."""
    chosen = (name or model.convention or PLAIN.name).lower()
    choices = ", ".join(CONVENTIONS)
    require(chosen in CONVENTIONS, f"there is no convention {chosen}; choose from {choices}")
    return CONVENTIONS[chosen]


class Study:
    """The chosen targets of one valid model, solved on first use.

    Cut sets follow the `convention`; a study without one is for exact values. A *root* is a literal
    of the circuit or, if negative, stands for a case's function after rules.
    """

    @preparing()
    def __init__(
        self,
        model: Model,
        tops: str | Sequence[str],
        engine: str,
        limits: Limits,
        order: str | None = None,
        jobs: int | None = None,
        convention: Convention | None = None,
    ) -> None:
        engine_module(engine)
        require(jobs is None or jobs > 0, "the number of jobs must be 1 or more")
        if order is not None:
            from ftx.exact.ordering.published import ORDERS

            require(order in ORDERS, f"there is no order {order}; choose from {', '.join(ORDERS)}")
            require(engine == "kernel", "only the kernel takes an order")
        self.limits = limits
        self.effort = Effort(limits, jobs)
        self._engine, self._order = engine, order
        self._named = bool(tops)
        self._unfinished = False
        self.diagnostics: list[Diagnostic] = list(model.diagnostics)
        self.convention = convention
        marking = model.has_rules or bool(convention and convention.keeps_negated_events)
        self.builder = Builder(model, marking=marking)
        self.model = self.builder.model
        self.circuit = self.builder.circuit
        self.targets, self.sums, notes, self.sequences = select(self.builder, tops)
        self.report(*notes)
        if not self.targets:
            message = "the model has no top gate and no sequence to analyse"
            raise ModelError(*self.diagnostics, error("nothing-to-analyse", message))
        self._inferred = {each.name for each in model.flag_sets if each.inferred}
        self._refuse_unflagged()
        self.complements: dict[int, int] = {}
        self._never: set[int] = set()
        self._later: dict[int, Solver] = {}
        self._processor: Processor | None = None
        self._ruled: list[Processing] = []
        self._ruled_roots: dict[Processing, int] = {}
        if marking:
            self._process()
        self.roots = _roots(self.targets)
        self.probabilities = array("d", [0.5]) * (2 * len(self.circuit.inputs))
        self.missing: list[str] = []
        self.quantified = sorted(self.variables(self.targets) - self.complements.keys())
        """The variables whose data the results use, before any are made constants."""
        self._evaluate()
        if not COMPILED:
            message = "the kernel is not compiled: results are the same, but 30 times slower"
            self.report(note("interpreted", message, fix="install a C compiler and reinstall ftx"))

    def _refuse_unflagged(self) -> None:
        """Reports each flag set that is needed and not defined.

        A plant's fault trees are by-products, so those that nobody asked for are just left out.
        """
        incidental = not self._named and any(t.kind == "sequence" for t in self.targets)
        needs = defaultdict(list)
        for target in self.targets:
            if target.lacks:
                needs[target.lacks, incidental and target.kind == "gate"].append(target.name)
        places = {use.flag_set: use.location for use in reversed(self.model.flag_set_uses)}
        if needs:  # validation has warned of the same
            self.diagnostics = [d for d in self.diagnostics if d.code != UNDEFINED_FLAG_SET]
        for (name, left_out), users in needs.items():
            outcome = "these fault trees are left out" if left_out else "there is no value for"
            message = f"the flag set {name} is not defined, so {outcome}"
            message += f"{':' * left_out} {listed(list(dict.fromkeys(users)))}"
            fix = (
                "give a CSV table beside the model, with the heading `flag set,event,value` "
                f"and rows such as `{name},EVENT,true`"
            )
            self.report(
                (warning if left_out else error)(UNDEFINED_FLAG_SET, message, places[name], fix)
            )
        if incidental:
            self.targets = [t for t in self.targets if not (t.lacks and t.kind == "gate")]

    def _process(self) -> None:
        from ftx.logic.rules.postprocessing import Processor

        self._processor = Processor(self.builder, self.convention)
        self.targets = self._processor.processed(self.targets)
        self.complements = self._processor.complements
        for rule in dict.fromkeys(x for each in _processings(self.targets) for x in each.unapplied):
            message = (
                f"{rule.name} is not applied, since it {rule.why}; "
                "the results may differ from those of a tool that applies it"
            )
            code = UNSUPPORTED_SUBSTITUTION if rule.is_substitution else "rule-not-applied"
            self.report(warning(code, message, rule.where))
        for flag, branch in self._processor.assumed:
            message = (
                f"how SAPHIRE treats process flag {flag.flag} where {flag.event or flag.name} has "
                f"{branch} is assumed, not confirmed; only the conventional values depend on it"
            )
            self.report(warning("process-flag", message, flag.location))

    def variables(self, targets: Iterable[Target]) -> set[int]:
        """The variables on which the targets' values and cut sets can depend."""
        cases = [case for t in targets if not t.lacks for case in t.cases + t.given]
        found = self.circuit.variables.keys() & self.circuit.cone(
            c.root for c in cases if c.root > 0
        )
        return found.union(*{case.processing.variables for case in cases if case.processing})

    def _evaluate(self) -> None:
        evaluator = Evaluator(self.model)
        for node in self.quantified:
            name, expression = self.circuit.variables[node]
            if expression is None:
                self.missing.append(name)
                continue
            event = self.model.events.get(name)
            chance = evaluator.probability(expression, event.location if event else None)
            self.probabilities[2 * node], self.probabilities[2 * node + 1] = chance
        for node, own in self.complements.items():
            self.probabilities[2 * node : 2 * node + 2] = self.probabilities[2 * own : 2 * own + 2][
                ::-1
            ]

    def report(self, *diagnostics: Diagnostic) -> None:
        """Adds diagnostics that have not been given yet."""
        self.diagnostics += [d for d in diagnostics if d not in self.diagnostics]

    def require_data(self, severity: Severity = "error") -> None:
        """Raises `ModelError` if an event under the targets has no probability.

        Where no top was asked for by name and others can go ahead, it leaves out the top gates
        that lack data instead, with a diagnostic of this severity.
        """
        if not self.missing:
            return
        names = set(self.missing)
        unknown = {node for node, v in self.circuit.variables.items() if v.name in names}
        complete = [unknown.isdisjoint(self.variables([t])) for t in self.targets]
        lacking = [t for t, whole in zip(self.targets, complete, strict=True) if not whole]
        event = self.model.events.get(self.missing[0])
        problem = error(
            "no-probability",
            f"cannot quantify {listed([t.name for t in lacking])} "
            f"without a probability for {listed(self.missing)}",
            event.location if event else None,
            "give the data, or use `ftx cutsets`, which needs none without --cutoff",
        )
        if self._named or not any(complete) or any(t.kind == "sequence" for t in lacking):
            raise ModelError(*self.diagnostics, problem)
        self.report(replace(problem, severity=severity))
        self.targets = list(compress(self.targets, complete))
        self.roots = _roots(self.targets)
        self.missing = []

    def fold_certain_events(self) -> None:
        """Makes constants of events of probability 0 or 1. Keeps exact values, but not cut sets.

        Plant models use such events as flags, and with them as variables a BDD can be out of reach.
        """
        self._fold(self._with_chance(0, FALSE) | self._with_chance(1, TRUE))

    def fold_flags(self) -> None:
        """In a model with event trees, makes events of probability 0 false, and says so.

        That leaves out the cut sets of probability 0, and changes no other set and no sum.
        """
        if self.model.event_trees and not self.missing:
            never = self._with_chance(0, FALSE)
            self._fold(never)
            if names := sorted({*map(self.name_of, self._never)}):
                message = f"cut sets are not counted if an event has probability 0: {listed(names)}"
                self.report(note("zero-events-false", message))

    def _with_chance(self, side: int, constant: int) -> dict[int, int]:
        nodes = self.circuit.variables.keys() - self.complements.keys()
        return {node: constant for node in nodes if self.probabilities[2 * node + side] == 0}

    def _fold(self, constants: dict[int, int]) -> None:
        if not constants:
            return
        self._never = {node for node, constant in constants.items() if constant == FALSE}
        if self._processor:
            self._never = self._processor.foldable(self._never)
        image = dict(zip(self.roots, self.circuit.substitute(self.roots, constants), strict=True))

        def folded(cases: tuple[Case, ...]) -> tuple[Case, ...]:
            return tuple(case._replace(root=image.get(case.root, case.root)) for case in cases)

        self.targets = [
            t._replace(cases=folded(t.cases), given=folded(t.given)) for t in self.targets
        ]
        self.roots = list(dict.fromkeys(image.values()))
        self.probabilities.extend([0.5] * (2 * len(self.circuit.inputs) - len(self.probabilities)))

    def problem(self, order: str | None = None) -> Problem:
        """The logic of all targets, for an engine."""
        batches = [_roots(batch) for batch in _batches(self.targets)]
        return Problem(
            self.circuit, self.roots, self.probabilities, self.effort, order, batches=batches
        )

    @cached_property
    def _solver(self) -> Solver:
        return solver(self._engine, self.problem(self._order))

    @cached_property
    def _processed(self) -> "ProcessedSolver":
        from ftx.exact.rules.solver import ProcessedSolver

        batches = [_processings(batch) for batch in _batches(self.targets)]
        return ProcessedSolver(self.problem(self._order), batches, self.complements, self._never)

    def for_each_target(self, work: Callable[[Target], T]) -> tuple[T, ...]:
        """The work's result for every target, so ordered that a hard one delays no easy one.

        Work that reports to `stopped` that its effort was spent is done again with more. It must
        give no value to a target that `lacks` a flag set.
        """
        results: dict[int, T] = {}
        pending = list(range(len(self.targets)))
        if pending[1:]:
            sizes = [len(self.circuit.cone(c.root for c in t.cases)) for t in self.targets]
            largest: dict[str | None, int] = defaultdict(int)
            for target, size in zip(self.targets, sizes, strict=True):
                largest[_batch(target)] = max(largest[_batch(target)], size)
            batch = list(map(_batch, self.targets))
            pending.sort(key=lambda i: (largest[batch[i]], batch[i] or "", sizes[i]))
        while True:
            self.effort.alone = len(pending) == 1
            again = []
            for index in pending:
                self._unfinished = False
                self.limits.set_stage(f"{self.targets[index].name}: building decision diagrams")
                results[index] = work(self.targets[index])
                again += [index] * self._unfinished
            if not again:
                return tuple(results[index] for index in sorted(results))
            pending = again
            self.effort.level += 1

    def record_stop(self, stop: Stop) -> None:
        """Records why the present target's work is incomplete."""
        try:
            if isinstance(stop, LimitError):
                raise stop
            self.limits.tick()
        except LimitError as limit:
            self.report(*limit.diagnostics)
            return
        if self.effort.last:
            message = "stopped after the most work that ftx does without a time limit"
            self.report(
                error("too-hard", message, fix="give a --time-limit, and ftx will use it all")
            )
        else:
            self._unfinished = True

    def solution(self, root: int) -> Solution:
        """The diagrams of a root. Raises one of `STOPS`, to be passed to `stopped`."""
        if root < 0:
            if self._value(root).method == "bounds":
                message = (
                    "where a value after rules is not exact, its importance, curve and trials come "
                    "from a close approximation, which can miss the effect of very rare events"
                )
                fix = "ask for fewer results with --top, and each gets more work"
                self.report(warning("approximate-function", message, fix=fix))
            return self._processed.solution(self._ruled[~root])
        return (self._later.get(root) or self.logic_solver).solution(root)

    def adopt(self, roots: Sequence[int]) -> None:
        """Lets the kernel solve literals that were made after the engine was given its problem."""
        self.probabilities.extend([0.5] * (2 * len(self.circuit.inputs) - len(self.probabilities)))
        problem = Problem(self.circuit, roots, self.probabilities, self.effort)
        self._later |= dict.fromkeys(roots, solver("kernel", problem))

    @property
    def logic_solver(self) -> Solver:
        """What gives the diagrams of the logic."""
        return self._solver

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
        return self.circuit.substitute([root], dict.fromkeys(self._never, FALSE))[0]

    def name_of(self, node: int) -> str:
        """The name of a variable. That of a negated event starts with a slash."""
        return self.circuit.variables[node].name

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
            nodes = self._ruled[~root].variables - self.complements.keys() - self._never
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
        names = (rule.name for each in _processings([target]) for rule in each.unapplied)
        return tuple(dict.fromkeys(names)) or None

    def _value(self, root: int) -> Value:
        if root < 0:
            return self._processed.value(self._ruled[~root])
        return (self._later.get(root) or self._solver).value(root)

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


def _roots(targets: Sequence[Target]) -> list[int]:
    return list(dict.fromkeys(c.root for t in targets if not t.lacks for c in t.cases + t.given))


def _processings(targets: Sequence[Target]) -> list["Processing"]:
    return list(dict.fromkeys(c.processing for t in targets for c in t.cases if c.processing))


def _batch(target: Target) -> str | None:
    return target.initiator if target.kind == "sequence" else None


def _batches(targets: Sequence[Target]) -> list[list[Target]]:
    """The sequences of each initiator, and the top gates."""
    found = defaultdict(list)
    for target in targets:
        found[_batch(target)].append(target)
    return list(found.values())
