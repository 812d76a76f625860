"""Show a line of progress on the terminal during a long solve, and erase it afterwards."""

import multiprocessing
import shutil
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar

SILENT_SECONDS, _SECONDS_BETWEEN = 1.5, 0.25


class _Line(threading.Thread):
    def __init__(self, task: str) -> None:
        super().__init__(daemon=True)
        self.task, self.step, self.done = task, "", threading.Event()

    def run(self) -> None:
        start, wait, width = time.monotonic(), SILENT_SECONDS, 0
        with suppress(OSError, ValueError):
            while not self.done.wait(wait):
                text = f"{self.task}, {time.monotonic() - start:.0f} s{self.step}"
                text = text[: shutil.get_terminal_size().columns - 1]
                print(f"\r{text:{width}}", end="", file=sys.stderr, flush=True)
                wait, width = _SECONDS_BETWEEN, len(text)
            if width:
                print(f"\r{'':{width}}\r", end="", file=sys.stderr, flush=True)


_line: ContextVar[_Line | None] = ContextVar("line", default=None)


def _has_the_terminal() -> bool:
    """Return whether this is the main thread at a terminal. Workers would write over each other."""
    in_main = threading.current_thread() is threading.main_thread()
    with suppress(AttributeError, ValueError):
        return sys.stderr.isatty() and in_main and not multiprocessing.parent_process()
    return False


@contextmanager
def shown(task: str | None) -> Iterator[None]:
    """Show a task's progress, unless another is shown. None hides it, for a caller with a bar."""
    if _line.get() or not _has_the_terminal():
        yield
        return
    token = _line.set(line := _Line(task or ""))
    try:
        if task:
            line.start()
        yield
    finally:
        _line.reset(token)
        line.done.set()
        if line.is_alive():
            line.join()


def report(step: str) -> None:
    if line := _line.get():
        line.step = f": {step}"
