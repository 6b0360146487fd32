"""The report of each command as lines of text."""
