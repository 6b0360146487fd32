"""Checks every model of a repository."""
