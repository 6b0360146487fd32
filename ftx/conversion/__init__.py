"""Writing a model in another format, with its losses and a proof."""
