"""The exact measures of a target, summed over its cases."""

import math
from array import array
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from itertools import product
from typing import TYPE_CHECKING, NamedTuple

from ftx.analysis.grouping import alike_cases
from ftx.analysis.importance.conditionals import (
    SMALL,
    Conditionals,
    Setting,
    certain_value,
    is_withheld,
)
from ftx.analysis.importance.initiators import contributions
from ftx.analysis.importance.results import Importance, ratio
from ftx.analysis.importance.sums import Whole
from ftx.analysis.study import Study
from ftx.analysis.values import scale
from ftx.core.diagnostics import note
from ftx.core.errors import ModelError
from ftx.core.graph import postorder
from ftx.exact.bdd.diagram import BudgetError, Diagram
from ftx.exact.bdd.importance import Allowance, Sensitivity
from ftx.exact.bdd.kernel.passes import edge_probabilities
from ftx.exact.bdd.solution import Solution
from ftx.exact.engine import STOPS, Stop
from ftx.logic.polarity import BOTH, POSITIVE
from ftx.logic.targets import Case, Target
from ftx.model.elements import BasicEvent
from ftx.model.stochastic.evaluate import Evaluator

if TYPE_CHECKING:
    from ftx.exact.elimination.importance import EliminatedSensitivity

_UNASKED_STEPS = 2_000_000
"""What Fussell-Vesely may cost for one target unless it was asked for."""


class _Effect(NamedTuple):
    """One event in one case, or the weighted sum over cases. `gain` is Q − Q0."""

    without: float
    given: float
    slope: float = 0.0
    gain: float = 0.0
    structural: float = 0.0
    union: float = 0.0
    failure: float = 0.0
    repair: float = 0.0


class _Case:
    """The cases of a target that have one root. `linear` keeps to the measures that add up."""

    def __init__(self, study: Study, root: int, weight: float, linear: bool, sketch: bool) -> None:
        self.root, self.weight = root, weight
        self._study = study
        self._signs = study.signs(root)
        self.nodes = {study.name_of(node): node for node in self._signs}
        self.coherent = all(sign == POSITIVE for sign in self._signs.values())
        self.sensitivity = found = _sensitivity(study, root)
        self._conditionals, self._slopes = found.conditionals(), found.slopes()
        self.structural = None if sketch else found.structural()
        self._critical = {} if linear else self._both_ways()
        self.unions: dict[int, float] = {}

    def _both_ways(self) -> dict[int, tuple[float, float]]:
        """Failure and repair importance of the events for which the slope does not tell them."""
        events = [node for node, sign in self._signs.items() if sign == BOTH]
        try:
            return self.sensitivity.critical(events) if events else {}
        except BudgetError:
            message = "failure and repair importance are left out where they are too costly"
            self._study.report(note("no-repair-importance", message))
            return dict.fromkeys(events, (math.nan, math.nan))

    def effects(self) -> Iterator[tuple[str, _Effect]]:
        """Those of the events on which its function depends, times its weight."""
        for name, node in self.nodes.items():
            if (slope := self._slopes.get(node)) is not None:
                effect = (
                    *(self._conditionals[node] if slope else [self.sensitivity.value] * 2),
                    slope,
                    slope * self._study.probabilities[2 * node],
                    (self.structural or {}).get(node, 0.0),
                    self.unions.get(node, 0.0),
                    *self._critical.get(node, (max(0.0, slope), max(0.0, -slope))),
                )
                yield name, _Effect(*[self.weight * x for x in effect])


def _sensitivity(study: Study, root: int) -> "Sensitivity | EliminatedSensitivity":
    if isinstance(found := study.quantifier(root), Solution):
        return Sensitivity(found, study.probabilities, study.effort)
    from ftx.exact.elimination.importance import EliminatedSensitivity

    return EliminatedSensitivity(found, study.probabilities)


def exact(study: Study, target: Target, fussell_vesely: bool = False) -> tuple[Importance, ...]:
    """Every event and initiator of the target, most critical first. May raise one of `STOPS`.

    `fussell_vesely` asks for that measure whatever it costs.
    """
    # No work is spent on one case while another is out of reach.
    eliminated = [case for case in target.cases if not _has_bdd(study, case, fussell_vesely)]
    study.limits.set_stage(f"{target.name}: importance")
    sketch = any(map(study.is_sketched, target.cases))
    allowance = None if fussell_vesely else Allowance(_UNASKED_STEPS)
    merged: Target | None = target
    if target.kind == "total" and eliminated:
        merged = None
        _left_out(study, BudgetError(), fussell_vesely)
    elif target.kind == "total":
        merged = _merged(study, target, allowance)
    joined = merged or study.bundled(target)
    weights: dict[int, float] = defaultdict(float)
    for case in joined.cases:
        weights[case.root] += scale(case)
    cases = [_Case(study, root, weight, not merged, sketch) for root, weight in weights.items()]
    study.limits.set_stage(f"{target.name}: Fussell-Vesely importance")
    has_unions = bool(merged) and _add_unions(study, cases, allowance)
    whole = Whole(case.weight * case.sensitivity.value for case in cases)
    if is_withheld(study, target, whole.value):
        return ()
    value, effects = whole.value, _effects(cases, whole)
    if sketch:
        effects |= _dominant(study, target, effects, value)
    coherent = all(case.coherent for case in cases)
    if merged and target.kind == "total":
        coherent = not any(effect.repair for effect in effects.values())
    weight = certain_value(target) if target.kind == "total" else math.fsum(weights.values())
    rows = list(_initiators(study, joined, cases, value, has_unions, coherent))
    events = _events(study, cases)
    events |= _folded(study, target, {*events, *(row.event for row in rows)})
    for name, probability in events.items():
        effect = effects.get(name) or _Effect(value, value)
        # Close to 1, the complement has the digits: an event in every cut set gets exactly 1.
        large = effect.without < value / 2
        rows.append(
            Importance(
                name,
                probability,
                effect.slope,
                1 - effect.without / value if large else ratio(effect.gain, value, 0.0),
                ratio(effect.union, value, 0.0) if has_unions else math.nan,
                ratio(effect.given, value, 1.0),
                ratio(value, effect.without, 1.0),
                ratio(effect.structural, weight, 0.0),
                None if coherent else effect.failure if merged else math.nan,
                None if coherent else effect.repair if merged else math.nan,
            )
        )
    # A sketch leaves out rare states, which are not rare at one half.
    if any(case.structural is None for case in cases):
        rows = [row._replace(structural=math.nan) for row in rows]
    if eliminated:
        message = (
            "importance is exact, but an event that changes the value by less "
            "than 1e-13 of it gets a Birnbaum importance of 0"
        )
        study.report(note("importance-by-elimination", message))
    return tuple(sorted(rows, key=_rank))


def _has_bdd(study: Study, case: Case, insist: bool) -> bool:
    """If not, elimination serves. To `insist` gives the BDD all the effort there is."""
    if insist:
        with suppress(*STOPS):
            study.solution(case.root)
    return isinstance(study.quantifier(case.root), Solution)


def _merged(study: Study, total: Target, allowance: Allowance | None) -> Target | None:
    """The total with the OR of the sequences of each initiator, if that is within reach."""
    from ftx.exact.bdd.layers import layers

    cases: list[Case] = []
    try:
        for alike in alike_cases(study, total):
            if alike[1:]:
                solutions = [study.solution(case.root) for case in alike]
                found = layers(
                    solutions, study.effort, allowance or Allowance(study.effort.pass_steps)
                )
                alike = [study.standing_for(alike, layer) for layer in found]
            cases += alike
    except STOPS as stop:
        _left_out(study, stop, allowance is None)
        return None
    return total._replace(cases=tuple(cases))


def _initiators(
    study: Study, target: Target, cases: list[_Case], value: float, has_unions: bool, coherent: bool
) -> Iterator[Importance]:
    """Initiators exclude each other, so Fussell-Vesely is their share of the value."""
    if not any(case.origin for case in target.cases):
        return
    halves = array("d", [0.5]) * len(study.probabilities)
    real, even = {}, {}
    for case in cases:
        function = study.function(case.root)
        real[case.root] = case.sensitivity.value
        if isinstance(function, Diagram):
            even[case.root] = edge_probabilities(function, halves, study.limits)[function.root]
        else:
            even[case.root] = 0.0 if case.structural is None else function.given(halves, [{}])[0]
    found = (
        contributions(study.model, [(case, values[case.root]) for case in target.cases])
        for values in (real, even)
    )
    for each, structural in zip(*found, strict=True):
        share = ratio(each.own, each.own + each.others, 0.0)
        yield Importance(
            each.name,
            math.nan,
            each.slope,
            share,
            share if has_unions else math.nan,
            math.nan,
            ratio(value, each.others, 1.0),
            structural.slope,
            None if coherent else each.slope,
            None if coherent else 0.0,
            frequency=each.frequency,
        )


def _effects(cases: list[_Case], whole: Whole) -> dict[str, _Effect]:
    """The sums over the cases. One that lacks an event keeps its value."""
    terms: dict[str, list[tuple[float, ...]]] = defaultdict(list)
    for case in cases:
        value = case.weight * case.sensitivity.value
        for name, effect in case.effects():
            terms[name].append((value, *effect))
    found = {}
    for name, own in terms.items():
        values, without, given, *others = zip(*own, strict=True)
        ends = whole.replacing(values, without), whole.replacing(values, given)
        found[name] = _Effect(*ends, *map(math.fsum, others))
    return found


def _dominant(
    study: Study, target: Target, effects: dict[str, _Effect], value: float
) -> dict[str, _Effect]:
    """The effects of the events that can leave too little of the value for a sketch to measure."""
    settings: dict[tuple[str, int], Setting] = {
        (name, side): {}
        for name, effect in effects.items()
        for side in (0, 1)
        if effect[side] < SMALL * value
    }
    if not settings:
        return {}
    for node, side in product(study.quantified, (0, 1)):
        settings.get((study.name_of(node), side), {})[node] = side
    _, *values = Conditionals(study).exact(target, [{}, *settings.values()])
    found = {name: effects[name] for name, _ in settings}
    for (name, side), left in zip(settings, values, strict=True):
        effect = found[name]
        found[name] = effect._replace(given=left) if side else effect._replace(without=left)
    return found


def _rank(row: Importance) -> tuple[float, float, str]:
    """Rounded, so that events which tie are in order of name whatever the variable order."""
    raw = row.raw if row.frequency is None else math.inf
    return -float(f"{abs(row.criticality):.8e}"), -float(f"{raw:.8e}"), row.event


def _add_unions(study: Study, cases: list[_Case], allowance: Allowance | None) -> bool:
    try:
        for case in cases:
            case.unions = case.sensitivity.unions(allowance)
    except STOPS as stop:
        _left_out(study, stop, allowance is None)
        return False
    return True


def _left_out(study: Study, stop: Stop, asked: bool) -> None:
    if asked or not isinstance(stop, BudgetError):
        study.record_stop(stop)
    else:
        message = "Fussell-Vesely importance is left out where it is costly"
        study.report(note("no-fussell-vesely", message, fix="ask for it with --fussell-vesely"))


def _events(study: Study, cases: list[_Case]) -> dict[str, float]:
    """The probability of each event, or its weighted mean where the cases differ."""
    seen: dict[str, list[tuple[float, float]]] = defaultdict(list)
    for case in cases:
        for name, node in case.nodes.items():
            seen[name].append((case.weight, study.probabilities[2 * node]))
    found = {}
    for name, values in seen.items():
        found[name] = first = values[0][1]
        if any(p != first for _, p in values):
            weights = math.fsum(weight for weight, _ in values)
            found[name] = ratio(math.fsum(weight * p for weight, p in values), weights, first)
    return found


def _folded(study: Study, target: Target, known: set[str]) -> dict[str, float]:
    """The events under a top gate that constants, such as house events, kept from the circuit."""
    found = {}
    evaluator = Evaluator(study.model)
    for name in postorder([target.name] if target.kind == "gate" else [], study.model.inputs_of):
        event = study.model.events.get(name)
        if isinstance(event, BasicEvent) and name not in known:
            try:
                data = event.expression
                p = math.nan if data is None else evaluator.probability(data, event.location)[0]
            except ModelError:  # the result does not need this event's data
                p = math.nan
            # An event that `Study.fold_flags` made false could well have an effect.
            if p != 0 or not study.model.event_trees:
                found[name] = p
    return found
