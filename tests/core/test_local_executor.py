"""Jobs in local worker processes fail alone and leave nothing behind."""

import os
import signal
import subprocess
import sys
from contextlib import closing

import pytest

from ftx.core.executors.base import Job, LostJob
from ftx.core.executors.local import LocalExecutor
from ftx.core.jobs import pack, unpack
from ftx.core.worker import WorkerProcess
from tests.core import jobs

POSIX = os.name == "posix"


def test_small_jobs_share_a_few_processes():
    found = dict(LocalExecutor(2).run([Job(jobs.process_id, None)] * 300))
    assert sorted(found) == list(range(300))
    assert len(set(found.values())) <= 2
    assert os.getpid() not in found.values()
    assert list(LocalExecutor().run([])) == []


def test_the_process_that_is_watched_is_the_one_that_works():
    with closing(WorkerProcess()) as worker:
        assert unpack(worker.run(pack(Job(jobs.process_id, None)), bool)) == worker.pid
        assert unpack(worker.run(pack(Job(eval, "__import__('sys').prefix")), bool)) == sys.prefix


def test_a_bad_job_fails_alone():
    bad = [
        (Job(jobs.spin, None, time_limit=0.1), "time-limit", "0.1 s"),
        (Job(jobs.eat, None, memory_limit=50 << 20), "memory-limit", "50 MB"),
        (Job(int, "x"), "crash", "ValueError"),
        (Job(sys.exit, 4), "crash", "SystemExit: 4"),
        (Job(os._exit, 3), "crash", "status 3"),
        (Job(jobs.die, 9), "crash", "signal 9" if POSIX else "status 9"),
        (Job(memoryview, b""), "crash", "pickle"),
        (Job(lambda _: 0, None), "crash", "cannot be sent"),
    ]
    large = "x" * 1_000_000
    batch = [job for case in bad for job in (case[0], Job(jobs.chatter, large))]
    found = dict(LocalExecutor(2).run(batch))
    for index, (_, cause, words) in enumerate(bad):
        lost = found[2 * index]
        assert isinstance(lost, LostJob) and lost.cause == cause and words in lost.detail
        assert found[2 * index + 1] == (large, "")


def test_closing_the_iterator_ends_all_work(tmp_path):
    results = LocalExecutor(2).run([Job(jobs.breed, tmp_path / "ids"), Job(abs, -1)])
    assert next(results) == (1, 1)
    family = jobs.family(tmp_path / "ids")
    results.close()
    jobs.until(lambda: all(map(jobs.ended, family)))


@pytest.mark.parametrize("number", [signal.SIGTERM, *([signal.SIGINT, 9] * POSIX)])
def test_no_process_outlives_an_unguarded_script(tmp_path, number):
    script = tmp_path / "script.py"
    script.write_text(
        "import sys\n"
        f"sys.path[:] = {sys.path!r}\n"
        "from ftx.core.executors.local import Job, LocalExecutor\n"
        "from tests.core.jobs import breed\n"
        "list(LocalExecutor().run([Job(breed, sys.argv[1])]))\n"
    )
    with subprocess.Popen([sys.executable, script, tmp_path / "ids"]) as parent:
        try:
            family = jobs.family(tmp_path / "ids")
            parent.send_signal(number)
            assert parent.wait(60) == (-number if POSIX else 1)
        finally:
            parent.kill()
    jobs.until(lambda: all(map(jobs.ended, family)))
