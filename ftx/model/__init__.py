"""The model as the analyst wrote it, with its diagnostics and errors."""
