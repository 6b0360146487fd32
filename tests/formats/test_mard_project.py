"""Whole SAPHIRE projects: archives, formulas, distributions, sets, rules and drawings."""

import csv
import itertools
import math
import zipfile
from statistics import NormalDist

import pytest

import ftx
from ftx.analysis.load import inspect
from ftx.core.errors import FtxError
from ftx.formats import source
from ftx.formats.mard import project_members, stores
from ftx.formats.sequence_rows import tables
from ftx.model.stochastic.evaluate import Evaluator
from ftx.repository.recognition import recognise
from tests.support import close
from tests.support.mard import POND, found, value


def row(name, kind="1", p=0, *, law=",,0", rate=0, time=0, marks=",", second=0, column=""):
    return f"{name},{kind},{law},{p},{rate},0,{time},{marks},{second},{column},Y,RANDOM,CD,DAM"


def data(*rows):
    return "\n".join(("DAM =", *rows, ""))


BASE = (row("HOIST", p=0.1), row("MOTOR", p=0.2), row("STORM", "N", 3, marks="I,"))
DAM = {
    "FTL": "DAM, SPILL =\nSPILL OR HOIST MOTOR\n^EOS\n",
    "BEI": data(*BASE),
    "ETA": "DAM =\nFLOOD, STORM, , DAM\n",
    "SQL": "DAM, FLOOD, 2 =\nSPILL .\n^EOS\n",
}


@pytest.fixture
def dam(tmp_path):
    def make(*rows, **members):
        folder = tmp_path / "dam"
        folder.mkdir(exist_ok=True)
        for kind, text in (DAM | {"BEI": data(*BASE, *rows)} | members).items():
            if text is not None:
                (folder / f"Dam.{kind}").write_text(text)
        return folder

    return make


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return path


def files(prefix="Dam"):
    return {f"{prefix}.{kind}": text for kind, text in DAM.items()}


def frequencies(*given, **options):
    results = ftx.analyze(ftx.read(*given, **options)).results
    return {each.name: each.value for each in results if each.kind == "sequence"}


@pytest.mark.parametrize("prefix", ["Dam", "export/2024/Dam", "export\\Dam"])
def test_an_archive_reads_like_its_folder(dam, tmp_path, prefix):
    path = zipped(tmp_path / "a.zip", files(prefix) | {"__MACOSX/._Dam.FTL": "\0", "x.pdf": "\0"})
    model = ftx.read(path)
    assert model == ftx.read(dam())
    assert model.files == (str(path),)
    assert recognise(path) == "model"


@pytest.mark.parametrize("marks", ["I,", ","])
def test_an_initiator_that_is_not_per_year_is_refused(dam, marks):
    hourly = row("STORM", "N", 3, marks=marks).replace(",Y,", ",H,")
    with pytest.raises(FtxError, match="STORM has the unit H"):
        ftx.read(dam(BEI=data(*BASE[:2], hourly)))


def test_an_archive_with_an_index(tmp_path):
    inside = {str(p.relative_to(POND)): p.read_bytes() for p in POND.rglob("*.*")}
    assert ftx.read(zipped(tmp_path / "a.zip", inside)) == ftx.read(POND)


@pytest.mark.parametrize(
    ("members", "words"),
    [
        (files() | {"../Dam.BED": ""}, "outside the archive"),
        (files("one/Dam") | files("two/Dam"), "several projects"),
        (files() | files("Weir") | {"Weir.BEI": "WEIR =\n"}, "several projects"),
        ({"notes.txt": ""}, "does not hold"),
        (files() | {"Dam.BED": " " * 9000}, "unpacks to more"),
        (files() | {f"{n}.txt": "" for n in range(9)}, "13 members"),
        (files() | {"Dam.FTL": "DAM, SPILL =\nSPILL XOR A B\n^EOS"}, "unknown type"),
    ],
)
def test_bad_archives_are_refused(tmp_path, monkeypatch, members, words):
    monkeypatch.setattr(source, "MAX_BYTES", 8000)
    monkeypatch.setattr(stores, "MOST_MEMBERS", 12)
    with pytest.raises(FtxError) as refusal:
        ftx.read(zipped(tmp_path / "a.zip", members))
    assert any(words in d.message and "a.zip" in d.file for d in refusal.value.diagnostics)


def test_damage_to_any_byte_of_an_archive_is_refused_or_harmless(tmp_path):
    path = zipped(tmp_path / "a.zip", files())
    whole, said = path.read_bytes(), set()
    for place in (*range(0, len(whole), 3), whole.index(b"PK\x01\x02") + 8):
        path.write_bytes(whole[:place] + bytes([whole[place] ^ 1]) + whole[place + 1 :])
        try:
            assert ftx.read(path).gates
        except FtxError as refusal:
            said.add(refusal.diagnostics[-1].message)
    assert {"this member is damaged", "this member is encrypted"} <= said
    path.write_bytes(whole[:200])
    assert recognise(path) == "model"


def test_other_archives_are_no_models(tmp_path):
    assert recognise(zipped(tmp_path / "site.zip", {"page.ftl": "<#if x>"})) == "other"


def test_stored_results_are_found_by_every_way_in(dam, tmp_path):
    folder, archive = dam(SQC="sets"), zipped(tmp_path / "a.zip", files() | {"Dam.sqc": "sets"})
    for path in (folder, folder / "Dam.FTL", archive):
        members = project_members(path, ["SQC", "ESC"])
        assert {kind: [x.text for x in each] for kind, each in members.items()} == {"SQC": ["sets"]}


def test_short_rows_value_events_and_tops_without_logic(dam):
    rows = ("WALL,1,,,0,0.5,0,0,0,,,0,0.5,", row("LEVEL", "V", 7.5), row("WARN", "T", marks=",Y"))
    folder = dam(*rows, SQL="DAM, FLOOD, 2 =\nWARN /WALL SPILL .\n^EOS\n")
    assert frequencies(folder) == close({"FLOOD:2": 3 * 0.5 * 0.28})
    model = ftx.read(folder)
    assert model.parameter_index["LEVEL"].expression == 7.5
    assert [(x.name, x.flag, x.expression) for x in model.process_flags] == [("WARN", "Y", 1)]


def test_a_tree_gives_its_initiator_one_number_that_follows_its_events(dam, tmp_path):
    folder = dam(
        row("BREACH", "S", 0.05, marks="I,"),
        row("SEEP", p=0.5),
        FTL=DAM["FTL"] + "DAM, BREACH =\nBREACH AND HOIST SEEP\n^EOS\n",
        ETA="DAM =\nFLOOD, BREACH, , DAM\n",
    )
    table = tmp_path / "data.csv"
    table.write_text("name,probability\nSEEP,0.25\n")
    ftx.write(ftx.read(folder), tmp_path / "dam.json")
    for given, changes, start in [
        ([folder], {}, 0.05),
        ([folder], {"SEEP": 0.01}, 0.001),
        ([tmp_path / "dam.json"], {"SEEP": True}, 0.1),
        ([folder], {"SEEP": 0.01, "BREACH": 0.05}, 0.05),
        ([folder, table], {}, 0.025),
    ]:
        assert frequencies(given, overrides=changes) == close({"FLOOD:2": start * 0.28})


def alpha_group(dam, size, least):
    factors = [0.9, *(0.02 / k for k in range(1, size))]
    rows = [row(f"P{k}", p=0.01) for k in range(size)] + [row("CCF", "R")]
    rows += [row(f"Z{k}", p=alpha) for k, alpha in enumerate(factors)]
    lines = [f"CCF,R,Alpha,Yes,-,Rolled,{least},RANDOM,CD,DAM", "^FailEVs"]
    lines += [f"{'ABCD'[k]},P{k}" for k in range(size)]
    lines += ["^FactorEVs", ",".join(f"Z{k}" for k in range(size)), "^EOS"]
    return dam(*rows, BER=data(*lines)), factors


@pytest.mark.parametrize(("size", "least"), [(2, 2), (3, 2), (3, 3), (4, 3), (4, 4)])
def test_alpha_factors_agree_with_brute_force(dam, size, least):
    folder, alphas = alpha_group(dam, size, least)
    causes = [{*c} for k in range(size) for c in itertools.combinations(range(size), k + 1)]

    def fails(chosen):
        return len(set().union(*chosen)) >= least

    def expected(q):
        return sum(
            math.prod(alphas[len(c) - 1] * q / math.comb(size - 1, len(c) - 1) for c in chosen)
            for n in range(1, least + 1)
            for chosen in itertools.combinations(causes, n)
            if fails(chosen) and max(map(len, chosen)) > 1
            if not any(map(fails, itertools.combinations(chosen, n - 1)))
        )

    assert value(ftx.read(folder), "CCF") == close(expected(0.01))
    for name in ("P0", "P0-VALUE"):
        model = ftx.read(folder, overrides={name: 0.01 + 0.01 * size})
        assert value(model, "CCF") == close(expected(0.02))
        assert value(model, "P0") == close(0.01 + 0.01 * size)


def test_compound_events_follow_their_inputs(dam):
    records = (
        *("BOTH,0,COM,PLUGUTIL,MIN_CUT", "HOIST,LATE", "^EOS"),
        *("SHARE,0,COM,PLUGUTIL,DIVIDE", "BOTH,SCALE", "^EOS"),
        *("SELF,0,COM,PLUGUTIL,MIN_CUT", "SELF,LATE", "^EOS"),
    )
    rows = (row("SHARE", "C"), row("BOTH", "C"), row("SELF", "C", column=0.7))
    folder = dam(*rows, row("LATE", p=0.5), row("SCALE", "V", 2), BEC=data(*records))
    assert value(ftx.read(folder), "SHARE") == close(0.275)
    assert value(ftx.read(folder, overrides={"HOIST": 0.2, "SCALE": 6}), "SHARE") == close(0.1)
    assert value(ftx.read(folder), "SELF") == 0.7


@pytest.mark.parametrize(
    ("law", "op", "arguments"),
    [
        ("L,5", "lognormal-deviate", [0.2, 5, 0.95]),
        ("B,8", "beta-deviate", [2, 8]),
        ("G,4", "gamma-deviate", [4, 0.05]),
        ("O,0", "beta-deviate", [0.5, 2]),
    ],
)
def test_a_correlation_class_is_one_draw_about_the_point_value(dam, law, op, arguments):
    model = ftx.read(dam(*(row(name, p=0.2, law=f"GATES,{law}") for name in "AB")))
    assert value(model, "A") == close(0.2)
    draws = []
    trial = Evaluator(model, draw=lambda *drawn: draws.append(drawn) or 0.3)
    assert [trial.value(model.events[name].expression) for name in "AB"] == [0.3, 0.3]
    assert draws == [(op, close(arguments))]


def test_a_fragility_keeps_its_mean_in_trials(dam):
    wall = row("WALL", "J", 1.2, law=",S,0.3", rate=0.6, second=0.4)
    model = ftx.read(dam(wall, FTL="DAM, SPILL =\nSPILL OR WALL\n^EOS\n"))
    mean = NormalDist().cdf(math.log(0.5) / 0.5)
    assert value(model, "WALL") == close(mean)
    for margin in (-5.0, -1.0, 0.0, 2.0):
        trial = Evaluator(model, draw=lambda *_, margin=margin: margin)
        assert trial.value(model.events["WALL"].expression) == close(NormalDist().cdf(margin), 3e-3)
    spread = ftx.analyze(model, tops="SPILL", trials=20_000).results[0].uncertainty
    assert spread.mean == close(mean, 0.05)


def attributes(flags):
    return f"DAM, FLOOD, RANDOM/CD\n=\n2, WET, , , 1E-10{',' * 15}{flags},{flags},,DAM\n^EOS\n"


def test_flag_sets_change_sets_and_groups(dam):
    changes = (
        "DAM, DARK =\n^PROBABILITY\nmotor, F\n^CLASS\n^EOS\n"
        "DAM, WORN =\n^PROBABILITY\nHOIST, 3, , , 1E-2, , , , 50, , , RANDOM, CD\n^EOS\n"
        "DAM, ALL =\n^PROBABILITY\n^CLASS\nHO*, , ,\n^EOS\n"
    )
    folder = dam(CSI=changes, SQA=attributes("DARK"), EGI=data("WEATHER, FLOOD, GONE", "X, GONE"))
    assert frequencies(folder) == close({"FLOOD:2": 0.3})
    assert frequencies(folder, change_sets="WORN") == close({"FLOOD:2": -3 * math.expm1(-0.5)})
    model = ftx.read(folder)
    assert [each.name for each in model.change_sets] == ["WORN"]
    assert "ALL is left undefined" in found(model, "mard-not-applied")[0].message
    with pytest.raises(FtxError, match="cannot apply its change to a class"):
        ftx.read(folder, change_sets="all")
    assert [(g.name, len(g.members)) for g in model.event_tree_groups] == [("WEATHER", 1)]
    assert (model.cutoff, model.convention) == (1e-10, "saphire")


def test_rules_have_their_reach_and_their_lines(dam):
    rule = "if hoist\n* MOTOR then\nDeleteRoot;\nendif\n^EOS\n"
    heads = {"FAY": "DAM", "FAS": "DAM", "ETY": "DAM, FLOOD", "SQY": "DAM, FLOOD, 2"}
    members = {kind: f"{head} =\n{rule}" for kind, head in heads.items()}
    model = ftx.read(dam(**members, FTY=f"DAM, GONE =\n{rule}DAM, SPILL\n=\n{rule}"))
    assert [(x.reach, x.subject, x.location.line) for x in model.cut_set_rules] == [
        *[("sequences", None, 2), ("event-tree", "FLOOD", 2), ("sequence", "FLOOD:2", 2)],
        *[("gates", None, 2), ("gate", "SPILL", 9)],
    ]
    assert [x.name for x in model.cut_set_rules[0].criteria()] == ["HOIST", "MOTOR"]
    assert "GONE" in found(model, "mard-not-applied")[0].message


def test_a_rule_knows_an_initiator_in_every_tree_that_it_starts(dam):
    folder = dam(FAY="DAM =\nif init(STORM) then DeleteRoot; endif\n", **TWO_TREES)
    model = ftx.read(folder)
    tested = {each.name for each in model.cut_set_rules[0].criteria()}
    assert tested == {each.name for each in model.initiating_events} != {"STORM"}


TWO_TREES = {
    "ETA": DAM["ETA"] + "SURGE, STORM, , DAM\n",
    "SQL": DAM["SQL"] + DAM["SQL"].replace("FLOOD", "SURGE"),
}


def test_a_new_frequency_reaches_every_tree_of_its_initiator(dam, tmp_path):
    folder = dam(CSI="DAM, CALM =\n^PROBABILITY\nSTORM, , , 0.5\n^EOS\n", **TWO_TREES)
    (table := tmp_path / "data.csv").write_text("name,frequency\nSTORM,0.5\n")
    expected = close({"FLOOD:2": 0.14, "SURGE:2": 0.14})
    assert frequencies(folder, change_sets="CALM") == frequencies(folder, table) == expected
    ftx.convert(folder, copy := tmp_path / "dam.xml")
    assert frequencies(copy, overrides={"STORM": 0.5}) == expected
    totals = (each for each in ftx.analyze(copy).totals if each.kind == "initiator")
    assert {each.name: each.value for each in totals} == close({"STORM": 2 * 3 * 0.28})
    own = {ftx.read(folder).initiating_events[1].name: 1, "STORM": 0.5}
    assert frequencies(folder, overrides=own) == close({"FLOOD:2": 0.14, "SURGE:2": 0.28})


@pytest.mark.parametrize(("kind", "expected"), [("T", 0.28), ("F", 0)])
def test_an_initiator_can_be_switched(dam, kind, expected):
    folder = dam(BEI=data(*BASE[:2], row("STORM", kind, 3, marks="I,")))
    assert frequencies(folder) == close({"FLOOD:2": expected})


@pytest.mark.parametrize(
    ("members", "flag", "code"),
    [
        ({"BEI": data(*BASE, row("SPILL", "F"))}, "MOTOR", "mard-not-applied"),
        ({"ETY": "DAM, FLOD =\nif HOIST then DeleteRoot; endif\n"}, "MOTOR", "mard-not-applied"),
        ({"ETA": None}, "MOTOR", "mard-no-initiator"),
        ({"SQA": None}, "MOTOR", "unused-flag-set"),
        ({}, "MOTR", "flag-unknown-event"),
        ({}, "STORM", "flag-on-initiator"),
    ],
)
def test_what_is_not_applied_stands_under_the_results(dam, tmp_path, members, flag, code):
    (table := tmp_path / "flags.csv").write_text(f"flag set,event,value\nDARK,{flag},false\n")
    said = ftx.analyze([dam(**{"SQA": attributes("DARK")} | members), table]).assumptions
    assert [each.code for each in said] == [code]


def test_the_trees_of_one_initiator_share_its_draw(dam):
    storm = row("STORM", "N", 3, law=",L,10", marks="I,")
    model = ftx.read(dam(BEI=data(*BASE[:2], storm), **TWO_TREES))
    draws = iter([5.0, 7.0])
    trial = Evaluator(model, draw=lambda *_: next(draws))
    assert [trial.value(each.frequency) for each in model.initiating_events] == [5, 5]


@pytest.mark.parametrize("flag", "WXY")
@pytest.mark.parametrize("true", [False, True])
@pytest.mark.parametrize("flag_set", ["", "FIXED"])
def test_a_tree_that_is_set_is_constant_whatever_its_process_flag(dam, flag, true, flag_set):
    folder = dam(
        row("SPILL", p=0.4, marks=f",{flag}"),
        SQL=f"DAM, FLOOD, 2 =\n{'/' * (flag == 'W')}SPILL MOTOR .\n^EOS\n",
        CSI=f"DAM, FIXED =\n^PROBABILITY\nSPILL, {'FT'[true]}\n^EOS\n",
        SQA=attributes(flag_set),
    )
    (found,) = ftx.check(folder, tops="FLOOD:2", change_sets=() if flag_set else "FIXED").results
    assert [found.conventional, found.value] == close([0.6 * (true != (flag == "W"))] * 2)


CAFTA = ", , STORM =\n^TOPS\nLIFT MOTOR\n^LOGIC\n+1 2\n-1 +2\n -2\n^SEQUENCES\nY, Name,\n"
CAFTA += "Y, A, Y, ,\nY, B, Y, WET,\nY, C, Y, WET,\n"


def test_headings_are_mapped_to_gates(cli, dam, tmp_path):
    folder = dam(ETL=CAFTA, SQL=None, ETA=None)
    (unmapped,) = found(inspect(folder), "mard-heading")
    assert (unmapped.line, "--map" in unmapped.fix) == (3, True)
    (tmp_path / "map.csv").write_text("heading,gate\nlift,SPILL\n")
    results = cli("analyze", folder, "--map", tmp_path / "map.csv", "--json").json["results"]
    got = {each["name"]: each["frequency"] for each in results if each["kind"] == "sequence"}
    assert got == close({"Dam:A": 3 * 0.72, "Dam:B": 3 * 0.08, "Dam:C": 3 * 0.2})
    assert frequencies(folder, map={"LIFT": "SPILL", "DAM:LIFT": "HOIST"})["Dam:A"] == close(2.7)


@pytest.mark.parametrize(
    ("old", "new"),
    [("-1 +2", "-1"), (" -2", " -x"), ("Y, C, Y, WET,\n", ""), ("WET,\n", "Dam, Y, , Y, , T,\n")],
)
def test_a_bad_drawing_is_refused(dam, old, new):
    assert found(inspect(dam(ETL=CAFTA.replace(old, new), SQL=None)), "mard-drawing")


def rows_of(model):
    return {row.sequence.name: {*row.tops} for table in tables(model) for row in table.rows}


def test_drawings_give_the_sequences_that_saphire_linked(corpus, tmp_path):
    members = sorted((corpus / "mhtgr" / "mard" / "MHTGR_Subs").iterdir())
    kept = {path.name: path.read_bytes() for path in members if path.suffix != ".SQL"}
    assert len(linked := rows_of(ftx.read(corpus / "mhtgr" / "mard"))) == 241
    assert rows_of(ftx.read(zipped(tmp_path / "a.zip", kept))) == linked


@pytest.mark.slow
def test_the_plant_loads_with_its_expected_values(corpus):
    folder = corpus / "pwr-project"
    model = ftx.read(folder / "G-PWR.zip", folder / "flag-sets.csv", no_rules=True)
    assert sum(use.kind == "sequence" for use in model.flag_set_uses) == 1929
    assert not found(model, "mard-value-differs") + found(model, "initiator-tree")
    with (folder / "expected-sequences.csv").open() as file:
        expected = {line["sequence"]: float(line["logic"]) for line in csv.DictReader(file)}
    tops = ["ISL-RHR-HL:3", "LOCCW:03-2-2", "EQK-BIN1:1-02-2-2"]
    got = {each.name: each.frequency for each in ftx.analyze(model, tops=tops).results}
    assert got == close({name: expected[name] for name in tops}, 5e-3)
