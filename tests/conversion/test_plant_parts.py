"""Flag sets, rules, delete terms and process flags through conversion and simplification."""

import re
from dataclasses import replace

import pytest

import ftx
from ftx.model.conventions import ProcessFlag
from ftx.model.elements import BasicEvent
from ftx.model.event_trees import Group, Mention
from ftx.model.flag_sets import ChangeSet, EventChange, Flag, FlagSet, FlagSetUse
from ftx.model.rules import Action, Clause, Combination, Criterion, CutSetRule, DeleteTerm
from tests.support import close, tree
from tests.support.assessments import plant

NO_GRID = FlagSet("No grid", (Flag("grid", True), Flag("off", False)))
MELT = 2 * (0.3 + 0.7 * 0.01 * 0.05)  # without the grid: the diesel, or both pumps and the valve


def rule(events, *actions, reach="everything", subject=None):
    condition = Combination("and", tuple(Criterion("event", name) for name in events.split()))
    steps = tuple(Action(*each.split()) for each in actions)
    return CutSetRule("", (Clause(condition, steps),), reach, subject)


def flagged(*flag_sets):
    return replace(
        plant(), flag_sets=flag_sets, flag_set_uses=(FlagSetUse("Melt", "sequence", "No grid"),)
    )


def everything():
    base = flagged(NO_GRID)
    return replace(
        base,
        basic_events=(*base.basic_events, BasicEvent("repair", 0.5)),
        event_tree_groups=(Group("Internal", (Mention("event-tree", "LeakTree"),)),),
        change_sets=(ChangeSet("Old", (EventChange("valve", 0.5),)),),
        cut_set_rules=(rule("pa pb", "delete-root"), rule("grid diesel", "add-event repair")),
        process_flags=(ProcessFlag("Cool", "W", 0.07),),
        convention="saphire",
    )


def value(source, top):
    (result,) = ftx.analyze(source, tops=top).results
    return result.probability if result.frequency is None else result.frequency


def bare_mef(path):
    """The file as another tool sees it."""
    path.write_text(re.sub(r' *<attribute name="ftx-(plant|copy).*\n', "", path.read_text()))
    return ftx.read(path)


@pytest.mark.parametrize("name", ["m.json", "m.xml"])
@pytest.mark.parametrize("model", [everything(), flagged()])
def test_json_and_mef_hold_it_all(tmp_path, name, model):
    assert not ftx.write(model, tmp_path / name).losses
    assert ftx.read(tmp_path / name) == model


def test_another_mef_tool_gets_the_flags_and_the_plain_rules(tmp_path):
    ftx.write(everything(), out := tmp_path / "m.xml")
    other = bare_mef(out)
    assert [each.target is False for each in other.substitutions] == [True, False]
    assert value(replace(other, substitutions=()), "Melt") == close(MELT)


def test_rules_that_feed_each_other_are_no_substitutions(tmp_path):
    rules = (rule("pa pb", "add-event valve"), rule("valve grid", "delete-root"))
    ftx.write(replace(plant(), cut_set_rules=rules), out := tmp_path / "m.xml")
    assert not bare_mef(out).substitutions


@pytest.mark.parametrize(
    ("old", "new", "code"),
    [
        (r'(<set-basic-event name="grid".*\s*<float value=)"1.0"', r'\1"0"', "conflicting-copy"),
        (r"(grid&quot;, &quot;value&quot;: )true", r"\1false", "conflicting-copy"),
        (r'<rule name="flags.*', "", "conflicting-copy"),
        (r'(<target>\s*<basic-event name=)"repair"', r'\1"valve"', "conflicting-copy"),
        (r'<attribute name="ftx-plant.*', "", "conflicting-copy"),
        (r"&quot;flags&quot;:", "flags:", "invalid-value"),
        (r"&quot;flags&quot;:", "&quot;flag&quot;:", "unknown-key"),
        ("ftx-plant-process-flag-1", "ftx-plant-flag-1", "unknown-attribute"),
    ],
)
def test_an_edit_of_one_copy_is_refused(tmp_path, old, new, code):
    ftx.write(everything(), out := tmp_path / "m.xml")
    out.write_text(re.sub(old, new, out.read_text()))
    with pytest.raises(ftx.ModelError) as refusal:
        ftx.read(out)
    assert {d.code for d in refusal.value.diagnostics if d.severity == "error"} == {code}


@pytest.mark.parametrize("to", ["ftap", "faunet", "jsinp", "mef-scram"])
def test_flags_are_built_into_gates(tmp_path, to):
    model = replace(
        flagged(NO_GRID), initiating_events=(replace(plant().initiating_events[0], frequency=0.5),)
    )
    model = replace(
        model, flag_set_uses=(*model.flag_set_uses, FlagSetUse("Power", "gate", "No grid"))
    )
    out = tmp_path / "m.out"
    assert ftx.write(model, out, format=to).equivalent
    copy = ftx.read(out, format=to)
    assert value(copy, "Melt") == close(MELT / 4)
    assert value(copy, "Power") == close(0.3)
    assert value(copy, "Cool") == close(1 - 0.99 * 0.94)  # Power has its flags only as a top


def test_a_sequence_without_its_flag_set_gets_no_gate(tmp_path):
    out = tmp_path / "m.ftp"
    with pytest.raises(ftx.LossError, match="flag set is not defined"):
        ftx.write(flagged(), out)
    assert ftx.write(flagged(), out, allow_loss=True).equivalent is False
    assert {"OK", "Late", "Melt"} & {*ftx.read(out).events} == {"OK", "Late"}
    with pytest.raises(ftx.LossError, match="Melt would have no value"):
        ftx.convert(flagged(), out, tops="Melt", allow_loss=True)
    assert ftx.convert(flagged(), out, tops="Late").equivalent


def test_what_acts_on_cut_sets_is_a_loss_that_changes_results(tmp_path):
    model = replace(everything(), delete_terms=(DeleteTerm("Spray"),))
    losses = ftx.write(model, tmp_path / "m.ftp", allow_loss=True).losses
    changes_results = {loss.feature for loss in losses if loss.changes_results}
    assert changes_results == {"cut-set-rules", "delete-terms", "process-flags"}
    plain = {loss.feature for loss in losses} - changes_results
    assert plain >= {"flag-sets", "change-sets", "event-tree-groups", "convention"}


def test_a_part_keeps_its_rules_and_their_events(tmp_path):
    model = everything()
    others = (
        rule("pa", "delete-root", reach="sequences"),
        rule("valve", "delete-root", reach="gate", subject="Spray"),
    )
    ftx.convert(
        replace(model, cut_set_rules=model.cut_set_rules + others),
        out := tmp_path / "m.json",
        tops="Cool",
    )
    part = ftx.read(out)
    assert part.cut_set_rules == model.cut_set_rules
    assert part.events["repair"].expression == 0.5
    assert ftx.convert(model, out, tops="Melt").equivalent
    part = ftx.read(out)
    assert [each.name for each in part.event_trees[0].sequences] == ["Melt"]
    assert (part.cut_set_rules, part.process_flags) == (model.cut_set_rules, model.process_flags)
    assert value(part, "Melt") == close(MELT)
    assert ftx.convert(replace(model, process_flags=()), out, tops="Melt", no_rules=True).equivalent
    assert value(out, "Melt") == close(MELT)


@pytest.mark.parametrize("name", ["m.mard", "m.JSInp"])
def test_saphire_s_formats_hold_process_flags(tmp_path, name):
    flags = (ProcessFlag("Cool", "W", 0.07), ProcessFlag("Spray", "I", 1.0))
    done = ftx.write(replace(plant(), process_flags=flags, convention="saphire"), tmp_path / name)
    assert not {"process-flags", "convention"} & {loss.feature for loss in done.losses}
    assert {*ftx.read(tmp_path / name).process_flags} == {*flags}


def test_simplify_keeps_what_flags_and_rules_name():
    model = replace(
        tree("T = a | G & b; G = a & c"),
        flag_sets=(FlagSet("F", (Flag("G", True),)),),
        flag_set_uses=(FlagSetUse("T", "gate", "F"),),
    )
    assert value(ftx.simplify(model).model, "T") == close(0.19)
    model = replace(tree("T = a | a & c"), cut_set_rules=(rule("a", "add-event c"),))
    assert ftx.simplify(model).model.events["c"].expression == 0.1


def test_simplify_leaves_negation_alone_where_its_form_counts():
    model = tree("T = a & G | ~a & G; G = b | b & c")
    done = ftx.simplify(replace(model, convention="saphire"))
    assert done.model.events["T"] == model.events["T"]
    assert done.dropped_events == ("c",)
    assert "gates-kept" in [d.code for d in done.diagnostics]


@pytest.mark.slow
def test_a_whole_plant_comes_back_equal(corpus, tmp_path):
    model = ftx.read(corpus / "pwr-project/G-PWR.zip", corpus / "pwr-project/flag-sets.csv")
    (loss,) = ftx.write(model, tmp_path / "m.xml").losses  # only ftx reads a fault tree's flag set
    assert (loss.feature, loss.changes_results) == ("flag-set-uses", False)
    copy = ftx.read(tmp_path / "m.xml")
    for part in ("cut_set_rules", "flag_sets", "flag_set_uses", "process_flags", "event_trees"):
        assert getattr(copy, part) == getattr(model, part) != ()
