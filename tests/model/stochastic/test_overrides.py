import math

import pytest

import ftx
from ftx.core.errors import UsageError
from ftx.model.ccf_groups import CcfFactor, CcfGroup
from ftx.model.elements import BasicEvent, Gate, HouseEvent, Parameter
from ftx.model.event_trees import InitiatingEvent
from ftx.model.expression import Operation, ParameterRef
from ftx.model.formula import Connective, Ref
from ftx.model.model import Model
from ftx.model.overrides import apply, parse
from tests.support import close, tree
from tests.support.assessments import plant

INPUTS = (Ref("pump", "basic-event"), Ref("valve", "basic-event"), Ref("mode", "house-event"))
MODEL = Model(
    gates=(Gate("top", Connective("and", INPUTS)),),
    basic_events=(
        BasicEvent("pump", Operation("exponential", (ParameterRef("rate"), 10))),
        BasicEvent("valve", ParameterRef("valve")),
    ),
    house_events=(HouseEvent("mode", True),),
    parameters=(Parameter("rate", 0.01), Parameter("valve", 0.5)),
)


@pytest.mark.parametrize(
    ("setting", "expected"),
    [
        ("mode=False", 0),
        ("pump = 0.2", 0.1),
        ("pump=true", 0.5),
        ("pump=false", 0),
        ("rate=0.1", (1 - math.exp(-1)) / 2),
        ("parameter:valve=1", 1 - math.exp(-0.1)),
        ("basic-event:valve=1", 1 - math.exp(-0.1)),
    ],
)
def test_a_value_changes_the_result(setting, expected):
    model = ftx.read(ftx.read(MODEL), overrides=parse([setting]))
    assert ftx.analyze(model).results[0].probability == close(expected)


def test_a_certain_event_is_a_constant_and_the_run_says_so():
    model = ftx.read(MODEL, overrides={"pump": True})
    assert model.events["pump"] == HouseEvent("pump", True)
    assert [d.code for d in model.diagnostics] == ["override"]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ("pump", "not NAME=VALUE"),
        ("pump=high", "a number"),
        ("pump=nan", "finite"),
        ("pump=1.5", "from 0 to 1"),
        ("pump=0.1 pump=0.2", "two different"),
        ("pump=0.1 basic-event:pump=0.2", "twice"),
        ("mode=0.5", "true or false"),
        ("Pumpp=1", "did you mean pump?"),
        ("valve=1", "basic-event:valve or parameter:valve"),
        ("top=2", "it is a gate"),
        ("rate=-1", "make the model invalid"),
    ],
)
def test_refusals(settings, words):
    with pytest.raises(UsageError) as caught:
        ftx.read(MODEL, overrides=parse(settings.split()))
    first = caught.value.diagnostics[0]
    assert words in f"{first.message} {first.fix}"


def test_initiators_take_frequencies():
    model = Model(
        basic_events=(BasicEvent("fire", 0.1, initiator=True),),
        initiating_events=(InitiatingEvent("trip", source=ParameterRef("f")),),
    )
    changed = apply(model, {"fire": 3, "trip": 2})
    assert changed.basic_events == (BasicEvent("fire", 3.0, initiator=True),)
    assert changed.initiating_events == (InitiatingEvent("trip", frequency=2.0),)
    with pytest.raises(UsageError, match="initiator"):
        apply(model, {"fire": True})


def three_pumps():
    factors = tuple(map(CcfFactor, (0.95, 0.04, 0.01)))
    members = tuple(Ref(name, "basic-event") for name in "abc")
    group = CcfGroup("P", "alpha-factor", members, 0.01, factors)
    return Model(gates=(Gate("top", Connective("and", members)),), ccf_groups=(group,))


@pytest.mark.parametrize(("value", "share"), [(True, 1), (1.0, 1), (0.25, 0.25), (False, 0)])
def test_the_other_members_of_a_group_keep_their_causes(value, share):
    one, two, three = (0.01 * x / 1.06 for x in (0.95, 0.04, 0.03))
    either = 1 - (1 - one) * (1 - two)
    both = 1 - (1 - three) * (1 - two) * (1 - either**2)
    assert both == close(7.473784e-4, 1e-7)
    model = ftx.read(three_pumps(), overrides={"a": value})
    assert "CCF group P" in model.diagnostics[0].message
    assert ftx.check(model).results[0].probability == close(share * both)


def test_a_member_that_is_set_leaves_the_cut_sets():
    (found,) = ftx.cutsets(three_pumps(), overrides={"a": True, "b": True}).results
    assert {each.events for each in found.sets} == {
        (f"P[{x}]",) for x in ("c", "a+c", "b+c", "a+b+c")
    }


@pytest.mark.parametrize(("value", "expected"), [(True, 0.19), (False, 0.1), (0.5, 1 - 0.9 * 0.95)])
def test_a_gate_is_set_and_the_tops_stay(value, expected):
    model = tree("Top = G & a | b; G = H & b; H = c | d", 0.1)
    found = ftx.analyze(model, overrides={"G": value})
    assert {r.name: r.probability for r in found.results} == {"Top": close(expected)}
    assert [d.code for d in found.diagnostics] == ["override"]


def test_a_gate_that_is_set_decides_its_branches():
    found = ftx.analyze(plant(), overrides={"Cool": True}).results
    spray = 1 - 0.95 * 0.94
    expected = {"OK": 0, "Late": close(1 - spray), "Melt": close(spray)}
    assert {r.name: r.probability for r in found if r.kind == "sequence"} == expected
