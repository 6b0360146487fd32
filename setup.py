"""Compiles the kernel. Without a C compiler the same source is installed to run interpreted."""

from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup

MARK = "# cython:"
sources = [p for p in sorted(Path("ftx").rglob("*.py")) if p.read_text("utf-8").startswith(MARK)]
extensions = cythonize(
    [Extension(".".join(p.with_suffix("").parts), [str(p)]) for p in sources],
    build_dir="build",
    compiler_directives={
        "boundscheck": False,
        "wraparound": False,
        "initializedcheck": False,
        "cdivision": True,
    },
)
for extension in extensions:
    extension.optional = True  # cythonize does not carry this flag over

setup(
    packages=[*find_packages(include=["ftx", "ftx.*"]), "ftx.schemas"],
    package_dir={"ftx.schemas": "schemas"},
    package_data={
        "ftx": ["py.typed"],
        "ftx.exact.bdd.kernel": ["*.pxd"],
        "ftx.report.html": ["*.css"],
        "ftx.schemas": ["*.json"],
    },
    ext_modules=extensions,
)
