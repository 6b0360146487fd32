import pytest

import ftx
from ftx.analysis.load import inspect
from ftx.model.elements import BasicEvent, Gate, HouseEvent
from ftx.model.formula import Connective, Ref
from ftx.model.model import Model
from tests.support import FIXTURES, close, corpus_rows, random_model, tree, true_states

FEEDWATER = FIXTURES / "formats" / "feedwater.ftp"
TEXT = FEEDWATER.read_text()


@pytest.fixture
def load(tmp_path):
    def run(text):
        (tmp_path / "m.ftp").write_bytes(text.encode())
        return inspect(tmp_path / "m.ftp")

    return run


def found(model):
    return [(d.code, d.line) for d in model.diagnostics]


def test_worked_example(cli):
    model = ftx.read(FEEDWATER)
    assert (model.name, model.cutoff, found(model)) == ("Loss of feedwater", 1e-9, [])
    sequence, trains = cli("analyze", FEEDWATER, "--json").json["results"]
    expected = 1 - (1 - (3 * 0.01 * 0.9 + 0.001)) * 0.99
    assert trains["probability"] == close(expected)
    assert sequence["frequency"] == close(2.5 * expected * 0.95)


def test_habits_of_editors(load):
    text = TEXT.replace(" ", "\t ").replace("\n", " \r\n\r\n").replace("E-0", "D-0")
    for word in ("ENDTREE", "PROCESS", "IMPORT", "LIMIT", "*XEQ"):
        text = text.replace(word, word.lower())
    model, plain = load("\ufeff" + text + "\x1a"), ftx.read(FEEDWATER)
    assert (model.gates, model.basic_events) == (plain.gates, plain.basic_events)
    assert (model.tops, model.cutoff, found(model)) == (plain.tops, plain.cutoff, [])


@pytest.mark.parametrize("title", ["Feed", "Unit 2 cooling water", "TRAINS of feedwater"])
def test_title_above_the_rows(load, title):
    model = load(title + "\n" + TEXT.replace("**FTITLE: Loss of feedwater\n", ""))
    assert (model.name, found(model)) == (title, [("ftap-title", 1)])
    assert model.gates == ftx.read(FEEDWATER).gates


def test_mistyped_first_gate_is_no_title(load):
    assert ("ftap-operator", 1) in found(load("TOP & G B\nG + A B\nENDTREE\n"))


@pytest.mark.parametrize(
    ("old", "new", "code", "line"),
    [
        ("NO-FEED *", "NO-FEED AND", "ftap-operator", 2),
        ("         TANK", "TANK", "ftap-operator", 4),
        ("\nTRAINS +", "\n TRAINS +", "ftap-syntax", 3),
        ("-MAINT", "- MAINT", "ftap-syntax", 2),
        ("PUMPS 2", "PUMPS 4", "vote-number", 5),
        ("ENDTREE\n", "", "ftap-syntax", 6),
        ("IMPORT\n", "", "ftap-syntax", 8),
        ("IMPORT\n", "TRUE MAINT\nIMPORT\n", "ftap-command", 8),
        ("NO-FEED TRAINS", "NO-FEED TRAIN", "undefined-top", 7),
        ("1.000000E-02", "0,01", "ftap-value", 13),
        ("-IE I", "-IE X", "ftap-value", 9),
        ("-IE I", "-IE", "probability-range", 9),
        ("1.000000E-02", "-0.5", "probability-range", 13),
        ("1.000000E-02", "-1.0", "ftap-no-value", 13),
        ("02 TANK", "02 PUMP-A", "duplicate-definition", 13),
        ("02 TANK", "02 TRAINS", "ftap-gate-value", 13),
        ("1.000000E-09", "1,0E-9", "ftap-syntax", 15),
        ("*XEQ\n", "*XEQ\nG + A\n", "ftap-syntax", 18),
    ],
)
def test_flaws_are_located(load, old, new, code, line):
    assert (code, line) in found(load(TEXT.replace(old, new)))


def test_no_cut_goes_unnoticed(load):
    for size in range(TEXT.index("\nLIMIT")):
        assert any(d.severity != "note" for d in load(TEXT[:size]).diagnostics), size
    assert found(load(TEXT[: TEXT.index("E-09") + 3])) == [("ftap-cut-short", 15)]
    assert ("ftap-cut-short", 4) in found(load(TEXT[: TEXT.index("2/3-PUMPS 2")]))


def test_logic_and_values_in_separate_files(tmp_path):
    logic, values = TEXT.split("ENDTREE\n")
    (tmp_path / "a.ftp").write_text(logic + "ENDTREE\n")
    (tmp_path / "b.ftp").write_text(values)
    assert ftx.read(tmp_path / "a.ftp", tmp_path / "b.ftp") == ftx.read(FEEDWATER)


def test_writes_the_layout_of_cafta(tmp_path):
    ftx.convert(FEEDWATER, tmp_path / "out.ftp")
    assert (tmp_path / "out.ftp").read_text() == TEXT.replace("\n         TANK", " TANK")


@pytest.mark.parametrize("seed", range(40))
def test_round_trip_keeps_the_truth_table(tmp_path, seed):
    model = random_model(seed)
    ftx.write(model, tmp_path / "m.ftp")
    names = [event.name for event in model.basic_events]
    assert true_states(ftx.read(tmp_path / "m.ftp"), "top", names) == true_states(model, "top")


def test_long_rows_odd_names_and_full_precision(tmp_path):
    names = ["ENDTREE", "-a", "a b", "Ä", "*", "I", "x" * 40, *(f"e{i}" for i in range(200))]
    events = tuple(BasicEvent(name, 1 / (3 + i)) for i, name in enumerate(names))
    events += (BasicEvent("spare"), BasicEvent("start", initiator=True))
    refs = tuple(Ref(name, "basic-event") for name in (*names, "start"))
    ftx.write(
        Model(gates=(Gate("PROCESS", Connective("or", refs)),), basic_events=events),
        tmp_path / "m.ftp",
    )
    text = (tmp_path / "m.ftp").read_text("ascii")
    assert max(map(len, text.splitlines())) <= 80
    assert max(map(len, text.split())) <= 32
    assert ftx.read(tmp_path / "m.ftp").basic_events == events


@pytest.mark.parametrize("value", [False, True])
def test_constants(tmp_path, cli, value):
    bare = Model(
        gates=(Gate("T", Ref("h", "house-event")),), house_events=(HouseEvent("h", value),)
    )
    for model in (tree(f"T = {value}; U = a | b"), bare):
        ftx.write(model, tmp_path / "m.ftp")
        (result,) = cli("analyze", tmp_path / "m.ftp", "--top", "T", "--json").json["results"]
        assert result["probability"] == value
        path = tmp_path / "m.ftp"
        path.write_text(path.read_text().replace("**FTX-", "**"))  # as other tools see it
        assert len(true_states(ftx.read(path), "T", ["PLACEHOLDER"])) == 2 * value


@pytest.mark.parametrize(
    "row",
    corpus_rows("mhtgr/expected.csv"),
    ids=lambda row: row.get("top"),
)
def test_plant_frequencies(corpus, cli, row):
    path = corpus / "mhtgr" / f"{row['model']}.ftp"
    (result,) = cli("analyze", path, "--top", row["top"], "--json").json["results"]
    assert result["frequency"] == close(float(row["frequency"]), 1e-6)


def test_plant_cut_sets(corpus, cli):
    path = corpus / "mhtgr" / "LOOP-MFT.ftp"
    run = cli("check", path, "--top", "LOSP-AB", "--cutoff", "1e-10", "--json")
    assert run.json["results"][0]["retained"]["count"] == 8562


def test_plant_without_values(corpus, tmp_path):
    model = ftx.read(corpus / "mhtgr" / "LOOP.ftp")
    assert len(model.gates) == 753
    assert {event.expression for event in model.basic_events} == {None}
    assert [d.code for d in model.diagnostics] == ["missing-data"]
    assert ftx.write(model, tmp_path / "m.ftp").equivalent


def test_the_limit_on_order_holds_wherever_sets_are_retained(tmp_path):
    (path := tmp_path / "short.ftp").write_text(
        "T + A G\nG * B C\nENDTREE\nIMPORT\n0.1 A\n0.2 B\n0.3 C\nMAXSIZE 1\n*XEQ\n"
    )
    for command in (ftx.check, ftx.cutsets):
        assert command(path).results[0].retained.count == 1
        assert command(path, max_order=2).results[0].retained.count == 2


def test_comments_and_letter_case_change_no_logic(tmp_path):
    (path := tmp_path / "feed.ftp").write_text(
        "* exported by hand\n; twice\nNO-FEED * trains -Maint ; was SPARE\n* between the gates\n"
        "TRAINS + P1\n   p2;P3\nENDTREE\nPROCESS no-feed ; the top\nIMPORT\n * values\n"
        " 0.1 P1 ; new\n 0.2 P2\n 0.5 MAINT\nmaxsize 4\n*XEQ\n; done\n"
    )
    model = ftx.read(path)
    assert model.events.keys() == {"NO-FEED", "TRAINS", "P1", "P2", "MAINT"}
    assert [d.code for d in model.diagnostics] == ["ftap-case"]
    assert ftx.analyze(model).results[0].probability == pytest.approx(0.28 * 0.5)
    assert (model.convention, model.max_order) == ("ftrex", 4)
    for suffix in ("json", "xml", "ftp"):
        (path, *_) = ftx.convert(path, tmp_path / f"copy.{suffix}").files
        assert ftx.read(path).max_order == 4
    assert "max-order" in [loss.feature for loss in ftx.convert(path, tmp_path / "x.dat").losses]


@pytest.mark.parametrize(
    ("rows", "code"),
    [
        ("T * A B # was C\nENDTREE", "ftap-syntax"),
        ("T * A B ** was C\nENDTREE", "ftap-syntax"),
        ("T * A\n  * B\nENDTREE", "ftap-syntax"),
        ("T * A B\nENDTREE\nMAXSIZE 2.5", "ftap-syntax"),
        ("T * A B\nENDTREE\nMAXSIZE 2\nMAXSIZE 3", "conflicting-settings"),
        ("T * A a\nENDTREE\nIMPORT\n 0.1 A\n 0.2 a", "duplicate-definition"),
    ],
)
def test_what_could_be_misread_is_refused(tmp_path, rows, code):
    (path := tmp_path / "bad.ftp").write_text(f"{rows}\n*XEQ\n")
    assert [d.code for d in ftx.validate(path).errors] == [code]
