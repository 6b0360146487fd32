"""Variable orders, and the race that chooses among them."""
