"""Rules on whole assessments: what they let pass, and how they scale."""

import subprocess
import sys
from dataclasses import replace

import pytest

import ftx
from ftx.model.ccf_groups import CcfFactor, CcfGroup
from ftx.model.elements import BasicEvent, Container, Element, Gate, HouseEvent, Parameter
from ftx.model.event_trees import (
    Branch,
    EventTree,
    Fork,
    ForkPath,
    Group,
    InitiatingEvent,
    Mention,
    NamedBranch,
    Procedure,
)
from ftx.model.expression import Operation, ParameterRef
from ftx.model.formula import Connective, Ref
from ftx.model.instructions import (
    Call,
    CollectExpression,
    CollectFormula,
    SetExpression,
    SetFormula,
)
from ftx.model.model import Model
from ftx.validation.rules import diagnose
from tests.support import FIXTURES, tree
from tests.support.findings import codes, only

END = Mention("sequence", "S")
PLAIN = tree("top = a | b")
COLLECT = CollectFormula(Ref("top", "gate"))


def walking(*instructions, base=PLAIN, **more):
    """A model whose one event tree runs the instructions."""
    walk = EventTree("T", Branch(instructions, END), sequences=(Procedure("S"),))
    start = (InitiatingEvent("I", "T"),)
    return replace(base, **{"event_trees": (walk,), "initiating_events": start, **more})


def test_members_are_defined_by_their_group():
    members = (Ref("a", "basic-event"), Ref("b", "basic-event"))
    group = CcfGroup("C", "beta-factor", members, ParameterRef("q"), (CcfFactor(0.1),))
    model = replace(PLAIN, ccf_groups=(group,), parameters=(Parameter("q", 0.01),))
    for declared in ((), (BasicEvent("a"), BasicEvent("b", ParameterRef("q")))):
        assert codes(replace(model, basic_events=declared)) == []


def test_an_event_tree_alone_is_a_model():
    collect = CollectExpression(ParameterRef("p"))
    assert codes(walking(collect, base=Model(parameters=(Parameter("p", 0.5),)))) == []


def test_a_house_event_that_is_set_makes_no_top_constant():
    top = Gate("top", Connective("and", (Ref("a"), Ref("b"), Ref("h"))))
    base = replace(PLAIN, gates=(top,), house_events=(HouseEvent("h"),))
    only(walking(COLLECT, base=base), "constant-top")
    assert codes(walking(SetFormula("house-event", "h", True), COLLECT, base=base)) == []


@pytest.mark.parametrize(
    ("setting", "code"),
    [
        (SetExpression("basic-event", "a", 1.5), "probability-range"),
        (SetExpression("parameter", "p", -0.5), "probability-range"),
        (SetExpression("parameter", "z", 0.5), "undefined-parameter"),
        (SetExpression("basic-event", "top", 0.5), "wrong-kind"),
        (SetExpression("basic-event", "a", Operation("log", (0.0,))), "invalid-expression"),
        (SetFormula("gate", "a", True), "wrong-kind"),
        (SetFormula("gate", "z", True), "undefined-gate"),
        (SetFormula("gate", "top", Connective("not", ())), "argument-count"),
        (CollectExpression(-0.5), "probability-range"),
    ],
)
def test_wrong_instructions(setting, code):
    events = (BasicEvent("a", 0.1), BasicEvent("b", ParameterRef("p")))
    base = replace(PLAIN, basic_events=events, parameters=(Parameter("p", 0.1),))
    only(walking(setting, base=base), code)


def test_a_default_that_is_always_replaced_is_not_blamed():
    share = CollectExpression(Operation("div", (1.0, ParameterRef("twice"))))
    twice = Parameter("twice", Operation("mul", (2.0, ParameterRef("n"))))
    base = Model(parameters=(Parameter("n", 0.0), twice))
    only(walking(share, base=base), "invalid-expression")
    assert codes(walking(SetExpression("parameter", "n", 2.0), share, base=base)) == []


def test_an_event_that_only_starts_a_tree_holds_a_frequency():
    base = replace(PLAIN, basic_events=(BasicEvent("f", 2.5), *PLAIN.basic_events))
    start = (InitiatingEvent("I", "T", source=Ref("f", "basic-event")),)
    assert codes(walking(COLLECT, base=base, initiating_events=start)) == []
    also = CollectFormula(Ref("f", "basic-event"))
    only(walking(also, base=base, initiating_events=start), "probability-range")
    only(walking(initiating_events=(InitiatingEvent("I", "T", -1.0),)), "frequency-range")


def test_a_sequence_may_link_through_a_rule():
    first = EventTree("T", Branch((), END), sequences=(Procedure("S", (Call("rule", "on"),)),))
    late = EventTree("U", Branch((), Mention("sequence", "E")), sequences=(Procedure("E"),))
    rule = Procedure("on", (Call("event-tree", "U"),))
    assert codes(walking(event_trees=(first, late), rules=(rule,))) == []


def test_nested_groups_give_their_tree_to_an_initiator():
    inner = Group("inner", (Mention("initiating-event", "I"),))
    outer = Group("outer", (Mention("initiating-event-group", "inner"),), "T")
    model = walking(initiating_event_groups=(inner, outer))
    assert codes(model) == []
    trees = (*model.event_trees, EventTree("U", Branch((), END)))
    model = replace(model, event_trees=trees, initiating_events=(InitiatingEvent("I", "U"),))
    assert "through initiating event group outer" in only(model, "initiator-in-two-trees").message


def test_branches_that_share_their_ends_are_each_visited_once():
    size = 3000  # 2 ** 3000 paths, and deeper than recursion could go
    ends = [*(Mention("branch", f"B{i}") for i in range(size)), END]
    branches = tuple(
        NamedBranch(
            f"B{i}",
            Branch((), Fork(f"F{i}", tuple(ForkPath(s, Branch((), ends[i + 1])) for s in "xy"))),
        )
        for i in range(size)
    )
    columns = tuple(Element(f"F{i}") for i in range(size))
    walk = EventTree("T", Branch((), ends[0]), columns, (Procedure("S"),), branches)
    assert codes(walking(event_trees=(walk,))) == []
    swapped = replace(walk, functional_events=(columns[1], columns[0], *columns[2:]))
    assert "F1 after F0" in only(walking(event_trees=(swapped,)), "fork-order").message


def test_a_private_name_starts_with_its_scope():
    top = replace(PLAIN.gates[0], scope=("FT",), private=True)
    model = replace(PLAIN, containers=(Container("FT"),), gates=(top,))
    assert "FT.top" in only(model, "invalid-scope").fix
    assert diagnose(replace(model, gates=(replace(top, name="FT.top"),))) == []


def test_an_extern_function_converts_and_fails_only_when_evaluated(tmp_path):
    source = FIXTURES / "invalid" / "extern-not-loaded.xml"
    ftx.write(ftx.read(source), tmp_path / "copy.json")
    with pytest.raises(ftx.ModelError, match="extern function creep"):
        ftx.analyze(tmp_path / "copy.json")


def test_fault_trees_alone_load_none_of_these_rules():
    script = (
        f"import sys, ftx; ftx.read({str(FIXTURES / 'cooling.xml')!r});"
        "print(*(m.rpartition('.')[2] for m in sys.modules if m.startswith('ftx.validation.')))"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    lazy = {"alignments", "ccf", "definitions", "event_trees", "externs", "substitutions"}
    assert "rules" in loaded and lazy.isdisjoint(loaded) and "tree_survey" not in loaded
