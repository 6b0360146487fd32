"""The targets that are solved together, since they share most of their logic."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence

from ftx.analysis.scope import Scope, roots_of
from ftx.logic.circuit import TRUE
from ftx.logic.targets import Case, Target

Batch = str | None
"""The initiator of some sequences. The top gates have none."""


def batch_of(target: Target) -> Batch:
    """The batch that a target belongs to."""
    return target.initiator if target.kind == "sequence" else None


def batches(targets: Sequence[Target]) -> dict[Batch, list[Target]]:
    """The sequences of each initiator, and the top gates."""
    found = defaultdict(list)
    for target in targets:
        found[batch_of(target)].append(target)
    return dict(found)


def independent_parts(scope: Scope) -> list[tuple[int, list[int]]]:
    """The places of targets that can be solved apart from the others, each list with its size.

    A batch joins an earlier one that has most of its logic, as where initiators share a tree.
    """
    places = defaultdict(list)
    for place, target in enumerate(scope.targets):
        places[batch_of(target)].append(place)
    owners: dict[int, Batch] = {}
    parts: dict[Batch, list[int]] = defaultdict(list)
    for batch, own in places.items():
        roots = [root for root in roots_of(scope.targets[place] for place in own) if root > TRUE]
        shared = Counter(owners[root] for root in roots if root in owners).most_common(1)
        owner = shared[0][0] if shared and 2 * shared[0][1] > len(roots) else batch
        owners = dict.fromkeys(roots, owner) | owners
        parts[owner] += own
    cones = (scope.circuit.cone(roots_of(scope.targets[x] for x in own)) for own in parts.values())
    return [(len(cone), own) for cone, own in zip(cones, parts.values(), strict=True)]


def parts_of_totals(scope: Scope) -> dict[Batch, dict[Target, list[Hashable]]]:
    """By batch, the sequences that were not asked for by name, and the totals of each."""
    totals = defaultdict(list)
    for place, each in enumerate(scope.sums):
        for member in each.members if each.role != "sequence" else ():
            totals[member].append(place)
    found: dict[Batch, dict[Target, list[Hashable]]] = defaultdict(dict)
    for t in scope.targets:
        own = totals.get((t.initiator or "", t.name)) if t.kind == "sequence" else None
        if own and not t.lacks and not (scope.named and scope.asked.by_name(t)):
            found[batch_of(t)][t] = [(place, t.alignment) for place in own]
    return found


def alike_cases(scope: Scope, total: Target) -> list[list[Case]]:
    """The cases of a total, in lists that have one initiator, phase and weight.

    Within a list, each event also has the same data throughout.
    """
    counts = Counter(variable.name for variable in scope.circuit.variables.values())
    varied = {node for node, v in scope.circuit.variables.items() if counts[v.name] > 1}
    found: dict[Case, list[tuple[dict[str, int], list[Case]]]] = defaultdict(list)
    for case in total.cases:
        nodes = varied and varied & scope.variables([Target("", "total", (case,))])
        own = {scope.name_of(node): node for node in nodes}
        lists = found[case._replace(root=0, label=None, processing=None)]
        for data, cases in lists:
            if all(data.get(name, node) == node for name, node in own.items()):
                data.update(own)
                cases.append(case)
                break
        else:
            lists.append((own, [case]))
    return [cases for lists in found.values() for _, cases in lists]
