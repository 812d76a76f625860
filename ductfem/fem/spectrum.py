"""The eigenvalues λ of  −∇²θ = λ c θ, by the Lanczos method, starting from the load c."""

from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import Floats, Mask
from ductfem.fem.modes import Modes
from ductfem.fem.operator import Operator, Solver
from ductfem.fem.space import Space

_FEWEST_STEPS, _STEPS_PER_SHIFT, _MOST_SHIFTS = 4, 14, 6


class Ritz(NamedTuple):
    """The Ritz values in rising order. `shares` is the part of ∫c that each Ritz vector holds."""

    values: Floats
    shares: Floats
    lowest: Floats  # the Ritz vector of the lowest value
    doubt: float  # the residual bound on the absolute error of the lowest value


def lanczos(
    space: Space, solve: Solver, c: Floats, start: Floats, steps: int, enough: float = 0
) -> Ritz:
    """Take up to `steps` steps, or stop once the lowest value has the relative error `enough`."""
    modes, loads = Modes(solve, space.size), list[Floats]()
    newest = modes.add(start[None])
    while True:
        loads.append(space.load(c * space.values(newest[0])))
        known = modes.fields
        newest = modes.add(loads[-1][None])
        if len(newest) and len(loads) < min(steps, _FEWEST_STEPS):
            continue
        inverse, vectors = np.linalg.eigh(np.array(loads) @ known.T)
        residual = abs(newest[0] @ loads[-1] * vectors[-1, -1]) if len(newest) else 0
        # Some eigenvalue lies within this distance, however clustered the eigenvalues are.
        error = float(residual / inverse[-1] ** 2)
        if len(loads) == steps or not len(newest) or error <= enough / inverse[-1]:
            break
    kept = (inverse > 1e-14 * inverse[-1]).nonzero()[0][::-1]
    shares = ((known @ start) @ vectors[:, kept]) ** 2 / inverse[kept]
    return Ritz(1 / inverse[kept], shares, vectors[:, -1] @ known, error)


def least_eigenvalue(space: Space, solve: Solver, walls: Mask, c: Floats, tol: float) -> Ritz:
    """Find the lowest eigenvalue to the relative error `tol`, by shift and invert.

    In a slot or a rod bundle the lowest eigenvalues are clustered. A shift to just below them
    separates them. `solve` is the unshifted solver, whose Dirichlet curves are `walls`.
    """
    ritz, shift = lanczos(space, solve, c, space.load(c), _STEPS_PER_SHIFT, tol), 0.0
    for _ in range(_MOST_SHIFTS):
        value = shift + float(ritz.values[0])
        if ritz.doubt <= tol * value:
            break
        shift, start = max(value - 3 * ritz.doubt, shift), ritz.lowest
        solve = Operator(space, c=-shift * c).solver(walls)
        load = space.load(c * space.values(start))
        ritz = lanczos(space, solve, c, load, _STEPS_PER_SHIFT, tol * value / (value - shift))
    return ritz._replace(values=ritz.values + shift)
