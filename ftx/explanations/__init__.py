"""What each diagnostic code means. The entries are in a TOML file for each topic, beside this."""

import re
import tomllib
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cache
from importlib.resources import files
from typing import Literal, NamedTuple

from ftx.core.diagnostics import Diagnostic, Severity, error
from ftx.core.errors import UsageError
from ftx.core.wording import listed

_TOPICS = (
    *("model", "event-trees", "rules", "analysis", "time", "audit", "diff", "conversion", "ci"),
    *("running", "files", "mef", "json", "mard", "ftap", "tables", "galileo", "other-formats"),
)
_AS_PRINTED = re.compile(r"\[([\w-]+)\]")


@dataclass(frozen=True)
class Explanation:
    """The entry of one code. `severity` is the usual one, and `remedy` says what to do.

    `effect` is "possible" if it can bear on a number, "none" if it cannot, and "no-result" if the
    work that it concerns is refused or left out.
    """

    code: str
    topic: str
    severity: Severity
    effect: Literal["none", "possible", "no-result"]
    meaning: str
    remedy: str


@dataclass(frozen=True)
class Explanations:
    """The entry that was asked for, or all of them by topic."""

    entries: tuple[Explanation, ...]
    diagnostics: tuple[Diagnostic, ...] = ()


class Topic(NamedTuple):
    """Codes that belong together, and what holds for all of them."""

    title: str
    about: str | None
    entries: tuple[Explanation, ...]


@cache
def topics() -> tuple[Topic, ...]:
    """Every topic, in the order of the manual."""
    found = []
    for name in _TOPICS:
        table = tomllib.loads((files(__name__) / f"{name}.toml").read_text("utf-8"))
        own = (Explanation(code, table["title"], **keys) for code, keys in table["codes"].items())
        found.append(Topic(table["title"], table.get("about"), tuple(own)))
    return tuple(found)


@cache
def entries() -> dict[str, Explanation]:
    """Every entry, by its code."""
    return {entry.code: entry for topic in topics() for entry in topic.entries}


def explain(code: str | None = None) -> Explanations:
    """Says what a diagnostic means, whether it can bear on a number, and what to do.

    Args:
        code: A diagnostic's code, bare or as printed: `cycle` or `error[cycle]`. Without one,
            every entry is given.

    Raises:
        UsageError: ftx has no such code. The fix names similar ones.

    Examples:
        >>> (entry,) = ftx.explain("undefined-gate").entries
        >>> entry.severity, entry.effect
        ('error', 'no-result')
    """
    known = entries()
    if code is None:
        return Explanations(tuple(known.values()))
    printed = _AS_PRINTED.search(code)
    name = re.sub(r"[\s_]+", "-", (printed[1] if printed else code).strip().lower())
    if name in known:
        return Explanations((known[name],))
    near = [each for each in known if f"-{name}-" in f"-{each}-"]
    near = near or get_close_matches(name, known, 3, 0.7)
    fix = "`ftx explain` lists the codes; those of a plugin are not among them"
    if near:
        fix = f"did you mean {listed(near, 8)}?"
    raise UsageError(error("usage", f"ftx has no diagnostic with the code {name!r}", fix=fix))
