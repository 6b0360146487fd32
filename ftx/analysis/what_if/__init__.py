"""`--scenarios`: many configurations of one model, on diagrams that are built once."""
