"""`diff` and `ftx ci` notice each edit that changes a result, as `analyze` finds them."""

import itertools
import math
import os
import random
from contextlib import suppress

import pytest

import ftx
from tests.analysis.edits import HOUSES, edited, plant, reworded
from tests.support.repositories import Here

SEEDS = range(int(os.environ.get("FTX_SEEDS", "6")))
LENIENT = '[rules]\nignore = ["verdict-under"]\n'


def outcomes(path):
    """Every value under each setting and at some times, and then the spread over trials."""
    model = ftx.read(path)
    runs = [{}, {"mission_time": 5000.0}]
    for values in itertools.product((False, True), repeat=len(HOUSES)):
        runs.append({"overrides": dict(zip(HOUSES, values, strict=True))})
    for options in runs:
        found = ftx.analyze(model, **options)
        values = {(r.name, r.initiator): r.value for r in found.results}
        yield 1e-6, values | {(t.name, t.kind): t.value or 0 for t in found.totals}
    with suppress(ftx.ModelError):  # trials refuse what a path changes
        results = ftx.analyze(model, trials=4000).results
        yield 0.3, {r.name: r.uncertainty.standard_deviation for r in results if r.uncertainty}


def results_differ(a, b):
    return any(
        not math.isclose(old.get(key, 0), new.get(key, 0), rel_tol=noise, abs_tol=1e-13)
        for (noise, old), (_, new) in zip(outcomes(a), outcomes(b), strict=False)
        for key in old | new
    )


@pytest.fixture
def guarded(tmp_path):
    """Records a model as the baseline. Gives its file, and a way to put another in its place."""

    def record(model, suffix):
        first, second = tmp_path / f"first{suffix}", tmp_path / "repository" / f"plant{suffix}"
        second.parent.mkdir()
        (second.parent / "ftx.toml").write_text(LENIENT)

        def put(other, unit="hours-1", **options):
            ftx.write(other, second)
            second.write_text(second.read_text().replace("hours-1", unit))
            found = ftx.ci(second.parent, executor=Here(), cache=False, **options)
            return second, {d.code for d in found.models[0].diagnostics if d.severity == "error"}

        ftx.write(model, first)
        assert put(model, update_baseline=True)[1] == set()
        return first, put

    return record


@pytest.mark.parametrize("seed", SEEDS)
def test_a_change_of_any_result_is_noticed_and_a_rewording_is_not(seed, guarded):
    model, rng = plant(seed), random.Random(seed)
    first, put = guarded(model, ".xml" if seed % 2 else ".json")
    second, errors = put(reworded(model, rng))
    assert (ftx.diff(first, second).equivalent, errors) == (True, set())
    for _ in range(4):
        try:
            second, errors = (
                put(edited(model, rng)) if rng.random() < 0.95 else put(model, "years-1")
            )
            different = ftx.diff(first, second).equivalent is False
        except ftx.ModelError:  # such as a gate with the same input twice
            continue
        if not different or "baseline-mismatch" not in errors:
            assert not results_differ(first, second), (different, errors)
