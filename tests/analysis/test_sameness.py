"""What `diff` takes for the same model: laws, house settings, totals, rules and flags."""

import math
from dataclasses import replace

import pytest

import ftx
from ftx.analysis.sameness import differences
from ftx.core.diagnostics import Location
from ftx.formats.saphire_rules import parse
from ftx.model.elements import BasicEvent, Gate, HouseEvent, Parameter
from ftx.model.event_trees import Consequence, Group, InitiatingEvent, Mention
from ftx.model.expression import MISSION_TIME, Operation, ParameterRef
from ftx.model.flag_sets import ChangeSet, EventChange, Flag, FlagSet, FlagSetUse
from ftx.model.formula import Connective, Ref
from ftx.model.instructions import SetExpression
from ftx.model.rules import DeleteTerm
from tests.support import close, tree
from tests.support.assessments import plant


def op(name, *args):
    return Operation(name, args)


def pair(a, b=0.1, **parameters):
    return replace(
        tree("T = a & b"),
        basic_events=(BasicEvent("a", a), BasicEvent("b", b)),
        parameters=tuple(Parameter(*each) for each in parameters.items()),
    )


def kinds(found):
    return [(change.kind, change.name) for change in found.changes]


def with_rules(model, text):
    return replace(model, cut_set_rules=parse(text, Location("rules.txt", 1))[0])


def flagged(*flags):
    sets = (FlagSet("Dark", flags),) if flags else ()
    return replace(plant(), flag_sets=sets, flag_set_uses=(FlagSetUse("Melt", "sequence", "Dark"),))


RATE = op("exponential", 2e-5, MISSION_TIME)
SPREAD = op("lognormal-deviate", 0.01, 5.0, 0.95)
SIGMA = math.log(5) / 1.6448536269514722
P, Q = ParameterRef("p"), ParameterRef("q")


@pytest.mark.parametrize(
    ("a", "b"),
    [
        (
            op("periodic-test", 1e-4, 730.0, 700.0, MISSION_TIME),
            op("periodic-test", 1e-4, 4380.0, 4350.0, MISSION_TIME),
        ),
        (RATE, op("exponential", 2e-5, 8760.0)),
        (SPREAD, 0.01),
        (SPREAD, op("lognormal-deviate", 0.01, 9.0, 0.95)),
        (SPREAD, op("uniform-deviate", 0.0, 0.02)),
    ],
)
def test_laws_with_one_point_value_differ(a, b):
    found = ftx.diff(pair(a), pair(b))
    assert (found.equivalent, found.results[0].equivalent) == (False, False)
    assert (kinds(found), found.results[0].relative_change) == ([("law", "a")], 0)


@pytest.mark.parametrize(
    ("a", "b"),
    [
        (RATE, op("GLM", 0.0, 2e-5, 0.0, MISSION_TIME)),
        (RATE, op("Weibull", 5e4, 1.0, 0.0, MISSION_TIME)),
        (RATE, op("sub", 1, op("exp", op("neg", op("mul", MISSION_TIME, 2.0, 1e-5))))),
        (SPREAD, op("lognormal-deviate", math.log(0.01) - SIGMA**2 / 2, SIGMA)),
        (op("mul", 0.5, SPREAD), op("div", SPREAD, 2)),
    ],
)
def test_one_law_in_two_spellings_is_the_same(a, b):
    assert ftx.diff(pair(a), pair(P, p=b)).equivalent


def test_which_events_share_a_draw_counts():
    shared, apart = pair(P, P, p=SPREAD), pair(P, Q, p=SPREAD, q=SPREAD)
    assert ftx.diff(shared, apart).changes == (("correlation", "b", "drawn with a", "independent"),)
    assert differences(apart, pair(SPREAD, SPREAD)) == []
    squared, product = pair(op("mul", P, P), p=SPREAD), pair(op("mul", P, Q), p=SPREAD, q=SPREAD)
    assert kinds(ftx.diff(squared, product)) == [("law", "a")]


def test_a_format_of_point_values_gives_a_note(tmp_path):
    ftx.write(model := pair(RATE, SPREAD), tmp_path / "m.xml")
    ftx.convert(model, tmp_path / "m.ftp", allow_loss=True)
    found = ftx.diff(tmp_path / "m.xml", tmp_path / "m.ftp")
    assert found.equivalent
    assert {"changed-law", "changed-distribution"} <= {d.code for d in found.diagnostics}


def test_a_law_that_a_path_sets_counts():
    def model(law):
        return plant(None, SetExpression("basic-event", "valve", law))

    found = ftx.diff(model(RATE), model(op("exponential", 2e-5, 8760.0)))
    assert [change.kind for change in found.changes] == ["instructions"]


@pytest.mark.parametrize("value", [False, True])
def test_logic_behind_a_house_event_counts(value):
    def model(*behind):
        switch = Connective("not", (Ref("h"),)) if value else Ref("h")
        hidden = Gate("G", Connective("and", (switch, *map(Ref, behind))))
        base = tree("T = a | G; G = b & c")
        gates = tuple(hidden if gate.name == "G" else gate for gate in base.gates)
        return replace(base, gates=gates, house_events=(HouseEvent("h", value),))

    (result,) = ftx.diff(model("b"), model("b", "c")).results
    assert (result.setting, result.true_in) == ({"h": not value}, "a")
    assert result.counterexample == (("b",) if value else ("b", "h"))
    without = replace(tree("T = a"), basic_events=model().basic_events)
    assert ftx.diff(model("b"), without).equivalent


def test_totals_count_by_what_they_add_up():
    def model(name, *members):
        ends = tuple(Consequence(f"To{end}", "Leak", end) for end in ("Late", "Melt"))
        group = Group(name, tuple(Mention("consequence", each) for each in members))
        return replace(plant(), consequences=ends, consequence_groups=(group,))

    whole = model("Damage", "ToLate", "ToMelt")
    assert kinds(ftx.diff(whole, model("Harm", "ToMelt"))) == [
        ("total", "Damage"),
        ("total", "Harm"),
    ]
    same = ftx.diff(whole, model("Harm", "ToMelt", "ToLate"))
    assert same.equivalent and same.renamed == (("total", "Damage", "Harm", "content"),)


def test_a_tree_that_another_initiator_starts_differs():
    def model(first, second):
        starts = InitiatingEvent(first, "LeakTree", 2.0), InitiatingEvent(second, None, 2.0)
        return replace(plant(), initiating_events=starts)

    assert ("initiator", "Melt") in kinds(ftx.diff(model("Leak", "Fire"), model("Fire", "Leak")))


def test_a_changed_rule_is_named_and_valued_after_rules(cli, tmp_path):
    base = tree("T = a & b | c; U = d | e", 0.1)
    keep = "if d * c then DeleteRoot; endif\n"
    a = with_rules(base, keep + "if a * b then DeleteRoot; endif")
    assert ftx.diff(
        a, with_rules(base, "| why\n" + keep + "IF b*a THEN\n DeleteRoot;\nENDIF")
    ).equivalent
    b = with_rules(base, keep + "if c then DeleteRoot; endif")
    found = ftx.diff(a, b)
    assert kinds(found) == [("rule", "2")]
    changed, kept = found.results
    assert (changed.equivalent, kept.equivalent) == (False, True)
    assert (*changed.values, changed.probability_a) == (close(0.1), close(0.01), close(0.109))
    assert ftx.diff(a, b, tops="U").equivalent
    assert ftx.diff(a, replace(a, cut_set_rules=a.cut_set_rules[::-1])).equivalent is False
    for name, model in (("a.json", a), ("b.json", b)):
        ftx.write(model, tmp_path / name)
    files = tmp_path / "a.json", tmp_path / "b.json"
    assert "after rules in A" in cli("diff", *files, "--html", tmp_path / "d.html").out
    assert "if c then delete-root" in (tmp_path / "d.html").read_text()
    assert cli("diff", *files, "--json").json["results"][0]["after_rules_b"] == close(0.01)


def test_each_model_can_have_its_own_rule_file(cli, tmp_path):
    ftx.write(tree("T = a | b"), model := tmp_path / "m.json")
    (rules := tmp_path / "rules.txt").write_text("if a then DeleteRoot; endif")
    shown = cli("diff", model, model, "--rules-b", rules, "--html", tmp_path / "d.html")
    assert shown.out.startswith("Different: 1 change of rules")
    assert cli("diff", model, model, "--rules-a", rules, "--rules-b", rules).status == 0


def test_an_event_that_only_a_rule_adds_bears_on_the_top():
    def model(p):
        base = tree("T = a | b")
        base = replace(base, basic_events=(*base.basic_events, BasicEvent("mend", p)))
        return with_rules(base, "if a then AddEvent = mend; endif")

    found = ftx.diff(model(0.1), model(0.2), tops="T")
    assert (kinds(found), found.results[0].same_data) == ([("probability", "mend")], False)


def test_the_logic_of_a_delete_term_counts_by_itself():
    def model(text):
        return replace(tree(f"T = a & ~D & ~E; {text}"), delete_terms=(DeleteTerm("D"),))

    found = ftx.diff(model("D = b & a; E = c"), model("D = c; E = b & a"))
    assert ("named-gate", "D") in kinds(found)


def test_a_changed_flag_is_named():
    found = ftx.diff(flagged(Flag("grid", True)), flagged(Flag("grid", False)))
    assert found.changes == (("flag", "grid in Dark", True, False),)
    assert [r.name for r in found.results if not r.equivalent] == ["Melt"]


def test_a_missing_flag_set_gives_no_number_and_no_equivalence():
    for other, verdict in ((flagged(), None), (flagged(Flag("off", False)), False)):
        found = ftx.diff(flagged(), other)
        (melt,) = (result for result in found.results if result.name == "Melt")
        assert (found.equivalent, melt.equivalent, melt.withheld) == (verdict, None, "Dark")
        assert (melt.frequency_a, melt.probability_a, melt.relative_change) == (None, None, None)


def test_change_sets_and_conventions_count():
    def model(p, convention):
        what_if = ChangeSet("Worn", (EventChange("a", p),))
        return replace(tree("T = a | b"), change_sets=(what_if,), convention=convention)

    found = ftx.diff(model(0.3, "saphire"), model(0.4, "ftrex"))
    assert kinds(found) == [("change-set", "a in Worn"), ("convention", "cut sets")]


def test_a_cut_off_is_a_note():
    found = ftx.diff(*(replace(tree("T = a | b"), cutoff=x) for x in (1e-9, 1e-3)))
    assert found.equivalent and "changed-cutoff" in {d.code for d in found.diagnostics}


@pytest.mark.slow
def test_a_changed_rule_and_flag_of_a_whole_plant_are_named(corpus):
    folder = corpus / "pwr-project"
    a = ftx.read(folder / "G-PWR.zip", folder / "flag-sets.csv")
    first = next(each for each in a.flag_sets if each.flags)
    fewer = replace(first, flags=first.flags[1:])
    others = (each for each in a.flag_sets if each is not first)
    b = replace(a, flag_sets=(fewer, *others), cut_set_rules=a.cut_set_rules[1:])
    assert [change[:2] for change in differences(a, b)] == [
        ("rule", "1"),
        ("flag", f"{first.flags[0].name} in {first.name}"),
    ]


def counted_in(unit, *more):
    starts = (InitiatingEvent("Leak", "LeakTree", ParameterRef("f")), *more)
    return replace(plant(), initiating_events=starts, parameters=(Parameter("f", 0.5, unit),))


def test_frequencies_per_hour_are_not_those_per_year():
    assert ftx.diff(counted_in("hours-1"), counted_in("years-1")).equivalent is False
    assert ftx.diff(counted_in(None), counted_in("years-1")).equivalent
    mixed = counted_in("hours-1", InitiatingEvent("Burst", "LeakTree", 2.0))
    assert "Burst is taken to be per hour" in str(ftx.analyze(mixed).assumptions)
