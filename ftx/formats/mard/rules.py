"""Post-processing rules: the project's (`.FAY`, `.FAS`), and those of one tree or sequence."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ftx.core.diagnostics import Location, error, warning
from ftx.formats.mard.sections import END, Line, Project, field
from ftx.formats.source import Source
from ftx.model.rules import Action, Combination, Criterion, CutSetRule, RuleReach
from ftx.model.transform import mapped

_REACH: dict[str, RuleReach] = {
    "FAY": "sequences",
    "ETY": "event-tree",
    "SQY": "sequence",
    "FAS": "gates",
    "FTY": "gate",
}
_LEVELS = ({"sequences", "event-tree", "sequence"}, {"gates", "gate"})


class Script(NamedTuple):
    """The text under one header. `where` is its first line."""

    header: list[str]
    text: str
    where: Location


def scripts(project: Project, kind: str) -> Iterator[Script]:
    """The sections that say something. Their lines may start with `*` or end in `=`."""
    for source in project.files.get(kind, ()):
        rows, start = source.text.split("\n"), 0
        for end, row in enumerate((*rows, END)):
            if row.strip().upper() == END:
                yield from _script(project, source, rows, range(start, end))
                start = end + 1


def _script(project: Project, source: Source, rows: list[str], span: range) -> Iterator[Script]:
    said = [n for n in span if rows[n].strip()[:1] not in ("", "*", "|")]
    if not said:
        return
    last = said[1] if said[1:] and rows[said[1]].strip() == "=" else said[0]
    if not rows[last].rstrip().endswith("="):
        fix = "start them with a line such as: PROJECT =, or give the file with --rules"
        where = source.at(said[0] + 1)
        project.problems.append(error("mard-syntax", "these rules have no header", where, fix))
    elif said[-1] > last:
        header = [part.strip() for part in rows[said[0]].strip().rstrip("=").split(",")]
        yield Script(header, "\n".join(rows[last + 1 : span.stop]), source.at(last + 2))


def cut_set_rules(
    project: Project, subjects: Mapping[RuleReach, Mapping[tuple[str, ...], str]]
) -> tuple[CutSetRule, ...]:
    """The rules, widest first. `subjects` has the model's name for what each header names."""
    rules: list[CutSetRule] = []
    idle: list[Line] = []
    for kind, reach in _REACH.items():
        for header, text, where in scripts(project, kind):
            from ftx.formats.saphire_rules import parse

            key = tuple(project.name(field(header, i)) for i in range(1, 3 if kind == "SQY" else 2))
            if reach in subjects and key not in subjects[reach]:
                idle.append(Line(":".join(key), where))
                continue
            found, problems = parse(text, where, reach, subjects.get(reach, {}).get(key))
            rules += found
            project.problems += problems
    cause = "these have rules but no results of their own, so the rules are not applied"
    project.warn_of("mard-not-applied", cause, idle)
    for level in _LEVELS:
        own = [rule for rule in rules if rule.reach in level]
        if later := next((rule for rule in own if rule.reach != own[0].reach), None):
            message = "the project's rules are taken to run before a tree's, and a sequence's last"
            project.problems.append(warning("mard-assumed", message, later.location))

    def spelt(item: Any) -> Any:
        named = isinstance(item, Criterion | Action) and item.name
        return replace(item, name=project.name(item.name)) if named else item

    return mapped(tuple(rules), spelt)


def with_initiators(
    rules: tuple[CutSetRule, ...], copies: Mapping[str, Sequence[str]]
) -> tuple[CutSetRule, ...]:
    """An initiator that starts several event trees has a name for each. A test finds them all."""

    def widened(item: Any) -> Any:
        if isinstance(item, Criterion) and item.kind in ("event", "initiator"):
            others = [name for name in copies.get(item.name, ()) if name != item.name]
            tests = (Criterion("initiator", name, item.line) for name in others)
            return Combination("or", (item, *tests)) if others else item
        return item

    return mapped(rules, widened)
