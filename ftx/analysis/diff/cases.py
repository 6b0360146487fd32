"""Two matched tops as pairs of literals: one for each initiator, phase or weighted path."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from ftx.analysis.diff.joint import Joint, View
from ftx.analysis.diff.matching import Matching
from ftx.analysis.diff.results import Change, Value
from ftx.analysis.sameness import alike
from ftx.logic.circuit import FALSE
from ftx.logic.targets import Case, Target

_Key = tuple[str, str]
"""The initiator of a case, and what else tells it from the others."""


class Paired(NamedTuple):
    """What must agree for two tops to agree.

    `initiators` has, for each pair, the initiator event that it assumes. Unless `complete`, the
    tops may differ even though each pair is equal.
    """

    pairs: list[tuple[int, int]]
    initiators: list[str | None]
    changes: list[Change]
    complete: bool = True


def pair_cases(joint: Joint, matching: Matching, name: str, twin: str) -> Paired:
    """Lines up the cases of a top in `a` and its twin in `b`."""
    paired = _lined_up(joint, matching, name, twin)
    ours, theirs = joint.a.side.target(name), joint.b.side.target(twin)
    if ours.kind == theirs.kind == "sequence":
        x, y, known = ours.initiator or "", theirs.initiator or "", matching.initiators
        if known.to_b.get(x) != y and (x in known.to_b or y in known.to_a):
            paired.changes.append(Change("initiator", name, x, y))
    return paired


def _lined_up(joint: Joint, matching: Matching, name: str, twin: str) -> Paired:
    a, b = joint.a, joint.b
    ours, theirs = a.side.target(name), b.side.target(twin)
    old, new = _cases(a, ours, {}), _cases(b, theirs, matching.origins)
    as_gates = not (a.side.is_sequence(name) or b.side.is_sequence(twin))
    if as_gates and joint.initiators_disputed:
        return Paired([(a.gate(ours.name), b.gate(theirs.name))], [None], [])
    events = joint.initiators
    by_initiator = as_gates and all(origin in events for origin, _ in (*old, *new))
    lined: list[tuple[_Key, Case | None, Case | None]]
    if old.keys() == new.keys() or (by_initiator and _labels(old) == _labels(new)):
        lined = [(key, old.get(key), new.get(key)) for key in old | new]
    elif (
        len(old) == len(new)
        and len({k[0] for k in old}) == len({k[0] for k in new}) == 1
        and _labels(old) == _labels(new)
    ):
        other = min(new)[0]
        lined = [
            ((origin or other, label), case, new[other, label])
            for (origin, label), case in old.items()
        ]
    else:
        return _unlabelled(joint, name, list(old.values()), list(new.values()))
    changes = []
    for (origin, label), x, y in lined:
        if x and y:
            title = f"{name}, {label}" if label else name
            source = origin or title
            # A format that needs a frequency writes 1 for none, which changes no value.
            unit = not as_gates and {x.frequency, y.frequency} == {None, 1}
            changes += [
                Change("weight", title, x.weight, y.weight),
                *(() if unit else [Change("frequency", source, x.frequency, y.frequency)]),
                *_local_changes(joint, title, x, y),
            ]
    return Paired(
        [(_root(a, x), _root(b, y)) for _, x, y in lined],
        [origin if origin in events else None for (origin, _), _, _ in lined],
        [change for change in changes if not alike(change.a, change.b)],
    )


def _cases(view: View, target: Target, renamed: dict[str, str]) -> dict[_Key, Case]:
    found = {}
    for i, case in enumerate(target.cases, 1):
        origin = case.origin or ""
        label = ", ".join(part for part in (case.label or "").split(", ") if part != origin)
        origin = renamed.get(origin) or view.names.get(origin, origin)
        found[origin, f"{label} {i}" if (origin, label) in found else label] = case
    return found


def _labels(cases: dict[_Key, Case]) -> set[str]:
    return {label for _, label in cases}


def _root(view: View, case: Case | None) -> int:
    return FALSE if case is None else view.literal(case.root)


def _unlabelled(joint: Joint, name: str, old: list[Case], new: list[Case]) -> Paired:
    """Cases that do not line up. They agree if each function has the same weight in both."""

    def weights(view: View, cases: list[Case]) -> dict[int, float]:
        found: dict[int, float] = defaultdict(float)
        for case in cases:
            frequency = 1 if case.frequency is None else case.frequency
            found[view.literal(case.root)] += case.weight * frequency
        return found

    ours, theirs = weights(joint.a, old), weights(joint.b, new)
    pairs = [(joint.circuit.disjoin(ours), joint.circuit.disjoin(theirs))]
    plain = not (joint.a.side.local_data or joint.b.side.local_data)
    if any(len({case.origin for case in cases}) > 1 for cases in (old, new)):
        plain = False  # equal sums could hide that the initiators have traded places
    if len(ours) == len(theirs) == 1:
        x, y = sum(ours.values()), sum(theirs.values())
        return Paired(pairs, [None], [] if alike(x, y) else [Change("weight", name, x, y)], plain)
    agree = all(alike(ours.get(root), theirs.get(root)) for root in ours | theirs)
    return Paired(pairs, [None], [], agree and plain)


def _local_changes(joint: Joint, title: str, old: Case, new: Case) -> Iterator[Change]:
    """Instructions can give an event another probability in one sequence or phase."""
    if not (joint.a.side.local_data or joint.b.side.local_data):
        return
    local = set()

    def values(view: View, case: Case) -> dict[str, list[Value]]:
        side, found = view.side, defaultdict(list)
        for node in side.circuit.cone([case.root]):
            if variable := side.circuit.variables.get(node):
                event = view.names.get(variable.name, variable.name)
                found[event].append(side.value(variable.expression))
                if node in side.local_data:
                    local.add(event)
        return found

    ours, theirs = values(joint.a, old), values(joint.b, new)
    for event in sorted(local & ours.keys() & theirs.keys()):
        x, y = (
            v[0] if len(v) == 1 else str(sorted(v, key=str)) for v in (ours[event], theirs[event])
        )
        yield Change("probability", f"{event} in {title}", x, y)
