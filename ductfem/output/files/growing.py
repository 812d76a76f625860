"""A file that grows by rows. It is valid after each, and replaces an old file only when done."""

import os
import shutil
from contextlib import suppress
from itertools import count
from pathlib import Path

from ductfem.output.files.atomic import check_writable, writing


class GrowingFile:
    """While an older file holds the target's name, the rows go to NAME.partial.SUFFIX beside it."""

    def __init__(self, target: Path) -> None:
        self.target = self.path = Path(os.path.realpath(target)) if target.is_symlink() else target
        self._length, self._closing = 0, b""
        with writing(target):
            check_writable(self.target)
            if self.target.exists():
                names = (f".partial{number or ''}{target.suffix}" for number in count())
                self.path = next(p for p in map(self.target.with_suffix, names) if not p.exists())
            self._file = self.path.open("xb", buffering=0)

    def _put(self, data: bytes) -> None:
        self._file.seek(self._length)
        while data:
            data = data[self._file.write(data) :]
        self._file.truncate()

    def append(self, text: str, closing: str) -> None:
        """Add text and a `closing`, which the next text overwrites. A failure changes nothing."""
        data = text.encode(errors="replace")
        try:
            self._put(data + closing.encode())
        except BaseException as error:
            with suppress(OSError):
                self._put(self._closing)
            if isinstance(error, OSError):
                error.filename = str(self.path)
            raise
        self._length, self._closing = self._length + len(data), closing.encode()

    def close(self, complete: bool) -> None:
        self._file.close()
        if complete and self.path != self.target:
            with suppress(FileNotFoundError):
                shutil.copymode(self.target, self.path)
            self.path = self.path.replace(self.target)
        elif not self._length:
            self.path.unlink()
