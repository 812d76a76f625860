"""The flow w that sliding walls drag along the duct.

∇²w = 0,    w = 1 on the moving walls and 0 on the others,    Q_drag = ∫w,    drag = ∫|∇w|²
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ductfem.base.arrays import EPSILON, Floats, Mask, Points, dot, sums_by
from ductfem.base.caching import cached_property
from ductfem.fem.duality import DualProblem, product_bound
from ductfem.fem.jumps import Jumps, jumps_at
from ductfem.fields.domain import CHOSEN, DEFAULT_TOL, Domain, check_tolerance, chosen_walls
from ductfem.fields.driver import converge
from ductfem.fields.field import Field
from ductfem.fields.problem import Estimate, Problem
from ductfem.fields.result import SectionResult, section_of, warn_if_inaccurate
from ductfem.geometry.outline import Joints, Outline
from ductfem.geometry.section import Section, geometry_of
from ductfem.geometry.walls import Walls, wall_list, warn_if_sides_share
from ductfem.laminar.flow import Flow

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class Couette(Problem):
    """w is the sum of a smooth part and of the known jumps where moving walls meet fixed ones."""

    extra_points = 2

    @staticmethod
    def joints(outline: Outline) -> Joints:
        jumps = jumps_at(outline, ~outline.curves.free, outline.curves.has_name(CHOSEN))
        return outline.joints._replace(exponent=np.where(jumps, 0, outline.joints.exponent))

    @cached_property
    def dirichlet(self) -> Mask:
        return self.walls & ~self.mesh.cut

    @cached_property
    def jumps(self) -> Jumps:
        return Jumps(self.mesh, self.dirichlet, self.chosen)

    @cached_property
    def smooth_and_u(self) -> Floats:
        """The smooth part of w, and the solution u of ∇²u = −1, which weights its error."""
        space, moving = self.space, self.chosen
        at_points = np.zeros(len(self.mesh.points))
        at_points[: len(moving)] = moving | moving[self.mesh.boundary.preceding]
        at_points[self.jumps.at] = 0
        lift = space.linear(at_points[self.mesh.triangles])
        load = -space.flux_load(space.gradients(lift) + self._jumps_at_points[1])
        change, u = self.laplacian.solver(self.dirichlet)(np.array([load, space.load()]))
        return np.array([lift + change, u])

    @cached_property
    def _jumps_at_points(self) -> tuple[Floats, Points, Points]:
        return self.jumps.on(self.space)

    @cached_property
    def _smooth_gradient(self) -> Points:
        return self.space.gradients(self.smooth_and_u[0])

    @cached_property
    def _in_tips(self) -> Floats:
        """The mean of w in the tip of each cusp, which is the share of its wall that moves."""
        walls = [tip.curves.lengths() @ ~tip.curves.free for tip in self.meshing.tips]
        return np.asarray(self.chosen_in_tips / walls)

    @cached_property
    def Q_drag(self) -> Floats:
        """∫w in each passage."""
        w = self.space.values(self.smooth_and_u[0]) + self._jumps_at_points[0]
        passage = self.passage_of_triangles
        flows = sums_by(passage, self.space.integrals(w), passage.max() + 1)
        in_tips = self._in_tips * [tip.area for tip in self.meshing.tips]
        return flows + sums_by(self.passage_of_curves[self.mesh.cut], in_tips, len(flows))

    @cached_property
    def drag(self) -> float:
        if len(self.jumps.at) or ((self._in_tips > 1e-9) & (self._in_tips < 1 - 1e-9)).any():
            return math.inf
        passage, moving = self.passage_of_curves[self.dirichlet], self.chosen[self.dirichlet]
        if not np.isin(passage[moving], passage[~moving]).any():
            return 0.0
        return float(self.space.weights @ dot(self._smooth_gradient, self._smooth_gradient))

    @cached_property
    def estimate(self) -> Estimate:
        dual, (_, gradient, flux) = (
            DualProblem(self.laplacian, self.dirichlet),
            self._jumps_at_points,
        )
        of_w = dual.gaps(self._smooth_gradient + (gradient - flux))
        errors = product_bound(of_w, dual.gaps_of(self.smooth_and_u[1], 1)) / self.Q_drag.sum()
        if 0 < self.drag < math.inf:
            errors = np.maximum(errors, of_w / self.drag)
        return Estimate(errors, floor=1e-13 + 50 * EPSILON / self.domain.D_h)

    @cached_property
    def velocity(self) -> Field:
        return self.field(self.smooth_and_u[0], limits=(0, 1), jumps=self.jumps)


def _solve(section: Section, moving: tuple[str, ...], tol: float) -> Couette:
    return converge(Couette, Domain.of(section, tol, chosen_walls(section, "moving", moving)))


@dataclass(frozen=True, eq=False, repr=False)
class Sliding(SectionResult[Couette]):
    """The flow that sliding walls drag along, at unit wall speed. `ductfem.sliding` returns one.

    At a wall speed U and a pressure gradient G, in a fluid of viscosity μ:

        flow rate = U Q_drag + G Q/μ
        force on the moving walls, for each metre of duct = μ U drag − G Q_drag

    Attributes
    ----------
    section : Section
        The cross-section.
    moving : tuple of str
        The names of the moving walls.
    tol : float
        The relative error that was asked for.
    Q_drag : float
        The flow rate per unit wall speed, in m².
    drag : float
        The force on the moving walls, divided by the viscosity, their speed and the duct's length.
        It is infinite if a moving wall touches a fixed one.
    error : float
        An estimate of the relative error of both `Q_drag` and `drag`.

    Examples
    --------
    >>> from ductfem import shapes, sliding
    >>> round(sliding(shapes.annulus(0.05, 0.02), moving="inner").drag, 4)  # 2π/ln(5/2)
    6.8572
    """

    moving: tuple[str, ...]
    tol: float
    Q_drag: float
    drag: float
    error: float

    def __repr__(self) -> str:
        return f"Sliding(Q_drag={self.Q_drag:.7g}, drag={self.drag:.7g}, error={self.error:.1e})"

    def _solve(self) -> Couette:
        return _solve(self.section, self.moving, self.tol)

    def velocity(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """Return the velocity at given points, as a share of the walls' speed.

        Parameters
        ----------
        x, y : float or array_like
            The coordinates, in m. Arrays must broadcast together.

        Returns
        -------
        float or ndarray
            A value from 0 to 1, or NaN outside the fluid. Its error is about √tol.

        Examples
        --------
        >>> from ductfem import shapes, sliding
        >>> print(sliding(shapes.square(2), moving="top").velocity(0, 0).round(3))
        0.25
        """
        return self._solution.velocity.at(x, y)

    def plot(self, ax: Axes | None = None) -> Figure:
        """Draw the contours of the velocity, with the moving walls in orange.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw in. By default a new figure is made.

        Returns
        -------
        matplotlib.figure.Figure
            The figure, which is not shown.

        Examples
        --------
        >>> from ductfem import shapes, sliding
        >>> figure = sliding(shapes.square(2), moving="top", tol=1e-3).plot()
        """
        return self._plot(ax)


def sliding(section_or_flow: Section | Flow, *, moving: Walls, tol: float = DEFAULT_TOL) -> Sliding:
    """Compute the laminar flow that walls drag along as they slide down the duct.

    This is Couette flow, with no pressure gradient. The velocity w, at unit wall speed, obeys

        ∇²w = 0,    w = 1 on the moving walls,    w = 0 on the other walls.

    `Duct.operate` combines it with a pressure gradient.

    Parameters
    ----------
    section_or_flow : Section or Flow
        The cross-section.
    moving : str or list of str
        The names of the walls that move.
    tol : float, default 1e-6
        The relative error to aim for, from 1e-2 to 1e-11.

    Returns
    -------
    Sliding
        The flow rate and the force, with an estimate of their error.

    Examples
    --------
    >>> from ductfem import shapes, sliding
    >>> round(sliding(shapes.parallel_plates(0.002, 1), moving="top").Q_drag, 9)
    0.001
    """
    section, tol = section_of("sliding", section_or_flow), check_tolerance(tol)
    couette = _solve(section, names := wall_list(moving), tol)
    warn_if_sides_share(geometry_of(section).outline, names)
    warn_if_inaccurate("Q_drag and drag", error := couette.estimate.total, tol)
    Q_drag = float(couette.Q_drag.sum()) * couette.domain.frame.scale**2
    return Sliding(section, names, tol, Q_drag, couette.drag, error, _solved=couette)
