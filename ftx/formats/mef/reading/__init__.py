"""From MEF elements to the model."""
