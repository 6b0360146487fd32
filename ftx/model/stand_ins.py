"""Events that take the place of a gate, or of a member of a common-cause group, for one run.

A member stays in its group, so the other members keep every cause that they share with it.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ftx.model.elements import Attribute, BasicEvent, Element, Gate, HouseEvent
from ftx.model.expression import Operation, ParameterRef
from ftx.model.formula import Ref
from ftx.model.model import Model
from ftx.model.transform import mapped


def needs_stand_in(model: Model, new: Element) -> bool:
    """Whether an event cannot simply replace the definition of its name."""
    if not isinstance(new, BasicEvent | HouseEvent):
        return False
    return new.name in model.ccf_members or isinstance(model.events.get(new.name), Gate)


def with_stand_ins(model: Model, events: Sequence[Element]) -> Model:
    """The model whose logic uses these events, named like `A[set]`, in place of their namesakes."""
    refs: dict[str, Ref] = {}
    moved: dict[str, Ref] = {}  # members, and the events that stood in for them before
    made = []
    for event in events:
        name, earlier = f"{event.name}[set]", []
        while name in model.events:
            earlier.append(name)
            name += "~"
        made.append(replace(event, name=name, scope=(), private=False, attributes=()))
        is_constant = isinstance(event, HouseEvent)
        refs[event.name] = Ref(name, "house-event" if is_constant else "basic-event")
        if event.name in model.ccf_members:
            moved |= dict.fromkeys((event.name, *earlier), refs[event.name])

    def edit(item: Any) -> Any:
        if isinstance(item, Gate) and item.name in refs:
            return replace(item, formula=refs[item.name])
        return moved.get(item.name, item) if isinstance(item, Ref) else item

    found = mapped(replace(model, ccf_groups=()), edit, (Operation, ParameterRef, Attribute))
    return replace(
        found,
        ccf_groups=model.ccf_groups,
        basic_events=(*found.basic_events, *(x for x in made if isinstance(x, BasicEvent))),
        house_events=(*found.house_events, *(x for x in made if isinstance(x, HouseEvent))),
    )
