"""Verdicts, reports, exit statuses and limits."""

import os
import signal
import subprocess
import sys
from dataclasses import replace

import pytest

import ftx
from ftx.analysis.checking import crosscheck
from ftx.conventional.generate import Generation
from ftx.model.model import merge
from tests.support import FIXTURES, close, hard_model, tree

COOLING = FIXTURES / "cooling.xml"


@pytest.fixture
def saved(tmp_path):
    def save(model):
        ftx.write(model, tmp_path / "model.json")
        return tmp_path / "model.json"

    return save


def test_the_report_fits_one_screen(cli):
    run = cli("check", COOLING)
    lines = run.out.splitlines()
    assert (run.status, run.err) == (0, "")
    assert len(lines) <= 24
    assert max(map(len, lines)) <= 80
    # SCRAM 0.16.2 gives 6.79334e-5 exactly and 6.81058e-5 as the MCUB.
    assert all(text in run.out for text in ("6.79333", "6.81058", "truncation", "PASS"))


def test_each_cause_of_error_is_kept_apart():
    model = tree("Top = (a & b | a & c) & ~s", {"a": 0.5, "b": 0.4, "c": 0.1, "s": 0.2})
    result = ftx.check(model, cutoff=0.1).results[0]
    exact, union, all_sets, kept = 0.23 * 0.8, 0.23, 0.24, 0.2
    assert result.error == close(
        (kept / exact - 1, (kept - all_sets) / exact, (all_sets - union) / exact, 0.25)
    )


@pytest.mark.parametrize(
    ("options", "verdict", "status"),
    [
        ((), "over", 1),
        (("--tolerance", "20%"), "pass", 0),
        (("--tolerance", "0.2", "--approximation", "rare-event"), "over", 1),
        (("--cutoff", "0.25", "--tolerance", "0.2"), "pass", 0),
        (("--cutoff", "0.3"), "under", 1),
        (("--max-order", "1"), "under", 1),
    ],
)
def test_verdicts(cli, saved, options, verdict, status):
    path = saved(tree("Top = a & b | a & c", 0.5))  # exact 0.375, MCUB 0.4375, rare event 0.5
    run = cli("check", path, "--json", *options)
    assert (run.json["results"][0]["verdict"], run.status) == (verdict, status)
    assert verdict.upper() in cli("check", path, *options).out


def test_a_set_that_ties_with_the_cutoff_is_retained():
    assert 0.7 * 0.1 < 0.07
    assert ftx.check(tree("T = a & b", {"a": 0.7, "b": 0.1}), cutoff=0.07).passed


def test_the_models_own_cutoff_is_the_default():
    assert ftx.check(replace(tree("T = a & b"), cutoff=0.5)).results[0].retained.count == 0


def test_an_infinite_error_is_printed_as_such(cli, saved):
    path = saved(tree("Top = a & ~b", {"a": 0.1, "b": 1.0}))
    assert cli("check", path, "--json").json["results"][0]["error"]["total"] == "inf"
    assert all(text in cli("check", path).out for text in ("infinite", "failures only"))


def test_several_tops_get_a_row_each(cli, saved):
    run = cli("check", saved(tree("A = a | b; B = a & b")), "--cutoff", "0.05")
    assert [line.split()[-1] for line in run.out.splitlines()[1:3]] == ["pass", "UNDER"]


def test_a_disagreement_of_the_sides_is_an_internal_error(cli, monkeypatch):
    real = Generation.cut_sets

    def renamed(self, root, limit):  # as many sets of each order, but one event for another
        found = real(self, root, limit)
        members = self.events.members
        members[0], members[-4] = members[-4], members[0]
        return found

    monkeypatch.setattr(Generation, "cut_sets", renamed)
    run = cli("check", COOLING, "--json")
    assert (run.status, run.json["results"]) == (1, [])
    assert run.json["diagnostics"][0]["code"] == "sides-disagree"


def test_a_billion_sets_are_confirmed_or_else_declared(cli, saved, monkeypatch):
    path = saved(tree("Top = " + " & ".join(f"(a{i} | b{i})" for i in range(30)), 0.5))
    assert cli("check", path, "--json").json["results"][0]["cross_checked"]
    monkeypatch.setattr(crosscheck, "_LEAST_STEPS", 0)
    monkeypatch.setattr(crosscheck, "_STEPS_PER_NODE", 0)
    assert "No second method" in cli("check", path).out


def test_without_data_there_are_cut_sets_but_no_numbers(cli, saved):
    path = saved(tree("Top = a & b | c", None))
    assert cli("check", path, "--json").json["diagnostics"][-1]["code"] == "no-probability"
    found = cli("cutsets", path, "--json").json["results"][0]
    assert found["sets"] == [{"events": ["c"]}, {"events": ["a", "b"]}]
    assert "rare_event" not in found["cut_sets"]


def test_a_top_without_data_is_named_and_does_not_stop_the_others(cli, saved):
    path = saved(tree("Known = a; Unknown = a & b", {"a": 0.1, "b": None}))
    for command, status in (("analyze", 0), ("check", 1)):
        run = cli(command, path, "--json")
        assert (run.status, [r["name"] for r in run.json["results"]]) == (status, ["Known"])
        assert "cannot quantify Unknown" in cli(command, path).err
        assert cli(command, path, "--top", "Unknown", "--top", "Known").status == 1


@pytest.mark.parametrize(
    "words",
    [
        ("check", "absent.xml"),
        ("check", COOLING, "--top", "NoCoolin"),
        ("check", COOLING, "--cutoff", "-1"),
        ("check", COOLING, "--cutoff", "nan"),
        ("check", COOLING, "--cutoff", "many"),
        ("check", COOLING, "--no-such-flag"),
        ("analyze", COOLING, "--engine", "steam"),
        ("analyze", COOLING, "--memory-limit", "lots"),
        ("cutsets",),
    ],
)
def test_wrong_usage_exits_2_with_a_document(cli, words):
    run = cli(*words, "--json")
    assert (run.status, run.json["diagnostics"][0]["severity"]) == (2, "error")
    assert cli(*words).status == 2


@pytest.mark.parametrize("engine", ["kernel", "dd"])
@pytest.mark.parametrize(
    ("limit", "code"),
    [(("--time-limit", "0.5"), "time-limit"), (("--memory-limit", "30M"), "memory-limit")],
)
def test_a_limit_gives_bounds_and_status_3(cli, saved, engine, limit, code):
    run = cli("analyze", saved(hard_model()), "--json", "--engine", engine, *limit)
    [result] = run.json["results"]
    assert (run.status, result["exact"], "probability" in result) == (3, False, False)
    assert 0 <= result["bounds"][0] <= result["bounds"][1] <= 1
    assert code in [d["code"] for d in run.json["diagnostics"]]


@pytest.mark.posix
def test_progress_shows_on_a_terminal_and_ctrl_c_stops_the_work(saved):
    ours, theirs = os.openpty()
    command = [sys.executable, "-m", "ftx", "check", saved(hard_model()), "--time-limit", "60"]
    with subprocess.Popen(command, stderr=theirs, stdout=subprocess.PIPE) as process:
        os.close(theirs)
        shown = b""
        while b" s  " not in shown:
            shown += os.read(ours, 1000)
        process.send_signal(signal.SIGINT)
        assert (process.wait(), process.stdout.read()) == (130, b"")
    os.close(ours)


def test_names_cannot_send_control_codes(cli, saved):
    model = tree("Top = a")
    model = replace(model, gates=(replace(model.gates[0], name="\x1b[2JTop"),))
    assert "\\x1b[2JTop" in cli("check", saved(model)).out


def test_files_that_disagree_on_the_mission_time_are_refused():
    models = [replace(tree(f"T{t} = a{t}"), mission_time=t) for t in (1, 2)]
    with pytest.raises(ftx.ModelError, match="mission_time"):
        ftx.read(merge(models))


def test_the_api_prints_nothing(capsys):
    assert ftx.check(COOLING).passed
    assert all(callable(getattr(ftx, name)) for name in ftx.__all__)
    assert capsys.readouterr() == ("", "")
