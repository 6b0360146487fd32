"""Fits a model to what a format holds, and lists all that is lost on the way."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ftx.formats.features import CONNECTIVES, LAYERS, SHAPES
from ftx.formats.mapping import renamed
from ftx.formats.names import event_names, spellings
from ftx.formats.reshaping import reshape
from ftx.formats.table import Format
from ftx.model.diagnostics import Diagnostic, Location, error, warning
from ftx.model.elements import BasicEvent, Element
from ftx.model.errors import LossError, ModelError
from ftx.model.evaluate import Evaluator
from ftx.model.expression import Operation, ParameterRef
from ftx.model.model import Model
from ftx.model.wording import listed

_DEFINITIONS = ("containers", "gates", "basic_events", "house_events", "parameters")


class Loss(NamedTuple):
    """A feature that the target lacks, with the names of all the definitions that lose it."""

    feature: str
    changes_results: bool
    names: tuple[str, ...]
    diagnostic: Diagnostic


class Lowered(NamedTuple):
    """`model` is for the writer. What is read back must mean the same as `meaning`.

    `meaning` is the original but for the losses that change results, and for names cut to length.
    """

    model: Model
    meaning: Model
    tops: tuple[str, ...]
    losses: tuple[Loss, ...]


def lower(model: Model, target: Format, allow_loss: bool = False) -> Lowered:
    """Lowers a valid model. A loss that changes a result raises `LossError` unless allowed."""
    steps = _Lowering(target, allow_loss)
    meaning = steps.data(steps.layers(model))
    result = steps.annotations(steps.scopes(steps.point_values(meaning)))
    result = steps.tops(steps.logic(steps.settings(result)), meaning)
    tops = result.top_names
    if rule := target.names:
        spelt = spellings(event_names(result), rule)
        cut = {name: back for name in spelt if (back := rule.decode(spelt[name])) != name}
        steps.lose_each("names", "the full name", [Element(name) for name in cut])
        result = renamed(result, lambda name: spelt.get(name, name))
        meaning = renamed(meaning, lambda name: cut.get(name, name))
        tops = tuple(cut.get(name, name) for name in tops)
    if not allow_loss and any(loss.changes_results for loss in steps.losses):
        raise LossError(*(loss.diagnostic for loss in steps.losses))
    return Lowered(result, meaning, tops, tuple(steps.losses))


def _definitions(model: Model) -> list[Element]:
    return [element for part in _DEFINITIONS for element in getattr(model, part)]


def _edited(model: Model, chosen: Sequence[Element], edit: Callable[[Any], Element]) -> Model:
    if not chosen:
        return model
    ids = set(map(id, chosen))
    parts: dict[str, Any] = {
        part: tuple(edit(item) if id(item) in ids else item for item in getattr(model, part))
        for part in _DEFINITIONS
    }
    return replace(model, **parts)


class _Lowering:
    def __init__(self, target: Format, allow_loss: bool) -> None:
        self.title = target.title
        self.holds = target.holds
        self.allow_loss = allow_loss
        self.losses: list[Loss] = []

    def lose(
        self,
        feature: str,
        what: str,
        names: Sequence[str] = (),
        where: Location | None = None,
        grave: bool = False,
    ) -> None:
        message = f"{self.title} cannot hold {what}" + (": results change" if grave else "")
        if grave and not self.allow_loss:
            fix = "choose a format that holds it, such as json, or pass --allow-loss"
            found = error(f"lost-{feature}", message, where, fix)
        else:
            found = warning(f"lost-{feature}", message, where)
        self.losses.append(Loss(feature, grave, tuple(names), found))

    def lose_each(
        self, feature: str, what: str, items: Sequence[Element], then: str = "", grave: bool = False
    ) -> None:
        if items:
            names = [item.name for item in items]
            self.lose(feature, f"{what} of {listed(names)}{then}", names, items[0].location, grave)

    def layers(self, model: Model) -> Model:
        for feature, part in LAYERS.items():
            if feature not in self.holds and (held := getattr(model, part.name)):
                items = held if isinstance(held, tuple) else ()
                names = [item.name for item in items if getattr(item, "name", None)]
                self.lose(feature, f"the model's {feature.replace('-', ' ')}", names, grave=True)
                emptied: dict[str, Any] = {part.name: part.default}
                model = replace(model, **emptied)
        return model

    def keeps_expressions(self, model: Model) -> bool:
        timed = model.mission_time is None or "mission-time" in self.holds
        return "expressions" in self.holds and timed

    def data(self, model: Model) -> Model:
        """Drops the failure data that cannot be written even as a number."""
        lost: list[BasicEvent] = []
        if "probabilities" not in self.holds:
            lost = [event for event in model.basic_events if event.expression is not None]
            self.lose_each("probabilities", "the failure data", lost, grave=True)
        elif not self.keeps_expressions(model):
            evaluator = Evaluator(model)
            for event in model.basic_events:
                try:
                    evaluator.value(event.expression or 0)
                except ModelError:
                    lost.append(event)
            then = ", which has no point value"
            self.lose_each("probabilities", "the expression", lost, then, grave=True)
        model = _edited(model, lost, lambda event: replace(event, expression=None))
        if "initiators" not in self.holds:
            # A frequency must never pass for a probability, so the value goes too.
            lost = [event for event in model.basic_events if event.initiator]
            self.lose_each("initiators", "the initiator frequency", lost, grave=True)
            model = _edited(model, lost, lambda e: replace(e, expression=None, initiator=False))
        return model

    def point_values(self, model: Model) -> Model:
        if self.keeps_expressions(model):
            return model
        value = Evaluator(model).value
        computed = [
            e for e in model.basic_events if isinstance(e.expression, Operation | ParameterRef)
        ]
        self.lose_each("expressions", "the expression", computed, "; point values are written")
        self.lose_each("parameters", "the parameter definition", model.parameters)
        model = _edited(model, computed, lambda e: replace(e, expression=value(e.expression)))
        return replace(model, parameters=())

    def scopes(self, model: Model) -> Model:
        if {"fault-trees", "components"} <= self.holds:
            return model
        depth = int("fault-trees" in self.holds)
        lost = [container for container in model.containers if len(container.path) > depth]
        self.lose_each("components" if depth else "fault-trees", "the grouping", lost)
        kept = tuple(container for container in model.containers if len(container.path) <= depth)
        model = replace(model, containers=kept)
        private = [item for item in _definitions(model) if item.private]
        self.lose_each("private-names", "the private role", private, "; full paths are written")
        moved = [item for item in _definitions(model) if item.private or len(item.scope) > depth]
        return _edited(model, moved, lambda e: replace(e, scope=e.scope[:depth], private=False))

    def annotations(self, model: Model) -> Model:
        for feature, key, empty in (("labels", "label", None), ("attributes", "attributes", ())):
            if feature not in self.holds:
                blank: dict[str, Any] = {key: empty}
                lost = [item for item in _definitions(model) if getattr(item, key)]
                own = [Element(model.name or "the model")] if getattr(model, key) else []
                self.lose_each(feature, f"the {key}", [*lost, *own])
                model = _edited(model, lost, lambda e, blank=blank: replace(e, **blank))  # type: ignore[misc]
                model = replace(model, **blank)
        return model

    def settings(self, model: Model) -> Model:
        for feature, key, what in (
            ("model-name", "name", "name"),
            ("cutoff", "cutoff", "cut-off"),
            ("mission-time", "mission_time", "mission time"),
        ):
            if feature not in self.holds and (value := getattr(model, key)) is not None:
                self.lose(feature, f"the model's {what}, {value}")
                blank: dict[str, Any] = {key: None}
                model = replace(model, **blank)
        return model

    def logic(self, model: Model) -> Model:
        if {*CONNECTIVES, *SHAPES, "house-events"} <= self.holds:
            return model
        if "house-events" not in self.holds:
            then = "; the present setting is built into the logic"
            self.lose_each("house-events", "the switch", model.house_events, then)
        return reshape(model, self.holds, self.title)

    def tops(self, model: Model, meaning: Model) -> Model:
        """Rewriting can leave a gate unused, and dropping scopes can hide a top."""
        wanted = meaning.top_names
        if "tops" in self.holds:
            return model if model.top_names == wanted else replace(model, tops=wanted)
        model = replace(model, tops=())
        changed = [Element(name) for name in sorted({*model.top_names} ^ {*wanted})]
        self.lose_each("tops", "the standing, as a top or not,", changed, "; use --top")
        return model
