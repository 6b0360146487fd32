"""Small random plants with rules and flags, and their results worked out on explicit sets."""

import math
from dataclasses import replace

import pytest

import ftx
from ftx.exact.rules import solver
from ftx.model.rules import Action, Clause, Combination, Criterion, CutSetRule
from tests.support import close
from tests.support.rule_plants import EVENTS, EXTRAS, FREQUENCY, rare_sequences, sequences
