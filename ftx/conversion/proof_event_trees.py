"""The part of a conversion's proof that concerns sequences, alignments and constraints."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ftx.analysis.analyze import analyze
from ftx.analysis.sameness import shared_houses, switchable
from ftx.analysis.values import value_of
from ftx.core.errors import LimitError, ModelError
from ftx.core.limits import Limits
from ftx.equivalence.comparison import decide
from ftx.logic.circuit import Circuit, Variable
from ftx.logic.event_trees.flatten_plan import keeps_switches, with_values, without_value
from ftx.logic.event_trees.selection import every_sequence
from ftx.logic.event_trees.sequences import Sequences
from ftx.logic.from_model import Builder
from ftx.logic.targets import Case, Target
from ftx.model.event_trees import Alignment
from ftx.model.model import Model
from ftx.model.stochastic.evaluate import Evaluator

_SECONDS = 10

Claim = tuple[str, int, int]
"""Two literals that must be the same function, and what they are."""


def difference(original: Model, copy: Model, limits: Limits) -> str | None:
    """How the quantified cases of two models differ, given that their gates and data agree."""
    return next(_differences(original, copy, limits), None)


def _differences(original: Model, copy: Model, limits: Limits) -> Iterator[str]:
    """Each comparison takes it that those before it found nothing."""
    circuit = Circuit()
    # The standing of gates as tops is proved apart, and a format need not keep it.
    tops = original.top_names
    houses = shared_houses(original, copy) if keeps_switches(original) else []
    try:
        before, after = (_Side(replace(x, tops=tops), circuit, houses) for x in (original, copy))
    except ModelError as problem:
        yield f"the sequences were rewritten, and have no value: {problem.diagnostics[0].message}"
        return
    wanted = before.targets.keys()
    found = {key for key, target in after.targets.items() if target.kind != "gate" or key in wanted}
    yield from (f"{key} is in only one of them" for key in sorted(wanted ^ found))
    claims: list[Claim] = []
    for key, target in before.targets.items():
        twin = after.targets[key]
        for ours, theirs in ((target.cases, twin.cases), (target.given, twin.given)):
            a, b = sorted(ours, key=_numbers), sorted(theirs, key=_numbers)
            if list(map(_numbers, a)) != list(map(_numbers, b)):
                yield f"the weights or frequencies of {key} differ"
            claims += [(key, before[x.root], after[y.root]) for x, y in zip(a, b, strict=True)]
    claims = [claim for claim in claims if claim[1] != claim[2]]
    if not claims:
        return
    # Gates that are known to be equal lead the comparison up through rewritten logic.
    shared = [gate.name for gate in original.gates]
    steps = [(before[before.gates[name]], after[after.gates[name]]) for name in shared]
    decisions = decide(circuit, [*((a, b) for _, a, b in claims), *steps], limits)
    for (what, _, _), decision in zip(claims, decisions, strict=False):
        if decision.equal is None:
            yield f"the comparison of {what} is undecided"
        elif not decision.equal:
            yield f"the logic of {what} differs"


def flattening_difference(original: Model, flat: Model, limits: Limits) -> str | None:
    """How a sequence or top differs from the gate that was made of it.

    Factors and changed probabilities become new events, so their logic cannot be compared. Their
    exact values are compared instead, as far as they have data and are quick to find.
    """
    circuit = Circuit()
    houses = shared_houses(original, flat) if keeps_switches(original) else []
    before, after = _Side(original, circuit, houses), _Side(flat, circuit, houses)
    targets = list(before.targets.values())
    gates = {target.name: target for target in after.targets.values()}
    names = [flat.gates[n].name if t.kind == "sequence" else t.name for n, t in enumerate(targets)]
    if missing := {*names} - gates.keys():
        return f"{min(missing)} is not a top"
    doubtful: dict[int, None] = {}
    claims: list[tuple[int, tuple[int, int]]] = []
    for index, (target, name) in enumerate(zip(targets, names, strict=True)):
        a, b = (sorted(each.cases, key=_numbers) for each in (target, gates[name]))
        if list(map(_numbers, a)) != list(map(_numbers, b)):
            doubtful[index] = None
        else:
            claims += [(index, (before[x.root], after[y.root])) for x, y in zip(a, b, strict=True)]
    decisions = decide(circuit, [pair for _, pair in claims], limits)
    doubtful |= {
        index: None for (index, _), d in zip(claims, decisions, strict=True) if not d.equal
    }
    if not doubtful:
        return None
    chosen = [targets[index] for index in doubtful]
    ours = _values(original, [target.key for target in chosen])
    theirs = _values(flat, [names[index] for index in doubtful])
    for index, target in zip(doubtful, chosen, strict=True):
        p, q = ours.get(target.key), theirs.get(names[index])
        if p is not None and q is not None and not math.isclose(p, q, rel_tol=1e-9):
            return f"{_title(target)} has the value {p:g}, but its gate has {q:g}"
    return None


def _values(model: Model, tops: Sequence[str]) -> dict[str, float | None]:
    logic = replace(model, cut_set_rules=(), delete_terms=())
    try:
        results = analyze(logic, tops=tops, time_limit=_SECONDS).results
    except (ModelError, LimitError):
        return {}
    return {result.key: value_of(result) for result in results}


class _Side:
    """One model's targets. Indexing by a literal gives its copy in the shared circuit.

    There, two variables are one if they have the same name and the same value.
    """

    def __init__(self, model: Model, shared: Circuit, houses: Sequence[str]) -> None:
        builder = switchable(Builder(model), houses)
        self.targets = {_title(target): target for target in _targets(builder)}
        self.gates = {gate.name: builder.event(gate.name) for gate in model.gates}
        circuit, evaluator = builder.circuit, Evaluator(model)
        self._image = circuit.copy_into(
            shared,
            range(2 * len(circuit.inputs)),
            {},
            lambda v: shared.variable(
                Variable(v.name, evaluator.value_or(v.expression, v.expression))
            ),
        )

    def __getitem__(self, literal: int) -> int:
        return self._image[literal]


def _targets(builder: Builder) -> Iterator[Target]:
    """Each sequence and then each top, but for those that have no value."""
    model, sequences = builder.model, Sequences(builder)
    alignments: Sequence[Alignment | None] = model.alignments or [None]
    for pair in with_values(sequences, every_sequence(sequences)[0]):
        yield from (sequences.sequence(*pair, each) for each in alignments)
    lacking = without_value(model)
    for name in (name for name in model.top_names if name not in lacking):
        yield from (sequences.gate(name, each) for each in alignments)


def _title(target: Target) -> str:
    after = f" after {target.initiator}" if target.kind == "sequence" else ""
    within = f" in alignment {target.alignment}" if target.alignment else ""
    return f"{target.kind} {target.name}{after}{within}"


def _numbers(case: Case) -> tuple[float, float, tuple[str, float]]:
    return case.weight, -1 if case.frequency is None else case.frequency, case.phase or ("", 0)
