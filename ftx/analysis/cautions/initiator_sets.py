"""Warns of cut sets with two initiators or none, which a sum over initiators cannot express."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from ftx.analysis.cautions.witnesses import Witnesses
from ftx.core.diagnostics import Diagnostic, warning
from ftx.core.limits import Limits
from ftx.core.wording import listed
from ftx.exact.engine import STOPS
from ftx.logic.circuit import FALSE, Circuit
from ftx.logic.from_model import Builder
from ftx.logic.targets import Target

TWO, NONE, UNCHECKED = "two-initiators", "no-initiator", "initiators-unchecked"
_WORDS = {
    TWO: (
        "has more than one initiator; such sets are left out, since initiators occur one at a time",
        "if one can happen during the other, make it a basic event with that probability",
    ),
    NONE: (
        "has no initiator; such sets are counted after every initiator, times its frequency",
        "put the set under its initiator, or mark the event that starts it as one",
    ),
}
_FAVOUR = 10.0


def odd_sets(builder: Builder, targets: Sequence[Target], limits: Limits) -> Iterator[Diagnostic]:
    """A warning for each such set that is the likeliest of its kind in some target."""
    circuit, events = builder.circuit, builder.model.events
    roots = list(dict.fromkeys(root for t in targets if not t.lacks for root in t.undivided))
    if not roots:
        return
    initiators = {
        node
        for node, variable in circuit.variables.items()
        if getattr(events.get(variable.name), "initiator", False)
    }
    search = Witnesses(builder, limits)
    found: dict[tuple[str, tuple[str, ...]], dict[str, None]] = defaultdict(dict)
    unchecked = []

    def add(code: str, members: list[int], target: Target) -> None:
        ranked = sorted((x not in initiators, circuit.variables[x].name) for x in members)
        found[code, tuple(name for _, name in ranked)][target.name] = None

    bare = circuit.substitute(roots, dict.fromkeys(initiators, FALSE))
    without, paired = dict(zip(roots, bare, strict=True)), _paired(circuit, roots, initiators)
    for target in (each for each in targets if not each.lacks):
        try:
            for root in target.undivided:
                members = search.cut_set(without[root], {})
                # The sequence in which all goes well has the empty set, and that is as meant.
                if members or (members is not None and target.kind == "gate"):
                    add(NONE, members, target)
                if root in paired:
                    members = search.cut_set(root, dict.fromkeys(initiators, _FAVOUR))
                    if members and len(initiators.intersection(members)) > 1:
                        add(TWO, members, target)
        except STOPS:
            unchecked.append(target.name)
    for (code, names), tops in found.items():
        outcome, fix = _WORDS[code]
        message = f"the cut set {{{', '.join(names)}}} of {listed(list(tops))} {outcome}"
        top = events.get(next(iter(tops)))
        yield warning(code, message, top.location if top else None, fix)
    if unchecked:
        message = (
            f"{listed(unchecked)} may have cut sets with two initiators, which are left out, or"
            " with none, which count after every initiator; the search for them was too costly"
        )
        yield warning(UNCHECKED, message)


def _paired(circuit: Circuit, roots: Sequence[int], initiators: set[int]) -> set[int]:
    """The literals in which, by their form, two initiators may have to occur together."""
    under: dict[int, int] = defaultdict(int)  # a bit for each initiator that occurs unnegated
    under.update((2 * node, 1 << place) for place, node in enumerate(initiators))
    paired: set[int] = set()
    for node in circuit.cone(roots) if len(initiators) > 1 else ():
        inputs, votes = circuit.inputs[node], circuit.votes[node]
        for negated, needed in ((0, votes), (1, len(inputs) - votes + 1)):
            literals = [x ^ negated for x in inputs if under.get(x ^ negated)]
            own = 2 * node + negated
            for x in literals:
                under[own] |= under[x]
            joins = needed > 1 and len(literals) > 1 and under[own].bit_count() > 1
            if joins or not paired.isdisjoint(literals):
                paired.add(own)
    return paired
