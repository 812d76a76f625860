"""Check the file names that users give."""

import os
from pathlib import Path

from ductfem.base.errors import DuctError

AnyPath = str | os.PathLike[str]


def as_path(path: AnyPath) -> Path:
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise DuctError(f"{path!r} is not a file name. Give a string or a Path.")
    return Path(os.path.expanduser(path))
