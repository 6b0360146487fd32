"""Excel workbooks (.xlsx): their cells, read and written with openpyxl."""
