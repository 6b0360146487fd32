"""From the models of a folder, and of its base revision, to tasks."""

import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ftx.core.diagnostics import Diagnostic
from ftx.core.errors import FtxError
from ftx.formats.source import Source
from ftx.repository import baseline, git
from ftx.repository.discovery import Folder, Found, despite_settings
from ftx.repository.settings import BASELINE, Table, size
from ftx.repository.work import Bundle, Task

DEFAULT_TIME_LIMIT = 300.0
_OF_VALUES = ("tops", "totals", "average")
_OF_CHECK = (*_OF_VALUES, "cutoff", "max-order", "tolerance", "approximation", "significant")


class PackedFiles(NamedTuple):
    """A model with its settings and its content, or else the reasons why it has none."""

    found: Found
    options: Table
    bundle: Bundle | None
    problems: tuple[Diagnostic, ...] = ()


def pack(folder: Folder, model: Found) -> PackedFiles:
    """Reads all the files of a model."""
    options = folder.settings.options(model.own)
    if model.problems:
        return PackedFiles(model, options, None, model.problems)
    if baseline.is_outdated(folder.root, folder.settings.table.get("baseline", BASELINE)):
        options = {"judged-by": options.get("convention", "plain"), **options}  # as it was then
    rules: list[str] = []
    if patterns := model.own.get("rule-files"):
        found = folder.listed(
            patterns, folder.settings.at("model", model.position or 0, "rule-files")
        )
        if found.problems:
            return PackedFiles(model, options, None, found.problems)
        rules += found.files
        model = model._replace(needs=tuple(dict.fromkeys((*model.needs, *rules))))
    contents = {}
    for name in model.needs:
        try:
            contents[name] = Source.open(folder.root / name).data
        except FtxError as problem:
            return PackedFiles(
                model, options, None, tuple(replace(d, file=name) for d in problem.diagnostics)
            )
    bundle = Bundle(
        model.files,
        contents,
        options.get("format"),
        options.get("mission-time"),
        tuple(rules),
        tuple(options.get("delete-terms", ())),
        tuple(options.get("change-sets", ())),
        options.get("convention"),
    )
    return PackedFiles(model, options, bundle)


class TaskLimits(NamedTuple):
    """The limits given to the run, which come before those of the settings."""

    time: float | None
    memory: int | None

    def task(self, options: Table, *bundles: Bundle, earlier: bool = False) -> Task:
        """The check of one bundle, or the comparison of two. The first may be an `earlier` form."""
        keys = _OF_CHECK if len(bundles) == 1 else _OF_VALUES if earlier else ("tops",)
        arguments = {key.replace("-", "_"): options[key] for key in keys if key in options}
        if "judged-by" in options and len(bundles) == 1:
            arguments["convention"] = options["judged-by"]
        arguments |= {"earlier": True} if earlier else {}
        time = options.get("time-limit", DEFAULT_TIME_LIMIT) if self.time is None else self.time
        stated = size(options["memory-limit"]) if "memory-limit" in options else None
        return Task(bundles, arguments, float(time), self.memory or stated)


def earlier(
    root: Path, commit: str, models: Sequence[PackedFiles]
) -> tuple[dict[str, PackedFiles], list[PackedFiles]]:
    """What each model was in a commit, by its present name, and the models that are gone."""
    with tempfile.TemporaryDirectory(prefix="ftx-") as name:
        copy = Path(name).resolve()
        git.export(root, commit, copy)
        folder, found = despite_settings(copy)  # the change under review may mend them
        old = {model.name: pack(folder, model) for model in found}
    twins = {m.found.name: old.pop(m.found.name) for m in models if m.found.name in old}
    renames = git.renames(root, commit)
    for model in (m for m in models if m.found.name not in twins):
        files = {renames.get(file, file) for file in model.found.files}
        for former, candidate in old.items():
            if files & {*candidate.found.files} or same_content(candidate, model):
                twins[model.found.name] = old.pop(former)
                break
    return twins, list(old.values())


def same_content(a: PackedFiles, b: PackedFiles) -> bool:
    """Whether two models have the very same bytes, read in the same way, under whatever paths."""

    def content(bundle: Bundle) -> object:
        how = bundle._replace(files=(), contents={}, format=None, rules=())
        return how, [*bundle.contents.values()], [bundle.contents[x] for x in bundle.rules]

    return bool(a.bundle and b.bundle and content(a.bundle) == content(b.bundle))
