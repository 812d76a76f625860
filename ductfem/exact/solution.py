"""Define `ExactFlow`, the result of every closed form for a Newtonian fluid."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ductfem.base.arrays import Floats, Points
from ductfem.base.errors import DuctError
from ductfem.base.values import coordinates
from ductfem.geometry.section import Section, geometry_of

# A point counts as on a wall if it is within this fraction of the section's size.
_ON_WALL = 1e-9
_POINTS_PER_BATCH = 4000


class Field(NamedTuple):
    """The values of a closed form at some points."""

    velocity: Floats
    steepness: Floats  # |∇u|
    depth: Floats  # about the distance to the nearest wall; negative outside the fluid


@dataclass(frozen=True, eq=False, repr=False)
class ExactFlow:
    """The exact laminar flow of a Newtonian fluid through one section.

    The functions of `ductfem.exact` return this; do not call the class yourself. It has the names
    and conventions of `ductfem.Flow`. So u solves ∇²u = −1, and is 0 on the walls. Under a pressure
    gradient G, in a fluid of viscosity μ,

        velocity = u G/μ,   flow rate = Q G/μ,   wall shear stress = τ G

    Attributes
    ----------
    section : Section
        The section, which you can pass to `ductfem.solve` for a comparison.
    Q : float
        The integral of u over the section, in m⁴.

    Examples
    --------
    >>> from ductfem import exact
    >>> pipe = exact.circle(0.01)
    >>> gradient, viscosity = 100, 1e-3  # Pa/m and Pa·s
    >>> print(f"{pipe.Q * gradient / viscosity:.4g} m³/s")
    2.454e-05 m³/s
    """

    section: Section
    Q: float
    _formula: Callable[[Points], Field] | None

    def __repr__(self) -> str:
        return f"ExactFlow(Q={self.Q:.12g}, fRe={self.fRe:.12g})"

    @property
    def fRe(self) -> float:
        """The Darcy friction factor times the Reynolds number, both based on D_h: 2 D_h² A/Q."""
        return 2 * self.section.D_h**2 * self.section.area / self.Q

    @property
    def has_fields(self) -> bool:
        """True if `velocity` and `wall_shear` work. It is False for an eccentric annulus."""
        return self._formula is not None

    def _field(self, x: ArrayLike, y: ArrayLike) -> Field:
        if self._formula is None:
            raise DuctError(
                "Only Q is known for an eccentric annulus. Use ductfem.solve for its fields."
            )
        points = coordinates(x, y)
        batches = np.array_split(points.ravel(), points.size // _POINTS_PER_BATCH + 1)
        # Formulas may overflow outside the fluid, where their values are not used.
        with np.errstate(all="ignore"):
            parts = np.hstack([np.array(self._formula(batch)) for batch in batches])
        return Field(*parts.reshape(3, *points.shape))

    def velocity(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """Return u, the velocity for G/μ = 1, at the points (x, y).

        Parameters
        ----------
        x, y : float or array_like
            The coordinates in m. Arrays are broadcast against each other.

        Returns
        -------
        float or ndarray
            u in m², accurate to about 1e-11 of its maximum. It is NaN outside the fluid.

        Raises
        ------
        DuctError
            For an eccentric annulus, of which only `Q` is known.

        Examples
        --------
        >>> from ductfem import exact
        >>> exact.parallel_plates(2).velocity(0, [0, 0.5, 1, 2]).tolist()
        [0.5, 0.375, 0.0, nan]
        """
        field = self._field(x, y)
        inside = field.depth >= -_ON_WALL * geometry_of(self.section).size
        return np.where(inside, np.maximum(field.velocity, 0), np.nan)[()]

    def wall_shear(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """Return τ, the wall shear stress per unit pressure gradient, at points on a wall.

        Parameters
        ----------
        x, y : float or array_like
            The coordinates in m. Arrays are broadcast against each other.

        Returns
        -------
        float or ndarray
            τ = |∇u| in m. It is NaN at a point that is farther from every wall than 1e-9 of the
            section's size.

        Raises
        ------
        DuctError
            For an eccentric annulus, of which only `Q` is known.

        Examples
        --------
        >>> from ductfem import exact
        >>> float(exact.circle(2).wall_shear(1, 0))
        0.5
        """
        field = self._field(x, y)
        on_wall = abs(field.depth) <= _ON_WALL * geometry_of(self.section).size
        return np.where(on_wall, field.steepness, np.nan)[()]
