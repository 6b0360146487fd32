"""diff on totals: their values, their change, and what bounds allow to be said."""

import random
from dataclasses import replace
from itertools import product
from math import inf, prod

import pytest

import ftx
from ftx.analysis.shifts import NO_CHANGE, shift
from ftx.analysis.study import Study
from ftx.analysis.values import AfterRules
from ftx.core.errors import UsageError
from ftx.model.flag_sets import FlagSetUse
from ftx.report.terminal.diff import lines
from tests.support import close
from tests.support.end_states import DATA, damage, two_trees

CDF = {"CDF": "CD*"}


def totals(found):
    return {total.name: total for total in found.totals}


def text(found):
    return "\n".join(lines(found, "a", "b"))


@pytest.mark.parametrize("seed", range(12))
def test_the_change_of_a_total_is_that_of_brute_force(seed):
    chance = random.Random(seed)
    data = DATA | {name: chance.random() for name in chance.sample(sorted(DATA), 1 + seed % 2)}
    found = ftx.diff(two_trees(), two_trees(data), totals=CDF)

    def brute(p):
        states = (dict(zip(p, bits, strict=True)) for bits in product((0, 1), repeat=len(p)))
        return sum(
            prod(p[x] if on else 1 - p[x] for x, on in s.items())
            * (2 * (s["s"] or s["a"]) + 0.5 * (s["c"] and s["d"]))
            for s in states
        )

    first, old, new = found.results[0], brute(DATA), brute(data)
    assert (first.name, first.kind) == ("CDF", "total")
    assert first.frequency_a == close(old) and first.frequency_b == close(new)
    assert first.shift.absolute == pytest.approx((new - old,) * 2, abs=1e-14)
    assert first.relative_change == pytest.approx(new / old - 1, abs=1e-12)


def test_a_total_of_untouched_sequences_is_equivalent_and_the_others_lead():
    found = ftx.diff(two_trees(), two_trees(DATA | {"c": 0.6}))
    assert totals(found)["CD-LEAK"].equivalent and not totals(found)["CD-FIRE"].equivalent
    assert "+100.00%" in text(found).partition("CD-FIRE")[2].partition("\n")[0]
    assert text(found).index("CD-FIRE") < text(found).index("Burnt") and "CD-LEAK" not in text(
        found
    )


def test_a_total_as_the_top_sees_only_its_own_data():
    a, b = two_trees(), two_trees(DATA | {"c": 0.6})
    same = ftx.diff(a, b, tops="CD-LEAK")
    assert same.equivalent and same.results[0].frequency_b == close(2 * 0.109)
    assert ftx.diff(a, b, tops="all").equivalent is False
    with pytest.raises(UsageError, match="a total CD-LEEK"):
        ftx.diff(a, b, tops="CD-LEEK")


def test_a_total_that_loses_a_sequence_differs_although_no_sequence_does():
    found = ftx.diff(two_trees(), two_trees(leak=("Early",)), tops="CD-LEAK")
    assert found.equivalent is False and [x.kind for x in found.changes] == ["total"]
    assert found.results[0].shift.absolute[0] == close(-2 * 0.99 * 0.1 * 0.8)


def test_a_pattern_need_match_in_one_model_only():
    a, b = two_trees(), two_trees()
    b = replace(b, consequence_groups=b.consequence_groups[:1])
    found = ftx.diff(a, b, totals={"CDF": ["CD-LEAK", "CD-FIRE"], "F": "CD-FIRE"})
    assert totals(found)["CDF"].shift.absolute[0] == close(-0.5 * 0.3 * 0.4)
    assert totals(found)["F"].only_in == "a" and totals(found)["F"].shift.absolute is None
    with pytest.raises(UsageError, match="no end state matches LERF"):
        ftx.diff(a, b, totals={"CDF": ["CD*", "LERF"]})


def test_the_change_is_after_rules(tmp_path):
    (tmp_path / "r.txt").write_text("if c * d then DeleteRoot; endif")
    found = ftx.diff(two_trees(), ftx.read(two_trees(), rules=[tmp_path / "r.txt"]), totals=CDF)
    first = found.results[0]
    assert first.frequency_b == close(damage()) and first.after_rules_b == close(2 * 0.109)
    assert first.shift.absolute[1] == close(-0.06)


def test_bounds_show_neither_a_change_nor_sameness(monkeypatch, tmp_path):
    exact = Study.exact

    def loose(study, target):
        value = exact(study, target)
        ends = value.value * 0.5, value.value * 1.5
        return replace(value, after_rules=AfterRules(False, None, None, ends, ends, None, True))

    monkeypatch.setattr(Study, "exact", loose)
    (tmp_path / "r.txt").write_text("if a * c then DeleteRoot; endif")
    a, b = (ftx.read(two_trees(p), rules=[tmp_path / "r.txt"]) for p in (DATA, DATA | {"c": 0.31}))
    found = ftx.diff(a, b, totals=CDF)
    first, burnt = found.results[0], next(x for x in found.results if x.name == "Burnt")
    for each in (first, burnt):
        assert each.equivalent is False and each.relative_change is None
        assert each.values == (None, None)
        assert each.shift.absolute == pytest.approx((0.031 - 0.09, 0.093 - 0.03))
    assert "-5.90e-02 to +6.30e-02" in text(found)


def test_a_total_without_its_flag_set_has_no_change():
    uses = (FlagSetUse("Burnt", "sequence", "Missing"),)
    a, b = (replace(two_trees(p), flag_set_uses=uses) for p in (DATA, DATA | {"a": 0.2}))
    first = ftx.diff(a, b, totals=CDF).results[0]
    assert first.withheld == "Missing" and first.shift is None


def test_without_values_it_names_the_totals():
    found = ftx.diff(two_trees(), two_trees(DATA | {"c": 0.6}), total_values=False)
    assert "Totals that may differ: all, CD-FIRE" in text(found)


def test_shifts():
    assert shift((1.0, 2.0), (1.0, 2.0)).absolute == (-1, 1)
    assert shift((2.0, 2.0), (2.0, 2.0)).relative == NO_CHANGE
    assert shift((0.0, 0.0), (2.0, 2.0)).relative == (inf, inf)
    assert shift((1.0, 2.0), (3.0, 4.0)).moved and shift(None, (1.0, 1.0)).absolute is None


def test_the_command_takes_totals_and_its_page_leads_with_them(cli, tmp_path):
    a, b, page = (tmp_path / name for name in ("a.json", "b.json", "diff.html"))
    ftx.write(two_trees(), a)
    ftx.write(two_trees(DATA | {"c": 0.6}), b)
    found = cli("diff", a, b, "--total", "CDF=CD*", "--json", "--html", page).json
    assert found["results"][0]["shift"]["absolute"] == [close(0.06)] * 2
    assert page.read_text().index("CDF") < page.read_text().index("Burnt")


def test_a_frequency_is_not_set_against_a_probability():
    b = two_trees(DATA | {"c": 0.6})
    bare = tuple(replace(each, frequency=None) for each in b.initiating_events)
    found = totals(ftx.diff(two_trees(), replace(b, initiating_events=bare)))
    assert found["CD-FIRE"].shift[:2] == ((close(0.12),) * 2, (close(0.24),) * 2)
    assert found["all"].shift.absolute is None


def test_nor_where_only_one_initiator_gains_its_frequency():
    b = two_trees(DATA | {"c": 0.6})
    leak, fire = b.initiating_events
    found = ftx.diff(
        replace(two_trees(), initiating_events=(leak, replace(fire, frequency=None))), b
    )
    assert totals(found)["CD-FIRE"].shift[:2] == ((close(0.12),) * 2, (close(0.24),) * 2)
    assert totals(found)["all"].shift.absolute is None
