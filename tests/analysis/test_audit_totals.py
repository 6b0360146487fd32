"""The audit of the file that `cutsets` writes for a total."""

from dataclasses import replace

import pytest

import ftx
from ftx.model.formula import Ref
from tests.support import close
from tests.support.end_states import damage, two_trees

CDF = {"CDF": "CD*"}


def audits(path, **options):
    found = ftx.check(two_trees(), against=path, totals=CDF, **options)
    return found, {result.name: result.audit for result in found.results}


@pytest.mark.parametrize("name", ["sets.csv", "sets.xml"])
@pytest.mark.parametrize("tops", [[], ["CDF"]])
@pytest.mark.parametrize("limit", [None, 2])
def test_it_is_clean(tmp_path, name, tops, limit):
    ftx.cutsets(two_trees(), tops="CDF", totals=CDF, output=tmp_path / name, limit=limit)
    found, by_name = audits(tmp_path / name, tops=tops)
    assert found.status == 0 and set(by_name) == {"Late", "Early", "Burnt"}
    assert by_name["Early"].listed == (limit is None)  # {s}; {a, b} contains Late's {a}
    assert next(t for t in found.totals if t.name == "CDF").value == close(damage())


def test_a_set_that_is_taken_out_is_missed(tmp_path):
    path = tmp_path / "sets.csv"
    ftx.cutsets(two_trees(), tops="CDF", totals=CDF, output=path)
    lines = path.read_text().splitlines()
    path.write_text("\n".join(line for line in lines if not line.endswith(",a")))
    found, by_name = audits(path)
    assert found.status == 1 and by_name["Late"].missing.sets[0].events == ("a",)


def test_an_event_that_starts_one_tree_can_stand_in_the_sets_of_another(tmp_path):
    leak, fire = two_trees().initiating_events
    fire = replace(fire, frequency=None, source=Ref("a", "basic-event"))
    model = replace(two_trees(), initiating_events=(leak, fire))
    ftx.cutsets(model, tops="Late", output=tmp_path / "sets.csv")
    audit = ftx.check(model, against=tmp_path / "sets.csv", tops="Late").results[0].audit
    assert (audit.verdict, audit.listed) == ("clean", 1)
