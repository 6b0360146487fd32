"""Readers and writers, one module or folder per format, listed in `table`."""
