"""Workbooks for tests, made and opened without ftx."""

import re
from zipfile import ZipFile

from openpyxl import Workbook, load_workbook


def book(path, edit=None, **sheets):
    """Saves sheets of rows. `edit` may change the workbook first."""
    made = Workbook()
    made.remove(made.active)
    for title, rows in sheets.items():
        sheet = made.create_sheet(title)
        for row in rows:
            sheet.append(row)
    if edit:
        edit(made)
    made.save(path)
    return path


def patched(path, pattern, new):
    """Replaces text in the XML, for what only Excel writes, such as the value of a formula."""
    with ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    assert any(re.search(pattern, text) for text in parts.values())
    with ZipFile(path, "w") as archive:
        for name, text in parts.items():
            archive.writestr(name, re.sub(pattern, new, text))
    return path


def records(path):
    """The rows of each sheet, by their headings."""
    found = {}
    for sheet in load_workbook(path):
        heading, *rows = sheet.values
        found[sheet.title] = [dict(zip(heading, row, strict=True)) for row in rows]
    return found
