"""Where a difference comes from: the gates whose own definitions cause it."""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import partial

from ftx.analysis.diff.joint import Joint
from ftx.analysis.diff.logic import decide_in_batches
from ftx.analysis.diff.matching import Matching
from ftx.analysis.diff.results import GateDifference
from ftx.analysis.diff.side import Side
from ftx.analysis.sameness.logic import formula_text, operator_text
from ftx.core.graph import postorder
from ftx.core.limits import Limits
from ftx.model.formula import Connective, Formula


def differing_gates(
    joint: Joint, matching: Matching, roots: Sequence[str], limits: Limits
) -> list[GateDifference]:
    """The matched gates under the roots that differ, and would still if those under them agreed.

    Deeper gates come first. Padding is left out, unless it is all that differs.
    """
    a, b = joint.a.side, joint.b.side
    twins = {x: y for x, y in matching.gates.to_b.items() if x in a.gates and y in b.gates}
    grafted = joint.b.builder({y: joint.a.gate(x) for x, y in twins.items()})
    depth: dict[str, int] = dict.fromkeys(roots, 0)
    for name in reversed(list(postorder(roots, a.model.inputs_of))):
        for each in a.model.inputs_of(name):
            depth[each] = max(depth.get(each, 0), depth[name] + 1)
    suspects, pairs = [], []
    for name in sorted(depth.keys() & twins.keys(), key=lambda name: (-depth[name], name)):
        ours, theirs = joint.a.gate(name), joint.b.gate(twins[name])
        if ours not in (theirs, local := grafted.formula(b.gates[twins[name]].formula)):
            suspects.append(name)
            pairs += [(ours, theirs), (ours, local)]
    for held in (joint.padding, {}):
        found, _ = decide_in_batches(joint.circuit, joint.without(held, pairs), limits, (), True)
        guilty = [
            name
            for name, whole, own in zip(suspects, found[::2], found[1::2], strict=True)
            if whole.equal is False and not own.equal
        ]
        if guilty or not held:
            break
    renamed = matching.events.to_a | matching.gates.to_a
    trees = _tree_names(a)
    return [_described(a, b, name, twins[name], renamed, trees) for name in guilty]


def _tree_names(side: Side) -> dict[str | None, str]:
    """Fault trees with the label of the functional event that stands for them, if there is one."""
    labels = {e.label for tree in side.model.event_trees for e in tree.functional_events}
    names: dict[str | None, str] = {}
    for name, (functional, _) in side.collected.items():
        tree = side.fault_tree(side.gates[name])
        known = [x for x in functional if x in labels and " " not in x]
        if tree and len(known) == 1 and tree not in functional:
            names[tree] = tree if tree in names else f"{tree} ({known[0]})"
    return names


def _described(
    a: Side, b: Side, name: str, twin: str, renamed: Mapping[str, str], trees: dict[str | None, str]
) -> GateDifference:
    ours, theirs = a.gates[name], b.gates[twin]
    text = partial(formula_text, sort=False)
    old = Counter(text(x, {}) for x in _arguments(ours.formula))
    new = Counter(text(x, renamed) for x in _arguments(theirs.formula))
    as_written = {text(x, renamed): text(x, {}) for x in _arguments(theirs.formula)}
    tree = a.fault_tree(ours) or b.fault_tree(theirs)
    return GateDifference(
        name,
        None if twin == name else twin,
        trees.get(tree, tree),
        operator_text(ours.formula),
        operator_text(theirs.formula),
        tuple((old - new).elements()),
        tuple(as_written[x] for x in (new - old).elements()),
    )


def _arguments(formula: Formula) -> Sequence[Formula]:
    return formula.args if isinstance(formula, Connective) else [formula]
