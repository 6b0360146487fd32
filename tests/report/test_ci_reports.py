"""The reports of `ftx ci`, from outcomes made by hand."""

import json
from urllib.parse import unquote
from xml.etree import ElementTree

import pytest
from markdown_it import MarkdownIt

from ftx.core.diagnostics import Diagnostic
from ftx.report import ci
from ftx.report.text import render
from ftx.repository.results import Change, ModelOutcome, Repository, TopOutcome

FILE = "pompe é, 50%.xml"
AWKWARD = [
    "::notice::a",
    " \u2003::notice::a",
    "a\n::notice::b\r::notice::c",
    "a ##[group]b ##vso[c]",
    "`a` | <b>c</b> [d](e) *f* @g",
    "a\x00\x1b\ufffe\udc80]]>&",
]


@pytest.fixture
def found(tmp_path, monkeypatch):
    (tmp_path / ".git").mkdir()
    (tmp_path / "models").mkdir()
    monkeypatch.chdir(tmp_path)
    moved = Diagnostic("moved", "error", "Top[1] rose 50%", FILE, 7, "review it")
    top = TopOutcome("pump", "Top", "gate", True, probability=0.003, before=0.002)
    changes = Change("logic", "G was and, is or", FILE, 3), Change("data", "A rose", FILE, 7)
    unused = Diagnostic("unused-event", "warning", "B is unused", "fine.xml", 2)
    slow = Diagnostic("time-limit", "warning", "stopped after 5 s")
    models = (
        ModelOutcome("fine", ("fine.xml",), "pass", cached=True, diagnostics=(unused,)),
        ModelOutcome("pump", (FILE,), "fail", False, (top,), changes, (moved,)),
        ModelOutcome("slow", ("slow.xml",), "stopped", diagnostics=(slow,)),
    )
    return Repository(str(tmp_path / "models"), models, base="main")


def test_the_terminal_ends_with_what_failed(found):
    text = render(ci.lines(found), False)
    parts = ["B is unused", "G was and, is or", f"models/{FILE}:7: error[moved]", "after 5 s"]
    assert sorted(parts, key=text.index) == parts
    assert text.endswith("Failed. 3 models: 1 failed, 1 stopped, 1 passed (1 from the cache)\n")


def test_the_json_has_one_list_of_results(found):
    body = ci.body(found)
    assert body["status"] == "fail"
    assert [(r["model"], r["probability"]) for r in body["results"]] == [("pump", 0.003)]
    assert ["results" in model for model in body["models"]] == [False] * 3


def test_sarif_has_rules_levels_and_places(found):
    (run,) = json.loads(ci.sarif(found))["runs"]
    rules = [run["tool"]["driver"]["rules"][r["ruleIndex"]]["id"] for r in run["results"]]
    assert rules == [r["ruleId"] for r in run["results"]] == ["moved", "time-limit", "unused-event"]
    assert [r["level"] for r in run["results"]] == ["error", "warning", "warning"]
    first, second, _ = (r["locations"][0]["physicalLocation"] for r in run["results"])
    assert first["artifactLocation"]["uri"] == "models/pompe%20%C3%A9%2C%2050%25.xml"
    assert first["region"] == {"startLine": 7}
    assert second["artifactLocation"]["uri"] == "models/slow.xml"


def test_junit_has_a_case_for_each_model(found):
    suite = ElementTree.fromstring(ci.junit(found).encode())[0]
    assert [suite.get(key) for key in ("tests", "failures", "errors")] == ["3", "1", "1"]
    fine, pump, slow = suite
    assert len(fine) == 0
    assert pump.find("failure").get("message") == "Top[1] rose 50%"
    assert "G was and, is or" in pump.find("failure").text
    assert slow.find("error").get("type") == "time-limit"


def test_an_error_of_no_model_shows_in_every_report(found):
    broken = Repository(found.root, (), (Diagnostic("bad", "error", "no such key", "ftx.toml"),))
    for report in (ci.lines, ci.annotations, ci.sarif, ci.junit, ci.markdown):
        assert "no such key" in "".join(report(broken))
    assert 'failures="1"' in ci.junit(broken)


def test_annotations_start_at_the_top_of_the_checkout(found, monkeypatch):
    monkeypatch.chdir(found.root)
    assert ci.annotations(found)[0] == (
        "::error file=models/pompe é%2C 50%25.xml,line=7,title=ftx moved"
        "::Top[1] rose 50%25%0AFix: review it"
    )


def test_markdown_tells_logic_data_and_results(found):
    text = ci.markdown(found)
    assert f"**Logic**\n\n- `G was and, is or` in `models/{FILE}:3`" in text
    assert "**Data**\n\n- `A rose`" in text
    assert "| `Top` | 2.000000e-03 | 3.000000e-03 | +50.00% |" in text
    assert "fine" not in text


def test_the_table_of_results_hides_no_other_change(found):
    changes = Change("result", "Top went from 0.002 to 0.003"), Change("result", "Other is gone")
    text = ci.markdown(found._replace(models=(found.models[1]._replace(changes=changes),)))
    assert "Other is gone" in text and "went from" not in text


@pytest.mark.parametrize("name", AWKWARD)
def test_names_stay_text(tmp_path, name):
    top = TopOutcome(name, name, "gate", True, probability=0.5, before=0.25)
    problem = Diagnostic("moved", "error", name, name, 1, name)
    model = ModelOutcome(name, (name,), "fail", False, (top,), (Change("data", name),), (problem,))
    found = Repository(str(tmp_path), (model,), base=name)
    for line in render(ci.lines(found), False).splitlines():
        assert not line.lstrip().startswith("::")
        assert "##[" not in line and "##vso[" not in line
    (command,) = ci.annotations(found)
    assert command.encode().splitlines() == [command.encode()] and "##[" not in command
    assert command.split("::")[1].endswith(",line=1,title=ftx moved")
    assert len(ElementTree.fromstring(ci.junit(found).encode())[0]) == 1
    place = json.loads(ci.sarif(found))["runs"][0]["results"][0]["locations"][0]
    uri = place["physicalLocation"]["artifactLocation"]["uri"]
    assert unquote(uri, errors="surrogateescape").endswith(name)
    blocks = MarkdownIt().enable("table").parse(ci.markdown(found))
    kinds = {token.type for block in blocks for token in block.children or ()}
    assert kinds <= {"text", "code_inline", "softbreak", "strong_open", "strong_close"}
    assert [b.content for b in blocks if b.type == "inline"].count("+100.00%") == 1


def test_a_noisy_fleet_stays_short(tmp_path):
    def model(index):
        file = f"m{index}.xml"
        noise = [Diagnostic("unused-event", "warning", f"e{i}", file, i + 1) for i in range(30)]
        if index % 20:
            return ModelOutcome(file, (file,), "pass", diagnostics=tuple(noise))
        noise += [Diagnostic("undefined", "error", "é" * 400, file, i + 1) for i in range(30)]
        return ModelOutcome(file, (file,), "fail", diagnostics=tuple(noise))

    found = Repository(str(tmp_path), tuple(map(model, range(1000))))
    lines = list(ci.lines(found))
    assert len(lines) < 250 and "30,000 warnings" in lines
    text = ci.markdown(found)
    assert len(text.encode()) < 65_536 and "No room for" in text
    commands = ci.annotations(found)
    assert len(commands) == 21 and len({c.split(",")[0] for c in commands[:10]}) == 10
    assert "1,490 more errors, 29,990 more warnings" in commands[-1]
    results = json.loads(ci.sarif(found))["runs"][0]["results"]
    assert len(results) == 25_000 and sum(r["level"] == "error" for r in results) == 1500


def test_a_run_that_cannot_start_leaves_no_earlier_report_standing(cli, tmp_path):
    (tmp_path / "ftx.toml").write_text("no-such-key = 1\n")
    (tmp_path / "junit.xml").write_text("an earlier pass")
    assert cli("ci", tmp_path, "--junit", tmp_path / "junit.xml").status == 2
    assert "no-such-key" in (tmp_path / "junit.xml").read_text()


def test_sarif_meets_the_rules_of_github(cli, tmp_path):
    def log(*words):
        cli("ci", tmp_path, "--sarif", tmp_path / "r.sarif", *words)
        return json.loads((tmp_path / "r.sarif").read_text("utf-8"))

    empty = log()
    (run,) = empty["runs"]
    assert "sarif-2.1.0" in empty["$schema"] and run["invocations"][0]["executionSuccessful"]
    assert [(r["ruleId"], len(r["locations"])) for r in run["results"]] == [("no-models", 1)]
    (rule,) = run["tool"]["driver"]["rules"]
    assert rule["fullDescription"]["text"] and rule["help"]["text"]
    assert not log("--base", "none")["runs"][0]["invocations"][0]["executionSuccessful"]
    braces = Repository(str(tmp_path), (), (Diagnostic("bad", "error", "the set {0}"),))
    (result,) = json.loads(ci.sarif(braces))["runs"][0]["results"]
    assert result["message"]["text"] == "the set {{0}}"
