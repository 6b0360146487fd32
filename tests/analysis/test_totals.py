"""Totals as targets."""

import pytest

import ftx
from tests.support import close
from tests.support.small_plant import MELT, PLANT


@pytest.fixture
def plant(tmp_path):
    (path := tmp_path / "plant.xml").write_text(PLANT)
    return path


@pytest.mark.parametrize(
    ("name", "probability"),
    [
        ("Melt", MELT),
        ("total:Melt", MELT),
        ("late", 0.98 * 0.3 * 0.6),
        ("Trip", 1),
        ("Cooling", 1),
        ("all", 1),
    ],
)
def test_a_total_is_a_top(plant, name, probability):
    (result,) = ftx.analyze(plant, tops=name).results
    assert (result.kind, result.name) == ("total", name.removeprefix("total:"))
    assert (result.probability, result.frequency) == (close(probability), close(2 * probability))


def test_a_total_has_importance_and_lists_its_sequences_apart(plant):
    found = ftx.analyze(plant, tops="Melt", importance=True)
    raw = {row.event: row.raw for row in found.results[0].importance}
    assert (raw["bus"], raw["pump"], raw["valve"]) == (close(1 / MELT), close(1 / MELT), close(1))
    assert [(each.name, each.importance) for each in found.sequences] == [
        ("CD-late", None),
        ("CD-early", None),
    ]


@pytest.mark.parametrize("patterns", ["cd-*", ["l*", "early", "Melt"]])
def test_patterns_define_a_total_that_counts_each_sequence_once(plant, patterns):
    first = ftx.analyze(plant, totals={"CDF": patterns}).results[0]
    assert (first.name, first.frequency) == ("CDF", close(2 * MELT))


def test_a_gate_wins_a_clash_with_a_total(plant):
    totals = {"feed": "early"}
    gate, total = (
        ftx.analyze(plant, tops=name, totals=totals).results[0] for name in ("feed", "total:feed")
    )
    assert (gate.kind, gate.probability) == ("gate", close(MELT))
    assert (total.kind, total.probability) == ("total", close(0.02 + 0.98 * 0.3 * 0.4))


def test_a_pattern_that_matches_nothing_is_refused(plant):
    with pytest.raises(ftx.UsageError, match="no end state matches LERF"):
        ftx.analyze(plant, totals={"CDF": ["Melt", "LERF*"]})
