"""The rules that a model must meet, each with a stable code."""
