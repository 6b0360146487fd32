"""The values of some subjects under many sets of new data, from the diagrams of one study."""

import math
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from ftx.analysis.batch.values import probabilities_of
from ftx.analysis.spreading import by_parts
from ftx.analysis.study import Study
from ftx.analysis.what_if.plan import NewData
from ftx.analysis.what_if.subjects import Subject
from ftx.exact.bdd.diagram import BudgetError
from ftx.exact.engine import CLOSE, STOPS
from ftx.exact.rules.variants import Question
from ftx.logic.rules.programs import Processing
from ftx.logic.targets import Case, Target

Bounds = tuple[float, float]
_ROUNDS = 3
_ROUNDING = 1e-9


class _Sum(NamedTuple):
    """A subject under new data: what its logic gives, and the weights of its cases with rules."""

    data: NewData
    plain: float
    ruled: dict[Processing, float]


def is_close(bounds: Bounds) -> bool:
    """Whether their middle is within 0.1% of both."""
    return bounds[1] <= bounds[0] * (1 + 2 * CLOSE)


def evaluate(
    study: Study, subjects: Sequence[Subject], data: Sequence[NewData]
) -> list[list[Bounds] | None]:
    """For each set of data, close bounds on every subject, or None. Raises one of `STOPS`."""
    cases, deciding = _cases(study, subjects)
    roots = {case.root for own in cases for case in own if not _rules(case)}
    values = _probabilities(study, sorted(roots), data)
    sums, expected, bounds = {}, {}, {}
    for column, each in enumerate(data):
        for row, own in enumerate(cases):
            terms, ruled = [], defaultdict[Processing, float](float)
            for case in own:
                if processing := _rules(case):
                    ruled[processing] += _scale(case, each)
                else:
                    terms.append(_scale(case, each) * values[case.root][column])
            sums[column, row] = _Sum(each, math.fsum(terms), ruled)
            base = subjects[row].found
            expected[column, row] = 0.0 if base.exact else (base.bounds or (0.0,))[0]
    for attempt in range(_ROUNDS):
        asked = {key: _question(study, sums[key], x, attempt == 0) for key, x in expected.items()}
        if any(question.weights for question in asked.values()):
            study.limits.stage(f"{len(data):,} scenarios: values after rules")
            _answer(study, list(asked.values()))
        bounds.update({key: (question.low, question.high) for key, question in asked.items()})
        # A value that has fallen needs closer bounds than the base had.
        expected = {
            key: (low or high * CLOSE) / 2
            for key, (low, high) in bounds.items()
            if not is_close((low, high))
        }
    found: list[list[Bounds] | None] = []
    for column, each in enumerate(data):
        own_bounds = [bounds[column, row] for row in range(len(subjects))]
        above_one = any(map(_is_above_one, subjects, cases, own_bounds, [each] * len(subjects)))
        added_alike = not above_one and deciding.isdisjoint(each.variant.constants)
        found.append(own_bounds if added_alike and all(map(is_close, own_bounds)) else None)
    return found


def _answer(study: Study, questions: Sequence[Question]) -> None:
    """Adds to each what the parts of the plant give. Raises one of `STOPS`."""
    owners: dict[Processing, int] = {}
    for place, target in enumerate(study.targets):
        owners.update((x, place) for x in map(_rules, target.cases) if x and x not in owners)
    for shares in by_parts(study, partial(_shares, questions, owners)):
        if shares is None:
            study.limits.tick()
            raise BudgetError
        for question, (low, high) in zip(questions, shares, strict=True):
            question.low, question.high = question.low + low, question.high + high


def _shares(
    questions: Sequence[Question],
    owners: dict[Processing, int],
    study: Study,
    places: Sequence[int],
) -> list[Bounds] | None:
    """What the cases that belong to these places add to each question, if that is within reach."""
    own, parts = set(places), []
    for question in questions:
        weights = {case: x for case, x in question.weights.items() if owners[case] in own}
        slack = question.slack * len(weights) / max(1, len(question.weights))
        parts.append(Question(question.variant, weights, slack))
    with suppress(*STOPS):
        study.processed.answer(parts)
        return [(part.low, part.high) for part in parts]
    return None


def _rules(case: Case) -> Processing | None:
    return case.processing if case.processing and case.processing.paths else None


def _frequency(case: Case, data: NewData) -> float:
    return (
        1.0 if case.frequency is None else data.frequencies.get(case.origin or "", case.frequency)
    )


def _scale(case: Case, data: NewData) -> float:
    return case.weight * _frequency(case, data)


def _cases(study: Study, subjects: Sequence[Subject]) -> tuple[list[list[Case]], set[int]]:
    """Those of each subject, with a union in place of sequences that overlap, as in a total.

    Sequences with rules have no union. It also gives the variables that their rules name, since a
    constant among those can leave them without rules.
    """
    if not study.sequences:
        return [[case for t in each.targets for case in t.cases] for each in subjects], set()
    from ftx.analysis.cautions.overlap import Overlaps

    overlaps, found, named = Overlaps(study), [], set[int]()
    unions: dict[tuple[Target, ...], Target | None] = {}
    for each in subjects:
        terms = dict.fromkeys(each.targets)
        for cluster in map(tuple, overlaps.clusters(each.targets) if each.targets[1:] else ()):
            if cluster not in unions:
                rules = [x for target in cluster for x in map(_rules, target.cases) if x]
                unions[cluster] = None if rules else overlaps.union(cluster)
                named.update(*(x.program.named for x in rules))
            if union := unions[cluster]:
                terms = dict.fromkeys([*(t for t in terms if t not in cluster), union])
        found.append([case for target in terms for case in target.cases])
    return found, named


def _probabilities(
    study: Study, roots: Sequence[int], data: Sequence[NewData]
) -> dict[int, list[float]]:
    """That of each root under each set of data, in one pass over its diagram."""
    nodes = sorted({node for each in data for node in each.variant.probabilities})
    study.limits.reserve(16 * len(nodes) * len(data))
    samples = np.empty((len(nodes), 2, len(data)))
    rows = {node: row for row, node in enumerate(nodes)}
    for node, row in rows.items():
        samples[row, 0], samples[row, 1] = study.probabilities[2 * node : 2 * node + 2]
    for column, each in enumerate(data):
        for node, p in each.variant.probabilities.items():
            samples[rows[node], :, column] = p, 1 - p
    functions = ((root, study.function(root)) for root in roots)
    return {
        root: probabilities_of(function, study, nodes, samples, study.limits).tolist()
        for root, function in functions
    }


def _question(study: Study, total: _Sum, expected: float, thrifty: bool) -> Question:
    """If `thrifty`, the cases that the data do not reach keep the bounds that they have."""
    variant, weights = total.data.variant, {}
    changed = {*variant.probabilities}
    lows, highs = [total.plain], [total.plain]
    for case, weight in total.ruled.items():
        low, high = study.processed.known(case)[:2]
        if changed.isdisjoint(case.variables) and (thrifty or low == high):
            lows.append(weight * low)
            highs.append(weight * high)
        else:
            weights[case] = weight
    return Question(variant, weights, CLOSE * expected, math.fsum(lows), math.fsum(highs))


def _is_above_one(subject: Subject, cases: list[Case], bounds: Bounds, data: NewData) -> bool:
    """Whether the sequences of one initiator add up to more than it, so that a total is capped."""
    if subject.found.kind != "total" or len({t.initiator for t in subject.targets}) > 1:
        return False
    frequencies = {case.origin: _frequency(case, data) for case in cases}
    return bounds[0] > math.fsum(frequencies.values()) * (1 + _ROUNDING)
