"""Symbolic links, which Windows grants only with a privilege."""

from contextlib import suppress

import pytest


def link(path, target):
    """Makes the link, or skips the rest of the test."""
    with suppress(OSError):
        path.symlink_to(target)
    if not path.is_symlink():
        pytest.skip("links cannot be made here")
