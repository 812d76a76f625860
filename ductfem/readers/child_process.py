"""Run a library's reader in a process of its own.

On a damaged file, such a reader may print, crash, loop for ever or ask for all memory.
"""

import contextlib
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from ductfem.base.errors import DuctError

_MEMORY = 8 * 2**30


class Ending(NamedTuple):
    """How a child ended. Its status is minus the number of the signal if one stopped it."""

    status: int
    stderr: str

    @property
    def last_line(self) -> str:
        return "".join(self.stderr.strip().splitlines()[-1:])


@contextlib.contextmanager
def scratch_folder() -> Iterator[Path]:
    """Yield a temporary folder, through which a child and its parent pass their files."""
    try:
        with tempfile.TemporaryDirectory() as name:
            yield Path(name)
    except OSError as error:
        raise DuctError(f"A temporary file is needed to read it: {error.strerror}.") from None


def run_child(module: str, file: Path, folder: Path, seconds: float) -> Ending | None:
    """Run a module that starts with `child_arguments`. Return None if it runs out of time."""
    places, home = list(filter(None, sys.path)), str(Path(__file__).parents[2])
    # The package may have been found in the current folder, which the child does not search.
    places = places if home in places else [home, *places]
    try:
        # In a process group of its own, the child is safe from a Ctrl-C that its parent survives.
        child = subprocess.run(
            [sys.executable, "-P", "-m", module, *map(str, (file, folder, int(2 * seconds)))],
            env=os.environ | {"PYTHONPATH": os.pathsep.join(places)},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            timeout=seconds,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
    except subprocess.TimeoutExpired:
        return None
    return Ending(child.returncode, child.stderr.decode(errors="replace"))


def child_arguments() -> tuple[Path, Path]:
    """In the child, limit its time and memory, and return the file and the scratch folder."""
    file, folder, seconds = sys.argv[1:]
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        # This process must end even if its parent was killed.
        resource.setrlimit(resource.RLIMIT_CPU, (int(seconds), int(seconds)))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_DATA, (_MEMORY, _MEMORY))
    return Path(file), Path(folder)
