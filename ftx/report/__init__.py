"""Results as terminal text and as machine-readable documents."""
