"""Descriptions (`.BED`, `.GTD`, `.FTD`, `.ETD`, `.SQD`), and the marks of subtrees."""

from collections.abc import Iterable, Iterator

from ftx.formats.mard.sections import MemberSection, Project, field

SUBTREE = "S"


def descriptions(project: Project, sections: Iterable[MemberSection]) -> dict[str, str]:
    """The description of each name that has one."""
    return {name: text for name, text, _ in _rows(project, sections) if text}


def subtree_marks(project: Project) -> dict[str, bool]:
    """For each tree that is described, whether it is only a part of others."""
    return {name: marked for name, _, marked in _rows(project, project.sections("FTD"))}


def _rows(project: Project, sections: Iterable[MemberSection]) -> Iterator[tuple[str, str, bool]]:
    """A description may hold commas, so the fields after it are taken from the right."""
    for section in sections:
        for line in section.rows:
            name, *rest = line.text.split(",")
            if rest[1:] and rest[-1].strip().upper() == field(section.header, 0).upper():
                rest.pop()
            marks = [text.strip().upper() for text in rest]
            mark = next((i for i in range(1, len(rest)) if marks[i] == SUBTREE), None)
            yield project.name(name.strip()), ",".join(rest[:mark]).strip(", \t"), bool(mark)
