"""Every set of kernels gives true bounds, and the fastest that the processor has is chosen."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from sections import HARD

from ductfem import heat_transfer, shapes, solve
from ductfem.core.library import choose_kernels, kernels
from ductfem.validate import tables


@pytest.fixture(params=["baseline", "avx2", "avx512"])
def each_kernels(request):
    usual = kernels()
    if choose_kernels(request.param) != request.param:
        pytest.skip(f"This processor cannot run the {request.param} kernels.")
    yield
    choose_kernels(usual)


@pytest.mark.usefixtures("each_kernels")
@pytest.mark.parametrize("tol", [1e-2, 1e-6, 1e-9])
@pytest.mark.parametrize(("name", "doubt"), [("exact", 1e-14), ("independent", 1e-10)])
def test_reference_values_lie_inside_the_bounds(name, doubt, tol):
    for row in tables.table(name):
        flow, Q = solve(tables.section_of(row), tol=tol), float(row["Q"])
        assert flow.Q_bounds[0] <= Q * (1 + doubt)
        assert flow.Q_bounds[1] >= Q * (1 - doubt)
        assert flow.error <= tol


@pytest.mark.usefixtures("each_kernels")
def test_hard_shapes_converge():
    assert [name for name, make in HARD.items() if not solve(make()).converged] == []


@pytest.mark.usefixtures("each_kernels")
def test_the_nusselt_numbers_of_a_pipe():
    heat = heat_transfer(shapes.circle(1), tol=1e-8)
    assert (heat.Nu_H1, heat.Nu_T) == pytest.approx((48 / 11, 3.6567934578), rel=1e-8)


def command(*words, **settings):
    environment = {k: v for k, v in os.environ.items() if not k.startswith("DUCTFEM_")} | settings
    line = [sys.executable, "-m", "ductfem", *words]
    return subprocess.run(line, env=environment, capture_output=True, text=True)


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux lists the processor's features.")
def test_the_widest_kernels_are_chosen():
    features = set(Path("/proc/cpuinfo").read_text().split())
    expected = "baseline"
    if {"avx2", "fma"} <= features:
        expected = "avx512" if "avx512f" in features else "avx2"
    assert f"({expected} kernels" in command("--version").stdout


def test_the_environment_chooses_the_kernels_and_the_threads():
    shown = command("--version", DUCTFEM_KERNELS="baseline", DUCTFEM_THREADS="3").stdout
    assert "(baseline kernels, up to 3 threads)" in shown


@pytest.mark.parametrize(("name", "text"), [("DUCTFEM_KERNELS", "sse9"), ("DUCTFEM_THREADS", "0")])
def test_a_bad_setting_is_named(name, text):
    result = command("solve", "circle", "diameter=1", **{name: text})
    assert result.returncode == 2
    assert f"{name} is {text!r}" in result.stderr
