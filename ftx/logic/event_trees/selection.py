"""Which sequences and tops a list of names selects, and which totals those make up."""

from collections.abc import Iterator, Sequence

from ftx.core.diagnostics import Diagnostic, error, note
from ftx.core.errors import UsageError
from ftx.core.wording import listed
from ftx.logic.event_trees.sequences import Sequences, leaves
from ftx.logic.from_model import Builder
from ftx.logic.targets import Role, Sum, Target, unknown_top
from ftx.model.derived import mark
from ftx.model.event_trees import COPY_OF, Alignment, Mention
from ftx.model.instructions import Call, flattened
from ftx.model.model import Model

Pair = tuple[str, str]
"""An initiating event and a sequence."""


def select_in_full(
    builder: Builder, names: Sequence[str]
) -> tuple[list[Target], list[Sum], list[Diagnostic], Sequences]:
    """`select` for a model that is more than fault trees."""
    model, sequences = builder.model, Sequences(builder)
    defined = {each.name for tree in model.event_trees for each in tree.sequences}
    walks = not names or any(name in defined or name not in model.events for name in names)
    pairs, passed = every_sequence(sequences) if walks else ([], [])
    chosen: list[Pair | str] = [] if names else [*pairs, *model.top_names]
    for name in names:
        found = [pair for pair in (*pairs, *passed) if name in (pair[1], "/".join(pair))]
        if not found and name not in model.events:
            if name in defined:
                message = f"no initiating event leads to sequence {name}"
                raise UsageError(error("unknown-top", message, fix="`ftx info` lists the tops"))
            known = [*(gate.name for gate in model.gates), *defined, *map("/".join, pairs)]
            unknown_top(name, known, "gate or sequence" if defined else "gate")
        chosen += [*found, *([name] if name in model.events else [])]
    alignments: Sequence[Alignment | None] = model.alignments or [None]
    targets = [
        sequences.gate(item, each) if isinstance(item, str) else sequences.sequence(*item, each)
        for item in dict.fromkeys(chosen)
        for each in alignments
    ]
    have = set(chosen)
    sums = (
        [s for s in _sums(sequences) if s.members and have.issuperset(s.members)] if walks else []
    )
    notes = [*(() if names else _unused(model, sequences)), *sequences.cases.notes]
    if rules := [s.name or "(unnamed)" for s in model.substitutions if not s.declarative]:
        message = (
            f"substitutions that remove events act on cut sets ({listed(rules)}): "
            "they are in the values after rules, and not in those of the logic alone"
        )
        notes.append(note("cut-set-substitutions", message))
    return targets, sums, notes, sequences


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


def _sums(sequences: Sequences) -> Iterator[Sum]:
    model = sequences.model
    ends = {i: tuple((i, name) for name in sequences.reached(i)[0]) for i in sequences.initiators}
    whole: dict[str, tuple[Pair, ...]] = {}  # an initiator's total takes in its copies
    for name, start in sequences.initiators.items():
        own = mark(start, COPY_OF) or name
        whole[own] = whole.get(own, ()) + ends[name]
    yield from (Sum("initiator", name, pairs) for name, pairs in whole.items())
    for group in model.initiating_event_groups:
        members = leaves(group, model.initiating_event_groups)
        yield Sum("initiator-group", group.name, tuple(p for i in members for p in ends[i]))
    saphire = model.convention == "saphire"
    for each in model.consequences:
        alone = saphire and each.name == each.sequence
        role: Role = "sequence" if alone else "end-state" if saphire else None
        yield Sum("consequence", each.name, ((each.initiating_event, each.sequence),), role)
    for group in model.consequence_groups:
        pairs = sequences.outcomes(Mention("consequence-group", group.name))
        yield Sum("consequence-group", group.name, tuple(pairs), "end-state" if saphire else None)
    for group in model.event_tree_groups:
        trees = {member.name for member in group.members}
        starts = (i for i, tree in sequences.trees.items() if tree in trees)
        yield Sum("event-tree-group", group.name, tuple(p for i in starts for p in ends[i]))
    # A sequence that starts another tree is counted in the sequences of that one.
    sources = (each.source for each in sequences.initiators.values() if each.event_tree)
    passed = {p for each in sources if isinstance(each, Mention) for p in sequences.outcomes(each)}
    yield Sum("all", "all", tuple(p for pairs in ends.values() for p in pairs if p not in passed))


def _unused(model: Model, sequences: Sequences) -> Iterator[Diagnostic]:
    procedures = (*model.rules, *(each for tree in model.event_trees for each in tree.sequences))
    calls = (i for each in procedures for i in flattened(each.instructions) if isinstance(i, Call))
    used = {*sequences.trees.values(), *(call.name for call in calls if call.kind == "event-tree")}
    for tree in model.event_trees:
        if tree.name not in used:
            message = f"event tree {tree.name} has no initiating event, so it is not analysed"
            yield note("tree-not-analysed", message, tree.location)
