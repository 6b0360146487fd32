"""Fits a model to what a format holds, and lists all that is lost on the way."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from importlib import import_module
from typing import Any, NamedTuple

from ftx.conversion.losses import Loss, LossLog
from ftx.conversion.lowering.data import keeps_expressions, point_values, unwritable_data
from ftx.conversion.lowering.subset import (
    data_alone,
    one_top,
    under_tops,
    without_idle_process_flags,
    without_sequences,
)
from ftx.core.errors import LossError
from ftx.formats._shared.reshaping import reshape
from ftx.formats.features import CONNECTIVES, LAYERS, ON_CUT_SETS, ROWS, SHAPES, TREES
from ftx.formats.names import NameRule, spellings
from ftx.formats.table import Format
from ftx.model.elements import Element, Gate
from ftx.model.model import Model
from ftx.model.transform import TERMS, definitions, mapped, names, renamed, retyped


class Lowered(NamedTuple):
    """`model` is for the writer. What is read back must mean the same as `meaning`.

    `meaning` is the original but for the losses that change results, layers that became gates,
    and names that cannot come back. `expressions` says whether those are written as they are.
    `originals` has the name behind each spelling, for the name table. `flattening` has a
    model with event trees and its gates, where that step was taken. `stated` is `model` under
    the names of `meaning`.
    """

    model: Model
    meaning: Model
    tops: tuple[str, ...]
    losses: tuple[Loss, ...]
    expressions: bool
    originals: dict[str, str]
    flattening: tuple[Model, Model] | None
    stated: Model


def lower(
    model: Model, target: Format, allow_loss: bool = False, tops: Sequence[str] = ()
) -> Lowered:
    """Lowers a valid model, or its part under `tops`, where a sequence is named as its gate.

    A loss that changes a result raises `LossError` unless allowed.
    """
    steps = _Lowering(target, allow_loss)
    if tops and all(isinstance(model.events.get(name), Gate) for name in tops):
        model, tops = under_tops(without_sequences(model), tops), ()
    elif tops and (part := _with_sequences(model, tops, steps)):
        model, tops = part, ()
    elif tops:
        steps.holds = steps.holds - TREES - ROWS.keys()
    if model.convention == target.convention:
        steps.holds = steps.holds | {"convention"}
    if model.process_flags and not target.holds >= TREES:
        model = without_idle_process_flags(model, steps)
    if "logic" not in target.holds:
        model = data_alone(under_tops(model, tops) if tops else model, steps)
    if dialect := target.dialect and import_module(target.dialect):
        model = dialect.narrow(model, steps)
    as_basic = {ref.name for _, refs in model.uses for ref in refs if ref.kind == "basic-event"}
    if mistagged := as_basic.intersection(gate.name for gate in model.gates):
        model = retyped(model, mistagged, "gate")  # validation lets it pass; other tools do not
    expressions = keeps_expressions(model, steps)
    meaning, result, flattening = model, model, None
    if any(getattr(model, part.name) for key, part in LAYERS.items() if key not in steps.holds):
        from ftx.conversion.lowering.event_trees import lower_layers

        meaning, result, flattening = lower_layers(model, steps, tops)
    if tops:
        meaning = result = under_tops(result, tops)
    if "several-tops" not in target.holds and result.top_names[1:]:
        meaning = result = one_top(result, steps)
    if left := unwritable_data(result, steps, expressions):
        events = tuple(left.get(event.name, event) for event in result.basic_events)
        meaning, result = (replace(each, basic_events=events) for each in (meaning, result))
    if not expressions:
        result = point_values(result, steps)
    if dialect and hasattr(dialect, "fit"):
        result = dialect.fit(result, steps)
    result = steps.settings(steps.annotations(steps.scopes(result)))
    result = steps.tops(steps.logic(result), meaning)
    steps.idle_events(result)
    lowered = Lowered(result, meaning, result.top_names, (), expressions, {}, flattening, result)
    if target.names:
        lowered = steps.respelt(lowered, target.names)
    if not allow_loss and any(loss.changes_results for loss in steps.losses):
        raise LossError(*(loss.diagnostic for loss in steps.losses))
    return lowered._replace(losses=tuple(steps.losses))


def _with_sequences(model: Model, tops: Sequence[str], log: LossLog) -> Model | None:
    """Rules and process flags need a sequence's initiator and branches, which a gate lacks."""
    if not any(getattr(model, LAYERS[feature].name) for feature in ON_CUT_SETS & log.holds):
        return None
    from ftx.conversion.lowering.sequence_subset import under_sequences

    return under_sequences(model, tops, log)


def _edited(model: Model, chosen: Sequence[Element], edit: Callable[[Any], Element]) -> Model:
    """`edit` also reaches namesakes of the chosen, so it must leave what is right as it is."""
    if not chosen:
        return model
    known = {item.name for item in chosen}
    return mapped(
        model, lambda x: edit(x) if isinstance(x, Element) and x.name in known else x, TERMS
    )


class _Lowering(LossLog):
    def scopes(self, model: Model) -> Model:
        if {"fault-trees", "components"} <= self.holds:
            return model
        depth = int("fault-trees" in self.holds)
        lost = [container for container in model.containers if len(container.path) > depth]
        self.record_each("components" if depth else "fault-trees", "the grouping", lost)
        kept = tuple(container for container in model.containers if len(container.path) <= depth)
        model = replace(model, containers=kept)
        moved = [item for item in definitions(model) if item.private or len(item.scope) > depth]
        private = [item for item in moved if item.private]
        self.record_each("private-names", "the private role", private, "; full paths are written")
        return _edited(model, moved, lambda e: replace(e, scope=e.scope[:depth], private=False))

    def annotations(self, model: Model) -> Model:
        for feature, key, empty in (("labels", "label", None), ("attributes", "attributes", ())):
            if feature not in self.holds:
                blank: dict[str, Any] = {key: empty}
                lost = [item for item in definitions(model) if getattr(item, key)]
                own = [Element(model.name or "the model")] if getattr(model, key) else []
                self.record_each(feature, f"the {key}", [*lost, *own])
                model = _edited(model, lost, lambda e, blank=blank: replace(e, **blank))  # type: ignore[misc]
                model = replace(model, **blank)
        return model

    def settings(self, model: Model) -> Model:
        for feature, key, what in (
            ("model-name", "name", "name"),
            ("cutoff", "cutoff", "cut-off"),
            ("max-order", "max_order", "limit on the order of cut sets"),
            ("mission-time", "mission_time", "mission time"),
            ("convention", "convention", "cut-set convention"),
        ):
            if feature not in self.holds and (value := getattr(model, key)) is not None:
                self.record(feature, f"the model's {what}, {value}")
                blank: dict[str, Any] = {key: None}
                model = replace(model, **blank)
        return model

    def logic(self, model: Model) -> Model:
        if {*CONNECTIVES, *SHAPES, "house-events"} <= self.holds or "logic" not in self.holds:
            return model
        if "house-events" not in self.holds:
            then = "; the present setting is built into the logic"
            self.record_each("house-events", "the switch", model.house_events, then)
        return reshape(model, self.holds, self.title)

    def idle_events(self, model: Model) -> None:
        if "idle-events" not in self.holds:
            used = model.used_names
            idle = [e for e in model.basic_events if e.expression is None and e.name not in used]
            self.record_each(
                "idle-events", "the declaration", idle, ", with neither data nor a use"
            )

    def tops(self, model: Model, meaning: Model) -> Model:
        """Rewriting can leave a gate unused, and dropping scopes can hide a top."""
        wanted = meaning.top_names
        if "tops" in self.holds:
            return model if model.top_names == wanted else replace(model, tops=wanted)
        model = replace(model, tops=())
        changed = [Element(name) for name in sorted({*model.top_names} ^ {*wanted})]
        self.record_each("tops", "the standing, as a top or not,", changed, "; use --top")
        return model

    def respelt(self, lowered: Lowered, rule: NameRule) -> Lowered:
        spelt = spellings(names(lowered.model), rule)
        lowered = lowered._replace(model=renamed(lowered.model, spelt.__getitem__))
        if rule.has_table:
            return lowered._replace(originals={text: n for n, text in spelt.items() if text != n})
        cut = {name: back for name in spelt if (back := rule.decode(spelt[name])) != name}
        self.record_each("names", "the full name", [Element(name) for name in cut])
        meaning = renamed(lowered.meaning, lambda name: cut.get(name, name))
        stated = renamed(lowered.stated, lambda name: cut.get(name, name))
        tops = tuple(cut.get(name, name) for name in lowered.tops)
        return lowered._replace(meaning=meaning, stated=stated, tops=tops)
