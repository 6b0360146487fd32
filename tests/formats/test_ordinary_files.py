"""Files as editors and spreadsheets save them read like the clean file, or name the cause."""

import codecs
import re
import unicodedata

import pytest

import ftx
from ftx.core.errors import FtxError, ModelError
from ftx.formats.listings import read_listing
from ftx.formats.reading import detect
from ftx.formats.source import Source
from tests.support import ROOT, close
from tests.support.fuzzing import mutants, survives

MEF = """<?xml version="1.0" encoding="UTF-8"?>
<opsa-mef>
 <define-fault-tree name="F">
  <define-gate name="top"><or><basic-event name="Kühler"/><basic-event name="B"/></or></define-gate>
 </define-fault-tree>
 <model-data>
  <define-basic-event name="Kühler"><float value="0.001"/></define-basic-event>
  <define-basic-event name="B"><float value="0.25"/></define-basic-event>
 </model-data>
</opsa-mef>
"""
TABLE = "name,probability\nB,0.25\nKühler,0.001\n"
LISTING = "ID,Prob,MCS\n1,0.25,B\n2,0.001,Kühler\n"
TOP = 1 - 0.999 * 0.75

FORMS = {
    **{
        name: lambda text, name=name: text.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-32", "utf-16-le", "utf-16-be", "cp1252")
    },
    "utf-32-be": lambda text: text.encode("utf-32-be"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "dos end": lambda text: text.encode() + b"\x1a",
    "wide dos end": lambda text: text.encode("utf-16") + b"\x1a",
    "joined": lambda text: text.replace("\n", "\n\ufeff").encode(),
    "blanks": lambda text: ("\n \n" + text.replace("\n", " \t\n\n")).encode(),
    "no-break": lambda text: text.replace(" ", "\xa0").replace("\n", "\xa0\n").encode(),
    "one decomposed": lambda text: text.replace("ü", unicodedata.normalize("NFD", "ü"), 1).encode(),
    "fortran": lambda text: text.replace("0.001", "1.0D-03").encode(),
    "long exponent": lambda text: text.replace("0.001", "1.0E-003").encode(),
}


def saved(folder, name, data):
    path = folder / name
    path.write_bytes(data.encode() if isinstance(data, str) else data)
    return path


def refusal(*paths):
    with pytest.raises(ModelError) as caught:
        ftx.read(paths)
    return next(d for d in caught.value.diagnostics if d.severity == "error")


def top(*paths):
    (result,) = ftx.analyze(paths).results
    return result.probability


def sets(path):
    (section,) = read_listing(path).sections
    return [(row.value.value, row.events) for row in section.rows]


@pytest.fixture(scope="module")
def texts(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clean")
    model = saved(folder, "m.xml", MEF)
    for name in ("m.json", "m.jsinp"):
        ftx.write(ftx.read(model), folder / name)
    found = {kind: (folder / f"m.{kind}").read_text("utf-8") for kind in ("xml", "json", "jsinp")}
    return {kind: re.sub(r"1(\.0+)?[eE]-0*3", "0.001", text) for kind, text in found.items()}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_reads_like_the_clean_file(tmp_path, texts, form):
    for kind, text in texts.items():
        assert "0.001" in text
        if form == "no-break":  # inside a string it is no mere blank
            text = re.sub(r'"[^"]*"', lambda match: match[0].replace(" ", r"\u0020"), text)
        assert top(saved(tmp_path, f"my model.{kind.upper()}", FORMS[form](text))) == close(TOP)
    logic = saved(tmp_path, "logic.xml", re.sub(r'value="[\d.]+"', 'value="0.5"', MEF))
    assert top(logic, saved(tmp_path, "my data.CSV", FORMS[form](TABLE))) == close(TOP)
    listing = saved(tmp_path, "sets.csv", FORMS[form](LISTING))
    assert sets(listing) == [(0.25, ("B",)), (0.001, ("Kühler",))]


@pytest.mark.parametrize("declared", ["UTF-8", "UTF-16", "ISO-8859-1", "US-ASCII", "ANSI"])
@pytest.mark.parametrize("actual", ["utf-8", "utf-16", "cp1252"])
def test_the_bytes_overrule_a_declaration(tmp_path, declared, actual):
    path = saved(tmp_path, "m.xml", MEF.replace("UTF-8", declared).encode(actual))
    assert {event.name for event in ftx.read(path).basic_events} == {"Kühler", "B"}


@pytest.mark.parametrize("encoding", ["Shift_JIS", "EUC-JP", "ISO-2022-JP", "UTF-8"])
def test_other_scripts(tmp_path, encoding):
    text = MEF.replace("UTF-8", encoding).replace("Kühler", "ポンプ")
    model = ftx.read(saved(tmp_path, "m.xml", text.encode(encoding)))
    assert {event.name for event in model.basic_events} == {"ポンプ", "B"}


def test_lines_above_a_declaration_are_counted(tmp_path):
    problem = refusal(saved(tmp_path, "m.xml", "\n\n" + MEF.replace("0.001", "0,001")))
    assert (problem.line, problem.code) == (9, "invalid-number")
    assert "decimal comma" in problem.message


@pytest.mark.parametrize(
    ("name", "data", "line", "cause"),
    [
        ("t.csv", "name,p\nÄ,0.1\n".encode() + "Ä,0.2\n".encode("cp1252"), 3, "mixes encodings"),
        ("t.csv", codecs.BOM_UTF8 + "name,p\nÄ,0.2\n".encode("cp1252"), 2, "mixes encodings"),
        ("t.csv", "name,p\nÄ,0.1\nÄ".encode()[:-1], 3, "cut short"),
        ("t.csv", TABLE.encode("utf-16")[:-1], 3, "cut short"),
        ("t.csv", TABLE + "\x1aC,0.1\n", 4, "end-of-file mark"),
        ("t.csv", TABLE + "\0\0\0", 4, "zero byte"),
        ("t.csv", "name,p\nA,0.1\ufeffB,0.2\n", 2, "byte-order mark"),
        ("t.csv", "name,p\nA,0,001\n", 2, "decimal comma"),
        ("t.csv", b"PK\x03\x04\x14\x00", None, "ZIP"),
        ("m.xml", "My plant\n" + MEF, 1, "text before"),
        ("m.xml", MEF[:-5], 10, "ends in the middle"),
        ("m.xml", MEF.replace("UTF-8", "hex"), 1, "declared encoding"),
        ("m.json", '{"format":\n0,001}', 2, "decimal comma"),
        ("m.json", '{"format":\nTRUE}', 2, "small letters"),
        ("m.json", '{"é": 1,\n"e\\u0301": 2}', 2, "repeated"),
    ],
)
def test_a_refusal_names_the_cause(tmp_path, name, data, line, cause):
    problem = refusal(saved(tmp_path, name, data))
    assert cause in problem.message
    assert problem.line == line


def test_another_code_page_is_flagged(tmp_path):
    for name, codes in (("Задвижка", ["code-page"]), ("Pump", [])):
        path = saved(tmp_path, "m.xml", MEF.replace("Kühler", name).encode("cp1251"))
        assert [d.code for d in ftx.read(path).diagnostics if d.severity == "warning"] == codes


def test_zero_bytes_are_left_to_the_reader_of_the_extension(tmp_path):
    assert detect(Source(tmp_path / "m.ped", b"PUMP;;B\0;Pump fails;1e-3;\0;\n")).name == "openfta"


def test_windows_text_that_resembles_utf8(tmp_path):
    text = "„Maß“ «café\xa0» ÉTÉ\xa0:"
    assert Source(tmp_path, text.encode("cp1252")).unicode == text


def test_a_document_cut_at_any_byte_is_refused(tmp_path, texts):
    for kind, text in texts.items():
        data = text.encode().rstrip()
        for size in range(0, len(data), 1 + len(data) // 600):
            assert refusal(saved(tmp_path, f"m.{kind}", data[:size])).code


def test_a_table_cut_in_a_number_is_flagged(tmp_path):
    logic = saved(tmp_path, "logic.xml", MEF)
    for tail in ("", ",", ",1", ",1e-1"):
        model = ftx.read(logic, saved(tmp_path, "t.csv", f"name,p\nKühler,0.1\nB{tail}"))
        assert "table-cut-short" in {d.code for d in model.diagnostics}


@pytest.mark.parametrize(
    "text",
    [
        'Cut sets, 2024\n"of the plant\n\n' + LISTING,
        "sep=;\nid;PROB;mcs\n1;0,25;B\n2;1,0E-3;Kühler\n",
        'ID,Prob,MCS\n1,"0,25",B\n2,"0,001",Kühler\n',
        "Report\n#;Prob/Freq;Total %;Cut Set\nT;0,25;100;Displaying 2 Cut Sets\n"
        "1;0,25;99;B\n2;0,001;1;Kühler\n",
    ],
)
def test_listings_from_spreadsheets(tmp_path, text):
    assert sets(saved(tmp_path, "s.csv", text)) == [(0.25, ("B",)), (0.001, ("Kühler",))]


@pytest.mark.parametrize("number", ["0,001", "1,5E-03"])
def test_a_decimal_comma_does_not_become_an_event(tmp_path, number):
    with pytest.raises(ModelError, match="decimal comma"):
        read_listing(saved(tmp_path, "s.csv", LISTING.replace("0.001", number)))


@pytest.mark.parametrize("title", ["", "\n\n", "Plant model, revision 2\n\n", "Pumps + valves\n"])
@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("csv", "  " + TABLE),
        ("ftap", "TOP + A G\nG * B C\n"),
        ("faunet", "TOP OR 0 2 A B\n"),
        ("galileo", "toplevel T;\nT or A B;\n"),
        ("aralia", "t := a | b\n"),
    ],
)
def test_detection_looks_past_a_title(tmp_path, title, kind, text):
    assert detect(Source(tmp_path / "model.txt", (title + text).encode("utf-16"))).name == kind


@pytest.mark.parametrize(
    "name", ["cooling.xml", "plant.xml", "version-1.json", "formats/cooling.JSInp"]
)
def test_damaged_models(tmp_path, name):
    path = ROOT / "fixtures" / name
    damaged = mutants(path.read_bytes(), 1, 80)
    assert {survives(saved(tmp_path, path.name, data)) for data in damaged} == {True, False}


def test_damaged_tables_and_listings(tmp_path):
    logic = saved(tmp_path, "logic.xml", MEF)
    damaged = mutants(TABLE.encode(), 1, 150)
    assert {survives(logic, saved(tmp_path, "t.csv", data)) for data in damaged} == {True, False}
    for data in mutants(LISTING.encode(), 1, 300):
        try:
            assert read_listing(saved(tmp_path, "s.csv", data)).sections
        except FtxError as problem:
            assert problem.diagnostics[0].line
