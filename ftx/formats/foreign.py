"""Files that analysts have and ftx does not read: what each is, and how to get one that it does."""

import re
from contextlib import suppress

from ftx.core.diagnostics import error
from ftx.core.errors import ModelError
from ftx.formats.source import Source

_WORKBOOK = ("a spreadsheet workbook in another format than .xlsx", "save it as .xlsx")
_DOCUMENT = ("a word-processor document", "export the model from the tool that holds it")
_CAFTA = "in CAFTA, export the fault tree as FTAP (.ftp), and its events as CSV"
_RISKSPECTRUM = "export the model as Open-PSA XML or FTAP, with a converter if need be"
_BY_CONTENT = {
    rb"version https://(?:git-lfs|hawser)\.github\.com/spec/": (
        "a Git LFS pointer, and not the model that it stands for",
        "run `git lfs pull`; in a CI job, check out with LFS",
    ),
    rb"(?:\.\./)*/?(?:\.git/)?annex/objects/": (
        "a git-annex pointer, and not the model that it stands for",
        "run `git annex get` on it",
    ),
    rb'\s*\{(?=.*"toplevel"\s*:)(?=.*"nodes"\s*:\s*\[)': (
        "a dynamic fault tree in the JSON of the Storm model checker",
        "export it as Galileo (.dft), of which ftx reads what has a static meaning",
    ),
    rb"\s*(?:<!--.*?-->\s*)?<(?:!doctype html|html[\s>])": (
        "a web page",
        "if it was saved from a repository's site, download the raw file",
    ),
    rb"\s*<\?xml[^>]*>\s*<\?mso-application progid=.Excel": _WORKBOOK,
    rb"PK\x03\x04.*(?:xl/(?:workbook|worksheets|_rels)|opendocument\.spreadsheet)": _WORKBOOK,
    rb"PK\x03\x04.*(?:word/document|opendocument\.text)|\{\\rtf": _DOCUMENT,
    rb"\x00\x01\x00\x00Standard (?:Jet|ACE) DB": (
        "a Microsoft Access database, such as CAFTA keeps its events in",
        "export the table of basic events as CSV",
    ),
    rb"SQLite format 3\x00": ("an SQLite database", "export the model from the tool that holds it"),
    rb"\x89PNG\r\n|\xff\xd8\xff|GIF8[79]a": ("a picture", "give the model that it was drawn from"),
    rb"7z\xbc\xaf|Rar!\x1a|\xfd7zXZ\x00|BZh\d1AY": ("a compressed archive", "unpack it"),
}
_BY_EXTENSION = {
    ".caf": ("a fault tree in CAFTA's own format", _CAFTA),
    ".rr": ("a CAFTA reliability database", _CAFTA),
    ".eta": ("an event tree in CAFTA's own format", "export the project as MAR-D"),
    ".sra": ("a project in SAPHIRE's own format", "in SAPHIRE, extract the project as MAR-D files"),
    ".rpp": ("a RiskSpectrum project", _RISKSPECTRUM),
    ".rsa": ("a RiskSpectrum export", _RISKSPECTRUM),
    ".rsd": ("a RiskSpectrum database", _RISKSPECTRUM),
    **dict.fromkeys((".xls", ".xlsb", ".ods"), _WORKBOOK),
    **dict.fromkeys((".doc", ".docx", ".odt"), _DOCUMENT),
}
_CODE_PAGES = {"cp932": "Shift-JIS", "cp936": "GBK", "cp949": "Korean", "cp950": "Big5"}
_SPAN = 2**20


def refuse_by_content(source: Source) -> None:
    """Raises `ModelError` if the file's content shows it to be something that ftx does not read."""
    start = source.data[:_SPAN].removeprefix(b"\xef\xbb\xbf")
    for pattern, (kind, fix) in _BY_CONTENT.items():
        if re.match(pattern, start, re.S | re.I):
            raise _refusal(source, kind, fix)
    if not start.isascii():
        _refuse_code_page(source)


def refuse_by_extension(source: Source) -> None:
    """Likewise by its name, for a file in which no format was found."""
    if found := _BY_EXTENSION.get(source.path.suffix.lower()):
        raise _refusal(source, *found)


def _refusal(source: Source, kind: str, fix: str) -> ModelError:
    binary = b"\0" in source.data[:_SPAN] or source.data.startswith(b"PK")
    code = "binary-file" if binary else "unknown-format"
    return ModelError(error(code, f"the file is {kind}", source.at(), fix))


def _refuse_code_page(source: Source) -> None:
    """East Asian text forms some UTF-8 by chance, and would pass for a mixture of encodings."""
    try:
        source.unicode  # noqa: B018
    except ModelError as problem:
        first = problem.diagnostics[0]
    else:
        return
    if first.code != "encoding" or b"\0" in source.data or source.data.lstrip()[:5] == b"<?xml":
        return
    lines = [line for line in source.data[:_SPAN].splitlines() if not line.isascii()]
    faults = [line.decode(errors="replace").count("\ufffd") for line in lines]
    if sum(faults) < 3 or faults.count(0) > len(lines) / 5:
        return
    for codec, name in _CODE_PAGES.items():
        with suppress(UnicodeDecodeError):
            source.data.decode(codec)
            message = f"the file is not UTF-8, but in an East Asian code page such as {name}"
            fix = 'save it as UTF-8; in Excel, choose "CSV UTF-8"'
            raise ModelError(error("encoding", message, source.at(first.line), fix))
