"""Sections that are in no table, chosen to be hard to mesh."""

import numpy as np

from ductfem import shapes
from ductfem.shapes import circle, path, polygon, rectangle

L_SHAPE = [(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)]


def polar_points(radius):
    angle = 2 * np.pi * np.arange(len(radius)) / len(radius)
    return np.c_[radius * np.cos(angle), radius * np.sin(angle)]


def notch(width):
    left, right = 1 - width / 2, 1 + width / 2
    return polygon(
        [(0, 0), (2, 0), (2, 1), (right, 1), (right, 0.3), (left, 0.3), (left, 1), (0, 1)]
    )


def filleted_l(r):
    return path(f"M 0 0 H 2 V 1 H {1 + r} A {r} {r} 0 0 0 1 {1 + r} V 2 H 0 Z")


def rods(pitch):
    """A pipe of diameter 3·pitch less seven rods of diameter 1. All touch at a pitch of 1."""
    section = circle(3 * pitch) - circle(1)
    for centre in polar_points(np.full(6, pitch)):
        section -= circle(1, centre)
    return section


def jagged(count, seed=1):
    return polygon(polar_points(1 + 0.3 * np.random.default_rng(seed).random(count)))


def random_section(seed):
    """A star-shaped loop of lines and arcs round a disc of radius 0.5, which holds the holes."""
    rng = np.random.default_rng(seed)
    points = polar_points(rng.uniform(1, 1.6, rng.integers(6, 11))).tolist()
    data = "M {} {}".format(*points[-1])
    for before, (x, y) in zip([points[-1], *points], points, strict=False):
        radius = np.hypot(x - before[0], y - before[1]) * rng.uniform(1.2, 3)
        arc = f"A {radius} {radius} 0 0 {rng.integers(2)}"
        data += f" {arc if rng.random() < 0.5 else 'L'} {x} {y}"
    section = path(data + " Z")
    for centre in polar_points(np.full(3, 0.3))[: rng.integers(4)]:
        size = rng.uniform(0.02, 0.3, 2)
        hole = (rectangle, shapes.ellipse)[rng.integers(2)](*size).rotated(rng.uniform(0, 180))
        section -= hole.translated(*centre)
    return section


HARD = {
    "narrow notch": lambda: notch(1e-3),
    "hairline notch": lambda: notch(1e-8),
    "v notch": lambda: polygon([(0, 0), (2, 0), (2, 1), (1.001, 1), (1, 0.01), (1, 1), (0, 1)]),
    "neck": lambda: circle(1, (-1, 0)) | rectangle(2, 1e-4) | circle(1, (1, 0)),
    "hourglass": lambda: polygon([(-1, -1), (1, -1), (1e-5, 0), (1, 1), (-1, 1), (-1e-5, 0)]),
    "tiny fillets": lambda: rectangle(2, 1, corner_radius=1e-5),
    "tiny inner fillet": lambda: filleted_l(1e-6),
    "three touching rods": lambda: (
        polygon([(-1, 0), (1, 0), (0, 3**0.5)])
        - circle(2, (-1, 0))
        - circle(2, (1, 0))
        - circle(2, (0, 3**0.5))
    ),
    "touching bundle": lambda: rods(1),
    "nearly touching bundle": lambda: rods(1.0001),
    "rod in a square": lambda: rectangle(1, 1) - circle(1),
    "core a hair from the wall": lambda: shapes.annulus(2, 1, 0.5 - 1e-9),
    "square a hair from the wall": lambda: rectangle(2, 2) - rectangle(1, 1).translated(0.49999, 0),
    "corner on the wall": lambda: polygon(
        [(0, 0), (2, 0), (2, 2), (0, 2)], holes=[[(1, 0), (1.5, 1), (0.5, 1)]]
    ),
    "jagged": lambda: jagged(60),
    "needle": lambda: shapes.isosceles_triangle(1, 0.01),
    "flat triangle": lambda: shapes.isosceles_triangle(1, 179.9),
    "sine": lambda: shapes.sine(1, 3),
    "flat sine": lambda: shapes.sine(100, 1),
    "shallow segment": lambda: shapes.segment(1, 1e-4),
    "nearly full channel": lambda: shapes.segment(1, 0.95).shear_free(y=0.45),
    "half-free wall": lambda: rectangle(2, 1).shear_free(y=0.5) | rectangle(1, 1).translated(1, 0),
    "free re-entrant edge": lambda: polygon(L_SHAPE).shear_free(x=1),
    "lens": lambda: circle(2, (0.9, 0)) & circle(2, (-0.9, 0)),
    "slit ring": lambda: shapes.annular_sector(1, 0.5, 359.99),
    "bezier drop": lambda: path("M 0 0 C 2 -1 2 1 0 0 Z"),
    "stalling bezier": lambda: path("M 0 0 C 0 0 1 2 2 0 C 2 0 1 -1 0 0 Z"),
    "unequal passages": lambda: circle(1) | rectangle(1e-3, 2e-3).translated(2, 0),
    "island with a passage": lambda: shapes.annulus(3, 2) | circle(1),
    "long thin L": lambda: polygon([(0, 0), (1e4, 0), (1e4, 1), (1, 1), (1, 1e4), (0, 1e4)]),
    "pin": lambda: rectangle(1, 1) - rectangle(1e-6, 1e-6),
}
