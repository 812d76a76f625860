"""The build hook that compiles the core whenever the package is installed or a wheel is built.

DUCTFEM_PLATFORM, which core/wheels.py sets, names another platform to build a wheel for.
"""

import compileall
import os
import runpy
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

_build = runpy.run_path(str(Path(__file__).with_name("build.py")))


class CoreHook(BuildHookInterface):
    def dependencies(self) -> list[str]:
        """Ask for Zig's compiler, unless the machine has one that will do."""
        has_compiler = "DUCTFEM_PLATFORM" not in os.environ and _build["system_compiler"]()
        return [] if has_compiler else ["ziglang>=0.14"]

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if tag := os.environ.get("DUCTFEM_PLATFORM"):
            compiler = _build["zig_compiler"](_build["PLATFORMS"][tag])
        else:
            compiler = _build["system_compiler"]() or _build["zig_compiler"]()
            tag = sysconfig.get_platform().replace("-", "_").replace(".", "_")
        if version == "editable":
            _build["build"](compiler, _build["PACKAGE"])
            # An ordinary install has bytecode too. Without it, the command starts far more slowly.
            compileall.compile_dir(_build["PACKAGE"].parent, quiet=2)
            return
        self._folder = tempfile.TemporaryDirectory()
        library = _build["build"](compiler, Path(self._folder.name))
        build_data["force_include"][str(library)] = f"ductfem/core/{library.name}"
        # The library uses no part of Python, so one wheel serves every version.
        build_data.update(pure_python=False, tag=f"py3-none-{tag}")

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        if version != "editable":
            self._folder.cleanup()
