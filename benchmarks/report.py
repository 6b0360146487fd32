"""A suite's outcome as Markdown, and its place in the page."""

import os
import platform
import re
from collections.abc import Mapping, Sequence
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

import psutil

from benchmarks.bench import Skip, program
from benchmarks.process import Run, measure


class Target(NamedTuple):
    """A goal and what was measured. `met` is None where the measurements do not decide."""

    goal: str
    measured: str
    met: bool | None


class Section(NamedTuple):
    """A suite's outcome. `rows` starts with its header; `details` replace them in the terminal."""

    targets: Sequence[Target]
    rows: Sequence[Sequence[str]] = ()
    notes: Sequence[str] = ()
    details: Sequence[Sequence[str]] = ()


def seconds(run: Run) -> str:
    """A run's wall time."""
    return f"{'> ' * run.stopped}{run.seconds:.2f} s"


def memory(run: Run) -> str:
    """A run's peak memory."""
    return f"{'> ' * run.stopped}{run.peak / 1e6:,.0f} MB"


def table(rows: Sequence[Sequence[str]]) -> str:
    """A Markdown table, padded so that it reads in a terminal too."""
    widths = [max(3, *map(len, column)) for column in zip(*rows, strict=True)]
    lines = [rows[0], ["-" * width for width in widths], *rows[1:]]
    return "\n".join(f"| {' | '.join(map(str.ljust, line, widths))} |" for line in lines)


def render(section: Section) -> str:
    """For the terminal: the targets, then every model, then the notes."""
    words = {True: "met", False: "**missed**", None: "undecided"}
    targets = [(target.goal, target.measured, words[target.met]) for target in section.targets]
    tables = [("Target", "Measured", "Result"), *targets], section.details or section.rows
    return "\n\n".join([*(table(rows) for rows in tables if len(rows) > 1), *section.notes])


def for_page(section: Section) -> str:
    """For users: what was measured, without the targets."""
    return "\n\n".join([*([table(section.rows)] if section.rows[1:] else []), *section.notes])


def replace_section(page: str, name: str, text: str) -> str:
    """The page with `text` between the suite's marks, which are appended if it has none."""
    begin, end = f"<!-- begin {name} -->", f"<!-- end {name} -->"
    if begin not in page and end not in page:
        page = f"{page}\n## {name}\n\n{begin}\n{end}\n"
    if page.count(begin) != 1 or page.count(end) != 1 or page.index(end) < page.index(begin):
        raise ValueError(f"the page needs one {begin} and, after it, one {end}")
    return f"{page[: page.index(begin)]}{begin}\n\n{text}\n\n{page[page.index(end) :]}"


def machine() -> str:
    """The hardware and the versions."""
    info = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.+)", info.read_text()) if info.exists() else None
    try:
        scram = " ".join(measure((program("scram"), "--version"), 10).out.split()[:2])
    except Skip:
        scram = "no SCRAM"
    return (
        f"{named[1] if named else platform.machine()}, {os.cpu_count()} cores, "
        f"{psutil.virtual_memory().total / 1e9:.0f} GB, {platform.system()}; "
        f"Python {platform.python_version()}, ftx {metadata.version('ftx-psa')}, {scram}"
    )


def run_rows(runs: Mapping[str, Run]) -> list[list[str]]:
    """A table of some runs, each also against the first."""
    first = next(iter(runs.values())).seconds
    rows = [
        [x, seconds(run), f"{run.seconds / first:.2f}×", memory(run)] for x, run in runs.items()
    ]
    return [["Work", "Time", "Against the first", "Largest process"], *rows]
