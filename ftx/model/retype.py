"""Keeps references right when a basic event becomes a gate or a house event."""

from collections.abc import Container
from dataclasses import fields, is_dataclass, replace
from typing import Any

from ftx.model.expression import Operation, ParameterRef
from ftx.model.formula import Connective, EventKind, Ref
from ftx.model.model import Model

_HOLDERS = ("event_trees", "rules", "alignments", "substitutions", "initiating_events")


def retyped(model: Model, names: Container[str], kind: EventKind) -> Model:
    """The model with every reference to one of the named events marked as being of this kind."""

    def visit(item: Any) -> Any:
        if isinstance(item, Ref):
            return Ref(item.name, kind, item.line) if item.name in names else item
        if isinstance(item, Connective):
            return Connective(item.op, tuple(map(visit, item.args)), item.min, item.max, item.line)
        if isinstance(item, tuple):
            return getattr(item, "_make", tuple)(list(map(visit, item)))
        if not is_dataclass(item) or isinstance(item, type | Operation | ParameterRef):
            return item
        keys = [field.name for field in fields(item)]
        values = map(visit, [getattr(item, key) for key in keys])
        return replace(item, **dict(zip(keys, values, strict=True)))

    users = {id(owner) for owner, refs in model.uses if any(ref.name in names for ref in refs)}
    changed: dict[str, Any] = {key: visit(getattr(model, key)) for key in _HOLDERS}
    gates = (replace(g, formula=visit(g.formula)) if id(g) in users else g for g in model.gates)
    return replace(model, gates=tuple(gates), **changed)
