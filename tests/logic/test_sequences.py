"""Event trees, initiators, alignments and substitutions, against worked examples."""

import json
from dataclasses import replace

import pytest

import ftx
from ftx.core.errors import ModelError
from ftx.logic.event_trees import paths as walk
from ftx.logic.event_trees.flatten import flatten
from ftx.model.elements import BasicEvent, Element, HouseEvent, Parameter
from ftx.model.event_trees import (
    Alignment,
    Branch,
    Consequence,
    EventTree,
    Fork,
    ForkPath,
    Group,
    InitiatingEvent,
    Mention,
    NamedBranch,
    Phase,
    Procedure,
)
from ftx.model.expression import Operation, ParameterRef
from ftx.model.formula import Connective, Ref
from ftx.model.instructions import CollectExpression, CollectFormula, SetExpression, SetFormula
from ftx.model.substitutions import Substitution
from tests.support import CORPUS, FIXTURES, close, corpus_rows, tree

PLANT = FIXTURES / "plant.xml"
NO_POWER = 1 - (1 - 0.001) * (1 - 0.019**2)
OVERHEAT, BLACKOUT = (1 - NO_POWER) * 0.004 * 0.03, NO_POWER * 0.03
PWR = corpus_rows("pwr/expected-mef-sequences.csv")
_EXPECTED = CORPUS / "scram" / "expected.json"
SCRAM = json.loads(_EXPECTED.read_text()) if _EXPECTED.is_file() else {"": {"sequences": {}}}


def line(name, sequence, *instructions):
    """An event tree of one path."""
    end = Mention("sequence", sequence)
    return EventTree(name, Branch(instructions, end), sequences=(Procedure(sequence),))


def with_path(model, *instructions, **initiator):
    start = InitiatingEvent("I", "T", **initiator)
    return replace(model, initiating_events=(start,), event_trees=(line("T", "S", *instructions),))


def collect(name):
    return CollectFormula(Ref(name))


def flagged(model, **frequencies):
    events = [e for e in model.basic_events if e.name not in frequencies]
    events += [BasicEvent(name, value, True) for name, value in frequencies.items()]
    return replace(model, basic_events=tuple(events))


def only(model, top, **options):
    (result,) = ftx.analyze(model, tops=top, **options).results
    return result


def refusal(model):
    with pytest.raises(ModelError) as caught:
        ftx.analyze(model)
    return {d.code for d in caught.value.diagnostics if d.severity == "error"}


def test_the_example_plant(cli):
    found = cli("check", PLANT, "--json").json
    results = {r["name"]: r for r in found["results"]}
    assert list(results) == ["Safe", "Overheat", "Blackout", "NoPower", "NoCooling"]
    assert results["Blackout"]["probability"] == close(BLACKOUT)
    assert results["Overheat"]["frequency"] == close(0.03 * OVERHEAT)
    totals = {t["name"]: t for t in found["totals"]}
    assert totals["GridLoss"]["frequency"] == close(0.03)
    assert totals["CoreDamage"]["frequency"] == close(0.03 * (OVERHEAT + BLACKOUT))
    conventional = results["Overheat"]["conventional"] + results["Blackout"]["conventional"]
    assert totals["CoreDamage"]["conventional"] == close(conventional)
    assert "consequence group  CoreDamage" in cli("analyze", PLANT).out


def test_a_selection_gives_only_the_totals_that_it_covers(cli):
    found = cli("analyze", PLANT, "--top", "GridLoss/Blackout", "--json").json
    assert [t["name"] for t in found["totals"]] == ["DamageInBlackout"]
    assert "totals" not in cli("analyze", PLANT, "--top", "Safe", "--json").json
    wrong = cli("analyze", PLANT, "--top", "GridLoss/Blackut")
    assert wrong.status == 2
    assert "did you mean GridLoss/Blackout?" in wrong.err


def test_set_reaches_every_command(cli):
    words = (PLANT, "--top", "NoCooling", "--set", "BusDead=true", "--json")
    for command in ("analyze", "check"):
        assert cli(command, *words).json["results"][0]["probability"] == close(0.03)
    assert cli("cutsets", *words).json["results"][0]["sets"][0]["events"] == ["SteamPump"]
    info = cli("info", *words).json
    assert info["results"][0]["written"]["events"] == 1
    assert (info["definitions"]["sequences"], info["definitions"]["ccf_groups"]) == (3, 1)
    assert only(PLANT, "Blackout", overrides={"GridLossRate": 2}).frequency == close(2 * BLACKOUT)


@pytest.mark.parametrize("name", sorted({row.get("model", "") for row in PWR}))
def test_pwr_sequences(corpus, name):
    expected = {row["sequence"]: float(row["probability"]) for row in PWR if row["model"] == name}
    results = ftx.analyze(corpus / "pwr" / f"{name}.xml", tops=list(expected)).results
    assert {r.name: r.probability for r in results} == close(expected)


@pytest.mark.parametrize("name", [name for name in SCRAM if "sequences" in SCRAM[name]])
def test_scram_sequences(corpus, name):
    results = ftx.analyze(corpus / "scram" / name).results
    found = {f"{r.initiator}/{r.name}": r.probability for r in results if r.kind == "sequence"}
    assert found == close(SCRAM[name]["sequences"], 1e-5)


def test_declarative_substitutions_enter_the_logic(corpus):
    model = ftx.read(corpus / "scram/models/TwoTrain/substitutions.xml")
    for each in (model, flatten(model).model):
        (result,) = ftx.check(each).results
        assert (result.probability, result.cut_sets.count) == (close(0.329175), 3)


def test_one_event_cannot_have_two_probabilities_on_a_path():
    def model(value, direction):
        change = SetExpression("basic-event", "a", value, direction)
        return with_path(tree("F = a | b; G = a & c"), collect("F"), change, collect("G"))

    assert refusal(model(0.5, None)) == {"two-probabilities"}
    assert only(model(0.5, "both"), "S").probability == close(0.05)
    assert only(model(0.1, None), "S").probability == close(0.01)


def test_a_definition_set_in_terms_of_itself_is_refused():
    model = replace(tree("F = a | b", ParameterRef("p")), parameters=(Parameter("p", 0.1),))
    twice = SetExpression("parameter", "p", Operation("mul", (2, ParameterRef("p"))))
    assert refusal(with_path(model, twice, collect("F"))) <= {"invalid-setting", "cycle"}


def test_a_test_in_the_data_follows_the_path():
    asks = Operation("ite", (Operation("test-initiating-event", name="I"), 0.5, 0.1))
    model = replace(tree("F = a & b", ParameterRef("p")), parameters=(Parameter("p", asks),))
    assert only(with_path(model, collect("F")), "S").probability == close(0.25)


def test_exponentially_many_paths_are_refused(monkeypatch):
    monkeypatch.setattr(walk, "MOST_PATHS", 1000)

    def fork(i):
        end = Mention("branch", f"B{i + 1}") if i < 60 else Mention("sequence", "S")
        return Branch((), Fork(f"F{i}", tuple(ForkPath(s, Branch((), end)) for s in "ab")))

    events = tuple(Element(f"F{i}") for i in range(61))
    branches = tuple(NamedBranch(f"B{i}", fork(i)) for i in range(1, 61))
    wide = EventTree("T", fork(0), events, (Procedure("S"),), branches)
    assert refusal(replace(with_path(tree("F = a | b")), event_trees=(wide,))) == {"too-many-paths"}


def test_a_group_starts_a_tree_and_a_tree_without_initiator_is_noted():
    members = (Mention("initiating-event", "A"), Mention("initiating-event", "B"))
    model = replace(
        tree("F = a & b"),
        initiating_events=(
            InitiatingEvent("A", frequency=2.0),
            InitiatingEvent("B", frequency=3.0),
        ),
        initiating_event_groups=(Group("Both", members, "T"),),
        event_trees=(line("T", "S", collect("F")), line("Idle", "U")),
    )
    found = ftx.analyze(model)
    assert [(r.initiator, r.name) for r in found.results] == [("A", "S"), ("B", "S"), (None, "F")]
    assert found.totals[-2][:5] == ("initiator-group", "Both", None, True, None)
    assert found.totals[-1][:5] == ("all", "all", None, True, None)
    assert [total.frequency for total in found.totals[-2:]] == close([0.05, 0.05])
    assert "tree-not-analysed" in {d.code for d in found.diagnostics}
    assert flatten(model).model.top_names == ("A-S", "B-S", "F")


@pytest.mark.parametrize(
    ("source", "frequency", "probability"),
    [("a", 0.1 * 0.1, 0.1), ("G", 0.01, 0.01 / 0.19), ("H", 5 * 0.01, 0.1)],
)
def test_an_initiator_shares_its_events_with_the_sequence(source, frequency, probability):
    model = flagged(tree("F = a & c; G = a | b; H = i & a"), i=5.0)
    model = with_path(model, collect("F"), source=Ref(source))
    result = only(model, "S")
    assert (result.frequency, result.probability) == close((frequency, probability))
    assert only(flatten(model).model, "S").frequency == close(frequency)
    assert ftx.check(model, tops="S").results[0].conventional == close(frequency)


def test_a_consequence_starts_another_tree():
    first = with_path(tree("F = a | b; G = a & c"), collect("F"), frequency=2.0)
    second = InitiatingEvent("J", "U", source=Mention("consequence", "C"))
    model = replace(
        first,
        initiating_events=(second, *first.initiating_events),
        event_trees=(*first.event_trees, line("U", "R", collect("G"))),
        consequences=(Consequence("C", "I", "S"),),
    )
    result = only(model, "R")
    assert (result.frequency, result.probability) == close((2 * 0.01, 0.01 / 0.19))
    assert only(flatten(model).model, "R").frequency == close(0.02)


def test_initiators_in_a_fault_tree_are_frequencies():
    model = flagged(tree("Top = i & a | j & (a | b) | i & j; One = i & b"), i=2.0, j=3.0)
    both, one = ftx.check(model).results
    assert (both.initiator, one.initiator) == (None, "i")
    assert (both.frequency, both.probability) == close((0.77, 0.77 / 5))
    assert [(c.label, c.frequency) for c in both.cases] == [("i", close(0.2)), ("j", close(0.57))]
    assert (one.frequency, one.probability, one.cases) == (close(0.2), close(0.1), None)


def test_phases_are_weighted_by_their_time():
    model = replace(tree("Top = (a | h) & b"), house_events=(HouseEvent("h"),))
    gate = model.gates[0]
    either = Connective("or", (Ref("a"), Ref("h", "house-event")))
    phases = (Phase("Up", 0.9), Phase("Out", 0.1, (SetFormula("house-event", "h", True),)))
    model = replace(
        with_path(model, collect("Top"), CollectExpression(0.5), frequency=4.0),
        gates=(replace(gate, formula=Connective("and", (either, Ref("b")))),),
        basic_events=tuple(e for e in model.basic_events if e.name != "h"),
        alignments=(Alignment("Year", phases),),
    )
    found = ftx.analyze(model)
    sequence, top = found.results
    assert (top.alignment, top.probability) == ("Year", close(0.019))
    assert [case[:3] for case in top.cases] == [("Up", 0.9, close(0.01)), ("Out", 0.1, close(0.1))]
    assert [case.frequency for case in sequence.cases] == close([0.02, 0.2])
    assert (found.totals[0].alignment, found.totals[0].frequency) == ("Year", close(0.038))
    assert [each.feature for each in flatten(model).lost if each.changes_results] == ["alignments"]


def exchanging(model):
    a, b, c, r = (Ref(name, "basic-event") for name in "abcr")
    rules = (
        Substitution("Swap", Connective("and", (a, b)), (a, b), (r,)),
        Substitution("Drop", c, (c,), (r,)),
    )
    return replace(
        model, substitutions=rules, basic_events=(*model.basic_events, BasicEvent("r", 0.5))
    )


def test_other_substitutions_are_rules():
    model = exchanging(tree("Top = a & b | c & d | e"))
    listing, check = ftx.cutsets(model), ftx.check(model)
    assert [s.events for s in listing.results[0].sets] == [("r",), ("e",)]  # {d, r} is absorbed
    assert check.results[0].substituted == close((2, 0.6, 0.55))
    assert check.results[0].probability == close(1 - 0.99 * 0.99 * 0.9)
    assert check.results[0].after_rules.probability == close(1 - 0.5 * 0.9)
    for outcome in (listing, check, ftx.analyze(model), ftx.info(model)):
        assert "cut-set-substitutions" in {d.code for d in outcome.diagnostics}


def test_substitutions_need_no_list_of_the_sets():
    pairs = " & ".join(f"(x{i} | y{i})" for i in range(20))
    model = exchanging(tree(f"Top = a & b | c | {pairs}"))
    assert ftx.cutsets(model).results[0].substituted.count == 2**20 + 1
    assert ftx.cutsets(model, max_order=2).results[0].substituted.count == 1
    check = ftx.check(model, cutoff=0).results[0]
    assert check.after_rules.probability == close(1 - 0.5 * (1 - 0.19**20))


def test_events_that_cannot_occur_are_flags_in_a_model_with_event_trees():
    plain = tree("F = a & z | b & ~z & u", {"a": 0.1, "b": 0.2, "z": 0.0, "u": 1.0})
    assert ftx.check(plain).results[0].cut_sets.count == 2
    model = with_path(plain, collect("F"))
    found = ftx.cutsets(model, tops="S")
    assert [s.events for s in found.results[0].sets] == [("b", "u")]
    assert "zero-events-false" in {d.code for d in found.diagnostics}
    assert only(model, "S").probability == close(0.2)


def test_a_hypothesis_may_name_events_that_are_not_under_the_top():
    model = exchanging(tree("Top = a & b | d; Other = c & d"))
    assert ftx.check(model, tops="Top").results[0].substituted == close((2, 0.6, 0.55))


@pytest.mark.parametrize("name", ["pwr/TRANS_Grp-1.xml", "mef-wild/mhtgr-SGTL-S.xml"])
def test_flattening_keeps_the_values_of_plant_models(corpus, name):
    model = ftx.read(corpus / name)
    before, after = (
        {r.name: r.value for r in ftx.analyze(each).results}
        for each in (model, flatten(model).model)
    )
    assert after == close(before)
