"""`--html`: one self-contained page that a reviewer can read, print and sign."""

from ftx.report.html.check import write_check
from ftx.report.html.diff import write_diff

__all__ = ["write_check", "write_diff"]
