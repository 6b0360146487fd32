"""Compiles the modules that start with `# cython:`, on all cores: every one of them, or none."""

import os
import shutil
import subprocess
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from setuptools import Extension
from setuptools.command.build_ext import build_ext
from setuptools.errors import CompileError

from building.compilers import FAILURES, FLAGS, allowed, has_headers, has_zig, zig_command

MARK = "# cython:"
DIRECTIVES = {
    "boundscheck": False,
    "wraparound": False,
    "initializedcheck": False,
    "cdivision": True,
    # Each of these would add the same support code to every module.
    "binding": False,
    "auto_pickle": False,
}


def extensions() -> list[Extension]:
    """One for each marked module. They are optional, since the same source runs interpreted."""
    marked = [p for p in sorted(Path("ftx").rglob("*.py")) if p.read_text("utf-8").startswith(MARK)]
    return [
        Extension(".".join(p.with_suffix("").parts), [p.as_posix()], optional=True) for p in marked
    ]


class BuildKernel(build_ext):
    """Tries one compiler after another."""

    def build_extensions(self) -> None:
        """Leaves no compiled module if one fails: it could not work with the interpreted ones."""
        ways = {"system": self._with_system, "zig": self._with_zig}
        for kind in allowed():
            if has_headers() and (kind != "zig" or has_zig()):
                try:
                    return self._build_all(kind, ways[kind])
                except FAILURES as problem:
                    print(f"ftx: the {kind} compiler failed: {problem}", flush=True)
        for extension in self.extensions:
            (built := Path(self.get_ext_fullpath(extension.name))).unlink(missing_ok=True)
            if self.editable_mode:
                Path(extension.sources[0]).with_name(built.name).unlink(missing_ok=True)
        print("ftx: the kernel is not compiled, and will run interpreted", flush=True)
        return None

    def _build_all(self, kind: str, build: Callable[[Extension], None]) -> None:
        """Cython is not for threads, so it runs here while the compilers work on what it made."""
        from Cython.Build import cythonize

        largest_first = sorted(self.extensions, key=lambda x: -Path(x.sources[0]).stat().st_size)
        pool, started = ThreadPoolExecutor(os.cpu_count()), []
        try:
            for extension in largest_first:
                [translated] = cythonize(  # type: ignore[no-untyped-call]
                    [extension], build_dir="build/c", compiler_directives=DIRECTIVES, quiet=True
                )
                started.append(pool.submit(build, translated))
                if len(started) == 1 and self.compiler.compiler_type == "msvc":
                    started[0].result()  # it finds its tools at the first use, and not safely
            for count, each in enumerate(started, 1):
                each.result()
                print(f"ftx: compiled {count} of {len(started)} modules ({kind})", flush=True)
        finally:
            pool.shutdown(cancel_futures=True)

    def _with_system(self, extension: Extension) -> None:
        if self.compiler.compiler_type != "msvc":
            extension.extra_compile_args = FLAGS
        extension._needs_stub = False  # type: ignore[attr-defined]  # cythonize drops it
        self.build_extension(extension)

    def _with_zig(self, extension: Extension) -> None:
        target = Path(self.get_ext_fullpath(extension.name))
        made = Path(self.build_temp, extension.name, target.name)  # the linker adds other files
        for folder in (target.parent, made.parent):
            folder.mkdir(parents=True, exist_ok=True)
        if status := subprocess.call(zig_command([*map(str, extension.sources)], str(made))):
            raise CompileError(f"it exited with status {status} on {extension.name}")
        shutil.copy(made, target)
