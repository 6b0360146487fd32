"""The extras of `check`, and its status when a limit stops one of them."""

import pytest

import ftx
from ftx.core.diagnostics import error
from ftx.core.errors import LimitError
from tests.support import close, tree


@pytest.fixture
def e9(tmp_path):
    """Remenyte-Prescott 2007, section 5.2.3."""
    path = tmp_path / "e9.xml"
    ftx.write(tree("Top = a & b | ~a & c", {"a": 0.1, "b": 0.2, "c": 0.3}), path)
    return path


@pytest.fixture
def limit_in(monkeypatch):
    """Makes the memory run out in one step of the work."""

    def stop(*_):
        raise LimitError(error("memory-limit", "stopped at the memory limit"))

    return lambda step: monkeypatch.setattr(step, stop)


def codes(run):
    return [diagnostic["code"] for diagnostic in run.json["diagnostics"]]


@pytest.mark.parametrize(
    ("flag", "key", "step"),
    [
        ("--sweep", "sweep", "ftx.analysis.checking.sweep.Sweeper.sweep"),
        ("--importance", "importance", "ftx.analysis.importance.estimates.compared"),
        ("--prime-implicants", "prime_implicants", "ftx.analysis.cut_sets.implicants.cost"),
        ("--sweep", "sweep", "ftx.analysis.checking.checker.cut_set_families"),
    ],
)
def test_an_extra_lost_to_a_limit_gives_status_3(cli, e9, limit_in, flag, key, step):
    limit_in(step)
    run = cli("check", e9, flag, "--tolerance", "10%", "--json")
    (result,) = run.json["results"]
    assert result["verdict"] == "pass" and key not in result
    assert run.status == 3 and "memory-limit" in codes(run)


def test_a_finding_outranks_a_lost_extra(cli, e9, limit_in):
    limit_in("ftx.analysis.checking.sweep.Sweeper.sweep")
    assert cli("check", e9, "--sweep").status == 1


@pytest.mark.parametrize(
    ("step", "code"),
    [
        ("analysis.checking.checker.cut_set_families", "no-diagram"),
        ("exact.bdd.cut_sets.CutSetZbdd.union", "no-union"),
    ],
)
def test_a_verdict_that_outlives_a_limit_names_it(cli, e9, limit_in, step, code):
    limit_in(f"ftx.{step}")
    run = cli("check", e9, "--tolerance", "10%", "--json")
    (said,) = (d for d in run.json["diagnostics"] if d["code"] == code)
    assert run.status == 0 and "memory limit" in said["message"]


def test_check_sets_prime_implicants_beside_p_cuts(cli, e9):
    """The p-cuts are {a, b} and {c}; the prime implicants {a, b}, {~a, c} and {b, c}."""
    run = cli("check", e9, "--prime-implicants", "--json")
    (result,) = run.json["results"]
    exact, p_cuts, primes = 0.02 + 0.27, result["cut_sets"], result["prime_implicants"]
    assert (run.status, result["verdict"], result["coherent"]) == (1, "over", False)
    assert result["probability"] == close(exact)
    assert p_cuts["by_order"] == {"1": 1, "2": 1} and p_cuts["rare_event"] == close(0.02 + 0.3)
    assert primes["all"]["by_order"] == {"2": 3} and primes["retained"]["count"] == 3
    rare_event, mcub = 0.02 + 0.27 + 0.06, 1 - 0.98 * 0.73 * 0.94
    assert primes["all"]["rare_event"] == close(rare_event) and primes["all"]["mcub"] == close(mcub)
    assert primes["rare_event_error"] == close(rare_event / exact - 1)
    assert primes["mcub_error"] == close(mcub / exact - 1)
    assert "rime implicants" in cli("check", e9, "--prime-implicants").out
