"""What a worker does. Tasks carry their files, and answers are plain JSON values."""

import math
import os
import tempfile
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import astuple, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from ftx.core.codes import LIMITS, NO_PROBABILITY, NOTHING_TO_ANALYSE
from ftx.core.diagnostics import Diagnostic, error, warning
from ftx.core.errors import FtxError, InternalError, LimitError, ModelError, UsageError
from ftx.model.model import Model
from ftx.repository.figures import VALUES, Figure, figure, is_frequency, key_of, known

if TYPE_CHECKING:
    from ftx.analysis.checking.results import Check, CheckResult
    from ftx.analysis.values import Total

Answer = dict[str, Any]
_CLOSE = 1e-3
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
    """One bundle to check or two to compare, with arguments for `check` or `diff`.

    With the option "earlier", the first of two is an earlier form, whose values are wanted too.
    """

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


def _judged(found: "CheckResult | Total", judged: bool, tolerance: float) -> Figure:
    from ftx.analysis.checking.advice import advice

    own: Figure = {"conventional": found.conventional, "verdict": found.verdict, "judged": judged}
    if found.error and found.verdict and (retained := getattr(found, "retained", None)):
        own["advice"] = " ".join(advice(found.verdict, found.error, retained, tolerance))
    return figure(found) | own


def _figures(found: "Check") -> tuple[list[Figure], list[Figure]]:
    """The tops with the sequences of the totals, and the totals."""
    counting = {id(each) for each in found.judged}
    asked = {(r.name, r.alignment) for r in found.results if r.kind == "total"}
    tops = [r for r in (*found.results, *(found.sequences or ())) if r.kind != "total"]
    return [_judged(r, id(r) in counting, found.tolerance) for r in tops], [
        _judged(t, id(t) in counting or t[1:3] in asked, found.tolerance)
        | {"asked": t[1:3] in asked}
        for t in found.totals or ()
    ]


def _unfinished(result: "CheckResult | Total") -> bool:
    """Bounds are all that some values after rules can have, and will do if they are close."""
    low, high = result.interval or (0.0, math.inf)
    after = result.after_rules
    close = after is not None and (after.negligible or high <= low * (1 + _CLOSE))
    return not result.withheld and (
        result.verdict == "unknown" or (result.value is None and not close)
    )


def _analysed(model: Model, **options: Any) -> tuple[dict[str, Figure], Sequence[Diagnostic]]:
    """The figure of each top, sequence and total, by its key."""
    from ftx.analysis.analyze import analyze

    found = analyze(model, **options)
    tops = (r for r in (*found.results, *(found.sequences or ())) if r.kind != "total")
    figures = [*map(figure, tops), *map(figure, found.totals or ())]
    return {key_of(each): each for each in figures}, found.diagnostics


def _present(model: Model, options: dict[str, Any]) -> dict[str, Any]:
    """The options without the tops and patterns that an earlier model does not have yet."""
    from ftx.logic.from_model import Builder
    from ftx.logic.selection import select

    builder = Builder(model)

    def has(tops: Sequence[str], totals: dict[str, Any]) -> bool:
        with suppress(UsageError):
            return bool(select(builder, tops, totals))
        return False

    tops, totals = options.get("tops", ()), options.get("totals", {})
    if not (tops or totals) or has(tops, totals):
        return options
    lists = {name: [x] if isinstance(x, str) else x for name, x in totals.items()}
    totals = {
        name: kept for name in lists if (kept := [x for x in lists[name] if has((), {name: x})])
    }
    return options | {"tops": [name for name in tops if has([name], totals)], "totals": totals}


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
            results, judged, said = found.results, found.judged, found.diagnostics
            answer["tops"], answer["totals"] = _figures(found)
        except ModelError as problem:
            errors = {d.code for d in problem.diagnostics if d.severity == "error"}
            if not errors <= {"no-probability", "nothing-to-analyse"}:
                raise
            results, judged, said = (), [], problem.diagnostics
            answer |= {"tops": [], "totals": []}
        for d in said:
            if d.code in (NO_PROBABILITY, NOTHING_TO_ANALYSE):
                message = f"validated only: {d.message}"
                d = Diagnostic("not-quantified", "warning", message, d.file, d.line, _JOIN)
            elif d.code in LIMITS:
                d, answer["stopped"] = replace(d, severity="warning"), True
            self.say([d])
        default = DEFAULT_CUTOFF if model.cutoff is None else model.cutoff
        answer["cutoff"] = task.options.get("cutoff", default)
        answer["stopped"] |= any(map(_unfinished, judged))
        answer["snapshot"]["version-1"]["tops"] = {
            top_key(r.name, r.kind, r.initiator, r.alignment): value_of(r)
            for r in results
            if r.kind != "total"
        }
        if results and task.options.get("average"):
            self._average(model)

    def _average(self, model: Model) -> None:
        """Puts in the mean of each result, which can exceed its value from the events' means."""
        asked = {key: x for key, x in self.task.options.items() if key in ("tops", "totals")}
        said = self.answer["diagnostics"]
        said[:] = [d for d in said if d.code != "event-means"]
        entries = (*self.answer["tops"], *self.answer["totals"])
        for entry in entries:  # in case a limit stops this
            entry |= dict.fromkeys(VALUES) | {"exact": False}
        means, said = _analysed(
            model, **asked, average=True, jobs=self.task.cores, **self._limits()
        )
        self.say(replace(d, severity="warning") if d.code in LIMITS else d for d in said)
        self.answer["stopped"] |= any(d.code in LIMITS for d in said)
        for entry in entries:
            entry |= means.get(key_of(entry), {})

    def compare(self) -> None:
        from ftx.analysis.diff import diff
        from ftx.repository.changes import compared, described

        a, b = map(self._read, self.task.bundles)
        options, answer = dict(self.task.options), self.answer
        earlier, average = options.pop("earlier", False), options.pop("average", False)
        found = diff(a, b, **options, total_values=False, **self._limits())
        old = {*a.diagnostics, *b.diagnostics}
        self.say(d for d in found.diagnostics if d not in old)
        cut_short = any(d.code in LIMITS for d in found.diagnostics)
        answer["stopped"] = found.equivalent is None or cut_short
        answer["equivalent"] = found.equivalent
        answer["changes"] = described(found, b)
        answer |= compared(found, b)
        if average:  # the comparison has the values at the mission's end
            answer["compared"] = {}
        unvalued = answer["differing"].keys() - answer["compared"].keys()
        comparable = not any(change.kind == "unit" for change in found.changes)
        if earlier and comparable and not found.equivalent and (unvalued or found.totals):
            self._before(a, options | {"average": average})

    def _before(self, model: Model, options: dict[str, Any]) -> None:
        """Adds the values of an earlier form. They stay unknown if it cannot be quantified."""
        with suppress(ModelError):
            options = _present(model, options) | self._limits()
            figures, said = _analysed(model, **options, jobs=self.task.cores)
            self.answer["stopped"] |= any(d.code in LIMITS for d in said)
            new = self.answer["renamed"]
            self.answer["before"] = {new.get(key, key): known(x) for key, x in figures.items()}
            valued = {new.get(key, key): x for key, x in figures.items() if known(x)}
            self.answer["was_frequency"] |= {key: is_frequency(x) for key, x in valued.items()}
