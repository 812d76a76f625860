"""The benchmark's sections, and the fastest settings with which NGSolve reaches 1e-6 on them.

`python validation/benchmark_sections.py` searches for those settings again, with the answer known.
"""

import itertools
import math
from functools import partial

import numpy as np
import peers
from timing import side_by_side

from ductfem import Section, shapes, solve


def ring(sides: int, radius: float, centre: tuple[float, float] = (0, 0)) -> np.ndarray:
    angle = np.linspace(0, 2 * math.pi, sides, endpoint=False)
    return centre + radius * np.c_[np.cos(angle), np.sin(angle)]


def lobed_points(count: int, roughness: float = 0) -> np.ndarray:
    angle = np.linspace(0, 2 * math.pi, count, endpoint=False)
    radius = 1 + 0.2 * np.cos(5 * angle) + roughness * np.random.default_rng(0).random(count)
    return radius[:, None] * ring(count, 1)


def lobed(count: int, roughness: float = 0) -> Section:
    return shapes.polygon(lobed_points(count, roughness))


def bundle_path(columns: int, rows: int) -> str:
    """Rods of diameter 0.6 at a pitch of 1, in a box."""
    rods = (
        f"M {x + 0.2} {y + 0.5} a 0.3 0.3 0 0 1 0.6 0 a 0.3 0.3 0 0 1 -0.6 0 Z"
        for x, y in np.ndindex(columns, rows)
    )
    return f"M 0 0 H {columns} V {rows} H 0 Z {' '.join(rods)}"


def bundle(columns: int, rows: int) -> Section:
    return shapes.path(bundle_path(columns, rows))


def plate() -> Section:
    holes = [ring(28, 0.3, (x + 0.5, y + 0.5)) for x, y in np.ndindex(20, 15)]
    return shapes.polygon([(0, 0), (20, 0), (20, 15), (0, 15)], holes)


def _polygon_path(points: np.ndarray) -> str:
    return "M " + " L ".join(f"{x} {y}" for x, y in points.tolist()) + " Z"


def _finned_tube_path(fins: int, root: float, half_thickness: float) -> str:
    rim = complex(math.sqrt(1 - half_thickness**2), -half_thickness)
    fin = np.array([rim, complex(root, -half_thickness), complex(root, half_thickness)])
    words = [f"M {rim.real} {rim.imag}"]
    for k in range(fins):
        turn, next_turn = np.exp(2j * math.pi * np.array([k, (k + 1) % fins]) / fins).tolist()
        words += [
            f"L {z.real} {z.imag}" for z in [*(turn * fin[1:]).tolist(), turn * rim.conjugate()]
        ]
        words.append(f"A 1 1 0 0 1 {(next_turn * rim).real} {(next_turn * rim).imag}")
    return " ".join(words) + " Z"


OTHERS = {
    "comb": "M 0 0 H 11 V 4" + " h -1 v -3 h -1 v 3" * 5 + " H 0 Z",
    "keyhole": "M -0.28 -0.96 L -0.6 -3 H 0.6 L 0.28 -0.96 A 1 1 0 1 1 -0.28 -0.96 Z",
    "dumbbell": "M 1.04 0.28 H -1.04 A 1 1 0 1 1 -1.04 -0.28 H 1.04 A 1 1 0 1 1 1.04 0.28 Z",
    "tube with 24 fins": _finned_tube_path(24, 0.6, 0.02),
    "rough outline": _polygon_path(lobed_points(200, 0.03)),
}
NGSOLVE_SETTINGS = {
    "comb": "order=6 levels=5 corners=all maxh=1e+09",
    "keyhole": "order=6 levels=4 corners=all maxh=1e+09",
    "dumbbell": "order=3 levels=4 corners=re-entrant maxh=1e+09",
    "tube with 24 fins": "order=6 levels=4 corners=re-entrant maxh=1e+09",
    "rough outline": "order=4 levels=2 corners=all maxh=1e+09",
}
LARGE = {
    "smooth, 1,000 vertices": partial(lobed, 1000),
    "smooth, 10,000 vertices": partial(lobed, 10_000),
    "jagged, 2,000 vertices": partial(lobed, 2000, 0.02),
    "40 rods": partial(bundle, 8, 5),
    "400 rods": partial(bundle, 25, 16),
    "4,000 rods": partial(bundle, 80, 50),
    "300 holes of 28 sides": plate,
}


def fastest_settings(section: Section, tol: float) -> str:
    """For each way of meshing, take the lowest order that is accurate enough. Return the best."""
    loops, Q = peers.loops_of(section), solve(section, tol=tol / 100).Q
    found = {}
    for levels, corners, maxh in itertools.product(range(7), ("re-entrant", "all"), (1e9, 0.4)):
        for order in range(2, 11):
            settings = f"order={order} levels={levels} corners={corners} maxh={maxh:g}"
            job = partial(peers.by_ngsolve, loops, **peers.settings_of(settings))
            if abs(job() / Q - 1) <= tol:
                found[settings] = job
                break
    return min(zip(side_by_side(*found.values(), rounds=3), found, strict=True))[1]


if __name__ == "__main__":
    for name, path in OTHERS.items():
        print(f'"{name}": "{fastest_settings(shapes.path(path), 1e-6)}",', flush=True)
