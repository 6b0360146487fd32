"""What a worker does. Tasks carry their files, and answers are plain JSON values."""

import math
import os
import tempfile
import time
from collections.abc import Callable, Iterable
from dataclasses import astuple, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from ftx.core.codes import LIMITS, NO_PROBABILITY, NOTHING_TO_ANALYSE
from ftx.core.diagnostics import Diagnostic, error, warning
from ftx.core.errors import FtxError, InternalError, LimitError, ModelError
from ftx.model.model import Model

if TYPE_CHECKING:
    from ftx.analysis.checking.results import CheckResult
    from ftx.analysis.values import ExactValue, Total

Answer = dict[str, Any]
_CLOSE = 1e-3
_VALUES = ("exact", "probability", "frequency", "bounds", "frequency_bounds")
_JOIN = "if the rest is in other files, list them together under [[model]] in ftx.toml"


class Bundle(NamedTuple):
    """The files to read, the content of all that they need, and how to read them."""

    files: tuple[str, ...]
    contents: dict[str, bytes]
    format: str | None = None
    mission_time: float | None = None
    rules: tuple[str, ...] = ()
    delete_terms: tuple[str, ...] = ()
    change_sets: tuple[str, ...] = ()
    convention: str | None = None


class Task(NamedTuple):
    """One bundle to check or two to compare, with arguments for `check` or `diff`."""

    bundles: tuple[Bundle, ...]
    options: dict[str, Any]
    time_limit: float | None = None
    memory_limit: int | None = None
    cores: int | None = 1


def perform(task: Task) -> Answer:
    """Does a task. `stopped` says that a limit cut it short, `transient` that it may not recur."""
    worker = _Worker(task)
    answer = worker.answer
    try:
        if len(task.bundles) == 1:
            worker.check()
        else:
            worker.compare()
    except LimitError as problem:
        answer["stopped"] = True
        worker.say(replace(d, severity="warning") for d in problem.diagnostics)
    except FtxError as problem:
        answer["transient"] = isinstance(problem, InternalError)
        worker.say(problem.diagnostics)
    except MemoryError:
        answer["stopped"] = answer["transient"] = True
        worker.say([warning("memory-limit", "the machine ran out of memory")])
    except Exception as problem:
        if os.environ.get("FTX_DEBUG"):
            raise
        answer["transient"] = True
        worker.say([error("internal-error", repr(problem), fix="report this with the model")])
    answer["diagnostics"] = list(dict.fromkeys(map(astuple, answer["diagnostics"])))
    result: Answer = _mapped(answer, worker.local)
    return result


def _mapped(value: Any, change: Callable[[str], str]) -> Any:
    if isinstance(value, dict):
        return {key: _mapped(item, change) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_mapped(item, change) for item in value]
    return change(value) if isinstance(value, str) else value


def _values(found: object) -> dict[str, Any]:
    return {key: getattr(found, key) for key in _VALUES}


def _judged(found: "ExactValue | Total") -> dict[str, Any]:
    """The values that count. Where those are after rules, `logic` has those without them."""
    fields = _values(found.after_rules or found)
    fields |= {"logic": _values(found)} if found.after_rules else {}
    return {"name": found.name, "kind": found.kind, "alignment": found.alignment, **fields}


def _total(total: "Total") -> dict[str, Any]:
    return _judged(total) | {"conventional": total.conventional, "withheld": total.withheld}


def _top(result: "CheckResult", tolerance: float) -> dict[str, Any]:
    from ftx.analysis.checking.advice import advice

    own = {
        key: getattr(result, key) for key in ("initiator", "conventional", "verdict", "withheld")
    }
    if result.error and result.retained:
        own["advice"] = " ".join(advice(result.verdict, result.error, result.retained, tolerance))
    return _judged(result) | own


def _unfinished(result: "CheckResult") -> bool:
    """Bounds are all that some values after rules can have, and will do if they are close."""
    low, high = result.interval or (0.0, math.inf)
    close = bool(result.after_rules) and high <= low * (1 + _CLOSE)
    return not result.withheld and (
        result.verdict == "unknown" or (result.value is None and not close)
    )


class _Worker:
    def __init__(self, task: Task) -> None:
        self.task = task
        self.answer: Answer = {"diagnostics": [], "stopped": False, "transient": False}
        self._folders: list[str] = []
        self._start = time.monotonic()

    def say(self, diagnostics: Iterable[Diagnostic]) -> None:
        self.answer["diagnostics"] += diagnostics

    def local(self, text: str) -> str:
        """The text with the repository's paths for those of the copies."""
        for folder in self._folders:
            if text.startswith(folder):
                text = text.removeprefix(folder).replace(os.sep, "/")
            text = text.replace(folder, "")
        return text

    def _read(self, bundle: Bundle) -> Model:
        """The copies are gone before the long work starts, so an ended worker leaves none."""
        from ftx.analysis.load import read

        with tempfile.TemporaryDirectory(prefix="ftx-") as name:
            folder = Path(name).resolve()
            self._folders.append(f"{folder}{os.sep}")
            for file, data in bundle.contents.items():
                (folder / file).parent.mkdir(parents=True, exist_ok=True)
                (folder / file).write_bytes(data)
            paths = [folder / file for file in bundle.files]
            model = read(
                paths,
                format=bundle.format,
                mission_time=bundle.mission_time,
                rules=[folder / file for file in bundle.rules],
                delete_terms=bundle.delete_terms,
                change_sets=bundle.change_sets,
            )
        return read(replace(model, convention=bundle.convention)) if bundle.convention else model

    def _limits(self) -> dict[str, Any]:
        limit, spent = self.task.time_limit, time.monotonic() - self._start
        left = None if limit is None else max(limit - spent, 0)
        return {"time_limit": left, "memory_limit": self.task.memory_limit}

    def check(self) -> None:
        from ftx.analysis.check import check
        from ftx.analysis.cut_sets.truncation import DEFAULT_CUTOFF
        from ftx.analysis.values import value_of
        from ftx.repository.snapshot import places, snapshot, top_key

        task, answer = self.task, self.answer
        model = self._read(task.bundles[0])
        self.say(model.diagnostics)
        answer |= {
            "snapshot": snapshot(model, task.options.get("tops", ())),
            "places": places(model),
        }
        try:
            found = check(model, **task.options, **self._limits(), jobs=task.cores)
            results, totals, said = found.results, found.totals or (), found.diagnostics
        except ModelError as problem:
            errors = {d.code for d in problem.diagnostics if d.severity == "error"}
            if not errors <= {"no-probability", "nothing-to-analyse"}:
                raise
            results, totals, said = (), (), problem.diagnostics
        for d in said:
            if d.code in (NO_PROBABILITY, NOTHING_TO_ANALYSE):
                message = f"validated only: {d.message}"
                d = Diagnostic("not-quantified", "warning", message, d.file, d.line, _JOIN)
            elif d.code in LIMITS:
                d, answer["stopped"] = replace(d, severity="warning"), True
            self.say([d])
        default = DEFAULT_CUTOFF if model.cutoff is None else model.cutoff
        answer["cutoff"] = task.options.get("cutoff", default)
        answer["tops"] = [_top(result, found.tolerance) for result in results]
        answer["totals"] = list(map(_total, totals))
        answer["stopped"] |= any(map(_unfinished, results))
        answer["snapshot"]["version-1"]["tops"] = {
            top_key(r.name, r.kind, r.initiator, r.alignment): value_of(r) for r in results
        }
        if results and task.options.get("average"):
            self._average(model)

    def _average(self, model: Model) -> None:
        """Puts in the mean of each result, which can exceed its value from the events' means."""
        from ftx.analysis.analyze import analyze

        tops, cores = self.task.options.get("tops", ()), self.task.cores
        said = self.answer["diagnostics"]
        said[:] = [d for d in said if d.code != "event-means"]
        for entry in (*self.answer["tops"], *self.answer["totals"]):  # in case a limit stops this
            entry |= dict.fromkeys(_VALUES) | {"exact": False}
        found = analyze(model, tops=tops, average=True, jobs=cores, **self._limits())
        self.say(
            replace(d, severity="warning") if d.code in LIMITS else d for d in found.diagnostics
        )
        self.answer["stopped"] |= any(d.code in LIMITS for d in found.diagnostics)
        means: tuple[ExactValue | Total, ...] = (*found.results, *(found.totals or ()))
        for entry, mean in zip((*self.answer["tops"], *self.answer["totals"]), means, strict=True):
            entry |= _judged(mean)

    def compare(self) -> None:
        from ftx.analysis.diff import diff
        from ftx.repository.changes import described

        a, b = map(self._read, self.task.bundles)
        found = diff(a, b, **self.task.options, **self._limits())
        known = {*a.diagnostics, *b.diagnostics}
        self.say(d for d in found.diagnostics if d not in known)
        cut_short = any(d.code in LIMITS for d in found.diagnostics)
        self.answer["stopped"] = found.equivalent is None or cut_short
        self.answer["equivalent"] = found.equivalent
        self.answer["changes"], self.answer["before"] = described(found, b)
