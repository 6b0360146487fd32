"""Which sequences and tops a list of names selects, and which totals those make up."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from ftx.core.diagnostics import Diagnostic, error, note
from ftx.core.errors import UsageError
from ftx.core.wording import listed
from ftx.logic.event_trees import totals
from ftx.logic.event_trees.sequences import Sequences
from ftx.logic.from_model import Builder
from ftx.logic.targets import Asked, Patterns, Sum, Target, unknown_top
from ftx.model.event_trees import Alignment
from ftx.model.instructions import Call, flattened
from ftx.model.model import Model

Pair = tuple[str, str]
"""An initiating event and a sequence."""


def select_in_full(
    builder: Builder, names: Sequence[str], patterns: Patterns
) -> tuple[list[Target], list[Sum], list[Diagnostic], Sequences, Asked]:
    """`select` for a model that is more than fault trees."""
    model, sequences = builder.model, Sequences(builder)
    defined = {each.name for tree in model.event_trees for each in tree.sequences}
    unsure = (name in defined or name not in model.events for name in names)
    walks = not names or bool(patterns) or any(unsure)
    pairs, passed = every_sequence(sequences) if walks else ([], [])
    own = list(totals.sums(sequences)) if walks else []
    added = list(totals.defined(own, patterns)) if patterns else []
    every = [each for each in (*added, *own) if each.members]
    chosen: list[Pair | str] = [] if names else [*pairs, *model.top_names]
    asked = [] if names else added
    by_name = defaultdict(list)
    for pair in (*pairs, *passed):
        by_name[pair[1]].append(pair)
        by_name["/".join(pair)].append(pair)
    for name in names:
        if name in by_name or name in model.events:
            chosen += [*by_name.get(name, ()), *([name] if name in model.events else [])]
        elif total := totals.named(every, sequences.trees, name):
            asked.append(total)
        elif name in defined:
            message = f"no initiating event leads to sequence {name}"
            raise UsageError(error("unknown-top", message, fix="`ftx info` lists the tops"))
        else:
            known = [*(x.name for x in model.gates), *(x.name for x in every), *by_name]
            unknown_top(name, known, "gate, sequence or total" if defined else "gate")
    members = dict.fromkeys(pair for total in asked for pair in total.members)
    alignments: Sequence[Alignment | None] = model.alignments or [None]
    have = dict.fromkeys((*chosen, *members))
    targets = [
        sequences.gate(item, each) if isinstance(item, str) else sequences.sequence(*item, each)
        for item in have
        for each in alignments
    ]
    sums = [s for s in dict.fromkeys((*every, *asked)) if all(p in have for p in s.members)]
    unnamed = frozenset(members.keys() - chosen)
    notes = [*(() if names else _unused(model, sequences)), *sequences.cases.notes]
    if rules := [s.name or "(unnamed)" for s in model.substitutions if not s.declarative]:
        message = (
            f"substitutions that remove events act on cut sets ({listed(rules)}): "
            "they are in the values after rules, and not in those of the logic alone"
        )
        notes.append(note("cut-set-substitutions", message))
    return targets, sums, notes, sequences, Asked(tuple(dict.fromkeys(asked)), unnamed)


def every_sequence(sequences: Sequences) -> tuple[list[Pair], list[Pair]]:
    """The sequences that get a result, and those that only link on to another tree.

    One that a consequence names always gets a result.
    """
    named: dict[str, list[str]] = {name: [] for name in sequences.initiators}
    for each in sequences.model.consequences:
        named[each.initiating_event].append(each.sequence)
    pairs, passed = list[Pair](), list[Pair]()
    for initiator, extra in named.items():
        final, linked = sequences.reached(initiator)
        pairs += [(initiator, name) for name in dict.fromkeys((*final, *extra))]
        passed += [(initiator, name) for name in linked if name not in extra]
    return pairs, passed


def _unused(model: Model, sequences: Sequences) -> Iterator[Diagnostic]:
    procedures = (*model.rules, *(each for tree in model.event_trees for each in tree.sequences))
    calls = (i for each in procedures for i in flattened(each.instructions) if isinstance(i, Call))
    used = {*sequences.trees.values(), *(call.name for call in calls if call.kind == "event-tree")}
    for tree in model.event_trees:
        if tree.name not in used:
            message = f"event tree {tree.name} has no initiating event, so it is not analysed"
            yield note("tree-not-analysed", message, tree.location)
