"""The manual agrees with the product: links, flags and names."""

import re
from functools import cache
from pathlib import Path

import pytest
import typer

import ftx
from ftx.cli.main import COMMANDS, application
from tests.project.transcripts import PAGES
from tests.support import ROOT

README = ROOT / "README.md"
FENCED = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
SPAN = re.compile(r"`([^`]+)`")
FLAG = re.compile(r"(?<![\w-])--[a-z][a-z-]*")
LINK = re.compile(r'\]\(([^)\s]+)\)|<(?:img|a) [^>]*?(?:src|href)="([^"]+)"')
CALL = re.compile(rf"\bftx ({'|'.join(COMMANDS)})\b([^|&;#\n]*)")

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda p: p.relative_to(ROOT).as_posix())


def prose(page: Path) -> str:
    return FENCED.sub("", page.read_text("utf-8"))


def blocks(page: Path, language: str | None = None) -> list[str]:
    found = FENCED.findall(page.read_text("utf-8"))
    return [text.replace("\\\n", " ") for tag, text in found if language in (None, tag)]


def links(page: Path) -> list[tuple[Path, str]]:
    """The file and the anchor of each relative link."""
    targets = [a or b for a, b in LINK.findall(SPAN.sub("", prose(page)))]
    parts = [target.partition("#") for target in targets if not re.match(r"[a-z]+:", target)]
    return [((page.parent / path).resolve() if path else page, anchor) for path, _, anchor in parts]


def anchors(page: Path) -> set[str]:
    """The anchors that GitHub makes of the headings."""
    headings = re.findall(r"^#+ (.+)$", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@cache
def flags() -> dict[str, set[str]]:
    """The long options of each command, and under "" those of `ftx` itself."""
    group = typer.main.get_command(application())
    return {
        name: {o for p in command.params for o in p.opts + p.secondary_opts if o.startswith("--")}
        for name, command in {"": group, **group.commands}.items()
    }


@each_page
def test_links_and_anchors_resolve(page):
    broken = [
        f"{path}#{anchor}"
        for path, anchor in links(page)
        if not path.exists() or (anchor and path.suffix == ".md" and anchor not in anchors(path))
    ]
    assert broken == []


def test_every_page_is_reachable_from_the_readme():
    reached = [README]
    for page in reached:
        reached += {path for path, _ in links(page) if path in PAGES} - set(reached)
    assert set(PAGES) - set(reached) == set()


@each_page
def test_examples_use_the_flags_of_their_command(page):
    spans = [span.replace("\n", " ") for span in SPAN.findall(prose(page))]
    wrong = [
        (command, flag)
        for text in blocks(page) + spans
        for command, rest in CALL.findall(text)
        for flag in FLAG.findall(rest)
        if flag not in flags()[command] | {"--help"}
    ]
    assert wrong == []


@each_page
def test_flags_in_tables_exist(page):
    """A span that starts with another word may be the command line of another program."""
    rows = "\n".join(line for line in prose(page).splitlines() if line.startswith("|"))
    ours = [span for span in SPAN.findall(rows) if span.startswith(("-", *COMMANDS))]
    known = {"--help"}.union(*flags().values())
    if page.name == "benchmarks.md":  # it also has the options of `python -m benchmarks`
        for source in (ROOT / "benchmarks").glob("*.py"):
            known.update(FLAG.findall(source.read_text("utf-8")))
    assert set(FLAG.findall(" ".join(ours))) - known == set()


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_every_flag_is_documented(command):
    named = {flag for page in PAGES for flag in FLAG.findall(page.read_text("utf-8"))}
    assert flags()[command] - named == set()


def test_every_page_is_in_the_menu_of_the_site():
    listed = re.findall(r"(?m)^ +- (?:.+: )?(\S+\.md)$", (ROOT / "mkdocs.yml").read_text("utf-8"))
    assert {page for page in PAGES if page.parent != ROOT} <= {ROOT / "docs" / x for x in listed}


def test_the_reference_has_every_public_name():
    listed = re.findall(r"^::: ftx\.(\w+)$", prose(ROOT / "docs" / "api.md"), re.MULTILINE)
    assert sorted(listed) == sorted({*dir(ftx)} - {"__version__"})


def test_the_changelog_starts_with_this_version():
    assert (
        re.findall(r"^## (.+)$", prose(ROOT / "CHANGELOG.md"), re.MULTILINE)[0] == ftx.__version__
    )


@pytest.mark.parametrize(("page", "folder"), [("CONTRIBUTING.md", "."), ("docs/trust.md", "tests")])
def test_the_code_that_a_page_names_exists(page, folder):
    named = [span for span in SPAN.findall(prose(ROOT / page)) if span.endswith(".py")]
    assert named and [name for name in named if not (ROOT / folder / name).exists()] == []


def test_the_architecture_names_real_code_and_every_package():
    spans = SPAN.findall(prose(ROOT / "docs" / "architecture.md"))
    named = [x.partition(":") for x in spans if re.fullmatch(r"\.?\w[\w/.-]*(/|\.\w+)(:\w+)?", x)]
    named = [(path, name) for path, _, name in named if "/" in path or path.endswith(".py")]

    def exists(path, name):
        found = next((x for x in (ROOT / "ftx" / path, ROOT / path) if x.exists()), None)
        defined = rf"\b(def|class) {name}\b"
        return found and (not name or re.search(defined, found.read_text("utf-8")))

    assert [each for each in named if not exists(*each)] == []
    inits = (x for depth in ("*", "*/*") for x in (ROOT / "ftx").glob(f"{depth}/__init__.py"))
    packages = {x.parent.relative_to(ROOT / "ftx").as_posix() + "/" for x in inits}
    unnamed = {x for x in packages if not any(path.startswith(x) for path, _ in named)}
    assert {x for x in unnamed if not x.startswith("formats/")} == set()  # the table lists those
