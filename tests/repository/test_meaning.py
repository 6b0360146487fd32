"""`ftx ci` on all that a model means: the baseline's facts, limits, rules and flags."""

import json
import shutil
from dataclasses import replace

import jsonschema
import pytest

import ftx
from ftx.model.event_trees import Consequence, Group, InitiatingEvent, Mention
from ftx.model.expression import MISSION_TIME, Operation
from ftx.model.flag_sets import ChangeSet, EventChange, FlagSetUse
from ftx.model.formula import Ref
from ftx.model.substitutions import Substitution
from ftx.model.transform import renamed
from tests.support import ROOT, close, tree
from tests.support.assessments import plant, whole
from tests.support.repositories import Here, event_tree, mef

LISTED = '[[model]]\nfiles = ["m.json"]\n'
MELT = 2 * (1 - 0.94 * (1 - 0.01 * 0.05))  # Power fails, or both pumps and the valve do


def errors(found):
    return [d for model in found.models for d in model.diagnostics if d.severity == "error"]


def damage(*ends):
    consequences = tuple(Consequence(f"To{end}", "Leak", end) for end in ("Late", "Melt"))
    group = Group("Damage", tuple(Mention("consequence", f"To{end}") for end in ends))
    return replace(plant(), consequences=consequences, consequence_groups=(group,))


def test_the_baseline_meets_its_schema_and_forgives_a_renamed_gate(run, tmp_path):
    run(whole(), update_baseline=True)
    written = json.loads((tmp_path / "ftx-baseline.json").read_text())
    jsonschema.validate(written, json.loads((ROOT / "schemas/baseline.schema.json").read_text()))
    assert written["version"] == 2
    found = run(renamed(whole(), lambda name: "Supply" if name == "Power" else name))
    assert found.status == "pass" and "renamed" in found.models[0].changes[0].message


def test_no_tolerance_covers_a_total_that_loses_a_member(run):
    run(damage("Late", "Melt"), "[defaults]\nbaseline-tolerance = 0.5", update_baseline=True)
    (problem,) = errors(run(damage("Late")))
    assert "total Damage changed from Leak/Late, Leak/Melt to Leak/Late" in problem.message


def test_a_changed_substitution_fails(run):
    def model(target):
        swap = Substitution("Swap", Ref("a"), (Ref("a"),), (Ref(target),))
        return replace(tree("T = a & d | b & c"), substitutions=(swap,))

    run(model("b"), update_baseline=True)
    assert "substitution if a, a becomes b was removed" in str(errors(run(model("c"))))


def test_a_limit_on_a_sequence_is_on_its_sum(run):
    starts = tuple(InitiatingEvent(name, "LeakTree", 2.0) for name in ("Leak", "Burst"))
    model = replace(plant(), initiating_events=starts)
    (problem,) = errors(run(model, f"{LISTED}limits = {{ Melt = 0.2 }}"))
    assert f"is {2 * MELT:.6g}, above" in problem.message
    assert run(model, f'{LISTED}limits = {{ "Leak/Melt" = 0.2 }}').status == "pass"


@pytest.mark.parametrize(("most", "status"), [(0.12, "fail"), (0.13, "pass")])
def test_a_total_can_have_a_limit(run, most, status):
    assert run(damage("Melt"), f"{LISTED}limits = {{ Damage = {most} }}").status == status


def test_a_cut_off_that_leaves_only_success_fails(run):
    (problem,) = errors(run(replace(plant(), cutoff=0.5)))
    assert "removes all the risk" in problem.message


def test_the_advice_is_that_of_check(run):
    found = run(tree("T = a | b", 0.1), "[defaults]\ncutoff = 0.5")
    assert "lower the cut-off" in errors(found)[0].fix
    (problem,) = errors(run(None, "[defaults]\nmax-order = 0\ncutoff = 0"))
    assert "raise the order limit" in problem.fix and "lower" not in problem.fix


@pytest.mark.parametrize(("most", "status"), [(3e-7, "fail"), (3.4e-7, "pass")])
def test_a_limit_is_on_the_mean_of_the_result(run, most, status):
    model = tree("T = a & b")
    law = Operation("periodic-test", (1e-6, 1000.0, 1000.0, MISSION_TIME))
    events = tuple(replace(each, expression=law) for each in model.basic_events)
    settings = f"{LISTED}average = true\nmission-time = 2000\nlimits = {{ T = {most} }}"
    found = run(replace(model, basic_events=events), settings)
    assert found.status == status
    assert found.models[0].results[0].probability == pytest.approx(1e-6 / 3, rel=1e-3)


def test_rule_files_are_applied_and_guarded(run, tmp_path):
    rules = tmp_path / "recovery.dat"
    rules.write_text("if a then DeleteRoot; endif")
    settings = f'{LISTED}rule-files = ["recovery.dat"]\nlimits = {{ T = 0.015 }}'
    found = run(tree("T = a | b & c", 0.1), settings, update_baseline=True)
    (top,) = found.models[0].results
    assert (found.status, found.diagnostics) == ("pass", ())
    assert (top.after_rules.probability, top.probability) == (close(0.01), close(0.109))
    rules.write_text("if b then DeleteRoot; endif")
    limit, mismatch = errors(run())
    assert (limit.code, mismatch.file, mismatch.line) == ("limit-exceeded", "recovery.dat", 1)
    assert "rule 1 changed" in mismatch.message and "from 0.01 to 0.1 " in mismatch.message


def test_delete_terms_change_sets_and_the_convention_reach_the_model(run):
    worn = ChangeSet("Worn", (EventChange("a", 0.5),))
    model = replace(tree("T = a & ~D; D = b & c", 0.1), change_sets=(worn,))
    for more, value in (
        ("", 0.099),
        ('delete-terms = ["D"]', 0.1),
        ('change-sets = ["Worn"]', 0.495),
    ):
        (top,) = run(model, LISTED + more).models[0].results
        assert (top.after_rules or top).probability == close(value)
    model = tree("T = a & ~b", 0.1)
    for more, value in (("", 0.1), ('convention = "ftrex"', 0.09)):
        assert run(model, LISTED + more).models[0].results[0].conventional == close(value)


def test_a_withheld_result_fails_until_its_flags_are_given(run, tmp_path):
    model = replace(plant(), flag_set_uses=(FlagSetUse("Melt", "sequence", "Dark"),))
    (tmp_path / "flags.csv").write_text("flag set,event,value\nDark,grid,false\n")
    assert [d.code for d in errors(run(model, ""))] == ["undefined-flag-set"]
    (found,) = run(None, '[[model]]\nfiles = ["m.json", "flags.csv"]').models
    melt = next(top for top in found.results if top.name == "Melt")
    assert (found.status, melt.frequency) == ("pass", close(2 * 0.01 * 0.05))


def test_a_baseline_of_version_1_says_how_to_update_it(cli, tmp_path):
    shutil.copy(ROOT / "fixtures/ci/baseline-v1.json", tmp_path / "ftx-baseline.json")
    (tmp_path / "m.xml").write_text(mef())
    (tmp_path / "e.xml").write_text(mef(rest=event_tree()))
    shown = cli("ci", tmp_path)
    assert (shown.status, shown.out.count("--update-baseline")) == (0, 1)
    ftx.ci(tmp_path, update_baseline=True, executor=Here())
    assert ftx.ci(tmp_path, executor=Here()).diagnostics == ()


def test_version_1_had_the_printed_values_of_a_project(run, tmp_path):
    def project(motion):
        rows = (
            f"WALL, J, S, , 0.3, 1.2, {motion}, 0, 0, , , 0.4, 8.283E-002, Y, RANDOM, CD, P",
            "SCALE, V, , , 0, 0.2, 0, 0, 0, , , 0, 2.000E-001, Y, RANDOM, CD, P",
        )
        (tmp_path / "P.BEI").write_text("\n".join(("P =", *rows, "")))
        return run()

    (tmp_path / "P.FTL").write_text("P, SPILL =\nSPILL OR WALL\n^EOS\n")
    entry = {
        "tops": {"SPILL": 0.08283},
        "events": {"SCALE": 0.2, "WALL": 0.08283},
        "gates": {"SPILL": "WALL"},
        "sequences": {},
    }
    document = {"format": "ftx-baseline", "version": 1, "models": {"P.FTL": entry}}
    (tmp_path / "ftx-baseline.json").write_text(json.dumps(document))
    assert (project(0.6).status, project(0.62).status) == ("pass", "fail")
