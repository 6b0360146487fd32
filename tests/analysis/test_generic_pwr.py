"""The generic PWR, a whole SAPHIRE project, against values that another program computed."""

import math

import pytest

import ftx
from tests.support import close, corpus_rows

pytestmark = pytest.mark.slow


@pytest.fixture
def plant(corpus):
    return [corpus / "pwr-project" / name for name in ("G-PWR.zip", "flag-sets.csv")]


def assert_expected(results, trees=("",)):
    found = {each.name: each for each in results}
    rows = corpus_rows("pwr-project/expected-sequences.csv")
    rows = [row for row in rows if row["sequence"].startswith(trees)]
    assert rows
    for column, field in (("logic", "frequency"), ("after_rules", "value")):
        for row in rows:
            tree, expected = row["sequence"].partition(":")[0] + ":", float(row[column])
            total = math.fsum(float(x[column]) for x in rows if x["sequence"].startswith(tree))
            result = found[row["sequence"]]
            got = getattr(result, field)
            for end in result.interval if got is None else [got]:
                assert abs(end - expected) <= 0.005 * expected + 0.001 * total, row


@pytest.mark.parametrize("suffix", ["json", "xml"])
def test_values_after_rules_survive_conversion(plant, tmp_path, suffix):
    ftx.write(ftx.read(plant), path := tmp_path / f"plant.{suffix}")
    model, trees = ftx.read(path), ("LLOCA:", "ISL-RHR-HL:", "LSSB:")
    names = (each.name for tree in model.event_trees for each in tree.sequences)
    assert_expected(
        ftx.analyze(model, tops=[x for x in names if x.startswith(trees)]).results, trees
    )


def test_without_its_flag_sets_their_sequences_have_no_value(plant):
    found = ftx.analyze(plant[0], no_rules=True)
    lacking = [each for each in found.results if each.kind == "sequence" and each.value is None]
    assert (found.status, len(lacking)) == (1, 1929)


def test_sets_that_the_plug_in_took_below_the_cut_off_are_explained(plant):
    tops = ["LOOPPC:04", "HWD-96MPH:2-18-03-02", "HCN-BIN1:4-18-03-07"]
    found = ftx.check(plant, against=plant[0], tops=tops).results
    assert [(each.audit.listed, each.audit.state) for each in found] == [(0, "explained")] * 3


def test_the_whole_plant_has_its_values_and_its_stored_sets(plant):
    found = ftx.check(plant, against=plant[0])
    (tally,) = (each for each in found.stored_results.counts if each.kind == "sequence")
    assert tally.equal >= 700 and tally.stale == 0
    found = ftx.analyze(plant)
    assert_expected(found.results)
    totals = {each.name: (each.frequency, each.value) for each in found.totals}
    for row in corpus_rows("pwr-project/expected-totals.csv"):
        assert totals[row["total"]] == close((float(row["logic"]), float(row["after_rules"])), 5e-3)


def test_the_whole_plant_has_its_importance(plant):
    diesels = {"both": "EPS-DGN-FS-DGN?"}
    (result,) = ftx.analyze(plant, tops="all", groups=diesels).results
    found = {row.event: row for row in result.importance}
    # A CCF object is one event here, and the table has the row of its one combination.
    found["CCW-MDP-CF-FTR-ABC"] = found["CCW-MDP-CF-FTR"]
    expected = {row["event"]: row for row in corpus_rows("pwr-project/expected-importance.csv")}
    for name, row in expected.items():
        assert found[name].criticality == close(float(row["criticality"]), 0.02), name
        assert not row["raw"] or found[name].raw == close(float(row["raw"]), 0.02), name
    assert result.group_importance[0].raw == close(float(expected["EPS-DGN-CF-FS"]["raw"]), 0.02)
