"""Runs the command line as `python -m ftx`."""

from ftx.cli.main import main

if __name__ == "__main__":
    main()
