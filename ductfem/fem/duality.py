"""An equilibrated-flux error estimator for any solution of  −∇²v = f.

Let v be exact on the Dirichlet curves. For any flux σ that has div σ = −f and the prescribed σ·n on
the Neumann curves, Prager and Synge's identity is

    ∫|σ − ∇v|²  =  ∫|∇v − ∇v_exact|²  +  ∫|σ − ∇v_exact|².

The left side is the duality gap. It is at least the energy of the error, however coarse the mesh. σ
has three parts. The first carries each triangle's source along rays from its first vertex. The
second makes the flux through each edge uniform. The third is the curl of a stream function, which
takes that flux to the Dirichlet curves and is chosen to minimise the gap.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from ductfem.base.arrays import EPSILON, Floats, Ints, Mask, Points, dot
from ductfem.fem.operator import Operator
from ductfem.fem.polynomials import edge_functions
from ductfem.fem.reference import Element, square_rules, table
from ductfem.fem.space import Cells, Coefficient, VectorField
from ductfem.fem.stream import Streams, sweeps_for
from ductfem.geometry.gauss import gauss_rule

_COMPLEX_STEP = 1e-30


class _Rays(NamedTuple):
    """Linear maps on a reference element, whose quadrature points lie on rays from vertex 0."""

    within: Floats  # (radius, radius): the running integral of the sources along a ray
    t: Floats  # where the rays end on edge 1; the same points serve on the other edges
    t_weight: Floats
    # These have the shape (edge, ray, point). They map the flux through a piece of an edge to the
    # derivatives of a stream function. It has that flux there, less its mean, and none through the
    # other edges.
    d_xi: Floats
    d_eta: Floats


@cache
def _rays(element: Element, extra: int) -> _Rays:
    (r, _), (t, t_weight) = square_rules(element, extra)
    # A corner element's radii are powers of the Gauss points, so interpolate in the Gauss points.
    x = 2 * gauss_rule(len(r))[0] - 1
    integrals = legendre.legval(x, legendre.legint(np.eye(len(x)), lbnd=-1)) / 2
    within = integrals.T * (2 * np.arange(len(x)) + 1) @ legendre.legvander(x, len(x) - 1).T

    # The slopes of the edge functions along their edge are orthonormal.
    shifted = t + 1j * _COMPLEX_STEP
    amounts = edge_functions(len(t), 1 - shifted, shifted).imag.T / _COMPLEX_STEP
    on, slopes = table(element, extra), []
    for step_xi, step_eta in np.eye(2) * 1j * _COMPLEX_STEP:
        xi, eta = on.xi + step_xi, on.eta + step_eta
        edges = (1 - xi - eta, xi), (xi, eta), (eta, 1 - xi - eta)
        functions = np.array([edge_functions(len(t), *ends) for ends in edges])
        slopes.append(amounts @ functions.imag / _COMPLEX_STEP)
    return _Rays(within, t, t_weight, *slopes)


def _local_flux(cells: Cells, source: Floats, wall_flux: Floats | None) -> Points:
    """Return a σ that balances the source, and takes it out evenly through each edge 1.

    `source` is f times the quadrature weights. On the boundary, σ·n also has the part of
    `wall_flux` that is uneven in the edge's parameter.
    """
    rays, on = _rays(cells.batch.element, cells.points_beyond), cells.rule
    by_ray = source.reshape(len(source), -1, len(rays.t))
    carried = (rays.within @ by_ray / rays.t_weight).reshape(source.shape) / (on.xi + on.eta) ** 2
    at_ends = by_ray.sum(axis=1)
    along_xi = at_ends @ rays.d_eta[1] - carried * on.xi
    along_eta = -at_ends @ rays.d_xi[1] - carried * on.eta
    if wall_flux is not None and cells.batch.curved:
        mesh, triangles = cells.mesh, cells.batch.triangles
        for edge in range(3):
            rows = (mesh.neighbours[triangles, edge] < 0).nonzero()[0]
            curves = mesh.triangles[triangles[rows], edge]
            speeds = abs(mesh.boundary.curves[curves].tangent(rays.t[None]))
            pieces = wall_flux[curves, None] * speeds * rays.t_weight
            along_xi[rows] += pieces @ rays.d_eta[edge]
            along_eta[rows] -= pieces @ rays.d_xi[edge]
    _, a, b, determinant = cells.geometry
    return np.asarray((a * along_xi + b * along_eta) / determinant)


class DualProblem:
    """The dual of the Laplace `operator`, for fields with Dirichlet data on the given curves.

    For a pure Neumann problem, `anchors` gives one boundary curve in each passage.
    """

    def __init__(self, operator: Operator, dirichlet: Mask, anchors: Ints | None = None) -> None:
        self._operator, drains = operator, None
        if anchors is not None:
            drains = np.isin(np.arange(len(dirichlet)), anchors)
        self._streams = Streams(operator.space, dirichlet, drains)
        self._solve = self._streams.solver(operator)

    def gaps(
        self, gradient: VectorField, f: Coefficient = 0, wall_flux: Floats | None = None
    ) -> Floats:
        """Return ∫|σ − ∇v|² by triangle. `wall_flux` is ∂v/∂n on each Neumann curve, or zero."""
        space = self._operator.space
        sources, differences = np.empty(len(space.mesh)), dict[Cells, Points]()
        for cells in space.cells:
            source = cells.weights * (f(cells) if callable(f) else f)
            sources[cells.batch.triangles] = source.sum(axis=1)
            # Turned by a right angle, the curl of ψ is its gradient.
            differences[cells] = 1j * (_local_flux(cells, source, wall_flux) - gradient(cells))

        outflows = None if wall_flux is None else wall_flux * space.mesh.boundary.lengths
        stream = self._operator.recover(self._streams.balanced(sources, outflows)[:, :, None])
        for _ in range(sweeps_for(self._operator)):
            differences = {cells: d + cells.gradients(stream) for cells, d in differences.items()}
            stream = -self._solve(space.flux_load(differences.__getitem__))
        differences = {cells: d + cells.gradients(stream) for cells, d in differences.items()}
        return space.integrals(lambda cells: dot(differences[cells], differences[cells]))

    def gaps_of(self, field: Floats, f: Coefficient, wall_flux: Floats | None = None) -> Floats:
        """Return `gaps` for a field of the operator's space."""
        return self.gaps(lambda cells: cells.gradients(field), f, wall_flux)


def product_bound(first: Floats, second: Floats) -> Floats:
    """Bound ∫∇a·∇b by triangle, from the energies of the errors a and b (Cauchy and Schwarz)."""
    balance = np.sqrt((second.sum() + EPSILON**2) / (first.sum() + EPSILON**2))
    return np.asarray((balance * first + second / balance) / 2)
