"""SAPHIRE's language for post-processing rules."""

from ftx.formats.saphire_rules.parser import parse
from ftx.formats.saphire_rules.writer import text

__all__ = ["parse", "text"]
