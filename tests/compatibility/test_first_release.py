"""Today's code against the interface, the program and the files of release 0.1."""

import dataclasses
import inspect
import json
import pkgutil
import re
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

from ftx._moved import MOVED

HERE = Path(__file__).parent
INTERFACE = re.findall(
    r"(?m)^(ftx\S+)\((.*)\)( tuple)?((?:\n .*)*)", (HERE / "interface.txt").read_text("utf-8")
)


def assert_takes(function, arguments, *instance):
    """The old arguments keep their names, places and defaults, and no new one is required."""
    signature = inspect.signature(function)
    kinds = {each.kind.name for each in signature.parameters.values()}
    if kinds >= {"VAR_POSITIONAL", "VAR_KEYWORD"}:
        return  # it hands all of them on; the program makes such calls
    placed, _, named = arguments.partition("*")
    names = [word.rstrip("=") for word in placed.split()]
    assert list(signature.parameters)[len(instance) :][: len(names)] == names
    keywords = named.split()[bool(named[:1].strip()) :]  # without the name of *more
    assert {word.rstrip("=") for word in keywords} <= signature.parameters.keys()
    required = [word for word in (*placed.split(), *keywords) if not word.endswith("=")]
    signature.bind(*instance, **dict.fromkeys(required))


@pytest.mark.parametrize(
    ("path", "arguments", "is_tuple", "members"), INTERFACE, ids=[row[0] for row in INTERFACE]
)
def test_a_name_keeps_its_path_arguments_and_members(path, arguments, is_tuple, members):
    found = pkgutil.resolve_name(path)
    assert_takes(found, arguments)
    assert not is_tuple or issubclass(found, tuple)
    fields = {f.name for f in dataclasses.fields(found)} if dataclasses.is_dataclass(found) else ()
    for name, call, own in re.findall(r"(?m)^ +(\w+)(\((.*)\))?$", members):
        assert name in fields or hasattr(found, name)
        if call:
            method = getattr(found, name)
            assert_takes(method, own, *([] if inspect.ismethod(method) else ["self"]))


@pytest.mark.parametrize(("old", "new"), [(old, x) for old in MOVED for x in MOVED[old].split()])
def test_an_old_path_gives_the_very_classes_of_the_new_one(old, new):
    home, alias = import_module(f"ftx.{new}"), import_module(f"ftx.{old}")
    classes = {n: x for n, x in vars(home).items() if inspect.isclass(x) and n[0] != "_"}
    assert {name: getattr(alias, name) for name in classes} == classes


def comparable(key, then, now):
    """Some lists may have grown: by notes and warnings, by features, or by new kinds at the end."""
    if key == "diagnostics":
        return [{d["code"] for d in each if d["severity"] == "error"} for each in (then, now)]
    if key == "lacks":
        return set(then), set(then) & set(now)
    return then, now[: len(then)] if key in ("totals", "changes") and then else now


def differences(then, now, where):
    """Where `now` lacks something of `then`, or has another value. It may have more keys."""
    if isinstance(then, dict) and isinstance(now, dict):
        for key, value in then.items():
            yield from differences(*comparable(key, value, now.get(key)), f"{where}.{key}")
    elif isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        for index, pair in enumerate(zip(then, now, strict=True)):
            yield from differences(*pair, f"{where}[{index}]")
    elif now != (pytest.approx(then, 1e-7, 1e-15) if isinstance(then, float) else then):
        yield f"{where}: was {then}, is {now}"


def results(text):
    return {title: json.loads(x) for title, x in (line.split("\t") for line in text.splitlines())}


@pytest.mark.slow
def test_the_program_prints_what_it_did(tmp_path, has_git):
    folder = shutil.copytree(HERE / "files", tmp_path / "files")
    command = [sys.executable, HERE / "program.py", folder]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=300)
    assert done.returncode == 0, done.stderr
    then = results((HERE / "printed.txt").read_text("utf-8"))
    assert list(differences(then, results(done.stdout), "")) == []
