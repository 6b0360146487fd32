"""Import paths of earlier releases, for the classes that programs and plugins were handed."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

MOVED = {
    "analysis.ci": "repository",
    "analysis.ci.dask": "core.executors.dask",
    "analysis.ci.executor": "core.executors.base",
    "analysis.ci.local": "core.executors.local",
    "analysis.ci.results": "repository.results",
    "analysis.ci.run": "repository.run",
    "analysis.convert": "conversion.convert",
    "analysis.formats": "conversion.list_formats",
    "analysis.implicants": "analysis.cut_sets.implicants",
    "analysis.proof": "conversion.proof",
    "analysis.second_opinion": "analysis.checking.second_opinion",
    "analysis.simplify": "conversion.simplify",
    "analysis.sweep": "analysis.checking.sweep",
    "analysis.truncation": "analysis.cut_sets.truncation",
    "analysis.varying": "analysis.time_curves",
    "analysis.varying.results": "analysis.time_curves.results",
    "analysis.verdict": "analysis.checking.verdict",
    "formats.losses": "conversion.losses",
    "logic.watch": "core.limits",
    "model.diagnostics": "core.diagnostics",
    "model.errors": "core.errors",
    "model.extras": "model.ccf_groups model.substitutions model.externs",
    "model.mapping": "model.transform",
}
RENAMED = {"Ledger": "LossLog", "Lost": "LostJob", "Watch": "Limits"}


class _Finder:
    """Makes a module at each old path, which hands on the names of the present ones."""

    def find_spec(
        self, name: str, _path: Sequence[str] | None, _target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name.startswith("ftx.") and name[4:] in MOVED:
            return ModuleSpec(name, self, is_package=True)  # type: ignore[arg-type]
        return None

    def create_module(self, _spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        homes = (import_module(f"ftx.{each}") for each in MOVED[module.__name__[4:]].split())
        names = {k: x for home in homes for k, x in vars(home).items() if not k.startswith("_")}
        renamed: dict[str, Any] = {old: names[new] for old, new in RENAMED.items() if new in names}
        vars(module).update(
            {name: x for name, x in names.items() if not isinstance(x, ModuleType)} | renamed
        )


def install() -> None:
    """Lets the old paths be imported."""
    sys.meta_path.insert(0, _Finder())
