"""Which compiler the build asks for, and a wheel built with none, run outside the checkout."""

import json
import os
import shutil
import subprocess
import sys
import zipfile

import pytest

import ftx
from building.backend import get_requires_for_build_wheel
from ftx.exact.bdd.kernel.table import COMPILED
from tests.support import FIXTURES, ROOT, close, random_model


@pytest.mark.slow
@pytest.mark.posix
def test_without_a_compiler_the_wheel_gives_the_same_answers(tmp_path, cli):
    source, site = tmp_path / "source", tmp_path / "site"
    for folder in ("building", "ftx", "schemas"):
        shutil.copytree(
            ROOT / folder, source / folder, ignore=shutil.ignore_patterns("*.so", "*.pyd")
        )
    for name in ("pyproject.toml", "setup.py", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    build = "from building.backend import build_wheel; build_wheel('.')"
    subprocess.run(
        [sys.executable, "-c", build], cwd=source, env={**os.environ, "CC": "false"}, check=True
    )
    zipfile.ZipFile(next(source.glob("*.whl"))).extractall(site)
    assert (site / "ftx" / "schemas" / "model.schema.json").is_file()
    subprocess.run([sys.executable, "-m", "ftx", "explain", "cycle"], cwd=site, check=True)

    ftx.write(random_model(13, events=25, gates=25), tmp_path / "random.json")
    for model in (FIXTURES / "cooling.xml", tmp_path / "random.json"):
        words = ["check", str(model), "--json", "--cutoff", "1e-6"]
        run = subprocess.run([sys.executable, "-m", "ftx", *words], cwd=site, capture_output=True)
        plain = json.loads(run.stdout)
        assert [d["code"] for d in plain["diagnostics"]].count("interpreted") == 1
        [result], [expected] = plain["results"], cli(*words).json["results"]
        assert result["probability"] == close(expected["probability"])
        assert result["retained"] == close(expected["retained"])
        assert result["cut_sets"]["by_order"] == expected["cut_sets"]["by_order"]


def test_the_kernel_is_compiled_where_there_is_a_compiler():
    assert COMPILED or not shutil.which("cc")


@pytest.mark.posix
@pytest.mark.parametrize(
    ("compiler", "allowed", "asks"),
    [
        ("false", "", True),
        ("missing", "", True),
        ("false", "none", False),
        ("true", "zig", True),
        ("true", "", False),
    ],
)
def test_zig_is_asked_for_only_where_it_is_needed(monkeypatch, compiler, allowed, asks):
    for name, value in {"CC": compiler, "LDSHARED": compiler, "FTX_COMPILER": allowed}.items():
        monkeypatch.setenv(name, value)
    monkeypatch.setattr("building.compilers.has_headers", lambda: True)
    assert [name[:7] for name in get_requires_for_build_wheel()] == ["ziglang"] * asks


def test_the_version_says_which_kernel_runs(cli):
    version, kernel = cli("--version").out.splitlines()
    assert version == f"ftx {ftx.__version__}"
    assert kernel.startswith("kernel: compiled" if COMPILED else "kernel: interpreted")
