"""Fitting a model to what a format holds."""
