"""How ftx is built. Nothing here is installed."""
