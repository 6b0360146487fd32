"""Runs the `console` blocks of the manual, and brings what they show up to date.

    python -m tests.project.transcripts [PAGE...]

A page's commands run in order, in a scratch folder that has `examples/` and `fixtures/`. Under a
command stands what it prints, with a line `...` for any lines that are left out. A command with
nothing under it may print anything. One that fails must show its finding, or be followed by
`$ echo $?`.
"""

import io
import os
import re
import runpy
import shlex
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import chdir, contextmanager, redirect_stderr, redirect_stdout
from difflib import SequenceMatcher
from itertools import groupby
from pathlib import Path
from unittest import mock

from ftx.cli.main import main
from tests.support import ROOT

PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]
_BLOCK = re.compile(r"(?<=^```console\n).*?(?=^```$)", re.MULTILINE | re.DOTALL)
_STEP = re.compile(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)
_GAP, _STATUS = "...", "echo $?"


@contextmanager
def scratch_clone() -> Iterator[None]:
    """Works in a folder that has what the manual's examples read."""
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for name in ("examples", "fixtures"):
            shutil.copytree(ROOT / name, name)
        yield


def refreshed(page: Path) -> str:
    """The text of a page, with what its commands print today."""
    status, unseen = 0, ""

    def step(found: re.Match) -> str:
        nonlocal status, unseen
        command, shown = found[1], found[2].splitlines()
        if command == _STATUS:
            printed, unseen = str(status), ""
        else:
            assert not unseen, unseen
            status, printed = _run(command)
            if status > 1 or (status and not shown):
                unseen = f"{page.name}: the exit status is {status} after {command}\n{printed}"
        lines = _excerpt(shown, [line.rstrip() for line in printed.splitlines()])
        return "".join(f"{line}\n" for line in (f"$ {command}", *lines))

    with scratch_clone():
        text = _BLOCK.sub(lambda block: _STEP.sub(step, block[0]), page.read_text("utf-8"))
    assert not unseen, unseen
    return text


def _run(command: str) -> tuple[int, str]:
    program, *words = shlex.split(command)
    output, status = io.StringIO(), 0
    try:
        with redirect_stdout(output), redirect_stderr(output):
            if program == "cd":
                os.chdir(*words)
            elif program == "cat":
                print(Path(*words).read_text("utf-8"), end="")
            elif program == "python":
                with mock.patch.object(sys, "argv", words):
                    runpy.run_path(words[0], run_name="__main__")
            else:
                assert program == "ftx", f"put {program} in an sh block, which is not run"
                main(words)
    except SystemExit as stop:
        status = stop.code or 0
    return status, output.getvalue().replace(os.sep, "/")


def _excerpt(shown: list[str], printed: list[str]) -> list[str]:
    """The printed lines that stand where the shown ones did."""
    if _GAP not in shown:
        return printed if shown else []
    lines, start, position = [], 0, 0
    for is_gap, group in groupby(shown, _GAP.__eq__):
        part = list(group)
        if not is_gap:
            first = _nearest(part[0], printed, start, start) if position else 0
            start = len(printed)
            if position + len(part) < len(shown):
                start = _nearest(part[-1], printed, first, first + len(part) - 1) + 1
        lines += [_GAP] if is_gap else printed[first:start]
        position += len(part)
    return lines


def _nearest(line: str, printed: list[str], start: int, expected: int) -> int:
    """The place, from `start` on, of the printed line that is most like this one."""

    def likeness(place: int) -> tuple[float, int]:
        return SequenceMatcher(None, line, printed[place]).ratio(), -abs(place - expected)

    return max(range(start, len(printed)), key=likeness, default=start)


if __name__ == "__main__":
    for each in [Path(name).resolve() for name in sys.argv[1:]] or PAGES:
        if (fresh := refreshed(each)) != each.read_text("utf-8"):
            each.write_text(fresh, "utf-8", newline="\n")
            print(f"rewrote {each.relative_to(ROOT)}; read the text around its examples")
