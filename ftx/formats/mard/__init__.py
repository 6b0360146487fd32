"""SAPHIRE's MAR-D flat files, which CAFTA also writes."""

from ftx.formats.mard.members import project_members
from ftx.formats.mard.reader import read
from ftx.formats.mard.stores import holds_project
from ftx.formats.mard.writer import write

__all__ = ["holds_project", "project_members", "read", "write"]
