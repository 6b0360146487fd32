"""The facts of failure data: each law, and which events share a random draw."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from ftx.analysis.sameness.laws import SET, Draw, Law, NormalLaws
from ftx.analysis.sameness.logic import formula_text
from ftx.model.expression import ParameterRef
from ftx.model.formula import Ref
from ftx.model.model import Model

if TYPE_CHECKING:
    from ftx.model.event_trees import Branch
    from ftx.model.instructions import Instruction


def frequency_name(initiator: str) -> str:
    """What the frequency of an initiating event is called beside the events."""
    return f"{initiator} (frequency)"


def event_laws(
    model: Model, laws: NormalLaws, events: Mapping[str, str], initiators: Mapping[str, str]
) -> dict[str, Law]:
    """The law of each basic event and frequency of a model whose CCF groups are expanded."""
    own: dict[str, Law] = {}
    constant: dict[int, Law] = {}
    for event in model.basic_events:
        if (expression := event.expression) is not None:
            # The causes of a large CCF group are very many, and have few expressions.
            law = own[event.name] = constant.get(id(expression)) or laws.of(expression, event.name)
            if all(owner != event.name for owner, _ in law.draws):
                constant[id(expression)] = law
    found = {events.get(name, name): law for name, law in own.items()}
    for each in model.initiating_events:
        name, source = frequency_name(initiators.get(each.name, each.name)), each.source
        if each.frequency is not None:
            found[name] = laws.of(each.frequency, name)
        elif isinstance(source, ParameterRef):
            found[name] = laws.of(source, name)
        elif isinstance(source, Ref) and source.name in own:
            found[name] = own[source.name]
    return found


def correlations(laws: Mapping[str, Law]) -> dict[str, str]:
    """For each event that shares a draw with an earlier one in the alphabet, the first of those."""
    first: dict[Draw, str] = {}
    found = {}
    for name in sorted(name for name, law in laws.items() if law.draws):
        draws, shared = laws[name].draws, []
        for place, draw in enumerate(draws, 1):
            if draw in first:
                shared.append(f"{f'deviate {place} ' if draws[1:] else ''}drawn with {first[draw]}")
            else:
                first[draw] = f"deviate {place} of {name}" if draws[1:] else name
        if shared:
            found[name] = ", ".join(shared)
    return found


def path_laws(model: Model, laws: NormalLaws, events: Mapping[str, str]) -> dict[str, str]:
    """The instructions at each place of the event trees, if their point values do not say all."""
    steps = [step for _, step in model.instructions() if hasattr(step, "expression")]
    if not steps:
        return {}
    from ftx.model.instructions import SetExpression

    def varies(item: object) -> bool:
        expression = getattr(item, "expression", None)
        return expression is not None and laws.of(expression, "").varies

    sets = [step for step in steps if isinstance(step, SetExpression)]
    replaced = [model.events.get(step.name) for step in sets if step.kind == "basic-event"]
    every = (laws.of(expression, "") for _, expression in model.expressions())
    if not any(map(varies, (*steps, *replaced))) and not (
        sets and any(law.varies and SET in law.operations for law in every)
    ):
        return {}
    texts = {place: _text(inside, laws, events) for place, inside in _places(model)}
    return {place: text for place, text in texts.items() if text}


def _places(model: Model) -> Iterator[tuple[str, Sequence["Instruction"]]]:
    from ftx.model.event_trees import Fork

    for tree in model.event_trees:
        yield from ((f"sequence {each.name}", each.instructions) for each in tree.sequences)
        stack: list[tuple[str, Branch]] = [(f"event tree {tree.name}", tree.initial_state)]
        stack += [(f"branch {each.name} of {tree.name}", each.branch) for each in tree.branches]
        while stack:
            place, (instructions, end) = stack.pop()
            yield place, instructions
            if isinstance(end, Fork):
                stack += [
                    (f"{place} {end.functional_event}={p.state}", p.branch) for p in end.paths
                ]
    yield from ((f"rule {each.name}", each.instructions) for each in model.rules)
    for alignment in model.alignments:
        for phase in alignment.phases:
            yield f"phase {phase.local_name} of {alignment.name}", phase.instructions


def _text(steps: Sequence["Instruction"], laws: NormalLaws, events: Mapping[str, str]) -> str:
    """Collected formulas are logic, and are left out unless they hang on a condition."""
    from ftx.model import instructions as kinds

    def text(step: "Instruction | None", conditional: bool) -> str:
        match step:
            case kinds.CollectExpression():
                return f"factor({laws.of(step.expression, '').text})"
            case kinds.SetExpression():
                law, name = laws.of(step.expression, ""), events.get(step.name, step.name)
                return f"set {name} {step.direction or 'forward'} to({law.text})"
            case kinds.If():
                then, otherwise = text(step.then, True), text(step.otherwise, True)
                return f"if({laws.of(step.expression, '').text}) then({then}) else({otherwise})"
            case kinds.Block():
                return "; ".join(filter(None, (text(x, conditional) for x in step.instructions)))
            case kinds.Call():
                return f"{step.kind} {step.name}"
            case kinds.CollectFormula() if conditional:
                return formula_text(step.formula, events)
            case kinds.SetFormula() if conditional:
                name, formula = events.get(step.name, step.name), formula_text(step.formula, events)
                return f"set {name} {step.direction or 'forward'} to {formula}"
        return ""

    return text(kinds.Block(tuple(steps)), False)
