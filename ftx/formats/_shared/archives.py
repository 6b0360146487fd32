"""The limits that hold for every ZIP archive, beside that on the size of a file."""

MOST_MEMBERS = 10_000
STORED_OR_DEFLATED = (0, 8)
"""The library unpacks other methods without a bound on memory."""
