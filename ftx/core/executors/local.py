"""Runs jobs in worker processes on this machine."""

import threading
from collections import deque
from collections.abc import Callable, Generator, Sequence
from contextlib import closing, suppress
from queue import Empty, SimpleQueue
from typing import Any

from ftx.core.jobs import Job, LostJob, pack, unpack
from ftx.core.limits import WAIT_SECONDS, cores
from ftx.core.worker import Worker


class LocalExecutor:
    """Runs `jobs` jobs at a time, by default one for each processor, in the order given.

    With `here`, which does the job of a given index, the caller's thread is one of the workers.
    The others then keep their processes, since such jobs are parts of one run.
    """

    def __init__(self, jobs: int | None = None, here: Callable[[int], Any] | None = None) -> None:
        self.jobs, self._here = max(1, jobs or cores()), here

    def run(self, jobs: Sequence[Job]) -> Generator[tuple[int, Any], None, None]:
        """Each job's index with its result or a `LostJob`, as they end. Closing it ends all."""
        waiting = deque(enumerate(jobs))
        ended: SimpleQueue[tuple[int, bytes | LostJob]] = SimpleQueue()
        stop = threading.Event()

        def attend() -> None:
            with closing(Worker(lasting=bool(self._here))) as worker:
                while not stop.is_set() and (taken := _next(waiting)):
                    index, job = taken
                    try:
                        ended.put((index, worker.run(pack(job), stop.is_set)))
                    except Exception as problem:  # every job must get an answer
                        ended.put((index, LostJob("crash", f"the job cannot be sent: {problem}")))

        # Threads keep the limits in force while the caller is busy with a result.
        threads = []
        try:
            for _ in range(min(self.jobs, len(jobs)) - bool(self._here)):
                thread = threading.Thread(target=attend, daemon=True)
                thread.start()
                threads.append(thread)
            for _ in jobs:
                if self._here and ended.empty() and (own := _next(waiting)):
                    yield own[0], self._here(own[0])
                    continue
                index, reply = _awaited(ended)
                yield index, unpack(reply)
        finally:
            stop.set()
            for thread in threads:
                thread.join()


def _awaited(ended: "SimpleQueue[tuple[int, bytes | LostJob]]") -> tuple[int, bytes | LostJob]:
    while True:
        with suppress(Empty):
            return ended.get(timeout=WAIT_SECONDS)


def _next(waiting: deque[tuple[int, Job]]) -> tuple[int, Job] | None:
    try:
        return waiting.popleft()
    except IndexError:
        return None
