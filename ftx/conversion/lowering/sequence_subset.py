"""Chosen sequences in what is left of their event trees, where rules can still act on them."""

from collections.abc import Container, Sequence
from dataclasses import replace
from typing import Any

from ftx.conversion.losses import LossLog
from ftx.conversion.lowering.subset import under_tops
from ftx.model.elements import Gate
from ftx.model.event_trees import Branch, EventTree, Fork, Mention
from ftx.model.formula import references
from ftx.model.instructions import Call
from ftx.model.model import Model
from ftx.model.rules import Criterion
from ftx.model.transform import mapped


def under_sequences(model: Model, names: Sequence[str], log: LossLog) -> Model | None:
    """The named sequences and gates, with what they need. A sequence may be `INITIATOR-SEQUENCE`.

    None if a name is neither, or if the trees are tied together or share branches.
    """
    calls = any(isinstance(step, Call) for _, step in model.instructions())
    chained = any(isinstance(each.source, Mention) for each in model.initiating_events)
    if (
        calls
        or chained
        or model.initiating_event_groups
        or any(t.branches for t in model.event_trees)
    ):
        return None
    gates = [name for name in names if isinstance(model.events.get(name), Gate)]
    ends = {tree.name: _ends(tree.initial_state) for tree in model.event_trees}
    chosen = [
        (name, start, end)
        for start in model.initiating_events
        for end in ends.get(start.event_tree or "", ())
        for name in (end, f"{start.name}-{end}")
        if name in names and name not in gates
    ]
    if {*gates, *(name for name, _, _ in chosen)} != {*names}:
        return None
    starts = {start.name: start for _, start, _ in chosen}
    sequences = {end for _, _, end in chosen}
    trees = {start.event_tree for start in starts.values()}
    totals = (*model.consequence_groups, *model.event_tree_groups, *model.consequences)
    if totals:
        log.record("consequences", "totals in a part of the model", [x.name for x in totals])
    part = replace(
        model,
        initiating_events=tuple(starts.values()),
        event_trees=_pruned_trees(model.event_trees, trees, sequences),
        flag_set_uses=tuple(
            u for u in model.flag_set_uses if u.kind == "gate" or u.name in sequences
        ),
        consequences=(),
        consequence_groups=(),
        event_tree_groups=(),
    )
    subjects: dict[str, Container[str | None]] = {"event-tree": trees, "sequence": sequences}
    rules = (
        r for r in model.cut_set_rules if r.reach not in subjects or r.subject in subjects[r.reach]
    )
    formulas = (formula for owner, formula in part.formulas() if not isinstance(owner, Gate))
    asked = {ref.name for formula in formulas for ref in references(formula)}
    gone = {each.name for each in model.initiating_events} - starts.keys() - model.events.keys()

    def answered(item: Any) -> Any:
        if not isinstance(item, Criterion):
            return item
        never = (
            item.name not in asked if item.kind in ("failed", "succeeded") else item.name in gone
        )
        return False if never else item

    return under_tops(replace(part, cut_set_rules=mapped(tuple(rules), answered)), gates)


def _ends(start: Branch) -> dict[str, None]:
    return {each.end.name: None for each in start.walk() if isinstance(each.end, Mention)}


def _pruned_trees(
    trees: Sequence[EventTree], names: Container[str | None], sequences: Container[str]
) -> tuple[EventTree, ...]:
    """A sequence is defined in the first tree that still ends in it."""

    def pruned(branch: Branch) -> Branch | None:
        if not isinstance(branch.end, Fork):
            return branch if branch.end.name in sequences else None
        left = [replace(p, branch=b) for p in branch.end.paths if (b := pruned(p.branch))]
        return branch._replace(end=replace(branch.end, paths=tuple(left))) if left else None

    defined = {each.name: each for tree in trees for each in tree.sequences}
    found = []
    for tree in trees:
        if tree.name in names and (start := pruned(tree.initial_state)):
            own = tuple(defined.pop(name) for name in _ends(start) if name in defined)
            found.append(replace(tree, initial_state=start, sequences=own))
    return tuple(found)
