"""Limits stop reading, expansion and the walk of paths too, and validation foresees refusals."""

from itertools import count
from types import SimpleNamespace

import pytest

import ftx
from ftx.core import limits
from ftx.core.errors import LimitError, ModelError
from ftx.logic.event_trees import paths as walk


def events(number):
    return "".join(f'<basic-event name="x{n}"/>' for n in range(number))


def common_causes(size):
    factors = "".join(
        f'<factor level="{k}"><float value="0.2"/></factor>' for k in range(2, size + 1)
    )
    return (
        f'<define-fault-tree name="T"><define-gate name="Top"><and>{events(size)}</and>'
        f'</define-gate></define-fault-tree><define-CCF-group name="G" model="MGL">'
        f'<members>{events(size)}</members><distribution><float value="0.01"/></distribution>'
        f"<factors>{factors}</factors></define-CCF-group>"
    )


def paths(forks):
    def branch(n):
        end = f'<branch name="B{n + 1}"/>' if n + 1 < forks else '<sequence name="End"/>'
        factor = '<collect-expression><float value="0.5"/></collect-expression>'
        turns = "".join(f'<path state="{state}">{factor}{end}</path>' for state in "ab")
        fork = f'<fork functional-event="F{n}">{turns}</fork>'
        return f'<define-branch name="B{n}">{fork}</define-branch>'

    return (
        '<define-initiating-event name="I" event-tree="T"/><define-event-tree name="T">'
        + "".join(f'<define-functional-event name="F{n}"/>' for n in range(forks))
        + f'<define-sequence name="End"/>{"".join(map(branch, range(forks)))}'
        + '<initial-state><branch name="B0"/></initial-state></define-event-tree>'
    )


def long_file(size):
    gate = f'<define-gate name="Top"><or>{events(size)}</or></define-gate>'
    return f'<define-fault-tree name="T">{gate}</define-fault-tree>'


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (path := tmp_path / "m.xml").write_text(f"<opsa-mef>{text}</opsa-mef>")
        return path

    return save


@pytest.fixture
def clock(monkeypatch):
    """A clock that advances a second whenever it is read, so that no test depends on speed."""
    monkeypatch.setattr(limits, "time", SimpleNamespace(perf_counter=count().__next__))


@pytest.mark.parametrize(
    "text", [common_causes(16), paths(16), long_file(20_000)], ids=["ccf", "paths", "reading"]
)
@pytest.mark.parametrize("command", ["analyze", "check", "cutsets", "diff", "info", "mission"])
def test_the_time_limit_stops_preparation(cli, saved, clock, command, text):
    path = saved(text)
    more = {"diff": [path], "info": ["--orders"], "mission": ["--phase", "Top:1"]}.get(command, [])
    if command == "mission" and "Top" not in text:
        path = saved(text + common_causes(16))
    run = cli(command, path, *more, "--time-limit", 3, "--json")
    assert (run.status, run.json["results"]) == (3, [])
    assert [d["code"] for d in run.json["diagnostics"]] == ["time-limit"]


@pytest.mark.parametrize("text", [common_causes(16), paths(16)], ids=["ccf", "paths"])
def test_the_memory_limit_stops_preparation(saved, clock, text):
    with pytest.raises(LimitError, match="memory limit"):
        ftx.analyze(saved(text), memory_limit=2**20)


@pytest.mark.parametrize(("forks", "valid"), [(5, True), (6, False)])
def test_validate_and_analyze_agree_on_too_many_paths(saved, monkeypatch, forks, valid):
    monkeypatch.setattr(walk, "MOST_PATHS", 32)
    path = saved(paths(forks))
    assert [d.code for d in ftx.validate(path).errors] == ["too-many-paths"] * (not valid)
    if valid:
        assert ftx.analyze(path).results[0].probability == pytest.approx(1)
    else:
        with pytest.raises(ModelError, match="too-many-paths"):
            ftx.analyze(path)
