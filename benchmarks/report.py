"""A suite's outcome as Markdown, and its place in the page."""

import os
import platform
import re
from collections.abc import Sequence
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
    """A suite's outcome. `rows` starts with its header; `details` are for the terminal only."""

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


def render(section: Section, detailed: bool = False) -> str:
    """The targets, then the models, then the notes."""
    words = {True: "met", False: "**missed**", None: "undecided"}
    targets = [(target.goal, target.measured, words[target.met]) for target in section.targets]
    tables = (
        [("Target", "Measured", "Result"), *targets],
        section.details if detailed and section.details else section.rows,
    )
    return "\n\n".join([*(table(rows) for rows in tables if len(rows) > 1), *section.notes])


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
