"""The dd engine. A CUDD call cannot be interrupted, so it runs in a worker process."""

import pickle
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from functools import cache, partial
from pathlib import Path

import psutil

from ftx.core.diagnostics import error
from ftx.core.errors import InternalError, LimitError
from ftx.exact.bdd.solution import ModuleDiagrams, Modules, Solution, SolvedModule
from ftx.exact.engine import Problem, Value

_POLL_SECONDS = 0.05

_Answers = dict[int, tuple[Solution, float] | LimitError]


class Solver:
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


def _solve(problem: Problem) -> _Answers:
    """Solves the roots one after another, keeping those finished when a limit is reached."""
    limits = problem.effort.limits
    answers: _Answers = {}
    with tempfile.TemporaryFile() as job, tempfile.TemporaryFile() as log:
        pickle.dump((problem.circuit, problem.roots, problem.probabilities), job)
        job.seek(0)
        with (
            subprocess.Popen(
                [sys.executable, "-m", "ftx.exact.engines.cudd_worker"],
                cwd=Path(__file__).parents[3],  # so that the worker is this very copy of ftx
                stdin=job,
                stdout=subprocess.PIPE,
                stderr=log,
            ) as worker,
            ThreadPoolExecutor(1) as reader,
        ):
            try:
                assert worker.stdout
                for root in problem.roots:
                    reply = reader.submit(pickle.load, worker.stdout)
                    while not wait([reply], _POLL_SECONDS).done:
                        limits.tick()
                        with suppress(psutil.NoSuchProcess):
                            limits.reserve(0, worker.pid)
                    diagram, order, probability = reply.result()
                    top = SolvedModule(
                        order, ModuleDiagrams(diagram, len(order), False, problem.effort)
                    )
                    answers[root] = Solution(Modules({}, limits), top), probability[0]
            except LimitError as stop:
                return {root: answers.get(root, stop) for root in problem.roots}
            except (EOFError, pickle.UnpicklingError):
                status = worker.wait()
                log.seek(0)
                last = log.read().decode(errors="replace").strip().rpartition("\n")[2]
                message = f"the dd engine's worker ended with status {status}. {last}".strip()
                raise InternalError(error("engine-failed", message)) from None
            finally:
                worker.kill()
    return answers
