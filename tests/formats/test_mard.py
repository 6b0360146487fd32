"""SAPHIRE MAR-D: finding the members, reading them, and writing them."""

import math
import shutil
from pathlib import Path

import pytest

import ftx
from ftx.analysis.load import inspect
from ftx.formats.reading import detect
from ftx.formats.sequence_rows import tables
from ftx.formats.source import Source
from tests.support import close, random_model, tree, true_states
from tests.support.links import link
from tests.support.mard import POND, found, value


@pytest.fixture
def pond(tmp_path):
    return Path(shutil.copytree(POND, tmp_path / "pond")) / "Pond.MARD"


def edit(index, kind, old, new):
    path = index if kind == "MARD" else index.parent / "Pond_Subs" / f"Pond.{kind}"
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new, 1))


def results(cli, *words):
    return {each["name"]: each for each in cli(*words, "--json").json["results"]}


@pytest.mark.parametrize("entry", ["Pond.MARD", ".", "Pond_Subs", "Pond_Subs/Pond.FTL"])
def test_every_way_in_gives_the_worked_values(cli, entry):
    q, power = 1 - math.exp(-0.024), 0.1 * 0.05
    pumps = 1 - (1 - 3 * q**2 + 2 * q**3) * (1 - 0.1 * q)
    got = results(cli, "analyze", POND / entry)
    assert set(got) == {"COOLING", "MAKEUP", "DRAIN:1", "DRAIN:2", "DRAIN:3"}
    assert got["COOLING"]["probability"] == close(1 - (1 - pumps) * (1 - power))
    assert got["DRAIN:2"]["frequency"] == close(0.5 * (1 - power) * pumps * 0.98)
    assert got["DRAIN:3"]["frequency"] == close(0.5 * (power + (1 - power) * pumps * 0.02))


def test_descriptions_end_states_and_siblings():
    model = ftx.read(POND / "Pond_Subs" / "Pond.FTL")
    assert model.events["VALVE"].label == "Make-up valve, manual, stays shut"
    assert model.events["POWER"].label == "No power"
    assert [(g.name, len(g.members)) for g in model.consequence_groups] == [("OK", 2)]
    assert model.consequences[-1].name == "BOILING"
    (said,) = model.diagnostics
    assert "Pond.BEI" in said.message


def test_case_and_absent_optional_members_do_not_matter(pond):
    edit(pond, "MARD", "Pond_Subs\\Pond.FTL", ".\\POND_SUBS\\pond.ftl\nPond_Subs\\Pond.GTD")
    edit(pond, "FTL", "PUMPS    CONT ", "pumps\tcont ")
    assert ftx.read(pond) == ftx.read(POND)


def test_a_link_out_of_the_folder_is_refused(pond, tmp_path):
    member = pond.parent / "Pond_Subs" / "Pond.BED"
    link(member, member.rename(tmp_path / "other.BED"))
    assert "outside" in found(inspect(pond), "mard-member")[0].message


@pytest.mark.parametrize(
    ("kind", "old", "new", "code", "line"),
    [
        ("MARD", "Pond_Subs\\Pond.BED", "..\\Pond.BED", "mard-member", 1),
        ("MARD", "Pond_Subs\\Pond.BED", "C:\\Pond.BED", "mard-member", 1),
        ("MARD", "Pond.BEI", "Lost.BEI", "mard-member", 2),
        ("FTL", "2/3", "2/4", "mard-vote", 3),
        ("FTL", "2/3", "TBL", "mard-gate-type", 3),
        ("FTL", "PUMPS    CONT", "PIMPS    CONT", "mard-syntax", 4),
        ("FTL", " GRID DIESEL", "", "mard-syntax", 12),
        ("FTL", "POND, POWER =\nPOWER    AND   GRID DIESEL\n^EOS", "", "mard-transfer", 5),
        ("FTL", "VALVE POWER", "VALVE PUMPS\nPUMPS OR GRID", "mard-gate-redefined", 9),
        ("FTL", " DIESEL\n^EOS\n", "", "mard-cut-short", 12),
        ("SQA", "3, BOILING", "", "mard-cut-short", None),
        ("BEI", "2.000E-002", "0,02", "mard-data", 8),
        ("BEI", "2.000E-002", "often", "mard-data", 8),
        ("BEI", "2.000E-002", "", "mard-data", 8),
        ("BEI", "GRID ", "VALVE", "mard-event-redefined", 9),
        ("BEI", "2.000E-002", "3.000E-002", "mard-value-differs", 8),
        ("BEI", "RANDOM", "FIRE", "mard-not-applied", 2),
        ("SQL", "COOLING MAKEUP .", "COOLING", "mard-sequence", 7),
        ("SQL", "/MAKEUP", "/MAKEDOWN", "mard-sequence", 4),
        ("ETA", "LEAK", "SPILL", "mard-no-initiator", 1),
    ],
)
def test_problems_are_located(pond, kind, old, new, code, line):
    edit(pond, kind, old, new)
    assert found(inspect(pond), code)[0].line == line


@pytest.mark.parametrize(
    ("kind", "old", "new", "name", "expected"),
    [
        ("BEI", "2.371E-003", "7.000E-003", "PUMPS-CCF", 7e-3),
        ("BEC", "PLUGCCFBETA", "PLUGOTHER", "PUMPS-CCF", 2.371e-3),
        ("BEI", "PUMP-A   , 3", "PUMP-A   , 7", "PUMP-A", 2.371e-2),
        ("BEI", "2.400E+001", "0.000E+000", "PUMP-A", 2.371e-2),
    ],
)
def test_an_unconfirmed_formula_takes_the_calculated_column(pond, kind, old, new, name, expected):
    edit(pond, kind, old, new)
    model = ftx.read(pond)
    assert value(model, name) == expected
    assert any(name in each.message for each in found(model, "mard-value-copied"))


def test_a_placeholder_is_never_a_probability(pond):
    edit(pond, "BEI", "2.371E-003", "0")
    model = ftx.read(pond)
    assert model.events["PUMPS-CCF"].expression is None
    assert found(model, "mard-no-value")


def test_one_section_with_negation_and_built_in_events(tmp_path):
    path = tmp_path / "plant.txt"
    path.write_text("CAFTA,TREE=\nN NOR A/B\nT AND N C <TRUE>\nU NOR C <FALSE> /D\n")
    model = ftx.read(path)
    assert model.top_names == ("T", "U")
    assert true_states(model, "T", ["A/B", "C"]) == [{"C"}]
    assert true_states(model, "U", ["C", "D"]) == [{"D"}]


@pytest.mark.parametrize("seed", range(30))
def test_round_trips_keep_the_truth_table(tmp_path, seed):
    model, path = random_model(seed), tmp_path / ("m.mard", "m.ftl")[seed % 2]
    ftx.write(model, path)
    copy, names = ftx.read(path), [event.name for event in model.basic_events]
    assert true_states(copy, "top", names) == true_states(model, "top")
    assert [value(copy, name) for name in names] == [value(model, name) for name in names]


def test_long_rows_are_continued_and_no_digit_is_lost(tmp_path):
    model = tree("Top = " + " | ".join(f"event{i}" for i in range(90)), p=0.1 + 0.2)
    ftx.write(model, tmp_path / "m.ftl")
    assert max(map(len, (tmp_path / "m.ftl").read_text().splitlines())) <= 255
    assert ftx.read(tmp_path / "m.ftl").events["event89"].expression == 0.1 + 0.2


def test_rates_and_sequences_come_back(tmp_path):
    model = ftx.read(POND)
    ftx.write(model, tmp_path / "m.mard")
    copy = ftx.read(tmp_path / "m.mard")
    assert copy.events["PUMP-A"].expression == model.events["PUMP-A"].expression
    assert tables(copy) == tables(model)


def test_earlier_sequences_do_not_join_a_new_model(tmp_path):
    ftx.write(ftx.read(POND), tmp_path / "m.ftl")
    (tmp_path / "m.sqa").write_text("unrelated\n")
    ftx.write(tree("Top = a | b"), tmp_path / "m.ftl")
    assert not ftx.read(tmp_path / "m.ftl").event_trees
    assert (tmp_path / "m.sqa").read_text() == "unrelated\n"


def fields_of(path):
    return [[field.strip() for field in row.split(",")] for row in path.read_text().splitlines()]


def test_the_reactor_agrees_with_its_calculated_column(corpus):
    model = ftx.read(corpus / "mhtgr" / "mard")
    rows = fields_of(corpus / "mhtgr" / "mard" / "MHTGR_Subs" / "MHTGR.BEI")
    column = {row[0]: row[12] for row in rows if row[12:]}
    assert len(model.basic_events) > 1000
    for event in model.basic_events:
        assert value(model, event.name) == close(float(column[event.name]), 5e-4)
    assert not found(model, "mard-value-differs")
    assert [each.message[-4:] for each in found(model, "mard-value-copied")] == [": J4"]
    assert sum(len(table.rows) for table in tables(model)) == 241


def test_sequences_agree_with_saphire(cli, corpus):
    published = {"SGTL-S:02": 1.215e-1, "SGTL-S:03": 4.243e-7}
    tops = [word for name in published for word in ("--top", name)]
    got = results(cli, "check", corpus / "mhtgr" / "mard" / "MHTGR.MARD", *tops)
    assert {name: got[name]["retained"]["mcub"] for name in published} == close(published, 2e-3)


def test_diff_shows_how_two_exports_of_one_model_differ(cli, corpus):
    stem = corpus / "mhtgr" / "SGTR-MFT"
    run = cli("diff", stem.with_suffix(".ftp"), stem.with_suffix(".ftl"), "--json")
    gates = {gate["name"]: gate for gate in run.json["gates"]}
    assert run.status == 1
    assert (gates["B4"]["operator_a"], gates["B4"]["operator_b"]) == ("atleast 5", "atleast 2")
    assert gates["J11"]["only_a"] == ["Y15"]
    assert len(gates) < 50
    assert any(each.get("counterexample") for each in run.json["results"])


def test_an_event_without_data_stays_declared(tmp_path):
    ftx.write(tree("Top = a | b", p={"a": 0.1, "b": None}), tmp_path / "m.mard")
    assert ftx.read(tmp_path / "m.mard").events["b"].expression is None


def test_a_folder_takes_only_its_own_name_table(tmp_path):
    ftx.write(tree("Top = pump | valve"), tmp_path / "m.MARD")
    (tmp_path / "other.ftp.names").write_text('ftx-name PUMP "another"\n')
    assert {event.name for event in ftx.read(tmp_path).basic_events} == {"pump", "valve"}


def test_failure_data_headed_by_a_project_name_are_recognised(tmp_path):
    text = b"* failure data\r\nProject Name= POND\r\nPUMP, 1, , , 0.1\r\n"
    assert detect(Source(tmp_path / "m.BEI", text)).name == "mard"
