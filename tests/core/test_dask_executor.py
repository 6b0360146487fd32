"""The same jobs on a Dask cluster on loopback."""

import os
import socket
import sys

import pytest

import ftx
from ftx.core.executors.base import Job
from ftx.core.executors.dask import DaskExecutor
from tests.core import jobs
from tests.support.clusters import scheduler

distributed = pytest.importorskip("distributed")


def refusal(executor):
    with pytest.raises(ftx.UsageError) as caught:
        list(executor.run([Job(abs, -1)]))
    return caught.value.diagnostics[0]


def test_a_bad_job_harms_neither_worker_nor_other_jobs(fleet):
    batch = [Job(jobs.spin, None, time_limit=0.1), Job(os._exit, 3)]
    found = dict(DaskExecutor(fleet.address).run(batch + [Job(abs, -n) for n in range(2, 40)]))
    assert [found.pop(index).cause for index in (0, 1)] == ["time-limit", "crash"]
    assert found == {n: n for n in range(2, 40)}
    assert fleet.workers[-1].poll() is None


def test_closing_the_iterator_ends_remote_work(fleet, tmp_path):
    results = DaskExecutor(fleet.address).run([Job(jobs.breed, tmp_path / "ids"), Job(abs, -1)])
    assert next(results) == (1, 1)
    family = jobs.family(tmp_path / "ids")
    results.close()
    jobs.until(lambda: all(map(jobs.ended, family)))


def test_another_version_is_refused(fleet, monkeypatch):
    monkeypatch.setattr(ftx, "__version__", "0.0.0")
    found = refusal(DaskExecutor(fleet.address))
    assert found.code == "worker-version" and "0.0.0" in found.message


def test_the_job_of_a_lost_worker_runs_again(fleet, tmp_path):
    results = DaskExecutor(fleet.address).run([Job(jobs.hang_once, tmp_path / "ids"), Job(abs, -1)])
    assert next(results) == (1, 1)
    family = jobs.family(tmp_path / "ids")
    fleet.hire()
    fleet.workers[-2].kill()
    assert list(results) == [(0, "second try")]
    jobs.until(lambda: all(map(jobs.ended, family)))


def test_a_cluster_without_workers_ends_the_run():
    with scheduler() as cluster:
        found = refusal(DaskExecutor(cluster.scheduler_address, patience=2))
    assert found.code == "cluster-lost" and "1 of 1 jobs left" in found.message


def test_a_lost_scheduler_ends_the_run():
    with scheduler() as cluster:
        executor = DaskExecutor(cluster.scheduler_address, patience=2)
        results = executor.run([Job(abs, -1), Job(lambda _: 0, None)])
        assert next(results)[1].cause == "crash"
    with pytest.raises(ftx.UsageError, match="stopped answering"):
        list(results)


def test_an_unreachable_scheduler_is_a_usage_error():
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unheard.getsockname()[1]}"
        assert refusal(DaskExecutor(address, patience=0.3)).code == "scheduler-unreachable"
    assert refusal(DaskExecutor("")).code == "scheduler-unreachable"


def test_missing_dask_is_a_usage_error(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(ftx.UsageError, match="dask-missing"):
        DaskExecutor("")
