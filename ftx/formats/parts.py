"""Parts of a model: chosen tops with what they need, or the event data alone."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ftx.formats.features import LAYERS, TREES
from ftx.formats.losses import Ledger
from ftx.logic.targets import unknown_top
from ftx.model.elements import BasicEvent, Gate
from ftx.model.formula import references
from ftx.model.fresh_names import event_names
from ftx.model.graph import postorder
from ftx.model.model import Model
from ftx.model.wording import listed


def without_sequences(model: Model) -> Model:
    """The model without its event trees and all that belongs to them."""
    emptied: dict[str, Any] = {LAYERS[feature].name: () for feature in TREES - {"alignments"}}
    return replace(model, **emptied)


def under_tops(model: Model, tops: Sequence[str]) -> Model:
    """The named gates as the tops, with the gates and events that they need."""
    gates = {gate.name: gate for gate in model.gates}
    for name in tops:
        if name not in gates:
            unknown_top(name, list(gates), "gate")

    def inputs(name: str) -> list[str]:
        return [ref.name for ref in references(gates[name].formula)] if name in gates else []

    roots = [ref.name for owner, refs in model.uses if not isinstance(owner, Gate) for ref in refs]
    roots += [getattr(step, "name", "") for _, step in model.instructions()]
    needed = {*postorder([*tops, *roots], inputs), *model.ccf_members}
    kept: dict[str, Any] = {
        key: tuple(event for event in getattr(model, key) if event.name in needed)
        for key in ("gates", "basic_events", "house_events")
    }
    return replace(model, tops=tuple(dict.fromkeys(tops)), **kept)


def one_top(model: Model, ledger: Ledger) -> Model:
    """The model under its first top, if it has several."""
    if len(tops := model.top_names) < 2:
        return model
    what = f"more than one top; {tops[0]} would be kept, but not {listed(tops[1:])}"
    if ledger.allow_loss:
        what = what.replace("would be", "is", 1)
    fix = "choose one with --top, or pass --allow-loss"
    ledger.lose("several-tops", what, tops[1:], model.events[tops[1]].location, True, fix)
    return under_tops(model, tops[:1])


def data_alone(model: Model, ledger: Ledger) -> Model:
    """The events, for a table that is to be read beside the logic. Those without data are in it."""
    if model.gates or model.event_trees:
        ledger.lose("logic", "gates or sequences; read it beside the model that has them")
    ledger.lose_each("missions", "the phases and their data", model.missions)
    then = "; their members are left out"
    ledger.lose_each("ccf-groups", "the common-cause model", model.ccf_groups, then)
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
