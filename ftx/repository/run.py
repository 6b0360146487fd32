"""One run over a repository."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from os import PathLike
from pathlib import Path

from ftx.core.diagnostics import Diagnostic, Location, error, has_errors, note, warning
from ftx.core.errors import ModelError, UsageError
from ftx.core.executors.base import Executor
from ftx.core.wording import listed
from ftx.repository import baseline, figures, git, policy
from ftx.repository.cache import Cache
from ftx.repository.changes import of_results
from ftx.repository.discovery import Folder
from ftx.repository.dispatch import answers, executor_for
from ftx.repository.figures import Figure, Shifts
from ftx.repository.plan import PackedFiles, TaskLimits, earlier, pack, same_content
from ftx.repository.results import Change, ModelOutcome, Repository, Status
from ftx.repository.settings import BASELINE, FILE, load, starter
from ftx.repository.value_limits import UNDECIDED, ValueLimits
from ftx.repository.work import Answer, Task

_BASELINE = "the baseline"


def ci(
    directory: str | PathLike[str] = ".",
    *,
    init: bool = False,
    update_baseline: bool = False,
    base: str | None = None,
    jobs: int | None = None,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    cache: bool = True,
    scheduler: str | None = None,
    executor: Executor | None = None,
    progress: Callable[[str], None] | None = None,
) -> Repository:
    """Validates and checks every model under a folder, and holds it to the baseline.

    A model that fails is a result, not an error.

    Args:
        directory: The repository.
        init: Only write a starter `ftx.toml`.
        update_baseline: Record the present values as intended.
        base: A git revision, from which to describe the changes.
        jobs: How many models to check at a time; one for each core by default.
        time_limit: For each model, in seconds.
        memory_limit: For each model, in bytes.
        cache: Whether to reuse the results of unchanged models.
        scheduler: The address of a Dask cluster to run on.
        executor: Something else that runs the jobs.
        progress: Is called now and then with a line on the present work.

    Raises:
        UsageError: The settings or the arguments are wrong.

    Examples:
        >>> import pathlib, shutil
        >>> pathlib.Path("models").mkdir()
        >>> _ = shutil.copy("fixtures/cooling.xml", "models")
        >>> ftx.ci("models").status
        'pass'
    """
    root = Path(directory)
    if not root.is_dir():
        fix = "give the folder that holds the models; `ftx check` takes single files"
        raise UsageError(error("cannot-open", "this is not a folder", Location(str(root)), fix))
    if (jobs is not None and jobs < 1) or not 0 <= (time_limit or 0) < float("inf"):
        raise UsageError(error("usage", "jobs must be 1 or more, and the time limit 0 or more"))
    if init:
        if update_baseline or base is not None:
            raise UsageError(error("usage", "--init only writes ftx.toml", fix="run it alone"))
        return _initialised(root)
    run = _Run(Folder(root, load(root)), TaskLimits(time_limit, memory_limit), update_baseline)
    if base is not None:
        run.compare_with(base)
    if len(run.tasks) == 1 and scheduler is None:
        run.tasks = {key: task._replace(cores=jobs) for key, task in run.tasks.items()}
    store = Cache(root) if cache else None
    run.answers = answers(
        run.tasks, store, lambda: executor or executor_for(jobs, scheduler), progress
    )
    outcomes = run.outcomes()
    written = run.write_baseline() if update_baseline else ()
    return Repository(str(root), outcomes, run.general(outcomes), base, written)


def write_with_folders(files: Mapping[Path, str], inputs: Iterable[Path] = ()) -> None:
    """Writes files as all outputs are written, and makes their folders. Raises `UsageError`."""
    from ftx.formats.writing import write_files

    for path in files:
        with suppress(OSError):  # writing says what is wrong
            path.parent.mkdir(parents=True, exist_ok=True)
    write_files(files, inputs)


def _initialised(root: Path) -> Repository:
    if (root / FILE).exists() or (root / FILE).is_symlink():
        fix = "edit it, or delete it to start again"
        raise UsageError(error("cannot-write", "the file exists already", Location(FILE), fix))
    names = [model.name for model in Folder(root, load(root)).models()]
    write_with_folders({root / FILE: starter(names)})
    found = note("models-found", f"models found: {listed(names) or 'none yet'}", Location(FILE))
    return Repository(str(root), (), (found,), written=(FILE,))


def _said(answer: Answer) -> list[Diagnostic]:
    return [Diagnostic(*fields) for fields in answer.get("diagnostics", ())]


def _status(diagnostics: Iterable[Diagnostic], stopped: bool) -> Status:
    return "fail" if has_errors(diagnostics) else "stopped" if stopped else "pass"


class _Run:
    def __init__(self, folder: Folder, limits: TaskLimits, updating: bool) -> None:
        self.folder, self.settings = folder, folder.settings
        self.limits, self.updating = limits, updating
        self.models = {model.name: pack(folder, model) for model in folder.models()}
        self.diagnostics = list(folder.diagnostics)
        self.tasks: dict[tuple[str, str | int], Task] = {
            ("check", name): limits.task(model.options, model.bundle)
            for name, model in self.models.items()
            if model.bundle
        }
        self.answers: dict[tuple[str, str | int], Answer] = {}
        self.pairs = [self._pair(i) for i in range(len(self.settings.table.get("equivalent", ())))]
        self.base: str | None = None
        self.twins: dict[str, PackedFiles] = {}
        self.removed: list[PackedFiles] = []
        self.baseline_file = self.settings.table.get("baseline", BASELINE)
        self.entries: dict[str, baseline.Entry] = {}
        self.recorded: dict[str, baseline.Entry] | None = None
        try:
            self.recorded = baseline.load(folder.root, self.baseline_file)
        except ModelError as problem:
            if updating:  # it may hold the only record of a model that fails now
                raise
            self.diagnostics += problem.diagnostics
        else:
            if self.recorded is None and "baseline" in self.settings.table and not updating:
                message = f"the baseline {self.baseline_file} does not exist"
                where, fix = self.settings.at("baseline"), "run `ftx ci --update-baseline`"
                self.diagnostics.append(error("baseline-unreadable", message, where, fix))

    def _pair(self, index: int) -> tuple[PackedFiles, PackedFiles]:
        table = self.settings.table["equivalent"][index]

        def side(key: str) -> PackedFiles:
            if isinstance(table[key], str) and table[key] in self.models:
                return self.models[table[key]]
            where = self.settings.at("equivalent", index, key)
            return pack(self.folder, self.folder.listed(table[key], where))

        a, b = side("a"), side("b")
        if a.bundle and b.bundle:
            options = self.settings.options(table)
            self.tasks["pair", index] = self.limits.task(options, a.bundle, b.bundle)
        return a, b

    def compare_with(self, revision: str) -> None:
        root, self.base = self.folder.root, revision
        self.twins, self.removed = earlier(
            root, git.commit(root, revision), [*self.models.values()]
        )
        for name, old in self.twins.items():
            new = self.models[name]
            if old.bundle and new.bundle and not same_content(old, new):
                self.tasks["base", name] = self.limits.task(
                    new.options, old.bundle, new.bundle, earlier=True
                )

    def outcomes(self) -> tuple[ModelOutcome, ...]:
        found = [self._model(name, model) for name, model in self.models.items()]
        found += [self._equivalence(index, *pair) for index, pair in enumerate(self.pairs)]
        return (*found, *self._vanished())

    def _model(self, name: str, model: PackedFiles) -> ModelOutcome:
        answer = self.answers.get(("check", name), {})
        said = [*model.problems, *_said(answer)]
        tops, totals = (
            {figures.key_of(x): x for x in answer.get(y, ())} for y in ("tops", "totals")
        )
        every, changes = tops | totals, list[Change]()
        totals = {key: total for key, total in totals.items() if total["role"] != "sequence"}
        references: dict[str, Shifts] = {}
        mismatches: list[Diagnostic] = []
        if "tops" in answer:
            said += policy.verdicts(answer, tops, "tops" in model.options)
            self.entries[name] = baseline.entry(answer["snapshot"], tops, totals)
            changes, references[_BASELINE], mismatches = self._since_baseline(model, every, answer)
        elif self.updating:
            kept = "keeps its earlier entry" if name in (self.recorded or {}) else "has no entry"
            said.append(note("baseline-kept", f"the baseline {kept} for this model"))
        shifts = references.get(_BASELINE, {})
        if self.updating or (self.base is not None and self.recorded is None):
            references.clear()
        if self.base is not None:
            changes, shifts = self._since_base(name, model, every)
            references[f"revision {self.base}"] = shifts
        if "tops" in answer:
            limits = ValueLimits(model.found, self.settings, every, answer["places"])
            said += [*limits.on_values(), *limits.on_increases(references)]
            said += [] if self.updating else mismatches
        home = next(iter(model.found.files), FILE)
        placed = (d if d.file else replace(d, file=home) for d in said)
        diagnostics = policy.ruled(placed, self.settings.rules(model.found.own))
        return ModelOutcome(
            name,
            model.found.needs,
            _status(diagnostics, answer.get("stopped") or any(d.code == UNDECIDED for d in said)),
            answer.get("cached", False),
            tuple(figures.outcome(name, top, shifts.get(key)) for key, top in tops.items()),
            tuple(changes),
            diagnostics,
            tuple(figures.outcome(name, total, shifts.get(key)) for key, total in totals.items()),
        )

    def _since_baseline(
        self, model: PackedFiles, every: dict[str, Figure], answer: Answer
    ) -> tuple[list[Change], Shifts, list[Diagnostic]]:
        name = model.found.name
        if self.recorded is None:
            return [], {}, []
        if not (old := self.recorded.get(name)):
            change = Change("model", f"{name} is new to the baseline", model.found.files[0])
            message = "the baseline does not guard this model yet"
            return [change], {}, [warning("baseline-new-model", message, fix=baseline.ACCEPT)]
        new, tolerance = self.entries[name], model.options.get("baseline-tolerance")
        unlike = figures.unlike(every, figures.recorded_as_frequency(every, old))
        changes, mismatches = baseline.compare(old, new, answer["places"], tolerance, unlike)
        units = {str(each.get("facts", {}).get("unit")) for each in (old, new)}
        if len(units - {"None"}) > 1:
            return changes, {}, mismatches
        same = "facts" in old and all(change.kind == "model" for change in changes)
        return changes, figures.since_baseline(every, old, same), mismatches

    def _since_base(
        self, name: str, model: PackedFiles, every: dict[str, Figure]
    ) -> tuple[list[Change], Shifts]:
        home = next(iter(model.found.files), None)
        if (old := self.twins.get(name)) is None:
            return [Change("model", f"{name} was added", home)], {}
        changes = []
        if old.found.name != name:
            changes.append(Change("model", f"{old.found.name} was renamed to {name}", home))
        if same_content(old, model):
            return changes, figures.unmoved(every)
        answer = self.answers.get(("base", name), {})
        changes += [Change(*fields) for fields in answer.get("changes", ())]
        if "changes" not in answer:
            said = [*old.problems, *model.problems, *_said(answer)]
            cause = next((d for d in said if d.severity == "error"), said[-1]).message
            changes.append(Change("model", f"cannot be compared with {self.base}: {cause}", home))
        elif answer["equivalent"] is None:
            changes.append(Change("model", f"the comparison with {self.base} is incomplete", home))
        elif answer["equivalent"]:
            changes.append(Change("model", "the files changed, but not their meaning", home))
        shifts = figures.since_base(every, answer)
        unlike = figures.unlike(every, answer.get("was_frequency", {}))
        return changes + of_results(answer, shifts, unlike), shifts

    def _equivalence(self, index: int, a: PackedFiles, b: PackedFiles) -> ModelOutcome:
        answer = self.answers.get(("pair", index), {})
        said = [*a.problems, *b.problems, *_said(answer)]
        if has_errors(said):
            said = [d for d in said if d.severity == "error"]
        if answer.get("equivalent") is False:
            changes = [Change(*fields) for fields in answer["changes"]]
            changes += of_results(answer, figures.since_base({}, answer), {})
            causes = listed([change.message for change in changes])
            message = f"{b.found.name} differs from {a.found.name}: {causes}"
            where = self.settings.at("equivalent", index)
            said.append(error("not-equivalent", message, where, "`ftx diff` shows it in full"))
        diagnostics = policy.ruled(said, self.settings.rules({}))
        return ModelOutcome(
            f"{a.found.name} = {b.found.name}",
            tuple(dict.fromkeys((*a.found.files, *b.found.files))),
            _status(diagnostics, answer.get("equivalent") is None),
            answer.get("cached", False),
            diagnostics=diagnostics,
        )

    def _vanished(self) -> Iterable[ModelOutcome]:
        removed = [model.found.name for model in self.removed]
        recorded = self.recorded or {}
        for name in sorted({*removed, *(recorded.keys() - self.models.keys())}):
            said = []
            if name in recorded and name not in self.models and not self.updating:
                message = f"{name} is in the baseline, but is no longer found as a model"
                for heir in sorted(self.entries.keys() - recorded.keys()):
                    if not baseline.compare(recorded[name], self.entries[heir], {})[0]:
                        message += f"; {heir} has the same content"
                        break
                where = Location(self.baseline_file)
                said.append(error("baseline-missing-model", message, where, baseline.ACCEPT))
            diagnostics = policy.ruled(said, self.settings.rules({}))
            changes = (Change("model", f"{name} was removed"),)
            if self.base is not None and name not in removed:
                changes = (Change("model", f"{name} is only in the baseline"),)
            status = _status(diagnostics, False)
            yield ModelOutcome(name, (), status, changes=changes, diagnostics=diagnostics)

    def write_baseline(self) -> tuple[str, ...]:
        if not self.models or has_errors(self.diagnostics):  # models may have been overlooked
            return ()
        recorded = self.recorded or {}
        entries = {name: entry for name, entry in recorded.items() if name in self.models}
        entries |= {x: baseline.updated(recorded.get(x), new) for x, new in self.entries.items()}
        root = self.folder.root
        inputs = (root / name for model in self.models.values() for name in model.found.needs)
        write_with_folders(
            {root / self.baseline_file: baseline.render(entries)}, (root / FILE, *inputs)
        )
        return (self.baseline_file,)

    def general(self, outcomes: Iterable[ModelOutcome]) -> tuple[Diagnostic, ...]:
        said = list(self.diagnostics)
        if not self.models:
            fix = (
                "run it on the folder that holds them, or list them under [[model]] in ftx.toml; "
                "hidden, git-ignored and excluded files are not looked at"
            )
            said.append(error("no-models", f"found no model under {self.folder.root}", fix=fix))
        if not self.updating and any("facts" not in x for x in (self.recorded or {}).values()):
            said.append(replace(baseline.OUTDATED, file=self.baseline_file))
        seen = {d.code for outcome in outcomes for d in outcome.diagnostics}
        said += policy.misspelt_rules(self.settings, seen)
        return policy.ruled(said, self.settings.rules({}))
