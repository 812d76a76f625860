"""Write a file whole or not at all."""

import os
import shutil
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from ductfem.base.errors import DuctError
from ductfem.base.paths import AnyPath, as_path


def checked_target(path: AnyPath, suffixes: Collection[str]) -> Path:
    """Return the path if a file with one of these suffixes can be put there, or else refuse it."""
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


def _beside(path: Path) -> Path:
    """Return a new hidden name in the same folder. Writers go by the suffix, so it stays."""
    return path.with_name(f".{os.urandom(6).hex()}{path.suffix.lower()}")


def check_writable(path: Path) -> None:
    if path.exists() and not os.access(path, os.W_OK):
        raise PermissionError("it is read-only")


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """Yield a scratch file beside the target, which takes its place once it is complete."""
    real = Path(os.path.realpath(target))
    scratch = _beside(real.with_name(target.name))
    with writing(target):
        try:
            check_writable(real)
            yield scratch
            if real.exists():
                shutil.copymode(real, scratch)
            scratch.replace(real)
        finally:
            scratch.unlink(missing_ok=True)


def save_together(texts: Mapping[Path, str]) -> None:
    """Write files that belong together, so that an old one is never left beside a new one.

    The old files are first moved aside, and come back if anything goes wrong. If the process is
    killed outright, a file may be missing.
    """
    paths = [Path(os.path.realpath(path)) for path in texts]
    old = {path: _beside(path) for path in paths if path.exists()}
    new = {path: _beside(path) for path in paths}
    with writing(next(iter(texts)).parent):
        try:
            for path, text in zip(paths, texts.values(), strict=True):
                check_writable(path)
                new[path].write_text(text, encoding="utf-8")
            for path, aside in old.items():
                shutil.copymode(path, new[path])
                path.replace(aside)
            for path, scratch in new.items():
                scratch.replace(path)
        except BaseException:
            for path, scratch in new.items():
                scratch.unlink(missing_ok=True)
                if path not in old:
                    path.unlink(missing_ok=True)
                elif old[path].exists():
                    old[path].replace(path)
            raise
        for aside in old.values():
            aside.unlink()


def save_text(text: str, target: Path) -> None:
    with replacing(target) as scratch:
        scratch.write_text(text, encoding="utf-8", errors="replace")
