"""Writes the sections that a plain fault tree lacks: a line for each member, path and instruction.

`indent` is always that of the line on which a piece starts.
"""

from collections.abc import Iterable

from ftx.formats.json.pieces import (
    STEP,
    block,
    definition,
    expression_text,
    formula_text,
    inline,
    members,
    quote,
    row,
    section,
    text,
    value,
)
from ftx.model.ccf_groups import CcfGroup
from ftx.model.event_trees import (
    Alignment,
    Branch,
    Consequence,
    EventTree,
    Group,
    InitiatingEvent,
    Mention,
    Phase,
    Procedure,
)
from ftx.model.expression import ParameterRef
from ftx.model.externs import ExternFunction, ExternLibrary
from ftx.model.formula import Connective, Formula, Ref
from ftx.model.instructions import (
    Block,
    Call,
    CollectExpression,
    CollectFormula,
    If,
    Instruction,
    SetExpression,
)
from ftx.model.missions import Mission
from ftx.model.model import Model
from ftx.model.substitutions import Substitution

_OUTER = 2 * STEP  # of a definition in a section
_INNER = 3 * STEP  # of a definition inside that one


def sections(model: Model) -> list[str]:
    """The members of the root object that follow the fault trees and their data."""
    return members(
        ccf_groups=section(map(_ccf_group, model.ccf_groups)),
        substitutions=section(map(_substitution, model.substitutions)),
        extern_libraries=section(map(_extern_library, model.extern_libraries)),
        extern_functions=section(map(_extern_function, model.extern_functions)),
        initiating_events=section(map(_initiating_event, model.initiating_events)),
        initiating_event_groups=section(map(_group, model.initiating_event_groups)),
        event_trees=section(map(_event_tree, model.event_trees)),
        rules=section(_procedure(rule, _OUTER) for rule in model.rules),
        consequences=section(map(_consequence, model.consequences)),
        consequence_groups=section(map(_group, model.consequence_groups)),
        alignments=section(map(_alignment, model.alignments)),
        missions=section(map(_mission, model.missions)),
    )


def _names(refs: Iterable[Ref]) -> str:
    return block([quote(ref.name) for ref in refs], _OUTER)


def _key(kind: str) -> str:
    return kind.replace("-", "_")


def _ccf_group(group: CcfGroup) -> str:
    factors = [inline(level=value(f.level), value=value(f.expression)) for f in group.factors]
    return definition(
        group,
        model=quote(group.model),
        distribution=value(group.distribution),
        members=_names(group.members),
        factors=block(factors, _OUTER),
    )


def _substitution(item: Substitution) -> str:
    return definition(
        item,
        type=text(item.type),
        hypothesis=_formula(item.hypothesis, _OUTER),
        source=_names(item.source) if item.source else None,
        target=quote(item.target) if isinstance(item.target, bool) else _names(item.target),
    )


def _extern_library(item: ExternLibrary) -> str:
    flags = {"system": value(item.system), "decorate": value(item.decorate)}
    return definition(item, path=quote(item.path), **flags)


def _extern_function(item: ExternFunction) -> str:
    types = row([quote(name) for name in item.types])
    return definition(item, library=quote(item.library), symbol=quote(item.symbol), types=types)


def _initiating_event(event: InitiatingEvent) -> str:
    return definition(
        event,
        event_tree=text(event.event_tree),
        frequency=value(event.frequency),
        source=None if event.source is None else _source(event.source),
    )


def _source(source: Ref | ParameterRef | Mention) -> str:
    if isinstance(source, Mention):
        return inline(**{_key(source.kind): quote(source.name)})
    return formula_text(source, "") if isinstance(source, Ref) else expression_text(source)


def _group(group: Group) -> str:
    listed = [
        inline(group=quote(member.name)) if member.kind.endswith("-group") else quote(member.name)
        for member in group.members
    ]
    return definition(group, event_tree=text(group.event_tree), members=block(listed, _OUTER))


def _consequence(item: Consequence) -> str:
    initiator = quote(item.initiating_event)
    return definition(item, initiating_event=initiator, sequence=quote(item.sequence))


def _mission(item: Mission) -> str:
    phases = [definition(p, top=quote(p.top.name), duration=value(p.duration)) for p in item.phases]
    components = [
        definition(data, **{str(data.kind): row([*map(expression_text, data.values)]) or "[]"})
        for data in item.components
    ]
    return definition(item, phases=block(phases, _OUTER), components=section(components, _OUTER))


def _alignment(item: Alignment) -> str:
    return definition(item, phases=block([_phase(phase) for phase in item.phases], _OUTER))


def _phase(phase: Phase) -> str:
    instructions = _instructions(phase.instructions, _INNER)
    return definition(phase, time_fraction=value(phase.time_fraction), instructions=instructions)


def _event_tree(tree: EventTree) -> str:
    branches = [definition(named, **_branch(named.branch, _INNER)) for named in tree.branches]
    return definition(
        tree,
        functional_events=section(map(definition, tree.functional_events), _OUTER),
        sequences=section((_procedure(each, _INNER) for each in tree.sequences), _OUTER),
        branches=section(branches, _OUTER),
        initial_state=inline(**_branch(tree.initial_state, _OUTER)),
    )


def _procedure(item: Procedure, indent: str) -> str:
    return definition(item, instructions=_instructions(item.instructions, indent))


def _branch(branch: Branch, indent: str) -> dict[str, str | None]:
    start, end = {"instructions": _instructions(branch.instructions, indent)}, branch.end
    if isinstance(end, Mention):
        return {**start, end.kind: quote(end.name)}
    paths = [inline(state=quote(p.state), **_branch(p.branch, indent + STEP)) for p in end.paths]
    return {**start, "fork": quote(end.functional_event), "paths": block(paths, indent)}


def _instructions(items: Iterable[Instruction], indent: str) -> str | None:
    return section([_instruction(item, indent + STEP) for item in items], indent)


def _instruction(item: Instruction, indent: str) -> str:
    if isinstance(item, CollectFormula):
        return inline(collect_formula=_formula(item.formula, indent))
    if isinstance(item, CollectExpression):
        return inline(collect_expression=value(item.expression))
    if isinstance(item, Block):
        return inline(block=_instructions(item.instructions, indent) or "[]")
    if isinstance(item, Call):
        return inline(**{_key(item.kind): quote(item.name)})
    if isinstance(item, If):
        then = _instruction(item.then, indent)
        otherwise = None if item.otherwise is None else _instruction(item.otherwise, indent)
        return inline(**{"if": value(item.expression), "then": then, "else": otherwise})
    start = {f"set_{_key(item.kind)}": quote(item.name), "direction": text(item.direction)}
    if isinstance(item, SetExpression):
        return inline(**start, value=value(item.expression))
    key = "formula" if item.kind == "gate" else "value"
    return inline(**start, **{key: _formula(item.formula, indent)})


def _formula(formula: Formula, indent: str) -> str:
    """Half the paths of an event tree collect one negated event, so that gets a single line."""
    match formula:
        case Connective("not", (Ref() as event,), None, None):
            return inline(op='"not"', args=row([formula_text(event, indent)]))
    return formula_text(formula, indent)
