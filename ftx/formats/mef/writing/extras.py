"""Writes common-cause groups, substitutions, and declarations of external code."""

import json
from collections.abc import Iterable

from ftx.formats._shared.xml_output import XmlElement, add
from ftx.formats.mef import vocabulary as words
from ftx.formats.mef.reading.names import prefix_of
from ftx.formats.mef.writing.spelling import Identifiers, Spelling
from ftx.formats.mef.writing.terms import Terms, annotate, boolean, definition, exact
from ftx.model.ccf_groups import CcfGroup
from ftx.model.elements import BasicEvent
from ftx.model.model import Model
from ftx.model.substitutions import Substitution


def ccf_group(
    parent: XmlElement,
    spelling: Spelling,
    group: CcfGroup,
    members: list[BasicEvent],
    inherited: bool,
) -> None:
    """A group in its container, whose role is `inherited`: MEF gives a group none of its own."""
    name = spelling.others[group.local_name]
    node = add(parent, "define-CCF-group", name=name, model=group.model)
    terms = Terms(node, spelling, group, spelling.prefix(group))
    extensions = terms.extensions
    if name != group.local_name:
        extensions[words.NAME] = exact(group.local_name, group)
    if group.private != inherited:
        extensions[words.ROLE] = "private" if group.private else "public"
    prefix = prefix_of(group.scope) if group.private else ""
    spelt = [(spelling.local(member), member.name) for member in members]
    if replaced := {written: own for written, own in spelt if prefix + written != own}:
        extensions[words.MEMBERS] = json.dumps(replaced)
    annotate(node, group, extensions)
    _events(add(node, "members"), (written for written, _ in spelt))
    terms.expression(add(node, "distribution"), group.distribution)
    factors = add(node, "factors")
    for factor in group.factors:
        terms.expression(add(factors, "factor", level=factor.level), factor.expression)


def extras(root: XmlElement, spelling: Spelling, model: Model) -> None:
    """The model's external code and substitutions. SCRAM takes them only under the root."""
    for library in model.extern_libraries:
        flags = {"system": library.system, "decorate": library.decorate}
        attrs = {key: boolean(value) for key, value in flags.items() if value is not None}
        path = exact(library.path, library)
        with definition(root, spelling, "extern-library", library, path=path, **attrs):
            pass
    for function in model.extern_functions:
        symbol = Identifiers([function.symbol])[function.symbol]
        attrs = {"symbol": symbol, "library": spelling.others[function.library]}
        with definition(root, spelling, "extern-function", function, **attrs) as terms:
            if symbol != function.symbol:
                terms.extensions[words.SYMBOL] = exact(function.symbol, function)
            for type_ in function.types:
                add(terms.node, type_)
    for substitution in model.substitutions:
        _substitution(root, spelling, substitution)


def _substitution(root: XmlElement, spelling: Spelling, each: Substitution) -> None:
    known = each.type if each.type in words.SUBSTITUTION_TYPES else None
    with definition(root, spelling, "substitution", each, type=known) as terms:
        if each.type and not known:
            terms.extensions[words.TYPE] = exact(each.type, each)
        terms.numbered(add(terms.node, "hypothesis"), each.hypothesis)
        for tag, events in (("source", each.source), ("target", each.target)):
            if isinstance(events, bool):
                terms.formula(add(terms.node, tag), events)
            elif events or tag == "target":
                names = (terms.reference("basic-event", event.name) for event in events)
                _events(add(terms.node, tag), names)


def _events(parent: XmlElement, names: Iterable[str]) -> None:
    for name in names:
        add(parent, "basic-event", name=name)
