"""Fixtures for the tests of `ci`."""

import pytest

import ftx
from tests.support.repositories import Here


@pytest.fixture
def run(tmp_path):
    def run(model=None, settings=None, **options):
        if model:
            ftx.write(model, tmp_path / "m.json")
        if settings is not None:
            (tmp_path / "ftx.toml").write_text(settings)
        return ftx.ci(tmp_path, executor=Here(), **options)

    return run
