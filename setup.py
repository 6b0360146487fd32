"""What goes into the wheel. `building/` compiles the kernel."""

from setuptools import find_packages, setup

from building.kernel import BuildKernel, extensions

setup(
    packages=[*find_packages(include=["ftx", "ftx.*"]), "ftx.schemas"],
    package_dir={"ftx.schemas": "schemas"},
    package_data={
        "ftx": ["py.typed"],
        "ftx.exact.bdd.kernel": ["*.pxd"],
        "ftx.explanations": ["*.toml"],
        "ftx.report.html": ["*.css"],
        "ftx.schemas": ["*.json"],
    },
    ext_modules=extensions(),
    cmdclass={"build_ext": BuildKernel},
)
