"""The reports of `ftx ci`, for people and for machines."""

from ftx.report.ci.common import body
from ftx.report.ci.github import annotations
from ftx.report.ci.junit_xml import junit
from ftx.report.ci.pull_request import markdown
from ftx.report.ci.sarif_log import sarif
from ftx.report.ci.terminal import lines

__all__ = ["annotations", "body", "junit", "lines", "markdown", "sarif"]
