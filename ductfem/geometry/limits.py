"""Set the tolerances and size limits of outlines, and format positions for messages."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from ductfem.base.arrays import EPSILON, Points
from ductfem.base.errors import DuctError

# Walls this near, relative to the size, differ only by the rounding of a few operations.
ROUNDING_TOLERANCE = 1e-12
# Ends that CAD programs mean to meet are up to 3e-7 of the size apart.
DRAWING_TOLERANCE = 1e-6
# Q scales as the fourth power of the size and ∫u³ as the eighth, and both must fit in a float.
SMALLEST_SIZE, LARGEST_SIZE = 1e-20, 1e20
MAX_CURVES = 500_000


def contact_tolerance(size: float, distance: float) -> float:
    """Return the gap below which walls touch, for a shape's size and distance from the origin."""
    return ROUNDING_TOLERANCE * size + 8 * EPSILON * distance


def check_size(size: float, name: str = "The section's size") -> None:
    if not SMALLEST_SIZE <= size <= LARGEST_SIZE:
        raise DuctError(
            f"{name} is {size:g}. Give a length from {SMALLEST_SIZE:g} to "
            f"{LARGEST_SIZE:g}, and check the unit."
        )


def check_count(count: float, things: str = "points or curves", most: int = MAX_CURVES) -> None:
    if count > most:
        raise DuctError(f"The outline has more than {most:,} {things}. Simplify it.")


def check_matches(matches: Iterator[object], things: str, most: int) -> None:
    """Refuse more than `most` matches, without reading any beyond that limit."""
    check_count(sum(1 for _ in islice(matches, most + 1)), things, most)


def no_area() -> DuctError:
    return DuctError("The outline encloses no area. Give a closed loop round the fluid.")


def place_text(point: complex, size: float) -> str:
    """Format a point as "(x, y)", rounded to a millionth of the size."""
    decimals = 6 - int(np.floor(np.log10(size)))
    x, y = (round(float(c), decimals) + 0.0 for c in (point.real, point.imag))
    return f"({x:.14g}, {y:.14g})"


@dataclass
class Sheet:
    """The drawing that is being built into an outline, and the repairs made to it so far.

    `origin` is where the working coordinates lie in the drawing, so that messages can give
    positions as the user knows them.
    """

    origin: complex
    size: float
    repairs: list[str]

    @property
    def rounding(self) -> float:
        return contact_tolerance(self.size, abs(self.origin))

    def place(self, point: complex) -> str:
        return place_text(self.origin + point, self.size)

    def places(self, points: Points) -> str:
        more = f" and {len(points) - 4} more places" if len(points) > 4 else ""
        return ", ".join(map(self.place, points[:4])) + more
