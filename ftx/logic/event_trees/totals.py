"""The totals that a model's sequences make up, and the names that ask for them."""

from collections.abc import Iterator, Mapping, Sequence
from fnmatch import fnmatchcase

from ftx.core.diagnostics import error
from ftx.core.errors import UsageError, require
from ftx.core.wording import listed
from ftx.logic.event_trees.sequences import Sequences, leaves
from ftx.logic.targets import Patterns, Role, Sum
from ftx.model.derived import mark
from ftx.model.event_trees import COPY_OF, Mention

_END_STATES = ("consequence", "consequence-group")


def sums(sequences: Sequences) -> Iterator[Sum]:
    """The model's own totals. That of all sequences is the last."""
    model = sequences.model
    ends = {i: tuple((i, name) for name in sequences.reached(i)[0]) for i in sequences.initiators}
    whole: dict[str, tuple[tuple[str, str], ...]] = {}  # an initiator's total takes in its copies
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


def defined(own: Sequence[Sum], patterns: Patterns) -> Iterator[Sum]:
    """A total for each name, over the end states that match one of its patterns in any case.

    A pattern that matches no end state is tried on the sequences, which in MEF are the end states.
    Raises `UsageError` if it matches neither.
    """
    states = [each for each in own if each.kind in _END_STATES and each.role != "sequence"]
    ends = [Sum("consequence", pair[1], (pair,)) for pair in own[-1].members]
    for name, given in patterns.items():
        require(bool(name and given), "a total needs a name and a pattern, as in CDF='CD*'")
        members: list[tuple[str, str]] = []
        for pattern in [given] if isinstance(given, str) else given:
            if not (found := _matching(states, pattern) or _matching(ends, pattern)):
                message = f"no end state matches {pattern}, for the total {name}"
                names = list(dict.fromkeys(each.name for each in states or ends))
                fix = f"there are {listed(names, 8)}" if names else "totals need event trees"
                raise UsageError(error("unknown-top", message, fix=fix))
            members += found
        yield Sum("consequence-group", name, tuple(dict.fromkeys(members)), "total")


def _matching(candidates: Sequence[Sum], pattern: str) -> list[tuple[str, str]]:
    wanted = pattern.casefold()
    fitting = (
        s for s in candidates if (x := s.name.casefold()) == wanted or fnmatchcase(x, wanted)
    )
    return [pair for each in fitting for pair in each.members]


def named(every: Sequence[Sum], trees: Mapping[str, str | None], name: str) -> Sum | None:
    """The total that NAME, total:NAME or KIND:NAME means. `trees` has that of each initiator.

    One that the user defined goes first, and an event tree last. Raises `UsageError` if in doubt.
    """
    kind, _, rest = name.partition(":")
    found = [each for each in every if each.name == name] or [
        each for each in every if each.name == rest and kind in ("total", each.kind)
    ]
    found = [each for each in found if each.role == "total"] or found
    if len({frozenset(each.members) for each in found}) > 1:
        fix = "write " + " or ".join(f"{each.kind}:{each.name}" for each in found)
        raise UsageError(error("unknown-top", f"several totals are named {found[0].name}", fix=fix))
    if found:
        return found[0]
    tree = rest if kind == "total" else name
    starts = (each for each in every if each.kind == "initiator" and trees.get(each.name) == tree)
    members = tuple(pair for each in starts for pair in each.members)
    return Sum("event-tree-group", tree, members) if members else None
