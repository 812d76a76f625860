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
from typing import cast

import numpy as np
from numpy.polynomial import legendre

from ductfem.base.arrays import EPSILON, Floats, Ints, Mask, Points, dot
from ductfem.core import functions as core
from ductfem.core.library import Handle
from ductfem.fem.operator import Operator
from ductfem.fem.polynomials import edge_functions
from ductfem.fem.reference import Element, square_rules, table
from ductfem.fem.stream import Streams, least_stream
from ductfem.geometry.gauss import gauss_rule

_COMPLEX_STEP = 1e-30


@cache
def _rays(element: Element, extra: int) -> Handle:
    """Tabulate the linear maps of core/fem/local_flux.h. The points lie on rays from vertex 0.

    For each edge, the derivatives are those of a stream function that has a given flux through a
    piece of that edge, less its mean, and none through the other edges.
    """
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
    return cast(Handle, core.rays(within, t, t_weight, *slopes))


class DualProblem:
    """The dual of the Laplace `operator`, for fields with Dirichlet data on the given curves.

    For a pure Neumann problem, `anchors` gives one boundary curve in each passage. For the problem
    −∇·(k∇v) = f, give k at the points of the space, and the operator whose coefficient is 1/k.
    The flux σ then stands for k∇v, and the gap is ∫|σ − k∇v|²/k.
    """

    def __init__(
        self,
        operator: Operator,
        dirichlet: Mask,
        anchors: Ints | None = None,
        k: Floats | None = None,
    ) -> None:
        self._operator, self._k, drains = operator, k, None
        if anchors is not None:
            drains = np.zeros_like(dirichlet)
            drains[anchors] = True
        self._streams = Streams(operator.space, dirichlet, drains)
        self._solve = self._streams.solver(operator)

    def gaps(
        self, gradient: Points, f: Floats | float = 0, wall_flux: Floats | None = None
    ) -> Floats:
        """Return ∫|σ − ∇v|² by triangle. `wall_flux` is ∂v/∂n on each Neumann curve, or zero."""
        space = self._operator.space
        rays = [*map(_rays, (batch.element for batch in space.batches), space.extras)]
        flux, sources = np.empty(space.points, complex), np.empty(len(space.mesh))
        f = f if isinstance(f, np.ndarray) else np.full(space.points, float(f))
        core.local_flux(space.handle, rays, f, wall_flux, flux, sources)
        # Turned by a right angle, the curl of ψ is its gradient.
        flux -= gradient if self._k is None else self._k * gradient
        flux *= 1j
        outflows = None if wall_flux is None else wall_flux * space.mesh.boundary.lengths
        balanced, k = self._streams.balanced(sources, outflows), self._k
        load = -space.flux_load(np.asarray(flux if k is None else flux / k))
        flux += space.gradients(least_stream(self._operator, self._solve, balanced, load))
        return space.integrals(dot(flux, flux) if k is None else dot(flux, flux) / k)

    def gaps_of(self, field: Floats, f: Floats | float, wall_flux: Floats | None = None) -> Floats:
        """Return `gaps` for a field of the operator's space."""
        return self.gaps(self._operator.space.gradients(field), f, wall_flux)


def product_bound(first: Floats, second: Floats) -> Floats:
    """Bound ∫∇a·∇b by triangle, from the energies of the errors a and b (Cauchy and Schwarz)."""
    balance = np.sqrt((second.sum() + EPSILON**2) / (first.sum() + EPSILON**2))
    return np.asarray((balance * first + second / balance) / 2)
