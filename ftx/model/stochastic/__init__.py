"""Expressions, failure models and units: from data to probabilities."""
