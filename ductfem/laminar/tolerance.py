"""`WallTolerance`: bounds on the flow through every part whose walls lie near the drawn ones.

If one section lies inside another, its Q is smaller. Every such part lies between the two offsets
of the drawing, so their bounds enclose its Q.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ductfem.base.caching import cached_property
from ductfem.base.units import LENGTH, VISCOSITY
from ductfem.base.values import positive
from ductfem.fields.domain import Domain
from ductfem.fields.driver import converge
from ductfem.fields.result import SectionResult
from ductfem.geometry.offsets import offset
from ductfem.geometry.placed import Geometry
from ductfem.geometry.section import Section, check_metres, geometry_of
from ductfem.laminar import shear
from ductfem.laminar.poiseuille import Poiseuille
from ductfem.laminar.solution import Solution

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# An offset is solved to this share of distance/D_h, which is a far smaller share of the spread.
_TOL_SHARE, _TIGHTEST, _LOOSEST = 1e-3, 1e-10, 1e-4


@dataclass(frozen=True, eq=False, repr=False)
class WallTolerance(SectionResult[Solution]):
    """True bounds on the flow through a part as it is made. `Flow.within` returns one.

    It also acts as the pair `Q_bounds`, so `lower, upper = flow.within(distance)` works.

    Attributes
    ----------
    section : Section
        The cross-section as it is drawn.
    distance : float
        How far any wall may lie from the drawn one, in m.
    Q : float
        The conductance of the section as it is drawn, in m⁴.
    Q_bounds : (float, float)
        A lower and an upper bound on the Q of every such part, in m⁴. The lower is 0 if the walls
        may close the section. The upper is infinite if a passage may lose its only wall.
    area_bounds : (float, float)
        The least and the greatest flow area of such a part, in m².
    tol, error : float
        These are the same as in the flow through the drawn section.

    Examples
    --------
    The flow through a pipe grows as the fourth power of its radius.

    >>> from ductfem import shapes, solve
    >>> made = solve(shapes.circle(2)).within(0.1)
    >>> [round(Q / made.Q, 4) for Q in made.Q_bounds]
    [0.6561, 1.4641]
    """

    distance: float
    Q: float
    Q_bounds: tuple[float, float]
    area_bounds: tuple[float, float]
    tol: float
    error: float

    def __repr__(self) -> str:
        lower, upper = self.Q_bounds
        return f"WallTolerance(distance={self.distance:.6g}, Q_bounds=({lower:.6g}, {upper:.6g}))"

    def __iter__(self) -> Iterator[float]:
        return iter(self.Q_bounds)

    def __len__(self) -> int:
        return len(self.Q_bounds)

    def __getitem__(self, index: int) -> float:
        return self.Q_bounds[index]

    def _solve(self) -> Solution:
        return Solution(converge(Poiseuille, Domain.of(self.section, self.tol)))

    def resistance_bounds(self, *, viscosity: float, length: float) -> tuple[float, float]:
        """Return bounds on the hydraulic resistance μL/Q of every such part, in laminar flow.

        Parameters
        ----------
        viscosity : float
            The dynamic viscosity μ, in Pa·s.
        length : float
            The length L of the duct, in m.

        Returns
        -------
        (float, float)
            The least and the greatest resistance, in Pa·s/m³. They are true bounds.

        Examples
        --------
        >>> from ductfem import shapes, solve
        >>> made = solve(shapes.circle(100e-6)).within(2e-6)
        >>> [f"{R:.3g}" for R in made.resistance_bounds(viscosity=1e-3, length=0.01)]
        ['3.48e+12', '4.8e+12']
        """
        check_metres(self.section)
        drag = positive("viscosity", viscosity, VISCOSITY) * positive("length", length, LENGTH)
        high, low = (drag / Q if Q else math.inf for Q in self.Q_bounds)
        return low, high

    @cached_property
    def sensitivity(self) -> dict[str, float]:
        """Each group of walls' share of ∮τ² ds, the largest first, to a few per cent.

        Moving some walls by a small distance δ changes Q by δ∫τ² ds along them. Walls are grouped
        by their names. Those that have none are `outer` or `holes`.
        """
        outline, squares = shear.curve_squares(self._solution.velocity(self._solution.for_shear))
        shares, is_hole = defaultdict[str, float](float), outline.loop_areas[outline.loop] <= 0
        for k in np.flatnonzero(squares).tolist():
            group = (
                " + ".join(sorted(outline.curves.names[k])) or ("outer", "holes")[int(is_hole[k])]
            )
            shares[group] += float(squares[k] / squares.sum())
        return dict(sorted(shares.items(), key=lambda item: -round(item[1], 3)))

    def plot(self) -> Figure:
        """Draw the two offsets, and colour each wall by how much its position matters.

        Returns
        -------
        matplotlib.figure.Figure
            The figure, which is not shown.

        Examples
        --------
        >>> from ductfem import shapes, solve
        >>> figure = solve(shapes.rectangle(3, 1), tol=1e-3).within(0.05).plot()
        """
        return self._plot()


def _lacks_a_wall(geometry: Geometry) -> bool:
    outline = geometry.outline
    return not np.bincount(outline.passage[outline.loop], ~outline.curves.free).all()


def offset_bound(section: Section, distance: float) -> tuple[float, float]:
    """Return the outward bound on the Q of an offset, and that offset's area."""
    if (moved := offset(geometry_of(section), distance)) is None:
        return 0.0, 0.0
    area = math.fsum(moved.outline.loop_areas)
    if _lacks_a_wall(moved):
        return math.inf, area
    tol = min(max(_TOL_SHARE * abs(distance) / section.D_h, _TIGHTEST), _LOOSEST)
    problem = converge(Poiseuille, Domain.of(Section(moved), tol))
    bound = problem.bounds.upper if distance > 0 else problem.bounds.lower
    return bound * problem.domain.frame.scale**4, area
