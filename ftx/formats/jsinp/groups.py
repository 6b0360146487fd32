"""Several JSInp files as one model.

SAPHIRE exports one file for each group of sequences with the same flag set. The flags stand applied
in it: events are true or false, and the trees may be pruned.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ftx.core.diagnostics import note, warning
from ftx.core.wording import listed
from ftx.formats.jsinp.records import Records, TreeRecord
from ftx.formats.sequence_rows import Table, with_tables
from ftx.formats.source import Source
from ftx.model.event_trees import InitiatingEvent
from ftx.model.flag_sets import Flag, FlagSet, FlagSetUse
from ftx.model.model import Model, merge
from ftx.model.naming import FreshNames
from ftx.model.transform import retyped

_SHARED = ("containers", "gates", "basic_events", "house_events", "process_flags")


class GroupFile(NamedTuple):
    """What one file holds. `tops` has the top gate of each of its fault trees."""

    source: Source
    model: Model
    tables: list[Table]
    tops: list[str]


def _stem(source: Source) -> str:
    return re.sub(r"[^\w-]+", "_", source.path.stem)


def tree_copies(files: Sequence[tuple[Source, Records]]) -> list[dict[int, str]]:
    """For each file, new names for the trees that other flags have made differ from an earlier's.

    A tree that differs between files with the same flags keeps its name, and so is a clash.
    """
    fresh = FreshNames(tree.name for _, file in files for tree in file.trees.values())
    known: dict[str, tuple[Records, dict[object, str]]] = {}
    found: list[dict[int, str]] = []
    for source, file in files:
        found.append({})
        for number, tree in file.trees.items():
            content = _content(file, tree)
            first, names = known.setdefault(tree.name, (file, {content: tree.name}))
            if content not in names and _flags_differ(first, file):
                names[content] = fresh.like(f"{tree.name}_{_stem(source)}")
            if names.get(content, tree.name) != tree.name:
                found[-1][number] = names[content]
    return found


def _content(file: Records, tree: TreeRecord) -> object:
    logic = frozenset(
        (number, gate.op, gate.votes, tuple(each[:3] for each in gate.inputs))
        for number, gate in tree.gates.items()
    )
    own = file.events.get(tree.event) if tree.flag else None
    # Without sequences the tree is the result, so it stands for its flags too.
    inputs = (x for gate in tree.gates.values() for x in gate.inputs if not file.sequences)
    flags = frozenset((x.id, file.events[x.id].constant) for x in inputs if not x.is_gate)
    return tree.top, logic, tree.flag, own and (own.value, own.constant), flags


def _flags_differ(a: Records, b: Records) -> bool:
    if a.body["header"].get("flagnum") != b.body["header"].get("flagnum"):
        return True
    return any(a.events[n].constant != b.events[n].constant for n in a.events.keys() & b.events)


def joined(parts: Sequence[GroupFile]) -> Model:
    """The files as one model. What several of them define alike is defined once."""
    model = parts[0].model
    if parts[1:]:
        model, parts = _with_flag_sets(_merged(parts), parts)
        shared: dict[str, Any] = {key: tuple(dict.fromkeys(getattr(model, key))) for key in _SHARED}
        model = replace(model, **shared)
    tables: dict[InitiatingEvent, Table] = {}
    for table in (table for part in parts for table in part.tables):
        first = tables.get(table.initiator, table._replace(rows=()))
        rows = tuple(dict.fromkeys((*first.rows, *table.rows)))
        if len({row.sequence.name for row in rows}) < len(rows):
            tables[replace(table.initiator, event_tree=str(len(tables)))] = table  # a clash
        else:
            tables[table.initiator] = first._replace(rows=rows)
    return with_tables(model, list(tables.values())) if tables else model


def _merged(parts: Sequence[GroupFile]) -> Model:
    model = merge([replace(part.model, cutoff=None) for part in parts])
    cutoffs = sorted({part.model.cutoff for part in parts if part.model.cutoff is not None})
    if cutoffs[1:]:
        message = (
            f"the files have cut-offs from {cutoffs[0]:g} to {cutoffs[-1]:g}; the lowest is used"
        )
        fix = "give --cutoff, or give the files one at a time to compare with SAPHSOLVE"
        found = warning("several-cutoffs", message, parts[0].source.at(), fix)
        model = replace(model, diagnostics=(*model.diagnostics, found))
    return replace(model, cutoff=min(cutoffs, default=None))


def _with_flag_sets(model: Model, parts: Sequence[GroupFile]) -> tuple[Model, Sequence[GroupFile]]:
    """An event that the files set differently keeps its probability if it has one, or is false."""
    basic = {event.name for event in model.basic_events}
    false = {event.name for event in model.house_events if not event.value}
    flags = {e for e in model.house_events if e.name in basic or (e.value and e.name in false)}
    if not flags:
        return model, parts
    fresh = FreshNames(())
    sets: dict[frozenset[Flag], FlagSet] = {}
    chosen = []
    for part in parts:
        own = [
            Flag(event.name, event.value, event.location and event.location.line)
            for event in part.model.house_events
            if event in flags
        ]
        if (key := frozenset(own)) not in sets:
            name = fresh.like(_stem(part.source))
            sets[key] = FlagSet(name, tuple(own), location=part.source.at())
        chosen.append(sets[key])
    parts = list(_sequences_apart(parts, chosen))
    names = sorted({event.name for event in flags})
    message = (
        f"the files differ in whether {listed(names)} {'are' if names[1:] else 'is'} true or false,"
        " so each file's settings are a flag set of its sequences; a fault tree on its own is"
        " solved with the flags of the file that has fewest"
    )
    model = replace(
        model,
        house_events=tuple(event for event in model.house_events if event not in flags),
        flag_sets=tuple(sets.values()),
        flag_set_uses=tuple(dict.fromkeys(_uses(parts, chosen))),
        diagnostics=(*model.diagnostics, note("flags-differ", message, parts[0].source.at())),
    )
    return retyped(model, basic.intersection(names), "basic-event"), parts


def _sequences_apart(parts: Sequence[GroupFile], sets: Sequence[FlagSet]) -> Iterator[GroupFile]:
    """A sequence has one flag set, so one that follows another initiator with others is renamed."""
    firsts: dict[str, tuple[str, str]] = {}
    for part, flag_set in zip(parts, sets, strict=True):
        tables = []
        for table in part.tables:
            rows = []
            for row in table.rows:
                name, own = row.sequence.name, (table.initiator.name, flag_set.name)
                initiator, flags = firsts.setdefault(name, own)
                if initiator != own[0] and flags != own[1]:
                    name = f"{name}_{flag_set.name}"
                rows.append(row._replace(sequence=replace(row.sequence, name=name)))
            tables.append(table._replace(rows=tuple(rows)))
        yield part._replace(tables=tables)


def _uses(parts: Sequence[GroupFile], sets: Sequence[FlagSet]) -> Iterator[FlagSetUse]:
    pairs = list(zip(parts, sets, strict=True))
    for part, flag_set in pairs:
        for sequence, _ in (row for table in part.tables for row in table.rows):
            yield FlagSetUse(sequence.name, "sequence", flag_set.name, location=sequence.location)
    seen: set[str] = set()
    for part, flag_set in sorted(pairs, key=lambda x: (bool(x[0].tables), len(x[1].flags))):
        for top in (top for top in part.tops if top not in seen and flag_set.flags):
            yield FlagSetUse(top, "gate", flag_set.name, location=part.source.at())
        seen.update(part.tops)
