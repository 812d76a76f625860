"""The wall shear τ = −σ·n, sampled along each connected wall."""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import Floats, Ints, Mask, Points, cross, run_starts
from ductfem.base.pickles import ReadOnlyArrays
from ductfem.fem.adapt import OnMesh
from ductfem.fem.fields import Fields
from ductfem.fem.reference import Element, Table, tabulate
from ductfem.geometry.curves import Curves, concatenate
from ductfem.geometry.gauss import gauss_rule
from ductfem.geometry.outline import Outline
from ductfem.laminar.frame import Frame
from ductfem.mesh.cusps import Tip
from ductfem.mesh.mapping import VERTICES
from ductfem.mesh.mesh import NEXT

# A kink of less than this many radians is taken for the rounding of a smooth join.
SMOOTH_ANGLE = 1e-4
# Below this exponent τ ~ r^(exponent − 1) falls to zero too late to be seen.
_SHARP_EXPONENT = 1.1
# How near, as a share of the edge, a sample goes to a corner at which τ has no finite slope.
_NEAREST = 1e-4
MOST_SAMPLES = 60_000


@dataclass(frozen=True, eq=False, repr=False)
class WallShear(ReadOnlyArrays):
    """The shear along one connected wall, which runs with the fluid on its left.

    `s` is the distance along the wall of each sample (x, y), and `tau` the shear there. Samples
    go near a re-entrant corner but not onto it. `force` is ∮τ ds, exactly, not from the samples.
    """

    s: Floats
    x: Floats
    y: Floats
    tau: Floats
    force: float
    length: float

    def __repr__(self) -> str:
        return f"WallShear(length={self.length:.6g}, force={self.force:.6g}, samples={len(self.s)})"


class BoundarySamples(NamedTuple):
    """Each (boundary curve, sample)."""

    t: Floats
    tau: Floats
    doubt: Floats  # |σ − ∇v|, which is of the size of τ's error


def is_corner(outline: Outline) -> Mask:
    """At the start of each curve: whether the wall, mirrored in any shear-free edge, turns."""
    return abs(outline.joints.exponent - 1) > SMOOTH_ANGLE / np.pi


def unbounded_at(outline: Outline) -> Mask:
    """At the start of each curve: whether the wall shear is infinite there."""
    wall = ~outline.curves.free
    return is_corner(outline) & (outline.joints.exponent < 1) & (wall | wall[outline.preceding])


@cache
def _edge_table(element: Element, count: int) -> tuple[Floats, Table]:
    """Parameters (edge, sample) along the three edges, and the functions there."""
    t = np.tile(np.linspace(0, 1, count), (3, 1))
    if element.family is not None:
        t[0] = _NEAREST + (1 - _NEAREST) * t[0] ** 2.5
        t[2] = 1 - t[0, ::-1]
    z = (VERTICES[:, None] * (1 - t) + VERTICES[NEXT, None] * t).ravel()
    return t, tabulate(element, z.real, z.imag)


def boundary_samples(fields: Fields, count: int) -> tuple[Floats, Floats, Points, Points]:
    """t, v, ∇v and σ, each (boundary curve, sample)."""
    mesh = fields.mesh
    t, value = np.empty((2, len(mesh.cut), count))
    gradient, stress = np.empty((2, len(mesh.cut), count), dtype=complex)
    for patch in fields.patches:
        row, edge = (mesh.neighbours[patch.batch.triangles] < 0).nonzero()
        if len(row):
            parameters, on = _edge_table(patch.batch.element, count)
            sample = patch[row].sample(on)
            own = np.arange(len(row))[:, None], edge[:, None] * count + np.arange(count)
            curve = mesh.triangles[patch.batch.triangles[row], edge]
            t[curve], value[curve] = parameters[edge], sample.velocity[own]
            gradient[curve], stress[curve] = sample.gradient[own], sample.stress[own]
    return t, value, gradient, stress


def sample_boundary(fields: Fields, count: int) -> BoundarySamples:
    t, _, gradient, stress = boundary_samples(fields, count)
    tangent = fields.mesh.boundary.curves.tangent(t)
    return BoundarySamples(t, cross(tangent, stress) / abs(tangent), abs(stress - gradient))


class _Stretches(NamedTuple):
    """Boundary curves in order, with the tips of cusps put back, and samples on each."""

    outline: Outline
    t: Floats
    tau: Floats
    force: Floats


def _tip_shear(tip: Tip, t: Floats) -> tuple[Floats, Floats]:
    """τ and the force on a tip's curves. The tip is a thin wedge: τ is its width per wall."""
    wall = ~tip.curves.free
    distance = abs(tip.curves.at(t) - tip.apex) / abs(tip.curves.start[0] - tip.apex)
    length = abs(tip.curves.chord) * wall
    sides = max(1, int(wall[0]) + int(wall[-1]))
    return tip.width * distance**2 / sides, tip.area * length / length.sum()


def _stretches(solution: OnMesh) -> _Stretches:
    fields, mesh = solution.fields, solution.fields.mesh
    count = int(np.clip(MOST_SAMPLES // len(mesh.cut), 3, 25))
    t, tau, _ = sample_boundary(fields, count)
    kept = (~mesh.cut).nonzero()[0]
    curves, rows = (
        [mesh.boundary.curves[kept]],
        [(kept, t[kept], tau[kept], fields.wall_forces[kept])],
    )
    for index, tip in zip(mesh.cut.nonzero()[0], solution.meshing.tips, strict=True):
        even = np.tile(np.linspace(0, 1, count), (len(tip.curves), 1))
        curves.append(tip.curves)
        rows.append((np.full(len(even), index), even, *_tip_shear(tip, even)))
    position, t, tau, force = (np.concatenate(column) for column in zip(*rows, strict=True))
    order = position.argsort(kind="stable")
    outline = Outline(concatenate(curves)[order], mesh.boundary.loop[position[order]])
    return _Stretches(outline, t[order], tau[order], force[order])


def arc_lengths(curves: Curves, t: Floats) -> Floats:
    """(curve, sample + 1): the length up to each sample, then the whole length."""
    stations = np.hstack([np.zeros((len(t), 1)), t, np.ones((len(t), 1))])
    steps = np.diff(stations, axis=1)
    parts = [
        w * abs(curves.tangent(stations[:, :-1] + x * steps))
        for x, w in zip(*gauss_rule(4), strict=True)
    ]
    return np.asarray((np.sum(parts, axis=0) * steps).cumsum(axis=1))


def connected(outline: Outline, wall: Mask) -> list[Ints]:
    """The runs of these curves, each in its order."""
    found: list[Ints] = []
    for loop in np.split(np.arange(len(wall)), run_starts(outline.loop)[1:]):
        loop = np.roll(loop, -int(wall[loop].argmin()))
        runs = np.split(loop, run_starts(wall[loop].astype(int))[1:])
        found += [run for run in runs if wall[run[0]]]
    return found


def wall_shear(solution: OnMesh, frame: Frame) -> tuple[WallShear, ...]:
    outline, t, tau, force = _stretches(solution)
    starts_sharp = outline.joints.exponent > _SHARP_EXPONENT
    ends_sharp = starts_sharp[outline.following]
    t[starts_sharp, 0] = tau[starts_sharp, 0] = tau[ends_sharp, -1] = 0
    t[ends_sharp, -1] = 1
    tau, points = np.maximum(tau, 0), frame.to_world(outline.curves.at(t))
    along = arc_lengths(outline.curves, t)

    walls = []
    for run in connected(outline, ~outline.curves.free):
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
                tau=tau[run][new] * frame.scale,
                force=float(force[run].sum()) * frame.scale**2,
                length=float(ends[-1]) * frame.scale,
            )
        )
    return tuple(walls)


def curve_forces(solution: OnMesh) -> tuple[Outline, Floats]:
    """The whole boundary, with the tips of its cusps, and ∮τ ds on each of its curves."""
    outline, _, _, force = _stretches(solution)
    return outline, force * ~outline.curves.free
