"""The conventional side: cut sets generated without decision diagrams."""
