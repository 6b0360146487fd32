"""Small random models in which every layer may meet every other."""

import random
from dataclasses import replace

from ftx.model.ccf_groups import CcfFactor, CcfGroup
from ftx.model.conventions import ProcessFlag
from ftx.model.elements import BasicEvent, Element, Gate, HouseEvent, Parameter
from ftx.model.event_trees import (
    Alignment,
    Branch,
    Consequence,
    EventTree,
    Fork,
    ForkPath,
    InitiatingEvent,
    Mention,
    Phase,
    Procedure,
)
from ftx.model.expression import MISSION_TIME, Operation, ParameterRef
from ftx.model.flag_sets import Flag, FlagSet, FlagSetUse
from ftx.model.formula import Connective, Ref
from ftx.model.instructions import Call, CollectExpression, CollectFormula, If, SetFormula
from ftx.model.model import Model
from ftx.model.rules import Action, Clause, Combination, Criterion, CutSetRule, DeleteTerm
from ftx.model.stochastic.unit_conversion import converted
from ftx.model.substitutions import Substitution

EVENTS = ("a", "b", "c", "d", "e")
HOUSES = ("h1", "h2")
GATES = ("G1", "G2", "G3", "G4", "G5")


def op(name, *args):
    return Operation(name, args)


def random_plant(seed):
    """Each layer is in about a third of the models."""
    rng = random.Random(seed)

    def has(share=0.3):
        return rng.random() < share

    model = _fault_trees(rng, initiators=has(), negation=has(0.5))
    if has(0.5):
        model = _with_laws(rng, model)
    if has(0.25):
        model = _with_common_cause(rng, model)
    if has(0.55):
        model = _with_event_trees(rng, model)
    if has(0.35):
        model = _with_flags(rng, model)
    if has(0.25):
        model = _with_rules(rng, model)
    if has(0.15):
        both = Connective("and", (Ref("c", "basic-event"), Ref("d", "basic-event")))
        target = rng.choice([False, (Ref("e", "basic-event"),)])
        source = both.args[:1] if target and has(0.6) else ()
        model = replace(model, substitutions=(Substitution("Sub", both, source, target),))
    if has(0.1):
        outage = Phase("Outage", 0.25, (SetFormula("house-event", "h1", has(0.5)),))
        model = replace(model, alignments=(Alignment("Year", (Phase("Running", 0.75), outage)),))
    return converted(model)


def _fault_trees(rng, initiators, negation):
    events = [BasicEvent(name, round(rng.uniform(0.05, 0.6), 3)) for name in EVENTS]
    starts = ("IE1", "IE2")[: rng.randint(1, 2) * initiators]
    events += [BasicEvent(name, rng.choice([0.02, 0.7, 0.3, 2.5]), True) for name in starts]
    refs = [Ref(e.name, "basic-event") for e in events] + [Ref(h, "house-event") for h in HOUSES]
    ops = ["and", "or", "and", "or", "atleast", *["not", "xor", "nor", "iff"] * negation]

    def formula(depth):
        name = rng.choice(ops)
        size = {"not": 1, "atleast": 3}.get(name, 2)
        args = [formula(0) if depth and rng.random() < 0.3 else x for x in rng.sample(refs, size)]
        return Connective(name, tuple(args), 2 if name == "atleast" else None)

    gates = []
    for name in GATES:
        gates.append(Gate(name, formula(1)))
        refs.append(Ref(name, "gate"))
    houses = tuple(HouseEvent(name, rng.random() < 0.5) for name in HOUSES)
    return Model(gates=tuple(gates), basic_events=tuple(events), house_events=houses)


def _with_laws(rng, model):
    rate, time = ParameterRef("rate"), MISSION_TIME
    laws = [
        op("exponential", rate, time),
        op("exponential", ParameterRef("yearly"), time),
        op("exponential", ParameterRef("fits"), 500.0),
        op("exponential", op("normal-deviate", 1e-5, 1e-5), time),
        op("GLM", 0.1, rng.choice([0.0, rate]), rng.choice([0.0, 1e-4]), time),
        op("Weibull", 9000.0, 1.5, 2.0, time),
        op("periodic-test", rng.choice([0.0, rate]), 700.0, 11.0, time),
        op("periodic-test", rate, 0.01, 700.0, 11.0, time),
        op("histogram", 0.0, 0.5, 0.1, 2.0, 0.3),
        op("mod", 1.3, rng.choice([0.5, 1.0])),
        op("lognormal-deviate", rng.choice([0.01, 0.3]), rng.choice([1.0, 3.0, 10.0]), 0.95),
        op("beta-deviate", rng.choice([0.5, 3.0]), rng.choice([2.0, 8.0, 40.0])),
        op("gamma-deviate", rng.choice([0.3, 2.0]), rng.choice([0.1, 0.4])),
        op("uniform-deviate", 0.1, rng.choice([0.1, 0.4])),
        op("normal-deviate", 0.2, rng.choice([0.0, 0.01, 0.1])),
        op("sub", 1.0, op("exp", op("neg", op("mul", rate, time)))),
        op("mul", 0.5, op("uniform-deviate", 0.1, 3.0)),
    ]
    events = (
        replace(e, expression=rng.choice(laws)) if not e.initiator and rng.random() < 0.5 else e
        for e in model.basic_events
    )
    parameters = (
        Parameter("rate", rng.choice([4e-5, op("lognormal-deviate", 4e-5, 3.0, 0.95)])),
        Parameter("yearly", 0.4, "years-1"),
        Parameter("fits", 90000.0, "fit"),
    )
    hours = rng.choice([None, 24.0, 5000.0])
    return replace(model, basic_events=tuple(events), parameters=parameters, mission_time=hours)


def _with_common_cause(rng, model):
    kind, factors = rng.choice(
        [
            ("beta-factor", [0.2]),
            ("MGL", [0.3]),
            ("alpha-factor", [0.9, 0.1]),
            ("phi-factor", [0.7, 0.3]),
            ("phi-factor", [0.7, 0.2]),
        ]
    )
    members = (Ref("a", "basic-event"), Ref("b", "basic-event"))
    total = model.events["a"].expression
    group = CcfGroup("Pair", kind, members, total, tuple(map(CcfFactor, factors)))
    return replace(model, basic_events=model.basic_events[2:], ccf_groups=(group,))


def _with_event_trees(rng, model):
    ends, sets, factors = [], rng.random() < 0.25, rng.choice([0, 0, 0, 0, 0.7, 1])

    def branch(columns, steps):
        if sets and rng.random() < 0.4:
            way = rng.choice([None, None, "both"])
            steps.append(SetFormula("house-event", rng.choice(HOUSES), rng.random() < 0.5, way))
        if not columns or (steps and rng.random() < 0.2):
            if not ends or rng.random() < 0.8:
                ends.append(f"S{len(ends) + 1}")
            return Branch(tuple(steps), Mention("sequence", rng.choice([ends[-1], *ends[-2:]])))
        top = Ref(rng.choice(GATES), "gate") if rng.random() < 0.85 else Ref("e", "basic-event")
        good, bad = CollectFormula(Connective("not", (top,))), CollectFormula(top)
        if rng.random() < factors:
            good, bad = CollectExpression(0.75), CollectExpression(0.25)
        if rng.random() < 0.15:
            good = If(Operation("test-initiating-event", name="Fire"), good)
        turns = (("ok", [good] if rng.random() < 0.85 else []), ("bad", [bad]))
        paths = (ForkPath(state, branch(columns[1:], first)) for state, first in turns)
        return Branch(tuple(steps), Fork(columns[0], tuple(paths)))

    start = branch("XY", [])
    sequences = [Procedure(name) for name in ends]
    trees = []
    if rng.random() < 0.2:
        sequences[0] = Procedure(ends[0], (Call("event-tree", "Next"),))
        turns = (("ok", Connective("not", (Ref("G2", "gate"),))), ("bad", Ref("G2", "gate")))
        paths = (
            ForkPath(s, Branch((CollectFormula(x),), Mention("sequence", f"N-{s}")))
            for s, x in turns
        )
        own = (Procedure("N-ok"), Procedure("N-bad"))
        trees.append(EventTree("Next", Branch((), Fork("Z", tuple(paths))), (Element("Z"),), own))
    trees.append(EventTree("Main", start, (Element("X"), Element("Y")), tuple(sequences)))
    rated = rng.random() < 0.8
    initiators = tuple(
        InitiatingEvent(name, "Main", rng.choice([0.1, 0.5, 3.0]) if rated else None)
        for name in ("Fire", "Flood")[: rng.randint(1, 2)]
    )
    damage = (Consequence("Damage", "Fire", ends[-1]),) if rng.random() < 0.3 else ()
    return replace(
        model, event_trees=tuple(trees), initiating_events=initiators, consequences=damage
    )


def _with_flags(rng, model):
    names = [*HOUSES, *HOUSES, *EVENTS, "G1", "G3"]
    sets = tuple(
        FlagSet(
            name, tuple(Flag(x, rng.random() < 0.5) for x in dict.fromkeys(rng.sample(names, 2)))
        )
        for name in ("F1", "F2")
    )
    choices = ["F1", "F2"] * 4 + ["Unknown"]
    users = [("sequence", x.name) for tree in model.event_trees for x in tree.sequences]
    users += [("gate", name) for name in ("G3", "G5") if rng.random() < 0.5]
    uses = (
        FlagSetUse(name, kind, rng.choice(choices)) for kind, name in users if rng.random() < 0.7
    )
    return replace(model, flag_sets=sets, flag_set_uses=tuple(uses))


def _with_rules(rng, model):
    def rule():
        first, second = (Criterion("event", name) for name in rng.sample(EVENTS[2:], 2))
        if model.event_trees and rng.random() < 0.3:
            second = rng.choice([Criterion("initiator", "Fire"), Criterion("failed", "G2")])
        recover, remove = Action("add-event", "fix"), Action("delete-event", first.name)
        actions = rng.choice([(Action("delete-root"),), (recover,), (remove, recover)])
        clause = Clause(Combination("and", (first, second)), actions)
        return CutSetRule(
            "", (clause,), rng.choice(["everything", "everything", "sequences", "gates"])
        )

    flagged = (
        ProcessFlag(name, rng.choice("IWXY"), 0.125)
        for name in ("G2", "G5", "e")
        if rng.random() < 0.3
    )
    return replace(
        model,
        basic_events=(*model.basic_events, BasicEvent("fix", 0.1)),
        cut_set_rules=tuple(rule() for _ in range(rng.randint(0, 2))),
        delete_terms=(DeleteTerm("G2"),) if rng.random() < 0.2 else (),
        process_flags=tuple(flagged),
        convention=rng.choice([None, "saphire", "ftrex"]),
    )
