"""Random plants that mix every layer, and random edits of them."""

import random
from dataclasses import replace

import ftx
from ftx.model.ccf_groups import CcfFactor, CcfGroup
from ftx.model.elements import BasicEvent, Element, Gate, HouseEvent, Parameter
from ftx.model.event_trees import (
    Branch,
    Consequence,
    EventTree,
    Group,
    InitiatingEvent,
    Mention,
    Procedure,
)
from ftx.model.expression import MISSION_TIME, Operation, ParameterRef
from ftx.model.flag_sets import Flag, FlagSet, FlagSetUse
from ftx.model.formula import Connective, Ref
from ftx.model.instructions import CollectExpression, SetExpression, SetFormula
from ftx.model.rules import Action, Clause, Combination, Criterion, CutSetRule, DeleteTerm
from ftx.model.substitutions import Substitution
from ftx.model.transform import mapped, records, renamed
from tests.support.assessments import fork, gate, negated

EVENTS, MEMBERS, HOUSES = ["a", "b", "c", "d"], ["m", "n"], ["h", "k"]
GATES = ["G0", "G1", "G2", "G3"]
SEQUENCES = ["Ok1", "Late1", "Melt1", "Ok2", "Melt2"]


def law(rng):
    interval = rng.choice([720.0, 8640.0])  # both are 120 h past a test when the year ends
    return rng.choice(
        [
            0.05,
            0.05,
            ParameterRef("q"),
            ParameterRef("q"),
            lognormal(rng),
            Operation("exponential", (ParameterRef("rate"), MISSION_TIME)),
            Operation("exponential", (ParameterRef("rate"), 8760.0)),
            Operation("periodic-test", (1e-4, interval, interval, MISSION_TIME)),
        ]
    )


def lognormal(rng):
    return Operation("lognormal-deviate", (0.05, rng.choice([1.2, 3.0]), 0.95))


def formula(rng, below):
    names = rng.sample([*EVENTS, *MEMBERS, *HOUSES, *below, *below[:1]], 3)
    args = [Ref(name) for name in dict.fromkeys(names)]
    if rng.random() < 0.15:
        args[0] = negated(args[0])
    return Connective(rng.choice(["and", "or", "or"]), tuple(args))


def rule(rng):
    x, y, z = rng.sample(EVENTS, 3)
    asked = Criterion(*rng.choice([("event", y), ("initiator", rng.choice(["I1", "I2"]))]))
    steps = rng.choice(
        [
            [Action("delete-root")],
            [Action("add-event", "r")],
            [Action("delete-event", x), Action("add-event", z)],
        ]
    )
    clause = Clause(
        Combination(rng.choice(["and", "or"]), (Criterion("event", x), asked)), (*steps,)
    )
    return CutSetRule("", (clause,), rng.choice(["everything", "sequences"]))


def flag(rng, name):
    return Flag(name, rng.random() < 0.5)


def step(rng):
    return rng.choice(
        [
            SetFormula("house-event", rng.choice(HOUSES), rng.random() < 0.5),
            SetExpression("basic-event", rng.choice(EVENTS), rng.choice([0.05, 0.3]), "both"),
            CollectExpression(rng.choice([0.5, 0.25])),
        ]
    )


def substitution(rng):
    x, y = map(Ref, rng.sample(EVENTS, 2))
    effect = rng.choice([((), False), ((x,), (Ref("r"),))])
    return Substitution("Swap", Connective("and", (x, y)), *effect)


def plant(seed):
    rng = random.Random(seed)

    def some(make, chance):
        return (make(rng),) if rng.random() < chance else ()

    def tree(name, start, ends):
        heads = (Element("F1"), Element("F2"))[: len(ends) - 1]
        return EventTree(name, Branch((), start), heads, tuple(map(Procedure, ends)))

    gates = [Gate(name, formula(rng, GATES[i + 1 :])) for i, name in enumerate(GATES)]
    starts = [Connective("and", (Ref(i), Ref(rng.choice(GATES)))) for i in ("s", "t")]
    later = fork("F2", gate("G1"), "Late1", "Melt1")
    first = fork("F1", gate("G0"), "Ok1", later, *some(step, 0.4))
    sets = [FlagSet(x, tuple(flag(rng, y) for y in rng.sample(HOUSES + EVENTS, 2))) for x in "XY"]
    flagged = rng.random() < 0.6
    return ftx.Model(
        gates=(*gates, Gate("Risk", Connective("or", tuple(starts)))),
        basic_events=(
            *(BasicEvent(name, law(rng)) for name in (*EVENTS, "r")),
            *(BasicEvent(name, 0.1, initiator=True) for name in "st"),
        ),
        house_events=tuple(HouseEvent(name, rng.random() < 0.5) for name in HOUSES),
        parameters=(Parameter("q", lognormal(rng)), Parameter("rate", 1e-5, "hours-1")),
        ccf_groups=(
            CcfGroup("Pair", "beta-factor", (*map(Ref, MEMBERS),), law(rng), (CcfFactor(0.1),)),
        ),
        initiating_events=(
            InitiatingEvent("I1", "T1", rng.choice([0.05, ParameterRef("q")])),
            InitiatingEvent("I2", "T2", 0.05),
        ),
        event_trees=(
            tree("T1", first, SEQUENCES[:3]),
            tree("T2", fork("F1", gate(rng.choice(GATES[:2])), "Ok2", "Melt2"), SEQUENCES[3:]),
        ),
        consequences=(Consequence("C1", "I1", "Melt1"), Consequence("C2", "I2", "Melt2")),
        consequence_groups=(
            Group("Damage", (*(Mention("consequence", c) for c in ("C1", "C2")),)),
        ),
        substitutions=some(substitution, 0.2),
        cut_set_rules=some(rule, 0.5) + some(rule, 0.4),
        flag_sets=(*sets,) if flagged else (),
        flag_set_uses=(FlagSetUse("Melt1", "sequence", "X"), FlagSetUse("Melt2", "sequence", "Y"))
        if flagged
        else (),
        tops=("Risk",),
    )


def _variant(item, rng):
    """The record with one thing changed, or None."""
    match item:
        case Gate() if item.name in GATES:
            return replace(item, formula=formula(rng, GATES[GATES.index(item.name) + 1 :]))
        case Ref() if item.name in EVENTS + HOUSES:
            return Ref(rng.choice(EVENTS + HOUSES))
        case BasicEvent() if not item.initiator:
            return replace(item, expression=law(rng))
        case BasicEvent():
            return replace(item, initiator=False)
        case HouseEvent() | Flag():
            return replace(item, value=not item.value)
        case Parameter() if not item.unit:
            return replace(item, expression=lognormal(rng))
        case CcfGroup():
            return replace(item, distribution=law(rng))
        case CcfFactor():
            return CcfFactor(Operation("uniform-deviate", (0.0, 0.2)))
        case InitiatingEvent():
            return replace(item, frequency=rng.choice([0.05, ParameterRef("q"), lognormal(rng)]))
        case Consequence():
            return replace(item, sequence=item.sequence.replace("Melt", "Ok"))
        case Group():
            return replace(item, name=rng.choice([item.name, "Other"]), members=item.members[1:])
        case SetFormula() | SetExpression() | CollectExpression():
            return step(rng)
        case Substitution():
            return substitution(rng)
        case CutSetRule():
            return rule(rng)
        case FlagSetUse():
            return replace(item, name=rng.choice(SEQUENCES[:3])) if item.flag_set == "X" else None
    return None


def edited(model, rng):
    """The model after one edit, which may or may not change a result."""
    if rng.random() < 0.25:
        one, two = model.initiating_events
        swapped = replace(one, event_tree="T2"), replace(two, event_tree="T1")
        ends = Consequence("C1", "I2", "Melt1"), Consequence("C2", "I1", "Melt2")
        changes = [
            {"initiating_events": swapped, "consequences": ends},
            {"cut_set_rules": model.cut_set_rules[::-1]},
            {"cut_set_rules": (*model.cut_set_rules, rule(rng))},
            {"delete_terms": (DeleteTerm(rng.choice(GATES)),)},
            {"substitutions": ()},
            {"flag_set_uses": model.flag_set_uses[1:]},
            {"mission_time": 8760.0 + 8640.0},
        ]
        return replace(model, **rng.choice(changes))
    options = {}
    for item in records(model):
        if (new := _variant(item, rng)) is not None:
            options.setdefault(type(item).__name__, []).append((item, new))
    old, new = rng.choice(options[rng.choice(sorted(options))])
    return mapped(model, lambda item: new if item is old else item)


def reworded(model, rng):
    """The same model, in another order and with other names for its inner gates and parameters."""

    def shuffled(items):
        return tuple(rng.sample(items, len(items)))

    def reorder(item):
        if isinstance(item, Connective | Combination):
            return replace(item, args=shuffled(item.args))
        return replace(item, flags=shuffled(item.flags)) if isinstance(item, FlagSet) else item

    parts = ("gates", "basic_events", "house_events", "parameters", "initiating_events")
    parts += ("event_trees", "consequences", "flag_sets", "flag_set_uses")
    model = replace(model, **{part: shuffled(getattr(model, part)) for part in parts})
    inner = (*GATES, "q", "rate")
    return renamed(mapped(model, reorder), lambda name: f"New{name}" if name in inner else name)
