"""Whether two functions are equal, and a state in which they differ."""
