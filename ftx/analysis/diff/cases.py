"""Two matched tops as pairs of literals: one for each initiator, phase or weighted path."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from ftx.analysis.diff.data import same
from ftx.analysis.diff.joint import Joint, View
from ftx.analysis.diff.matching import Matching
from ftx.analysis.diff.results import Change, Value
from ftx.logic.circuit import FALSE
from ftx.logic.targets import Case, Target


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
    a, b = joint.a, joint.b
    ours, theirs = a.side.target(name), b.side.target(twin)
    renamed = matching.events.to_a | matching.initiators.to_a
    old, new = _cases(a, ours, {}), _cases(b, theirs, renamed)
    as_gates = not (a.side.is_sequence(name) or b.side.is_sequence(twin))
    if as_gates and joint.initiators_disputed:
        return Paired([(a.gate(ours.name), b.gate(theirs.name))], [None], [])
    events = {
        label: label
        for view, cases in ((a, old), (b, new))
        for label in cases
        if label in view.initiators
    }
    by_initiator = as_gates and all(label in events for label in (*old, *new))
    if by_initiator or old.keys() == new.keys():
        lined = [(label, old.get(label), new.get(label)) for label in old | new]
    elif len(old) == len(new) == 1:
        lined = [(min(events or old), *old.values(), *new.values())]
    else:
        return _unlabelled(joint, name, list(old.values()), list(new.values()))
    changes = []
    for label, x, y in lined:
        if x and y:
            title = name if len(lined) == 1 else f"{name}, {label}"
            source = events.get(label) or ours.initiator or theirs.initiator or title
            changes += [
                Change("weight", title, x.weight, y.weight),
                Change("frequency", source, x.frequency, y.frequency),
                *_local_changes(joint, title, x, y),
            ]
    return Paired(
        [(_root(a, x), _root(b, y)) for _, x, y in lined],
        [events.get(label) for label, _, _ in lined],
        [change for change in changes if not same(change.a, change.b)],
    )


def _cases(view: View, target: Target, renamed: dict[str, str]) -> dict[str, Case]:
    found = {}
    for i, case in enumerate(target.cases):
        label = renamed.get(case.label or "") or view.names.get(case.label or "", case.label or "")
        found[f"{label} {i + 1}" if label in found else label] = case
    return found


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
    if len(ours) == len(theirs) == 1:
        x, y = sum(ours.values()), sum(theirs.values())
        return Paired(pairs, [None], [] if same(x, y) else [Change("weight", name, x, y)], plain)
    agree = all(same(ours.get(root), theirs.get(root)) for root in ours | theirs)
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
