"""Gets the answer to each task, from the cache or from a worker."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import astuple
from typing import TypeVar

from ftx.core.diagnostics import error, warning
from ftx.core.executors.base import Executor, Job, LostJob
from ftx.repository.cache import Cache
from ftx.repository.work import Answer, Task, perform

K = TypeVar("K", bound=Hashable)


def executor_for(jobs: int | None, scheduler: str | None) -> Executor:
    """Dask if there is a scheduler, else processes on this machine."""
    if scheduler is not None:
        from ftx.core.executors.dask import DaskExecutor

        return DaskExecutor(scheduler)
    from ftx.core.executors.local import LocalExecutor

    return LocalExecutor(jobs)


def answers(
    tasks: Mapping[K, Task],
    cache: Cache | None,
    executor: Callable[[], Executor],
    progress: Callable[[str], None] | None,
) -> dict[K, Answer]:
    """The answers, each marked as `cached` or not. No executor is made unless one is needed."""
    hits = {key: cache.get(task) for key, task in tasks.items()} if cache else {}
    found = {key: {**answer, "cached": True} for key, answer in hits.items() if answer}
    # The largest go first, so that none of them is left to run alone at the end.
    waiting = sorted((key for key in tasks if key not in found), key=lambda k: -_size(tasks[k]))
    if not waiting:
        return found
    jobs = [Job(perform, t, t.time_limit, t.memory_limit) for t in map(tasks.__getitem__, waiting)]
    running = executor().run(jobs)
    try:
        for index, result in running:
            key = waiting[index]
            answer = _lost(result) if isinstance(result, LostJob) else result
            if cache:
                cache.put(tasks[key], answer)
            found[key] = {**answer, "cached": False}
            if progress:
                progress(f"{len(found)} of {len(tasks)} done")
    finally:
        getattr(running, "close", lambda: None)()
    if cache:
        cache.prune()
    return found


def _size(task: Task) -> int:
    return sum(len(data) for bundle in task.bundles for data in bundle.contents.values())


def _lost(lost: LostJob) -> Answer:
    if lost.cause == "crash":
        fix = "run `ftx check` on this model alone"
        problem = error("worker-crashed", f"the worker gave no result: {lost.detail}", fix=fix)
    else:
        problem = warning(lost.cause, lost.detail, fix=f"raise {lost.cause} in ftx.toml")
    return {"diagnostics": [astuple(problem)], "stopped": lost.cause != "crash", "transient": True}
