"""The line-based formats as people save them, cut them short and damage them."""

import codecs
import re
import unicodedata

import pytest

import ftx
from tests.support import brute_probability, close
from tests.support.fuzzing import mutants, survives

# Every sample is Top = (pump & valve) | tank. The first file is given; the others are found.
EXPECTED = 1 - (1 - 0.02 * 0.03) * (1 - 0.0015)
_BEI = "{}, 1, , , 0.0, {}, 0.0, 0.0, 0.0, , , 0.0, {}, , RANDOM, CD, SITE\n"
_DATA = (("pump", "2.0e-02"), ("valve", "3.0e-02"), ("tank", "1.5e-03"))
_MARD = {
    "m.ftl": "SITE, Top =\nTop OR Train\nTrain AND pump valve\nTop CONT tank\n^EOS\n",
    "m.bei": "SITE =\n" + "".join(_BEI.format(name, p, p) for name, p in _DATA),
}
_COMPANION = "faunet-companion 1\n" + "".join(f"event {n} probability={p}\n" for n, p in _DATA)
SAMPLES = {
    "faunet": {
        "m.dat": "Top OR 1 1 Train tank\nTrain AND 0 2 pump valve\n",
        "m.dat.events": _COMPANION,
    },
    "faunet-numbered": {
        "m.dat": "1000 1 0 2 2000 31\n",
        "complex.dat": "2000 AND 1 21\n",
        "m.dat.events": "faunet-companion 1\n"
        + "".join(
            f"event {number} name={name} probability={p}\n"
            for number, (name, p) in zip((1, 21, 31), _DATA, strict=True)
        ),
    },
    "ftap": {
        "m.ftp": "Top + Train tank\nTrain * pump\n  valve\nENDTREE\nPROCESS Top\nIMPORT\n"
        + "".join(f"  {p} {name}\n" for name, p in _DATA)
        + "*XEQ\n"
    },
    "mard": _MARD,
    "mard-index": {"m.mard": "m.ftl\nm.bei\n", **_MARD},
    "galileo": {
        "m.dft": 'toplevel "Top";\n"Top" or "Train" "tank";\nTrain 2of2 pump valve;\n'
        + "".join(f'"{name}" prob={p};\n' for name, p in _DATA)
    },
    "aralia": {
        "m.ara": "Top := Train | tank\nTrain := pump & valve\n"
        + "".join(f"p({name}) = {p}\n" for name, p in _DATA)
    },
    "aralia-data-first": {
        "m.ara": "".join(f"p({name}) = {p}\n" for name, p in _DATA)
        + "Top := (pump & valve) | tank\n"
    },
    "openfta": {
        "m.fta": "m.ped\nS NULL 0\n0\nM Top 1\n7 No flow\nO NULL 2\nI sub.fta 0\nB tank 0\n",
        "sub.fta": "m.ped\nS NULL 0\n0\nM Train 1\n0\nA NULL 2\nB pump 0\nB valve 0\n",
        "m.ped": "".join(f"{name};;B\0;It fails;{p};\0;\n" for name, p in _DATA),
    },
}
_KEYWORDS = (
    r"(?m)\b(?:AND|OR|or|2of2|CONT|EOS|RANDOM|ENDTREE|PROCESS|IMPORT|XEQ|NULL|toplevel|prob"
    r"|faunet-companion|event|name|probability)\b|^p(?=\()|^[SMOAIB] |;B"
)


def renaming(name):
    return lambda text: text.replace("valve", name).encode()


def titled(title):
    return lambda text: f"{title}\n\n{text}".encode()


FORMS = {
    "clean": str.encode,
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 big-endian": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "Windows-1252": lambda text: text.replace("valve", "vanne_cœur_é").encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "end-of-file mark": lambda text: text.replace("\n", "\r\n").encode() + b"\x1a",
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "trailing blanks": lambda text: text.replace("\n", " \t \n").encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", "\n\n \n")).encode(),
    "title": titled("Cooling water system, rev. 2 (draft)"),
    "title like a row": titled("Unit 2 cooling water"),
    "title like a gate": titled("Fire and flood model"),
    "title with an event": titled("Loss of the pump or its supply"),
    "other case": lambda text: re.sub(_KEYWORDS, lambda m: m[0].swapcase(), text).encode(),
    "accents": renaming("Rückschlagventil"),
    "combining accents": renaming(unicodedata.normalize("NFD", "électrovanne")),
    "Cyrillic": renaming("клапан"),
    "Chinese": renaming("阀门"),
    "Devanagari": renaming("वाल्व"),
    "D exponents": lambda text: text.replace("e-0", "D-0").encode(),
    "long exponents": lambda text: text.replace("e-0", "E-00").encode(),
}
BY_EXTENSION = {("mard-index", "title")}
FILES = [(sample, name) for sample, files in SAMPLES.items() for name in files]


@pytest.fixture
def save(tmp_path):
    """Writes a sample, and gives the paths that a user would name."""
    folder = tmp_path / "my modèles"
    folder.mkdir()

    def run(sample, form=str.encode, named=str, changed=None):
        for name, text in SAMPLES[sample].items():
            (folder / named(name)).write_bytes((changed or {}).get(name, form(text)))
        first, *others = SAMPLES[sample]
        return [folder / named(n) for n in (first, *others) if n in (first, "complex.dat")]

    return run


def value(paths):
    model = ftx.read(paths)
    (top,) = model.top_names
    return brute_probability(model, top)


def complaints(paths):
    return [d for d in ftx.validate(paths).diagnostics if d.severity != "note"]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("sample", SAMPLES)
def test_form_gives_the_same_result(save, sample, form):
    main, *others = save(sample, FORMS[form])
    assert complaints([main, *others]) == []
    assert value([main, *others]) == close(EXPECTED)
    if sample != "mard" and (sample, form.split()[0]) not in BY_EXTENSION:
        unmarked = main.rename(main.with_suffix(".txt"))
        if sample.startswith("faunet"):
            main.with_name("m.dat.events").rename(main.with_name("m.txt.events"))
        assert value([unmarked, *others]) == close(EXPECTED)


@pytest.mark.parametrize("named", [str.upper, lambda n: n.upper() if n[-1] in "sid" else n])
@pytest.mark.parametrize("sample", SAMPLES)
def test_file_names_in_either_case(save, sample, named):
    assert value(save(sample, named=named)) == close(EXPECTED)


def test_companion_belongs_to_one_listing(save):
    (path,) = save("faunet")
    other = path.with_name("M.DAT")
    if not other.exists():  # as it would where the file system ignores case
        other.write_bytes(path.read_bytes())
        assert [d.code for d in complaints([other])] == ["missing-data"]
    assert complaints([path]) == []


@pytest.mark.parametrize(("sample", "name"), FILES)
def test_no_cut_goes_unnoticed(save, sample, name):
    data = SAMPLES[sample][name].encode()
    for size in range(len(data)):
        paths = save(sample, changed={name: data[:size]})
        found = complaints(paths)
        if any(d.severity == "error" or "cut short" in d.message for d in found):
            continue
        # Whole lines that are lost leave events without data, or data without logic: no number.
        if not any(d.code in ("missing-data", "undeclared-event", "no-gates") for d in found):
            assert value(paths) == close(EXPECTED), data[:size]


@pytest.mark.parametrize("sample", SAMPLES)
def test_decimal_comma_is_named(save, sample):
    found = complaints(save(sample, lambda text: text.replace("1.5e-03", "0,0015").encode()))
    assert any(d.severity == "error" and "point" in f"{d.message} {d.fix}" for d in found)


def test_decimal_commas_do_not_pass_for_a_wider_row(save):
    rows = b"SITE =\ntank, 1, , , 0,0, 0,0015, 0,0, 0,0, 0,0, , , 0\n"
    assert "decimal commas" in complaints(save("mard", changed={"m.bei": rows}))[-1].message


def _damaged(row):
    """The row without a word, with one mistyped, with two run together, and with commas."""
    words = row.split()
    for i in range(len(words)):
        yield " ".join(words[:i] + words[i + 1 :])
        yield " ".join([*words[:i], "x" + words[i], *words[i + 1 :]])
        yield " ".join(words[:i]) + " ".join(words[i:])
    yield ",".join(words)
    yield row.replace(";", ",")


@pytest.mark.parametrize(("sample", "name"), FILES)
def test_damaged_first_row_is_no_title(save, sample, name):
    first, rest = SAMPLES[sample][name].split("\n", 1)
    for row in _damaged(first):
        paths = save(sample, changed={name: f"{row}\n{rest}".encode()})
        if any(d.code.endswith("-title") for d in ftx.validate(paths).diagnostics):
            errors = [d for d in complaints(paths) if d.severity == "error"]
            assert errors or value(paths) == close(EXPECTED), row


LONG = 200_000
EXCESSES = [
    ("m.dat", f"T OR {'9' * 5000} 1 a\n", "listing-syntax"),
    ("m.dat", "T OR 999999999999 1 a\n", "listing-count"),
    ("m.dat", "x" * LONG, "listing-syntax"),
    ("m.ftp", "T 999999999 a b\nENDTREE\nPROCESS T\n", "vote-number"),
    ("m.ftp", f"T + a b\nENDTREE\nIMPORT\n{'1' * LONG}x a\n", "ftap-value"),
    ("m.ftl", "P, T =\nT 999999999/999999999 a b\n^EOS\n", "mard-vote"),
    ("m.ftl", "P, T =\nT OR U\nU TRAN\n^EOS\nP, U =\nU OR T a\nT TRAN\n^EOS\n", "cycle"),
    ("m.dft", "toplevel T; T vot999999999 a b; a prob=0; b prob=0;", "vote-number"),
    ("m.dft", "toplevel T; T lambda=1 phases=1e9;", "galileo-value"),
    ("m.dft", f"toplevel T; {'x' * LONG} {'y=1 ' * 1000};", "galileo-syntax"),
    ("m.dft", "toplevel T;" + "/* " * LONG, "galileo-syntax"),
    ("m.ara", "T := @(999999999, [a, b])\n", "vote-number"),
    ("m.ara", f"T := {'(' * 5000}a{')' * 5000}\n", "nesting-too-deep"),
    ("m.ara", f"T := {'~' * 5000}a\n", "nesting-too-deep"),
    ("m.ara", f"T := a{' ' * LONG}#{' ' * LONG}\n" + "/* " * LONG, "aralia-syntax"),
    ("m.fta", "NULL\nS NULL 0\n0\nO T 999999999\nB a 0\n", "openfta-cut-short"),
    ("m.fta", "NULL\nS NULL 0\n999999999 x\n", "openfta-cut-short"),
    ("m.fta", f"NULL\nS NULL 0\n0\nO{' ' * LONG}T{' ' * LONG}x\n", "openfta-syntax"),
    ("m.fta", "NULL\nS NULL 0\n0\nO T 2\nB a 0\nI m.fta 0\n", "cycle"),
]


@pytest.mark.parametrize(("name", "text", "code"), EXCESSES, ids=range(len(EXCESSES)))
def test_excess_is_refused(tmp_path, name, text, code):
    (tmp_path / name).write_text(text)
    assert code in [d.code for d in complaints(tmp_path / name) if d.severity == "error"]


@pytest.mark.parametrize(("sample", "name"), FILES)
def test_mutants_give_a_result_or_a_diagnostic(save, sample, name):
    data = SAMPLES[sample][name].encode()
    outcomes = {survives(*save(sample, changed={name: m})) for m in (data, *mutants(data, 1, 30))}
    assert outcomes == {True, False}
