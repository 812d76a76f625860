"""The axial momentum equation of developing flow, in a few modes.

With X = xν/V, and the axial velocity w scaled to a mean of 1,

    w ∂w/∂X + v·∇w = −dP/dX + ∇²w,      ∇·v = −∂w/∂X,      v = u ∇φ.

The cross-flow v is a gradient weighted by the developed velocity u, as it is in a thin gap.

The first mode is u and the others have no mean, so its amount is fixed and the pressure drops out:
the amounts a of the other modes obey  inertia(a) da/dX = −a.
"""

import numpy as np

from ductfem.base.arrays import Floats, dot
from ductfem.fem.modes import Modes
from ductfem.fem.operator import Operator
from ductfem.fem.space import Space
from ductfem.laminar.fastest import fastest_points

_INLET_MODES, _SNAPSHOTS = 6, 6
# u must stay positive where it weights the cross-flow, so it is at least this share of its peak.
_LEAST_WEIGHT = 1e-6
# The fast part is a pocket if it carries less than this share of the flow.
_POCKET = 0.3


class Momentum:
    """The equation in the modes found so far. `peaks` has their values at each maximum of u."""

    def __init__(self, space: Space) -> None:
        free, uniform = space.mesh.boundary.curves.free, space.load()
        solve = Operator(space).solver(~free)
        self._space, self._modes = space, Modes(solve, space.size)
        newest = self._modes.add(uniform[None])
        root_Q = float(newest[0] @ uniform)
        self._u = newest[0] * root_Q
        self._fastest = fastest_points(space, self._u)
        self.u_max, self._at_peak = self._fastest[:2]
        # This amount of the first mode gives a mean velocity of 1.
        self.developed = float(space.weights.sum()) / root_Q
        self.w_max = self.u_max * self.developed / root_Q

        self._weight = np.maximum(space.values(self._u), _LEAST_WEIGHT * self.u_max)
        spread = solve(space.load(space.values(solve(self._at_peak))))
        spread *= self.u_max / (spread @ self._at_peak)
        # This is 1 near the peak, and fades over a few gaps' widths.
        self._nearness = np.sqrt(np.clip(space.values(spread) / self._weight, 0, 1))
        self._is_pocket = space.weights @ (self._nearness * self._weight) < _POCKET * root_Q**2
        for _ in range(_INLET_MODES):
            newest = self._modes.add(space.load(space.values(newest)))
        if self._is_pocket:
            self._add_near_peak(space.values(self._modes.fields))

        # φ is set to zero at one point in the fast flow, to fix its constant.
        anchor = space.mesh.triangles[abs(space.vertex_values(self._at_peak)).sum(axis=1).argmax()]
        self._potential = Operator(space, self._weight).solver(np.zeros_like(free), anchor[1:2])
        self._potentials = np.zeros((1, space.size))
        self._project()

    def _add_near_peak(self, sources: Floats) -> None:
        """Give a small pocket its own modes, as those of the whole section would hardly see it."""
        self._modes.add(self._space.load(self._nearness * sources))

    def _project(self) -> None:
        """Compute inertia[j, i, k] = ∫ψ_i (ψ_j ψ_k + u∇φ_k·∇ψ_j). φ_k is the cross-flow of ψ_k."""
        space, modes = self._space, self._modes.fields
        if len(new := modes[len(self._potentials) :]):
            potentials = self._potential(space.load(space.values(new)))
            self._potentials = np.vstack([self._potentials, potentials])
        form, self.mass = space.convection(modes, self._potentials, self._weight)
        self.inertia = form[:, 1:, 1:].mT
        self.peaks = self._fastest.by_hill(modes)

    def enrich(self, X: Floats, amounts: Floats) -> None:
        """Add as modes the responses to w ∂w/∂X + v·∇w at some stations, the last one first."""
        spread = np.geomspace(min(2, len(X) - 1), 0.8 * len(X), _SNAPSHOTS)
        stations = sorted(set(spread.astype(int).tolist()), reverse=True)
        rates = np.gradient(amounts, X, axis=0)[stations]
        w, rate = (part @ self._modes.fields for part in (amounts[stations], rates))
        space = self._space
        inertia = np.empty((len(w), space.points))
        # One station at a time fits in the cache.
        for k, potential in enumerate(rates @ self._potentials):
            across = dot(*space.gradients(np.array([potential, w[k]])))
            inertia[k] = space.values(w[k]) * space.values(rate[k]) + self._weight * across
        self._modes.add(space.load(inertia))
        if self._is_pocket:
            self._add_near_peak(inertia)
        self._project()
