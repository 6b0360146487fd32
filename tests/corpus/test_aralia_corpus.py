"""Real trees against values that were computed elsewhere."""

import pytest

import ftx
from tests.support import close, corpus_rows


def name(row):
    return row.get("model")


def marked(row):
    return pytest.param(row, marks=[pytest.mark.slow] * (name(row) in ("cea9601", "das9701")))


@pytest.mark.parametrize("row", [*map(marked, corpus_rows("aralia/expected.csv"))], ids=name)
def test_aralia(corpus, cli, row):
    result = cli("check", corpus / "aralia" / f"{row['model']}.xml", "--json").json["results"][0]
    orders = " ".join(f"{k}:{n}" for k, n in result["cut_sets"]["by_order"].items())
    assert result["exact"]
    assert result["probability"] == close(float(row["probability"]))
    assert result["cut_sets"]["count"] == int(row["cut_sets"])
    assert orders == row["cut_sets_by_order"]
    assert result["cut_sets"]["rare_event"] == close(float(row["rare_event"]))


@pytest.mark.parametrize("row", corpus_rows("synthetic/expected.csv"), ids=name)
def test_synthetic(corpus, row):
    result = ftx.analyze(corpus / "synthetic" / f"{row['model']}.xml").results[0]
    assert result.probability == close(float(row["probability"]), 1e-5)


def test_dd_engine_gives_the_same_check(corpus):
    row = next(r for r in corpus_rows("aralia/expected.csv") if r["model"] == "baobab2")
    result = ftx.check(corpus / "aralia" / "baobab2.xml", engine="dd").results[0]
    assert result.probability == close(float(row["probability"]))
    assert result.cut_sets.count == int(row["cut_sets"])
    assert result.cross_checked
