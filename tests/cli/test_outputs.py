"""One rule for every output: never onto an input or another output, and whole or not at all."""

import json
import shutil
from pathlib import Path

import pytest

import ftx
from ftx.core.diagnostics import warning
from ftx.core.errors import ModelError
from ftx.report.html import page
from ftx.report.html.markup import markup
from ftx.report.text import diagnostic_lines
from tests.support import ROOT, tree
from tests.support.links import link

MODEL = tree("Top = (fan & vent) | duct", 0.01)


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def refused(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(ROOT / "fixtures" / "cooling.xml", "m.xml")

    def run(*words):
        before = contents(tmp_path)
        done = cli(*words)
        assert (done.status, "[output-is-input]" in done.err) == (2, True), done
        assert contents(tmp_path) == before

    return run


@pytest.mark.parametrize("way", ["same", "link", "hard link", "case"])
@pytest.mark.parametrize(
    "words",
    [
        ("convert", "m.xml", "-o"),
        ("convert", "m.xml", "--no-rules", "-o"),
        ("simplify", "m.xml", "-o"),
        ("cutsets", "m.xml", "-o"),
        ("check", "m.xml", "--html"),
        ("diff", "m.xml", "m.xml", "--html"),
        *(("ci", ".", flag) for flag in ("--junit", "--sarif", "--markdown")),
    ],
)
def test_no_command_writes_onto_its_model(refused, tmp_path, words, way):
    output = tmp_path / {"same": "m.xml", "case": "M.XML"}.get(way, ".other.xml")
    if "link" in way:
        (link if way == "link" else Path.hardlink_to)(output, tmp_path / "m.xml")
    refused(*words, output)


@pytest.mark.parametrize("words", [("check", "m.xml"), ("diff", "m.xml", "m.xml")])
def test_a_page_is_refused_before_the_work(refused, monkeypatch, words):
    monkeypatch.setattr(f"ftx.cli.{words[0]}.{words[0]}", None)
    refused(*words, "--html", "m.xml")


def test_nor_onto_anything_else_that_belongs_to_the_run(refused, tmp_path):
    ftx.convert(MODEL, "t.dat")
    ftx.convert(MODEL, "p.FTL")
    ftx.cutsets(MODEL, output="sets.csv")
    (tmp_path / "p.SQC").write_text("P, T, 1 =\nfan .\n")
    (tmp_path / "data.csv").write_text("name,probability\nfan,0.5\n")
    (tmp_path / "r.txt").write_text("if fan * vent then DeleteRoot; endif\n")
    refused("check", "t.dat", "--html", "t.dat.events")
    refused("check", "p.FTL", "--html", "p.SQC")
    refused("check", "t.dat", "--against", "sets.csv", "--html", "sets.csv")
    refused("cutsets", "t.dat", "data.csv", "-o", "data.csv")
    refused("convert", "t.dat", "--rules", "r.txt", "--to", "json", "-o", "r.txt")
    refused("ci", "--markdown", "t.dat.events")


@pytest.mark.parametrize("flaw", ["", "no-such-key = 1\n"])
@pytest.mark.parametrize("name", ["ftx.toml", "kept.json", "tables/a.csv", "m.xml"])
def test_ci_spares_what_its_settings_name_even_if_they_are_wrong(refused, tmp_path, flaw, name):
    settings = 'baseline = "kept.json"\n[[model]]\nfiles = ["m.xml", "tables/*.csv"]\n'
    (tmp_path / "ftx.toml").write_text(flaw + settings)
    (tmp_path / "tables").mkdir()
    (tmp_path / "tables" / "a.csv").write_text("name,probability\nValveA,0.5\n")
    refused("ci", "--sarif", name)


def test_reports_are_apart_and_appear_together(refused, cli, tmp_path):
    refused("ci", "--sarif", "out", "--junit", "./OUT")
    (tmp_path / "taken").mkdir()
    assert cli("ci", "--sarif", "a.sarif", "--markdown", "taken").status == 2
    assert not (tmp_path / "a.sarif").exists()
    for _ in range(2):  # the report of an earlier run is no input
        assert cli("ci", "--junit", "junit.xml").status == 0


@pytest.mark.parametrize(
    ("name", "side"), [("m.JSInp", ".companion"), ("m.dat", ".events"), ("m.ftp", ".names")]
)
def test_side_files_are_found_in_any_case_and_only_in_the_folder(cli, tmp_path, name, side):
    (tmp_path / "t.dft").write_text(
        'toplevel "T";\n"T" or "a b" "c";\n"a b" prob=0.1;\n"c" prob=0.2;'
    )
    (folder := tmp_path / "in").mkdir()
    ftx.convert(tmp_path / "t.dft", folder / name)
    moved = (folder / (name + side)).rename(folder / (name.upper() + side.title()))
    assert moved in map(Path, ftx.read(folder / name).files)
    assert "a b" in ftx.read(folder / name).events
    link(moved, moved.rename(tmp_path / "elsewhere"))
    with pytest.raises(ModelError, match="outside the folder"):
        ftx.read(folder / name)
    assert "side-file" in cli("ci", folder).out


def test_a_companion_cut_at_any_line_end_is_noticed(tmp_path):
    ftx.convert(tree("One = a & Mid; Mid = b | c; Two = a | c"), path := tmp_path / "m.dat")
    lines = (companion := tmp_path / "m.dat.events").read_text().splitlines(keepends=True)
    for count in range(1, len(lines)):
        companion.write_text("".join(lines[:count]))
        assert any("cut short" in d.message for d in ftx.validate(path).diagnostics), count


@pytest.mark.parametrize("name", ["::warning::x", "a##[error]x"])
@pytest.mark.parametrize("command", ["analyze", "check", "cutsets", "info"])
def test_no_name_is_a_command_to_a_runner(cli, tmp_path, command, name):
    text = f'toplevel "{name}";\n"{name}" or "a" "b";\n"a" prob=0.1;\n"b" prob=0.2;\n'
    (model := tmp_path / "m.dft").write_text(text)
    plain, data = cli(command, model).out, cli(command, model, "--json").out
    assert "##[" not in plain + data
    assert not any(line.lstrip().startswith("::") for line in plain.splitlines())
    assert name in json.dumps(json.loads(data))


def test_only_housekeeping_is_folded():
    codes = ("unused-event", "factor-above-one")
    found = [warning(code, f"{code} {n}") for code in codes for n in range(70)]
    for text in ("\n".join(diagnostic_lines(found, 3)), markup(page.diagnostics(found).content)):
        assert all(f"factor-above-one {n}" in text for n in range(70))
        assert "unused-event 69" not in text
