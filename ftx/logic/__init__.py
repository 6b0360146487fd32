"""The normalised Boolean circuit: building, reduction and modules."""
