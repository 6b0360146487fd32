"""Expressions and diagrams evaluated at many instants, or in many trials, at once."""

from array import array
from collections import Counter
from collections.abc import Sequence
from functools import reduce
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from ftx.analysis.batch.dependence import Datum, Dependence
from ftx.analysis.batch.latin import Stratified
from ftx.analysis.scope import Scope
from ftx.core.diagnostics import error
from ftx.core.errors import ModelError
from ftx.core.graph import postorder
from ftx.core.limits import Limits
from ftx.exact.bdd.diagram import Diagram
from ftx.exact.bdd.kernel.batches import batch_probabilities
from ftx.logic.targets import Case
from ftx.model.expression import Expression, Operation, ParameterRef, parameters_of
from ftx.model.stochastic.evaluate import as_difference
from ftx.model.stochastic.operations import DEVIATES, Domain, Form, form_of
from ftx.model.stochastic.probability import Probability
from ftx.model.stochastic.vectorised import ARITHMETIC, LAWS, Array, Pair, draw, number

if TYPE_CHECKING:
    from ftx.exact.elimination.composition import Composition

Function: TypeAlias = "Diagram | Composition"
"""A linked BDD, or modules of which some have none."""


def probabilities_of(
    function: Function, scope: Scope, nodes: Sequence[int], samples: Array, limits: Limits
) -> Array:
    """Those of a function, for each column of the samples. Other variables keep their values."""
    if not isinstance(function, Diagram):
        return function.samples(scope.probabilities, nodes, samples)
    probabilities, results = scope.probabilities, np.empty(samples.shape[2])
    rows = array("i", [-1]) * (len(probabilities) // 2)
    for row, node in enumerate(nodes):
        rows[node] = row
    flat = samples.ravel() if nodes else probabilities
    batch_probabilities(function, probabilities, rows, flat, results, limits)
    return results


class Batch:
    """The data at the given `times`, or else in `count` trials. Each definition is evaluated once.

    Each has a random stream of its own, from the seed and its name, so its draws depend neither on
    the order of the file nor on the tops chosen. Use it under `np.errstate(all="ignore")`: what has
    no value is NaN until it is used, which a branch that is not taken never is.
    """

    def __init__(
        self, data: Dependence, count: int, times: Array = None, seed: int = 0, latin: bool = False
    ) -> None:
        self.count, self.times, self._latin = count, times, latin
        self.clipped: Counter[str] = Counter()
        self._data, self._limits, self._seed = data, data.limits, seed
        self._parameters: dict[str, Pair] = {}
        self._values: dict[tuple[Datum, float], Pair] = {}
        self._owner, self._drawn = "", 0

    def value(self, datum: Datum, most: float = 1.0) -> Pair:
        """A probability, or a frequency if `most` is infinite. Raises `ModelError`."""
        if (datum, most) not in self._values:
            self._limits.tick()
            self._limits.reserve(64 * self.count)
            refs = (ref.name for ref in parameters_of(datum.expression))
            for name in list(postorder(refs, self._data.needs, self._parameters)):
                expression = self._data.model.parameter_index[name].expression
                self._parameters[name] = self._define(f"parameter {name}", expression)
            p, q = (np.broadcast_to(x, self.count) for x in self._define(*datum[:2]))
            wrong = ~np.isfinite(p)
            if self.times is not None:
                wrong |= (p < -1e-15) | (p > most + 1e-15)
            if wrong.any():
                when = f"in {wrong.sum():,} of {self.count:,} trials"
                when = when if self.times is None else f"at {self.times[wrong].min():g} h"
                fix = "keep each argument in its range; a lognormal's level must be above 0.5"
                fix = fix if self.times is None else "make it valid from time 0 on"
                message = f"{datum.name} has no valid value {when}"
                raise ModelError(error("invalid-expression", message, datum.where, fix))
            self._values[datum, most] = self._clip(p, most), np.clip(q, 0, 1)
        return self._values[datum, most]

    def samples(self, nodes: Sequence[int]) -> Array:
        """For each of the variables, its probabilities and their complements."""
        self._limits.reserve(16 * len(nodes) * self.count)
        found = np.empty((len(nodes), 2, self.count))
        for row, node in enumerate(nodes):
            found[row, 0], found[row, 1] = self.value(self._data.events[node])
        return found

    def probability(self, function: Function, nodes: Sequence[int], samples: Array) -> Array:
        """The probabilities of a function, from the samples of the variables that vary."""
        return probabilities_of(function, self._data.scope, nodes, samples, self._limits)

    def total(self, cases: Sequence[Case], values: dict[int, Array]) -> Array:
        """The frequency of a sum of cases if they have one, else its probability."""
        found = np.zeros(self.count)
        for case in cases:
            found += self.scale(case) * values[case.root]
        return found

    def scale(self, case: Case) -> Array:
        """What a case's probability is multiplied by: its weight, and any frequency."""
        datum = self._data.frequency(case)
        frequency = self.value(datum, np.inf)[0] if datum else case.frequency
        return case.weight * (1 if frequency is None else frequency)

    def _clip(self, x: Array, most: float) -> Array:
        if outside := np.count_nonzero((x < 0) | (x > most)):
            self.clipped[self._owner] += int(outside)
        return np.clip(x, 0, most)

    def _define(self, owner: str, expression: Expression) -> Pair:
        self._owner, self._drawn = owner, 0
        return self._evaluate(expression)

    def _evaluate(self, item: Expression) -> Pair:
        if isinstance(item, ParameterRef):
            return self._parameters[item.name]
        if not isinstance(item, Operation) or not self._data.varies(item):
            try:
                p, q = self._data.point.probability(item)
            except ModelError:
                p = q = np.nan
            return np.float64(p), np.float64(q)
        if item.op == "system-mission-time":
            return number(self.times)
        if item.op == "add" and (difference := as_difference(item)):
            return self._evaluate(difference)
        form, args = form_of(item), [self._evaluate(arg) for arg in item.args]
        if form is None or item.op == "extern-function":
            return number(np.float64(np.nan))
        if form.compute is None:
            return _chosen(item.op, args)
        for at, (_, domain) in enumerate(form.arguments):
            args[at] = self._within(domain, args[at], item.op in LAWS and self.times is None)
        if item.op in ARITHMETIC:
            return ARITHMETIC[item.op](args)
        plain = [p for p, _ in args]
        if item.op in LAWS:
            found: Pair = LAWS[item.op](*plain)[:2]
        elif item.op in DEVIATES and self.times is None:
            self._drawn += 1
            stream = int.from_bytes(f"{self._seed} {self._drawn} {self._owner}.".encode(), "little")
            generator = np.random.default_rng(stream)
            source = Stratified(generator) if self._latin else generator
            found = number(draw(item.op, plain, source, self.count))
        else:
            return self._one_by_one(form, args)
        spoiled = 0 * sum(plain)  # NaN wherever an argument is
        return found[0] + spoiled, found[1] + spoiled

    def _within(self, domain: Domain, value: Pair, clip: bool) -> Pair:
        """The value, but NaN outside the domain. `clip` mends rates, times and probabilities."""
        p = value[0]
        interval = domain.holds(0.75) or not domain.holds(0)
        if interval and domain.holds(p.min()) and domain.holds(p.max()):
            return value
        if clip and interval and domain.holds(0):
            return number(self._clip(p, np.inf if domain.holds(2) else 1))
        valid = np.vectorize(domain.holds)(p)
        return np.where(valid, p, np.nan), np.where(valid, value[1], np.nan)

    def _one_by_one(self, form: Form, args: list[Pair]) -> Pair:
        assert form.compute
        found = np.full((self.count, 2), np.nan)
        columns = [
            map(Probability, *(np.broadcast_to(x, self.count).tolist() for x in arg))
            for arg in args
        ]
        valid = np.broadcast_to(np.isfinite(sum(p for p, _ in args)), self.count)
        for at, row in enumerate(zip(*columns, strict=True)):
            if not at & 0xFFFF:
                self._limits.tick()
            try:
                found[at] = form.compute(list(row)) if valid[at] else np.nan
            except (ArithmeticError, ValueError):
                continue
        return found[:, 0], found[:, 1]


def _chosen(op: str, args: list[Pair]) -> Pair:
    """A condition or a choice, in which only the branch that is taken counts."""

    def pick(condition: Pair, yes: Pair, no: Pair) -> Pair:
        p, q = (np.where(condition[0] != 0, yes[side], no[side]) for side in (0, 1))
        return p + 0 * condition[0], q + 0 * condition[0]

    true, false = (1.0, 0.0), (0.0, 1.0)
    if op == "and":
        return reduce(lambda rest, arg: pick(arg, rest, false), args[::-1], true)
    if op == "or":
        return reduce(lambda rest, arg: pick(arg, true, rest), args[::-1], false)
    branches = list(zip(args[::2], args[1::2], strict=False))
    return reduce(lambda rest, branch: pick(branch[0], branch[1], rest), branches[::-1], args[-1])
