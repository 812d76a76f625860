"""Named shapes from heat exchangers: the finned tube, and the cell of a rod bundle."""

import math

import numpy as np

from ductfem.base.errors import DuctError
from ductfem.base.units import LENGTH
from ductfem.base.values import choice, non_negative
from ductfem.geometry.parameters import checks_keywords
from ductfem.geometry.primitives import polyline, unit_vector
from ductfem.geometry.section import Section
from ductfem.shapes.common import ROUNDING, checked_count, checked_length, from_loops
from ductfem.shapes.curved import circle
from ductfem.shapes.drawn import union

_MOST_FINS = 1000
_SIDES_OF_A_CELL = {"triangular": 6, "square": 4}


@checks_keywords
def finned_tube(diameter: float, fins: int, height: float, thickness: float = 0) -> Section:
    """Build a round tube with straight radial fins on its inside; `fins` is how many.

    Parameters
    ----------
    diameter : float
        The inside diameter of the tube in m, at the roots of the fins, from 1e-20 to 1e20.
    fins : int
        The number of fins, from 0 to 1000. They are evenly spaced, and the first is on the +x axis.
    height : float
        How far each fin reaches in from the wall, in m, from 0 to half the diameter. Fins that
        touch each other divide the tube into separate passages.
    thickness : float, default 0
        The thickness of each fin in m. A thick fin has parallel faces and a flat tip.

    Returns
    -------
    Section
        The tube, centred on the origin. The round wall is named `tube`, and the fins `fins`.

    Examples
    --------
    >>> from ductfem import shapes
    >>> round(shapes.finned_tube(2, fins=8, height=0.5).perimeter, 4)
    14.2832
    """
    radius = checked_length("diameter", diameter) / 2
    count, height = (
        checked_count("fins", fins, 0, _MOST_FINS),
        non_negative("height", height, LENGTH),
    )
    half = non_negative("thickness", thickness, LENGTH) / 2
    if height > radius * (1 + ROUNDING):
        raise DuctError(f"height is {height:g}. Give at most half the diameter, {radius:g}.")
    tube = circle(2 * radius).named("tube")
    if not (count and height):
        return tube
    thickest = 2 * radius * math.sin(math.pi / max(count, 2))
    if 2 * half >= thickest:
        raise DuctError(
            f"thickness is {2 * half:g}, which leaves no room between the fins at the wall. "
            f"Give less than {thickest:g}, or fewer fins."
        )
    tip, turns = max(radius - height, 0), [unit_vector(360 * k / count) for k in range(count)]
    if not half:
        ends = np.outer(turns, [radius, tip])
        return tube.with_fins(np.stack([ends.real, ends.imag], axis=-1))
    # Each fin runs on through the wall, so that it cuts the circle cleanly.
    root = 1.1 * radius
    corners = np.array([tip, root, root, tip]) + 1j * half * np.array([-1, -1, 1, 1])
    solids = (from_loops(polyline(corners * turn, close=True).named(["fins"])) for turn in turns)
    return tube - union(solids)


@checks_keywords
def rod_cell(diameter: float, pitch: float, lattice: str = "triangular") -> Section:
    """Build the repeating cell round one rod of a bundle; `lattice` is triangular or square.

    The sides of the cell are planes of symmetry, so they are shear-free. Its fRe and its Nusselt
    numbers are those of an endless bundle, and its area and flow rate are those for one rod.

    Parameters
    ----------
    diameter : float
        The diameter of the rods in m, from 1e-20 to 1e20.
    pitch : float
        The distance between the centres of neighbouring rods in m, at least the diameter.
    lattice : {"triangular", "square"}, default "triangular"
        How the rods are arranged. The cell of a triangular lattice is a hexagon.

    Returns
    -------
    Section
        The cell, with the rod at the origin. The rod is named `rod`, and the sides `symmetry`.

    Examples
    --------
    In a square lattice, D_h = D (4 (P/D)²/π − 1).

    >>> from ductfem import shapes
    >>> round(shapes.rod_cell(1, 1.5, lattice="square").D_h, 5)
    1.86479
    """
    diameter, pitch = checked_length("diameter", diameter), checked_length("pitch", pitch)
    sides = _SIDES_OF_A_CELL[choice("lattice", lattice, list(_SIDES_OF_A_CELL))]
    if pitch < diameter * (1 - ROUNDING):
        raise DuctError(
            f"pitch is {pitch:g}, so the rods would overlap. Give the distance between their "
            f"centres, which is at least the diameter, {diameter:g}."
        )
    corner = pitch / 2 * complex(1, math.tan(math.pi / sides))
    corners = [corner * unit_vector(360 * k / sides) for k in range(sides)]
    cell = from_loops(polyline(corners, close=True).named(["symmetry"]))
    return (cell - circle(diameter).named("rod")).shear_free("symmetry")
