from dataclasses import replace

import pytest

import ftx
from ftx.model.conventions import ProcessFlag
from ftx.model.elements import BasicEvent
from ftx.model.flag_sets import ChangeSet, EventChange, Flag, FlagSet, FlagSetUse
from ftx.model.formula import Ref
from ftx.model.substitutions import Substitution
from tests.support import close, tree

LOGIC = tree("top = (a | b) & ~both; both = a & b", {"a": 0.1, "b": 0.2})
CHANGES = (
    ChangeSet("Worn", (EventChange("A", 0.5), EventChange("gone", 0.5))),
    ChangeSet("Out", (EventChange("a", True),)),
)
MODEL = replace(LOGIC, change_sets=CHANGES)


@pytest.fixture
def rules(tmp_path):
    def file(text):
        (path := tmp_path / "more.json").write_text(text)
        return path

    return file


def value(**options):
    return ftx.analyze(ftx.read(MODEL, **options)).results[0].probability


def codes(model):
    return [d.code for d in model.diagnostics]


def test_a_rule_file_is_part_of_the_model(rules):
    path = rules("if A then AddEvent = REPAIR; endif")
    spare = replace(LOGIC, basic_events=(*LOGIC.basic_events, BasicEvent("repair", 0.5)))
    model = ftx.read(spare, rules=[path, path])
    (rule,) = model.cut_set_rules
    assert [each.name for each in (*rule.criteria(), *rule.actions())] == ["a", "repair"]
    assert (model.files, model.diagnostics) == ((str(path),), ())
    assert codes(ftx.read(model, no_rules=True)) == ["no-rules"]


def test_a_rule_file_is_never_overwritten(cli, rules, tmp_path):
    (source,) = ftx.write(LOGIC, tmp_path / "model.json").files
    path = rules("if a then DeleteRoot; endif")
    for command in ("convert", "simplify"):
        run = cli(command, source, "--rules", path, "-o", path, "--allow-loss")
        assert run.status == 2 and path.read_text().startswith("if")
    copy = tmp_path / "copy.json"
    assert cli("convert", source, "--rules", path, "--delete-term", "BOTH", "-o", copy).status == 0
    model = ftx.read(copy)
    assert (len(model.cut_set_rules), model.delete_terms[0].name) == (1, "both")
    found = cli("info", copy, "--json").json["cut_set_rules"]
    assert found == [{"reach": "everything", "rules": 1, "unsupported": 0}]


def test_no_rules_leaves_the_logic_and_its_constraints(rules):
    a, b = Ref("a"), Ref("b")
    constraint, exchange = Substitution("", a, (), False), Substitution("", a, (a,), (b,))
    model = replace(LOGIC, substitutions=(constraint, exchange))
    found = ftx.read(model, rules=rules("if a then"), delete_terms="both", no_rules=True)
    assert found == replace(LOGIC, substitutions=(constraint,))


def test_change_sets_apply_in_order_and_before_overrides():
    assert value() == close(0.1 * 0.8 + 0.9 * 0.2)
    assert value(change_sets=["Out", "worn"]) == close(0.5)
    assert value(change_sets=["Worn", "Out"]) == close(0.8)
    assert value(change_sets="Out", overrides={"a": 0.0}) == close(0.2)
    assert codes(ftx.read(MODEL, change_sets="Worn")) == ["change-not-made", "change-set"]


@pytest.mark.parametrize(
    ("options", "meant"), [({"change_sets": "Worm"}, "Worn"), ({"delete_terms": "bothe"}, "both")]
)
def test_an_unknown_name_gets_a_suggestion(options, meant):
    with pytest.raises(ftx.UsageError) as caught:
        ftx.read(MODEL, **options)
    assert caught.value.diagnostics[0].fix == f"did you mean {meant}?"


def test_a_setting_does_not_silently_fight_with_flags_or_rules(rules):
    flagged = replace(
        LOGIC,
        flag_sets=(FlagSet("Outage", (Flag("a", False),)),),
        flag_set_uses=(FlagSetUse("top", "gate", "Outage"),),
    )
    model = ftx.read(flagged, rules=rules("if a then DeleteRoot; endif"), overrides={"a": True})
    assert codes(model) == ["override", "rule-idle-name"]
    assert model.diagnostics[0].message.endswith("a flag set wins where it applies: Outage")
    assert ftx.analyze(model).results[0].probability == close(0.2)


def test_a_setting_reaches_the_event_that_a_process_flag_puts_in_cut_sets():
    model = replace(LOGIC, process_flags=(ProcessFlag("both", "Y", 0.1, "a"),))
    assert ftx.read(model, overrides={"a": 0.5}).process_flags[0].expression == 0.5


@pytest.mark.parametrize(
    ("rule", "code"),
    [
        ("if x * x then DeleteEvent = x; endif", "rule-unknown-name"),
        ("if init(a) then endif", "rule-unknown-name"),
        ("if a then AddEvent = both; endif", "rule-added-event"),
        ("if x then AddEvent = x; endif", "rule-added-event"),
        ("if Convolve_Cut_Sets then AddConvolEvent endif", "rule-not-applied"),
        ("| nothing yet", "rule-file-empty"),
    ],
)
def test_validate_finds_each_faulty_name_once(rules, rule, code):
    assert codes(ftx.validate(LOGIC, rules=rules(rule))) == [code]
