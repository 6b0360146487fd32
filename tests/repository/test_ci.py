"""`ftx ci`: discovery, settings, the baseline, the cache and the base revision."""

import json
import shutil
import subprocess

import jsonschema
import pytest

import ftx
from ftx.core.executors.base import LostJob
from tests.support import ROOT, close
from tests.support.repositories import BOTH, DATA, TOP, Here, event_tree, mef

VALUE = 1 - 0.99 * (1 - 0.02 * 0.02)
GALILEO = 'toplevel "TOP";\n"TOP" or "A" "BOTH";\n"BOTH" and "B" "C";\n' + (
    '"A" prob=0.01;\n"B" prob=0.02;\n"C" prob=0.02;\n'
)


@pytest.fixture
def repo(tmp_path):
    """Writes files, runs over them, and gives the outcome."""

    def run(files=(), **options):
        for name, text in dict(files).items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)
        return ftx.ci(tmp_path, **{"executor": Here(), **options})

    return run


@pytest.fixture
def git(tmp_path, has_git):
    def run(*words):
        identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
        command = ["git", *identity, *words]
        return subprocess.run(command, cwd=tmp_path, check=True, capture_output=True).stdout

    run("init", "-q")
    return run


def said(found, severity="error"):
    every = [*found.diagnostics, *(d for model in found.models for d in model.diagnostics)]
    return [d for d in every if d.severity == severity]


def codes(found, severity="error"):
    return [d.code for d in said(found, severity)]


def statuses(found):
    return {model.name: model.status for model in found.models}


def test_a_guarded_git_repository(tmp_path, git, cli):
    model = tmp_path / "plant.xml"
    model.write_text(mef())
    assert cli("ci", tmp_path, "--init").status == 0
    assert cli("ci", tmp_path, "--init").status == 2
    assert cli("ci", tmp_path, "--update-baseline").status == 0
    git("add", "-A")
    git("commit", "-qm", "start")
    assert b"cache" not in git("ls-files")

    def failure(text):
        model.write_text(text)
        run = cli("ci", tmp_path, "--json", "--base", "HEAD")
        (found,) = [d for d in run.json["diagnostics"] if d["severity"] == "error"]
        assert (run.status, found["file"]) == (1, "plant.xml")
        assert run.json["results"][0]["before"] == close(VALUE)
        assert git("status", "--short") == b" M plant.xml\n"
        return (
            found["line"],
            found["message"],
            [c["kind"] for c in run.json["models"][0]["changes"]],
        )

    line, message, kinds = failure(mef().replace("0.01", "0.03"))
    assert (line, kinds) == (7, ["data", "result"])
    assert "event A changed from 0.01 to 0.03; TOP went from 0.010396 to 0.030388" in message
    line, message, kinds = failure(mef().replace("and>", "or>"))
    assert (line, kinds) == (4, ["logic", "logic", "result"])
    assert (
        "gate BOTH changed from and(B, C) to or(B, C); TOP went from 0.010396 to 0.0492" in message
    )

    swapped = BOTH.replace('"B"', '"x"').replace('"C"', '"B"').replace('"x"', '"C"')
    model.write_text(mef(swapped + TOP).replace("><", ">\r\n  <").replace("0.01", "1.0E-2"))
    assert cli("ci", tmp_path).status == 0


def test_only_models_are_found(repo, git):
    others = {
        "pom.xml": "<project><name>x</name></project>",
        "package.json": '{"name": "x"}',
        "report.xml": "<report><results/></report>",
        "events.csv": "name,probability\nA,0.1\n",
        "Makefile": "CC := gcc\nall:\n\t$(CC) x.c\n",
        "README.md": GALILEO,
        ".gitignore": "build/\n",
        "env/pyvenv.cfg": "",
        **{f"{folder}/m.xml": mef() for folder in (".hidden", "env", "build", "node_modules")},
    }
    assert codes(repo(others)) == ["no-models"]
    models = {"a b/m.XML": mef(), "tree.txt": GALILEO, "cut.xml": mef()[:90], "empty.dft": ""}
    found = repo(models)
    assert statuses(found) == dict(zip(models, ("pass", "pass", "fail", "fail"), strict=True))
    assert {d.file for d in said(found)} == {"cut.xml", "empty.dft"}


@pytest.mark.parametrize(
    "name", ["m.mard", "m.ftl", "m.dat", "m.ftp", "m.jsinp", "m.json", "m.ara"]
)
def test_a_job_carries_all_the_files_of_a_format(repo, tmp_path, tmp_path_factory, name):
    source = tmp_path_factory.mktemp("source") / "m.xml"
    source.write_text(mef().replace('"A"', '"a-pump_with_a_name_that_is_too_long_to_keep"'))
    ftx.convert(source, tmp_path / name, allow_loss=True)
    (model,) = repo(update_baseline=True).models
    assert model.results[0].probability == close(VALUE)
    assert {str(tmp_path / file) for file in model.files} >= set(ftx.read(tmp_path / name).files)
    assert "too_long_to_keep" in (tmp_path / "ftx-baseline.json").read_text()


def test_included_files_belong_to_their_model_and_its_key(repo):
    data = f"<opsa-mef><model-data>\n{DATA}</model-data></opsa-mef>"
    files = {"x/main.xml": mef(data="", rest='<include file="a/data.xml"/>'), "x/a/data.xml": data}
    (model,) = repo(files).models
    assert (model.files, model.cached) == (tuple(files), False)
    idle = Here()
    assert repo(executor=idle).models == (model._replace(cached=True),)
    assert idle.count == 0
    (problem,) = said(repo({"x/a/data.xml": data.replace("0.01", "7")}))
    assert (problem.file, problem.line) == ("x/a/data.xml", 2)


def test_a_ring_of_includes_is_reported(repo):
    ring = {f"{x}.xml": f'<opsa-mef><include file="{y}.xml"/></opsa-mef>' for x, y in ("ab", "ba")}
    assert "include-cycle" in codes(repo(ring))


def test_the_cache_misses_when_in_doubt(repo, tmp_path):
    assert repo({"m.xml": mef()}, executor=Here(LostJob("time-limit", "late"))).status == "stopped"
    assert codes(repo(executor=Here(LostJob("crash", "signal 9")))) == ["worker-crashed"]
    assert repo(time_limit=0).status == "stopped"
    found = repo()
    assert (found.status, found.models[0].cached) == ("pass", False)
    for entry in (tmp_path / ".ftx-cache").glob("*.json"):
        entry.write_text(entry.read_text().replace("0.0103", "0.0999"))
    assert repo() == found
    assert not repo({"ftx.toml": "[defaults]\ncutoff = 1e-9"}).models[0].cached
    assert not repo(cache=False).models[0].cached


def test_verdicts_and_rules(repo):
    def run(settings):
        return repo({"m.xml": mef(), "ftx.toml": settings})

    under = "[defaults]\ncutoff = 1e-3\ntolerance = 0.01\n"
    assert codes(run(under)) == ["verdict-under"]
    assert run(under + '[rules]\nignore = ["verdict-under"]').status == "pass"
    assert codes(run("[defaults]\ncutoff = 0.5")) == ["verdict-under"]
    found = run('[[model]]\nfiles = ["m.xml"]\ntops = ["TOP", "BOTH"]\ncutoff = 1e-3')
    assert (found.status, codes(found, "warning")) == ("pass", ["below-cutoff"])
    over = '[defaults]\napproximation = "rare-event"\ntolerance = 0\n'
    assert codes(run(over), "warning") == ["verdict-over"]
    assert codes(run(over + '[rules]\nerror = ["verdict-over"]')) == ["verdict-over"]
    assert "unknown-rule" in codes(run('[rules]\nerror = ["verdict-ovre"]'), "warning")


def test_a_model_without_data_is_only_validated(repo):
    found = repo({"m.xml": mef(data="").replace("<event", "<basic-event")})
    assert found.status == "pass"
    assert "not-quantified" in codes(found, "warning")


@pytest.mark.parametrize(
    ("limit", "expected"),
    [("TOP = 0.02", []), ("TOP = 0.01", ["limit-exceeded"]), ("TPO = 1", ["unknown-top"])],
)
def test_listed_files_and_limits(repo, limit, expected):
    settings = 'exclude = ["old"]\n[[model]]\nname = "p"\nfiles = ["p/*.xml"]\n[model.limits]\n'
    data = f"<opsa-mef><model-data>{DATA}</model-data></opsa-mef>"
    files = {
        "p/a.xml": mef(data=""),
        "p/b.xml": data,
        "x/old/m.xml": "",
        "ftx.toml": settings + limit,
    }
    found = repo(files)
    assert (list(statuses(found)), codes(found)) == (["p"], expected)


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("[defaults]\n\ncutof = 1", 3, "did you mean cutoff"),
        ("cutoff = 1", 1, "under [defaults]"),
        ("[defaults]\ncutoff = nan", 2, "must be a number"),
        ('[[model]]\nfiles = ["a"]\n[[model]]\nfiles = "a"', 4, "must be a list"),
        ('[[model]]\nfiles = ["../a"]', 2, "outside"),
        ('baseline = "../b.json"', 1, "under this folder"),
        ("\n[defaults\n", 2, "not TOML"),
    ],
)
def test_wrong_settings_are_located(repo, text, line, words):
    with pytest.raises(ftx.UsageError) as caught:
        repo({"ftx.toml": text})
    (problem,) = caught.value.diagnostics
    assert (problem.file, problem.line) == ("ftx.toml", line)
    assert words in f"{problem.message} {problem.fix}"


def test_pairs_must_stay_equivalent(repo):
    settings = '[[equivalent]]\na = "m.xml"\nb = "m.dft"'
    assert repo({"m.xml": mef(), "m.dft": GALILEO, "ftx.toml": settings}).status == "pass"
    (problem,) = said(repo({"m.dft": GALILEO.replace(" and ", " or ")}))
    assert problem.code == "not-equivalent"
    assert "gate BOTH changed from and to or" in problem.message


def test_a_baseline_of_version_1_is_read(repo, tmp_path):
    fixture = ROOT / "fixtures" / "ci" / "baseline-v1.json"
    schema = json.loads((ROOT / "schemas" / "baseline.schema.json").read_text())
    jsonschema.validate(json.loads(fixture.read_text()), schema)
    shutil.copy(fixture, tmp_path / "ftx-baseline.json")
    found = repo({"m.xml": mef(), "e.xml": mef(rest=event_tree())})
    assert (codes(found), codes(found, "warning").count("baseline-new-model")) == ([], 0)
    assert codes(repo({"m.xml": mef().replace("0.01", "0.011")})) == ["baseline-mismatch"]
    assert repo({"ftx.toml": "[defaults]\nbaseline-tolerance = 0.2"}).status == "pass"
    assert repo({"ftx.toml": "[defaults]\nbaseline-tolerance = 0.05"}).status == "fail"


def test_logic_that_keeps_the_value_still_fails(repo):
    either = '<define-gate name="TOP"><or><event name="A"/><event name="B"/></or></define-gate>'
    repo({"m.xml": mef(either), "e.xml": mef(rest=event_tree())}, update_baseline=True)
    (problem,) = said(repo({"m.xml": mef(either.replace('"B"', '"C"'))}))
    assert problem.message == "gate TOP changed from or(A, B) to or(A, C); TOP stays 0.0298"
    found = repo({"m.xml": mef(either), "e.xml": mef(rest=event_tree("BOTH"))})
    assert "the logic of sequence I/BAD changed" in said(found)[0].message


def test_updating_keeps_what_it_cannot_renew(repo, tmp_path):
    path = tmp_path / "ftx-baseline.json"
    repo({"a.xml": mef(), "b.xml": mef()}, update_baseline=True)
    text = path.read_text()
    assert repo({"a.xml": "<opsa-mef>"}, update_baseline=True).status == "fail"
    assert repo(update_baseline=True, time_limit=0, cache=False).status == "fail"
    assert path.read_text() == text
    (tmp_path / "a.xml").unlink()
    found = repo({"c.xml": mef()})
    assert (codes(found), codes(found, "warning")) == (
        ["baseline-missing-model"],
        ["baseline-new-model"],
    )
    assert codes(repo({path.name: "<<<<<<< HEAD\n" + text})) == ["baseline-unreadable"]


def test_added_removed_and_renamed_since_a_revision(repo, git, tmp_path):
    repo({"sub/a.xml": mef(), "sub/b.dft": GALILEO})
    git("add", "-A")
    git("commit", "-qm", "start")
    git("mv", "sub/a.xml", "sub/c.xml")
    git("rm", "-q", "sub/b.dft")
    repo({"sub/c.xml": mef().replace("0.01", "0.03"), "sub/d.xml": mef(BOTH)})
    found = ftx.ci(tmp_path / "sub", base="HEAD", executor=Here())
    assert [change.message for model in found.models for change in model.changes] == [
        "a.xml was renamed to c.xml",
        "probability of A changed from 0.01 to 0.03",
        "TOP went from 0.010396 to 0.030388 (+192%)",
        "d.xml was added",
        "b.dft was removed",
    ]
    with pytest.raises(ftx.UsageError, match="no revision"):
        repo(base="nowhere")


def test_a_namesake_in_another_format_is_no_member_of_a_project(repo, tmp_path):
    repo({"m.dft": GALILEO})
    for name in ("m.ftl", "m.ftp", "m.faunet"):
        ftx.convert(tmp_path / "m.dft", tmp_path / name, allow_loss=True)
    assert set(statuses(repo())) == {"m.dft", "m.ftl", "m.ftp", "m.faunet"}


def test_a_changed_mission_fails_against_the_baseline(cli, tmp_path):
    model = json.loads((ROOT / "fixtures" / "flight.json").read_text("utf-8"))
    (tmp_path / "flight.json").write_text(json.dumps(model))
    assert cli("ci", tmp_path, "--update-baseline").status == 0
    phase = model["missions"][0]["phases"][0]
    phase["duration"] *= 2
    (tmp_path / "flight.json").write_text(json.dumps(model))
    run = cli("ci", tmp_path)
    assert (run.status, f"{phase['name']} (hours in" in run.out) == (1, True)
