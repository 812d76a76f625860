"""Solve for the stream function ψ that minimises ∫|σ|².

On each triangle σ = curl ψ − (z − z₀)/2, which balances a unit source. The vertex values of ψ jump
between triangles, so that each one's source is carried to a wall, as core/fem/routes.h explains.
"""

import numpy as np

from ductfem.base.arrays import Floats, Mask
from ductfem.core import functions as core
from ductfem.fem.operator import Operator, Solver
from ductfem.fem.space import Space


class Streams:
    """The stream functions of one space.

    Their flux passes through the boundary curves `walls`, and through no others. By default those
    are the walls of the flow. If there are none, `drains` marks one curve in each passage, to which
    sources that add up to zero can be routed.
    """

    def __init__(self, space: Space, walls: Mask | None = None, drains: Mask | None = None) -> None:
        self._mesh = mesh = space.mesh
        walls = ~(mesh.boundary.curves.free | mesh.cut) if walls is None else walls
        self._routes = core.routes(mesh.handle, walls if drains is None else drains)
        self._pattern = core.stream_pattern(self._routes, space.handle, walls)

    def balanced(self, sources: Floats, wall_outflows: Floats | None = None) -> Floats:
        """Return the vertex values of a ψ that balances each triangle's source, as (triangle, 3).

        `wall_outflows` prescribes the flux out through each boundary curve that is no wall.
        """
        core.balance(self._routes, sources, wall_outflows, values := np.empty((len(self._mesh), 3)))
        return values

    def solver(self, operator: Operator) -> Solver:
        """Return a solver for changes of ψ. None of those upsets the balance."""
        return Solver(operator, self._pattern)


def least_stream(operator: Operator, solver: Solver, balanced: Floats, load: Floats) -> Floats:
    """Return the ψ that minimises ∫|∇ψ|²/2 − load·ψ, and has the fluxes of `balanced`."""
    core.correct(solver.handle, balanced, load, operator.sweeps, stream := np.empty(len(load)))
    return stream


def stream_function(operator: Operator, streams: Streams | None = None) -> Floats:
    """Return the ψ of Newtonian flow under a unit pressure gradient."""
    space = operator.space
    streams = streams or Streams(space)
    core.integrate_swirl_load(space.handle, swirl := np.empty(space.size))
    # The chord areas are enough: the source in a sliver leaves through its curved wall by itself.
    balanced = streams.balanced(space.mesh.chord_areas)
    return least_stream(operator, streams.solver(operator), balanced, swirl)
