"""The exact side: variable orders, decision diagrams and the kernel."""
