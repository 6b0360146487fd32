"""Decision diagrams: building them by module, and what follows from them."""
