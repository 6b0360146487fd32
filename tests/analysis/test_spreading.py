"""Results do not depend on where the event trees of a plant are solved."""

from dataclasses import replace

import pytest

import ftx
from ftx.analysis import part_runner, spreading
from ftx.analysis.grouping import independent_parts
from ftx.analysis.scope import scope_of
from ftx.core.jobs import LostJob
from ftx.core.worker import Worker
from ftx.model.event_trees import InitiatingEvent
from ftx.report.json import plain
from tests.support import close
from tests.support.rule_plants import FREQUENCY, sequences
from tests.support.two_trees import two_trees


@pytest.fixture
def spread_out(monkeypatch):
    """Even a small plant is spread. It lists the replies of the other processes."""
    monkeypatch.setattr(spreading, "_WORTH_SPREADING", 0)
    replies, loads = [], part_runner._loads
    monkeypatch.setattr(part_runner, "_loads", lambda *x: replies.append(x) or loads(*x))
    return replies


def outcomes(model, **where):
    asked = {"tops": "all", "importance": True, **where}
    checked = ftx.check(model, cutoff=0.0037, sets=50, sweep=True, **asked)
    scenarios = {"out": {"a": 1.0, "d": 0.5}, "gone": {"e": True}}
    return repr([plain(checked), plain(ftx.analyze(model, scenarios=scenarios, **asked))])


@pytest.mark.parametrize("seed", range(300, 304))
def test_any_number_of_cores_gives_the_same_digits(seed, spread_out):
    model, expected = sequences(seed)
    alone = outcomes(model, jobs=1)
    assert not spread_out
    assert outcomes(model, jobs=2) == alone
    assert spread_out or not independent_parts(scope_of(model, "all"))[1:]
    for result in ftx.analyze(model, tops="all", jobs=3).sequences:
        assert result.after_rules.frequency == close(FREQUENCY * expected[result.name].exact()[1])


@pytest.mark.parametrize("seed", range(304, 307))
def test_a_cluster_gives_the_same_digits(seed, spread_out, fleet):
    model, _ = sequences(seed)
    assert outcomes(model, scheduler=fleet.address) == outcomes(model, jobs=1)
    assert spread_out


def test_a_part_that_a_worker_loses_is_solved_again(spread_out, monkeypatch):
    model, _ = sequences(300)
    alone = ftx.analyze(model, jobs=1)
    monkeypatch.setattr(Worker, "run", lambda *_: LostJob("crash", "the worker was ended"))
    found = ftx.analyze(model, jobs=2)
    assert (found.results, found.status) == (alone.results, 0)
    assert "worker-lost" in {each.code for each in found.diagnostics}


def test_a_time_limit_holds_in_the_workers(spread_out):
    found = ftx.analyze(sequences(300)[0], jobs=2, time_limit=0)
    assert found.status == 3 and "time-limit" in {each.code for each in found.diagnostics}


def test_initiators_that_share_a_tree_share_its_work():
    model = two_trees(0.1)
    third = InitiatingEvent("Quake", "FireTree", 0.5)
    scope = scope_of(replace(model, initiating_events=(*model.initiating_events, third)), "all")
    starts = [{scope.targets[x].initiator for x in own} for _, own in independent_parts(scope)]
    assert {"Fire", "Quake"} in starts and {"Flood"} in starts


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_plant_as_one_top_is_spread_by_its_initiators(jobs, spread_out, tmp_path):
    ftx.write(two_trees(0.1), source := tmp_path / "plant.json")
    ftx.convert(source, tmp_path / "plant.ftp", tops=["Damage"])
    (result,) = ftx.check(tmp_path / "plant.ftp", jobs=jobs).results
    assert (result.name, result.frequency) == ("Damage", close(2 * 0.1 + 3 * 0.01))
    assert bool(spread_out) == (jobs == 2)
