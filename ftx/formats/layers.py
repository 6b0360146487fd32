"""Lowers what lies above fault trees: CCF groups, event trees, substitutions and alignments."""

from dataclasses import replace
from typing import Any, NamedTuple

from ftx.formats.failure_data import above_one
from ftx.formats.features import LAYERS, TREES
from ftx.formats.losses import Ledger
from ftx.formats.parts import without_sequences
from ftx.logic.sequence_gates import flatten
from ftx.model.ccf import expand
from ftx.model.elements import Element
from ftx.model.errors import ModelError
from ftx.model.evaluate import EXTERN
from ftx.model.event_trees import EventTree
from ftx.model.formula import Ref
from ftx.model.mapping import definitions
from ftx.model.model import Model
from ftx.model.wording import listed

_HARMLESS = ("extern-libraries", "extern-functions")  # each use is a loss of its own


class Layered(NamedTuple):
    """What the output must mean, and the same with only the layers that the format holds.

    `flattening` has a model with event trees and the gates that must have the same values.
    """

    meaning: Model
    model: Model
    flattening: tuple[Model, Model] | None


def lower_layers(model: Model, ledger: Ledger) -> Layered:
    """Rewrites or drops each layer that the format lacks."""
    groups, rows, flattening = model.ccf_groups, None, None
    if "ccf-groups" not in ledger.holds:
        model = expand(model)
    lacking = {feature for feature in TREES - ledger.holds if _part(model, feature)}
    if "substitutions" not in ledger.holds and any(s.declarative for s in model.substitutions):
        lacking.add("substitutions")
    if lacking and "sequence-rows" in ledger.holds and model.event_trees:
        model, rows = _as_rows(model, ledger)
    if lacking and rows is None:
        source, model = _as_gates(model, ledger)
        flattening = (source, model) if source else None
    if not model.ccf_groups:
        then = "; each member is written as the OR of its causes"
        ledger.lose_each("ccf-groups", "the common-cause model", groups, then)
    emptied: dict[str, Any] = {}
    for feature in LAYERS:
        if feature not in {*ledger.holds, *TREES} and (items := _part(model, feature)):
            what = "the effect on cut sets" if feature == "substitutions" else "the definition"
            ledger.lose_each(feature, what, items, grave=feature not in _HARMLESS)
            emptied[LAYERS[feature].name] = ()
    return Layered(replace(model, **emptied), replace(rows or model, **emptied), flattening)


def _part(model: Model, feature: str) -> tuple[Element, ...]:
    items: tuple[Element, ...] = getattr(model, LAYERS[feature].name)
    return items


def _as_gates(model: Model, ledger: Ledger) -> tuple[Model | None, Model]:
    """The part of the model whose values the gates keep, if there is one, and the gates."""
    source = model
    try:
        flat, lost = flatten(source)
    except ModelError as problem:
        if problem.diagnostics[0].code != EXTERN:
            raise
        then = ", which need external code"
        ledger.lose_each("event-trees", "the sequences", model.event_trees, then, grave=True)
        source = without_sequences(model)
        flat, lost = flatten(source)
    places = {item.name: item.location for item in definitions(replace(model, gates=()))}
    for feature, what, names, grave in lost:
        what, semicolon, then = what.partition(";")
        text = f"{what} ({listed([name or 'unnamed' for name in names])}){semicolon}{then}"
        ledger.lose(feature, text, names, places.get(names[0]), grave)
    changed = any(each.changes_results and each.feature != "alignments" for each in lost)
    return None if changed else replace(source, alignments=()), _rates_marked(model, flat)


def _rates_marked(model: Model, flat: Model) -> Model:
    """A frequency above 1 that only an initiating event used must not become a probability."""
    sources = {e.source.name for e in model.initiating_events if isinstance(e.source, Ref)}
    marked = {event.name for event in above_one(flat, sources) if not event.initiator}
    if not marked:
        return flat
    events = (replace(e, initiator=True) if e.name in marked else e for e in flat.basic_events)
    return replace(flat, basic_events=tuple(events))


def _drawing(tree: EventTree) -> object:
    """A tree but for the order in which it lists its functional events, which rows leave open."""
    return replace(tree, functional_events=()), frozenset(tree.functional_events)


def _as_rows(model: Model, ledger: Ledger) -> tuple[Model, Model | None]:
    """The meaning and its rows, or the model and None if its sequences must become gates."""
    from ftx.formats.sequence_rows import NotRowsError, tabulate, with_tables

    try:
        tables, helpers = tabulate(model)
        if tables[1:] and "several-initiators" not in ledger.holds:
            raise NotRowsError("more than one initiating event")
    except NotRowsError as reason:
        ledger.lose("sequence-rows", f"{reason} in its sequences; they are written as gates")
        return model, None
    blank = [table.initiator for table in tables if table.initiator.frequency is None]
    ledger.lose_each("unstated-frequency", "the lack of a frequency", blank, "; 1 is written")
    starts = [
        replace(t.initiator, frequency=1.0) if t.initiator in blank else t.initiator for t in tables
    ]
    emptied: dict[str, Any] = {LAYERS[feature].name: () for feature in TREES}
    rows = with_tables(
        replace(model, gates=(*model.gates, *helpers), **emptied),
        [table._replace(initiator=start) for table, start in zip(tables, starts, strict=True)],
    )
    kept = set(map(_drawing, rows.event_trees))
    redrawn = [tree for tree in model.event_trees if _drawing(tree) not in kept]
    then = "; each sequence that is reached is a list of tops"
    ledger.lose_each("event-trees", "the forks", redrawn, then)
    ledger.lose_each("rules", "the rule", model.rules, "; its effect is built into the sequences")
    ledger.lose_each("initiating-event-groups", "the group", model.initiating_event_groups)
    totals = (*model.consequences, *model.consequence_groups)
    ledger.lose_each("consequences", "the total", totals)
    written = {start.name: start for start in starts}
    idle = [event for event in model.initiating_events if event.name not in written]
    ledger.lose_each("initiating-events", "the definition", idle, ", which starts no event tree")
    # The original trees stay in the meaning, so that the proof covers the step to rows.
    initiators = tuple(
        replace(table.initiator, frequency=start.frequency)
        for table, start in zip(tables, starts, strict=True)
    )
    unsummed = replace(model, initiating_event_groups=(), consequences=(), consequence_groups=())
    return replace(unsummed, initiating_events=initiators), rows
