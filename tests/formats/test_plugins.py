"""Formats from other packages, and the list of formats."""

import subprocess
import sys

import pytest

import ftx
from ftx.formats.features import EVERYTHING
from ftx.formats.table import FORMATS
from tests.support import tree

PLUGIN = """
from ftx.formats.features import holding
from ftx.formats.table import Format
from ftx.model.elements import Gate
from ftx.model.formula import Connective, Ref
from ftx.model.model import Model

FORMAT = Format("rows", "Rows", __name__, (".rows",), r"\\AROWS\\n", holding("single-argument"))
CLASH = FORMAT._replace(name="mef")


def read(sources):
    rows = [line.split() for source in sources for line in source.text.splitlines()[1:]]
    return Model(gates=tuple(Gate(n, Connective(op, tuple(map(Ref, a)))) for n, op, *a in rows))


def write(model, path):
    rows = [[g.name, g.formula.op, *(arg.name for arg in g.formula.args)] for g in model.gates]
    return {path: "ROWS\\n" + "".join(" ".join(row) + "\\n" for row in rows)}
"""
POINTS = """[ftx.formats]
rows = ftx_rows:FORMAT
absent = ftx_absent:FORMAT
clash = ftx_rows:CLASH
wrong = ftx_rows:read
"""


@pytest.fixture
def site(tmp_path, monkeypatch):
    """A folder on the path with an installed package, of which one entry point is sound."""
    info = tmp_path / "ftx_rows-1.0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: ftx-rows\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(POINTS)
    (tmp_path / "ftx_rows.py").write_text(PLUGIN)
    monkeypatch.syspath_prepend(tmp_path)
    yield tmp_path
    sys.modules.pop("ftx_rows", None)


def test_a_plugin_is_written_proved_and_detected(site):
    (site / "in.aralia").write_text("top := @(2, [a, b, c])\n")
    done = ftx.convert(site / "in.aralia", site / "out.rows")
    assert (done.format, done.equivalent) == ("rows", True)
    assert ftx.diff(site / "in.aralia", (site / "out.rows").rename(site / "out.txt")).equivalent


def test_broken_plugins_are_named_and_stop_nothing_else(site, cli):
    run = cli("formats", "--json")
    assert run.status == 0
    assert [each["name"] for each in run.json["formats"] if each["plugin"]] == ["rows"]
    absent, clash, wrong = (each["message"] for each in run.json["diagnostics"])
    assert "package ftx-rows" in absent
    assert "No module named 'ftx_absent'" in absent
    assert "already a format mef" in clash
    assert "is not an ftx.formats.table.Format" in wrong
    (site / "bad.rows").write_text("ROWS\ntop\n")
    for words, status in ((["--from", "absent"], 2), ([], 1)):
        run = cli("info", site / "bad.rows", *words, "--json")
        assert (run.status, run.json["diagnostics"][0]["code"]) == (status, "broken-plugin")


def test_built_in_formats_never_look_for_plugins(tmp_path):
    (tmp_path / "in.aralia").write_text("top := (a | b)\n")
    code = "import ftx, sys; ftx.convert(*sys.argv[1:]); "
    code += "sys.exit('ftx.formats.plugins' in sys.modules)"
    subprocess.run(
        [sys.executable, "-c", code, tmp_path / "in.aralia", tmp_path / "o.xml"], check=True
    )


def test_the_list_agrees_with_the_losses(cli, tmp_path):
    listed = {each.name: each for each in ftx.list_formats().formats}
    assert [*listed][: len(FORMATS)] == [entry.name for entry in FORMATS]
    assert not listed["openfta"].writes
    assert not listed["dot"].reads
    model = ftx.read(tree("T = a | b"), mission_time=24)
    text = cli("formats").out
    for each in (each for each in listed.values() if each.writes):
        assert f"{each.name} holds" in text
        assert {*each.holds, *each.lacks} == EVERYTHING
        losses = ftx.write(model, tmp_path / f"{each.name}.out", format=each.name).losses
        assert ("mission-time" in each.lacks) == any(x.feature == "mission-time" for x in losses)
