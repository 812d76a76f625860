"""Print the tables of docs/speed.md: python validation/benchmark.py [PART ...]

The parts are the functions in `PARTS`. Those that name other programs need the extra `benchmark`.
"""

import os

os.environ.update(
    dict.fromkeys(
        ("DUCTFEM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NGS_NUM_THREADS"), "1"
    )
)

import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial, reduce
from operator import sub
from pathlib import Path

import numpy as np
from benchmark_networks import ladder, networks
from benchmark_peers import heat, ngsolve, other_programs, other_sections, whole_answer
from benchmark_sections import LARGE, bundle
from click.testing import CliRunner
from timing import head, in_a_new_process, peak_megabytes, row, side_by_side

from ductfem import Duct, Fluid, NonNewtonian, Section, heat_transfer, non_newtonian, shapes, solve
from ductfem.cli import main
from ductfem.core.library import use_threads
from ductfem.fields.result import solution_of
from ductfem.validate.rates import NAMED_CASES
from ductfem.validate.tables import table


def measured(make: Callable[[], Section]) -> list[str]:
    def on_threads(count: int) -> None:
        use_threads(count)
        bounds.add(solve(make()).Q_bounds)

    solve(bundle(2, 2))
    before, flow = peak_megabytes(), solve(make())
    peak, triangles, error = peak_megabytes(), len(solution_of(flow).problem.mesh), flow.error
    bounds = {flow.Q_bounds}
    del flow
    one, two = side_by_side(partial(on_threads, 1), partial(on_threads, 2), rounds=3)
    assert len(bounds) == 1, "The bounds depend on the number of threads."
    memory = f"{peak:.0f}", f"{peak - before:.0f}"
    return [f"{one:.2f}", f"{two:.2f}", *memory, f"{triangles:,}", f"{error:.0e}"]


def large() -> None:
    head("section|seconds|seconds on two threads|peak MB|MB for the solve|triangles|bound")
    for name, make in LARGE.items():
        row(name, *in_a_new_process(measured, make))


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


def rheology() -> None:
    laws = ((0.3, 0), (0.6, 0), (1.5, 0), (1, 0.3), (0.6, 0.7))
    head("seconds|" + "|".join(f"n = {n}" + f", Y = {Y}" * bool(Y) for n, Y in laws))
    for name, make in NAMED_CASES.items():
        section = make()
        fluids = (NonNewtonian(1e-9, consistency=1, index=n, yield_stress=Y) for n, Y in laws)
        jobs = [partial(non_newtonian, section, f, gradient=4 / section.D_h) for f in fluids]
        assert all(job().converged for job in jobs)
        row(name, *(f"{took:.2f}" for took in side_by_side(*jobs, rounds=1)))


def python(*words: str) -> Callable[[], object]:
    return partial(subprocess.run, [sys.executable, *words], check=True, capture_output=True)


def start() -> None:
    head("whole process|seconds|ratio")
    words = ["-m", "ductfem", "solve", "rectangle", "width=2", "height=1"]
    ours, floor = side_by_side(python(*words), python("-c", "import numpy"))
    row("`import numpy`", f"{floor:.2f}", 1)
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


def pipes() -> None:
    """The command prints its table, and the loop keeps only the pressure drops."""

    def command(width: str, rate: str) -> None:
        words = f"pipe rectangle width={width} height=40um --length 2cm --fluid water --flow-rate"
        assert CliRunner().invoke(main, [*words.split(), rate]).exit_code == 0

    def loop(widths: Iterable[float], rates: Sequence[float]) -> list[float]:
        water = Fluid.named("water")
        ducts = (Duct(shapes.rectangle(width, 40e-6), length=0.02) for width in widths)
        return [duct.operate(water, flow_rate=q).pressure_drop for duct in ducts for q in rates]

    head("1,000 cases of `pipe`|command, s|Python loop, s|ratio")
    cases = {
        "widths": (("50:500:1000um", "1e-10"), (np.linspace(50e-6, 500e-6, 1000), [1e-10])),
        "flow rates": (("100um", "1e-10:1e-9:1000"), ([1e-4], np.linspace(1e-10, 1e-9, 1000))),
    }
    for name, (texts, values) in cases.items():
        ours, plain = side_by_side(partial(command, *texts), partial(loop, *values), rounds=9)
        row(name, f"{ours:.2f}", f"{plain:.2f}", f"{ours / plain:.2f}")


def solid() -> None:
    head("block|with the solid, ms|three Nu, ms|ratio")
    for case in {case["name"]: case for case in table("metal")}.values():
        block = shapes.path(case["solid"])
        metal = {"solid": block.named("base", y=block.bounds[1]), "heated": "base"}
        without = partial(heat_transfer, shapes.path(case["path"]))
        ours, plain = side_by_side(partial(without, **metal, conductivity_ratio=25), without)
        row(case["name"], f"{1e3 * ours:.1f}", f"{1e3 * plain:.1f}", f"{ours / plain:.1f}")


PARTS = (
    *(ngsolve, other_sections, heat, whole_answer, other_programs),
    *(large, cutting, solid, rheology, networks, ladder, start, sweep, pipes),
)

if __name__ == "__main__":
    parts = {part.__name__: part for part in PARTS}
    if unknown := set(sys.argv[1:]) - set(parts):
        sys.exit(f"No part {unknown.pop()!r}. Choose from {', '.join(parts)}.")
    for name in sys.argv[1:] or parts:
        parts[name]()
