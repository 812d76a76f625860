"""Seeded sections with small islands, fins and notches, on which error estimates tend to fail.

A section is described by plain segments, so that another program can build it without ductfem.
Points are complex numbers.
"""

import cmath
import math
from typing import NamedTuple

import numpy as np

from ductfem import NonNewtonian, Section, shapes

# A round wall is described by this many chords.
CHORDS = 16


class Segment(NamedTuple):
    start: complex
    end: complex
    kind: str  # "wall", "chosen" (heated or sliding) or "free" (shear-free)


class Drawing(NamedTuple):
    outer: list[Segment]  # anticlockwise
    islands: list[list[Segment]]  # each anticlockwise
    fins: list[Segment]
    centre: complex | None  # of the circle of radius 1 that the outer segments are chords of

    @property
    def segments(self) -> list[Segment]:
        return [*self.outer, *(side for island in self.islands for side in island), *self.fins]


def _loop(points: list[complex], kinds: list[str]) -> list[Segment]:
    return [Segment(*each) for each in zip(points, [*points[1:], points[0]], kinds, strict=True)]


def _polygon(rng: np.random.Generator, centre: complex, radius: float, sides: int) -> list[complex]:
    turns = (np.arange(sides) + rng.uniform(-0.15, 0.15, sides)) / sides + rng.random()
    return [centre + cmath.rect(radius, math.tau * turn) for turn in turns]


def _notched(rng: np.random.Generator, side: Segment, kind: str) -> list[Segment]:
    """Put a small tooth of solid on a side. It is pointed or square."""
    along = (side.end - side.start) / abs(side.end - side.start)
    foot = side.start + rng.uniform(0.3, 0.7) * (side.end - side.start)
    height = 10 ** rng.uniform(-3, -1)
    width = height * rng.uniform(0.1, 1)
    top = [0] if rng.random() < 0.5 else [-width, width]
    corners = [foot + along * z for z in (-width, *(x + 1j * height for x in top), width)]
    points, kinds = (
        [side.start, *corners, side.end],
        [side.kind, *[kind] * (len(top) + 1), side.kind],
    )
    return [Segment(*each) for each in zip(points, points[1:], kinds, strict=False)]


def drawing(seed: int) -> Drawing:
    """Return one or two small details in a round or polygonal duct about 2 across."""
    rng = np.random.default_rng(seed)
    details = rng.choice(["island", "island", "floating fin", "fin", "notch"], 2).tolist()
    details = list(dict.fromkeys(details[: rng.integers(1, 3)]))
    choice = rng.choice(["all", "outer", "one side", "details", "one side of a detail"])
    of_outer = "chosen" if choice in ("all", "outer") else "wall"
    of_details = "chosen" if choice in ("all", "details", "one side of a detail") else "wall"

    # The island is at the origin, where its corners have the most digits.
    centre = cmath.rect(rng.uniform(0.1, 0.25), math.tau * rng.random())
    is_round = rng.random() < 0.3 and "notch" not in details and choice != "one side"
    if is_round:
        points = [centre + cmath.rect(1, math.tau * k / CHORDS) for k in range(CHORDS)]
    else:
        points = _polygon(rng, centre, 1.2, int(rng.integers(4, 7)))
    kinds = [of_outer] * len(points)
    if choice == "one side":
        kinds[rng.integers(3)] = "chosen"
    if not is_round and rng.random() < 0.2:
        kinds[3] = "free"
    outer, islands, fins = _loop(points, kinds), [], []

    if "fin" in details:
        root = outer[1].start
        if not is_round:
            root += rng.uniform(0.3, 0.7) * (outer[1].end - root)
            outer[1:2] = outer[1]._replace(end=root), outer[1]._replace(start=root)
        inward = (centre - root) / abs(centre - root) * cmath.rect(1, rng.uniform(-0.5, 0.5))
        fins.append(Segment(root, root + 10 ** rng.uniform(-3, -0.8) * inward, of_details))
    if "notch" in details:
        outer[:1] = _notched(rng, outer[0], of_details)
    if "floating fin" in details:
        middle = 0.4 * centre / abs(centre)
        half = cmath.rect(10 ** rng.uniform(-3.5, -1), math.tau * rng.random())
        fins.append(Segment(middle - half, middle + half, of_details))
    if "island" in details:
        corners = _polygon(rng, 0, 10 ** rng.uniform(-4, -1), int(rng.integers(3, 6)))
        kinds = [of_details] * len(corners)
        if choice == "one side of a detail":
            kinds[1:] = ["wall"] * (len(corners) - 1)
        islands.append(_loop(corners, kinds))
    return Drawing(outer, islands, fins, centre if is_round else None)


def _pair(z: complex) -> tuple[float, float]:
    return z.real, z.imag


def section_of(drawn: Drawing) -> Section:
    """Build the section, with the name "chosen" on its heated or sliding walls."""
    if drawn.centre is None:
        section = shapes.polygon([_pair(side.start) for side in drawn.outer])
    else:
        section = shapes.circle(2, _pair(drawn.centre))
        if drawn.outer[0].kind == "chosen":
            section = section.named("chosen")
    for island in drawn.islands:
        section -= shapes.polygon([_pair(side.start) for side in island])
    section = section.with_fins([[_pair(fin.start), _pair(fin.end)] for fin in drawn.fins])
    for start, end, kind in drawn.segments[0 if drawn.centre is None else CHORDS :]:
        if kind == "chosen":
            section = section.named("chosen", near=_pair((start + end) / 2))
        elif kind == "free":
            section = section.shear_free(through=(_pair(start), _pair(end)))
    return section


def turned_and_mirrored(section: Section, seed: int) -> Section:
    return section.rotated(17 + 37 * seed).mirrored(x=0)


def yielding_fluid(section: Section, seed: int) -> NonNewtonian:
    """Return a fluid whose yield stress is 5 to 60% of the mean wall shear at unit gradient."""
    rng = np.random.default_rng([seed, 1])
    index, share = rng.choice([0.4, 0.7, 1, 1, 1.5]), rng.uniform(0.05, 0.6)
    return NonNewtonian(1e-6, consistency=1, index=index, yield_stress=share * section.D_h / 4)
