"""Runs jobs on a Dask cluster. Each Dask worker hands them to worker processes of its own."""

import time
import uuid
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any

import ftx
from ftx.core.diagnostics import error
from ftx.core.errors import UsageError
from ftx.core.jobs import Job, LostJob, Packed, pack, unpack
from ftx.core.worker import Worker

_CONNECT_SECONDS = 10.0
_POLL_SECONDS = 0.5
_IDLE: SimpleQueue[Worker] = SimpleQueue()
"""On a Dask worker: the processes between jobs, at most one for each of its threads."""


class DaskExecutor:
    """Runs jobs through the scheduler at `address`.

    `patience` is how many seconds the cluster may be without workers, while some start or restart.
    """

    def __init__(self, address: str, patience: float = 30.0) -> None:
        try:
            import distributed  # noqa: F401
        except ImportError:
            message = "--scheduler needs Dask, which is not installed"
            fix = 'install ftx with its dask extra, or run: pip install "distributed"'
            raise UsageError(error("dask-missing", message, fix=fix)) from None
        self.address = address
        self.patience = patience

    def run(self, jobs: Sequence[Job]) -> Generator[tuple[int, Any], None, None]:
        """Each job's index with its result or a `LostJob`, as they end. Closing it ends all."""
        if not jobs:
            return
        client = self._connect()
        try:
            yield from self._gather(client, jobs)
        except (OSError, CancelledError):
            raise self._cluster_lost("stopped answering") from None
        finally:
            with suppress(OSError):
                client.close(timeout=_CONNECT_SECONDS)  # the scheduler then cancels our jobs

    def _connect(self) -> Any:
        from distributed import Client

        try:
            if not self.address.strip():  # Dask would start a cluster of its own
                raise ValueError("the address is empty")
            seconds = min(_CONNECT_SECONDS, self.patience)
            return Client(self.address, timeout=seconds, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as problem:
            message = f"cannot reach a Dask scheduler at {self.address}: {problem}"
            fix = "give the address that `dask scheduler` prints, as in tcp://HOST:8786"
            raise UsageError(error("scheduler-unreachable", message, fix=fix)) from None

    def _gather(self, client: Any, jobs: Sequence[Job]) -> Generator[tuple[int, Any], None, None]:
        ended: SimpleQueue[Any] = SimpleQueue()
        pending = {}
        task, batch = _task(), uuid.uuid4().hex
        for index, job in enumerate(jobs):
            try:
                packed = pack(job)
            except Exception as problem:
                yield index, LostJob("crash", f"the job cannot be sent: {problem}")
                continue
            self._require_scheduler(client)
            key = f"ftx-{batch}-{index}"
            future = client.submit(task, ftx.__version__, *packed, key=key, priority=-index)
            future.add_done_callback(ended.put)
            pending[future] = index
        staffed = time.monotonic()
        while pending:
            try:
                future = ended.get(timeout=_POLL_SECONDS)
            except Empty:
                self._require_scheduler(client)
                if client.nthreads(callback_timeout=self.patience):
                    staffed = time.monotonic()
                elif time.monotonic() - staffed > self.patience:
                    raise self._cluster_lost(
                        f"has had no worker for {self.patience:g} s,"
                        f" with {len(pending)} of {len(jobs)} jobs left"
                    ) from None
                continue
            try:
                result = self._result(future)
            except TimeoutError:  # its worker was lost after the job ended, so it runs again
                future.add_done_callback(ended.put)
                continue
            index = pending.pop(future)
            future.release()
            yield index, result
            staffed = time.monotonic()

    def _result(self, future: Any) -> Any:
        from distributed import KilledWorker

        try:
            address, version, reply = future.result(timeout=_POLL_SECONDS * 4)
        except KilledWorker:
            return LostJob("crash", "every Dask worker that took the job was lost")
        except (OSError, CancelledError):
            raise
        except Exception as problem:
            return LostJob("crash", f"Dask could not run the job: {problem!r}")
        if version != ftx.__version__:
            has = f"ftx {version}" if version else "no ftx"
            message = f"the Dask worker at {address} has {has}, but this is ftx {ftx.__version__}"
            fix = "install the same version of ftx on every worker"
            raise UsageError(error("worker-version", message, fix=fix))
        return unpack(reply)

    def _require_scheduler(self, client: Any) -> None:
        if client.status != "running":
            raise self._cluster_lost("stopped answering")

    def _cluster_lost(self, what: str) -> UsageError:
        message = f"the Dask scheduler at {self.address} {what}"
        return UsageError(error("cluster-lost", message, fix="restore the cluster and run again"))


def _task() -> Callable[..., Any]:
    """A nested function travels by value, so it runs even where ftx is missing or different."""

    def task(wanted: str, *job: Any) -> tuple[str, str | None, Any]:
        from importlib import import_module

        address = import_module("distributed").get_worker().address
        try:
            version = import_module("ftx").__version__
        except (ImportError, AttributeError):
            version = None
        if version != wanted:
            return address, version, None
        return address, version, import_module("ftx.core.executors.dask").attend(*job)

    return task


def attend(call: bytes, time_limit: float | None, memory_limit: int | None) -> bytes | LostJob:
    """Runs one job on a Dask worker, in a process that may hang or crash without harm."""
    from distributed import get_worker

    host = get_worker()
    state = host.state.tasks[host.get_current_task()]

    def cancelled() -> bool:
        return bool(state.state == "cancelled")

    try:
        worker = _IDLE.get_nowait()
    except Empty:
        worker = Worker()
    try:
        return worker.run(Packed(call, time_limit, memory_limit), cancelled)
    finally:
        _IDLE.put(worker)
