"""The part of a conversion's proof that concerns sequences, alignments and substitutions."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ftx.analysis.analyze import analyze
from ftx.analysis.study import ExactValue
from ftx.bdd.equivalence import decide
from ftx.logic.build import Builder
from ftx.logic.circuit import Circuit, Variable
from ftx.logic.targets import Case, Target, select
from ftx.logic.watch import Watch
from ftx.model.errors import LimitError, ModelError
from ftx.model.evaluate import Evaluator
from ftx.model.formula import Ref
from ftx.model.model import Model

_SECONDS = 10

Claim = tuple[str, int, int]
"""Two literals that must be the same function, and what they are."""


def difference(original: Model, copy: Model, watch: Watch) -> str | None:
    """How the quantified cases of two models differ, given that their gates and data agree."""
    return next(_differences(original, copy, watch), None)


def _differences(original: Model, copy: Model, watch: Watch) -> Iterator[str]:
    """Each comparison takes it that those before it found nothing."""
    circuit = Circuit()
    # The standing of gates as tops is proved apart, and a format need not keep it.
    tops = original.top_names
    try:
        before, after = (_Side(replace(each, tops=tops), circuit) for each in (original, copy))
    except ModelError as problem:
        yield f"the sequences were rewritten, and have no value: {problem.diagnostics[0].message}"
        return
    wanted = before.targets.keys()
    found = {key for key, target in after.targets.items() if target.kind != "gate" or key in wanted}
    yield from (f"{key} is in only one of them" for key in sorted(wanted ^ found))
    yield from (f"the total of {key[1]} differs" for key in sorted(before.sums ^ after.sums))
    claims: list[Claim] = []
    for key, target in before.targets.items():
        twin = after.targets[key]
        for ours, theirs in ((target.cases, twin.cases), (target.given, twin.given)):
            a, b = sorted(ours, key=_numbers), sorted(theirs, key=_numbers)
            if list(map(_numbers, a)) != list(map(_numbers, b)):
                yield f"the weights or frequencies of {key} differ"
            claims += [(key, before[x.root], after[y.root]) for x, y in zip(a, b, strict=True)]
    if [effect for effect, _ in before.rules] != [effect for effect, _ in after.rules]:
        yield "the substitutions differ"
    for (effect, x), (_, y) in zip(before.rules, after.rules, strict=True):
        claims.append((f"the hypothesis of substitution {effect[0]}", before[x], after[y]))
    claims = [claim for claim in claims if claim[1] != claim[2]]
    if not claims:
        return
    # Gates that are known to be equal lead the comparison up through rewritten logic.
    shared = [gate.name for gate in original.gates]
    steps = [(before[before.gates[name]], after[after.gates[name]]) for name in shared]
    decisions = decide(circuit, [*((a, b) for _, a, b in claims), *steps], watch)
    for (what, _, _), decision in zip(claims, decisions, strict=False):
        if decision.equal is None:
            yield f"the comparison of {what} is undecided"
        elif not decision.equal:
            yield f"the logic of {what} differs"


def flattening_difference(original: Model, flat: Model, watch: Watch) -> str | None:
    """How a sequence or top differs from the gate that was made of it.

    Factors and changed probabilities become new events, so their logic cannot be compared. Their
    exact values are compared instead, as far as they have data and are quick to find.
    """
    circuit = Circuit()
    before, after = _Side(original, circuit), _Side(flat, circuit)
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
    decisions = decide(circuit, [pair for _, pair in claims], watch)
    doubtful |= {
        index: None for (index, _), d in zip(claims, decisions, strict=True) if not d.equal
    }
    if not doubtful:
        return None
    chosen = [targets[index] for index in doubtful]
    ours = _values(original, [_selector(target) for target in chosen])
    theirs = _values(flat, [names[index] for index in doubtful])
    for index, target in zip(doubtful, chosen, strict=True):
        p, q = ours.get(_selector(target)), theirs.get(names[index])
        if p is not None and q is not None and not math.isclose(p, q, rel_tol=1e-9):
            return f"{_title(target)} has the value {p:g}, but its gate has {q:g}"
    return None


def _selector(target: Target | ExactValue) -> str:
    return f"{target.initiator}/{target.name}" if target.kind == "sequence" else target.name


def _values(model: Model, tops: Sequence[str]) -> dict[str, float | None]:
    try:
        results = analyze(model, tops=tops, time_limit=_SECONDS).results
    except (ModelError, LimitError):
        return {}
    return {_selector(r): r.probability if r.frequency is None else r.frequency for r in results}


class _Side:
    """One model's targets. Indexing by a literal gives its copy in the shared circuit.

    There, two variables are one if they have the same name and the same value.
    """

    def __init__(self, model: Model, shared: Circuit) -> None:
        builder = Builder(model)
        selection = select(builder)
        self.targets = {_title(target): target for target in selection.targets}
        self.sums = {(s.kind, s.name, tuple(sorted(s.members))) for s in selection.sums}
        self.gates = {gate.name: builder.event(gate.name) for gate in model.gates}
        self.rules = [
            ((s.name, _names(s.source), _names(s.target)), builder.formula(s.hypothesis))
            for s in model.substitutions
            if not s.declarative
        ]
        circuit, evaluator = builder.circuit, Evaluator(model)
        self._image = [0]
        for node in range(1, len(circuit.inputs)):
            if variable := circuit.variables.get(node):
                self._image.append(shared.variable(_valued(variable, evaluator)))
            else:
                inputs = [self[x] for x in circuit.inputs[node]]
                self._image.append(shared.at_least(circuit.votes[node], inputs))

    def __getitem__(self, literal: int) -> int:
        return self._image[literal >> 1] ^ (literal & 1)


def _valued(variable: Variable, evaluator: Evaluator) -> Variable:
    try:
        expression = variable.expression
        return Variable(variable.name, None if expression is None else evaluator.value(expression))
    except ModelError:
        return variable


def _title(target: Target) -> str:
    after = f" after {target.initiator}" if target.kind == "sequence" else ""
    within = f" in alignment {target.alignment}" if target.alignment else ""
    return f"{target.kind} {target.name}{after}{within}"


def _numbers(case: Case) -> tuple[float, float, tuple[str, float]]:
    return case.weight, -1 if case.frequency is None else case.frequency, case.phase or ("", 0)


def _names(events: Sequence[Ref] | bool) -> list[str] | bool:
    return events if isinstance(events, bool) else sorted(ref.name for ref in events)
