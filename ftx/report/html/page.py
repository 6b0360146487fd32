"""What every page has: its frame, the record of the run, the sign-off block, and its file."""

import base64
import hashlib
from collections.abc import Iterable, Mapping, Sequence
from importlib.resources import files
from pathlib import Path
from typing import NamedTuple

from ftx import __version__
from ftx.core.diagnostics import Diagnostic
from ftx.formats.writing import write_files
from ftx.report.html.markup import Content, Markup, facts, markup, note, table, tag
from ftx.report.text import may_fold

SIGNS = {"bad": "▼", "warn": "▲", "good": "✓", "open": "?", "wrong": "✗"}
_SEVERITIES = ("error", "warning", "note")
_MOST_DIAGNOSTICS = 60


class PageSection(NamedTuple):
    """A chapter of the page. One without content is left out."""

    anchor: str
    title: str
    content: Content


class InputFile(NamedTuple):
    """A file that was read, and what it was read as."""

    role: str
    path: str


def badge(word: str, tone: str) -> Markup:
    """A verdict as a sign and a word, so that it survives a black-and-white print."""
    return tag(f"span.badge.{tone}", f"{SIGNS[tone]} {word}")


def banner(word: str, tone: str, *sentences: Content) -> Markup:
    """The verdict on the whole."""
    return tag(f"div.banner.{tone}", tag("strong", f"{SIGNS[tone]} {word}"), tag("p", sentences))


def diagnostics(found: Iterable[Diagnostic]) -> PageSection:
    """The diagnostics, gravest first, with one of each code before any second one.

    Only repeats of housekeeping are left out for want of room.
    """
    ranked, seen = [], dict[str, int]()
    for d in found:
        seen[d.code] = seen.get(d.code, 0) + 1
        repeat = seen[d.code] > 1
        ranked.append((repeat and may_fold(d), repeat, _SEVERITIES.index(d.severity), d))
    rows = [
        [
            tag("span.word", d.severity),
            tag("code.word", d.code),
            (d.message, d.fix and tag("small", f"Fix: {d.fix}")),
            (where := _where(d)) and tag("span.case", where),
        ]
        for *_, d in sorted(ranked, key=lambda entry: entry[:3])
    ]
    most = max(_MOST_DIAGNOSTICS, sum(not entry[0] for entry in ranked))
    listing = table(["Severity", "Code", "Message", "Where"], rows, "llll", most)
    return PageSection("diagnostics", "Diagnostics", listing or tag("p", "None."))


def _where(found: Diagnostic) -> str:
    return ":".join(str(x) for x in (found.file and Path(found.file).name, found.line) if x)


def record(command: str, inputs: Sequence[InputFile], options: Mapping[str, object]) -> PageSection:
    """What is needed to repeat the run, and room for signatures."""
    rows = [
        [tag("span.word", role), path, tag("code.hash", _digest(Path(path)))]
        for role, path in inputs
        if not Path(path).is_dir()  # the files read from a folder are listed themselves
    ]
    settings = [(key.replace("_", "-"), _setting(value)) for key, value in options.items()]
    blank = [tag("td")] * 3
    signatures = tag(
        "table.sign",
        tag("tr", (tag("th.l", word) for word in ("", "Name", "Date", "Signature"))),
        (tag("tr", tag("th.l", who), blank) for who in ("Prepared", "Reviewed", "Approved")),
        tag("tr", tag("th.l", "Remarks"), tag("td", colspan=3)),
    )
    content = (
        table(["Input", "File", "SHA-256"], rows, "lll", len(rows)),
        tag("div.options", facts([("program", f"ftx {__version__} {command}"), *settings])),
        tag("div.whole", tag("h3", "Sign-off"), signatures),
        note("The signatures apply to the inputs with these hashes, under these options."),
    )
    return PageSection("record", "Record and sign-off", content)


def _digest(path: Path) -> str:
    try:
        if not path.is_file():
            return "none: not a regular file, so it cannot be read again"
        with path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError as problem:
        return f"none: {problem.strerror}"


def _setting(value: object) -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{key}={item}" for key, item in value.items())
    if isinstance(value, list | tuple):
        return ", ".join(map(str, value))
    return "" if value is None or value is False else "yes" if value is True else str(value)


def page(kind: str, subject: str, verdict: Content, sections: Sequence[PageSection]) -> str:
    """The whole document. Its policy allows its own style sheet and nothing else."""
    style = files(__package__).joinpath("style.css").read_text("utf-8")
    digest = base64.b64encode(hashlib.sha256(style.encode()).digest()).decode()
    policy = f"default-src 'none'; style-src 'sha256-{digest}'; base-uri 'none'; form-action 'none'"
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", http_equiv="Content-Security-Policy", content=policy),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("title", f"{kind}: {subject}"),
        tag("style", Markup(style)),
    )
    filled = [(s, body) for s in sections if (body := markup(s.content))]
    content = tag(
        "body",
        tag("header", tag("p", f"ftx {__version__} · {kind}"), tag("h1", subject)),
        verdict,
        tag("nav", (tag("a", s.title, href=f"#{s.anchor}") for s, _ in filled)),
        (tag("section", tag("h2", s.title), body, id=s.anchor) for s, body in filled),
    )
    return f"<!DOCTYPE html>\n{tag('html', head, content, lang='en')}\n"


def write(path: Path, document: str, inputs: Iterable[InputFile]) -> None:
    """Writes the page whole or not at all, and never over an input. Raises `UsageError`."""
    write_files({path: document}, (each.path for each in inputs))
