"""Compile the core into one shared library.

    python core/build.py             builds it in the checkout, with any compiler that works
    python core/build.py --sanitize  builds it with AddressSanitizer and UBSan, for the tests

The package's build hook calls `build`. Where there is no compiler, it uses Zig's, from `ziglang`.
"""

import argparse
import os
import platform
import runpy
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

SOURCES = Path(__file__).parent
PACKAGE = SOURCES.parent / "ductfem" / "core"
# The package is not installed yet, so the module that it shares with this one is read as a file.
_files = runpy.run_path(str(PACKAGE / "files.py"))

_FLAGS = ["-std=c++20", "-O3", "-fvisibility=hidden", "-fno-math-errno", "-Wall", "-Wextra"]
_SANITIZERS = [
    *("-O1", "-g", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"),
    *("-fno-omit-frame-pointer", "-D_GLIBCXX_ASSERTIONS"),
]
_WIDER_KERNELS = {"avx2": ["-mavx2", "-mfma"], "avx512": ["-mavx512f", "-mfma"]}
_ZIG_PROCESSORS = {"avx2": ["-mcpu=x86_64_v3"], "avx512": ["-mcpu=x86_64_v4"]}
# These are the tags of the wheels, each with Zig's name for its platform.
PLATFORMS = {
    "manylinux2014_x86_64": "x86_64-linux-gnu.2.17",
    "manylinux2014_aarch64": "aarch64-linux-gnu.2.17",
    "win_amd64": "x86_64-windows-gnu",
    "macosx_11_0_x86_64": "x86_64-macos.11.0",
    "macosx_11_0_arm64": "aarch64-macos.11.0",
}
_PROBE = """#include <bit>
#include <compare>
#include <numbers>
#include <span>
#include <thread>
#include <vector>
int probe(std::span<const double> values) {
    std::vector<double> copy(values.begin(), values.end());
    std::thread([&] { std::erase_if(copy, [](double x) { return x > std::numbers::pi; }); }).join();
    return std::bit_cast<long long>(copy.at(0)) > std::ssize(copy);
}
"""


class Compiler(NamedTuple):
    command: list[str]
    system: str = sys.platform
    is_x86: bool = platform.machine().lower() in ("x86_64", "amd64")
    is_zig: bool = False


def _link_flags(compiler: Compiler) -> list[str]:
    return ["-shared"] if compiler.system == "win32" else ["-shared", "-fPIC", "-pthread"]


def system_compiler() -> Compiler | None:
    """Return a compiler that is on this machine and knows C++20, if there is one."""
    # On Windows the other compilers need run-time libraries that Python would not find.
    names = [] if sys.platform == "win32" else [os.environ.get("CXX"), "c++", "g++", "clang++"]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "probe.cpp").write_text(_PROBE)
        for compiler in (Compiler(shlex.split(name)) for name in names if name):
            command = [*compiler.command, *_FLAGS, *_link_flags(compiler), "probe.cpp", "-o", "out"]
            try:
                subprocess.run(command, cwd=folder, check=True, capture_output=True)
            except (OSError, subprocess.CalledProcessError):
                continue
            return compiler
    return None


def zig_compiler(target: str | None = None) -> Compiler:
    """Return Zig's compiler for a target such as x86_64-windows-gnu, or else for this machine."""
    command = [sys.executable, "-m", "ziglang", "c++", "-g0"]
    if target is None:
        # Zig would otherwise use every instruction that this very processor has.
        return Compiler([*command, "-mcpu=baseline"], is_zig=True)
    system = "win32" if "windows" in target else "darwin" if "macos" in target else "linux"
    return Compiler([*command, "-target", target], system, target.startswith("x86_64"), is_zig=True)


def _units(compiler: Compiler) -> list[tuple[Path, list[str]]]:
    """Return each file to compile, with its own flags."""
    kernels = SOURCES / "dense" / "kernels.cpp"
    # Only the kernels may fuse a multiplication with an addition. The exact predicates must not.
    units = [
        (path, ["-ffp-contract=off"]) for path in sorted(SOURCES.glob("*/*.cpp")) if path != kernels
    ]
    wider = (_ZIG_PROCESSORS if compiler.is_zig else _WIDER_KERNELS) if compiler.is_x86 else {}
    for name, flags in {"baseline": [], **wider}.items():
        units.append((kernels, ["-ffp-contract=fast", f"-DDUCTFEM_KERNELS={name}", *flags]))
    return units


def _run(command: Sequence[object]) -> None:
    result = subprocess.run(
        list(map(str, command)), capture_output=True, text=True, errors="replace"
    )
    if result.returncode:
        raise RuntimeError(f"The core did not compile:\n{result.stdout}{result.stderr}")


def build(compiler: Compiler, folder: Path, extra_flags: Sequence[str] = ()) -> Path:
    """Build the library in a folder, and return its path."""
    library: Path = folder / _files["library_name"](compiler.system)
    common = [*compiler.command, *_FLAGS, *extra_flags, f"-I{SOURCES}", *_link_flags(compiler)[1:]]
    common.append(f"-DDUCTFEM_SOURCES={_files['checksum'](SOURCES)}")
    with (
        tempfile.TemporaryDirectory(dir=folder) as scratch,
        ThreadPoolExecutor(os.cpu_count()) as pool,
    ):
        units = {Path(scratch, f"{k}.o"): unit for k, unit in enumerate(_units(compiler))}
        commands = (
            [*common, *flags, "-c", path, "-o", name] for name, (path, flags) in units.items()
        )
        list(pool.map(_run, commands))
        linked = Path(scratch, library.name)
        _run([*compiler.command, *extra_flags, *_link_flags(compiler), *units, "-o", linked])
        # A process that has the old library loaded keeps it.
        linked.replace(library)
    return library


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--sanitize", action="store_true")
    flags = _SANITIZERS if parser.parse_args().sanitize else []
    print(build(system_compiler() or zig_compiler(), PACKAGE, flags))
