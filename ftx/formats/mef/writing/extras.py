"""Writes common-cause groups, substitutions, and declarations of external code."""

import json

from ftx.formats.mef import vocabulary as words
from ftx.formats.mef.markup import XmlMarkup, boolean, exact
from ftx.formats.mef.reading.names import prefix_of
from ftx.formats.mef.writing.spelling import Identifiers, Spelling
from ftx.formats.mef.writing.terms import Terms, definition
from ftx.model.elements import BasicEvent
from ftx.model.extras import CcfGroup, Substitution
from ftx.model.model import Model


def ccf_group(terms: Terms, group: CcfGroup, members: list[BasicEvent], inherited: bool) -> None:
    """A group in its container, whose role is `inherited`: MEF gives a group none of its own."""
    out, extensions = terms.out, terms.extensions
    name = terms.spelling.others[group.local_name]
    if name != group.local_name:
        extensions[words.NAME] = exact(group.local_name, group)
    if group.private != inherited:
        extensions[words.ROLE] = "private" if group.private else "public"
    prefix = prefix_of(group.scope) if group.private else ""
    spelt = [(terms.spelling.local(member), member.name) for member in members]
    if replaced := {written: own for written, own in spelt if prefix + written != own}:
        extensions[words.MEMBERS] = json.dumps(replaced)
    with out.annotated("define-CCF-group", group, extensions, name=name, model=group.model):
        with out.element("members"):
            for written, _ in spelt:
                out.leaf("basic-event", name=written)
        with out.element("distribution"):
            terms.expression(group.distribution)
        with out.element("factors"):
            for factor in group.factors:
                with out.element("factor", level=factor.level):
                    terms.expression(factor.expression)


def extras(out: XmlMarkup, spelling: Spelling, model: Model) -> None:
    """The model's external code and substitutions. SCRAM takes them only under the root."""
    for library in model.extern_libraries:
        flags = {"system": library.system, "decorate": library.decorate}
        attrs = {key: boolean(value) for key, value in flags.items() if value is not None}
        path = exact(library.path, library)
        with definition(out, spelling, "extern-library", library, path=path, **attrs):
            pass
    for function in model.extern_functions:
        symbol = Identifiers([function.symbol])[function.symbol]
        attrs = {"symbol": symbol, "library": spelling.others[function.library]}
        with definition(out, spelling, "extern-function", function, **attrs) as terms:
            if symbol != function.symbol:
                terms.extensions[words.SYMBOL] = exact(function.symbol, function)
            for type_ in function.types:
                out.leaf(type_)
    for substitution in model.substitutions:
        _substitution(out, spelling, substitution)


def _substitution(out: XmlMarkup, spelling: Spelling, each: Substitution) -> None:
    known = each.type if each.type in words.SUBSTITUTION_TYPES else None
    with definition(out, spelling, "substitution", each, type=known) as terms:
        if each.type and not known:
            terms.extensions[words.TYPE] = exact(each.type, each)
        with out.element("hypothesis"):
            terms.numbered(each.hypothesis)
        if each.source:
            with out.element("source"):
                for event in each.source:
                    out.leaf("basic-event", name=terms.reference("basic-event", event.name))
        with out.element("target"):
            if isinstance(each.target, bool):
                terms.formula(each.target)
            else:
                for event in each.target:
                    out.leaf("basic-event", name=terms.reference("basic-event", event.name))
