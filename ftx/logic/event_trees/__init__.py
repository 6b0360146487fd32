"""From event trees to the cases of their sequences."""
