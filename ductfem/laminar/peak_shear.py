"""The highest wall shear, and why it may be infinite or uncertain."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ductfem.base.errors import warn
from ductfem.fem.piecewise import Piecewise
from ductfem.fields.boundary import sample_boundary
from ductfem.geometry.limits import place_text
from ductfem.geometry.section import Section, geometry_of
from ductfem.laminar.shear import unbounded_at
from ductfem.laminar.solution import Solution

# A stress whose error is more than this share of it is mere rounding.
_SWAMPED = 0.3
# Coordinates of three or four digits leave kinks of up to this many degrees in a smooth wall.
_SLIGHT_KINK = 2.0
# A wall that turns by less than this at its sharpest corner is probably a faceted curve.
_FACET = 40.0
# On the section of unit size, a tip of a smaller radius is finer than the mesh can follow.
_SHARPEST_TIP = 2e-12


class Corner(NamedTuple):
    """A corner at which the shear is infinite."""

    degrees: float  # by which the wall turns away from the fluid, mirrored in any shear-free edge
    place: str

    def __str__(self) -> str:
        if self.degrees < _SLIGHT_KINK:
            return f"a kink of {self.degrees:.2g} degrees at {self.place}"
        return f"a re-entrant corner, as at {self.place}"

    @property
    def advice(self) -> str:
        if self.degrees < _FACET:
            return (
                f"The peak wall shear is infinite at {self}. If such corners are only the facets "
                "of a smooth wall, add --smooth with about the facets' distance from that wall."
            )
        return f"The peak wall shear is infinite at {self}. Round such corners for a finite peak."


def sharpest_corner(section: Section, unit: float = 1) -> Corner | None:
    """Return the worst re-entrant corner, if any. `unit` is the size of its coordinates' unit."""
    geometry = geometry_of(section)
    outline = geometry.outline
    corners = unbounded_at(outline).nonzero()[0]
    if not len(corners):
        return None
    worst = corners[outline.joints.exponent[corners].round(9).argmin()]
    degrees = 180 / float(outline.joints.exponent[worst]) - 180
    place = geometry.origin + outline.curves.start[worst]
    return Corner(degrees, place_text(place / unit, geometry.size / unit))


def _highest(fields: Piecewise) -> float:
    """Return the largest τ on the walls of a section in which it is finite."""
    mesh = fields.mesh
    wall = ~(mesh.boundary.curves.free | mesh.cut)
    t, _, _, tau, error = sample_boundary(fields, 5, 65)
    # Where rounding swamps the stress, as in the tips of a very flat ellipse, it is no peak.
    sound = wall & (error.max(axis=1) < _SWAMPED * abs(tau).max(axis=1))
    t, tau = (part[sound if sound.any() else wall] for part in (t, tau))
    # Take the top of the parabola through each curve's highest sample and its neighbours.
    three = np.clip(tau.argmax(axis=1), 1, t.shape[1] - 2)[:, None] + np.arange(-1, 2)
    (t0, t1, t2), (f0, f1, f2) = (np.take_along_axis(a, three, axis=1).T for a in (t, tau))
    rise, fall = (f1 - f0) / (t1 - t0), (f2 - f1) / (t2 - t1)
    bend = np.minimum((fall - rise) / (t2 - t0), -1e-100)
    slope = rise + bend * (t1 - t0)
    tops = np.where((rise > 0) & (fall < 0), f1 - slope**2 / (4 * bend), f1)
    return float(max(tau.max(), tops.max()))


def peak_shear(section: Section, solve: Callable[[], Solution]) -> float:
    """Return the peak shear per unit gradient. `solve` is called only if the peak is finite."""
    if corner := sharpest_corner(section):
        if corner.degrees < _SLIGHT_KINK:
            warn(
                f"tau_max is infinite only because of {corner}, and any slighter ones. If they "
                "come from rounding or sampling, give more digits or the curve itself, or "
                "smooth the section (--smooth)."
            )
        return math.inf
    problem, frame = solve().for_shear.problem, solve().frame
    curves = problem.mesh.boundary.curves
    too_sharp = curves.end_frames()[1].min(axis=1) < -1 / _SHARPEST_TIP
    if len(tips := np.concatenate([problem.mesh.flattened, curves.start[too_sharp]])):
        place = frame.place(tips[0])
        warn(f"The tip at {place} is too sharp to resolve, so tau_max may be far too low.")
    return max(section.area / section.perimeter, _highest(problem.fields) * frame.scale)
