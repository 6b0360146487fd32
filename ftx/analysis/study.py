"""What the quantitative analyses share: a model's targets, their data and their exact values."""

import math
from array import array
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Literal

from ftx.bdd.engine import Answers, Problem, engine_named
from ftx.bdd.kernel.passes import probabilities
from ftx.bdd.kernel.table import COMPILED
from ftx.bdd.solution import Solution
from ftx.logic.build import Builder
from ftx.logic.targets import Case, Target, targets
from ftx.logic.watch import Watch
from ftx.model.diagnostics import Diagnostic, error, note, warning
from ftx.model.errors import LimitError, ModelError, UsageError
from ftx.model.evaluate import Evaluator
from ftx.model.model import Model
from ftx.model.wording import listed


@dataclass(frozen=True)
class ExactValue:
    """The exact value of a top gate or a sequence, or its bounds where `exact` is false.

    `frequency` includes the initiator's; `probability` and `bounds` are conditional on it.
    """

    name: str
    kind: Literal["gate", "sequence"]
    _: KW_ONLY
    initiator: str | None = None
    exact: bool
    probability: float | None = None
    frequency: float | None = None
    bounds: tuple[float, float] | None = None
    bdd_nodes: int | None = None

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

    def __init__(self, model: Model, tops: str | Sequence[str], engine: str, watch: Watch) -> None:
        self.model = model
        self.watch = watch
        self.diagnostics: list[Diagnostic] = list(model.diagnostics)
        self._engine = engine_named(engine)
        builder = Builder(model)
        self.circuit = builder.circuit
        self.targets = targets(builder, tops)
        if not self.targets:
            message = "the model has no top gate and no sequence to analyse"
            raise ModelError(*self.diagnostics, error("nothing-to-analyse", message))
        self.roots = list(dict.fromkeys(c.root for t in self.targets for c in t.cases))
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

    def require_data(self) -> None:
        """Raises `ModelError` if an event under the targets has no probability."""
        if self.missing:
            event = self.model.events.get(self.missing[0])
            problem = error(
                "no-probability",
                f"cannot quantify without a probability for {listed(self.missing)}",
                event.location if event else None,
                "give the data, or use `ftx cutsets`, which needs none",
            )
            raise ModelError(*self.diagnostics, problem)

    @cached_property
    def _answers(self) -> Answers:
        self.watch.stage("building decision diagrams")
        return self._engine.solve(Problem(self.circuit, self.roots, self.chances, self.watch))

    def solution(self, root: int) -> Solution:
        """The solution of a case's root. Raises the `LimitError` that stopped it."""
        answer = self._answers[root]
        if isinstance(answer, LimitError):
            raise answer
        return answer

    def name_of(self, node: int) -> str:
        """The name of a variable."""
        return self.circuit.variables[node].name

    def exact(self, target: Target) -> ExactValue:
        """The target's exact value."""
        values, nodes = {}, 0
        try:
            for case in target.cases:
                solution = self.solution(case.root)
                function = solution.function()
                nodes += function.size
                if solution.own_chance:
                    values[case.root] = solution.own_chance[0]
                else:
                    values[case.root] = probabilities(function, self.chances, self.watch)[
                        function.root
                    ]
                if values[case.root] < 1e-300 and function.root and 0 not in self.chances:
                    message = f"{target.name} is below 1e-300, where floating point loses digits"
                    self.say(warning("underflow", message))
        except LimitError as stop:
            self.say(*stop.diagnostics)
            most = math.fsum(case.weight for case in target.cases)
            return ExactValue(
                target.name, target.kind, initiator=target.initiator, exact=False, bounds=(0, most)
            )
        has_frequency = any(case.frequency is not None for case in target.cases)
        return ExactValue(
            target.name,
            target.kind,
            initiator=target.initiator,
            exact=True,
            probability=math.fsum(case.weight * values[case.root] for case in target.cases),
            frequency=total(target, values.__getitem__) if has_frequency else None,
            bdd_nodes=nodes,
        )
