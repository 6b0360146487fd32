"""What runs inside a worker process."""

import gc
import os
import pickle
import signal
import sys
from contextlib import suppress
from typing import BinaryIO

from ftx.core.jobs import LostJob


def serve(lifeline: int) -> None:
    """Answers the jobs on standard input until it closes."""
    _end_with_parent(lifeline)
    # The channel moves to private descriptors, out of reach of what a job prints or reads.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    gc.set_threshold(100_000, 20, 100)  # analyses make many objects and hardly any cycles
    with suppress(EOFError, BrokenPipeError):
        while True:
            _send(_answer(pickle.load(requests), replies), replies)


def _answer(call: bytes, replies: BinaryIO) -> bytes | LostJob:
    try:
        function, argument = pickle.loads(call)
        _send(b"", replies)  # starts the clock
        return pickle.dumps(function(argument))
    except MemoryError:
        return LostJob("memory-limit", "ran out of memory")
    except BaseException as problem:
        return LostJob("crash", f"{type(problem).__name__}: {problem}")


def _send(message: bytes | LostJob, replies: BinaryIO) -> None:
    pickle.dump(message, replies)
    replies.flush()


def _end_with_parent(lifeline: int) -> None:
    if sys.platform == "win32":  # the parent's job object sees to it
        return
    # A process, since a thread would never get its turn while a job hangs in compiled code.
    if os.fork() == 0:
        try:
            os.closerange(0, 3)
            os.read(lifeline, 1)
        finally:
            os.killpg(0, signal.SIGKILL)
    os.close(lifeline)
