"""Runs jobs in worker processes on this machine."""

import threading
from collections import deque
from collections.abc import Generator, Sequence
from contextlib import closing, suppress
from queue import SimpleQueue
from typing import Any

from ftx.core.jobs import Job, LostJob, pack, unpack
from ftx.core.limits import cores
from ftx.core.worker import Worker


class LocalExecutor:
    """Runs `jobs` jobs at a time, by default one for each processor, in the order given."""

    def __init__(self, jobs: int | None = None) -> None:
        self.jobs = max(1, jobs or cores())

    def run(self, jobs: Sequence[Job]) -> Generator[tuple[int, Any], None, None]:
        """Each job's index with its result or a `LostJob`, as they end. Closing it ends all."""
        waiting = deque(enumerate(jobs))
        ended: SimpleQueue[tuple[int, bytes | LostJob]] = SimpleQueue()
        stop = threading.Event()

        def attend() -> None:
            with closing(Worker()) as worker, suppress(IndexError):
                while not stop.is_set():
                    index, job = waiting.popleft()
                    try:
                        ended.put((index, worker.run(pack(job), stop.is_set)))
                    except Exception as problem:  # every job must get an answer
                        ended.put((index, LostJob("crash", f"the job cannot be sent: {problem}")))

        # Threads keep the limits in force while the caller is busy with a result.
        threads = []
        try:
            for _ in range(min(self.jobs, len(jobs))):
                thread = threading.Thread(target=attend, daemon=True)
                thread.start()
                threads.append(thread)
            for _ in jobs:
                index, reply = ended.get()
                yield index, unpack(reply)
        finally:
            stop.set()
            for thread in threads:
                thread.join()
