"""A project's stored results are audited through its flags, its rules and its convention."""

import json
import math

import pytest

import ftx
from ftx.formats.listings import read_listing

DATA = {"PUMP": 0.01, "DIESEL": 0.2, "GRID": 0.05, "NOZZLE": 0.1, "RAIN": 0.4, "TANK": 0.03}
DATA |= {"DAMPER": 0.3, "MEND": 0.5, "LATE": 0.01, "HOSE": 0.02}
TREES = {
    "FEED": "FEED OR PUMP SUPPLY\nSUPPLY AND DIESEL DARK\nDARK OR GRID NO-GRID",
    "SPRAY": "SPRAY OR NOZZLE DRY\nDRY AND /RAIN TANK",
    "VENT": "VENT OR DAMPER",
}
DELETE = "if PUMP * TANK then\nDeleteRoot;\nendif\n"
RECOVER = "if DIESEL * NOZZLE then\nAddEvent = MEND;\nendif\n"
PLUG_IN = "if Convolve_Cut_Sets then\nAddConvolEvent\nendif\n"
SETS = ("DIESEL * NOZZLE * MEND", "DIESEL * /RAIN * TANK", "PUMP * NOZZLE")
CONVOLVED = ("DIESEL * NOZZLE * MEND * LATE", "PUMP * NOZZLE")
"""The plug-in adds LATE where the diesel fails, which takes one set below the cut-off."""


def stored_value(sets):
    def chance(name):
        return 1 - DATA[name[1:]] if name[0] == "/" else DATA.get(name, DATA["PUMP"])

    return 2 * (1 - math.prod(1 - math.prod(map(chance, each.split(" * "))) for each in sets))


@pytest.fixture
def barn(tmp_path):
    def make(sets=SETS, rules=DELETE + RECOVER, flag="DARK,NO-GRID,true", data=(), **trees):
        rows = [f"{x}, 1, , , 0, {p}, 0, 0, 0, , , 0, {p}" for x, p in (DATA | dict(data)).items()]
        rows += ["NO-GRID, F, , , 0, 0, 0, 0, 0, , , 0, 0", "GALE, N, , , 0, 2, 0, 0, 0, I, , 0, 2"]
        logic = {"2": "/VENT FEED SPRAY", "3": "VENT", "4": "/VENT /FEED SPRAY"}
        listed = {"2": " +\n".join(sets), "3": "DAMPER"}
        members = {
            "FTL": "".join(f"BARN, {x} =\n{rows}\n^EOS\n" for x, rows in (TREES | trees).items()),
            "BEI": "BARN =\n" + "".join(f"{row}, , RANDOM, CD, BARN\n" for row in rows),
            "ETA": "BARN =\nWIND, GALE",
            "SQL": "".join(f"BARN, WIND, {n} =\n{tops} .\n^EOS\n" for n, tops in logic.items()),
            "SQA": "BARN, WIND, RANDOM/CD =\n"
            f"2, LOSS, {stored_value(sets):.3E}, 24, 1.000E-004{',' * 15}DARK, DARK\n"
            "3, LOSS, 6.000E-001, 24, 1.000E-004\n4, DAMP, ------E----, 24, ------E----",
            "SQC": "".join(
                f"BARN, WIND, {n},\nRANDOM/CD\n=\n{x} .\n^EOS\n" for n, x in listed.items()
            ),
            "ESC": "BARN, LOSS,RANDOM/CD\n=\n"
            + " +\n".join(f"GALE * {each}" for each in (*sets, "DAMPER"))
            + " .\n^EOS",
            "FAY": f"BARN =\n{rules}",
        }
        (folder := tmp_path / "barn").mkdir()
        for kind, text in members.items():
            (folder / f"BARN.{kind}").write_text(text + "\n")
        (table := tmp_path / "flags.csv").write_text(f"flag set,event,value\n{flag}\n")
        return [folder, table] if flag else [folder]

    return make


def audit(files, member="", **options):
    return ftx.check(files, against=files[0] / member, **options)


def states(found):
    return {result.name: result.audit.state for result in found.results}


def test_fresh_results_are_equal_and_summed(cli, barn):
    files = barn()
    found = audit(files)
    assert states(found) == {"WIND:2": "equal", "WIND:3": "equal"}
    (tally,) = found.stored_results.counts
    assert (tally.equal, tally.stale, tally.never_solved) == (2, 0, 1)
    loss = next(each for each in found.stored_results.totals if each.name == "LOSS")
    assert loss.conventional == pytest.approx(0.6 + stored_value(SETS))
    assert loss.stored == pytest.approx(loss.conventional, rel=1e-4)
    assert found.totals == ftx.check(files, cutoff=1e-4).totals
    text = cli("check", *files, "--against", files[0]).out
    assert "CLEAN: the stored sets equal the model's, set for set, in 2 sequences." in text
    document = json.loads(cli("check", *files, "--against", files[0], "--json").out)
    assert document["stored_results"]["counts"][0]["equal"] == 2


EDITS = {
    "an input more": {"FEED": TREES["FEED"].replace("PUMP", "PUMP HOSE")},
    "an input less": {"FEED": TREES["FEED"].replace("PUMP ", "")},
    "a value": {"data": {"PUMP": 0.011}},
    "a flag": {"flag": "DARK,NO-GRID,false"},
    "a rule more": {"rules": DELETE + RECOVER + "if PUMP then\nDeleteRoot;\nendif\n"},
    "a rule less": {"rules": RECOVER},
}


@pytest.mark.parametrize("plug_in", [False, True])
@pytest.mark.parametrize("edit", EDITS)
def test_an_edit_makes_them_stale(barn, edit, plug_in):
    change = {"rules": DELETE + RECOVER} | EDITS[edit]
    if plug_in:
        change |= {"sets": CONVOLVED, "rules": change["rules"] + PLUG_IN}
    found = audit(barn(**change))
    assert (states(found), found.status) == ({"WIND:2": "stale", "WIND:3": "equal"}, 1)


def test_a_plug_in_explains_its_own_differences(cli, barn, tmp_path):
    files = barn(CONVOLVED, DELETE + RECOVER + PLUG_IN)
    first = audit(files).results[0].audit
    assert (first.verdict, first.explained) == ("unknown", (1, 1, ("LATE",)))
    assert (first.total.verdict, first.failed) == ("unknown", False)
    ran = cli("check", *files, "--against", files[0], "--html", tmp_path / "page.html")
    assert "Convolve_Cut_Sets" in ran.out
    assert "STALE" not in ran.out and "but ftx lacks a rule in 1" in ran.out
    assert "Differ only where a rule was not applied" in (tmp_path / "page.html").read_text("utf-8")


def test_without_the_plug_in_the_same_sets_are_stale(barn):
    assert states(audit(barn(CONVOLVED)))["WIND:2"] == "stale"


@pytest.mark.parametrize(
    ("change", "state"),
    [
        ({}, "equal_values"),
        (EDITS["a flag"], "stale"),
        ({"data": {"MEND": 0.504}}, "stale"),  # the value moves by 0.55%
        ({"rules": PLUG_IN}, "explained"),
    ],
)
def test_values_alone(barn, change, state):
    found = audit(barn(**change), "BARN.SQA")
    assert states(found) == {"WIND:2": state, "WIND:3": "equal_values"}


@pytest.mark.parametrize(
    ("change", "state"),
    [
        ({}, "equal"),
        ({"sets": CONVOLVED, "rules": DELETE + RECOVER + PLUG_IN}, "explained"),
        (EDITS["an input more"], "stale"),
        (EDITS["a rule more"], "stale"),
    ],
)
def test_end_states(barn, change, state):
    assert states(audit(barn(**change), "BARN.ESC")) == {"LOSS": state}


def test_a_sequence_without_its_flag_set_is_not_judged(cli, barn):
    files = barn(flag=None)
    assert states(audit(files)) == {"WIND:2": "not_judged", "WIND:3": "equal"}
    assert "no flag set" in cli("check", *files, "--against", files[0]).out


def test_one_cause_of_an_event_stands_for_it(barn):
    files = barn((*SETS[:2], "PUMP-ABC * NOZZLE"))
    assert states(audit(files))["WIND:2"] == "equal"


@pytest.mark.parametrize("convention", [None, "saphire"])
def test_plain_p_cuts_are_recognised(barn, tmp_path, convention):
    (listing := tmp_path / "sets.csv").write_text("MCS\nNOZZLE\nTANK\n")
    found = ftx.check(barn(rules=""), against=listing, tops="SPRAY", convention=convention)
    (said,) = (each for each in found.diagnostics if each.code == "listing-convention")
    assert "--convention plain" in said.fix
    assert found.results[0].audit.verdict == ("faulty" if convention else "clean")


@pytest.mark.parametrize("cutoff", [0, 1e-3, 1e-2])
def test_a_written_listing_audits_clean_after_rules(barn, tmp_path, cutoff):
    files, listing = barn(), tmp_path / "sets.csv"
    ftx.cutsets(files, tops="WIND:2", cutoff=cutoff, output=listing)
    assert ftx.check(files, against=listing, tops="WIND:2").results[0].audit.verdict == "clean"


@pytest.mark.slow
def test_some_event_trees_of_the_generic_pwr(corpus):
    project, flags = corpus / "pwr-project/G-PWR.zip", corpus / "pwr-project/flag-sets.csv"
    trees = ("LLOCA:", "MLOCA:", "ISL-RHR-CL:")
    tops = [s.name for s in read_listing(project).sections if s.rows and s.name.startswith(trees)]
    found = ftx.check([project, flags], against=project, tops=[*tops, "EQK-BIN1:2-04"])
    assert states(found) == dict.fromkeys(tops, "equal") | {"EQK-BIN1:2-04": "explained"}


@pytest.mark.slow
def test_the_stored_values_of_the_mhtgr(corpus):
    """Its sequences were solved without a common cause, and LOHTL at a frequency of 1."""
    project, tops = corpus / "mhtgr/mard/MHTGR.MARD", ["CRW:1", "CRW:3", "LOHTL:01"]
    found = ftx.check(project, against=project, tops=[*tops, "RCCS"])
    current = dict.fromkeys(("CRW:1", "RCCS"), "equal_values")
    assert states(found) == current | {"CRW:3": "stale", "LOHTL:01": "stale"}
    earlier = {"CCF-INVERTER-FTO": 0, "INIT-EV": 1}
    found = ftx.check(project, against=project, tops=tops, overrides=earlier)
    assert states(found) == dict.fromkeys(tops, "equal_values")
