"""From the model to MEF elements."""
