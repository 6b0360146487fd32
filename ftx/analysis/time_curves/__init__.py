"""Results under data that vary, over time or from trial to trial, on diagrams built once."""
