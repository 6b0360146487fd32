"""The dd engine. A CUDD call cannot be interrupted, so it runs in a worker process."""

from collections.abc import Callable
from contextlib import closing, suppress
from functools import cache, partial
from typing import Any

import psutil

from ftx.core.diagnostics import error
from ftx.core.errors import InternalError, LimitError
from ftx.core.jobs import Job, LostJob, pack, unpack
from ftx.core.limits import Limits
from ftx.core.worker import WorkerProcess
from ftx.exact.bdd.solution import ModuleDiagrams, Modules, Solution, SolvedModule
from ftx.exact.engine import Problem, Value
from ftx.exact.engines import cudd_worker

_Answers = dict[int, tuple[Solution, float] | LimitError]


class CuddSolver:
    """Solves all roots at the first request, whatever the effort."""

    def __init__(self, problem: Problem) -> None:
        roots = sorted(problem.roots, key=lambda root: len(problem.circuit.cone([root])))
        self._answers = cache(partial(_solve, problem._replace(roots=roots)))

    def value(self, root: int) -> Value:
        """The probability as the worker evaluated it."""
        answer = self._answers()[root]
        if isinstance(answer, LimitError):
            return Value(0.0, 1.0, stop=answer)
        function = answer[0].top.local.function
        return Value(answer[1], answer[1], "dd", function.size, never=function.root == 0)

    def solution(self, root: int) -> Solution:
        """The diagram, for the kernel's passes."""
        answer = self._answers()[root]
        if isinstance(answer, LimitError):
            raise answer
        return answer[0]

    def quantifier(self, root: int) -> Solution:
        """The same."""
        return self.solution(root)


def _solve(problem: Problem) -> _Answers:
    """Solves the roots one after another, keeping those finished when a limit is reached."""
    limits = problem.effort.limits
    answers: _Answers = {}
    with closing(WorkerProcess()) as worker:
        call = partial(_call, worker, limits)
        try:
            call(cudd_worker.begin, (problem.circuit, problem.roots, problem.probabilities))
            for root in problem.roots:
                diagram, order, probability = call(cudd_worker.resume, None)
                local = ModuleDiagrams(diagram, len(order), False, problem.effort)
                top = SolvedModule(order, local)
                answers[root] = Solution(Modules({}, limits), top), probability[0]
        except LimitError as stop:
            return {root: answers.get(root, stop) for root in problem.roots}
    return answers


def _call(
    worker: WorkerProcess, limits: Limits, function: Callable[[Any], Any], argument: Any
) -> Any:
    def watch() -> bool:
        limits.tick()
        with suppress(psutil.NoSuchProcess):
            limits.reserve(0, worker.pid)
        return False

    result = unpack(worker.run(pack(Job(function, argument, None, limits.memory_limit)), watch))
    if isinstance(result, LostJob):
        watch()  # a limit explains more than a crash
        raise InternalError(error("engine-failed", f"the dd engine failed: {result.detail}"))
    return result
