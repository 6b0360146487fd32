"""Keeps Python from two calls that Wine 8 lacks, and that would end the process."""

import _winapi
import os

del _winapi.CopyFile2  # shutil then copies by itself
os.getppid = lambda: __import__("psutil").Process().ppid()
