"""A fault tree's undefined flag set is inferred from stored cut sets only where they decide it."""

from itertools import combinations, combinations_with_replacement
from math import comb

import pytest

import ftx
from ftx.analysis.loading.inference.search import _columns

FEED = "FEED OR PUMP SUPPLY\nSUPPLY AND DIESEL DARK\nDARK OR GRID NO-GRID"
TREES = {"FEED": FEED, "SPRAY": "SPRAY OR NOZZLE SHUT", "VENT": "VENT OR DAMPER FAN"}
DATA = {"PUMP": 0.01, "DIESEL": 0.2, "GRID": 0.05, "NOZZLE": 0.1, "DAMPER": 0.3, "FAN": 0.4}
HOUSES = ("NO-GRID", "NO-LINE", "SHUT")
FRESH = "PUMP * NOZZLE +\nDIESEL * NOZZLE"
FLAGGED = 2 * (1 - 0.99 * 0.8) * 0.1 * 0.7 * 0.6


@pytest.fixture
def mill(tmp_path):
    def make(sets=FRESH, own="", rules=None, flagged=(("FEED", "BLACK"),), tree_sets=None, **trees):
        rows = [f"{name}, 1, , , 0, {p}, 0, 0, 0, , , 0, {p}" for name, p in DATA.items()]
        rows += [f"{name}, F, , , 0, 0, 0, 0, 0, , , 0, 0" for name in HOUSES]
        rows += ["STORM, N, , , 0, 2, 0, 0, 0, I, , 0, 2", "MEND, 1, , , 0, .5, 0, 0, 0, , , 0, .5"]
        members = {
            "FTL": "".join(f"MILL, {x} =\n{rows}\n^EOS\n" for x, rows in (TREES | trees).items()),
            "BEI": "MILL =\n" + "".join(f"{row}, , RANDOM, CD, MILL\n" for row in rows),
            "ETA": "MILL =\nWIND, STORM",
            "SQL": "MILL, WIND, 2 =\n/VENT FEED SPRAY .\n^EOS",
            "SQA": f"MILL, WIND, RANDOM/CD =\n2{',' * 19}{own}, {own}",
            "FTA": "MILL, RANDOM/CD =\n" + "\n".join(f"{x}{',' * 21}{y}," for x, y in flagged),
            "SQC": sets and f"MILL, WIND, 2,\nRANDOM/CD\n=\n{sets} .\n^EOS",
            "FTC": tree_sets and f"MILL, FEED,RANDOM/CD\n=\n{tree_sets} .\n^EOS",
            "FAY": rules and f"MILL =\n{rules}",
        }
        (folder := tmp_path / "mill").mkdir()
        for kind, text in members.items():
            if text:
                (folder / f"MILL.{kind}").write_text(text + "\n")
        return folder

    return make


def flags(model):
    return {each.name: {x.name: x.value for x in each.flags} for each in model.flag_sets}


def said(model):
    return [each for each in model.diagnostics if each.code == "inferred-flag-set"]


def result(model):
    return next(each for each in ftx.analyze(model).results if each.name == "WIND:2")


def test_decisive_sets_give_the_flags_a_marked_value_and_a_warning(mill):
    model = ftx.read(mill())
    assert flags(model) == {"BLACK": {"NO-GRID": True}}
    assert result(model).value == pytest.approx(FLAGGED)
    assert result(model).inferred_flag_sets == ("BLACK",)
    (warning,) = said(model)
    assert "2 stored cut sets of 1 sequence" in warning.message
    assert "`BLACK,NO-GRID,true`" in warning.fix


def test_flags_that_only_show_together_are_found(mill):
    both = "FEED OR PUMP SUPPLY\nSUPPLY AND DIESEL NO-GRID NO-LINE"
    assert flags(ftx.read(mill(FEED=both))) == {"BLACK": {"NO-GRID": True, "NO-LINE": True}}


def test_a_trees_own_sets_are_evidence(mill):
    model = ftx.read(mill(None, tree_sets="PUMP + DIESEL"))
    assert "2 stored cut sets of 1 fault tree" in said(model)[0].message


@pytest.mark.parametrize(
    "change",
    [
        pytest.param({"FEED": FEED + " NO-LINE"}, id="ambiguous"),
        pytest.param({"sets": None}, id="no sets"),
        pytest.param({"sets": "PUMP * NOZZLE"}, id="no set shows a flag"),
        pytest.param({"sets": FRESH + " + GRID * NOZZLE"}, id="no cut set"),
        pytest.param({"sets": FRESH + " + DIESEL * GRID * NOZZLE"}, id="not minimal"),
        pytest.param({"sets": FRESH + " + OLD-VALVE * NOZZLE"}, id="an event that has gone"),
        pytest.param({"VENT": "VENT OR DAMPER FAN PUMP"}, id="fails a succeeded tree"),
        pytest.param({"sets": "DIESEL * * NOZZLE"}, id="damaged"),
        pytest.param({"own": "GALE"}, id="the sequence lacks its own"),
        pytest.param({"own": "BLACK"}, id="it is the sequence's own too"),
        pytest.param(
            {"rules": "if DIESEL * GRID then\nDeleteEvent = GRID;\nendif"}, id="a rule explains it"
        ),
    ],
)
def test_anything_less_leaves_the_result_withheld(mill, change):
    model = ftx.read(mill(**change))
    assert not model.flag_sets
    assert not said(model)
    assert result(model).value is None


@pytest.mark.parametrize(
    "rules",
    [
        "if PUMP * NOZZLE then\nDeleteEvent = PUMP;\nAddEvent = MEND;\nendif",
        "if Convolve_Cut_Sets then\nAddConvolEvent\nendif",
    ],
)
def test_rewritten_sets_are_left_aside(mill, rules):
    model = ftx.read(mill("MEND * NOZZLE + DIESEL * NOZZLE", rules=rules))
    assert flags(model) == {"BLACK": {"NO-GRID": True}}


def test_a_set_without_evidence_takes_with_it_the_sequences_that_need_it(mill):
    flagged = [("FEED", "BLACK"), ("SPRAY", "DRY")]
    model = ftx.read(mill(flagged=flagged, tree_sets="PUMP + DIESEL"))
    assert flags(model) == {"BLACK": {"NO-GRID": True}}
    assert result(model).value is None


def test_a_table_wins(mill, tmp_path):
    (table := tmp_path / "flags.csv").write_text("flag set,event,value\nblack,NO-GRID,false\n")
    model = ftx.read(table, mill())
    assert not said(model)
    assert result(model).value == pytest.approx(2 * (1 - 0.99 * 0.99) * 0.1 * 0.7 * 0.6)


def test_a_trees_flag_can_undo_the_sequences(mill, tmp_path):
    (table := tmp_path / "flags.csv").write_text("flag set,event,value\nGALE,NO-GRID,true\n")
    model = ftx.read(table, mill("DIESEL * GRID * NOZZLE", own="GALE"))
    assert flags(model)["BLACK"] == {"NO-GRID": False}


def test_values_set_for_a_run_do_not_change_the_inference(mill):
    assert flags(ftx.read(mill(), overrides={"SHUT": True})) == {"BLACK": {"NO-GRID": True}}


@pytest.mark.parametrize("name", ["copy.json", "copy.xml"])
def test_the_warning_and_the_mark_outlast_conversion(mill, tmp_path, name):
    folder = mill()
    ftx.convert(folder, tmp_path / name)
    copy = ftx.read(tmp_path / name)
    assert [x.message for x in said(copy)] == [x.message for x in said(ftx.read(folder))]
    assert result(copy).value == pytest.approx(FLAGGED)
    assert result(copy).inferred_flag_sets == ("BLACK",)


def test_the_search_passes_over_no_choice():
    for size, count in combinations_with_replacement(range(8), 2):
        columns = _columns(count, size)
        bits = range(comb(count, size))
        found = {tuple(i for i, word in enumerate(columns) if word >> bit & 1) for bit in bits}
        assert found == set(combinations(range(count), size))


def test_mef_says_that_other_tools_lack_a_trees_flags(mill, tmp_path):
    (loss,) = ftx.convert(mill(), tmp_path / "copy.xml").losses
    assert (loss.feature, loss.names, loss.changes_results) == ("flag-set-uses", ("FEED",), False)


@pytest.mark.parametrize(("to", "name"), [("mard", "a.ftl"), ("mef-scram", "a.xml")])
def test_formats_without_flag_sets_get_the_flagged_logic(mill, tmp_path, to, name):
    ftx.convert(mill(), tmp_path / name, to=to, allow_loss=True)
    values = [each.value for each in ftx.analyze(tmp_path / name).results]
    assert pytest.approx(FLAGGED) in values


@pytest.mark.parametrize("tops", [(), "WIND:2"])
def test_diff_blames_a_trees_flag_for_a_changed_sequence(mill, tmp_path, tops):
    (table := tmp_path / "flags.csv").write_text("flag set,event,value\nBLACK,NO-GRID,false\n")
    folder = mill()
    found = ftx.diff(folder, [folder, table], tops=tops)
    assert found.equivalent is False
    assert [(each.kind, each.name) for each in found.changes] == [("flag", "NO-GRID in BLACK")]


def test_an_earlier_projects_flags_and_rules_do_not_join_a_written_one(mill):
    folder = mill(rules="if PUMP then\nDeleteRoot;\nendif")
    (folder / "MILL.ETL").write_text("MILL, OLD, STORM =\n^TOPS\nFEED\n")
    (folder / "MILL.CSI").write_text("MILL, WET =\n^PROBABILITY\nPUMP, 1, , , 0, 0.5\n")
    plain = folder.with_name("plain.ftl")
    plain.write_text("MILL, FEED =\nFEED OR PUMP DIESEL\n")
    ftx.convert(plain, folder / "MILL.FTL")
    model = ftx.read(folder / "MILL.FTL")
    assert not (model.cut_set_rules or model.flag_set_uses or model.change_sets)
    assert not model.event_trees


@pytest.mark.slow
def test_the_plants_two_sets_are_inferred(corpus):
    folder = corpus / "pwr-project"
    model = ftx.read(folder / "G-PWR.zip", folder / "flag-sets.csv")
    dark = {"HE-LOOP-A": True, "HE-LOOP-B": True}
    inferred = {each.name: flags(model)[each.name] for each in model.flag_sets if each.inferred}
    assert inferred == {"FTF-LOOP": dark, "FTF-SBO": dark}
