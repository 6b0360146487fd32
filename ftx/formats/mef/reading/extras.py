"""Reads common-cause groups, substitutions, and declarations of external code."""

from typing import cast, get_args

from ftx.formats.mef import vocabulary as words
from ftx.formats.mef.reading.annotations import verbatim
from ftx.formats.mef.reading.context import NumberedFormulas, ReadingContext
from ftx.formats.mef.reading.outline import Declaration
from ftx.formats.mef.tree import Node
from ftx.model.ccf_groups import CcfFactor, CcfGroup, CcfModel
from ftx.model.externs import ExternFunction, ExternLibrary
from ftx.model.formula import Ref
from ftx.model.substitutions import Substitution


def ccf_group(context: ReadingContext, found: Declaration) -> CcfGroup | None:
    """A common-cause group, unless a part of it cannot be read. Parts may come in any order."""
    checks, node = context.checks, found.node
    count = len(checks.diagnostics)
    model = checks.text(node, "model") and checks.choice(node, "model", get_args(CcfModel))
    body = checks.among(node, found.parts.body, "members", "distribution", "factors", "factor")
    members, factors = [], []
    if (part := checks.part(node, body, "members")) is not None:
        checks.shape(part)
        for member in checks.some(part, part, "basic-event"):
            checks.leaf(member, "name")
            if (written := checks.text(member, "name")) and found.members:
                members.append(Ref(found.members[written], "basic-event", member.line))
    if (part := checks.part(node, body, "factors", "factor")) is not None:
        if part.tag == "factors":
            checks.shape(part)
        nodes = checks.some(part, part, "factor") if part.tag == "factors" else [part]
        factors = [_factor(context, each) for each in nodes]
    if (part := checks.part(node, body, "distribution")) is None:
        return None
    checks.shape(part)
    distribution = context.expressions.inside(part, part)
    if any(problem.severity == "error" for problem in checks.diagnostics[count:]):
        return None
    kind = cast(CcfModel, model)
    return CcfGroup(
        found.name, kind, tuple(members), distribution, tuple(factors), **found.common()
    )


def _factor(context: ReadingContext, node: Node) -> CcfFactor:
    context.checks.shape(node, "level")
    level = context.checks.integer(node, "level") if "level" in node.attrs else None
    if level is not None and level < 1:
        message = f"the level of a <factor> is {level}"
        context.checks.error(node, "invalid-value", message, "count levels from 1")
    return CcfFactor(context.expressions.inside(node, node), level, node.line)


def substitution(context: ReadingContext, found: Declaration) -> Substitution | None:
    """A substitution, unless it lacks its hypothesis or its target."""
    checks, node = context.checks, found.node
    body = checks.among(node, found.parts.body, "hypothesis", "source", "target")
    for part in body:
        checks.shape(part)
    condition = checks.part(node, body, "hypothesis")
    removed = checks.part(node, body, "source", optional=True)
    added = checks.part(node, body, "target")
    if condition is None or added is None:
        return None
    hypothesis = NumberedFormulas(context, found.parts).inside(condition)
    source = () if removed is None else _events(context, removed)
    target: tuple[Ref, ...] | bool
    if added and added[0].tag in ("constant", "bool", "true", "false"):
        checks.only(added, added, "constant")
        target = context.formulas.constant(added[0])
    else:
        target = _events(context, added)
    type_ = node.attrs.get("type", "").strip() or verbatim(checks, found.parts, words.TYPE)
    return Substitution(found.name, hypothesis, source, target, type_, **found.common())


def _events(context: ReadingContext, node: Node) -> tuple[Ref, ...]:
    events = map(context.formulas.read, context.checks.some(node, node, "basic-event"))
    return tuple(event for event in events if isinstance(event, Ref))


def extern_library(context: ReadingContext, found: Declaration) -> ExternLibrary:
    """The declaration of a library. Its path is never opened."""
    checks, node = context.checks, found.node
    checks.among(node, found.parts.body)
    system, decorate = (
        checks.boolean(node, key) if key in node.attrs else None for key in ("system", "decorate")
    )
    path = checks.text(node, "path") or ""
    return ExternLibrary(found.name, path, system, decorate, **found.common())


def extern_function(context: ReadingContext, found: Declaration) -> ExternFunction:
    """The declaration of a function, with the types of its result and its arguments."""
    checks, node = context.checks, found.node
    types = checks.some(node, found.parts.body, "double", "int")
    for each in types:
        checks.leaf(each)
    symbol = verbatim(checks, found.parts, words.SYMBOL) or checks.text(node, "symbol") or ""
    library = context.name(node, "extern-library", "library")
    tags = tuple(each.tag for each in types)
    return ExternFunction(found.name, symbol, library, tags, **found.common())


READERS = {
    "define-CCF-group": ccf_group,
    "define-substitution": substitution,
    "define-extern-library": extern_library,
    "define-extern-function": extern_function,
}
