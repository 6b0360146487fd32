"""A program for release 0.1. It prints each result on a line, as JSON after a title."""

import contextlib
import io
import json
import os
import pkgutil
import re
import shutil
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path

from ftx.analysis.ci.local import LocalExecutor
from ftx.logic.watch import Watch

import ftx
from ftx.cli.main import main
from ftx.model import mapping
from ftx.model.elements import BasicEvent, Gate
from ftx.model.expression import Operation
from ftx.model.formula import Connective, Ref

INTERFACE = re.findall(
    r"^(ftx\S+)\((.*)\)( tuple)?((?:\n .*)*)",
    Path(__file__).with_name("interface.txt").read_text("utf-8"),
    re.MULTILINE,
)
CLASSES = {
    pkgutil.resolve_name(path): (
        path.rpartition(".")[2],
        re.findall(r"\w+", arguments),
        re.findall(r"(?m)^ +(\w+)$", members),
        bool(is_tuple),
    )
    for path, arguments, is_tuple, members in INTERFACE
    if path.rpartition(".")[2][0].isupper()
}
# Wording, places and the effort spent are read, but may change.
FREE = {"message", "fix", "advice", "title", "location", "line", "root", "bdd_nodes", "steps"}
LIMITS = {"time_limit": 600.0, "memory_limit": 8 << 30, "progress": lambda _text: None}
SOLVER = {"engine": "kernel", "order": None, "jobs": 1, **LIMITS}
DATA = {"mission_time": 100.0, "overrides": {"TankEmpty": 1e-5, "MaintenanceB": False}}


def plain(value):
    """A result as JSON values: every field by its name, and that of a tuple by its place too."""
    known = next((CLASSES[each] for each in type(value).__mro__ if each in CLASSES), None)
    if known:
        name, fields, properties, is_tuple = known
        found = {key: getattr(value, key) for key in (*fields, *properties)}
        if is_tuple:
            assert [*value][: len(fields)] == [found[key] for key in fields], name
        if name == "Model":
            del found["uses"], found["events"], found["parameter_index"]
        return {"class": name, **plain(found)}
    if isinstance(value, Mapping):
        kept = {str(k): plain(x) for k, x in value.items() if k not in FREE}
        return {key: x for key, x in kept.items() if x is not None}
    if isinstance(value, set | frozenset):
        return dict.fromkeys(sorted(value), True)
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float):
        return float(f"{value:.9g}")
    assert value is None or isinstance(value, int | str | Path), f"{type(value)} is not known"
    return str(value) if isinstance(value, Path) else value


def show(title, value):
    print(title, json.dumps(plain(value), separators=(",", ":")), sep="\t")


def small():
    """Made by hand: not coherent, with a repaired event and an uncertain one."""
    a, b, c = map(Ref, "abc")
    sides = Connective("and", (a, b)), Connective("and", (Connective("not", (a,)), c))
    events = (
        BasicEvent("a", Operation("uniform-deviate", (0.1, 0.3))),
        BasicEvent("b", Operation("GLM", (0.0, 1e-3, 0.1, Operation("system-mission-time")))),
        BasicEvent("c", 0.01),
    )
    return ftx.Model(gates=(Gate("top", Connective("or", sides)),), basic_events=events)


def analyses():
    show("read", ftx.read("everything.json"))
    show("read data", ftx.read("cooling.json", "cooling.csv", format=None, **DATA).basic_events[:5])
    found = ftx.validate("everything.json", strict=True, format="json")
    show("validate", [found.valid, found.strict, found.errors, found.warnings, found.model.name])
    show("info", ftx.info("plant.json"))
    limits = {"time_limit": 600.0, "progress": None}
    found = ftx.info("cooling.json", tops="TrainA", overrides={}, orders=True, **limits)
    show("info orders", found.results[0].orders[0])
    show("analyze", ftx.analyze("everything.json"))
    show("attributes", ftx.diff("everything.xml", "everything.json").changes == ())
    extras = {"importance": True, "fussell_vesely": True}
    show("importance", ftx.analyze("cooling.json", tops=["PowerA"], **extras, **DATA, **SOLVER))
    show("curve", ftx.analyze("flight.json", tops="no-thrust", curve=True, points=3))
    show("uncertainty", ftx.analyze(small(), trials=50, seed=1))
    show("check", ftx.check("plant.json", cutoff=1e-5))
    truncation = {"cutoff": 1e-6, "max_order": 2}
    judging = {"tolerance": 0.01, "approximation": "rare-event", "sets": 1, "sweep": True}
    show("sweep", ftx.check("cooling.json", **truncation, **judging, **DATA, **SOLVER))
    show("crossings", ftx.check(small(), cutoff=0.005, prime_implicants=True, **extras))
    show("opinions", ftx.check("cooling.json", tops="PowerA", second_opinion=True))
    for listing in ("sets.csv", "sets.xml"):
        found = ftx.check("cooling.json", against=listing, cutoff=5e-7, overrides={"ValveA": 0.002})
        show(f"audit {listing}", found.results[0].audit)
    show("cutsets", ftx.cutsets("cooling.json", tops=(), limit=2, **truncation, **DATA, **SOLVER))
    show("implicants", ftx.cutsets(small(), prime_implicants=True, method="zbdd"))
    show("listed", ftx.cutsets("cooling.json", limit=1, output="listed.csv"))
    show("substituted", ftx.cutsets("everything.json", limit=1).results[0])
    show("mission", ftx.mission("flight.json", name="survey", implicants=True, limit=1, **LIMITS))
    data = {"probabilities": {"ValveA": [0.1, 0.2]}, "rates": {"ValveB": [1e-3, 2e-3]}}
    show("phases", ftx.mission("cooling.json", phases=[("TrainA", 1), ("TrainB", 2)], **data))
    other = mapping.renamed(ftx.read("cooling.json"), lambda name: name.replace("Tank", "Sump"))
    other = mapping.with_formulas(
        other, lambda gate, f: Connective("or", f.args) if gate.name == "PowerA" else f
    )
    same = {"TankEmpty": "SumpEmpty"}
    show("diff", ftx.diff("cooling.json", other, map=same, tops="NoCooling", format=None, **LIMITS))
    show("diff data", ftx.diff(small(), mapping.with_expressions(small(), lambda _event, _x: 0.5)))
    show("unmatched", ftx.diff("plant.json", "cooling.json").unmatched[:2])


def conversions():
    watch = Watch(time_limit=600, memory_limit=8 << 30, progress=None)
    options = {"allow_loss": True, "watch": watch}
    found = ftx.convert(
        "cooling.json", "a.txt", to="ftap", format="json", tops=["TrainA"], **options
    )
    show("convert", found)
    show("write", ftx.write(small(), "b.txt", format="mef", keep=(), **options))
    show("simplify", ftx.simplify(small(), "c.txt", to="json", allow_loss=True))
    show("formats", {each.name: each.extensions[:1] for each in ftx.list_formats().formats})
    show("format", next(each for each in ftx.list_formats().formats if each.name == "rows"))
    for suffix in ("json", "xml", "dat", "JSInp", "ftp", "MARD"):
        model = ftx.read(f"odd.{suffix}")
        names = dict.fromkeys(sorted(mapping.names(model)), True)
        show(f"odd.{suffix}", [names, model.cutoff, model.mission_time, ftx.analyze(model)])


def plugins():
    Path("in.rows").write_text(
        '["gate", "No cooling", "and", "Pump", "Other pump"]\n'
        '["event", "Pump", 0.1]\n["event", "Other pump", 0.2]\n'
        '["tree", "Trip", 3.0, "Response", {"Damage": [["No cooling", true]]}]\n'
    )
    for output, format in (("plant.rows", "rows"), ("plant.side", "side-rows")):
        show(output, ftx.convert("in.rows", output))
        show(f"{output} read", ftx.analyze(ftx.read(output, format=format)))
    shutil.copy("plant.rows", "signed.txt")
    show("signature", ftx.read("signed.txt").top_names)
    Path("hinted.txt").write_text('["gate", "T", "or", "A", "B"]\n["event", "A", 0.5]\n')
    Path("b.data").write_text('["event", "B", 0.5]\n')
    Path("parts").mkdir()
    Path("parts/model.part").write_text(Path("hinted.txt").read_text() + '["event", "B", 0.1]\n')
    show("hint", ftx.read("hinted.txt").gates)
    show("folder", ftx.analyze("parts"))
    show("supplement", ftx.analyze(["parts", "b.data"]))


def errors():
    calls = {
        ftx.ModelError: lambda: ftx.read(ftx.Model(gates=(Gate("top", Ref("absent", "gate")),))),
        ftx.UsageError: lambda: ftx.analyze("cooling.json", tops="absent"),
        ftx.LossError: lambda: ftx.convert("plant.json", "plant.dft"),
        ftx.LimitError: lambda: Watch(time_limit=1e-9).tick(),
    }
    for kind, call in calls.items():
        try:
            call()
        except ftx.FtxError as problem:
            assert isinstance(problem, kind) and isinstance(problem.diagnostics[0], ftx.Diagnostic)
            show(kind.__name__, [problem.exit_status, problem.diagnostics[0]])


class Here:
    """An executor of the program's own."""

    def run(self, jobs):
        for index, (function, argument, *_limits) in enumerate(jobs):
            yield index, function(argument)


def repository():
    for name in ("cooling.json", "plant.json"):
        shutil.copy(name, "guarded")
    show("ci", ftx.ci("guarded", jobs=1, cache=False, scheduler=None, executor=Here(), **LIMITS))
    git = ["git", "-C", "guarded", "-c", "user.name=test", "-c", "user.email=test@example.org"]
    for words in ("init -q", "add .", "commit -q --no-gpg-sign -m models"):
        subprocess.run([*git, *words.split()], check=True)
    model = Path("guarded/cooling.json")
    model.write_text(model.read_text().replace("0.03", "0.3"))
    show("ci base", ftx.ci("guarded", base="HEAD", executor=Here()))
    show("ci update", ftx.ci("guarded", update_baseline=True, executor=Here()).status)
    Path("new").mkdir()
    shutil.copy("cooling.json", "new")
    show("ci init", ftx.ci("new", init=True, executor=LocalExecutor(jobs=1)).status)


def commands():
    for words in (
        "check plant.json --cutoff 1e-4",
        "analyze cooling.json --top PowerA --importance",
        "cutsets cooling.json --top PowerA",
        "validate everything.json",
        "info cooling.json",
        "convert cooling.json -o d.dft",
        "simplify cooling.json",
        "diff odd.json odd.xml",
        "mission flight.json --limit 1",
        "ci new",
    ):
        with contextlib.redirect_stdout(io.StringIO()) as out:
            try:
                status = main([*words.split(), "--json"])
            except SystemExit as stop:
                status = stop.code
        show(f"ftx {words}", [status or 0, json.loads(out.getvalue())])


if __name__ == "__main__":
    os.chdir(sys.argv[1])
    for part in (analyses, conversions, plugins, errors, repository, commands):
        part()
