"""The bracket of a truncated result always holds the true value, and is close where it can be."""

import random
from dataclasses import replace

import pytest

import ftx
from ftx.analysis import cutsets
from ftx.analysis.cut_sets import generated
from ftx.conventional import modules
from ftx.conventional.generate import Generation
from ftx.conventional.zbdd import EffortSpentError
from tests.conventional.helpers import modular_tree
from tests.support import FIXTURES, brute_probability, close, random_model, tree
from tests.support.rule_plants import FREQUENCY, sequences

CHANCES = [0.0, 1e-4, 1e-3, 0.01, 0.1, 0.3, 0.5, 0.9, 0.999, 1.0]


def holds(bracket, value):
    assert not bracket.trivial
    return bracket.low <= value * (1 + 1e-12) and value * (1 - 1e-12) <= bracket.high


def with_chances(model, rng):
    choices = rng.sample(CHANCES, 4)
    events = [replace(e, expression=rng.choice(choices)) for e in model.basic_events]
    return replace(model, basic_events=tuple(events))


@pytest.fixture(autouse=True)
def without_diagrams(monkeypatch):
    monkeypatch.setattr(cutsets, "_MOST_COUNTED", -1)


@pytest.mark.parametrize("kind", ["coherent", "negations", "modules", "plain modules"])
@pytest.mark.parametrize("steps", [0, 30, 10**6])
def test_random_trees(kind, steps, monkeypatch):
    monkeypatch.setattr(generated, "_NARROWING", steps)
    monkeypatch.setattr(generated, "_DEEPENING", 30 * steps)
    monkeypatch.setattr(modules, "_SMALL", 3)
    for seed in range(steps, steps + (8 if "modules" in kind else 30)):
        rng = random.Random(seed)
        if "modules" in kind:
            model, top = modular_tree(rng, 0.25 * (kind == "modules")), "Top"
        else:
            model, top = random_model(seed, kind == "coherent"), "top"
        model = with_chances(model, rng)
        true = brute_probability(model, top)
        for cutoff in (1e-30, 1e-7, 1e-4, 0.01, 0.2):
            order, convention = rng.choice([None, None, 1, 2, 3]), rng.choice(["plain", "saphire"])
            asked = {"cutoff": cutoff, "max_order": order, "convention": convention}
            (result,) = ftx.cutsets(model, tops=top, **asked).results
            assert holds(result.bracket, true), (seed, asked)


@pytest.mark.parametrize("seed", range(60))
def test_sequences_with_success_branches_process_flags_and_rules(seed, monkeypatch):
    monkeypatch.setattr(generated, "_DEEPENING", 10**6 * (seed % 4 == 0))
    model, expected = sequences(seed)
    values = {name: own.exact() for name, own in expected.items()}
    for cutoff in (1e-30, 1e-4, 0.0037, 0.031):
        for no_rules in (False, True):
            found = ftx.cutsets(
                model, tops=list(expected), cutoff=cutoff, limit=None, no_rules=no_rules
            )
            for result in found.results:
                true = FREQUENCY * values[result.name][not no_rules]
                assert holds(result.bracket, true), (result.name, cutoff, no_rules)
                if not no_rules:
                    sets = {(*s.events, *(f"/{x}" for x in s.negated or ())) for s in result.sets}
                    assert set(map(frozenset, sets)) == expected[result.name].retained(cutoff)


@pytest.mark.parametrize("seed", range(60, 85))
def test_totals_whose_sequences_may_overlap(seed):
    model, _ = sequences(seed)
    asked = {"tops": "all", "cutoff": (1e-30, 0.0037)[seed % 2], "no_rules": seed % 3 > 0}
    checked = ftx.check(model, **asked)
    for each in (*checked.totals, *checked.results):
        assert all(holds(each.bracket, end) for end in each.interval if each.value is not None)
    (listed,), (total,) = ftx.cutsets(model, **asked).results, checked.results
    assert total.value is None or holds(listed.bracket, total.value)


def test_with_nothing_discarded_it_closes_on_the_value():
    model = tree("Top = (a | b & c) & ~(c & d | e)", 0.6)
    (result,) = ftx.cutsets(model, cutoff=1e-9).results
    true = brute_probability(model, "Top")
    assert result.bracket[:3] == close((true, true, 0), 1e-4)


def test_a_discarded_set_counts_at_its_own_probability(monkeypatch):
    model = tree("Top = a | b & c & d", 0.1)
    (result,) = ftx.cutsets(model, cutoff=0.05).results
    assert result.bracket[:3] == close((0.1009, 0.1009, 0.0009), 1e-4)
    monkeypatch.setattr(generated, "_DEEPENING", 0)
    (result,) = ftx.cutsets(model, cutoff=0.05).results
    assert result.bracket[:3] == close((0.1, 0.101, 0.001), 1e-6)


def test_where_the_generator_gives_up_a_bdd_stands_in(monkeypatch):
    def spent(*_):
        raise EffortSpentError

    monkeypatch.setattr(Generation, "conjunction", spent)
    model = tree("Top = a | b & c & ~d", 0.1)
    (result,) = ftx.cutsets(model, cutoff=0.05).results
    assert [each.events for each in result.sets] == [("a",)]
    assert result.bracket[:3] == close((0.1081, 0.1081, 0.01))
    (result,) = ftx.check(model, cutoff=0.05).results
    assert result.bracket[:2] == (0, 1) and result.bracket.trivial


def test_the_commands_show_it(cli):
    for command in ("cutsets", "check"):
        words = (command, FIXTURES / "cooling.xml", "--cutoff", "1e-6")
        assert ("The true value is" in cli(*words).out) == (command == "cutsets")
        bracket = cli(*words, "--json").json["results"][0]["bracket"]
        assert bracket["low"] < ftx.analyze(words[1]).results[0].probability < bracket["high"]


def test_sets_that_are_not_all_counted_are_listed_and_written(cli, tmp_path):
    words = ("cutsets", FIXTURES / "cooling.xml", "--cutoff", "1e-6")
    found = cli(*words, "--json")
    (result,) = found.json["results"]
    assert found.status == 0 and "cut_sets" not in result
    assert "not-counted" in [d["code"] for d in found.json["diagnostics"]]
    assert "Rank" in cli(*words).out
    assert cli(*words, "-o", tmp_path / "sets.csv").status == 0
    assert result["sets"][0]["events"][0] in (tmp_path / "sets.csv").read_text()
