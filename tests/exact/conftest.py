"""Fixtures that send small trees down the paths of hard ones."""

import pytest

from ftx.exact import effort
from ftx.exact.bounds import module_bounds
from ftx.exact.elimination import limits
from ftx.exact.ordering import race


@pytest.fixture
def no_bdd_fits(monkeypatch):
    """Lets only modules of one gate have a BDD, so that small trees take the paths of hard ones."""
    advance = race.Race.advance

    def never(self, steps, jobs=1):
        built = advance(self, 1 if self._module.gates[1:] else steps)
        return None if self._module.gates[1:] else built

    monkeypatch.setattr(race.Race, "advance", never)
    monkeypatch.setattr(effort, "_LAST_LEVEL", 0)
    monkeypatch.setattr(effort, "_FIRST_STEPS", 1)


@pytest.fixture
def only_elimination(no_bdd_fits, monkeypatch):
    """And lets no bracket close, while elimination may take what it needs."""
    monkeypatch.setattr(module_bounds.ModuleBounds, "close", lambda *_: None)
    for module in (module_bounds, limits):
        monkeypatch.setattr(module, "PER_STEP", 1e13)
