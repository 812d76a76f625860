"""The processes or the Dask cluster that a sweep runs on, and how it is told to stop."""

import logging
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor
from contextlib import ExitStack, contextmanager
from importlib.util import find_spec
from typing import Any

import click

from ductfem.base.errors import DuctError
from ductfem.core.library import use_threads

# Windows cannot wait for more processes than this.
_MOST_ON_WINDOWS = 61


@contextmanager
def stop_request() -> Iterator[threading.Event]:
    """Let the running cases finish and be written at the first interrupt, and abort at a second."""
    stop = threading.Event()
    in_main = threading.current_thread() is threading.main_thread()

    def handle(*_: object) -> None:
        if stop.is_set():
            raise KeyboardInterrupt
        stop.set()

    numbers = (signal.SIGINT, signal.SIGTERM) if in_main else ()
    earlier = {number: signal.signal(number, handle) for number in numbers}
    try:
        yield stop
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler)


def _start_worker() -> None:
    """Reset the signal handlers that a forked worker inherits, so that the pool can end it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    # The pool already keeps the cores busy.
    use_threads(1)

    def end_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=end_with_parent, daemon=True).start()


@contextmanager
def _pool(jobs: int) -> Iterator[Executor]:
    from concurrent.futures import ProcessPoolExecutor

    others = multiprocessing.active_children()
    pool = ProcessPoolExecutor(jobs, initializer=_start_worker)
    try:
        yield pool
    except BaseException:
        # Nobody waits for what they are working on.
        for worker in set(multiprocessing.active_children()) - set(others):
            worker.kill()
        raise
    finally:
        pool.shutdown()


def _check_installed(client: Any, scheduler: str) -> None:
    """Check that ductfem is on each worker, and on the scheduler, which also unpacks tasks."""
    answers = {scheduler: client.run_on_scheduler(find_spec, "ductfem")}
    for address, found in (answers | client.run(find_spec, "ductfem")).items():
        if found is None:
            raise DuctError(
                f"ductfem is not installed at {address}. Install it for the Dask scheduler and "
                "for every worker."
            )


def _cluster(scheduler: str, stack: ExitStack) -> tuple[Executor, int]:
    try:
        from distributed import Client
    except ImportError:
        raise DuctError("--scheduler needs Dask: pip install distributed") from None
    # What goes wrong reaches the sweep as an exception, and Dask would print it as well.
    logger = logging.getLogger("distributed")
    stack.callback(logger.setLevel, logger.level)
    logger.setLevel(logging.CRITICAL + 1)
    try:
        client = stack.enter_context(Client(scheduler, timeout=10))  # type: ignore[no-untyped-call]
        _check_installed(client, scheduler)
    except DuctError:
        raise
    except (OSError, ValueError) as error:
        raise DuctError(
            f"No Dask scheduler answers at {scheduler} ({error}). Check the address."
        ) from None
    workers = sum(client.nthreads().values())
    if not workers:
        click.echo(f"Waiting for a worker to join {scheduler}.", err=True)
    return client.get_executor(pure=False), max(workers, 1)


def executor_for(jobs: int, scheduler: str | None, stack: ExitStack) -> tuple[Executor | None, int]:
    """Return the executor, and how many workers it has."""
    if scheduler is not None:
        if jobs > 1:
            raise DuctError("Give either --jobs or --scheduler, not both.")
        return _cluster(scheduler, stack)
    jobs = min(jobs, _MOST_ON_WINDOWS) if sys.platform == "win32" else jobs
    return (stack.enter_context(_pool(jobs)) if jobs > 1 else None), jobs


def why_it_broke(error: Exception, on_cluster: bool) -> str | None:
    """Explain an error, or return None if it is no fault of the workers or of the machine."""
    if isinstance(error, BrokenExecutor) or type(error).__name__ == "KilledWorker":
        return "A worker died, perhaps for lack of memory"
    if isinstance(error, OSError) and error.strerror:
        return f"Cannot write {error.filename or 'the output'}: {error.strerror}"
    if on_cluster or isinstance(error, CancelledError | OSError):
        said = "".join(str(error).strip().splitlines()[:1])[:200].rstrip(".")
        return f"The workers failed ({said})" if said else "The workers went away"
    return None
