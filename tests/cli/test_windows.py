"""Where Windows differs: its shell, console, pipes, locks and file names."""

import json
import os
import subprocess
import sys
import threading
from pathlib import Path

import pytest

import ftx
from ftx.analysis.cautions import installation
from ftx.cli.console import expand_wildcards, is_terminal
from ftx.core.errors import LimitError, UsageError
from ftx.core.limits import Limits
from ftx.exact import threads
from ftx.formats.writing import staged
from ftx.repository import git
from tests.support import FIXTURES, close
from tests.support.repositories import BOTH, DATA, TOP, mef

EXACT = 1 - (1 - 0.01) * (1 - 0.02 * 0.02)


def ftx_in(folder, *words):
    command = [sys.executable, "-m", "ftx", *words]
    return subprocess.run(command, cwd=folder, capture_output=True, stdin=subprocess.DEVNULL)


def test_wildcards_expand_in_file_names_only(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("b.xml", "a.xml", "a[1].txt", "a1.txt"):
        Path(name).touch()
    words = ["check", "--top", "a*", "--json", "*.xml", "a[1].*", "*.none"]
    expected = ["check", "--top", "a*", "--json", "a.xml", "b.xml", "a[1].txt", "*.none"]
    assert expand_wildcards(words, {"--top"}) == expected


@pytest.mark.windows
def test_the_command_expands_wildcards(tmp_path):
    (tmp_path / "plant.xml").write_text(mef())
    (tmp_path / "TOPICS").touch()
    [result] = json.loads(ftx_in(tmp_path, "analyze", "--json", "*.xml").stdout)["results"]
    assert result["probability"] == close(EXACT)
    assert b"TO*" in ftx_in(tmp_path, "analyze", "*.xml", "--top", "TO*").stderr


@pytest.mark.windows
def test_piped_output_is_utf8(tmp_path):
    (tmp_path / "kühl-насос.xml").write_text(mef(TOP))
    assert "file=kühl-насос.xml" in ftx_in(tmp_path, "ci", "--annotations").stdout.decode("utf-8")


@pytest.mark.windows
def test_the_null_device_is_no_terminal():
    with Path(os.devnull).open("w") as nowhere:
        assert not is_terminal(nowhere)


@pytest.mark.windows
def test_an_open_output_is_named_and_nothing_changes(tmp_path):
    first, held = tmp_path / "first.csv", tmp_path / "held.csv"
    for path in (first, held):
        path.write_text("earlier")
    with held.open(), pytest.raises(UsageError) as refusal, staged({first: "", held: ""}, first):
        pass
    [problem] = refusal.value.diagnostics
    assert (problem.file, "open in another program" in problem.message) == (str(held), True)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"] * 2


@pytest.mark.windows
def test_drafts_inherit_the_rights_of_their_folder(tmp_path, monkeypatch):
    modes, mkdir = [], os.mkdir
    monkeypatch.setattr(os, "mkdir", lambda path, mode: modes.append(mode) or mkdir(path, mode))
    with staged({tmp_path / "out.csv": ""}, tmp_path / "out.csv"):
        assert set(modes) == {0o777}


def with_part(folder, address):
    (folder / "parts").mkdir()
    (folder / "parts" / "data.xml").write_text(
        f"<opsa-mef><model-data>{DATA}</model-data></opsa-mef>"
    )
    (folder / "plant.xml").write_text(mef(TOP + BOTH, "", f'<include file="{address}"/>'))


@pytest.mark.parametrize(
    "address", ["parts\\data.xml", pytest.param("Parts/Data.XML", marks=pytest.mark.windows)]
)
def test_an_include_as_written_on_windows_is_one_model(cli, tmp_path, address):
    with_part(tmp_path, address)
    assert ftx.analyze(tmp_path / "plant.xml").results[0].probability == close(EXACT)
    found = cli("ci", tmp_path, "--json").json
    assert [model["name"] for model in found["models"]] == ["plant.xml"]
    assert found["results"][0]["probability"] == close(EXACT)


def test_backslashes_do_not_lead_out_of_the_folder(tmp_path):
    with_part(tmp_path, "parts/data.xml")
    (tmp_path / "parts" / "up.xml").write_text(mef("", "", '<include file="..\\plant.xml"/>'))
    found = ftx.validate(tmp_path / "parts" / "up.xml").diagnostics
    assert "include-outside-folder" in {each.code for each in found}


@pytest.mark.posix
def test_without_the_privilege_a_link_is_exported_as_git_checks_it_out(tmp_path, monkeypatch):
    (tmp_path / "link.xml").symlink_to("plant.xml")
    for words in ("init -q", "add link.xml"):
        subprocess.run(["git", *words.split()], cwd=tmp_path, check=True)
    tree = subprocess.check_output(["git", "write-tree"], cwd=tmp_path, text=True).strip()

    def refuse(*_):
        raise OSError("a required privilege is not held by the client")

    monkeypatch.setattr(Path, "symlink_to", refuse)
    git.export(tmp_path, tree, tmp_path / "copy")
    assert (tmp_path / "copy" / "link.xml").read_text() == "plant.xml"


@pytest.mark.windows
def test_the_stack_stays_within_what_windows_gives():
    worker = threads.with_depth(500_000, Limits(), threading.current_thread)
    assert worker is not threading.current_thread()
    with pytest.raises(LimitError, match="deeper stack"):
        threads.with_depth(1_000_000, Limits(), int)


def test_dd_without_cudd_says_so(monkeypatch):
    def codes(engine):
        return {x.code for x in ftx.analyze(FIXTURES / "cooling.xml", engine=engine).diagnostics}

    try:
        import dd.cudd  # noqa: F401
    except ImportError:
        assert "no-cudd" in codes("dd")
    else:
        assert "no-cudd" not in codes("dd")
    monkeypatch.setattr(installation, "has_cudd", lambda: False)
    assert "no-cudd" in codes("dd") - codes("kernel")
