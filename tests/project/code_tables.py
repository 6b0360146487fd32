"""Writes the tables of codes at the end of docs/diagnostics.md.

python -m tests.project.code_tables
"""

from ftx.explanations import topics
from tests.support import ROOT

PAGE = ROOT / "docs" / "diagnostics.md"
_MARK = "`python -m tests.project.code_tables`. -->\n"
_EFFECTS = {"possible": "can change", "no-result": "no result", "none": "no effect"}


def refreshed() -> str:
    """The text of the page, with today's entries."""
    lines = []
    for title, about, entries in topics():
        lines += ["", f"### {title}", "", *([about, ""] if about else [])]
        lines += ["| Code | Severity | Meaning | Numbers | What to do |", "|---|---|---|---|---|"]
        lines += [
            f"| `{x.code}` | {x.severity} | {x.meaning} | {_EFFECTS[x.effect]} | {x.remedy} |"
            for x in sorted(entries, key=lambda entry: entry.code)
        ]
    kept, mark, _ = PAGE.read_text("utf-8").partition(_MARK)
    return kept + mark + "".join(f"{line}\n" for line in lines)


if __name__ == "__main__":
    PAGE.write_text(refreshed(), "utf-8", newline="\n")
