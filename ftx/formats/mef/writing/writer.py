"""From a model to MEF text."""

import json
from collections.abc import Sequence
from typing import TYPE_CHECKING, cast

from ftx.formats._shared.xml_output import XmlElement, add, serialised
from ftx.formats.json.layout import PLANT_SECTIONS
from ftx.formats.mef import vocabulary as words
from ftx.formats.mef.writing.layout import DefinitionBlock, arrange, complete
from ftx.formats.mef.writing.spelling import Identifiers, Spelling, is_private
from ftx.formats.mef.writing.terms import Terms, annotate, double, exact
from ftx.model.elements import KINDS, BasicEvent, Element, Gate, HouseEvent, Parameter
from ftx.model.formula import Ref
from ftx.model.model import Model
from ftx.model.stochastic.frequencies import above_one

if TYPE_CHECKING:
    from ftx.model.ccf_groups import CcfGroup

_EVENT_TREE_LAYER = (
    *("initiating_events", "initiating_event_groups", "event_trees", "rules"),
    *("consequences", "consequence_groups", "alignments"),
)


def document(model: Model) -> str:
    """The model as one MEF document. Raises `LossError` for what MEF cannot say."""
    if model.convention or any(getattr(model, key) for key in PLANT_SECTIONS):
        from ftx.formats.mef.copies import with_copies
        from ftx.formats.mef.plant import attributes

        return _Writer(with_copies(model)).text(attributes(model))
    return _Writer(model).text({})


class _Writer:
    def __init__(self, model: Model) -> None:
        self._model = model
        sources = {e.source.name for e in model.initiating_events if isinstance(e.source, Ref)}
        self._above_one = {event.name for event in above_one(model, sources)}
        # SCRAM wants every event defined, and a replaced name needs a definition to record it.
        self._undeclared = {
            ref.name: BasicEvent(ref.name)
            for _, refs in model.uses
            for ref in refs
            if ref.name not in model.events
            and ref.name not in model.ccf_members
            and ref.kind in ("basic-event", "event")
        }
        basic_events = (*model.basic_events, *self._undeclared.values())
        lists = (model.gates, basic_events, model.house_events, model.parameters)
        elements: list[Element] = [element for each in lists for element in each]
        containers = complete(model.containers, [*elements, *model.ccf_groups])
        self._root = arrange(containers, *lists, model.ccf_groups)
        private = {container.path for container in containers if is_private(container)}
        for group in model.ccf_groups:
            elements += _members(group, group.scope in private)
        self._spelling = Spelling(model, containers, elements)

    def text(self, plant: dict[str, str]) -> str:
        model, spelling = self._model, self._spelling
        extensions = {}
        name = Identifiers([model.name])[model.name] if model.name else None
        if model.name and name != model.name:
            extensions[words.NAME] = model.name
        if model.tops:
            extensions[words.TOPS] = " ".join(
                spelling.reference("event", "", t) for t in model.tops
            )
        for key, value in ((words.CUTOFF, model.cutoff), (words.MISSION_TIME, model.mission_time)):
            if value is not None:
                extensions[key] = double(value)
        if model.max_order is not None:
            extensions[words.MAX_ORDER] = str(model.max_order)
        if states := spelling.states.replaced:
            extensions[words.STATES] = json.dumps({new: old for old, new in states.items()})
        root = add(None, words.ROOT, name=name)
        annotate(root, model, extensions | plant)
        if any(getattr(model, field) for field in _EVENT_TREE_LAYER):
            from ftx.formats.mef.writing.event_trees import event_tree_layer

            event_tree_layer(root, spelling, model)
        if model.substitutions or model.extern_libraries or model.extern_functions:
            from ftx.formats.mef.writing.extras import extras

            extras(root, spelling, model)
        self._content(root, self._root.content, private=False)
        return serialised(root)

    def _content(
        self, parent: XmlElement, items: Sequence[DefinitionBlock | Element], private: bool
    ) -> None:
        for item in items:
            if not isinstance(item, DefinitionBlock):
                self._definition(parent, item, private)
            elif container := item.container:
                kind = "component" if container.scope else "fault-tree"
                terms = self._named(parent, kind, container, private)
                annotate(terms.node, container, terms.extensions)
                self._content(terms.node, item.content, is_private(container))
            elif isinstance(item.content[0], Gate):
                home = add(parent, "define-fault-tree", name=self._spelling.home)
                annotate(home, Element(""), {words.GENERATED: "true"})
                self._content(home, item.content, private=False)
            else:  # CCF groups stand beside model-data, which cannot hold them
                groups = [each for each in item.content if type(each) not in KINDS]
                self._content(parent, groups, private=False)
                if data := [each for each in item.content if type(each) in KINDS]:
                    self._content(add(parent, "model-data"), data, private=False)

    def _named(self, parent: XmlElement, kind: str, element: Element, inherited: bool) -> Terms:
        name, private = self._spelling.local(element), is_private(element)
        role = None if private == inherited else "private" if private else "public"
        node = add(parent, f"define-{kind}", name=name, role=role)
        terms = Terms(node, self._spelling, element, self._spelling.prefix(element))
        original = element.local_name if type(element) in KINDS else element.name
        if name != original:
            terms.extensions[words.NAME] = exact(original, element)
        return terms

    def _definition(self, parent: XmlElement, element: Element, inherited: bool) -> None:
        if type(element) not in KINDS:
            from ftx.formats.mef.writing.extras import ccf_group

            group = cast("CcfGroup", element)
            ccf_group(parent, self._spelling, group, _members(group, inherited), inherited)
            return
        terms = self._named(parent, KINDS[type(element)], element, inherited)
        node, extensions = terms.node, terms.extensions
        if isinstance(element, Parameter) and (unit := terms.unit(element.unit)):
            node.set("unit", unit)
        if isinstance(element, Gate):
            terms.numbered(node, element.formula)
            if terms.originals:
                extensions[words.FORMULA] = terms.originals[1]
        elif isinstance(element, HouseEvent):
            terms.formula(node, element.value)
        elif isinstance(element, BasicEvent | Parameter) and element.expression is not None:
            if isinstance(element, BasicEvent) and element.name in self._above_one:
                terms.frequency(element.expression)
            else:
                terms.expression(node, element.expression)
        if isinstance(element, BasicEvent) and element.initiator:
            extensions[words.INITIATOR] = "true"
        elif self._undeclared.get(element.name) is element:
            extensions[words.GENERATED] = "true"
        annotate(node, element, extensions)


def _members(group: "CcfGroup", private: bool) -> list[BasicEvent]:
    """The events that the group defines. In a file they have the role of its container."""
    return [BasicEvent(member.name, scope=group.scope, private=private) for member in group.members]
