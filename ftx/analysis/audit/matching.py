"""Which top or sequence each section of a listing is about."""

from collections.abc import Callable, Sequence

from ftx.core.diagnostics import Diagnostic, Location, error, note, warning
from ftx.core.errors import UsageError
from ftx.core.wording import listed
from ftx.formats.listings.records import Listing, Section
from ftx.logic.targets import Case, Target
from ftx.model.model import Model

Wish = tuple[Section, str | None]
"""A section, and the name that selects its target. None stands for the model's only one."""


def wishes(model: Model, listing: Listing, tops: Sequence[str]) -> list[Wish]:
    """The sections to audit: all of them, or those of the given tops."""
    names = _names(model)
    if listing.is_stored:  # a tree without logic is its own event
        names = {
            event.name: event.name for event in (*model.basic_events, *model.house_events)
        } | names
    found = [(section, _selector(section, names)) for section in listing.sections if section.solved]
    if not found:
        message = "the listing holds no results: the tool has solved nothing"
        raise UsageError(error("unknown-top", message, Location(listing.file), "solve and export"))
    for section in listing.sections:
        if not section.solved and _aliases(section, _selector(section, names)) & {*tops}:
            message = f"the tool has never solved {section.name}"
            raise _unmatched(listing, section, message, "solve it, and export the results again")
    if len(found) == 1 and len(tops) == 1:
        return [(found[0][0], tops[0])]
    if tops:
        for top in tops:
            if not any(top in _aliases(section, name) for section, name in found):
                have = listed([name or section.name or "(unnamed)" for section, name in found])
                message = f"the listing has no sets for {top}, only for {have}"
                raise UsageError(error("unknown-top", message, Location(listing.file)))
        return [(s, name or s.name) for s, name in found if _aliases(s, name) & {*tops}]
    if listing.is_stored and any(name for _, name in found):
        return [wish for wish in found if wish[1]]
    for section, name in found:
        if name is None and found[1:]:
            message = f"the model has no top or sequence {section.name or 'for these sets'}"
            fix = "give the model that the tool solved, or choose the others with --top"
            raise _unmatched(listing, section, message, fix)
    return found


def never_solved(model: Model, listing: Listing) -> list[str]:
    """The model's sequences that the listing names without a result."""
    names = _names(model)
    unsolved = (s for s in listing.sections if s.kind == "sequence" and not s.solved)
    return [name for section in unsolved if (name := _selector(section, names))]


def orphans(listing: Listing, wanted: Sequence[Wish]) -> list[Diagnostic]:
    """A warning of the stored results that are about nothing in the model."""
    matched = {id(section) for section, _ in wanted}
    rest = [each for each in listing.sections if each.solved and id(each) not in matched]
    if not rest:
        return []
    names = listed([each.name or "(unnamed)" for each in rest])
    message = f"results are stored for {names}, which the model does not have"
    return [
        warning("orphaned-results", message, _place(listing, rest[0]), "solve and export again")
    ]


def _aliases(section: Section, name: str | None) -> set[str | None]:
    return {name, section.name, f"{section.initiator}/{name}"}


def _names(model: Model) -> dict[str, str]:
    """A fault tree's name stands for its one top, and case matters only where it must."""
    trees: dict[str, list[str]] = {}
    for top in model.top_names:
        trees.setdefault("".join(model.events[top].scope[:1]), []).append(top)
    names = {tree: tops[0] for tree, tops in trees.items() if tree and len(tops) == 1}
    sequences = [each.name for tree in model.event_trees for each in tree.sequences]
    names |= {name: name for name in (*(gate.name for gate in model.gates), *sequences)}
    folded: dict[str, set[str]] = {}
    for name, meaning in names.items():
        folded.setdefault(name.casefold(), set()).add(meaning)
    return {key: min(same) for key, same in folded.items() if len(same) == 1} | names


def _selector(section: Section, names: dict[str, str]) -> str | None:
    name = section.name and (names.get(section.name) or names.get(section.name.casefold()))
    return name or None


def pair(
    listing: Listing, wanted: Sequence[Wish], targets: Sequence[Target]
) -> tuple[list[Target], list[Diagnostic]]:
    """The target of each section. A section about one phase gets that phase alone."""
    by_name: dict[str | None, list[Target]] = {None: list(targets)}
    for target in targets:
        for key in {target.name, target.key}:
            by_name.setdefault(key, []).append(target)
    chosen, notes = [], []
    for section, name in wanted:
        named = by_name.get(name, ())
        fitting = _fitting(section, named, str) or _fitting(section, named, str.casefold)
        if len(fitting) != 1:
            what = " after ".join(filter(None, (section.name, section.initiator))) or "these sets"
            titles = ["/".join(filter(None, (t.initiator, t.name))) for t in fitting]
            message = f"cannot tell which of {listed(titles)} is meant by {what}"
            if not fitting:
                message = f"the model has no top or sequence {what}"
            fix = "name it with --top; for a total of your own, repeat its --total"
            raise _unmatched(listing, section, message, fix)
        target = _in_phase(fitting[0], section.phase) if section.phase else fitting[0]
        if not target.cases:
            message = f"the model has no phase {section.phase}"
            raise _unmatched(listing, section, message, "give the model that the tool solved")
        if section.name and section.name.casefold() != target.name.casefold():
            message = f"the sets listed for {section.name} are audited against {target.name}"
            notes.append(note("listing-renamed", message, _place(listing, section)))
        chosen.append(target)
    return chosen, notes


def _fitting(
    section: Section, targets: Sequence[Target], spelt: Callable[[str], str]
) -> list[Target]:
    def agree(stated: str | None, own: str | None) -> bool:
        return stated is None or spelt(stated) == spelt(own or "")

    return [
        target
        for target in targets
        if agree(section.initiator, target.initiator) and agree(section.alignment, target.alignment)
    ]


def _in_phase(target: Target, phase: str) -> Target:
    def only(cases: Sequence[Case]) -> tuple[Case, ...]:
        inside = (case for case in cases if case.phase and case.phase[0] == phase)
        return tuple(case._replace(weight=case.share, phase=None) for case in inside)

    alignment = f"{target.alignment}/{phase}"
    return target._replace(cases=only(target.cases), given=only(target.given), alignment=alignment)


def _unmatched(listing: Listing, section: Section, message: str, fix: str) -> UsageError:
    return UsageError(error("unknown-top", message, _place(listing, section), fix))


def _place(listing: Listing, section: Section) -> Location:
    return Location(section.file or listing.file, section.line)
