"""`ftx ci` on totals: patterns, limits, the change since a revision or the baseline, reports."""

import json
import subprocess
from dataclasses import replace
from xml.etree import ElementTree

import jsonschema
import pytest

from ftx.analysis.study import Study
from ftx.analysis.values import AfterRules
from ftx.core.errors import UsageError
from ftx.model.expression import MISSION_TIME, Operation
from ftx.model.flag_sets import FlagSetUse
from ftx.report import ci as report
from tests.support import ROOT, close
from tests.support.end_states import DATA, damage, two_trees

PLANT = '[[model]]\nfiles = ["m.json"]\ntolerance = 1\ntotals = { CDF = "CD*" }\n'
WORSE = DATA | {"c": 0.6}  # from 0.278 to 0.338 a year: +0.06, or +21.6%
LENIENT = '[rules]\nwarning = ["baseline-mismatch"]\n'


@pytest.fixture
def commit(tmp_path, run, has_git):
    def commit(model, settings=PLANT, **options):
        run(model, settings, **options)
        git = ["git", "-C", tmp_path, "-c", "user.name=ftx", "-c", "user.email=ftx@example.org"]
        for words in (["init", "-q"], ["add", "."], ["commit", "-qm", "A model"]):
            subprocess.run([*git, *words], check=True)

    return commit


def said(found, code):
    return [d.message for d in found.models[0].diagnostics if d.code == code]


def total(found, name="CDF"):
    return next(each for each in found.models[0].totals if each.name == name)


def rising(limit):
    return f"increase-limits = {{ CDF = {{ {limit} }} }}\n"


@pytest.mark.parametrize("tops", ["", 'tops = ["CDF"]\n'])
def test_a_total_by_pattern_has_a_limit(run, tops):
    assert run(two_trees(), PLANT + tops + "limits = { CDF = 0.3 }").status == "pass"
    assert said(run(two_trees(WORSE)), "limit-exceeded") == ["CDF is 0.338, above its limit of 0.3"]


def test_a_pattern_that_matches_nothing_fails(run):
    found = run(two_trees(), PLANT.replace("CD*", "LERF*"))
    assert found.status == "fail" and said(found, "unknown-top")


def test_an_increase_limit_needs_a_measure(run):
    with pytest.raises(UsageError):
        run(two_trees(), PLANT + rising(""))


@pytest.mark.parametrize("since", ["HEAD", None])
@pytest.mark.parametrize(
    ("limit", "status"),
    [
        ("absolute = 0.059", "fail"),
        ("absolute = 0.06", "pass"),
        ("relative = 0.21", "fail"),
        ("relative = 0.22", "pass"),
        ("absolute = 1, relative = 0.21", "fail"),
    ],
)
def test_the_increase_is_limited(run, commit, since, limit, status):
    commit(two_trees(), update_baseline=not since)
    found = run(two_trees(WORSE), LENIENT + PLANT + rising(limit), base=since)
    assert found.status == status and len(said(found, "limit-exceeded")) == (status == "fail")
    assert total(found).shift.absolute == (close(0.06),) * 2
    assert total(found).before == close(damage()) and total(found, "CD-LEAK").shift.size == 0


def test_a_fall_and_no_change_meet_a_limit_of_zero(run, commit):
    commit(two_trees(WORSE), PLANT + rising("absolute = 0, relative = 0"))
    assert run(base="HEAD").status == run(two_trees(), base="HEAD").status == "pass"


def test_a_new_baseline_does_not_lift_the_limit_against_the_base(run, commit):
    commit(two_trees(), PLANT + rising("relative = 0.1"), update_baseline=True)
    assert run(two_trees(WORSE), update_baseline=True).status == run().status == "pass"
    assert "since revision HEAD" in said(run(base="HEAD"), "limit-exceeded")[0]


def test_a_limit_without_an_earlier_value_never_passes(run):
    found = run(
        two_trees(), '[rules]\nignore = ["limit-undecided"]\n' + PLANT + rising("absolute = 9")
    )
    assert found.status == "stopped"


def test_a_limit_on_a_withheld_total_never_passes(run, commit):
    lacking = replace(two_trees(), flag_set_uses=(FlagSetUse("Burnt", "sequence", "Missing"),))
    commit(lacking, PLANT + "limits = { CDF = 9 }\n" + rising("absolute = 9"))
    assert run().status == "fail" and "lack their flag sets" in said(run(), "limit-undecided")[0]
    assert run(two_trees(), base="HEAD").status == "stopped"


def test_a_total_that_the_base_lacks_leaves_the_others_compared(run, commit):
    commit(replace(two_trees(), consequence_groups=two_trees().consequence_groups[:1]))
    settings = PLANT.replace('"CD*"', '["CD-LEAK", "CD-FIRE"], F = "CD-FIRE"')
    found = run(two_trees(), settings, base="HEAD")
    assert total(found).shift.absolute == (close(0.06),) * 2
    assert total(found, "F").shift.absolute is None


def test_bounds_decide_a_limit_only_where_they_can(run, commit, monkeypatch, tmp_path):
    exact = Study.exact

    def loose(study, target):
        value = exact(study, target)
        ends = value.value * (1 - 4e-4), value.value * (1 + 4e-4)
        return replace(value, after_rules=AfterRules(False, None, value.value, None, ends))

    monkeypatch.setattr(Study, "exact", loose)
    (tmp_path / "r.txt").write_text("if a * c then DeleteRoot; endif")
    settings = LENIENT + PLANT + 'rule-files = ["r.txt"]\ntops = ["CDF"]\n'
    commit(two_trees(), settings + rising("absolute = 0"), update_baseline=True)
    assert run().status == run(base="HEAD").status == "pass"
    for since in ("HEAD", None):
        assert run(two_trees(DATA | {"c": 0.30001}), base=since).status == "stopped"
        assert "by at least" in said(run(two_trees(WORSE), base=since), "limit-exceeded")[0]
    row = "| `Fire/Burnt` | ≈6.000e-02 | ≈1.200e-01 | ≈+100.00% |"
    assert row in report.markdown(run(base="HEAD"))
    written = json.loads((tmp_path / "ftx-baseline.json").read_text())
    jsonschema.validate(written, json.loads((ROOT / "schemas/baseline.schema.json").read_text()))
    low, high = written["models"]["m.json"]["totals"]["total:CDF"]
    assert low < damage() < high


def test_means_are_compared_with_means(run, commit):
    def aging(rate):  # the mean of rate × t over 10 hours is 5 × rate
        model, law = two_trees(), Operation("mul", (rate, MISSION_TIME))
        events = (replace(e, expression=law) if e.name == "c" else e for e in model.basic_events)
        return replace(model, basic_events=tuple(events), mission_time=10.0)

    commit(aging(0.01), PLANT + "average = true\n")
    found = run(aging(0.02), base="HEAD")
    assert total(found).before == close(damage(DATA | {"c": 0.05}), 1e-6)
    assert total(found).shift.absolute[0] == close(0.5 * 0.05 * 0.4, 1e-6)
    assert "Fire/Burnt went from 0.01 to 0.02 (+100%)" in str(found.models[0].changes)


def test_only_what_is_significant_is_judged(run):
    model = two_trees(DATA | {"c": 1e-3, "d": 1e-3})  # Burnt is 5e-7, by one cut set
    settings = '[rules]\nerror = ["below-cutoff"]\n' + PLANT.replace("= 1", "= 0.5\ncutoff = 1e-5")
    assert "Fire/Burnt" in said(run(model, settings), "below-cutoff")[0]
    assert run(model, settings + "significant = 0.01").status == "pass"
    found = run(model, settings.replace("1e-5", "0.1").replace("0.5", "0.01") + "significant = 1")
    assert said(found, "verdict-under")[0].startswith("the cut sets of CDF give")


def test_a_changed_pattern_is_a_mismatch_and_a_damaged_total_is_refused(run, tmp_path):
    run(two_trees(), PLANT, update_baseline=True)
    found = run(settings=PLANT.replace("CD*", "CD-F*"))
    assert said(found, "baseline-mismatch") == ["CDF went from 0.278 to 0.06 (-78.4%)"]
    path = tmp_path / "ftx-baseline.json"
    path.write_text(path.read_text().replace("0.278", "[2, 1]"))
    assert run().diagnostics[0].code == "baseline-unreadable"


def test_every_report_leads_with_the_change(run, commit, cli, tmp_path):
    commit(two_trees())
    found = run(two_trees(WORSE), base="HEAD")
    terminal, markdown = list(report.lines(found)), report.markdown(found)
    assert terminal[0] == "Totals since HEAD" and terminal[3].split()[::5] == ["CDF", "+21.58%"]
    assert markdown.index("| `CDF` | total |") < markdown.index("###")
    line = "CDF (total) is 3.380000e-01, was 2.780000e-01: change +6.000e-02 (+21.58%)"
    assert (
        ElementTree.fromstring(report.junit(found))
        .findtext(".//system-out")
        .startswith(f"total: {line}")
    )
    assert json.loads(report.sarif(found))["runs"][0]["results"][0]["message"]["text"] == line
    first = cli("ci", tmp_path, "--base", "HEAD", "--json").json["totals"][0]
    assert first["name"] == "CDF" and first["shift"]["relative"] == [close(0.06 / 0.278)] * 2


@pytest.mark.parametrize("since", ["HEAD", None])
@pytest.mark.parametrize("gains", [True, False])
def test_a_frequency_is_not_set_against_a_probability(run, commit, since, gains):
    leak, fire = two_trees().initiating_events
    bare = replace(two_trees(), initiating_events=(leak, replace(fire, frequency=None)))
    old, new = (bare, two_trees()) if gains else (two_trees(), bare)
    limits = "increase-limits = { CD-FIRE = { relative = 9 }, CD-LEAK = { relative = 0 } }"
    commit(old, LENIENT + PLANT.partition("totals")[0] + limits, update_baseline=not since)
    found = run(new, base=since)
    assert found.status == "stopped" and len(said(found, "limit-undecided")) == 1
    assert total(found, "CD-FIRE").shift[:3] == (None, (close(0.06 if gains else 0.12),) * 2, None)
    words = "probability and is now a frequency" if gains else "frequency and is now a probability"
    assert f"Fire/Burnt was a {words}" in str(found.models[0].changes)
    assert "%" not in str(found.models[0].changes) + str(said(found, "baseline-mismatch"))
