"""How many paths an event tree has, counted without walking them."""

from ftx.core.graph import postorder
from ftx.model.event_trees import Fork
from ftx.model.instructions import Call
from ftx.model.model import Model
from ftx.validation.tree_survey import Key, TreeSurvey


def path_counts(model: Model) -> dict[str, int]:
    """For each tree that an initiator starts in a valid model, its paths with those it links to.

    A link that a condition or a rule makes is not counted, so no count is too high.
    """
    trees = TreeSurvey(model)
    after: dict[Key, list[Key]] = {}
    for key, _, start in trees.starts:
        ends = (branch.end for branch in start.walk())
        after[key] = [
            Key(end.kind, end.name, (key.within or key.name) if end.kind == "branch" else "")
            for end in ends
            if not isinstance(end, Fork)
        ]
    for sequence in model.sequences:
        calls = (step for step in sequence.instructions if isinstance(step, Call))
        links = [Key(call.kind, call.name) for call in calls if call.kind == "event-tree"]
        after[Key("sequence", sequence.name)] = links
    started = [
        use.used
        for use in trees.uses
        if use.user.kind.startswith("initiating-event") and use.used.kind == "event-tree"
    ]
    counts: dict[Key, int] = {}
    for key in postorder(started, after.__getitem__):
        counts[key] = (key.kind == "sequence") + sum(counts[each] for each in after[key])
    return {key.name: counts[key] for key in started}
