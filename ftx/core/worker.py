"""A process that runs one job after another, and the means to watch and end it."""

import math
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import IO, Any

import psutil

from ftx.core.jobs import LostJob, Packed
from ftx.core.limits import default_memory_limit

_POLL_SECONDS = 0.05
_POLLS_PER_CENSUS = 10
"""Finding a job's own child processes reads the whole process table, so it is done less often."""
_LOADING_SECONDS = 60.0
"""Starting Python and importing the job's code do not count against its time limit."""
_GRACE = 1.1
_GRACE_SECONDS = 2.0
_GRACE_BYTES = 32 << 20
"""A job that stops itself explains more than one that is ended, so it gets the chance."""
_LEFTOVER_BYTES = 64 << 20
"""A process that has grown by more is replaced, or the next job would be charged for it."""
_START = (
    "import sys; sys.path[:] = sys.argv[2:];"
    "from ftx.core.serving import serve; serve(int(sys.argv[1]))"
)


class Worker:
    """Starts its process when needed, and anew after a job that was lost. For one thread.

    Unless it is `lasting`, a process that has grown is replaced too.
    """

    def __init__(self, lasting: bool = False) -> None:
        self._leftover = math.inf if lasting else _LEFTOVER_BYTES
        self._process: WorkerProcess | None = None

    def run(self, job: Packed, cancelled: Callable[[], bool]) -> bytes | LostJob:
        """The reply to one job, for `unpack`. The job is ended once `cancelled` says so."""
        keep = False
        try:
            if self._process and not self._process.is_fit(self._leftover):
                self.close()
            self._process = self._process or WorkerProcess()
            reply = self._process.run(job, cancelled)
            keep = not isinstance(reply, LostJob) and self._process.is_fit(self._leftover)
            return reply
        except OSError as problem:
            return LostJob("crash", f"cannot run a worker process: {problem}")
        finally:
            if not keep:
                self.close()

    def close(self) -> None:
        """Ends the process, if there is one."""
        process, self._process = self._process, None
        if process:
            process.close()


class WorkerProcess:
    """One process, in which a job finds what earlier ones left. Close it after a `LostJob`."""

    def __init__(self) -> None:
        self._log = tempfile.TemporaryFile()  # noqa: SIM115
        # Nothing is written to this pipe. It closes when this process ends, however it ends.
        far_end, self._lifeline = os.pipe()
        home = str(Path(__file__).parents[2])  # for a copy of ftx that is not on the path
        try:
            self._child = _start(
                ["-c", _START, str(far_end), *map(str, sys.path), home], far_end, self._log
            )
        except OSError:
            os.close(self._lifeline)
            self._log.close()
            raise
        finally:
            os.close(far_end)
        self.pid = self._child.pid
        if sys.platform == "win32":
            from ftx.core.windows import JobObject

            self._job_object = JobObject(self.pid)
        self._handle = psutil.Process(self.pid)
        self._first_size = 0

    def is_fit(self, leftover: float = _LEFTOVER_BYTES) -> bool:
        """Whether it is alive, and has grown by at most so many bytes."""
        return 0 < _size([self._handle]) <= self._first_size + leftover

    def run(self, job: Packed, cancelled: Callable[[], bool]) -> bytes | LostJob:
        """The reply to one job. `cancelled` is asked many times a second, and may raise."""
        self._log.seek(0)
        self._log.truncate()
        messages: SimpleQueue[bytes | LostJob | None] = SimpleQueue()
        threading.Thread(target=self._exchange, args=(job.call, messages), daemon=True).start()
        memory = job.memory_limit or default_memory_limit()
        seconds = float("inf") if job.time_limit is None else job.time_limit
        deadline = time.monotonic() + seconds + _LOADING_SECONDS
        family, polls = [self._handle], 0
        while not cancelled():
            with suppress(Empty):
                message = messages.get(timeout=_POLL_SECONDS)
                if message is None:
                    return self._post_mortem()
                if message:
                    return message
                deadline = time.monotonic() + seconds * _GRACE + _GRACE_SECONDS
                self._first_size = self._first_size or _size([self._handle])
                continue
            if time.monotonic() > deadline:
                return LostJob("time-limit", f"ended at the time limit of {seconds:g} s")
            polls += 1
            if polls % _POLLS_PER_CENSUS == 0:
                family = self._family()
            if _size(family) > memory * _GRACE + _GRACE_BYTES:
                return LostJob("memory-limit", f"ended at the memory limit of {memory >> 20:,} MB")
        return LostJob("crash", "cancelled")

    def _exchange(self, call: bytes, messages: "SimpleQueue[bytes | LostJob | None]") -> None:
        """Passes on empty bytes when the job begins, then its reply, or None if there is none."""
        assert self._child.stdin and self._child.stdout
        try:
            pickle.dump(call, self._child.stdin)
            self._child.stdin.flush()
            while not (message := pickle.load(self._child.stdout)):
                messages.put(message)
            messages.put(message)
        except Exception:
            messages.put(None)

    def _post_mortem(self) -> LostJob:
        with suppress(subprocess.TimeoutExpired):
            self._child.wait(_GRACE_SECONDS)
        status = self._child.returncode
        if status is None:
            end = "stopped answering"
        elif status < 0:
            end = f"was ended by signal {-status} ({signal.strsignal(-status)})"
        else:
            end = f"exited with status {status}"
        self._log.seek(max(0, self._log.seek(0, os.SEEK_END) - 300))
        last = self._log.read().decode(errors="replace").strip().rpartition("\n")[2]
        return LostJob("crash", f"the worker process {end}" + (f": {last}" if last else ""))

    def _family(self) -> list[psutil.Process]:
        with suppress(psutil.Error):
            return [self._handle, *self._handle.children(recursive=True)]
        return []

    def close(self) -> None:
        """Ends the process and all that it started."""
        family = self._family()  # some may have left the process group
        if sys.platform == "win32":
            self._job_object.close()
        else:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._child.pid, signal.SIGKILL)
        for member in family:
            with suppress(psutil.Error):
                member.kill()
        self._child.wait()
        os.close(self._lifeline)
        for stream in filter(None, (self._child.stdin, self._child.stdout, self._log)):
            with suppress(OSError):
                stream.close()


def _start(words: list[str], lifeline: int, log: IO[bytes]) -> "subprocess.Popen[bytes]":
    """Starts Python out of reach of Ctrl-C, which is for the parent to act on."""
    program, pipe = sys.executable, subprocess.PIPE
    apart: dict[str, Any] = {"pass_fds": [lifeline], "start_new_session": True}
    if sys.platform == "win32":
        apart = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
        # A virtual environment's python.exe only launches the real one, which is the one to watch.
        # This is how multiprocessing goes around it.
        if (real := getattr(sys, "_base_executable", program)) != program:
            program, apart["env"] = real, {**os.environ, "__PYVENV_LAUNCHER__": program}
    return subprocess.Popen([program, *words], stdin=pipe, stdout=pipe, stderr=log, **apart)


def _size(processes: list[psutil.Process]) -> int:
    total = 0
    for process in processes:
        with suppress(psutil.Error):
            total += process.memory_info().rss
    return total
