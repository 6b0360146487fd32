"""Evaluating a model for many times or trials at once."""
