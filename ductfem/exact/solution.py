"""`ExactFlow`: what every closed form returns."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ductfem.base.arrays import Floats, Points
from ductfem.base.errors import DuctError
from ductfem.base.values import coordinates
from ductfem.geometry.section import Section, geometry_of

# A point this near a wall, as a share of the section's size, is on it.
_ON_WALL = 1e-9
_POINTS_PER_BATCH = 4000


class Field(NamedTuple):
    """A formula at some points."""

    velocity: Floats
    steepness: Floats  # |∇u|
    depth: Floats  # about the distance to the nearest wall; negative outside the fluid


@dataclass(frozen=True, eq=False, repr=False)
class ExactFlow:
    """A closed form, with the names and conventions of `ductfem.Flow`."""

    section: Section
    Q: float
    _formula: Callable[[Points], Field] | None

    def __repr__(self) -> str:
        return f"ExactFlow(Q={self.Q:.12g}, fRe={self.fRe:.12g})"

    @property
    def fRe(self) -> float:
        """Darcy's friction factor times Re on D_h."""
        return 2 * self.section.D_h**2 * self.section.area / self.Q

    @property
    def has_fields(self) -> bool:
        """False for an eccentric annulus, of which only Q is given."""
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
        """u at (x, y); NaN outside the fluid."""
        field = self._field(x, y)
        inside = field.depth >= -_ON_WALL * geometry_of(self.section).size
        return np.where(inside, np.maximum(field.velocity, 0), np.nan)[()]

    def wall_shear(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """τ at points (x, y) of a wall; NaN elsewhere."""
        field = self._field(x, y)
        on_wall = abs(field.depth) <= _ON_WALL * geometry_of(self.section).size
        return np.where(on_wall, field.steepness, np.nan)[()]
