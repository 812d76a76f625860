"""A symmetric problem on a `Space`, such as  −∇·(k∇v) + c v = f.

    operator = Operator(space, k, c)
    solve = operator.solver(walls)        # v = 0 there; factorised once
    v = solve(space.load(f) + space.wall_load(g))

The core removes each triangle's interior degrees of freedom by static condensation, and factorises
the rest by a multifrontal Cholesky method.
"""

from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import Floats, Ints, Mask, Points
from ductfem.base.caching import cached_property
from ductfem.core import functions as core
from ductfem.core.library import Handle
from ductfem.fem.space import Space

# By default, triangles share their matrices only if their shapes differ by no more than rounding.
_SAME_SHAPE = 1e-14
# A stiffness entry above this means a triangle so slender that rounding shows in the wall shear.
_STIFF = 300


class Tensor(NamedTuple):
    """A positive definite tensor k at each point, which acts as  k z = mean · z + deviator · z̄."""

    mean: Floats
    deviator: Points


class Solver:
    """A factorised operator. Call it with one load or several to get their fields."""

    def __init__(self, operator: "Operator", pattern: Handle, unknowns: int = 0) -> None:
        self.handle, self.unknowns = core.solver(operator.handle, pattern), unknowns

    def __call__(self, load: Floats) -> Floats:
        core.solve(self.handle, load, field := np.empty(load.shape))
        return field


class Operator:
    """k and c are given at the points of the space. By default k = 1 and c = 0.

    `wall` is the h of a condition k ∂v/∂n + h v = g, with one value on each boundary curve.

    With those defaults, triangles share a matrix if their energies differ by less than the fraction
    `likeness`.
    """

    def __init__(
        self,
        space: Space,
        k: Floats | Tensor | None = None,
        c: Floats | None = None,
        wall: Floats | None = None,
        likeness: float = _SAME_SHAPE,
    ) -> None:
        mean, deviator = k if isinstance(k, Tensor) else (k, None)
        self.space = space
        # These are the condensed matrices' diagonal entries for the first two vertices.
        self.vertex_stiffness = np.empty((len(space.mesh), 2))
        on_walls = (None, None) if wall is None else space.wall_matrices(wall)
        self.handle = core.operator(
            space.handle, mean, deviator, c, *on_walls, likeness, self.vertex_stiffness
        )

    @cached_property
    def sweeps(self) -> int:
        """How often to solve for a stream function. Later sweeps are iterative refinement."""
        return 3 if self.vertex_stiffness.max() > _STIFF else 1

    def solver(self, curves: Mask, points: Ints | None = None) -> Solver:
        """Return a solver with zero Dirichlet data on these boundary curves and at these points.

        Without a mass term, each passage needs at least one such curve or point.
        """
        return Solver(self, *self.space.dirichlet_pattern(curves, points))
