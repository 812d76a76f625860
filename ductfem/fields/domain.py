"""The copy of a section on which problems are solved. It has unit size, and lies at the origin."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import EPSILON, Floats, Ints, Mask, Points, sums_by
from ductfem.base.caching import cached_property
from ductfem.base.errors import DuctError
from ductfem.base.values import finite
from ductfem.geometry.limits import place_text
from ductfem.geometry.outline import Outline
from ductfem.geometry.section import Section, geometry_of
from ductfem.geometry.walls import by_name

DEFAULT_TOL, TIGHTEST_TOL, LOOSEST_TOL = 1e-6, 1e-11, 1e-2
# In a gap that is thinner than this, the rounding of the coordinates is a good part of the width.
_THINNEST = 1e-10
# The chosen walls carry this name, which no user can have typed.
CHOSEN = "\0"


def check_tolerance(tol: float) -> float:
    tol = finite("tol", tol)
    if not TIGHTEST_TOL * (1 - 1e-9) <= tol <= LOOSEST_TOL * (1 + 1e-9):
        raise DuctError(
            f"tol is {tol:g}. Give a relative error from {LOOSEST_TOL:g} down to {TIGHTEST_TOL:g}."
        )
    return tol


def chosen_walls(section: Section, setting: str, names: tuple[str, ...] | None) -> Mask:
    """Mark the walls that a setting such as "heated" names, or all walls if `names` is None."""
    outline = geometry_of(section).outline
    chosen = ~outline.curves.free & (True if names is None else by_name(outline, names))
    if not chosen.any():
        why = "names only shear-free edges" if names else "is empty"
        raise DuctError(f"{setting} {why}, so no wall is {setting}. Name at least one wall.")
    return chosen


def areas_and_perimeters(outline: Outline) -> tuple[Floats, Floats]:
    """Return the area and the wetted perimeter of each passage."""
    passage, wetted = outline.passage, outline.lengths * ~outline.curves.free
    areas = sums_by(passage, outline.loop_areas, passage.max() + 1)
    return areas, sums_by(passage[outline.loop], wetted, len(areas))


class Frame(NamedTuple):
    """The map from a domain back to its section:  position = origin + (centre + scale · point)."""

    origin: complex
    centre: complex
    scale: float

    @property
    def rounding(self) -> float:
        """How exactly a caller can name a point, measured in the domain."""
        return 4 * EPSILON * (2 + (abs(self.origin) + abs(self.centre)) / self.scale)

    def to_world(self, points: Points) -> Points:
        return np.asarray(self.origin + (self.centre + self.scale * points))

    def to_unit(self, points: Points) -> Points:
        return np.asarray((points - self.origin - self.centre) / self.scale)

    def position(self, point: complex) -> tuple[float, float]:
        """Return a point of the domain as the user's (x, y)."""
        at = complex(self.to_world(np.array(point)))
        return at.real, at.imag

    def place(self, point: complex) -> str:
        """Write a point of the domain in the user's coordinates, for a message."""
        return place_text(complex(self.to_world(np.array(point))), self.scale)


@dataclass(frozen=True, eq=False)
class Domain:
    """An outline of unit size, the frame that leads back to the section, and the tolerance."""

    outline: Outline
    frame: Frame
    tol: float

    @classmethod
    def of(cls, section: Section, tol: float, chosen: Mask | None = None) -> Domain:
        """Return a section's domain. `chosen` marks the walls that a problem treats differently."""
        geometry = geometry_of(section)
        domain = cls._at_unit_size(geometry.outline, Frame(geometry.origin, 0j, 1.0), tol)
        if not section.D_h > _THINNEST * domain.frame.scale:
            raise DuctError(
                f"The section is too thin to solve: its hydraulic diameter is under {_THINNEST:g} "
                "of its size. Check its dimensions, or solve a shorter stretch of it."
            )
        if chosen is None:
            return domain
        curves = domain.outline.curves.named([CHOSEN], chosen)
        return replace(domain, outline=replace(domain.outline, curves=curves))

    @classmethod
    def _at_unit_size(cls, outline: Outline, outer: Frame, tol: float) -> Domain:
        z = outline.curves.start
        low, high = complex(z.real.min(), z.imag.min()), complex(z.real.max(), z.imag.max())
        # Scaling by a power of two is exact.
        scale = 2.0 ** math.ceil(math.log2(max((high - low).real, (high - low).imag)))
        centre = (low + high) / 2
        frame = Frame(outer.origin, outer.centre + outer.scale * centre, outer.scale * scale)
        return cls(outline.shifted_and_scaled(-centre, 1 / scale), frame, tol)

    def part(self, passages: Ints, tol: float) -> tuple[Domain, float]:
        """Return the domain of only these passages, and its size as a share of this one's."""
        part = self._at_unit_size(self.outline.only(passages), self.frame, tol)
        return part, part.frame.scale / self.frame.scale

    @cached_property
    def area(self) -> float:
        return math.fsum(self.outline.loop_areas)

    @cached_property
    def D_h(self) -> float:
        return 4 * self.area / self.outline.wetted_length
