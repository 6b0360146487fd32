"""The definitions of a model while a builder changes them."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ftx.api.terms import caller, refuse
from ftx.core.diagnostics import error, note
from ftx.core.errors import ModelError
from ftx.core.wording import did_you_mean, listed
from ftx.model.elements import Attribute, Element
from ftx.model.event_trees import Group, InitiatingEvent, Mention, copies_following
from ftx.model.expression import Expression
from ftx.model.model import Model
from ftx.model.transform import retyped

_EVENTS = ("gates", "basic_events", "house_events")
_PARTS = (
    *_EVENTS,
    *("parameters", "ccf_groups", "initiating_events", "event_trees"),
    *("consequences", "consequence_groups", "flag_set_uses"),
)
_KEPT = ("label", "attributes", "scope", "private")


class Draft:
    """Those of the `base` and the new ones, by the field of `Model` that holds them."""

    def __init__(self, base: Model) -> None:
        self.base = base
        self._parts: dict[str, list[Element]] = {x: list(getattr(base, x)) for x in _PARTS}
        self._inherited = {
            (part, each.name): place
            for part, own in self._parts.items()
            for place, each in enumerate(own)
        }
        self._removed: set[tuple[str, int]] = set()
        self._changed: dict[str, None] = {}
        self._private = {
            each.local_name: each.name
            for own in self._parts.values()
            for each in own
            if each.private
        }

    def model(self) -> Model:
        """As it stands, and not validated."""
        parts: dict[str, Any] = {part: self.present(part) for part in _PARTS}
        model = replace(self.base, **parts)
        old, new = self.base.events, model.events
        if moved := {x for x in old.keys() & new.keys() if type(old[x]) is not type(new[x])}:
            model = retyped(model, moved, "event")  # such as an event that is developed into a gate
        if model.files and self._changed:
            message = f"the model differs from its files in {listed([*self._changed], 20)}"
            said = note("changed-in-python", message, caller())
            model = replace(model, diagnostics=(*model.diagnostics, said))
        if model.tops:  # the file stated them, so new gates that nothing uses must be added
            added = (x for x in replace(model, tops=()).top_names if x not in self.base.events)
            model = replace(model, tops=(*filter(model.events.get, model.tops), *added))
        return model

    def remove(self, name: str) -> None:
        """Removes every definition of a name. Raises `UsageError` if there is none."""
        found = {
            (part, place)
            for part, own in self._parts.items()
            for place, each in enumerate(own)
            if each.name == name and getattr(each, "kind", None) != "gate"  # its flag set stays
        }
        if not found - self._removed:
            known = [x.name for own in self._parts.values() for x in own if x.name != name]
            refuse(f"the model does not define {name}", did_you_mean(name, known))
        self._removed |= found
        self._changed[name] = None

    def add(
        self,
        part: str,
        new: Element,
        label: str | None = None,
        attributes: Mapping[str, str] | None = None,
    ) -> None:
        """Adds a definition, in place of the source's if that has one."""
        if not (isinstance(new.name, str) and new.name.strip()):
            raise ModelError(error("invalid-name", f"{new.name!r} is not a name", caller()))
        self._require_own_name(part, new.name)
        self._changed[new.name] = None
        old = self.take(_EVENTS if part in _EVENTS else [part], new.name)
        changes: dict[str, Any] = {key: getattr(old, key) for key in _KEPT} if old else {}
        if label is not None:
            changes["label"] = str(label)
        if attributes is not None:
            changes["attributes"] = tuple(Attribute(*map(str, x)) for x in attributes.items())
        self._parts[part].append(replace(new, location=caller(), **changes))

    def _require_own_name(self, part: str, name: str) -> None:
        """Refuses a definition that looks like a change, but would have no effect."""
        kinds = _EVENTS if part in _EVENTS else [part]
        full = self._private.get(name, "")
        if any(self.source(x, full) for x in kinds) and not any(
            self.source(x, name) for x in kinds
        ):
            refuse(f"{name} is private in the model", f"write {full}, or choose another name")
        group = self.base.ccf_members.get(name) if part in _EVENTS else None
        if group and self.source("ccf_groups", group.name):
            fix = "define the group again, or set the member with overrides="
            refuse(f"{name} has its probability from the CCF group {group.name}", fix)

    def source(self, part: str, name: str) -> Any:
        """The source's definition of a name, unless it has been replaced or removed."""
        place = self._inherited.get((part, name))
        return None if place is None or (part, place) in self._removed else self._parts[part][place]

    def present(self, part: str) -> tuple[Any, ...]:
        """The definitions that are neither replaced nor removed."""
        own = enumerate(self._parts[part])
        return tuple(each for place, each in own if (part, place) not in self._removed)

    def set_frequency(
        self, old: InitiatingEvent, value: Expression | None, label: str | None
    ) -> None:
        """Changes an initiating event, and its copies in other trees."""
        new = replace(old, frequency=value, source=None, label=label or old.label)
        before: list[Any] = self._parts["initiating_events"]
        after = [new if each is old else each for each in before]
        self._parts["initiating_events"] = [*copies_following(before, after)]
        self._changed[old.name] = None

    def vacate(self, initiator: str, kept: Collection[str]) -> str | None:
        """Takes a source's initiator out of its end states, but for some sequences.

        Gives the name of its tree, unless another initiator starts that too.
        """
        if not (old := self.source("initiating_events", initiator)):
            return None
        gone = {
            Mention("consequence", each.name)
            for each in self.base.consequences
            if each.initiating_event == initiator and each.sequence not in kept
        }
        for each in gone:
            self.take(["consequences"], each.name)
        groups: list[Any] = self._parts["consequence_groups"]
        for place, group in enumerate(groups):
            groups[place] = replace(group, members=tuple(x for x in group.members if x not in gone))
            if group.members and not groups[place].members:
                self.take(["consequence_groups"], group.name)
        starts = (*self.present("initiating_events"), *self.base.initiating_event_groups)
        alone = sum(each.event_tree == old.event_tree for each in starts) == 1
        return old.event_tree if alone else None

    def take(self, parts: Sequence[str], name: str) -> Element | None:
        """Removes the source's definition of a name, and returns it."""
        for part in parts:
            if (place := self._inherited.pop((part, name), None)) is not None:
                self._removed.add((part, place))
                return self._parts[part][place]
        return None

    def extend(self, state: str, members: Sequence[Mention]) -> None:
        """Adds to an end state, which may be new."""
        groups = self._parts["consequence_groups"]
        for place, group in enumerate(groups):
            present = ("consequence_groups", place) not in self._removed
            if isinstance(group, Group) and group.name == state and present:
                groups[place] = replace(
                    group, members=(*dict.fromkeys((*group.members, *members)),)
                )
                return
        self.add("consequence_groups", Group(state, tuple(members)))
