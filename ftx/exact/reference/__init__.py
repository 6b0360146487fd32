"""Published methods in short plain Python, to be read beside their sources."""
