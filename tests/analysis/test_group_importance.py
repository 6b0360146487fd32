"""Groups of events: how they are defined, and their measures on worked examples."""

import math
from dataclasses import replace

import pytest

import ftx
from ftx.formats.sequence_rows import Row, Table, Top, with_tables
from ftx.model.ccf_groups import CcfFactor, CcfGroup
from ftx.model.elements import Attribute, Element
from ftx.model.event_trees import InitiatingEvent
from ftx.model.formula import Ref
from ftx.report.terminal.importance import group_lines
from tests.support import close, tree

P = {"a_run": 0.1, "a_start": 0.2, "b_run": 0.01, "b_start": 0.02, "tank": 0.001}
A, B = 1 - 0.9 * 0.8, 1 - 0.99 * 0.98
Q = 1 - 0.999 * (1 - A * B)


@pytest.fixture
def trains():
    model = tree("Top = (a_run | a_start) & (b_run | b_start) | tank", P)
    events = tuple(
        replace(e, attributes=(Attribute("train", e.name[0].upper()),) * ("_" in e.name))
        for e in model.basic_events
    )
    return replace(model, basic_events=events)


def groups(found):
    return {row.group: row for row in found.results[0].group_importance}


def with_sequences(model, *rows):
    own = (Row(Element(f"S{n}"), tops) for n, tops in enumerate(rows))
    return with_tables(model, [Table(InitiatingEvent("I", frequency=2.0), Element("E"), (*own,))])


@pytest.mark.parametrize("source", ["pattern", "attribute", "table"])
def test_each_way_defines_the_same_group(trains, tmp_path, source):
    (table := tmp_path / "groups.csv").write_text("Event;Group\na_run;A\nA_START;A\n")
    given = {
        "pattern": {"groups": {"A": "A_*"}},
        "attribute": {"group_by": "Train"},
        "table": {"group_table": table},
    }
    row = groups(ftx.analyze(trains, **given[source]))["A"]
    failed = 1 - 0.999 * (1 - B)
    assert (row.source, row.events) == (source, ("a_run", "a_start"))
    assert row[3:7] == close((failed - 0.001, 1 - 0.001 / Q, failed / Q, Q / 0.001))


def test_a_common_cause_group_fails_as_a_whole_and_a_member_alone():
    members = (Ref("a", "basic-event"), Ref("b", "basic-event"))
    model = tree("Top = a & b | c", 0.01)
    pumps = CcfGroup("Pumps", "beta-factor", members, 0.1, (CcfFactor(0.2),))
    model = replace(model, basic_events=model.basic_events[2:], ccf_groups=(pumps,))
    value = 1 - 0.99 * 0.98 * (1 - 0.08**2)
    rows = groups(ftx.analyze(model, groups={"A": "a"}))
    assert (rows["Pumps"].raw, rows["Pumps"].rrw) == close((1 / value, value / 0.01))
    alone = 1 - 0.99 * 0.98 * 0.92
    assert (rows["A"].raw, rows["A"].rrw) == close((alone / value, value / 0.01))
    assert list(groups(ftx.analyze(model, importance=True))) == ["Pumps"]


def test_check_shows_the_group_that_the_cut_sets_miss(trains):
    found = ftx.check(trains, cutoff=0.0015, groups={"Tank": "tank", "Runs": "*_run"})
    rows, kept = groups(found), 0.002 + 0.002 + 0.004
    assert rows["Runs"].estimate == close((0.22, 0.5, 0.224 / kept, 2))
    assert [(x.measure, x.estimate) for x in rows["Tank"].crossings] == [
        ("criticality", 0),
        ("raw", 1),
    ]
    assert "  Screening differs for 1 group" in "".join(group_lines(list(rows.values())))


def test_a_total_has_the_cut_sets_of_its_sequences_together():
    model = tree("X = s | a; Y = s | b", {"s": 0.01, "a": 0.1, "b": 0.2})
    late, early = ((Top("X", True), Top("Y", failed)) for failed in (False, True))
    found = ftx.check(with_sequences(model, late, early), tops="all", importance=True)
    rows = {row.event: row for row in found.results[0].importance}
    for name, p in (("s", 0.01), ("a", 0.1)):
        assert (rows[name].fussell_vesely, rows[name].raw) == close((p / 0.109, 1 / 0.109))
    assert rows["b"][2:7] == (0, 0, 0, 1, 1) and rows["b"].repair is None
    # A tool adds up {a}, {s} and {a, b}.
    assert rows["b"].estimate == close((0.2, 0.02 / 0.13, 0.21 / 0.13, 0.13 / 0.11))
    assert [(x.event, x.measure) for x in found.results[0].crossings] == [("b", "fussell_vesely")]
    assert rows["I"].estimate.fussell_vesely == 1 and math.isnan(rows["I"].raw)


def test_an_overlap_too_rare_for_the_value_counts_once_in_a_worth():
    model = with_sequences(tree("X = a; Y = b", 1e-12), (Top("X", True),), (Top("Y", True),))
    assert groups(ftx.analyze(model, tops="all", groups={"G": "?"}))["G"].raw == close(0.5e12)


def test_flags_and_groups_without_effect_are_named():
    model = tree("X = a | off; Y = b", {"a": 0.1, "off": 0, "b": 0.1})
    given = {"G": ["a", "off"], "H": "b"}
    found = ftx.analyze(with_sequences(model, (Top("X", True),)), tops="all", groups=given)
    said = {each.code: each.message for each in found.diagnostics}
    assert said["flags-in-groups"].endswith(": off") and said["idle-groups"].endswith(": H")
    assert list(groups(found)) == ["G"]


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"groups": {"A": "c_*"}}, "no basic event matches c_"),
        ({"groups": {"A": []}}, "needs a name and a pattern"),
        ({"group_by": "trian"}, "has the attribute trian"),
        ({"group_table": "absent.csv"}, "cannot open"),
    ],
)
def test_a_group_of_nothing_is_refused(trains, given, words):
    with pytest.raises(ftx.UsageError, match=words):
        ftx.analyze(trains, **given)


def test_every_wrong_row_of_a_table_is_located(trains, tmp_path):
    (table := tmp_path / "groups.csv").write_text("group,event\nA,a_rnu\nA,Top\n,tank\nA,tank\n")
    with pytest.raises(ftx.ModelError) as caught:
        ftx.analyze(trains, group_table=table)
    assert [each.line for each in caught.value.diagnostics] == [2, 3, 4]
    assert caught.value.diagnostics[0].fix == "did you mean a_run?"


@pytest.mark.parametrize("command", ["analyze", "check"])
def test_the_commands_print_groups(cli, trains, tmp_path, command):
    ftx.write(trains, path := tmp_path / "trains.xml")
    (table := tmp_path / "groups.csv").write_text("group,event\nTank,tank\n")
    words = command, path, "--group", "Runs=*_run", "--group-by", "train", "--groups", table
    rows = cli(*words, "--json").json["results"][0]["group_importance"]
    assert {row["group"] for row in rows} == {"Runs", "A", "B", "Tank"}
    assert all(("estimate" in row) == (command == "check") for row in rows)
    assert "Importance of 4 groups" in cli(*words).out
