"""What the library's file is called, and which sources it must match. The build reads this too."""

import zlib
from pathlib import Path


def library_name(system: str) -> str:
    return "libcore" + {"win32": ".dll", "darwin": ".dylib"}.get(system, ".so")


def checksum(sources: Path) -> int:
    total = 0
    for path in sorted(sources.glob("*/*")):
        if path.suffix in (".h", ".cpp"):
            total = zlib.crc32(path.read_bytes(), total)
    return total
