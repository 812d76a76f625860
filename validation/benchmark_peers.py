"""The parts of the benchmark that time ductfem beside other programs, from an outline's text."""

import statistics
from collections.abc import Callable
from functools import partial

import numpy as np
import peers
from benchmark_sections import NGSOLVE_SETTINGS, OTHERS, bundle_path
from timing import head, row, side_by_side

from ductfem import Flow, HeatTransfer, heat_transfer, shapes, solve
from ductfem.cli.commands.solve import COMMAND
from ductfem.validate.tables import table

_HEAD = "ductfem, ms|NGSolve, ms|ratio"
_FOR_RODS = "order=5 levels=0 corners=re-entrant maxh=1e9"


def _flow(path: str, tol: float = 1e-6) -> Flow:
    flow = solve(shapes.path(path), tol=tol)
    assert flow.converged
    assert flow.fRe > 0
    return flow


def _by_ngsolve(path: str, settings: str, job: Callable = peers.by_ngsolve) -> Callable:
    return partial(job, peers.loops_of(shapes.path(path)), **peers.settings_of(settings))


def _cells(ours: float, theirs: float) -> list[str]:
    return [f"{1e3 * ours:.1f}", f"{1e3 * theirs:.1f}", f"{ours / theirs:.2f}"]


def _summarise(ratios: list[float]) -> None:
    print(f"\nGeometric mean {statistics.geometric_mean(ratios):.2f}, largest {max(ratios):.2f}.")


def _race(names: list[str], path: str, tol: float, settings: str, Q: float, rounds: int) -> float:
    """Print one row, and return its ratio."""
    ours, theirs = partial(_flow, path, tol), _by_ngsolve(path, settings)
    times = side_by_side(ours, theirs, rounds=rounds)
    row(*names, *_cells(*times), f"{ours().error:.0e}", f"{abs(theirs() / Q - 1):.0e}")
    return times[0] / times[1]


def ngsolve() -> None:
    head(f"section|tol|{_HEAD}|our bound|NGSolve's error")
    ratios = []
    for case in table("independent"):
        for tol in ("1e-6", "1e-9"):
            names, settings = [case["name"].replace("_", " "), tol], case[f"ngsolve_{tol}"]
            ratios.append(_race(names, case["path"], float(tol), settings, float(case["Q"]), 25))
    _summarise(ratios)


def other_sections() -> None:
    head(f"section|{_HEAD}|our bound|NGSolve's error")
    ratios = [
        _race([name], path, 1e-6, NGSOLVE_SETTINGS[name], _flow(path, 1e-9).Q, 15)
        for name, path in OTHERS.items()
    ]
    rods = bundle_path(25, 16)
    _race(["400 rods"], rods, 1e-6, _FOR_RODS, _flow(rods, 1e-9).Q, 5)
    _summarise(ratios)


def _nusselt(path: str, tol: float = 1e-6) -> np.ndarray:
    heat: HeatTransfer = heat_transfer(shapes.path(path), tol=tol)
    return np.array([heat.Nu_H1, heat.Nu_H2, heat.Nu_T])


def heat() -> None:
    """Both programs find the three Nusselt numbers. The ratio is to NGSolve's time for Q alone."""
    head("section|three Nu, ms|NGSolve's Q, ms|ratio|NGSolve's three Nu, ms|their error")
    ratios = []
    for case in table("independent"):
        path, settings = case["path"], case["ngsolve_1e-6"]
        theirs = _by_ngsolve(path, settings, peers.nusselt_by_ngsolve)
        ours, Q, Nu = side_by_side(partial(_nusselt, path), _by_ngsolve(path, settings), theirs)
        miss = abs(theirs() / _nusselt(path, 1e-8) - 1).max()
        row(case["name"].replace("_", " "), *_cells(ours, Q), f"{1e3 * Nu:.0f}", f"{miss:.0e}")
        ratios.append(ours / Q)
    _summarise(ratios)


def whole_answer() -> None:
    """ductfem finds all that `ductfem solve` prints, and NGSolve finds only Q."""
    head(f"section|{_HEAD}")
    ratios = []
    for case in table("independent"):
        words = ["path", f"data={case['path']}"]
        times = side_by_side(
            lambda words=words: COMMAND.answer(words).text(),
            _by_ngsolve(case["path"], case["ngsolve_1e-6"]),
        )
        row(case["name"].replace("_", " "), *_cells(*times))
        ratios.append(times[0] / times[1])
    _summarise(ratios)


def other_programs() -> None:
    head("section|program|ms|true error")
    for case in table("independent")[:2]:
        loops = peers.loops_of(shapes.path(case["path"]))
        jobs = {
            "ductfem": lambda path=case["path"]: _flow(path).Q,
            "scikit-fem, refined twice": partial(peers.by_scikit_fem, case["name"], 2),
            "scikit-fem, refined 4 times": partial(peers.by_scikit_fem, case["name"], 4),
            "sectionproperties, area/1000": partial(peers.by_sectionproperties, loops, 1000),
        }
        for (name, job), took in zip(
            jobs.items(), side_by_side(*jobs.values(), rounds=3), strict=True
        ):
            error = abs(job() / float(case["Q"]) - 1)
            row(case["name"].replace("_", " "), name, f"{1e3 * took:.1f}", f"{error:.0e}")
