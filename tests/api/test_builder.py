"""Models that are built and changed in Python."""

import math
from functools import reduce

import numpy as np
import pytest

import ftx
from ftx import laws
from tests.support import FIXTURES, close


def value(plant, top=(), **options):
    return ftx.analyze(plant.build(), tops=top, **options).results[0].value


def test_operators_make_the_logic():
    plant = ftx.ModelBuilder()
    a, b, c = (
        plant.event(name, p) for name, p in zip("abc", np.array([0.1, 0.2, 0.3]), strict=True)
    )
    off = plant.house_event("off")
    formulas = {
        (a & b) | "c": 1 - 0.98 * 0.7,
        "a" & ~b: 0.08,
        a ^ b: 0.26,
        a | off: 0.1,
        ftx.at_least(2, a, "b", c): 0.098,
        ftx.all_of(a, b, c): 0.006,
        ftx.any_of(a, True): 1,
    }
    for number, (formula, expected) in enumerate(formulas.items()):
        assert value(plant, plant.gate(f"G{number}", formula).name) == close(expected)
    assert (a | b | c).args == (a, b, c)


@pytest.mark.parametrize(
    ("law", "expected"),
    [
        (laws.exponential(1e-3), 1 - math.exp(-0.1)),
        (laws.exponential(1e-3, 24), 1 - math.exp(-0.024)),
        (laws.repairable(1e-3, 0.1), 1e-3 / 0.101 * (1 - math.exp(-10.1))),
        (laws.weibull(200, 2), 1 - math.exp(-0.25)),
        (laws.periodic_test(1e-3, 70), 1 - math.exp(-0.03)),
        (laws.lognormal(1e-3, 3), 1e-3),
        (laws.gamma(2, 0.01), 0.02),
        (laws.beta(1, 9), 0.1),
        (laws.normal(0.1, 0.01), 0.1),
        (laws.uniform(0.1, 0.3), 0.2),
    ],
)
def test_laws_have_their_closed_forms(law, expected):
    plant = ftx.ModelBuilder(mission_time=100)
    plant.gate("Top", plant.event("a", law))
    assert value(plant) == close(expected)


def test_a_common_cause_group():
    plant = ftx.ModelBuilder()
    plant.gate("Both", ftx.all_of(*plant.ccf_group("Pumps", ["a", "b"], 0.01, 0.1)))
    assert value(plant) == close(1 - 0.999 * (1 - 0.009**2))


def test_event_trees_add_to_one_end_state(tmp_path):
    plant = ftx.ModelBuilder()
    feed = plant.gate("Feed", plant.event("bus", 0.02) | plant.event("pump", 0.3))
    bleed = plant.gate("Bleed", "bus" | plant.event("valve", 0.4))
    trip = {"Ok": [~feed], "Late": [feed, ~bleed], "Early": [feed, bleed]}
    plant.event_tree("Trip", 2, trip, end_states={"CD": ["Late", "Early"]})
    plant.event_tree("Leak", 0.5, {"Dry": ["Bleed"], "Wet": ["~Bleed"]}, end_states={"CD": ["Dry"]})
    expected = 2 * (1 - 0.98 * 0.7) + 0.5 * (1 - 0.98 * 0.6)
    assert value(plant, "CD") == close(expected)
    assert ftx.write(plant.build(), tmp_path / "plant.xml").equivalent
    assert ftx.analyze(tmp_path / "plant.xml", tops="CD").results[0].value == close(expected)


def test_a_changed_model_leaves_its_source_and_keeps_labels():
    model = ftx.read(FIXTURES / "cooling.xml")
    event = next(each for each in model.basic_events if each.label)
    plant = ftx.ModelBuilder(model)
    plant.event(event.name, 0.5)
    changed = plant.build()
    assert changed.events[event.name].label == event.label
    assert model == ftx.read(FIXTURES / "cooling.xml")
    same = ftx.analyze(model, overrides={event.name: 0.5}).results[0].value
    assert value(plant) == close(same)
    plant.remove(event.name)
    with pytest.raises(ftx.ModelError, match=event.name):
        value(plant)


def test_mistakes_get_the_diagnostics_of_a_file_at_their_lines():
    plant = ftx.ModelBuilder()
    plant.event("a", 1.5)
    plant.event("a", 0.1)
    plant.gate("Top", ftx.any_of("a", "nothing", "Loop"))
    plant.gate("Loop", ftx.at_least(3, "a", "Top"))
    with pytest.raises(ftx.ModelError) as caught:
        plant.build()
    errors = [each for each in caught.value.diagnostics if each.severity == "error"]
    assert len({each.code for each in errors}) >= 4
    assert {each.file for each in errors} == {__file__}
    (typo,) = (each for each in caught.value.diagnostics if each.code == "undeclared-event")
    first = test_mistakes_get_the_diagnostics_of_a_file_at_their_lines.__code__.co_firstlineno
    assert typo.line == first + 4


@pytest.mark.parametrize(
    "mistake",
    [
        lambda plant: plant.event("a", "0.1"),
        lambda plant: plant.event("a", 0.1, frequency=2),
        lambda plant: plant.event("", 0.1),
        lambda plant: plant.house_event("h", 0.5),
        lambda plant: plant.remove("nothing"),
        lambda plant: plant.ccf_group("G", ["a", "b", "c"], 0.1, [0.1, 0.2], model="mgl"),
        lambda plant: plant.gate("G", ftx.at_least(1.5, "a", "b")),
        lambda plant: plant.gate("G", ftx.at_least("2", "a", "b")),
        lambda plant: plant.gate("G", reduce(lambda x, y: ~x & y, "b" * 999, plant.event("a"))),
        lambda plant: plant.event_tree("I", 1, {}),
        lambda plant: plant.event_tree("I", 1, {"S": [ftx.any_of("a", "b")]}),
    ],
)
def test_what_cannot_be_meant_is_refused_at_once(mistake):
    with pytest.raises(ftx.FtxError) as caught:
        mistake(ftx.ModelBuilder())
    assert caught.value.diagnostics[0].file == __file__


def test_a_model_as_a_graph_and_a_drawing():
    plant = ftx.ModelBuilder()
    a, b = plant.event("a<", 0.1), plant.event("b", 0.2)
    plant.gate("Top", a | (~b & plant.house_event("h", True)))
    graph = (model := plant.build()).to_networkx()
    assert dict(graph.nodes(data="kind"))[("Top", 1)] == "formula"
    assert {*graph.edges(data="negated")} == {
        ("Top", "a<", False),
        ("Top", ("Top", 1), False),
        (("Top", 1), "b", True),
        (("Top", 1), "h", False),
    }
    assert (graph.nodes["Top"]["op"], graph.nodes["b"]["probability"]) == ("or", 0.2)
    assert "<svg" in model._repr_html_() and "a&lt;" in model._repr_html_()


@pytest.mark.parametrize(
    "mistake",
    [
        lambda a, b: a and b,
        lambda a, b: (a & b) or b,
        lambda a, b: not a,
        lambda a, b: ("c" | ~a) and b,
        lambda a, b: (ftx.Ref("c") & a) or b,
        lambda a, b: ftx.at_least(2, a, b, "c") or b,
        lambda a, b: any([a, b]),
    ],
)
def test_the_connectives_of_python_are_refused(mistake):
    plant = ftx.ModelBuilder()
    with pytest.raises(TypeError, match="join events with &"):
        mistake(plant.event("a", 0.1), plant.event("b", 0.2))


def test_numbers_and_arrays_of_numpy(tmp_path):
    plant = ftx.ModelBuilder(mission_time=np.int64(24))
    members = plant.ccf_group("G", np.array(["a", "b"]), 0.1, np.array([0.2]), model="MGL")
    plant.gate("Top", ftx.at_least(np.int64(3), *members, plant.event("c", 0.1)))
    assert ftx.write(plant.build(), tmp_path / "plant.json").equivalent
    both = 1 - 0.98 * (1 - 0.08**2)
    assert value(plant, overrides={"c": np.float32(0.5)}) == close(both / 2)
    assert value(plant, overrides={"c": np.True_}) == close(both)
    assert ftx.to_json(ftx.check(plant.build(), cutoff=np.float32(1e-9), max_order=np.int64(3)))


def leak():
    plant = ftx.ModelBuilder()
    x, y = plant.gate("X", plant.event("a", 0.1)), plant.gate("Y", plant.event("b", 0.2))
    plant.event_tree("I", 2, {"s1": [~x, y], "s2": x}, end_states={"CD": ["s1", "s2"]})
    return plant.build()


@pytest.mark.parametrize(
    ("sequences", "end_states", "expected"),
    [
        ({"s1": ["~X", "Y"], "s2": ["X"]}, {"CD": ["s2"], "Ok": ["s1"]}, 0.2),
        ({"new": ["Y"]}, {"CD": ["new"]}, 0.4),
        ({"s2": ["X", "Y"], "s3": ["~X"]}, None, 0.04),
    ],
)
def test_a_new_tree_replaces_the_end_states_of_the_old(sequences, end_states, expected):
    plant = ftx.ModelBuilder(leak())
    plant.event_tree("I", 2, sequences, end_states=end_states)
    assert value(plant, "CD") == close(expected)


def test_a_new_tree_in_a_project_keeps_its_name_and_flag_sets():
    folder = FIXTURES.parent / "examples" / "saphire"
    model = ftx.read(folder / "brook", folder / "flag-sets.csv")
    plant = ftx.ModelBuilder(model)
    plant.remove("LOOP:3")
    plant.event_tree("IE-LOOP", 0.06, {"LOOP:4": ["AFW", "BLEED"]})
    assert {each.name for each in plant.build().event_trees} == {"TRIP", "LOOP"}
    assert value(plant, "LOOP:4") == close(2 * ftx.analyze(model, tops="LOOP:4").results[0].value)


@pytest.mark.parametrize("key", ["probability", "frequency"])
def test_an_initiator_stays_one(key):
    plant = ftx.ModelBuilder(leak())
    plant.event("I", **{key: 5})
    assert value(plant, "CD") == close(5 * 0.28)
    inside = ftx.ModelBuilder()
    inside.gate("Top", inside.event("i", frequency=0.5) & inside.event("a", 0.1))
    plant = ftx.ModelBuilder(inside.build())
    plant.event("i", **{key: 0.2})
    assert ftx.analyze(plant.build()).results[0].frequency == close(0.02)


def test_a_parameter_keeps_its_unit():
    first = ftx.ModelBuilder(mission_time=8760)
    rate = first.parameter("rate", 0.1, unit="years-1")
    first.gate("Top", first.event("a", laws.exponential(rate)))
    plant = ftx.ModelBuilder(first.build())
    with pytest.raises(ftx.UsageError, match="years-1"):
        plant.parameter("rate", 1e-5, unit="hours-1")
    plant.gate("Top", "a" | plant.event("b", laws.exponential(plant.parameter("rate", 0.2))))
    assert value(plant) == close(1 - math.exp(-0.4))


def test_a_change_that_would_have_no_effect_is_refused(tmp_path):
    first = ftx.ModelBuilder()
    first.gate("Top", ftx.all_of(*first.ccf_group("Pumps", ["a", "b"], 0.1, 0.1)))
    plant = ftx.ModelBuilder(first.build())
    with pytest.raises(ftx.UsageError, match="CCF group Pumps"):
        plant.event("a", 0.5)
    plant.remove("Pumps")
    plant.event("a", 0.5), plant.event("b", 0.5)
    assert value(plant) == close(0.25)
    (tmp_path / "m.xml").write_text(
        '<opsa-mef><define-fault-tree name="Tree">'
        '<define-gate name="Top"><basic-event name="a"/></define-gate>'
        '<define-basic-event name="a" role="private"/></define-fault-tree></opsa-mef>'
    )
    plant = ftx.ModelBuilder(tmp_path / "m.xml")
    with pytest.raises(ftx.UsageError, match="private"):
        plant.event("a", 0.5)


def test_a_name_may_change_its_kind(tmp_path):
    first = ftx.ModelBuilder()
    first.gate("Top", first.gate("G", first.event("a", 0.1)) & first.event("b", 0.2))
    ftx.write(first.build(), tmp_path / "m.xml")
    plant = ftx.ModelBuilder(tmp_path / "m.xml")
    plant.gate("b", plant.event("c", 0.5) & plant.event("d", 0.6))
    plant.house_event("a", True)
    assert (plant.build().top_names, value(plant)) == (("Top",), close(0.3))
    plant.event("G", 0.5)
    assert value(plant) == close(0.15)
    assert ftx.write(plant.build(), tmp_path / "changed.xml").equivalent
