"""What the quantitative analyses share: a model's targets, their data and their exact values."""

import math
from array import array
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from itertools import compress
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeVar

from ftx.bdd.effort import Effort
from ftx.bdd.engine import Problem, Solver, Stop, engine_module, solver
from ftx.bdd.kernel.table import COMPILED
from ftx.bdd.solution import Solution
from ftx.logic.build import Builder
from ftx.logic.circuit import FALSE, TRUE
from ftx.logic.targets import Case, Target, select
from ftx.logic.watch import Watch
from ftx.model.diagnostics import Diagnostic, Severity, error, note, warning
from ftx.model.errors import LimitError, ModelError, UsageError
from ftx.model.evaluate import Evaluator
from ftx.model.model import Model
from ftx.model.wording import listed

if TYPE_CHECKING:
    from ftx.analysis.importance import Importance

T = TypeVar("T")


class CaseValue(NamedTuple):
    """A phase, an initiator or a weighted path. Its values do not include its `weight`."""

    label: str
    weight: float
    probability: float
    frequency: float | None = None


@dataclass(frozen=True)
class ExactValue:
    """The exact value of a top gate or a sequence, or its bounds where `exact` is false.

    `frequency` includes the initiator's; `probability` and `bounds` are conditional on it.
    `cases` has the phases of the `alignment`, or else the parts of a result that has several.
    """

    name: str
    kind: Literal["gate", "sequence"]
    _: KW_ONLY
    initiator: str | None = None
    alignment: str | None = None
    exact: bool
    probability: float | None = None
    frequency: float | None = None
    bounds: tuple[float, float] | None = None
    frequency_bounds: tuple[float, float] | None = None
    method: str | None = None
    bdd_nodes: int | None = None
    cases: tuple[CaseValue, ...] | None = None
    importance: "tuple[Importance, ...] | None" = None

    @property
    def value(self) -> float | None:
        """The frequency if there is one, else the probability."""
        return self.probability if self.frequency is None else self.frequency


def scale(case: Case) -> float:
    """What a case's probability is multiplied by in its target's value."""
    return case.weight if case.frequency is None else case.weight * case.frequency


def total(target: Target, value: Callable[[int], float]) -> float:
    """A target's value, from a probability for the root of each case."""
    return math.fsum(scale(case) * value(case.root) for case in target.cases)


def require(condition: bool, message: str) -> None:
    """Raises `UsageError` about an argument unless the condition holds."""
    if not condition:
        raise UsageError(error("usage", message))


class Study:
    """The chosen targets of one valid model, solved on first use."""

    def __init__(
        self,
        model: Model,
        tops: str | Sequence[str],
        engine: str,
        watch: Watch,
        order: str | None = None,
        jobs: int | None = None,
    ) -> None:
        engine_module(engine)
        require(jobs is None or jobs > 0, "the number of jobs must be 1 or more")
        if order is not None:
            from ftx.bdd.schemes import ORDERS

            require(order in ORDERS, f"there is no order {order}; choose from {', '.join(ORDERS)}")
            require(engine == "kernel", "only the kernel takes an order")
        self.watch = watch
        self.effort = Effort(watch, jobs)
        self._engine, self._order = engine, order
        self._named = bool(tops)
        self._unfinished = False
        self.diagnostics: list[Diagnostic] = list(model.diagnostics)
        self.builder = Builder(model)
        self.model = self.builder.model
        self.circuit = self.builder.circuit
        self.targets, self.sums, notes = select(self.builder, tops)
        self.say(*notes)
        if not self.targets:
            message = "the model has no top gate and no sequence to analyse"
            raise ModelError(*self.diagnostics, error("nothing-to-analyse", message))
        self.roots = _roots(self.targets)
        self.chances = array("d", [0.5]) * (2 * len(self.circuit.inputs))
        self.missing: list[str] = []
        self._evaluate()
        if not COMPILED:
            message = "the kernel is not compiled: results are the same, but 30 times slower"
            self.say(note("interpreted", message, fix="install a C compiler and reinstall ftx"))

    def _evaluate(self) -> None:
        evaluator = Evaluator(self.model)
        for node in self.circuit.cone(self.roots):
            if variable := self.circuit.variables.get(node):
                if variable.expression is None:
                    self.missing.append(variable.name)
                    continue
                event = self.model.events.get(variable.name)
                chance = evaluator.chance(variable.expression, event.location if event else None)
                self.chances[2 * node], self.chances[2 * node + 1] = chance

    def say(self, *diagnostics: Diagnostic) -> None:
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
        complete = [
            unknown.isdisjoint(self.circuit.cone(case.root for case in t.cases + t.given))
            for t in self.targets
        ]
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
        self.say(replace(problem, severity=severity))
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
        # A substitution could exchange such an event for one that can occur.
        exchanges = any(not each.declarative for each in self.model.substitutions)
        if self.model.event_trees and not exchanges and not self.missing:
            never = self._with_chance(0, FALSE)
            self._fold(never)
            if names := sorted({*map(self.name_of, never)}):
                message = f"cut sets are not counted if an event has probability 0: {listed(names)}"
                self.say(note("zero-events-false", message))

    def _with_chance(self, side: int, constant: int) -> dict[int, int]:
        nodes = self.circuit.variables
        return {node: constant for node in nodes if self.chances[2 * node + side] == 0}

    def _fold(self, constants: dict[int, int]) -> None:
        if not constants:
            return
        image = dict(zip(self.roots, self.circuit.substitute(self.roots, constants), strict=True))

        def folded(cases: tuple[Case, ...]) -> tuple[Case, ...]:
            return tuple(case._replace(root=image[case.root]) for case in cases)

        self.targets = [
            t._replace(cases=folded(t.cases), given=folded(t.given)) for t in self.targets
        ]
        self.roots = list(dict.fromkeys(image.values()))
        self.chances.extend([0.5] * (2 * len(self.circuit.inputs) - len(self.chances)))

    @cached_property
    def _solver(self) -> Solver:
        problem = Problem(self.circuit, self.roots, self.chances, self.effort, self._order)
        return solver(self._engine, problem)

    def each(self, work: Callable[[Target], T]) -> tuple[T, ...]:
        """The work's result for every target, so ordered that a hard one delays no easy one.

        Work that reports to `stopped` that its effort was spent is done again with more.
        """
        results: dict[int, T] = {}
        pending = list(range(len(self.targets)))
        if pending[1:]:
            pending.sort(
                key=lambda i: len(self.circuit.cone(c.root for c in self.targets[i].cases))
            )
        while True:
            self.effort.alone = len(pending) == 1
            again = []
            for index in pending:
                self._unfinished = False
                self.watch.name(f"{self.targets[index].name}: building decision diagrams")
                results[index] = work(self.targets[index])
                again += [index] * self._unfinished
            if not again:
                return tuple(results[index] for index in sorted(results))
            pending = again
            self.effort.level += 1

    def stopped(self, stop: Stop) -> None:
        """Records why the present target's work is incomplete."""
        try:
            if isinstance(stop, LimitError):
                raise stop
            self.watch.tick()
        except LimitError as limit:
            self.say(*limit.diagnostics)
            return
        if self.effort.last:
            message = "stopped after the most work that ftx does without a time limit"
            self.say(error("too-hard", message, fix="give a --time-limit, and ftx will use it all"))
        else:
            self._unfinished = True

    def solution(self, root: int) -> Solution:
        """The diagrams of a case's root. Raises one of `STOPS`, to be passed to `stopped`."""
        return self._solver.solution(root)

    def name_of(self, node: int) -> str:
        """The name of a variable."""
        return self.circuit.variables[node].name

    def exact(self, target: Target) -> ExactValue:
        """The target's exact value, or its bounds."""
        result = ExactValue(
            target.name,
            target.kind,
            initiator=target.initiator,
            alignment=target.alignment,
            exact=False,
        )
        found = {case.root: self._solver.value(case.root) for case in target.cases + target.given}
        lows = {root: value.low for root, value in found.items()}
        if stops := [value.stop for value in found.values() if value.stop]:
            for stop in stops:
                self.stopped(stop)
            return _bounded(result, target, lows, {root: v.high for root, v in found.items()})
        if any(v.high < 1e-300 and not v.never for v in found.values()) and 0 not in self.chances:
            message = f"{target.name} is below 1e-300, where floating point loses digits"
            self.say(warning("underflow", message))
        probability, frequency = summed(target.cases, target.given, lows)
        nodes = [value.nodes for value in found.values()]
        return replace(
            result,
            exact=True,
            probability=probability,
            frequency=frequency,
            method=max(value.method or "" for value in found.values()),
            bdd_nodes=None if None in nodes else sum(filter(None, nodes)),
            cases=_cases(target, lows),
        )


def _roots(targets: Sequence[Target]) -> list[int]:
    return list(dict.fromkeys(case.root for t in targets for case in t.cases + t.given))


def _bounded(
    result: ExactValue, target: Target, lows: dict[int, float], highs: dict[int, float]
) -> ExactValue:
    (low, least), (high, most) = (summed(target.cases, (), side) for side in (lows, highs))
    if least is None or most is None:
        return replace(result, bounds=(low, high))
    if target.given:
        rarest, likeliest = (
            math.fsum(scale(case) * side[case.root] for case in target.given)
            for side in (lows, highs)
        )
        low = least / likeliest if rarest else 0.0
        high = most / rarest if rarest else max(1.0, math.fsum(c.weight for c in target.cases))
    return replace(result, bounds=(low, high), frequency_bounds=(least, most))


def summed(
    cases: Sequence[Case], given: Sequence[Case], values: dict[int, float]
) -> tuple[float, float | None]:
    """The conditional probability and the frequency of a sum of cases."""
    probability = math.fsum(case.weight * values[case.root] for case in cases)
    if cases[0].frequency is None:
        return probability, None
    frequency = math.fsum(scale(case) * values[case.root] for case in cases)
    if given:
        whole = math.fsum(scale(case) * values[case.root] for case in given)
        probability = frequency / whole if whole else 0.0
    return probability, frequency


def _cases(target: Target, values: dict[int, float]) -> tuple[CaseValue, ...] | None:
    found = []
    if target.alignment:
        for name, fraction in dict.fromkeys(case.phase for case in target.cases if case.phase):
            cases, given = (
                [c._replace(weight=c.share) for c in group if c.phase == (name, fraction)]
                for group in (target.cases, target.given)
            )
            found.append(CaseValue(name, fraction, *summed(cases, given, values)))
    elif len(target.cases) > 1:
        for case in target.cases:
            alone = summed([case._replace(weight=1.0)], (), values)
            found.append(CaseValue(case.label or "", case.weight, *alone))
    return tuple(found) or None
