"""A fault tree as tables of gates and of events: sheets of a workbook, or CSV files."""
