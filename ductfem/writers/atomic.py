"""Write a file whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from ductfem.errors import DuctError
from ductfem.paths import AnyPath, as_path


def checked_target(path: AnyPath, suffixes: Collection[str]) -> Path:
    """The path, if a file of one of these kinds can be put there."""
    target = as_path(path)
    if target.suffix.lower() not in suffixes:
        raise DuctError(
            f"Cannot save {target}: its suffix names no known format. "
            f"Use one of {' '.join(suffixes)}."
        )
    if not os.path.isdir(target.parent):
        raise DuctError(f"Cannot save {target}: there is no folder {target.parent}. Make it first.")
    if os.path.exists(target) and not os.path.isfile(target):
        raise DuctError(f"Cannot save {target}: it is a folder or a device. Choose another name.")
    return target


@contextmanager
def writing(target: Path) -> Iterator[None]:
    """Turn a failure of the file system into a DuctError."""
    try:
        yield
    except OSError as error:
        raise DuctError(
            f"Cannot save {target}: {error.strerror or error}. Choose another place or name."
        ) from None


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """A scratch file beside the target, which takes its place once it is complete."""
    real = Path(os.path.realpath(target))
    scratch = real.with_name(f".{secrets.token_hex(6)}{target.suffix.lower()}")
    with writing(target):
        try:
            if real.exists() and not os.access(real, os.W_OK):
                raise PermissionError("it is read-only")
            yield scratch
            if real.exists():
                shutil.copymode(real, scratch)
            scratch.replace(real)
        finally:
            scratch.unlink(missing_ok=True)


def save_text(text: str, target: Path) -> None:
    with replacing(target) as scratch:
        scratch.write_text(text, encoding="utf-8", errors="replace")
