"""Uncertainty distributions as deviates whose mean is the point value, and seismic fragilities."""

import math

from ftx.core.diagnostics import note
from ftx.formats.mard.rates import Rate
from ftx.formats.mard.sections import Line, Project
from ftx.model.elements import Parameter
from ftx.model.expression import Expression, Operation, ParameterRef
from ftx.model.naming import FreshNames

_ASSUMED = {
    "L": "L is lognormal, with the error factor at 95%",
    "G": "G is gamma, with the shape",
    "O": "O (constrained non-informative) is beta with a = 0.5, or gamma for a rate",
    "S": "S is a lognormal capacity, with the second value as its log deviation",
}
_NON_INFORMATIVE = 0.5


class Distributions:
    """Makes deviates. `parameters` has the draws that are shared, such as a correlation class's."""

    def __init__(self, project: Project, fresh: FreshNames) -> None:
        self._project, self._fresh = project, fresh
        self.parameters: list[Parameter] = []
        self._classes: dict[str, dict[Operation, ParameterRef]] = {}
        self._read: dict[str, Rate] = {}
        self._unread: list[Line] = []
        self._split: list[Line] = []

    def around(self, mean: float, row: Rate) -> Expression:
        """The row's probability, frequency or rate, with its uncertainty."""
        if not row.distribution or mean <= 0:
            return mean
        kind, spread, line = row.distribution, row.spread or 0.0, row.where.line
        if kind == "O":
            kind, spread = "G", _NON_INFORMATIVE
            if row.type in ("1", "X") and not row.initiator:
                kind, spread = "B", _NON_INFORMATIVE * (1 - mean) / mean
        if kind == "L" and spread >= 1:
            deviate = Operation("lognormal-deviate", (mean, spread, 0.95), line=line)
        elif kind == "G" and spread > 0:
            deviate = Operation("gamma-deviate", (spread, mean / spread), line=line)
        elif kind == "B" and spread > 0 and mean < 1:
            deviate = Operation("beta-deviate", (mean * spread / (1 - mean), spread), line=line)
        else:
            if kind != "B" or mean != 1:
                self._unread.append(Line(f"{row.name} ({row.distribution})", row.where))
            return mean
        self._read.setdefault(row.distribution, row)
        return self._shared(deviate, row) if row.correlation else deviate

    def fragility(self, row: Rate) -> Expression | None:
        """The chance that the ground motion (`rate`) exceeds a capacity (median `probability`).

        The point value is the mean over the capacity's uncertainty. A trial draws a margin, which
        is then never just its mean, and takes the chance that is left to randomness.
        """
        randomness, doubt = row.spread or 0.0, row.second_spread or 0.0
        motion, capacity = row.rate or 0.0, row.probability or 0.0
        if min(motion, capacity, max(randomness, doubt)) <= 0 or min(randomness, doubt) < 0:
            return None
        excess = math.log(motion) - math.log(capacity)
        mean = math.erfc(-excess / math.hypot(randomness, doubt) / math.sqrt(2)) / 2
        if not row.distribution or not doubt:
            return mean
        if row.distribution != "S" or not randomness:
            self._unread.append(Line(f"{row.name} ({row.distribution})", row.where))
            return mean
        self._read.setdefault("S", row)
        centre, width = excess / randomness, doubt / randomness
        drawn = Operation("normal-deviate", (centre, width))
        if row.correlation:
            common = self._shared(Operation("normal-deviate", (0.0, 1.0)), row)
            drawn = Operation("add", (centre, Operation("mul", (width, common))))
        margin = self._define(f"{row.name}-MARGIN", drawn, row)
        return Operation("ite", (Operation("eq", (margin, centre)), mean, _normal_law(margin)))

    def _shared(self, deviate: Operation, row: Rate) -> ParameterRef:
        draws = self._classes.setdefault(row.correlation.upper(), {})
        if deviate not in draws:
            if draws:
                self._split.append(Line(f"{row.name} ({row.correlation})", row.where))
            draws[deviate] = self._define(row.correlation, deviate, row)
        return draws[deviate]

    def _define(self, name: str, expression: Expression, row: Rate) -> ParameterRef:
        self.parameters.append(Parameter(self._fresh.like(name), expression, location=row.where))
        return ParameterRef(self.parameters[-1].name)

    def report(self) -> None:
        """Says what was assumed, and what trials will lack."""
        project = self._project
        if assumed := [kind for kind in _ASSUMED if kind in self._read]:
            message = "random trials assume that " + "; ".join(_ASSUMED[x] for x in assumed)
            where = self._read[assumed[0]].where
            project.problems.append(note("mard-distributions", message, where))
        cause = "trials keep these events at their point values, since ftx cannot read their"
        project.warn_of("mard-not-applied", f"{cause} distributions", self._unread)
        cause = "trials draw these events apart from their correlation class, whose data differ"
        project.warn_of("mard-not-applied", cause, self._split)


def _normal_law(x: ParameterRef) -> Expression:
    """Φ(x), which the MEF lacks, to 0.3% of its smaller tail (Börjesson and Sundberg, 1979)."""

    def of(op: str, *args: Expression) -> Operation:
        return Operation(op, args)

    square, scale = of("mul", x, x), math.sqrt(2 * math.pi)
    near = of("mul", 0.339 * scale, of("sqrt", of("add", square, 5.51)))
    far = of("mul", 0.661 * scale, of("abs", x))
    tail = of("div", of("exp", of("div", square, -2.0)), of("add", near, far))
    return of("abs", of("sub", of("gt", x, 0.0), tail))
