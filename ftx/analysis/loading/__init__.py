"""What is added to a model, or worked out for it, as it is read."""
