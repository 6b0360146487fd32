"""Plain functions from models to result objects."""
