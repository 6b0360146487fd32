"""Which C compiler builds the kernel: the system's, or else Zig from PyPI."""

import os
import sys
import sysconfig
import tempfile
from importlib.util import find_spec
from pathlib import Path

from setuptools import Distribution, Extension
from setuptools.errors import BaseError, CCompilerError

FAILURES = (BaseError, CCompilerError, OSError)
# Most of the compiler's time would go into debug information and into copies of Cython's helpers.
# It still inlines what is small.
FLAGS = ["-O2", "-g0", "-w", "-fwrapv", "-DNDEBUG", "-DCYTHON_INLINE="]

_KINDS = ("system", "zig", "none")
_ZIG = "ziglang>=0.15.2,<0.18"
_WINDOWS_TARGETS = {"win-amd64": "x86_64", "win-arm64": "aarch64", "win32": "x86"}
_ZIG_MACHINES = ("x86_64", "aarch64", "arm64", "universal2")


def allowed() -> tuple[str, ...]:
    """The compilers to try, in order. `FTX_COMPILER` leaves one, or none."""
    chosen = os.environ.get("FTX_COMPILER")
    if chosen and chosen not in _KINDS:
        sys.exit(f"FTX_COMPILER is {chosen}; it may be {', '.join(_KINDS)}")
    return tuple(kind for kind in _KINDS[:-1] if kind == chosen or not chosen)


def requirements() -> list[str]:
    """Zig, if it is needed, exists for this machine, and can help."""
    platform = sysconfig.get_platform()
    exists = platform in _WINDOWS_TARGETS or (
        platform.startswith(("linux", "macosx")) and platform.endswith(_ZIG_MACHINES)
    )
    helps = "zig" in allowed() and exists and has_headers()
    return [_ZIG] if helps and not ("system" in allowed() and _system_works()) else []


def has_headers() -> bool:
    """Whether Python came with its C headers. Some Linux distributions pack them apart."""
    return Path(sysconfig.get_path("include"), "Python.h").is_file()


def has_zig() -> bool:
    """Whether Zig is installed where the build runs."""
    return find_spec("ziglang") is not None


def _system_works() -> bool:
    """Builds an empty module, since a compiler on the path may lack its linker or its headers."""
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "probe.c")
        source.write_text("#include <Python.h>\nPyMODINIT_FUNC PyInit_probe(void) { return 0; }\n")
        probe = Distribution({"ext_modules": [Extension("probe", [str(source)])]})
        command = probe.get_command_obj("build_ext")
        command.build_lib = command.build_temp = folder
        try:
            probe.run_command("build_ext")
        except FAILURES:
            return False
    return True


def zig_command(sources: list[str], output: str) -> list[str]:
    """Compiles and links one module, for any processor of this kind."""
    includes = dict.fromkeys(map(sysconfig.get_path, ("include", "platinclude")))
    words = [sys.executable, "-m", "ziglang", "cc", "-shared", "-s", "-mcpu=baseline", *FLAGS]
    words += [*(f"-I{folder}" for folder in includes), *sources, "-o", output]
    if machine := _WINDOWS_TARGETS.get(sysconfig.get_platform()):
        library = f"python{sysconfig.get_config_var('py_version_nodot')}"
        if sysconfig.get_config_var("Py_GIL_DISABLED"):
            words.append("-DPy_GIL_DISABLED=1")
            library += "t"
        if machine != "x86":
            words.append("-DMS_WIN64")  # older headers set it for Microsoft's compiler only
        words += ["-target", f"{machine}-windows-gnu"]
        return [*words, str(Path(sys.base_prefix, "libs", f"{library}.lib"))]
    return [*words, "-fPIC", *(["-undefined", "dynamic_lookup"] * (sys.platform == "darwin"))]
