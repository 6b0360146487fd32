import math
from dataclasses import replace

import pytest

from ftx.core.diagnostics import Location, error
from ftx.model.elements import BasicEvent, Container, Gate, HouseEvent, Parameter
from ftx.model.expression import MISSION_TIME, Operation, ParameterRef
from ftx.model.formula import Connective, Ref
from ftx.model.model import Model
from ftx.validation.rules import RULES, diagnose
from tests.support import random_model, states, tree, true_states
from tests.support.findings import codes, only

PLAIN = tree("top = a | b")


def with_data(expression, *parameters, **more):
    events = (BasicEvent("a", expression, **more), BasicEvent("b", expression, **more))
    return replace(PLAIN, basic_events=events, parameters=parameters)


def test_rules_wait_only_for_earlier_ones():
    earlier = {"unread"}
    for rule in RULES:
        assert set(rule.unless) <= earlier and rule.code not in earlier
        earlier.add(rule.code)


@pytest.mark.parametrize("seed", range(60))
def test_random_models_are_valid_and_constant_tops_are_constant(seed):
    model = random_model(seed, events=5, gates=5)
    for found in diagnose(model):
        assert found.severity == "warning"
        if found.code == "constant-top":
            every = states(e.name for e in model.basic_events)
            assert true_states(model, "top") == (every if "always true" in found.message else [])


def test_independent_problems_come_in_one_run():
    model = tree("top = g | atleast(3, a, b); g = a & h; h = g | b | b", {"a": 2.0, "b": 0.1})
    assert set(codes(model)) == {"cycle", "vote-number", "probability-range", "repeated-argument"}


def test_each_cycle_is_shown_once():
    model = tree("top = g | s; g = h & k; h = g | a; k = g | a; s = s & a")
    paths = sorted(d.message.split(": ")[1] for d in diagnose(model))
    assert paths == ["g -> h -> g", "g -> k -> g", "s -> s"]


def test_a_huge_cycle_is_shortened():
    size = 5000
    gates = tuple(Gate(f"g{i}", Ref(f"g{(i + 1) % size}")) for i in range(size))
    message = only(Model(gates=gates), "cycle").message
    assert "g0 -> g1" in message and message.endswith("g4999 -> g0") and len(message) < 300


def test_thousands_of_undefined_gates_are_each_reported():
    gates = tuple(Gate(f"pump-{i}-fails", Ref(f"pmup-{i}-fails", "gate")) for i in range(3000))
    found = diagnose(Model(gates=gates))
    assert [d.code for d in found] == ["undefined-gate"] * 3000
    assert "did you mean pump-57-fails?" in found[57].fix


def test_a_clash_names_both_places_and_nothing_follows_from_it():
    first = Gate("g", Ref("a"), location=Location("one.xml", 3))
    again = BasicEvent("g", location=Location("two.xml", 9))
    top = Gate("top", Ref("g", "basic-event"))
    model = Model(gates=(top, first), basic_events=(again, BasicEvent("a", 0.1)))
    found = only(model, "duplicate-definition")
    assert (found.file, found.line) == ("two.xml", 9) and "one.xml:3" in found.message


def test_only_the_outermost_repeated_container_is_reported():
    twice = (Container("T"), Container("C", scope=("T",))) * 2
    assert "fault tree T" in only(replace(PLAIN, containers=twice), "duplicate-definition").message


@pytest.mark.parametrize("value", [-0.1, 1.0000001, math.nan, math.inf, 2])
def test_a_shared_wrong_probability_is_reported_once(value):
    model = with_data(ParameterRef("p"), Parameter("p", value))
    assert "parameter p gives to a, b" in only(model, "probability-range").message


def test_frequencies_may_exceed_one():
    assert codes(with_data(3.0, initiator=True)) == codes(with_data(1.0, initiator=True)) == []
    assert codes(with_data(-1.0, initiator=True)) == ["frequency-range"] * 2


@pytest.mark.parametrize(
    "bad", [Operation("exponential", (-1.0, 1.0)), Operation("exponential", (1.0,)), 10**400]
)
def test_a_failed_parameter_is_blamed_alone(bad):
    chain = [Parameter(f"p{i}", ParameterRef(f"p{i + 1}")) for i in range(3000)]
    model = with_data(ParameterRef("p0"), *chain, Parameter("p3000", bad))
    assert "p3000" in only(model, "invalid-expression").message


@pytest.mark.parametrize("value", [-1.0, math.nan, math.inf])
def test_settings(value):
    model = with_data(Operation("exponential", (1e-5, MISSION_TIME)))
    only(replace(model, mission_time=value), "invalid-mission-time")
    only(replace(model, cutoff=value), "invalid-cutoff")


def test_stated_tops():
    assert "did you mean top?" in only(replace(PLAIN, tops=("tpo",)), "undefined-top").fix
    only(replace(tree("top = a | b; spare = a & b"), tops=("top",)), "unused-event")


def test_no_data_at_all_is_one_warning():
    only(with_data(None), "missing-data")
    only(replace(PLAIN, basic_events=()), "undeclared-event")


@pytest.mark.parametrize(
    ("text", "counts"), [("atleast(2, a, a, b)", True), ("a ^ b ^ a", True), ("~a | b | ~a", False)]
)
def test_repeats_say_when_they_count(text, counts):
    message = only(tree(f"top = {text}"), "repeated-argument").message
    assert ("counts each time" in message) == counts


@pytest.mark.parametrize(
    ("op", "size", "low", "high", "code"),
    [
        ("xor", 0, None, None, "argument-count"),
        ("atleast", 0, 2, None, "argument-count"),
        ("imply", 3, None, None, "argument-count"),
        ("atleast", 2, 0, None, "vote-number"),
        ("atleast", 2, None, None, "vote-number"),
        ("cardinality", 2, 3, 4, "cardinality-range"),
        ("cardinality", 2, 1, None, "cardinality-range"),
    ],
)
def test_impossible_connectives(op, size, low, high, code):
    names = "abc"[:size]
    top = Gate("top", Connective(op, tuple(map(Ref, names)), low, high))
    only(Model(gates=(top,), basic_events=tuple(BasicEvent(n, 0.1) for n in names)), code)


def test_a_house_event_can_make_a_top_constant():
    model = replace(
        PLAIN, basic_events=PLAIN.basic_events[:1], house_events=(HouseEvent("b", True),)
    )
    model = replace(model, gates=(Gate("top", Connective("or", (Ref("a"), Ref("b")))),))
    assert "always true" in only(model, "constant-top").message


def test_what_a_reader_could_not_read_is_not_called_missing():
    assert codes(replace(with_data(None), diagnostics=(error("syntax", "unreadable"),))) == []
