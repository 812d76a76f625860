"""Try the bounds of a wall tolerance on random parts:  python validation/tolerances.py

shapely makes each part, so it shares no geometry with the offsets that give the bounds. The exit
status is 1 if the Q of any part lies outside them.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

import numpy as np
import shapely

from ductfem import Section, shapes, solve
from ductfem.geometry.section import geometry_of

SEEDS = range(1000)
# A part stays within this share of the distance. The rest allows for the chords of its curves.
_REACH = 0.97


def drawing(rng: np.random.Generator) -> Section:
    """Return a section with corners, arcs, necks or holes, of about unit size."""
    size = rng.uniform(0.3, 1, 4)
    section = (
        shapes.ellipse(2, 1 + size[0]),
        shapes.regular_polygon(rng.integers(3, 7), 1.5, 0.2 * size[1]),
        shapes.finned_tube(2, rng.integers(2, 7), 0.8 * size[2], 0.1 * size[3]),
        shapes.circle(1, (-0.7, 0))
        | shapes.rectangle(1, 0.2 * size[0])
        | shapes.square(0.9).translated(0.8, 0),
        shapes.arch(2, 1.5 * size[1]),
    )[rng.integers(5)]
    for _ in range(rng.integers(4)):
        hole = (shapes.rectangle, shapes.ellipse)[rng.integers(2)](
            *10 ** rng.uniform(-1.7, -0.3, 2)
        )
        section -= hole.rotated(rng.uniform(0, 180)).translated(*rng.uniform(-0.7, 0.7, 2))
    return section


def as_polygon(section: Section, sag: float) -> shapely.Geometry:
    geometry = geometry_of(section)
    outline, polygon = geometry.outline, shapely.Polygon()
    points = outline.curves.at(np.linspace(0, 1, 400, endpoint=False)[None]) + geometry.origin
    for loop, area in sorted(enumerate(outline.loop_areas), key=lambda pair: -abs(pair[1])):
        z = points[outline.loop == loop].ravel()
        ring = shapely.Polygon(np.c_[z.real, z.imag]).simplify(sag).buffer(0)
        polygon = polygon | ring if area > 0 else polygon - ring
    return polygon


def _as_made(drawn: shapely.Geometry, reach: float, rng: np.random.Generator) -> shapely.Geometry:
    """Move the walls to one limit, in waves, or to each limit in patches."""
    smallest, largest = (drawn.buffer(move, quad_segs=12) for move in (-reach, reach))
    kind = rng.integers(4)
    if kind < 2:
        return (smallest, largest)[kind]
    if kind == 2:
        # The waves are long enough that they cannot fold the plane over.
        waves, phases = rng.uniform(-1, 1, (2, 2)) * min(0.4 / reach, 12), rng.uniform(0, 7, 2)
        fine = shapely.segmentize(drawn, 0.03)
        wavy = shapely.transform(fine, lambda xy: xy + reach / 2**0.5 * np.sin(xy @ waves + phases))
        return wavy.buffer(0)
    patches = shapely.union_all(
        [shapely.Point(xy).buffer(0.4) for xy in rng.uniform(-1, 1, (5, 2))]
    )
    return smallest | (largest & patches)


class Trial(NamedTuple):
    place: float  # of the part's Q between the bounds: 0 at the lower, and 1 at the upper
    is_inside: bool
    changes_topology: bool


def trial(seed: int) -> Trial:
    rng = np.random.default_rng(seed)
    section, distance = drawing(rng), 10 ** rng.uniform(-2.3, -0.9)
    made = _as_made(as_polygon(section, distance / 100), _REACH * distance, rng)
    parts = [part for part in shapely.get_parts(made) if part.area > 1e-8]
    lower, upper = solve(section, tol=1e-3).within(distance).Q_bounds
    if not parts:
        return Trial(0, lower == 0, changes_topology=True)
    flows = [solve(shapes.polygon(part), tol=1e-4) for part in parts]
    least, most = np.sum([flow.Q_bounds for flow in flows], axis=0)
    holes = sum(flow.section.holes for flow in flows)
    changes = (len(parts), holes) != (section.passages, section.holes)
    return Trial((least - lower) / (upper - lower), lower <= least and most <= upper, changes)


def main() -> int:
    with ProcessPoolExecutor() as executor:
        trials = list(executor.map(trial, SEEDS, chunksize=10))
    outside = [seed for seed, each in zip(SEEDS, trials, strict=True) if not each.is_inside]
    places = [each.place for each in trials]
    print(f"{len(trials):,} parts, of which {len(outside)} lie outside the bounds: {outside}")
    print(f"{sum(each.changes_topology for each in trials)} gained or lost a passage or a hole.")
    print(f"They span {min(places):.3f} to {max(places):.3f} of the way between the bounds.")
    return int(bool(outside))


if __name__ == "__main__":
    sys.exit(main())
