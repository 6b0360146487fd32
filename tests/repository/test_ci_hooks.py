"""The shipped pre-commit hook and GitHub Action, each run on a git repository."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from ftx.formats.table import FORMATS
from tests.support import ROOT

(HOOK,) = yaml.safe_load((ROOT / ".pre-commit-hooks.yaml").read_text("utf-8"))
ACTION = yaml.safe_load((ROOT / "action.yml").read_text("utf-8"))
FOLDER = "plant $models"


def run(folder, *command, **variables):
    environment = {key: value for key, value in os.environ.items() if not key.startswith("GIT")}
    environment["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment |= {key: str(value) for key, value in variables.items()}
    return subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, encoding="utf-8", timeout=120
    )


def git(folder, *words):
    done = run(folder, "git", "-c", "user.name=test", "-c", "user.email=test@localhost", *words)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


@pytest.fixture
def guarded(tmp_path, cli, has_git):
    root = tmp_path / "repository"
    (root / FOLDER).mkdir(parents=True)
    shutil.copy(ROOT / "fixtures" / "cooling.xml", root / FOLDER)
    assert cli("ci", root / FOLDER, "--update-baseline").status == 0
    git(root, "init")
    git(root, "add", ".")
    git(root, "commit", "-m", "Add the model")
    return root


def raise_the_risk(root):
    model = root / FOLDER / "cooling.xml"
    model.write_text(model.read_text("utf-8").replace('"2e-6"', '"2e-4"'), "utf-8")
    git(root, "add", ".")


def test_the_hook_wakes_for_every_readable_format():
    names = [f"a/b{end}" for f in FORMATS for end in f.extensions]
    written_only = {"a/b.cnf", "a/b.dot", "a/b.gv"}
    for name in {*names, "B.XML", "ftx.toml", "a/ftx.toml"} - written_only:
        assert re.search(HOOK["files"], name), name


def test_pre_commit_refuses_a_change_of_risk(guarded, tmp_path):
    def hook():
        command = sys.executable, "-m", "pre_commit", "run"
        return run(guarded, *command, PRE_COMMIT_HOME=tmp_path / "home")

    local = {"repo": "local", "hooks": [{**HOOK, "language": "system", "args": [FOLDER]}]}
    (guarded / ".pre-commit-config.yaml").write_text(json.dumps({"repos": [local]}))
    git(guarded, "add", ".")
    assert "Skipped" in hook().stdout
    raise_the_risk(guarded)
    refused = hook()
    assert refused.returncode == 1 and "TankEmpty" in refused.stdout
    assert run(guarded, "ftx", "ci", FOLDER, "--update-baseline").returncode == 0
    git(guarded, "add", ".")
    accepted = hook()
    assert accepted.returncode == 0 and "Passed" in accepted.stdout


def test_no_input_is_pasted_into_a_script():
    assert not any("${{" in step.get("run", "") for step in ACTION["runs"]["steps"])


@pytest.mark.posix
def test_the_action_reports_a_change_in_a_shallow_checkout(guarded, tmp_path):
    base = git(guarded, "rev-parse", "HEAD")
    raise_the_risk(guarded)
    git(guarded, "commit", "-m", "Change the tank")
    git(tmp_path, "clone", "--depth=1", guarded.as_uri(), "checkout")
    given = {name: entry["default"] for name, entry in ACTION["inputs"].items()}
    given |= {"directory": FOLDER, "base": base, "sarif": "a b.sarif", "junit": "junit.xml"}
    given |= {"time-limit": "60", "memory-limit": "4G"}
    values = {f"inputs.{name}": value for name, value in given.items()}
    values["steps.install.outputs.program"] = "ftx"
    step = ACTION["runs"]["steps"][-1]
    checkout, summary = tmp_path / "checkout", tmp_path / "summary.md"
    done = run(
        checkout,
        *("bash", "--noprofile", "--norc", "-eo", "pipefail", "-c", step["run"]),
        **{name: values[text.strip("${} ")] for name, text in step["env"].items()},
        RUNNER_TEMP=tmp_path,
        GITHUB_STEP_SUMMARY=summary,
    )
    assert done.returncode == 1, done.stderr
    assert f"::error file={FOLDER}/cooling.xml," in done.stdout + done.stderr
    assert "TankEmpty" in summary.read_text("utf-8")
    assert json.loads((checkout / "a b.sarif").read_text("utf-8"))["runs"][0]["results"]
    assert "<failure" in (checkout / "junit.xml").read_text("utf-8")


@pytest.mark.posix
def test_the_action_leaves_a_full_clone_whole(guarded, tmp_path):
    git(tmp_path, "clone", guarded.as_uri(), "checkout")
    raise_the_risk(guarded)
    git(guarded, "commit", "-m", "Change the tank")
    step, checkout = ACTION["runs"]["steps"][-1], tmp_path / "checkout"
    given = dict.fromkeys(step["env"], "") | {"PROGRAM": "true", "DIRECTORY": "."}
    given["BASE"] = git(guarded, "rev-parse", "HEAD")
    assert run(checkout, "bash", "-ec", step["run"], **given, RUNNER_TEMP=tmp_path).returncode == 0
    assert git(checkout, "rev-parse", "FETCH_HEAD") == given["BASE"]
    assert git(checkout, "rev-parse", "--is-shallow-repository") == "false"


@pytest.mark.parametrize("whole_path", [False, True])
def test_the_variables_of_a_hook_do_not_mislead_git(guarded, cli, monkeypatch, whole_path):
    monkeypatch.chdir(guarded)
    monkeypatch.setenv("GIT_DIR", str(guarded / ".git") if whole_path else ".git")
    done = cli("ci", FOLDER, "--base", "HEAD")
    assert (done.status, "No change since HEAD" in done.out) == (0, True)


def test_a_repository_of_another_user_is_called_so(guarded, cli, monkeypatch):
    for key, text in (("GIT_TEST_ASSUME_DIFFERENT_OWNER", "1"), ("GIT_CONFIG_NOSYSTEM", "1")):
        monkeypatch.setenv(key, text)
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", os.devnull)
    assert "dubious ownership" in cli("ci", guarded / FOLDER, "--base", "HEAD").err
    assert "git-refused" in cli("ci", guarded / FOLDER).out
