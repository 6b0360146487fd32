"""What only Python programs use: building models, and results as tables, graphs and reports."""
