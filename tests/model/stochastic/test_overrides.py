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
from tests.support import close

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
        ("top=true", "it is a gate"),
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


def test_a_member_of_a_group_cannot_be_set():
    group = CcfGroup("P", "MGL", (Ref("A"), Ref("B")), 0.1, (CcfFactor(0.1),))
    with pytest.raises(UsageError, match="CCF group P"):
        apply(Model(ccf_groups=(group,)), {"A": 0.5})
