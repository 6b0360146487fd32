"""What was written for release 0.1 (commit 83e2d06), or by it, still works.

Everything here but the test was made with that release, and is never brought up to date:

- `interface.txt`: each function and class that it handed out, with arguments and members.
  `=` marks an argument with a default, and `tuple` a class whose fields have fixed places.
- `files/`: what it wrote, and an `ftx.toml` that it accepted.
- `program.py` and the plugin `ftx_rows.py`: written against it.
- `printed.txt`: the output of `python program.py COPY-OF-FILES` under it.
"""
