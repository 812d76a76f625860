"""Whatever goes wrong inside the core ends in a Python error, and the next solve works."""

import math
import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from sections import jagged, polar_points

from ductfem import shapes, solve
from ductfem.core import functions as core
from ductfem.core.library import Handle, MeshingError
from ductfem.fem.operator import Operator
from ductfem.fem.space import Space
from ductfem.fields.result import solution_of


def assert_still_solves():
    low, high = solve(shapes.circle(2)).Q_bounds
    assert low <= math.pi / 8 <= high


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux enforces a limit on memory.")
@pytest.mark.skipif("asan" in os.environ.get("LD_PRELOAD", ""), reason="ASan needs all addresses.")
@pytest.mark.parametrize("threads", ["1", "4"])
def test_running_out_of_memory_at_any_stage(threads):
    script = Path(__file__).with_name("out_of_memory.py")
    # With these settings, freed memory goes back to the system and cannot hide the limit.
    allocator = {"MALLOC_MMAP_THRESHOLD_": "4096", "MALLOC_ARENA_MAX": "1"}
    environment = os.environ | allocator | {"DUCTFEM_THREADS": threads}
    found = subprocess.check_output([sys.executable, script], env=environment, text=True)
    *limited, last = found.splitlines()
    refusals = [line for line in limited if line != "solved"]
    assert len(refusals) >= 3
    assert all(line.startswith("There is not enough memory to solve") for line in refusals)
    assert last == "solved"


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no interval timer.")
@pytest.mark.parametrize("delay", [0.002, 0.01, 0.03, 0.06, 0.1])
def test_ctrl_c_at_any_stage(delay):
    def solve_until_interrupted():
        signal.setitimer(signal.ITIMER_REAL, delay)
        for _ in range(200):
            solve(section)

    section, before = jagged(150), signal.signal(signal.SIGALRM, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            solve_until_interrupted()
    finally:
        signal.signal(signal.SIGALRM, before)
    assert_still_solves()


def mesh_of_loop(points, loop=None):
    """Give the mesher a polygon that has passed none of the checks on sections."""
    count = len(points)
    walls = points, np.zeros(count, complex), np.zeros(count) if loop is None else loop
    joints = (np.full(count, value) for value in (np.inf, 1.5, 2, 0))
    return core.mesh_generate(
        *walls, np.full(count, -1), np.zeros(count, bool), *joints, 6, 1e-6, 1e-9, 1, 1e-9, 0, 5000
    )


@pytest.mark.parametrize(
    "points",
    [
        [],
        [0],
        [0, 1],
        [0, 0.5, 1],
        [0, 0, 0],
        [0, 1j, 1],
        [0, 1, 1j, 1 + 1j],
        [0, 1, 1, 1j],
        [0, 1, math.nan],
        [0, 1, complex(0, math.inf)],
    ],
    ids=str,
)
def test_a_degenerate_outline_is_refused(points):
    with pytest.raises((MeshingError, ValueError)):
        mesh_of_loop(np.array(points, complex))
    assert_still_solves()


def test_tangled_outlines_are_meshed_or_refused():
    rng, refused = np.random.default_rng(0), 0
    for _ in range(300):
        points = polar_points(np.ones(count := rng.integers(3, 14))) @ [1, 1j]
        # Rounding puts many points on one line, or in one place.
        points = (
            2 * points + rng.uniform(0, 1) * rng.normal(size=(count, 2)) @ [1, 1j]
        ).round() / 4
        try:
            mesh_of_loop(points, np.sort(rng.integers(1 + (count > 9), size=count)))
        except (MeshingError, ValueError):
            refused += 1
    assert 30 < refused < 290


@pytest.fixture(scope="module")
def space():
    return Space(solution_of(solve(shapes.circle(2))).problem.mesh, 4, 1.5)


MISTAKES = {
    "a short field": lambda s: s.values(np.zeros(s.size - 1)),
    "a short source": lambda s: s.load(np.zeros(s.points - 1)),
    "a short coefficient": lambda s: Operator(s, np.ones(3)),
    "a short mask": lambda s: Operator(s).solver(np.ones(1, bool)),
    "a point out of range": lambda s: Operator(s).solver(~s.mesh.cut, np.array([10**6])),
    "a short load": lambda s: Operator(s).solver(~s.mesh.cut)(np.zeros(5)),
    "a triangle out of range": lambda s: s.mesh.map(np.array([-1]), 0.3, 0.3),
    "refining no such triangle": lambda s: core.mesh_refine(s.mesh.handle, [999], None, 1000),
    "a handle of another kind": lambda s: core.solver(s.handle, s.mesh.handle),
    "an empty handle": lambda s: core.solver(Handle(), Handle()),
    "a space on another mesh": lambda s: core.dirichlet_pattern(
        mesh_of_loop([0, 1, 1j]), s.handle, ~s.mesh.cut, None, np.empty(1, int)
    ),
}


@pytest.mark.parametrize("name", MISTAKES)
def test_a_wrong_argument_is_refused(space, name):
    with pytest.raises(ValueError, match=r"size|range|kind|another"):
        MISTAKES[name](space)


def test_an_output_that_would_be_copied_is_refused(space):
    with pytest.raises(TypeError, match="not a contiguous array"):
        core.integrate_uniform_load(space.handle, np.empty(2 * space.size)[::2])


def test_an_object_keeps_what_it_depends_on():
    mesh = solution_of(solve(shapes.circle(2))).problem.mesh
    space = Space(mesh, 8, 1.5)
    solver, load = Operator(space).solver(~mesh.cut), space.load()
    Q = solution_of(solve(shapes.circle(2))).problem.domain.frame.scale ** -4 * math.pi / 8
    del mesh, space
    assert solver(load) @ load == pytest.approx(Q, rel=1e-6)
