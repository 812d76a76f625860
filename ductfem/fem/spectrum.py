"""The eigenvalues λ of  −∇²θ = λ c θ, by Lanczos's method from the load c."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import Floats, Mask
from ductfem.fem.modes import Modes
from ductfem.fem.operator import Operator, Solver
from ductfem.fem.space import Cells, Space

Weight = Callable[[Cells], Floats]

_STEPS_PER_SHIFT, _MOST_SHIFTS = 14, 6


class Ritz(NamedTuple):
    """`values` rise. `shares` is how much of ∫c each holds."""

    values: Floats
    shares: Floats
    lowest: Floats  # the first one's field
    doubt: float  # of the first value, absolute


def lanczos(
    space: Space, solve: Solver, c: Weight, start: Floats, steps: int, enough: float = 0
) -> Ritz:
    """It stops once the least value's doubt is within the share `enough` of it."""
    modes, loads = Modes(solve, space.size), list[Floats]()
    newest = modes.add(start[None])
    while True:
        loads.append(space.load(lambda cells: c(cells) * cells.values(newest[0])))  # noqa: B023
        known = modes.fields
        inverse, vectors = np.linalg.eigh(np.array(loads) @ known.T)
        newest = modes.add(loads[-1][None])
        leak = abs(newest[0] @ loads[-1] * vectors[-1, -1]) if len(newest) else 0
        # Some eigenvalue lies this near, however close together they are.
        doubt = float(leak / inverse[-1] ** 2)
        if len(loads) == steps or not len(newest) or doubt <= enough / inverse[-1]:
            break
    kept = (inverse > 1e-14 * inverse[-1]).nonzero()[0][::-1]
    shares = ((known @ start) @ vectors[:, kept]) ** 2 / inverse[kept]
    return Ritz(1 / inverse[kept], shares, vectors[:, -1] @ known, doubt)


def least_eigenvalue(space: Space, solve: Solver, held: Mask, c: Weight, tol: float) -> Ritz:
    """In a slot or a bundle many lie close together, and a shift to just below them parts them."""
    found, shift = lanczos(space, solve, c, space.load(c), _STEPS_PER_SHIFT, tol), 0.0
    for _ in range(_MOST_SHIFTS):
        value = shift + float(found.values[0])
        if found.doubt <= tol * value:
            break
        shift, start = max(value - 3 * found.doubt, shift), found.lowest
        mass = (-shift * matrix for matrix in space.mass(c))
        solve = Operator(space, space.stiffness(), mass).solver(held)
        load = space.load(lambda cells: c(cells) * cells.values(start))  # noqa: B023
        found = lanczos(space, solve, c, load, _STEPS_PER_SHIFT, tol * value / (value - shift))
    return found._replace(values=found.values + shift)
