"""Work for another process. A job carries all that it needs, so no disk has to be shared."""

import pickle
from collections.abc import Callable
from typing import Any, Literal, NamedTuple


class Job(NamedTuple):
    """A module-level function with one argument; both can be pickled.

    The job should keep to its limits by itself. If it does not, its process is ended.
    """

    function: Callable[[Any], Any]
    argument: Any
    time_limit: float | None = None
    memory_limit: int | None = None


class LostJob(NamedTuple):
    """Stands for the result of a job that gave none."""

    cause: Literal["time-limit", "memory-limit", "crash"]
    detail: str


class Packed(NamedTuple):
    """A job whose code and data are opened by no process but the one that runs it."""

    call: bytes
    time_limit: float | None
    memory_limit: int | None


def pack(job: Job) -> Packed:
    """The job, ready to be sent."""
    return Packed(pickle.dumps((job.function, job.argument)), job.time_limit, job.memory_limit)


def unpack(reply: bytes | LostJob) -> Any:
    """The result in a worker's reply, or a `LostJob`."""
    if isinstance(reply, LostJob):
        return reply
    try:
        return pickle.loads(reply)
    except Exception as problem:
        return LostJob("crash", f"the result cannot be read: {problem}")
