"""The wall shear τ = −σ·n, sampled along each connected wall."""

from dataclasses import dataclass

import numpy as np

from ductfem.base.arrays import Floats, Mask
from ductfem.base.frozen import ReadOnlyArrays
from ductfem.fields.boundary import arc_lengths, connected_runs, sample_boundary
from ductfem.fields.field import Field
from ductfem.geometry.curves import concatenate
from ductfem.geometry.outline import Outline
from ductfem.mesh.cusps import Tip

# A kink of less than this many radians is taken for the rounding of a smooth join.
SMOOTH_ANGLE = 1e-4
# Near a corner τ ~ r^(exponent − 1). Below this exponent, it falls to zero too late to be seen.
_SHARP_EXPONENT = 1.1


@dataclass(frozen=True, eq=False, repr=False)
class WallShear(ReadOnlyArrays):
    """The shear along one connected wall. `Flow.wall_shear` returns one for each wall.

    The samples run along the wall with the fluid on their left. They go close to a re-entrant
    corner, where the shear is infinite, but not onto it.

    Attributes
    ----------
    s : ndarray
        The distance of each sample along the wall, in m.
    x, y : ndarray
        The position of each sample, in m.
    tau : ndarray
        The shear at each sample. From a `Flow` it is the shear per unit pressure gradient, in
        Pa/(Pa/m). From a `NonNewtonianFlow` it is in Pa.
    force : float
        The integral of the shear along the wall. It comes from the solution itself, and is more
        accurate than a sum of the samples.
    length : float
        The length of the wall, in m.

    Examples
    --------
    >>> from ductfem import shapes, solve
    >>> [wall] = solve(shapes.circle(4)).wall_shear()
    >>> print(wall.tau.max().round(4), round(wall.force / wall.length, 4))
    1.0 1.0
    """

    s: Floats
    x: Floats
    y: Floats
    tau: Floats
    force: float
    length: float

    def __repr__(self) -> str:
        return f"WallShear(length={self.length:.6g}, force={self.force:.6g}, samples={len(self.s)})"


def is_corner(outline: Outline) -> Mask:
    """Mark the curves that start at a corner. A shear-free edge acts as a mirror for the wall."""
    return abs(outline.joints.exponent - 1) > SMOOTH_ANGLE / np.pi


def unbounded_at(outline: Outline) -> Mask:
    """Mark the curves at whose start the wall shear is infinite."""
    wall = ~outline.curves.free
    return is_corner(outline) & (outline.joints.exponent < 1) & (wall | wall[outline.preceding])


def _tip_shear(tip: Tip, t: Floats) -> tuple[Floats, Floats]:
    """Return τ and the force on a cusp's tip. In that thin wedge, the walls share τ = width."""
    wall = ~tip.curves.free
    distance = abs(tip.curves.at(t) - tip.apex) / abs(tip.curves.start[0] - tip.apex)
    length = abs(tip.curves.chord) * wall
    sides = max(1, int(wall[0]) + int(wall[-1]))
    return tip.width * distance**2 / sides, tip.area * length / length.sum()


def _whole_boundary(field: Field) -> tuple[Outline, Floats, Floats, Floats]:
    """Return the boundary with its cusps' tips put back, and t, τ and the force on each curve."""
    mesh, (t, _, _, tau, _) = field.meshing.mesh, sample_boundary(field.piecewise, 3, 25)
    kept = (~mesh.cut).nonzero()[0]
    curves = [mesh.boundary.curves[kept]]
    rows = [(kept, t[kept], tau[kept], field.piecewise.wall_forces[kept])]
    for index, tip in zip(mesh.cut.nonzero()[0], field.meshing.tips, strict=True):
        even = np.tile(np.linspace(0, 1, t.shape[1]), (len(tip.curves), 1))
        curves.append(tip.curves)
        rows.append((np.full(len(even), index), even, *_tip_shear(tip, even)))
    position, t, tau, force = (np.concatenate(column) for column in zip(*rows, strict=True))
    order = position.argsort(kind="stable")
    outline = Outline(concatenate(curves)[order], mesh.boundary.loop[position[order]])
    return outline, t[order], tau[order], force[order]


def wall_shear(field: Field, gradient: float = 1) -> tuple[WallShear, ...]:
    """Return the shear on each wall, from a field whose flux is the stress at unit gradient."""
    (outline, t, tau, force), frame = _whole_boundary(field), field.frame
    starts_sharp = outline.joints.exponent > _SHARP_EXPONENT
    ends_sharp = starts_sharp[outline.following]
    t[starts_sharp, 0] = tau[starts_sharp, 0] = tau[ends_sharp, -1] = 0
    t[ends_sharp, -1] = 1
    tau, points = np.maximum(tau, 0), frame.to_world(outline.curves.at(t))
    along = arc_lengths(outline.curves, t)

    walls = []
    for run in connected_runs(outline, ~outline.curves.free):
        ends = along[run, -1].cumsum()
        s = (ends - along[run, -1])[:, None] + along[run, :-1]
        new = np.ones(s.shape, dtype=bool)
        new[:-1, -1] = (t[run[:-1], -1] < 1) | (t[run[1:], 0] > 0)
        z = points[run][new]
        walls.append(
            WallShear(
                s=s[new] * frame.scale,
                x=z.real.copy(),
                y=z.imag.copy(),
                tau=tau[run][new] * frame.scale * gradient,
                force=float(force[run].sum()) * frame.scale**2 * gradient,
                length=float(ends[-1]) * frame.scale,
            )
        )
    return tuple(walls)


def curve_forces(field: Field) -> tuple[Outline, Floats]:
    """Return the whole boundary, and ∫τ ds on each of its curves."""
    outline, _, _, force = _whole_boundary(field)
    return outline, force * ~outline.curves.free * field.frame.scale**2


def curve_squares(field: Field) -> tuple[Outline, Floats]:
    """Return the whole boundary, and ∫τ² ds on each of its curves in the domain."""
    outline, t, tau, _ = _whole_boundary(field)
    along = arc_lengths(outline.curves, t)[:, :-1]
    return outline, np.trapezoid(tau**2, along, axis=1) * ~outline.curves.free
