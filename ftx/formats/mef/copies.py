"""Flag sets and post-processing rules in MEF's own constructs, for other tools to apply.

ftx itself reads them from attributes, and only checks that these copies still agree.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from ftx.core.graph import reachable
from ftx.formats.mef import vocabulary as words
from ftx.model.elements import Attribute, Element
from ftx.model.event_trees import Procedure
from ftx.model.flag_sets import Flag
from ftx.model.formula import Connective, Formula, Ref
from ftx.model.instructions import Call, Instruction, SetExpression, SetFormula, flattened
from ftx.model.model import Model
from ftx.model.naming import FreshNames
from ftx.model.rules import Combination, Condition, Criterion, CutSetRule
from ftx.model.substitutions import Substitution

_MARK = Attribute(words.COPY, "true")


def is_copy(item: Element) -> bool:
    """Whether a MEF rule or substitution is marked as a copy."""
    return any(each.name == words.COPY for each in item.attributes)


def with_copies(model: Model) -> Model:
    """The model with a MEF rule for each flag set of a sequence, and substitutions for rules."""
    kinds = _kinds(model)
    needs = {use.name: use.flag_set for use in model.flag_set_uses if use.kind == "sequence"}
    used = set(needs.values())
    fresh = FreshNames(each.name for each in (*model.rules, *model.substitutions))
    copies = {
        each.name: Procedure(fresh.like(f"flags-{each.name}"), steps, attributes=(_MARK,))
        for each in model.flag_sets
        if each.name in used
        if (steps := tuple(_set(flag, kinds) for flag in each.flags if flag.name in kinds))
    }
    rules = {rule.name: rule for rule in model.rules}

    def calling(sequence: Procedure) -> Procedure:
        if (copy := copies.get(needs.get(sequence.name, ""))) is None:
            return sequence
        steps = sequence.instructions  # a link must stay last
        place = next((n for n, step in enumerate(steps) if _links(step, rules)), len(steps))
        call = Call("rule", copy.name)
        return replace(sequence, instructions=(*steps[:place], call, *steps[place:]))

    trees = (replace(t, sequences=tuple(map(calling, t.sequences))) for t in model.event_trees)
    return replace(
        model,
        event_trees=tuple(trees),
        rules=(*model.rules, *copies.values()),
        substitutions=(*model.substitutions, *_substitutions(model, kinds, fresh)),
    )


def without_copies(model: Model) -> Model:
    """The model without the marked rules and substitutions, and its sequences' calls of them."""
    calls = {Call("rule", rule.name) for rule in model.rules if is_copy(rule)}

    def bare(sequence: Procedure) -> Procedure:
        steps = (x for x in sequence.instructions if not (isinstance(x, Call) and x in calls))
        return replace(sequence, instructions=tuple(steps))

    trees = (replace(t, sequences=tuple(map(bare, t.sequences))) for t in model.event_trees)
    return replace(
        model,
        event_trees=tuple(trees),
        rules=tuple(rule for rule in model.rules if not is_copy(rule)),
        substitutions=tuple(each for each in model.substitutions if not is_copy(each)),
    )


def _kinds(model: Model) -> dict[str, str]:
    """The kind of each event, whether it is defined or only used."""
    kinds: dict[str, str] = dict(model.used_names)
    kinds = {name: "basic-event" if kind == "event" else kind for name, kind in kinds.items()}
    kinds |= {e.name: "initiator" if e.initiator else "basic-event" for e in model.basic_events}
    kinds |= dict.fromkeys(model.ccf_members, "member")
    kinds |= {house.name: "house-event" for house in model.house_events}
    return kinds | {gate.name: "gate" for gate in model.gates}


def _set(flag: Flag, kinds: Mapping[str, str]) -> Instruction:
    if kinds[flag.name] == "gate":
        return SetFormula("gate", flag.name, flag.value, "both")
    if kinds[flag.name] == "house-event":
        return SetFormula("house-event", flag.name, flag.value, "both")
    return SetExpression("basic-event", flag.name, float(flag.value), "both")


def _links(step: Instruction, rules: Mapping[str, Procedure]) -> bool:
    def calls(steps: Iterable[Instruction]) -> list[Call]:
        return [each for each in flattened(steps) if isinstance(each, Call)]

    found = reachable(
        calls([step]), lambda x: calls(rules[x.name].instructions) if x.name in rules else ()
    )
    return any(call.kind == "event-tree" for call in found)


def _substitutions(
    model: Model, kinds: Mapping[str, str], fresh: FreshNames
) -> Iterator[Substitution]:
    """Substitutions have no order, so a rule is one only if no other rule feeds it or on it."""
    rules = model.cut_set_rules
    moved = [{action.name for action in rule.actions() if action.name} for rule in rules]
    named = [moved[n] | {each.name for each in rule.criteria()} for n, rule in enumerate(rules)]
    for n, rule in enumerate(rules):
        if rule.reach != "everything" or any(kinds.get(x) != "basic-event" for x in named[n]):
            continue
        others = (m for m in range(len(rules)) if m != n)
        apart = all(named[n].isdisjoint(moved[m]) and named[m].isdisjoint(moved[n]) for m in others)
        if apart and (found := _substitution(rule)):
            yield replace(found, name=fresh.like(f"rule-{n + 1}"), attributes=(_MARK,))


def _substitution(rule: CutSetRule) -> Substitution | None:
    if len(rule.clauses) != 1 or (hypothesis := _hypothesis(rule.clauses[0].condition)) is None:
        return None
    actions = list(rule.actions())
    if [action.kind for action in actions] == ["delete-root"]:
        return Substitution("", hypothesis, (), False)
    source, target = (
        tuple(Ref(each.name or "", "basic-event") for each in actions if each.kind == kind)
        for kind in ("delete-event", "add-event")
    )
    if not target or len({*source, *target}) != len(actions):
        return None
    return Substitution("", hypothesis, source, target)


def _hypothesis(condition: Condition) -> Formula | None:
    """The condition as a formula, if it asks only for events that a set holds."""
    if isinstance(condition, Criterion):
        return Ref(condition.name, "basic-event") if condition.kind == "event" else None
    if not isinstance(condition, Combination) or condition.op == "not" or not condition.args:
        return None
    args = [found for arg in condition.args if (found := _hypothesis(arg)) is not None]
    return Connective(condition.op, tuple(args)) if len(args) == len(condition.args) else None
