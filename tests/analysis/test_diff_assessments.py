"""diff on event trees, initiators and common-cause groups."""

from dataclasses import replace

import pytest

import ftx
from ftx.model.ccf_groups import CcfFactor, CcfGroup
from ftx.model.elements import BasicEvent, Container, Element
from ftx.model.event_trees import (
    Branch,
    EventTree,
    Fork,
    ForkPath,
    InitiatingEvent,
    Mention,
    Procedure,
)
from ftx.model.formula import Connective, Ref
from ftx.model.instructions import CollectExpression, CollectFormula, SetExpression
from tests.support import close, tree


def plant(text, gate, frequency=0.5, label=None, first=(), p=0.1):
    """One fork on a gate, which ends in Safe or Damage."""
    top = Ref(gate, "gate")
    paths = (
        ForkPath(
            "ok", Branch((CollectFormula(Connective("not", (top,))),), Mention("sequence", "Safe"))
        ),
        ForkPath("lost", Branch((CollectFormula(top),), Mention("sequence", "Damage"))),
    )
    events = EventTree(
        "Leak",
        Branch(first, Fork("F", paths)),
        (Element("F", label=label),),
        (Procedure("Safe"), Procedure("Damage")),
    )
    start = InitiatingEvent("I", "Leak", frequency)
    return replace(tree(text, p), event_trees=(events,), initiating_events=(start,))


def with_initiators(model, *names):
    events = tuple(replace(e, initiator=e.name in names) for e in model.basic_events)
    return replace(model, basic_events=events)


def test_an_event_tree_equals_its_sequences_written_as_gates():
    p = {"a": 0.1, "b": 0.1, "I": 0.5}
    gates = with_initiators(tree("Safe = I & ~G; Damage = I & G; G = b & a", p), "I")
    model = plant("G = a & b", "G")
    assert ftx.diff(model, gates).equivalent and ftx.diff(gates, model).equivalent
    damage = ftx.diff(plant("G = a | b", "G"), gates, tops="Damage").results[0]
    assert damage.counterexample in (("I", "a"), ("I", "b"))
    assert (damage.kind, damage.frequency_a) == ("sequence", close(0.5 * 0.19))


def test_the_fault_tree_behind_a_sequence_is_named():
    def scoped(model, name):
        gates = tuple(replace(gate, scope=(name,)) for gate in model.gates)
        return replace(model, gates=gates, containers=(Container(name),))

    a = scoped(plant("Pumps = a | b & c", "Pumps"), "Injection")
    b = scoped(plant("TOP = a | b", "TOP", frequency=None), "FT1")
    found = ftx.diff(a, b)
    assert found.fault_trees == ("Injection",)
    assert found.changes == (("frequency", "I", 0.5, None),)
    assert {r.name: r.counterexample for r in found.results}["Damage"] == ("b",)


@pytest.mark.parametrize(
    "step", [CollectExpression(0.25), SetExpression("basic-event", "a", 0.025)]
)
def test_data_set_along_a_path_counts(step):
    a, b = plant("G = a & b", "G"), plant("G = a & b", "G", first=(step,))
    assert ftx.diff(b, b).equivalent
    damage = ftx.diff(a, b, tops="Damage").results[0]
    assert (damage.equivalent, damage.same_logic) == (False, True)
    assert damage.relative_change == close(-0.75)


def test_a_tree_without_an_initiator_is_still_compared():
    a, b = (replace(plant("G = a; H = b", top), initiating_events=()) for top in "GH")
    assert ftx.diff(a, b).equivalent is False


def test_initiators_that_trade_places_differ():
    a = with_initiators(tree("T = I & a | J & b"), "I", "J")
    b = with_initiators(tree("T = J & a | I & b"), "I", "J")
    assert len(ftx.diff(a, b).results[0].counterexample) == 2


def test_common_causes_follow_their_members():
    def pumps(x, y, beta):
        group = CcfGroup(f"{x}s", "beta-factor", (Ref(x), Ref(y)), 0.1, (CcfFactor(beta),))
        return replace(tree(f"T = {x} & ~{y}"), basic_events=(), ccf_groups=(group,))

    names = {"a": "y", "b": "x", "as": "ys"}
    assert ftx.diff(pumps("a", "b", 0.2), pumps("y", "x", 0.2), map=names).equivalent
    found = ftx.diff(pumps("a", "b", 0.2), pumps("a", "b", 0.3))
    assert ("ccf-factor-1", "as", 0.2, 0.3) in found.changes


def test_files_of_data_alone_are_compared():
    a, b = (ftx.Model(basic_events=(BasicEvent(name, 0.1),)) for name in "ab")
    assert ftx.diff(a, a).equivalent and ftx.diff(a, b).equivalent is False
