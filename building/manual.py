"""Hooks for MkDocs, which put files from the root of the repository on the site.

The pages link to them as they lie in the repository, so that they can be read there too.
"""

import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

_ROOT = Path(__file__).resolve().parents[1]
_PAGES = {
    "README.md": "index.md",
    "CONTRIBUTING.md": "CONTRIBUTING.md",
    "CHANGELOG.md": "CHANGELOG.md",
}
_LINKED = ("schemas/*.json", "examples/*.py", "fixtures/*.*")
_TARGET = re.compile(r'(\]\(|src=")([^)"#]+)')


def on_files(files: Files, config: MkDocsConfig) -> Files:
    linked = [x.relative_to(_ROOT).as_posix() for each in _LINKED for x in _ROOT.glob(each)]
    for name in (*_PAGES, *linked):
        files.append(File.generated(config, _PAGES.get(name, name), abs_src_path=str(_ROOT / name)))
    return files


def on_page_markdown(markdown: str, page: Page, config: MkDocsConfig, files: Files) -> str:
    """On the site, `docs/` and the root of the repository are one folder."""
    up = "../" * page.file.src_uri.count("/")

    def moved(found: re.Match[str]) -> str:
        start, target = found.groups()
        if page.file.src_uri in _PAGES.values():
            target = target.removeprefix("docs/")
        elif target.startswith(f"{up}../"):
            target = target.removeprefix("../")
        name = target.removeprefix(up)
        return start + (up + _PAGES[name] if name in _PAGES else target)

    return _TARGET.sub(moved, markdown)
