"""Random event trees against a small interpreter that shares nothing with the walker."""

import math
import random
from collections import defaultdict
from dataclasses import replace

import pytest

import ftx
from ftx.logic.event_trees.flatten import flatten
from ftx.model.elements import Element, HouseEvent, Parameter
from ftx.model.event_trees import (
    Branch,
    EventTree,
    Fork,
    ForkPath,
    InitiatingEvent,
    Mention,
    NamedBranch,
    Procedure,
)
from ftx.model.expression import Operation, ParameterRef
from ftx.model.formula import Connective, Ref
from ftx.model.instructions import (
    Block,
    Call,
    CollectExpression,
    CollectFormula,
    If,
    SetExpression,
    SetFormula,
)
from tests.support import close, holds, states, tree

EVENTS = "abcd"


def random_trees(seed):
    """Two linked trees. Odd seeds also set probabilities, in both directions at once."""
    rng = random.Random(seed)
    base = tree("F = a & h | b; G = F & c | K; K = a & d; H = atleast(2, b, c, K)")
    on = Connective("and", (Ref("a"), Ref("h", "house-event")))
    gates = (replace(base.gates[0], formula=Connective("or", (on, Ref("b")))), *base.gates[1:])
    data = {"a": ParameterRef("q"), "b": 0.3, "c": ParameterRef("p"), "d": 0.6}
    events = [replace(e, expression=data[e.name]) for e in base.basic_events if e.name in data]

    def instruction(rules=True):
        way = rng.choice([None, "forward", "backward", "both"])
        test = rng.choice(
            [
                Operation("test-initiating-event", name="I"),
                Operation("test-functional-event", name="X", state="bad"),
            ]
        )
        options = [
            lambda: SetFormula("house-event", "h", rng.random() < 0.7, way),
            lambda: SetFormula("gate", "K", rng.choice([Ref("d"), Ref("F"), True]), way),
            lambda: If(test, instruction(rules), rng.choice([None, instruction(False)])),
            lambda: CollectExpression(rng.choice([0.25, ParameterRef("q")])),
        ][: 4 if seed % 4 > 1 else 3]
        if rules:
            options += [lambda: Call("rule", "R"), lambda: Block((instruction(), instruction()))]
        if seed % 2:
            options += [
                lambda: SetExpression("basic-event", "b", rng.random(), "both"),
                lambda: SetExpression("parameter", "p", rng.random(), "both"),
            ]
        return rng.choice(options)()

    def branch(columns, ends, first=()):
        steps = [*first, *(instruction() for _ in range(rng.randint(0, 2)))]
        rng.shuffle(steps)
        if not columns:
            return Branch(tuple(steps), rng.choice(ends))
        top = Ref(rng.choice("FGH"), "gate")
        turns = {"ok": Connective("not", (top,)), "bad": top}
        paths = [ForkPath(s, branch(columns[1:], ends, [CollectFormula(turns[s])])) for s in turns]
        return Branch(tuple(steps), Fork(columns[0], tuple(paths)))

    s1, s2, s3, on = (Mention("sequence", name) for name in ("S1", "S2", "S3", "On"))
    first = EventTree(
        "T",
        branch("XY", [s1, s2, on, Mention("branch", "B")]),
        tuple(map(Element, "XYZ")),
        (
            Procedure("S1"),
            Procedure("S2"),
            Procedure("On", (instruction(), Call("event-tree", "U"))),
        ),
        (NamedBranch("B", branch("Z", [s1, s2])),),
    )
    second = EventTree("U", branch("W", [s1, s3]), (Element("W"),), (Procedure("S3"),))
    return replace(
        base,
        gates=gates,
        basic_events=tuple(events),
        house_events=(HouseEvent("h"),),
        parameters=(
            Parameter("p", 0.2),
            Parameter("q", Operation("mul", (0.5, ParameterRef("p")))),
        ),
        initiating_events=(InitiatingEvent("I", "T", 2.0), InitiatingEvent("J", "T")),
        event_trees=(first, second),
        rules=(Procedure("R", (instruction(False),)),),
    )


def traces(model, initiator):
    """Each sequence's paths, as the collect and set instructions that they run."""
    first, second = model.event_trees

    def run(steps, taken):
        for step in steps:
            if isinstance(step, If):
                test = step.expression
                true = taken.get(test.name) == test.state if test.state else test.name == initiator
                yield from run(filter(None, [step.then if true else step.otherwise]), taken)
            elif isinstance(step, Block | Call):
                yield from run(
                    (model.rules[0] if isinstance(step, Call) else step).instructions, taken
                )
            else:
                yield step

    def follow(branch, taken, trace):
        trace, end = [*trace, *run(branch.instructions, taken)], branch.end
        if isinstance(end, Fork):
            for path in end.paths:
                yield from follow(path.branch, {**taken, end.functional_event: path.state}, trace)
        elif end.name == "B":
            yield from follow(first.branches[0].branch, taken, trace)
        elif end.name == "On":
            trace += run(first.sequences[2].instructions[:1], taken)
            yield from follow(second.initial_state, taken, trace)
        else:
            yield end.name, trace

    found = defaultdict(list)
    for name, trace in follow(first.initial_state, {}, []):
        found[name].append(trace)
    return found


def evaluate(model, trace):
    """A path's true states, the probability of each event, and its factors."""
    sets = [(i, s) for i, s in enumerate(trace) if isinstance(s, SetFormula | SetExpression)]
    data = {"b": 0.3, "p": 0.2} | {
        s.name: s.expression for _, s in sets if hasattr(s, "expression")
    }
    p = {"a": data["p"] / 2, "b": data["b"], "c": data["p"], "d": 0.6}
    true, factors = set(states(EVENTS)), []
    for at, step in enumerate(trace):
        if isinstance(step, CollectExpression):
            factors.append(0.25 if step.expression == 0.25 else p["a"])
        elif isinstance(step, CollectFormula):
            felt = {
                s.name: s.formula
                for i, s in sets
                if isinstance(s, SetFormula)
                and s.direction in ((None, "forward", "both") if i < at else ("backward", "both"))
            }
            gates = tuple(replace(g, formula=felt.get(g.name, g.formula)) for g in model.gates)
            now = replace(model, gates=gates, house_events=(HouseEvent("h", felt.get("h", False)),))
            true = {state for state in true if holds(now, step.formula, state)}
    return true, p, factors


def chance(true, p):
    return math.fsum(math.prod(p[e] if e in s else 1 - p[e] for e in EVENTS) for s in true)


@pytest.mark.parametrize("seed", range(120))
def test_sequences_match_the_interpreter_and_survive_flattening(seed):
    model = random_trees(seed)
    found = ftx.analyze(model)
    results = [r for r in found.results if r.kind == "sequence"]
    paths = {(i, name): t for i in "IJ" for name, t in traces(model, i).items()}
    assert [(r.initiator, r.name) for r in results] == list(paths)
    for result in results:
        values = [evaluate(model, trace) for trace in paths[result.initiator, result.name]]
        weighted = sum(math.prod(f) * chance(true, p) for true, p, f in values if f)
        plain = [(true, p) for true, p, factors in values if not factors]
        added = weighted + sum(chance(*each) for each in plain)
        if all(p == plain[0][1] for _, p in plain):
            union = set().union(*(true for true, _ in plain))
            assert result.probability == close(
                weighted + (chance(union, plain[0][1]) if plain else 0)
            )
        elif sum(len(true) for true, _ in plain) == len(set().union(*(t for t, _ in plain))):
            assert result.probability == close(added)  # exclusive paths: OR and sum agree
        if result.initiator == "I":
            assert result.frequency == close(2 * result.probability)
    flat, lost = flatten(model)
    assert not any(each.changes_results for each in lost)
    after = {r.name: r.value for r in ftx.analyze(flat).results}
    for result in found.results:
        name = result.name if result.name in after else f"{result.initiator}-{result.name}"
        assert after.pop(name) == close(result.value)
    assert not after


@pytest.mark.parametrize("seed", range(12))
def test_both_sides_agree_on_the_cut_sets_of_sequences(seed):
    assert all(result.cross_checked for result in ftx.check(random_trees(seed)).results)
