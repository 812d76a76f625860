"""The axial momentum equation of developing flow, in a few modes.

With X = xν/V, and the axial velocity w scaled to a mean of 1,

    w ∂w/∂X + v·∇w = −dP/dX + ∇²w,      ∇·v = −∂w/∂X,      v = u ∇φ.

The cross-flow v is a gradient weighted by the developed velocity u, as it is in a thin gap.

The first mode is u and the others have no mean, so its amount is fixed and the pressure drops out:
the amounts a of the other modes obey  inertia(a) da/dX = −a.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from ductfem.base.arrays import Floats, Ints, dot
from ductfem.fem.modes import Modes
from ductfem.fem.operator import Operator
from ductfem.fem.space import Cells, Space
from ductfem.laminar.fastest import fastest_points

_INLET_MODES, _SNAPSHOTS = 6, 6
# u must stay positive where it weights the cross-flow, so it is at least this share of its peak.
_LEAST_WEIGHT = 1e-6
# The fast part is a pocket if it carries less than this share of the flow.
_POCKET = 0.3
_POINTS_PER_CHUNK = 500


class Momentum:
    """The equation in the modes found so far. `peaks` has their values at each maximum of u."""

    def __init__(self, space: Space) -> None:
        free, uniform = space.mesh.boundary.curves.free, space.load()
        solve = Operator(space, space.stiffness()).solver(~free)
        self._space, self._modes = space, Modes(solve, space.size)
        newest = self._modes.add(uniform[None])
        root_Q = float(newest[0] @ uniform)
        self._u = newest[0] * root_Q
        self._fastest = fastest_points(space, self._u)
        self.u_max, self._at_peak = self._fastest[:2]
        # This amount of the first mode gives a mean velocity of 1.
        self.developed = float(sum(cells.weights.sum() for cells in space.cells)) / root_Q
        self.w_max = self.u_max * self.developed / root_Q

        spread = solve(space.load(partial(Cells.values, field=solve(self._at_peak))))
        self._spread = spread * self.u_max / (spread @ self._at_peak)
        self._is_pocket = space.load(self._nearness) @ self._u < _POCKET * root_Q**2
        for _ in range(_INLET_MODES):
            newest = self._modes.add(space.load(partial(Cells.values, field=newest)))
        self._add_near_peak(partial(Cells.values, field=self._modes.fields))

        cross_flow = Operator(space, space.stiffness(self._weight))
        self._potential = cross_flow.solver(np.zeros_like(free), self._anchor())
        self._potentials = np.zeros((0, space.size))
        self._project()

    def _nearness(self, cells: Cells) -> Floats:
        """Return a weight that is 1 near the peak, and fades over a few gaps' widths."""
        return np.sqrt(np.clip(cells.values(self._spread) / self._weight(cells), 0, 1))

    def _add_near_peak(self, f: Callable[[Cells], Floats]) -> None:
        """Give a small pocket its own modes, as those of the whole section would hardly see it."""
        if self._is_pocket:
            self._modes.add(self._space.load(lambda cells: self._nearness(cells) * f(cells)))

    def _weight(self, cells: Cells) -> Floats:
        return np.maximum(cells.values(self._u), _LEAST_WEIGHT * self.u_max)

    def _anchor(self) -> Ints:
        """Return a point in the fast flow, at which φ is set to zero to fix its constant."""
        cells = max(self._space.cells, key=lambda cells: abs(cells.of(self._at_peak)).max())
        row = abs(cells.of(self._at_peak)).max(axis=1).argmax()
        return self._space.mesh.triangles[cells.batch.triangles[row], 1:2]

    def _project(self) -> None:
        """Compute inertia[j, i, k] = ∫ψ_i (ψ_j ψ_k + u∇φ_k·∇ψ_j). φ_k is the cross-flow of ψ_k."""
        space, modes = self._space, self._modes.fields
        count, unknown = len(modes), modes[1 + len(self._potentials) :]
        if len(unknown):
            potentials = self._potential(space.load(lambda cells: cells.values(unknown)))
            self._potentials = np.vstack([self._potentials, potentials])
        inertia, self.mass = np.zeros((count - 1, count * (count - 1))), np.zeros((count, count))
        for cells in space.cells:
            w, slope = cells.values(modes), cells.gradients(modes)
            v = self._weight(cells) * cells.gradients(self._potentials)
            carried = np.array([w, slope.real, slope.imag]).reshape(3, count, -1).transpose(2, 1, 0)
            carrier = np.array([w[1:], v.real, v.imag]).reshape(3, count - 1, -1).transpose(2, 0, 1)
            tests = (w * cells.weights).reshape(count, -1)
            self.mass += tests @ w.reshape(count, -1).T
            for at in range(0, len(carried), _POINTS_PER_CHUNK):
                chunk = slice(at, at + _POINTS_PER_CHUNK)
                products = carried[chunk].copy() @ carrier[chunk].copy()
                inertia += tests[1:, chunk] @ products.reshape(len(products), -1)
        self.inertia = inertia.reshape(count - 1, count, count - 1).transpose(1, 0, 2)
        self.peaks = self._fastest.by_hill(modes)

    def enrich(self, X: Floats, amounts: Floats) -> None:
        """Add as modes the responses to w ∂w/∂X + v·∇w at some stations, the last one first."""
        spread = np.geomspace(min(2, len(X) - 1), 0.8 * len(X), _SNAPSHOTS)
        stations = np.unique(spread.astype(int))[::-1]
        rates = np.gradient(amounts, X, axis=0)[stations]
        w, rate = (part @ self._modes.fields for part in (amounts[stations], rates))
        potential = rates[:, 1:] @ self._potentials

        def inertia(cells: Cells) -> Floats:
            v = self._weight(cells) * cells.gradients(potential)
            return cells.values(w) * cells.values(rate) + dot(v, cells.gradients(w))

        self._modes.add(self._space.load(inertia))
        self._add_near_peak(inertia)
        self._project()
