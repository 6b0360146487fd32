"""Values and cut sets after post-processing rules."""
