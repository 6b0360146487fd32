"""Parts of a model: chosen tops with what they need, or the event data alone."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ftx.conversion.losses import LossLog
from ftx.core.graph import postorder
from ftx.core.wording import listed
from ftx.formats.features import LAYERS, TREES
from ftx.logic.targets import unknown_top
from ftx.model.elements import BasicEvent, Gate
from ftx.model.formula import references
from ftx.model.instructions import CollectFormula
from ftx.model.model import Model
from ftx.model.naming import event_names
from ftx.model.rules import Criterion
from ftx.model.transform import mapped


def without_sequences(model: Model) -> Model:
    """The model without its event trees and all that belongs to them."""
    emptied: dict[str, Any] = {LAYERS[feature].name: () for feature in TREES - {"alignments"}}
    events = {*event_names(model)}

    def asked(item: Any) -> Any:
        """A gate has no initiating event, and takes no branch."""
        if not isinstance(item, Criterion):
            return item
        return (
            item
            if item.kind in ("event", "complement", "initiator") and item.name in events
            else False
        )

    reaching = (r for r in model.cut_set_rules if r.reach in ("everything", "gates", "gate"))
    return replace(
        model,
        cut_set_rules=mapped(tuple(reaching), asked),
        flag_set_uses=tuple(use for use in model.flag_set_uses if use.kind == "gate"),
        event_tree_groups=(),
        process_flags=(),
        **emptied,
    )


def under_tops(model: Model, tops: Sequence[str]) -> Model:
    """The named gates as the tops, with the gates, events, flags and rules that they need."""
    gates = {gate.name: gate for gate in model.gates}
    for name in tops:
        if name not in gates:
            unknown_top(name, list(gates), "gate")

    roots = [ref.name for owner, refs in model.uses if not isinstance(owner, Gate) for ref in refs]
    roots += [getattr(step, "name", "") for _, step in model.instructions()]
    below = {*postorder([*tops, *roots], model.inputs_of)}
    rules = [rule for rule in model.cut_set_rules if rule.reach != "gate" or rule.subject in below]
    roots += [each.name or "" for rule in rules for each in rule.actions()]
    roots += [each.name for rule in rules for each in rule.criteria()]
    roots += [each.event for each in model.process_flags if each.event and each.name in below]
    needed = {*postorder([*tops, *roots], model.inputs_of), *model.ccf_members}
    kept: dict[str, Any] = {
        key: tuple(event for event in getattr(model, key) if event.name in needed)
        for key in ("gates", "basic_events", "house_events", "delete_terms", "process_flags")
    }
    uses = tuple(u for u in model.flag_set_uses if u.kind != "gate" or u.name in needed)
    flag_sets = tuple(
        replace(each, flags=tuple(flag for flag in each.flags if flag.name in needed))
        for each in model.flag_sets
        if any(use.flag_set == each.name for use in uses)
    )
    change_sets = tuple(
        replace(each, changes=tuple(change for change in each.changes if change.name in needed))
        for each in model.change_sets
    )
    return replace(
        model,
        tops=tuple(dict.fromkeys(tops)),
        cut_set_rules=tuple(rules),
        flag_sets=flag_sets,
        flag_set_uses=uses,
        change_sets=change_sets,
        **kept,
    )


def without_idle_process_flags(model: Model, log: LossLog) -> Model:
    """The model with only the flags that a sequence feels, or that the format keeps on a top."""
    formulas = (
        step.formula for _, step in model.instructions() if isinstance(step, CollectFormula)
    )
    felt = {ref.name for formula in formulas for ref in references(formula)}
    felt.update(model.top_names if "process-flags" in log.holds else ())
    idle = [each for each in model.process_flags if each.name not in felt]
    log.record_each("process-flags", "the process flag", idle, ", on which no sequence branches")
    return replace(model, process_flags=tuple(x for x in model.process_flags if x.name in felt))


def one_top(model: Model, log: LossLog) -> Model:
    """The model under the first of its several tops."""
    tops = model.top_names
    what = f"more than one top; {tops[0]} would be kept, but not {listed(tops[1:])}"
    if log.allow_loss:
        what = what.replace("would be", "is", 1)
    fix = "choose one with --top, or pass --allow-loss"
    log.record("several-tops", what, tops[1:], model.events[tops[1]].location, True, fix)
    return under_tops(model, tops[:1])


def data_alone(model: Model, log: LossLog) -> Model:
    """The events, for a table that is to be read beside the logic. Those without data are in it."""
    if model.gates or model.event_trees:
        log.record("logic", "gates or sequences; read it beside the model that has them")
    log.record_each("missions", "the phases and their data", model.missions)
    then = "; their members are left out"
    log.record_each("ccf-groups", "the common-cause model", model.ccf_groups, then)
    known = {*model.events, *model.ccf_members}
    events = [event for event in model.basic_events if event.name not in model.ccf_members]
    events += [BasicEvent(name) for name in event_names(model) if name not in known]
    events += [
        BasicEvent(each.name, each.frequency, True, label=each.label)
        for each in model.initiating_events
        if each.frequency is not None and each.name not in known
    ]
    return Model(
        basic_events=tuple(replace(e, scope=(), private=False) for e in events),
        house_events=tuple(replace(e, scope=(), private=False) for e in model.house_events),
        parameters=tuple(replace(e, scope=(), private=False) for e in model.parameters),
        extern_libraries=model.extern_libraries,
        extern_functions=model.extern_functions,
        mission_time=model.mission_time,
    )
