"""Print the tables of docs/speed.md: python validation/benchmark.py [PART ...]

The parts are the functions in `PARTS`. Those that name other programs need the extra `benchmark`.
"""

import os

os.environ.update(
    dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NGS_NUM_THREADS"), "1")
)

import math
import multiprocessing
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial, reduce
from operator import attrgetter, sub
from pathlib import Path

import numpy as np
import peers

from ductfem import (
    Duct,
    Flow,
    Fluid,
    Network,
    Node,
    NonNewtonian,
    Section,
    heat_transfer,
    non_newtonian,
    shapes,
    solve,
)
from ductfem.base.errors import collected_warnings
from ductfem.fields.result import solution_of
from ductfem.validate.rates import NAMED_CASES
from ductfem.validate.tables import table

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


def from_outline(path: str, tol: float) -> Flow:
    flow = solve(shapes.path(path), tol=tol)
    assert flow.converged
    assert flow.fRe > 0
    return flow


def ngsolve() -> None:
    head("section|tol|ductfem, ms|NGSolve, ms|ratio|our bound|NGSolve's error")
    ratios = []
    for case in table("independent"):
        loops = peers.loops_of(shapes.path(case["path"]))
        for tol in ("1e-6", "1e-9"):
            settings = dict(word.split("=") for word in case[f"ngsolve_{tol}"].split())
            ours = partial(from_outline, case["path"], float(tol))
            theirs = partial(peers.by_ngsolve, loops, **settings)
            times = side_by_side(ours, theirs)
            ratios.append(times[0] / times[1])
            errors = ours().error, abs(theirs() / float(case["Q"]) - 1)
            shown = [f"{1e3 * t:.1f}" for t in times] + [f"{ratios[-1]:.2f}"]
            row(case["name"].replace("_", " "), tol, *shown, *(f"{e:.0e}" for e in errors))
    print(f"\nGeometric mean {statistics.geometric_mean(ratios):.2f}, largest {max(ratios):.2f}.")


def others() -> None:
    head("section|program|ms|true error")
    for case in table("independent")[:2]:
        loops = peers.loops_of(shapes.path(case["path"]))
        jobs = {
            "ductfem": lambda path=case["path"]: from_outline(path, 1e-6).Q,
            "scikit-fem, refined twice": partial(peers.by_scikit_fem, case["name"], 2),
            "scikit-fem, refined 4 times": partial(peers.by_scikit_fem, case["name"], 4),
            "sectionproperties, area/1000": partial(peers.by_sectionproperties, loops, 1000),
        }
        for (name, job), took in zip(
            jobs.items(), side_by_side(*jobs.values(), rounds=3), strict=True
        ):
            error = abs(job() / float(case["Q"]) - 1)
            row(case["name"].replace("_", " "), name, f"{1e3 * took:.1f}", f"{error:.0e}")


def outline(count: int, roughness: float = 0) -> Section:
    angle = np.linspace(0, 2 * math.pi, count, endpoint=False)
    radius = 1 + 0.2 * np.cos(5 * angle) + roughness * np.random.default_rng(0).random(count)
    return shapes.polygon(np.c_[radius * np.cos(angle), radius * np.sin(angle)])


def bundle(columns: int, rows: int) -> Section:
    """Rods of diameter 0.6 at a pitch of 1, in a box."""
    rods = (
        f"M {x + 0.2} {y + 0.5} a 0.3 0.3 0 0 1 0.6 0 a 0.3 0.3 0 0 1 -0.6 0 Z"
        for x in range(columns)
        for y in range(rows)
    )
    return shapes.path(f"M 0 0 H {columns} V {rows} H 0 Z {' '.join(rods)}")


def ring(sides: int, radius: float, centre: tuple[float, float] = (0, 0)) -> np.ndarray:
    angle = np.linspace(0, 2 * math.pi, sides, endpoint=False)
    return centre + radius * np.c_[np.cos(angle), np.sin(angle)]


def plate() -> Section:
    holes = [ring(28, 0.3, (x + 0.5, y + 0.5)) for x, y in np.ndindex(20, 15)]
    return shapes.polygon([(0, 0), (20, 0), (20, 15), (0, 15)], holes)


LARGE = {
    "smooth, 1,000 vertices": partial(outline, 1000),
    "smooth, 10,000 vertices": partial(outline, 10_000),
    "40 rods": partial(bundle, 8, 5),
    "400 rods": partial(bundle, 25, 16),
    "jagged, 2,000 vertices": partial(outline, 2000, 0.02),
}


def peak_megabytes() -> float:
    """Linux only. The portable ru_maxrss would start from the parent's peak."""
    return int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]) / 1e3


def measured(make: Callable[[], Section]) -> tuple[float, float, float, int, float]:
    solve(bundle(2, 2))
    before, flow = peak_megabytes(), solve(make())
    peak, triangles, error = peak_megabytes(), len(solution_of(flow).problem.mesh), flow.error
    del flow
    return side_by_side(lambda: solve(make()), rounds=3)[0], peak, peak - before, triangles, error


def in_a_new_process(make: Callable[[], Section]) -> tuple[float, float, float, int, float]:
    """A process remembers only its highest memory."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(measured, make).result()


def large() -> None:
    head("section|seconds|peak MB|MB for the solve|triangles|bound")
    for name, make in (LARGE | {"300 holes of 28 sides": plate}).items():
        took, peak, extra, triangles, error = in_a_new_process(make)
        row(name, f"{took:.2f}", f"{peak:.0f}", f"{extra:.0f}", f"{triangles:,}", f"{error:.0e}")


def rods() -> None:
    head("rods|seconds|ratio to the last|MB for the solve|ratio to the last")
    last = math.nan, math.nan
    for columns, rows in ((8, 5), (25, 16), (80, 50)):
        took, _, extra, _, error = in_a_new_process(partial(bundle, columns, rows))
        assert error < 1e-6
        ratios = [f"{r:.1f}" if r > 0 else "" for r in np.divide((took, extra), last)]
        row(f"{columns * rows:,}", f"{took:.2f}", ratios[0], f"{extra:.0f}", ratios[1])
        last = took, extra
    head("400 rods|seconds|error")
    section, fine = bundle(25, 16), solve(bundle(25, 16), tol=1e-8).Q
    settings = {"levels": "0", "corners": "re-entrant", "maxh": "1e9"}
    jobs = {"ductfem": lambda: solve(bundle(25, 16)).Q}
    for order in "45":
        job = partial(peers.by_ngsolve, peers.loops_of(section), order=order, **settings)
        jobs[f"NGSolve, order {order}"] = job
    for (name, job), took in zip(jobs.items(), side_by_side(*jobs.values(), rounds=5), strict=True):
        row(name, f"{took:.2f}", f"{abs(job() / fine - 1):.0e}")


def cutting() -> None:
    def one_by_one() -> Section:
        return reduce(sub, circles(), box)

    def circles() -> Iterator[Section]:
        return (shapes.circle(0.6, centre=(x - 12, y - 7.5)) for x, y in np.ndindex(25, 16))

    box = shapes.rectangle(25, 16)
    head("400 rods|seconds")
    jobs = {
        "cut out by 400 `-=`": one_by_one,
        "cut out by one `shapes.union`": lambda: box - shapes.union(circles()),
        "solved": partial(solve, one_by_one()),
    }
    for name, took in zip(jobs, side_by_side(*jobs.values(), rounds=5), strict=True):
        row(name, f"{took:.2f}")


def beyond_the_solve(section: Section, job: Callable[[Flow], object], rounds: int) -> list[float]:
    """Seconds for the solve, and for a job on its flow."""
    flows: list[Flow] = []
    jobs = lambda: flows.append(solve(section)), lambda: job(flows.pop())
    return side_by_side(*jobs, rounds=rounds)


def peaks() -> None:
    head("section|solve, ms|`u_max`, `tau_max` and `alpha`, ms|ratio")
    job, ratios = attrgetter("u_max", "tau_max", "alpha"), []
    for case in table("independent"):
        first, then = beyond_the_solve(shapes.path(case["path"]), job, ROUNDS)
        ratios.append(then / first)
        times = f"{1e3 * first:.1f}", f"{1e3 * then:.1f}"
        row(case["name"].replace("_", " "), *times, f"{ratios[-1]:.2f}")
    print(f"\nGeometric mean {statistics.geometric_mean(ratios):.2f}.")
    gap = shapes.polygon(ring(2000, 1), [ring(1500, 0.999)])
    first, then = beyond_the_solve(gap, attrgetter("u_max"), 3)
    print(f"A 2,000-gon less a 1,500-gon: {first:.2f} s to solve, and {then:.2f} s for u_max.")


def entrance() -> None:
    head("section|solve, ms|`L_plus`, ms|ratio")
    for name, make in (NAMED_CASES | LARGE).items():
        first, then = beyond_the_solve(make(), attrgetter("L_plus"), 1 if name in LARGE else 9)
        row(name, f"{1e3 * first:.0f}", f"{1e3 * then:.0f}", f"{then / first:.1f}")


def heat() -> None:
    head("section|solve, ms|three Nu, ms|ratio|NGSolve, ms|our estimate|NGSolve's error")
    for case in table("independent"):
        section = shapes.path(case["path"])
        settings = dict(word.split("=") for word in case["ngsolve_1e-6"].split())
        theirs = partial(peers.nusselt_by_ngsolve, peers.loops_of(section), **settings)
        times = side_by_side(
            partial(solve, section), partial(heat_transfer, section), theirs, rounds=5
        )
        fine = heat_transfer(section, tol=1e-8)
        miss = abs(np.divide(theirs(), (fine.Nu_H1, fine.Nu_H2, fine.Nu_T)) - 1).max()
        first, ours, other = (f"{1e3 * took:.0f}" for took in times)
        errors = f"{heat_transfer(section).error:.0e}", f"{miss:.0e}"
        row(
            case["name"].replace("_", " "),
            first,
            ours,
            f"{times[1] / times[0]:.1f}",
            other,
            *errors,
        )


def rheology() -> None:
    laws = ((0.3, 0), (0.6, 0), (1.5, 0), (1, 0.3), (0.6, 0.7))
    head("seconds|" + "|".join(f"n = {n}" + f", Y = {Y}" * bool(Y) for n, Y in laws))
    for name, make in NAMED_CASES.items():
        section = make()
        fluids = (NonNewtonian(1e-9, consistency=1, index=n, yield_stress=Y) for n, Y in laws)
        jobs = [partial(non_newtonian, section, f, gradient=4 / section.D_h) for f in fluids]
        assert all(job().converged for job in jobs)
        row(name, *(f"{took:.2f}" for took in side_by_side(*jobs, rounds=1)))


def grid_network(side: int) -> Network:
    """Fed at one corner. Each pipe has a diameter of its own, from 20 to 300 mm."""
    rng, places = np.random.default_rng(0), list(np.ndindex(side, side))
    nodes = {str(p): Node(outflow=0.2 / side**2) for p in places} | {"(0, 0)": Node(pressure=9e6)}
    pairs = [((x, y), b) for x, y in places for b in ((x + 1, y), (x, y + 1)) if max(b) < side]
    pipes = (Duct(shapes.circle(D), length=50) for D in 0.02 * 15 ** rng.random(len(pairs)))
    links = {f"{a}{b}": (str(a), str(b), pipe) for (a, b), pipe in zip(pairs, pipes, strict=True)}
    return Network(nodes, links)


def networks() -> None:
    head("links|seconds to build|seconds to operate")
    built: list[Network] = []
    for side in (23, 71):
        with collected_warnings():
            times = side_by_side(
                partial(lambda side: built.append(grid_network(side)), side),
                lambda: built[-1].operate(Fluid(998, 1e-3)),
                rounds=3,
            )
        row(f"{len(built[-1].links):,}", *(f"{took:.2f}" for took in times))


def python(*words: str) -> Callable[[], object]:
    return partial(subprocess.run, [sys.executable, *words], check=True, capture_output=True)


def start() -> None:
    head("whole process|seconds|ratio")
    words = ["-m", "ductfem", "solve", "rectangle", "width=2", "height=1"]
    ours, floor = side_by_side(python(*words), python("-c", "import scipy.sparse.linalg"))
    row("`import scipy.sparse.linalg`", f"{floor:.2f}", 1)
    row(f"`{' '.join(words[1:])}`", f"{ours:.2f}", f"{ours / floor:.2f}")


def sweep() -> None:
    head("2,000 rectangles|seconds|seconds with `--jobs 2`|same table")
    words = ["-m", "ductfem", "sweep", "rectangle", "width=1", "height=0.1:1:2000"]
    with tempfile.TemporaryDirectory() as folder:
        files = {jobs: Path(folder, f"{jobs}.csv") for jobs in "12"}
        for name, more in {"`--columns fRe`": ["--columns", "fRe"], "all columns": []}.items():
            runs = (python(*words, *more, "--jobs", j, "--save", str(f)) for j, f in files.items())
            times = (f"{took:.1f}" for took in side_by_side(*runs, rounds=1))
            row(name, *times, files["1"].read_text() == files["2"].read_text())


PARTS = (
    ngsolve,
    others,
    peaks,
    large,
    rods,
    cutting,
    entrance,
    heat,
    rheology,
    networks,
    start,
    sweep,
)

if __name__ == "__main__":
    parts = {part.__name__: part for part in PARTS}
    if unknown := set(sys.argv[1:]) - set(parts):
        sys.exit(f"No part {unknown.pop()!r}. Choose from {', '.join(parts)}.")
    for name in sys.argv[1:] or parts:
        parts[name]()
