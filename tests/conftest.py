import json
import os
import shutil
import signal
import subprocess
from pathlib import Path
from typing import NamedTuple

import jsonschema
import pytest
from hypothesis import settings

from ftx.cli.main import main
from tests.support import CORPUS, ROOT
from tests.support.clusters import Fleet, scheduler

os.environ["FTX_DEBUG"] = "1"  # a crash must fail its test, not pass for a diagnostic
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_configure():
    """A shell starts background jobs with Ctrl-C ignored, and their children would inherit that."""
    if signal.getsignal(signal.SIGINT) is signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.hookimpl(tryfirst=True)  # before -m selects
def pytest_collection_modifyitems(config, items):
    other = "posix" if os.name == "nt" else "windows"
    config.hook.pytest_deselected(items=[x for x in items if x.get_closest_marker(other)])
    items[:] = [item for item in items if not item.get_closest_marker(other)]
    for item in items:
        if "corpus" in item.fixturenames:
            item.add_marker("corpus")


@pytest.fixture(scope="session")
def corpus() -> Path:
    if not CORPUS.is_dir():
        pytest.skip(f"no corpus at {CORPUS}; set FTX_CORPUS")
    return CORPUS


@pytest.fixture(scope="session")
def has_git():
    return shutil.which("git") or pytest.skip("git is not installed")


@pytest.fixture(scope="session")
def scram() -> str:
    return shutil.which("scram") or pytest.skip("SCRAM is not installed")


@pytest.fixture
def browser(tmp_path):
    """Opens a file in headless Chromium with some flags, and gives the finished process."""
    found = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
    program = found or pytest.skip("Chromium is not installed")
    fixed = [
        *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
        *("--disable-background-networking", "--disable-component-update"),
        *("--enable-logging=stderr", f"--user-data-dir={tmp_path / 'profile'}"),
    ]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        fixed.append("--no-sandbox")  # it does not start as root otherwise

    def visit(page: Path, *flags: str) -> subprocess.CompletedProcess:
        command = [program, *fixed, *flags, page.as_uri()]
        return subprocess.run(
            command, capture_output=True, encoding="utf-8", check=True, timeout=120
        )

    return visit


@pytest.fixture(scope="module")
def fleet(tmp_path_factory):
    with scheduler() as cluster:
        made = Fleet(cluster.scheduler_address, tmp_path_factory.mktemp("fleet"))
        try:
            made.hire()
            yield made
        finally:
            for worker in made.workers:
                worker.kill()
                worker.wait()


def _closed(schema):
    if schema.get("type") == "object":
        schema.setdefault("additionalProperties", False)
    return schema


_RESULTS = jsonschema.Draft202012Validator(
    json.loads((ROOT / "schemas" / "result.schema.json").read_text("utf-8"), object_hook=_closed)
)


class Run(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        """The printed document, which must meet the schema and use only keys described there."""
        document = json.loads(self.out)
        _RESULTS.validate(document)
        return document


@pytest.fixture
def cli(capsys):
    """Runs the command line in this process."""

    def run(*words) -> Run:
        with pytest.raises(SystemExit) as stop:
            main([str(word) for word in words])
        return Run(stop.value.code or 0, *capsys.readouterr())

    return run


def pytest_sessionfinish(session):
    """Where everything is installed, a skip means that a test was lost.

    The corpus cannot be installed, so without it the tests that read it may skip.
    """
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if os.environ.get("FTX_NO_SKIPS") and reporter:
        skipped = reporter.stats.get("skipped", ())
        if any(CORPUS.is_dir() or "corpus" not in report.keywords for report in skipped):
            session.exitstatus = pytest.ExitCode.TESTS_FAILED
