"""Measure times and memory, and print them as Markdown tables."""

import multiprocessing
import statistics
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

ROUNDS = 15


def side_by_side(*jobs: Callable[[], object], rounds: int = ROUNDS) -> list[float]:
    """Median seconds. The jobs take turns, so that a busy spell of the machine slows all alike."""
    times: list[list[float]] = [[] for _ in jobs]
    for _ in range(rounds + 1):
        for job, own in zip(jobs, times, strict=True):
            start = time.perf_counter()
            job()
            own.append(time.perf_counter() - start)
    return [statistics.median(own[1:]) for own in times]


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def head(names: str) -> None:
    print()
    row(*names.split("|"))
    row("---", *["--:"] * names.count("|"))


def peak_megabytes() -> float:
    """Linux only. The portable ru_maxrss would start from the parent's peak."""
    return int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]) / 1e3


def in_a_new_process(job: Callable[..., Any], *arguments: object) -> Any:
    """Measure memory this way, because a process remembers only its highest."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(job, *arguments).result()
