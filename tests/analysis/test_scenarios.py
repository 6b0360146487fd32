"""Scenarios, against brute force and against runs with `--set`."""

import random
from dataclasses import replace

import pytest

import ftx
from ftx.core.errors import UsageError
from ftx.model.elements import Parameter
from ftx.model.expression import MISSION_TIME, Operation, ParameterRef
from tests.support import brute_probability, close, random_model, tree
from tests.support.assessments import whole
from tests.support.rule_plants import (
    EVENTS,
    EXTRAS,
    FREQUENCY,
    Sequence,
    plant,
    rare_sequences,
)
from tests.support.two_trees import two_trees


def drawn(seed, names, values, count=6):
    rng = random.Random(seed)
    return {
        f"S{n}": {name: rng.choice(values) for name in rng.choices(names, k=rng.randint(1, 3))}
        for n in range(count)
    }


def assert_as_set(model, scenarios, **options):
    """Each scenario has the values of a run with its settings."""
    found = ftx.analyze(model, scenarios=scenarios, **options)
    for scenario in found.scenarios:
        run = ftx.analyze(model, overrides=scenarios[scenario.name], **options)
        values = {(x.kind, x.name, x.alignment): x.value for x in run.totals or ()}
        values |= {(x.kind, x.name, x.alignment): x.value for x in run.results}
        for each in scenario.results:
            expected = values[each.total_of or each.kind, each.name, each.alignment]
            assert each.value == pytest.approx(expected, rel=1e-9, abs=1e-15), scenario
    return found.scenarios


@pytest.mark.parametrize("seed", range(25))
def test_fault_trees_against_brute_force(seed):
    model = random_model(seed)
    scenarios = drawn(seed, [e.name for e in model.basic_events], [True, False, 0, 1, 0.3])
    for scenario in ftx.analyze(model, scenarios=scenarios).scenarios:
        given = scenarios[scenario.name]
        events = (
            replace(e, expression=float(given.get(e.name, e.expression)))
            for e in model.basic_events
        )
        changed = replace(model, basic_events=tuple(events))
        assert not scenario.solved_again
        for each in scenario.results:
            before, after = (brute_probability(x, each.name) for x in (model, changed))
            assert (each.base, each.value, each.change) == pytest.approx(
                (before, after, after - before), abs=1e-12
            )


@pytest.mark.parametrize("seed", range(24))
def test_rules_and_flag_sets_give_what_set_gives(seed):
    model, tables = plant(seed)
    scenarios = drawn(seed, EVENTS + EXTRAS, [True, True, False, 0.0, 1.0, 0.3])
    scenarios |= {"gate": {"T2": seed % 2 == 0}, "house": {"h": True}, "rate": {"I1": 3.0}}
    sequences = [row.sequence.name for table in tables for row in table.rows]
    assert_as_set(model, scenarios, tops=[*sequences, "all", "T3"][: 7 + seed % 2])


@pytest.mark.parametrize("seed", range(80, 110))
def test_bounds_hold_where_several_rare_events_are_raised(seed, monkeypatch):
    model, expected = rare_sequences(seed, monkeypatch)
    scenarios = drawn(seed, EVENTS + EXTRAS, [1.0, 1.0, 0.5, 0.0])
    for scenario in ftx.analyze(model, tops=list(expected), scenarios=scenarios).scenarios:
        assert not scenario.solved_again
        for each in scenario.results:
            own: Sequence = expected[each.name]
            kept = dict(own.chance)
            for name, p in scenario.settings.items():
                own.chance |= {name: p, f"/{name}": 1 - p}
            true, own.chance = FREQUENCY * own.exact()[1], kept
            low, high = each.bounds or (each.value,) * 2
            assert low * (1 - 1e-9) <= true <= high * (1 + 1e-9) + 1e-18
            assert each.value == pytest.approx(true, rel=1e-3, abs=1e-18)


@pytest.mark.parametrize("seed", range(200, 215))
def test_bounds_hold_where_constants_leave_the_sets(seed, monkeypatch):
    model, expected = rare_sequences(seed, monkeypatch)
    scenarios = drawn(seed, EVENTS, [True, True, False, 0.5], 3)
    found = ftx.analyze(model, tops=list(expected), scenarios=scenarios).scenarios
    monkeypatch.undo()
    for scenario in found:
        run = ftx.analyze(model, tops=list(expected), overrides=scenario.settings)
        for each, true in zip(scenario.results, run.results, strict=True):
            low, high = each.bounds or (each.value,) * 2
            assert low * (1 - 1e-9) <= true.value <= high * (1 + 1e-9) + 1e-18


def test_parameters_and_initiators_need_no_new_diagrams():
    model = two_trees(ParameterRef("p"), Operation("mul", (20.0, ParameterRef("p"))))
    model = replace(model, parameters=(Parameter("p", 0.1),))
    scenarios = {"p": {"p": 0.2}, "flood": {"Flood": 7.0, "b": True}, "both": {"p": 0.5, "a": 1}}
    found = ftx.analyze(model, tops="Damage", scenarios=scenarios).scenarios
    assert [x.results[0].value for x in found] == close([0.8 + 0.12, 0.2 + 0.7, 10 + 1.5])
    assert not any(x.solved_again for x in found)


def test_an_event_of_probability_zero_can_be_raised():
    model = tree("Top = a & b", {"a": 0.0, "b": 0.1})
    (found,) = ftx.analyze(model, scenarios={"out": {"a": True}}).scenarios
    assert (found.results[0].value, found.results[0].ratio) == (0.1, float("inf"))


def test_every_layer_gives_what_set_gives():
    scenarios = {"rate": {"rate": 1e-4}, "member": {"pa": True}, "gate": {"Power": 0.5}}
    scenarios |= {"house": {"off": True}, "leak": {"Leak": 5.0, "grid": True}, "same": {}}
    again = {x.name for x in assert_as_set(whole(), scenarios) if x.solved_again}
    assert again == {"member", "gate", "house"}


def test_a_scenario_wins_over_set():
    model = ftx.read(replace(whole(), substitutions=()), overrides={"pa": True})
    (found,) = ftx.analyze(model, tops="Cool", scenarios={"S": {"pa": False}}).scenarios
    assert found.results[0].value == close(0.06)


def test_means_over_the_mission():
    model = two_trees(Operation("exponential", (1e-4, MISSION_TIME)))
    assert_as_set(model, {"out": {"b": True}}, average=True)


def test_a_value_that_spoils_the_model_names_its_scenario():
    model = replace(two_trees(ParameterRef("p")), parameters=(Parameter("p", 0.1),))
    with pytest.raises(UsageError, match="in scenario high"):
        ftx.analyze(model, scenarios={"high": {"p": 2.0}})


@pytest.fixture
def run(tmp_path, cli):
    def with_table(text, *more):
        ftx.write(two_trees(0.1), tmp_path / "plant.json")
        (tmp_path / "table.csv").write_text(text)
        return cli("analyze", tmp_path / "plant.json", "--scenarios", tmp_path / "table.csv", *more)

    return with_table


@pytest.mark.parametrize(
    "text",
    [
        "scenario,event,value\nOut,a,true\nIdle,,\nOut,b,0.5\n",
        "Outages\nScenario;a;b\nOut;TRUE;0.5\nIdle;;\n",
    ],
)
def test_both_layouts_of_the_table(run, text):
    found = run(text, "--top", "Damage", "--json").json["scenarios"]
    values = {x["name"]: (x["results"][0]["value"], x["results"][0]["change"]) for x in found}
    assert values == {"Out": close((3.5, 3.27)), "Idle": pytest.approx((0.23, 0))}
    assert "+3.270e+00" in run(text).out


@pytest.mark.parametrize(
    ("text", "status", "words"),
    [
        ("event,value\na,1\n", 1, "table.csv:1: error[table-columns]"),
        ("scenario,event,value\n", 1, "has no scenario"),
        ("scenario,event,value\n,a,1\n", 1, "table.csv:2: error[scenario-table]"),
        ("scenario,event,value\nS,a,high\n", 1, "table.csv:2: error[scenario-table]: cannot set"),
        ("scenario,event,value\nS,a,1\nS,a,0\n", 1, "table.csv:3: error[scenario-table]"),
        ("scenario,a\nS,1,0\n", 1, "the value 0 has no event"),
        ("scenario,event,value\nS,a,1\nS,c,1\n", 2, "table.csv:3: error[usage]: in scenario S"),
        ("scenario,a\nS,2\n", 2, "from 0 to 1"),
    ],
)
def test_a_faulty_table_is_refused(run, text, status, words):
    found = run(text)
    assert (found.status, words in found.err) == (status, True), found.err
