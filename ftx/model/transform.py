"""One way to reach every part of a model, so that no construct needs a case of its own.

A *record* is a dataclass or named tuple of the model: a definition, an instruction, a branch, a
formula. Fields that take no part in equality, such as locations, are not entered.
"""

from collections.abc import Callable, Container, Iterator
from dataclasses import fields, is_dataclass, replace
from functools import cache
from typing import Any, TypeVar

from ftx.model.elements import Attribute, Element
from ftx.model.expression import Expression, Operation, ParameterRef
from ftx.model.formula import Connective, EventKind, Formula, Ref
from ftx.model.model import Model

T = TypeVar("T")
Types = tuple[type, ...]

TERMS: Types = (Connective, Ref, Operation, ParameterRef, Attribute)
"""The records that hold no definition and no instruction."""

_FORMULAS = ("formula", "hypothesis")
_EXPRESSIONS = ("expression", "distribution", "frequency")
_NAMES = (
    *("name", "scope", "tops", "library"),
    *("event_tree", "functional_event", "initiating_event", "sequence"),
    *("flag_set", "subject"),
)
_ATOMS = frozenset((str, float, int, bool, type(None)))


@cache
def _keys(kind: type, among: tuple[str, ...] | None = None) -> tuple[str, ...]:
    own = getattr(kind, "_fields", ())
    keys = [item.name for item in fields(kind) if item.compare] if is_dataclass(kind) else own
    return tuple(key for key in keys if among is None or key in among)


def _parts(item: Any) -> Any:
    return (
        item if isinstance(item, tuple) else [getattr(item, key) for key in _keys(item.__class__)]
    )


def _changed(item: Any, changes: dict[str, Any]) -> Any:
    if not changes:
        return item
    return item._replace(**changes) if hasattr(item, "_replace") else replace(item, **changes)


def records(root: object, skip: Types = ()) -> Iterator[Any]:
    """Every record in `root`, in the order written, but for those of the types to `skip`."""
    stack = [root]
    while stack:
        item = stack.pop()
        if type(item) is not tuple:
            yield item
        stack += [
            part
            for part in reversed(_parts(item))
            if type(part) not in _ATOMS and not isinstance(part, skip)
        ]


def mapped(root: T, edit: Callable[[Any], Any], skip: Types = ()) -> T:
    """`root` with each record edited, inner ones first. What does not change keeps its identity."""
    # Forks within forks, with formulas in them, can be deeper than Python's stack.
    stack: list[tuple[Any, Any, dict[int, Any], int]] = [(root, enumerate(_parts(root)), {}, 0)]
    while True:
        item, rest, changes, place = stack[-1]
        for index, part in rest:
            if type(part) not in _ATOMS and part != () and not isinstance(part, skip):
                stack.append((part, enumerate(_parts(part)), {}, index))
                break
        else:
            stack.pop()
            if type(item) is tuple:
                new = tuple([changes.get(i, x) for i, x in enumerate(item)]) if changes else item
            else:
                keys = _keys(item.__class__)
                new = edit(_changed(item, {keys[i]: x for i, x in changes.items()}))
            if not stack:
                return new  # type: ignore[return-value]
            if new is not item:
                stack[-1][2][place] = new


def definitions(model: Model) -> list[Element]:
    """Everything in the model that has a name, a label and attributes, however deep it lies."""
    return [item for item in records(model, TERMS) if isinstance(item, Element)]


def _with_fields(root: T, keys: tuple[str, ...], edit: Callable[[Any, Any], Any], skip: Types) -> T:
    def record(item: Any) -> Any:
        changes = {}
        for key in _keys(item.__class__, keys):
            if (old := getattr(item, key)) is not None and (new := edit(item, old)) is not old:
                changes[key] = new
        return _changed(item, changes)

    return mapped(root, record, skip)


def with_formulas(root: T, edit: Callable[[Any, Formula], Formula]) -> T:
    """`root` with each whole formula edited. `edit` also gets the record that holds it."""
    return _with_fields(root, _FORMULAS, edit, TERMS)


def with_expressions(root: T, edit: Callable[[Any, Expression], Expression]) -> T:
    """`root` with each whole expression edited. `edit` also gets the record that holds it."""
    return _with_fields(root, _EXPRESSIONS, edit, TERMS)


def renamed(model: Model, new: Callable[[str], str]) -> Model:
    """The model with other names for all that it defines or uses. Its own name stays."""

    def edit(_: object, old: str | tuple[str, ...]) -> object:
        text = tuple(map(new, old)) if isinstance(old, tuple) else old and new(old)
        return old if text == old else text

    bare = replace(model, name=None)
    return replace(_with_fields(bare, _NAMES, edit, (Attribute,)), name=model.name)


def retyped(model: Model, names: Container[str], kind: EventKind) -> Model:
    """The model with every reference to one of the named events marked as being of this kind."""

    def edit(item: Any) -> Any:
        return replace(item, kind=kind) if isinstance(item, Ref) and item.name in names else item

    return mapped(model, edit, (Operation, ParameterRef, Attribute))


def names(model: Model) -> list[str]:
    """Every name that the model defines or uses, of whatever kind."""
    found: dict[str, None] = {}
    for item in records(replace(model, name=None), (Attribute,)):
        for key in _keys(item.__class__, _NAMES):
            value = getattr(item, key)
            for name in value if isinstance(value, tuple) else (value,):
                found[name] = None
    return list(filter(None, found))
