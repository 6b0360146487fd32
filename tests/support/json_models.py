"""Reading, writing, generating and damaging models in ftx's JSON."""

import copy
import json
from dataclasses import fields
from importlib.resources import files
from pathlib import Path
from typing import get_args

from hypothesis import strategies as st
from jsonschema import Draft202012Validator

from ftx.core.errors import ModelError
from ftx.formats.json import read, write
from ftx.formats.source import Source
from ftx.model.elements import Attribute
from ftx.model.expression import Operation, ParameterRef
from ftx.model.formula import Connective, EventKind, Operator, Ref

PATH = Path("model.json")
SCHEMA = json.loads((files("ftx.schemas") / "model.schema.json").read_text("utf-8"))
VALIDATOR = Draft202012Validator(SCHEMA)
HEAD = '{"format": "ftx-model", "version": 1,\n'


def load(*texts):
    return read([Source(PATH, text.encode()) for text in texts])


def dump(model):
    return write(model, PATH)[PATH]


def problems(*texts):
    try:
        return load(*texts).diagnostics
    except ModelError as failure:
        return failure.diagnostics


def typed(value):
    """A form in which 1, 1.0 and True differ and NaN equals itself."""
    if hasattr(value, "__dataclass_fields__"):
        return type(value), [typed(getattr(value, f.name)) for f in fields(value) if f.compare]
    return [typed(item) for item in value] if isinstance(value, tuple) else repr(value)


def several(items):
    return st.lists(items, max_size=3).map(tuple)


TEXT = st.text('a.é"\\\n\r\0\u2028\U0001f600{],', max_size=4)
NAME, MAYBE, COUNT = TEXT.filter(bool), st.none() | TEXT, st.none() | st.integers(-1, 5)
ATTRIBUTES = several(st.builds(Attribute, TEXT, TEXT, MAYBE))
FORMULA = st.recursive(
    st.booleans() | st.builds(Ref, NAME, st.sampled_from(get_args(EventKind))),
    lambda f: st.builds(Connective, st.sampled_from(get_args(Operator)), several(f), COUNT, COUNT),
    max_leaves=6,
)
EXPRESSION = st.recursive(
    st.booleans() | st.integers() | st.floats() | st.builds(ParameterRef, NAME, MAYBE),
    lambda e: st.builds(Operation, TEXT, several(e), MAYBE, MAYBE, MAYBE),
    max_leaves=6,
)


def elements(kind, *content):
    common = {"label": MAYBE, "attributes": ATTRIBUTES, "scope": several(NAME)}
    return several(st.builds(kind, NAME, *content, private=st.booleans(), **common))


STRAY = [(key, 1) for key in ("extra", "op", "gate", "unit", "probability", "frequency", "$schema")]


def mutants(value, added=STRAY):
    """Every document that differs from this one in one place."""
    yield from (None, True, False, 1, 1.0, 0.5, "", "or", [], {}, {"gate": "g"}, {"float": "nan"})
    if isinstance(value, dict):
        for key, item in added:
            yield {**value, key: item}
        for key in value:
            yield {k: v for k, v in value.items() if k != key}
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            for mutant in mutants(value[key], added):
                changed = copy.copy(value)
                changed[key] = mutant
                yield changed
