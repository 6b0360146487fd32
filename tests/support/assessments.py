"""A small model that uses every layer, and the values of a model in a form that can be compared."""

from dataclasses import replace

import ftx
from ftx.formats.features import holding
from ftx.formats.names import NameRule
from ftx.formats.table import Format
from ftx.model.ccf_groups import CcfFactor, CcfGroup
from ftx.model.elements import BasicEvent, Element, HouseEvent, Parameter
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
from ftx.model.formula import Connective, Ref
from ftx.model.instructions import CollectFormula, SetFormula
from ftx.model.substitutions import Substitution
from tests.support import close, tree

ROWS = Format(
    "rows",
    "Rows",
    "ftx.formats.json",
    (),
    None,
    holding(
        *("negated-arguments", "single-argument", "probabilities", "initiators", "sequence-rows")
    ),
    NameRule(max_length=8, case="upper", side_file=True),
)
"""As poor a format as any that holds sequences."""


def gate(name):
    return Ref(name, "gate")


def event(name):
    return Ref(name, "basic-event")


def negated(formula):
    return Connective("not", (formula,))


def fork(name, formula, works, fails, *on_failure):
    def end(x):
        return Mention("sequence", x) if isinstance(x, str) else x

    good = Branch((CollectFormula(negated(formula)),), end(works))
    bad = Branch((CollectFormula(formula), *on_failure), end(fails))
    return Fork(name, (ForkPath("success", good), ForkPath("failure", bad)))


def plant(second=None, *on_failure):
    """Leak, 2 a year: OK if Cool works, else Late or Melt as `second` works or fails."""
    base = tree(
        "Cool = pa & pb | Power; Spray = valve | Power | off; Power = grid & diesel",
        {"pa": 0.1, "pb": 0.1, "valve": 0.05, "grid": 0.2, "diesel": 0.3, "off": 0},
    )
    spray = Connective("or", (event("valve"), gate("Power"), Ref("off", "house-event")))
    later = fork("Spraying", second or gate("Spray"), "Late", "Melt")
    leak = EventTree(
        "LeakTree",
        Branch((), fork("Cooling", gate("Cool"), "OK", later, *on_failure)),
        (Element("Cooling"), Element("Spraying")),
        tuple(map(Procedure, ("OK", "Late", "Melt"))),
    )
    return replace(
        base,
        gates=tuple(replace(g, formula=spray) if g.name == "Spray" else g for g in base.gates),
        basic_events=tuple(e for e in base.basic_events if e.name != "off"),
        house_events=(HouseEvent("off"),),
        initiating_events=(InitiatingEvent("Leak", "LeakTree", 2.0),),
        event_trees=(leak,),
    )


def whole(*on_failure):
    """The plant with a CCF group, a rate, a substitution of each kind, phases and a consequence."""
    base = plant(Connective("iff", (gate("Spray"), negated(event("grid")))), *on_failure)
    rate = Operation("lognormal-deviate", (1e-5, 3.0, 0.95))
    valve = BasicEvent("valve", Operation("exponential", (ParameterRef("rate"), MISSION_TIME)))
    pumps = CcfGroup("Pumps", "beta-factor", (event("pa"), event("pb")), 0.1, (CcfFactor(0.2),))
    outage = Phase("Outage", 0.25, (SetFormula("house-event", "off", True),))
    both = Connective("and", (event("valve"), event("diesel")))
    return replace(
        base,
        basic_events=(valve, *(e for e in base.basic_events if e.name in ("grid", "diesel"))),
        parameters=(Parameter("rate", rate),),
        ccf_groups=(pumps,),
        substitutions=(Substitution("Never", both, (), False),),
        alignments=(Alignment("Year", (Phase("Running", 0.75), outage)),),
        consequences=(Consequence("Damage", "Leak", "Melt"),),
    )


def values(source):
    """The probability and frequency of each result."""
    return {
        (r.name, r.initiator if r.kind == "sequence" else None, r.alignment): (
            r.probability,
            r.frequency,
        )
        for r in ftx.analyze(source).results
    }


def assert_same(before, after):
    assert before.keys() == after.keys()
    for key, numbers in before.items():
        assert after[key] == tuple(x and close(x) for x in numbers), key


def assert_as_gates(before, after):
    """Each result is there as a gate, under its own name or with its initiator's before it."""
    gates = {name: p if f is None else f for (name, _, _), (p, f) in after.items()}
    assert len(gates) == len(before)
    for (name, initiator, _), (p, f) in before.items():
        found = gates.get(f"{initiator}-{name}", gates.get(name))
        assert found == close(p if f is None else f), name
