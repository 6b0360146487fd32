"""The stored cut sets that bear on undefined flag sets, with the logic that gave them."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path as FilePath
from typing import Literal, NamedTuple

from ftx.core.graph import postorder
from ftx.formats.listings.records import ListingRow
from ftx.formats.listings.stored import first_sets
from ftx.formats.mard import project_members
from ftx.logic.event_trees.paths import Collected, Path, Walker, branches
from ftx.logic.event_trees.settings import SettingBuilder
from ftx.logic.from_model import Builder
from ftx.model.conventions import SAPHIRE, Treatment
from ftx.model.elements import Gate
from ftx.model.formula import Ref
from ftx.model.instructions import CollectFormula
from ftx.model.model import Model

_SAMPLE = 20_000
"""About so many sets are read, shared evenly among the results that could have some."""
_FEWEST = 10
_PROJECTS = (".ZIP", ".MARD", ".FTL")
_CERTAIN = ("<TRUE>", "<PASS>")

Kind = Literal["sequence", "gate"]


class TakenBranch(NamedTuple):
    """A tree, its own flag set, and its part in making cut sets."""

    tree: str
    flag_set: str | None
    role: Literal["logic", "dual", "delete-term"]


class StoredSet(NamedTuple):
    """The events of a stored set, as the model spells them."""

    events: tuple[str, ...]
    negated: tuple[str, ...]


class Solved(NamedTuple):
    """A sequence or tree that has stored sets, and needs the undefined flag sets `unknown`.

    `flags` are those known to hold in the trees of each flag set. `stand_ins` are the events that
    process flags put in place of trees.
    """

    kind: Kind
    branches: list[TakenBranch]
    flags: dict[str | None, dict[str, bool]]
    unknown: frozenset[str]
    stand_ins: set[str]
    sets: list[StoredSet]


def stored_evidence(model: Model, unknown: set[str]) -> list[Solved]:
    """A sample of the sets that no rule can have rewritten, of results that lack nothing else."""
    results: dict[tuple[str, str], Solved] = {
        (each.kind, name.upper()): each for name, each in _results(model, unknown)
    }
    if not results:
        return []
    sieve, most = _Sieve(model), max(_FEWEST, _SAMPLE // len(results))
    members = project_members(_project(model), ("SQC", "FTC"))
    found = []
    for key, rows in first_sets(members, results, most):
        if sets := sieve.untouched(results[key], rows):
            found.append(results[key]._replace(sets=sets))
    return found


def _project(model: Model) -> FilePath:
    """The archive, folder, index or logic file among those that were read."""
    paths = [FilePath(each) for each in model.files]
    return next((x for x in paths if x.is_dir() or x.suffix.upper() in _PROJECTS), paths[0])


def _results(model: Model, unknown: set[str]) -> Iterator[tuple[str, Solved]]:
    allowed = unknown | {each.name for each in model.flag_sets}
    own = {use.name: use.flag_set for use in model.flag_set_uses if use.kind == "gate"}
    letters = {each.name: each.flag for each in model.process_flags}
    initiators = [each.name for each in model.basic_events if each.initiator]
    for kind, name, path in _paths(model, [*own]):
        if unknown.isdisjoint(path.flag_sets) or not allowed.issuperset(path.flag_sets):
            continue
        found = Solved(kind, [], {}, frozenset(), set(), [])
        for step, setting, _ in path.collected:
            for tree, failed in branches(step.formula) if isinstance(step, CollectFormula) else ():
                assert isinstance(tree, Ref)  # a project's sequences are lists of trees
                letter = letters.get(tree.name, "") if kind == "sequence" else ""
                treatment = SAPHIRE.process_flags.get(letter, Treatment())
                role = treatment.failed if failed else treatment.succeeded
                if role == "event":
                    found.stand_ins.add(tree.name.upper())
                    continue
                found.branches.append(TakenBranch(tree.name, flag_set := own.get(tree.name), role))
                if flag_set not in found.flags:
                    flags = {x: x == path.initiator for x in initiators if kind == "sequence"}
                    flags |= {x: change.definition for (_, x), change in setting.items()}
                    found.flags[flag_set] = flags
        flagged = (model.events.get(x) for flags in found.flags.values() for x in flags)
        needs = frozenset(each for each in unknown if each in found.flags)
        if needs and not any(isinstance(each, Gate) for each in flagged):
            yield name, found._replace(unknown=needs)


def _paths(model: Model, tops: list[str]) -> Iterator[tuple[Kind, str, Path]]:
    walker = Walker(SettingBuilder(Builder(replace(model, ccf_groups=()))))
    for name in tops:
        top = Collected(CollectFormula(Ref(name)), {}, None)
        yield "gate", name, walker.flagged(Path(None, {}, {}, (top,)), "gate", name)
    for start in model.initiating_events:
        if start.event_tree:
            ends = walker.walk(walker.start(start.name, None), start.event_tree).final
            yield from (("sequence", name, x[0]) for name, x in ends.items() if len(x) == 1)


class _Sieve:
    """Leaves aside the sets that rules may have rewritten."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._under = cache(self._events_under)
        self._added: dict[Kind, set[str]] = {"sequence": set(), "gate": set()}
        self._removed: dict[Kind, set[str]] = {"sequence": set(), "gate": set()}
        self._plugged: set[Kind] = set()
        for rule in model.cut_set_rules:
            kinds: list[Kind] = ["gate" if rule.reach in ("gate", "gates") else "sequence"]
            for kind in self._added if rule.reach == "everything" else kinds:
                if rule.unsupported:
                    self._plugged.add(kind)
                for clause in rule.clauses:
                    named = [(x.kind, x.name.upper()) for x in clause.actions if x.name]
                    added = {name for action, name in named if action == "add-event"}
                    self._added[kind] |= added
                    if not added:  # nothing in a set then shows that it has lost an event
                        self._removed[kind] |= {name for _, name in named}

    def untouched(self, result: Solved, rows: list[ListingRow]) -> list[StoredSet]:
        """An event outside the logic is a plug-in's, if there is one, and else a misfit."""
        names: dict[str, str] = {}
        for branch in result.branches if rows else ():
            if branch.role != "delete-term":
                names |= self._under(branch.tree)
        if any(name in names for name in self._removed[result.kind]):
            return []
        idle, sets = {*_CERTAIN, *result.stand_ins} - names.keys(), []
        for row in rows:
            events, negated = (
                [name for each in part if (name := str(each).upper()) not in idle]
                for part in (row.events, row.negated)
            )
            if not self._added[result.kind].isdisjoint(events):
                continue
            if result.kind in self._plugged and not all(x in names for x in (*events, *negated)):
                continue
            sets.append(StoredSet(*(tuple(names.get(x, x) for x in y) for y in (events, negated))))
        return sets

    def _events_under(self, tree: str) -> dict[str, str]:
        return {name.upper(): name for name in postorder([tree], self._model.inputs_of)}
