import subprocess
import sys

import pytest

import ftx
from ftx.validation.rules import RULES
from tests.support import FIXTURES

INVALID = FIXTURES / "invalid"
WHOLE_MODEL = {"undefined-top", "invalid-cutoff", "invalid-mission-time", "no-gates"}


@pytest.mark.parametrize("rule", RULES, ids=lambda r: r[0])
def test_each_example_breaks_its_rule_alone(cli, rule):
    (path,) = INVALID.glob(f"{rule.code}.*")
    run = cli("validate", path, "--json")
    (found,) = (d for d in run.json["diagnostics"] if d["code"] != "unit-converted")
    assert (found["code"], found["severity"]) == (rule.code, rule.severity)
    assert found["file"] == str(path) and found["fix"]
    assert "line" in found or rule.code in WHOLE_MODEL
    assert (run.status, run.json["valid"]) == (
        (1, False) if rule.severity == "error" else (0, True)
    )


def test_the_report_goes_to_standard_output(cli):
    run = cli("validate", INVALID / "undefined-gate.xml")
    cause, fix, summary = run.out.splitlines()
    assert "undefined-gate.xml:5: error[undefined-gate]" in cause and "train-a" in fix
    assert (summary, run.status, run.err) == ("invalid: 1 error, 0 warnings", 1, "")


def test_strict_fails_on_warnings(cli):
    path = INVALID / "unused-event.xml"
    assert cli("validate", path, "--strict").status == 1
    assert ftx.validate(path).valid and not ftx.validate(path, strict=True).valid


@pytest.mark.parametrize("content", ["<opsa-mef><define", "<html/>", "", "plain words"])
def test_a_malformed_file_is_a_result(cli, tmp_path, content):
    path = tmp_path / "model.xml"
    path.write_text(content)
    result = ftx.validate(path)
    assert not result.valid and result.errors[0].file == str(path)
    assert cli("validate", path).status == 1


def test_a_missing_file_is_wrong_usage(cli, tmp_path):
    run = cli("validate", tmp_path / "absent.xml", "--json")
    assert (run.status, run.json["diagnostics"][0]["code"]) == (2, "cannot-open")


def test_nus9601_is_valid_with_repeated_arguments(corpus):
    result = ftx.validate(corpus / "aralia" / "nus9601.xml")
    assert result.valid and "repeated-argument" in {d.code for d in result.warnings}


def test_a_valid_model_needs_no_explaining_library():
    script = (
        "import sys; from ftx.validation.rules import diagnose;"
        "from ftx.model.model import Model, Gate, Ref, BasicEvent;"
        "assert not diagnose(Model(gates=(Gate('g', Ref('a')),),"
        " basic_events=(BasicEvent('a', .1),)));"
        "print(sorted({'networkx', 'difflib'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"
