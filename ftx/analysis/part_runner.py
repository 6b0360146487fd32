"""Runs the parts of a study on the cores of this machine or over Dask."""

from __future__ import annotations

import io
import pickle
import uuid
import weakref
import zlib
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import partial
from typing import Any, Generic, NamedTuple, TypeVar

from ftx.analysis.functions import HandedCase
from ftx.analysis.options import SolverOptions
from ftx.analysis.scope import processings_of
from ftx.analysis.study import Study
from ftx.core.diagnostics import Diagnostic, note
from ftx.core.jobs import Job, LostJob
from ftx.core.limits import Limits, default_memory_limit
from ftx.exact.effort import Effort
from ftx.logic.circuit import Circuit
from ftx.logic.targets import Target

T = TypeVar("T")
_Work = Callable[[Study], Callable[[Target], T]]

_LEAST_MEMORY = 700 << 20
"""What a process should have, or there are fewer of them."""


class _Part(NamedTuple):
    """Some targets by their places. Work starts at a `level`, and with `once` stays there."""

    places: Sequence[int]
    level: int
    once: bool
    jobs: int
    memory_limit: int | None


class _Outcome(NamedTuple, Generic[T]):
    results: dict[int, T]
    unfinished: Sequence[int]
    diagnostics: Sequence[Diagnostic]
    solved: list[HandedCase]


_Task = Callable[[Study, _Part], _Outcome[T]]


def in_parts(study: Study, work: _Work[T], sized: list[tuple[int, list[int]]]) -> tuple[T, ...]:
    """The result of every target, from the sizes and places of the parts."""
    pending, level = _in_order(study, sized), study.effort.level
    runner, results = _Runner(study, partial(_each_target, work)), dict[int, T]()
    hurried = study.limits.time_limit is not None
    while pending:  # under a time limit, each part gets its turn at a level before any the next
        outcomes = runner.run(pending, level, hurried)
        for outcome in sorted(outcomes, key=_first):
            results |= outcome.results
            study.report(*outcome.diagnostics)
            study.adopt(outcome.solved)
        pending, level = [each.unfinished for each in outcomes if each.unfinished], level + 1
    return tuple(results[place] for place in range(len(study.targets)))


def each_part(
    study: Study, task: Callable[[Study, Sequence[int]], T], sized: list[tuple[int, list[int]]]
) -> list[T]:
    """What the task gives for each part, from their sizes and places."""
    runner = _Runner(study, partial(_as_one, task))
    outcomes = runner.run(_in_order(study, sized), study.effort.level, False)
    return [x for each in sorted(outcomes, key=_first) for x in each.results.values()]


def _as_one(task: Callable[[Study, Sequence[int]], T], study: Study, part: _Part) -> _Outcome[T]:
    return _Outcome({min(part.places): task(study, part.places)}, (), (), [])


def _each_target(work: _Work[T], study: Study, part: _Part) -> _Outcome[T]:
    results, unfinished = study.attempted(work(study), part.places, part.once)
    said = [each for each in study.diagnostics if each not in study.notes]
    return _Outcome(results, unfinished, said, study.solved(part.places))


def _first(outcome: _Outcome[Any]) -> int:
    return min(outcome.results)


def _in_order(study: Study, sized: list[tuple[int, list[int]]]) -> list[Sequence[int]]:
    """The largest first, so that all end together; but last if the time may run out."""
    for processing in processings_of(study.targets):
        processing.program.deleted  # noqa: B018 (it adds to the circuit, which all parts share)
    hurried = study.limits.time_limit is not None
    return [x for _, x in sorted(sized, key=lambda x: x[0] * len(x[1]), reverse=not hurried)]


class _Runner(Generic[T]):
    """Runs parts. One that a worker lost, or that outgrew its share of memory, is redone here."""

    def __init__(self, study: Study, work: _Task[T]) -> None:
        self._study, self._work = study, work
        self._parcel: _Parcel | None = None

    def run(self, lists: Sequence[Sequence[int]], level: int, once: bool) -> list[_Outcome[T]]:
        study, limits = self._study, self._study.limits
        whole = [_Part(x, level, once, study.effort.jobs, limits.memory_limit) for x in lists]
        found: dict[int, _Outcome[T]] = {}
        with closing(self._side_by_side(whole)) as replies:
            for index, reply in replies:
                if isinstance(reply, LostJob):
                    message = f"a part of the plant is solved again here, since {reply.detail}"
                    study.report(note("worker-lost", message))
                    continue
                outcome = _loads(reply, study) if isinstance(reply, bytes) else reply
                starved = any(each.code == "memory-limit" for each in outcome.diagnostics)
                if not starved or study.options.scheduler is not None:
                    found[index] = outcome
        return [found.get(i) or _solve(study, self._work, part) for i, part in enumerate(whole)]

    def _side_by_side(self, parts: Sequence[_Part]) -> Generator[tuple[int, Any], None, None]:
        study, address = self._study, self._study.options.scheduler
        memory = study.limits.memory_limit or default_memory_limit()
        count = min(study.effort.jobs, len(parts), memory // _LEAST_MEMORY)
        if address is not None:
            from ftx.core.executors.dask import DaskExecutor

            yield from DaskExecutor(address).run(self._jobs([x._replace(jobs=1) for x in parts]))
        elif count > 1:
            from ftx.core.executors.local import LocalExecutor

            share = {"jobs": study.effort.jobs // count, "memory_limit": memory // count}
            parts = [part._replace(**share) for part in parts]  # type: ignore[arg-type]
            executor = LocalExecutor(count, lambda index: _solve(study, self._work, parts[index]))
            yield from executor.run(self._jobs(parts))

    def _jobs(self, parts: Sequence[_Part]) -> list[Job]:
        self._parcel = self._parcel or _Parcel.of(self._study, self._work)
        return [Job(partial(_attend, self._parcel), x, None, x.memory_limit) for x in parts]


def _solve(study: Study, work: _Task[T], part: _Part) -> _Outcome[T]:
    with _under(study.effort, part):
        return work(study.apart(), part)


@contextmanager
def _under(effort: Effort, part: _Part) -> Iterator[None]:
    before = effort.level, effort.jobs, effort.limits.memory_limit
    effort.level, effort.jobs, effort.limits.memory_limit = part.level, part.jobs, part.memory_limit
    try:
        yield
    finally:
        effort.level, effort.jobs, effort.limits.memory_limit = before


class _Parcel(NamedTuple):
    """A study and its work for other processes, each of which opens it once."""

    key: str
    content: bytes
    packed: bool

    @classmethod
    def of(cls, study: Study, work: _Task[Any]) -> _Parcel:
        limits = study.limits
        options = replace(study.options, limits=Limits(limits.time_limit))
        content = pickle.dumps((study.scope, options, study.needs, limits.began, work))
        far = study.options.scheduler is not None
        return cls(uuid.uuid4().hex, zlib.compress(content, 1) if far else content, far)

    def opened(self) -> tuple[Study, _Task[Any]]:
        if self.key not in _OPENED:
            options: SolverOptions
            content = zlib.decompress(self.content) if self.packed else self.content
            scope, options, needs, began, work = pickle.loads(content)
            options.limits.began = began
            _OPENED.clear()
            _OPENED[self.key] = Study(scope, options, *needs), work
        return _OPENED[self.key]


_OPENED: dict[str, tuple[Study, _Task[Any]]] = {}


def _attend(parcel: _Parcel, part: _Part) -> bytes:
    """A worker's job."""
    outcome, stream = _solve(*parcel.opened(), part), io.BytesIO()
    pickler = pickle.Pickler(stream, pickle.HIGHEST_PROTOCOL)
    pickler.dispatch_table = {
        kind: lambda _, name=name: (_own, (name,)) for kind, name in _OWN.items()
    }
    pickler.dump(outcome)
    return stream.getvalue()


_OWN = {Effort: "effort", Limits: "limits", Circuit: "circuit", weakref.ReferenceType: "nothing"}
"""Diagrams refer to these, and get those of the study that receives them."""


def _own(name: str) -> None:
    """Stands in a reply for a part of the receiving study."""
    raise AssertionError(name)


def _loads(reply: bytes, study: Study) -> _Outcome[Any]:
    class Receiver(pickle.Unpickler):
        def find_class(self, module: str, name: str) -> Any:
            if (module, name) == (__name__, _own.__name__):
                return lambda wanted: getattr(study, wanted, None)
            return super().find_class(module, name)

    outcome: _Outcome[Any] = Receiver(io.BytesIO(reply)).load()
    return outcome
