"""Lowers what lies above fault trees: CCF groups, event trees, flag sets, rules and alignments."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ftx.conversion.losses import LossLog
from ftx.conversion.lowering.subset import without_sequences
from ftx.core.diagnostics import error
from ftx.core.errors import LossError, ModelError
from ftx.core.wording import listed
from ftx.formats.features import FLAGS, LAYERS, ON_CUT_SETS, TREES
from ftx.logic.event_trees.flatten import UNDEFINED, flatten
from ftx.model.ccf import expand
from ftx.model.conventions import ProcessFlag
from ftx.model.elements import Element, Gate
from ftx.model.event_trees import EventTree
from ftx.model.formula import Ref
from ftx.model.model import Model
from ftx.model.stochastic.evaluate import EXTERN
from ftx.model.stochastic.frequencies import above_one
from ftx.model.transform import definitions

_HARMLESS = (
    *("extern-libraries", "extern-functions"),  # each use is a loss of its own
    *("event-tree-groups", "change-sets", *FLAGS),
)
_DEFINE = "give a table with the heading `flag set,event,value` beside the model"
_WORDS = {
    "substitutions": "the effect on cut sets",
    "event-tree-groups": "the total",
    "flag-sets": "the flags",
    "change-sets": "the changes",
    "delete-terms": "the standing as a delete term",
    "process-flags": "the process flag",
}


class Layered(NamedTuple):
    """What the output must mean, and the same with only the layers that the format holds.

    `flattening` has a model with event trees and the gates that must have the same values.
    """

    meaning: Model
    model: Model
    flattening: tuple[Model, Model] | None


def lower_layers(model: Model, log: LossLog, tops: Sequence[str] = ()) -> Layered:
    """Rewrites or drops each layer that the format lacks. Only `tops`, if given, are wanted."""
    groups, rows, flattening = model.ccf_groups, None, None
    if "ccf-groups" not in log.holds:
        model = expand(model)
    lacking = {feature for feature in TREES - log.holds if _part(model, feature)}
    if "substitutions" not in log.holds and any(s.declarative for s in model.substitutions):
        lacking.add("substitutions")
    if model.flag_set_uses and not log.holds >= FLAGS:
        lacking.add("flag-sets")
    if lacking and "sequence-rows" in log.holds and model.event_trees:
        model, rows = _as_rows(model, log)
    if lacking and rows is None:
        if model.event_trees:  # these speak of initiators and branches, which gates do not have
            log.holds = log.holds - ON_CUT_SETS - {"convention"}
        source, model = _as_gates(model, log, tops)
        flattening = (source, model) if source else None
    if not model.ccf_groups:
        then = "; each member is written as the OR of its causes"
        log.record_each("ccf-groups", "the common-cause model", groups, then)
    emptied: dict[str, Any] = {}
    for feature in LAYERS:
        if feature not in {*log.holds, *TREES} and (items := _part(model, feature)):
            if feature == "cut-set-rules":
                _lose_rules(items, log)
            else:
                changes_results = feature not in _HARMLESS
                log.record_each(
                    feature,
                    _WORDS.get(feature, "the definition"),
                    items,
                    changes_results=changes_results,
                )
            emptied[LAYERS[feature].name] = ()
    return Layered(replace(model, **emptied), replace(rows or model, **emptied), flattening)


def _lose_rules(rules: Sequence[Element], log: LossLog) -> None:
    what = "the post-processing rule" + (f"s ({len(rules):,})" if rules[1:] else "")
    names = [rule.name or f"rule {number}" for number, rule in enumerate(rules, 1)]
    fix = "write all of the model as json or mef; or, for the logic alone, pass --no-rules"
    log.record("cut-set-rules", what, names, rules[0].location, True, fix)


def _part(model: Model, feature: str) -> tuple[Element, ...]:
    items: tuple[Element, ...] = getattr(model, LAYERS[feature].name)
    return items


def _as_gates(model: Model, log: LossLog, tops: Sequence[str]) -> tuple[Model | None, Model]:
    """The part of the model whose values the gates keep, if there is one, and the gates."""
    source = model
    try:
        flat, lost = flatten(source, tops)
    except ModelError as problem:
        if problem.diagnostics[0].code != EXTERN:
            raise
        then = ", which need external code"
        log.record_each(
            "event-trees", "the sequences", model.event_trees, then, changes_results=True
        )
        source = without_sequences(model)
        flat, lost = flatten(source)
    places = {item.name: item.location for item in definitions(replace(model, gates=()))}
    for feature, what, names, changes_results in lost:
        what, semicolon, then = what.partition(";")
        text = f"{what} ({listed([name or 'unnamed' for name in names])}){semicolon}{then}"
        if feature != UNDEFINED:
            log.record(feature, text, names, places.get(names[0]), changes_results)
        elif wanted := [name for name in names if name in tops or not flat.top_names]:
            message = f"{listed(wanted)} would have no value, since a flag set is not defined"
            raise LossError(error("undefined-flag-set", message, fix=_DEFINE))
        elif not tops:
            fix = f"{_DEFINE}, or pass --allow-loss"
            log.record(feature, text, names, places.get(names[0]), changes_results, fix)
    compared = ("alignments", UNDEFINED)
    changed = any(each.changes_results and each.feature not in compared for each in lost)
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


def _on_gates(flags: Sequence[ProcessFlag], helpers: Sequence[Gate]) -> tuple[ProcessFlag, ...]:
    """The flag of an event that stands as a top goes to the gate that was made for it."""
    made = {gate.formula.name: gate.name for gate in helpers if isinstance(gate.formula, Ref)}
    return tuple(
        replace(x, name=made[x.name], event=x.event or x.name) if x.name in made else x
        for x in flags
    )


def _as_rows(model: Model, log: LossLog) -> tuple[Model, Model | None]:
    """The meaning and its rows, or the model and None if its sequences must become gates."""
    from ftx.formats.sequence_rows import NotRowsError, tabulate, with_tables

    try:
        if model.flag_set_uses and not log.holds >= FLAGS:
            raise NotRowsError("flag sets")
        tables, helpers = tabulate(model)
        if tables[1:] and "several-initiators" not in log.holds:
            raise NotRowsError("more than one initiating event")
    except NotRowsError as reason:
        log.record("sequence-rows", f"{reason} in its sequences; they are written as gates")
        return model, None
    blank = [table.initiator for table in tables if table.initiator.frequency is None]
    log.record_each("unstated-frequency", "the lack of a frequency", blank, "; 1 is written")
    starts = [
        replace(t.initiator, frequency=1.0) if t.initiator in blank else t.initiator for t in tables
    ]
    emptied: dict[str, Any] = {LAYERS[feature].name: () for feature in TREES}
    rows = with_tables(
        replace(model, gates=(*model.gates, *helpers), **emptied),
        [table._replace(initiator=start) for table, start in zip(tables, starts, strict=True)],
    )
    rows = replace(rows, process_flags=_on_gates(model.process_flags, helpers))
    kept = set(map(_drawing, rows.event_trees))
    redrawn = [tree for tree in model.event_trees if _drawing(tree) not in kept]
    then = "; each sequence that is reached is a list of tops"
    log.record_each("event-trees", "the forks", redrawn, then)
    log.record_each("rules", "the rule", model.rules, "; its effect is built into the sequences")
    log.record_each("initiating-event-groups", "the group", model.initiating_event_groups)
    totals = (*model.consequences, *model.consequence_groups)
    log.record_each("consequences", "the total", totals)
    written = {start.name: start for start in starts}
    idle = [event for event in model.initiating_events if event.name not in written]
    log.record_each("initiating-events", "the definition", idle, ", which starts no event tree")
    # The original trees stay in the meaning, so that the proof covers the step to rows.
    initiators = tuple(
        replace(table.initiator, frequency=start.frequency)
        for table, start in zip(tables, starts, strict=True)
    )
    unsummed = replace(model, initiating_event_groups=(), consequences=(), consequence_groups=())
    return replace(unsummed, initiating_events=initiators), rows
