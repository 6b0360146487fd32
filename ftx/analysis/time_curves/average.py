"""Which value over time a run gives, and the words that say so."""

from ftx.analysis.study import Study
from ftx.core.checkpoints import checkpoint
from ftx.core.diagnostics import warning
from ftx.core.graph import postorder
from ftx.core.limits import preparing
from ftx.core.wording import listed
from ftx.model.expression import MISSION_TIME, Expression, Operation, ParameterRef, subexpressions
from ftx.model.model import DEFAULT_MISSION_TIME, Model

INSTANT, EVENT_MEANS, TIME_MEAN = "instant-value", "event-means", "time-mean"
"""The codes of the diagnostics that say what the numbers of a run are."""
NOTHING_VARIES = "--average changes nothing: no failure model runs over the system mission time"


def mission_hours(model: Model) -> float:
    """The mission time that applies."""
    return DEFAULT_MISSION_TIME if model.mission_time is None else model.mission_time


@preparing()
def warn_of_instant(study: Study) -> None:
    """Warns if the results are one instant of the saw-tooth that periodic tests give."""
    model, variables = study.model, study.circuit.variables
    tested = Timing(model)
    names = [
        variables[node].name
        for node in sorted(study.variables(study.targets) - study.complements.keys())
        if tested.is_tested(variables[node].expression)
    ]
    if names:
        message = (
            f"the values are those at the instant {mission_hours(model):,g} h, and depend on how"
            f" long before it the last test was, for {listed(names)}"
        )
        event = model.events.get(names[0])
        fix = "give --average for the mean over the mission"
        study.report(warning(INSTANT, message, event.location if event else None, fix))


@preparing()
def warn_of_fixed_instants(study: "Study") -> None:
    """Warns of periodic tests that are one instant of their saw-tooth, whatever the options."""
    laws = (x for _, each in study.model.expressions() for x in subexpressions(each))
    if not any(isinstance(x, Operation) and x.op == "periodic-test" for x in laws):
        return
    timing = Timing(study.model)
    data = (study.circuit.variables[node] for node in study.quantified)
    if names := sorted({x.name for x in data if x.expression and timing.is_held(x.expression)}):
        message = (
            f"the periodic tests of {listed(names)} are taken at the one instant that their laws"
            " state, which is no mean, even with --average"
        )
        event = study.model.events.get(names[0])
        fix = "for the mean, let the law run over the system mission time, and give --average"
        study.report(warning("fixed-instant", message, event.location if event else None, fix))


class Timing:
    """Finds the mission time, and periodic tests that run over it, also behind parameters."""

    def __init__(self, model: Model) -> None:
        self._index = model.parameter_index
        self._timed: dict[str, bool] = {}
        self._tested: set[str] = set()

    def is_timed(self, expression: Expression | None) -> bool:
        """Whether the value depends on the mission time."""
        return self.is_tested(expression) or (expression is not None and self._is_timed(expression))

    def is_tested(self, expression: Expression | None) -> bool:
        """Whether the value depends on a periodic test that runs over the mission time."""
        checkpoint()
        if not isinstance(expression, Operation | ParameterRef):
            return False
        for name in list(postorder(self._needs(expression), self._below, self._timed)):
            own = self._index[name].expression
            self._timed[name] = self._is_timed(own)
            if self._is_tested(own):
                self._tested.add(name)
        return self._is_tested(expression)

    def is_held(self, expression: Expression) -> bool:
        """Whether it has a periodic test at a time of its own, other than the mission time."""
        self.is_tested(expression)
        names = postorder(self._needs(expression), self._below)
        parts = (expression, *(self._index[name].expression for name in names))
        laws = (x for part in parts for x in subexpressions(part) if isinstance(x, Operation))
        return any(x.op == "periodic-test" and not self._is_timed(x.args[-1]) for x in laws)

    def _needs(self, expression: Expression) -> list[str]:
        parts = subexpressions(expression)
        return [x.name for x in parts if isinstance(x, ParameterRef) and x.name in self._index]

    def _below(self, name: str) -> list[str]:
        return self._needs(self._index[name].expression)

    def _is_timed(self, expression: Expression) -> bool:
        own = (getattr(part, "op", None) for part in subexpressions(expression))
        return MISSION_TIME.op in own or any(map(self._timed.get, self._needs(expression)))

    def _is_tested(self, expression: Expression) -> bool:
        laws = (x for x in subexpressions(expression) if isinstance(x, Operation))
        own = any(law.op == "periodic-test" and self._is_timed(law.args[-1]) for law in laws)
        return own or not self._tested.isdisjoint(self._needs(expression))
