"""The entrance length, by Langhaar's linearisation.

The profile at each station is the solution w of ∇²w − b²w = −1 scaled to a mean of 1: a plug
for large b, developed flow for b = 0. With w_c its value where the developed flow is fastest,

    d(xν/V) = d(w_c²/2 − mean w²) / (b² (w_c − 1)),

and the entrance ends where w_c reaches 99% of its final value.
"""

import numpy as np

from ductfem.arrays import Floats
from ductfem.fem.adapt import Solution, affordable_degree
from ductfem.fem.fields import Fields
from ductfem.fem.graded import family_for
from ductfem.fem.modes import Modes
from ductfem.laminar.velocity import Summit, lattice_peaks, summit

_DEVELOPED = 0.99
# b²·u_max up to which the modes are used. Beyond it, the wall layers are thin: they follow
# their asymptote and add at most 5% of the length.
_THIN_LAYERS = 16.0
_SHIFT, _MODES = 3.0, 9
_STATIONS = 400
# A slender triangle is this many gaps long, and its peak may be this share too high.
_SLENDER, _RIPPLE = 4, 0.01
_PLACE_RESOLUTION = 5e-3


def _degree(solution: Solution) -> int:
    """Enough for the wall layers whatever the tolerance.

    A large mesh is fine in itself, unless most of its triangles reach from wall to wall.
    """
    mesh = solution.fields.mesh
    count = len(mesh)
    if count < 300 or (mesh.triangles.max(axis=1) < len(mesh.cut)).mean() > 0.8:
        return min(8, affordable_degree(count))
    return 6 if count < 10_000 else min(solution.fields.degree, 4)


def _fastest_point(fields: Fields) -> Summit:
    """Along a slot all points tie but for a numerical ripple, whose crest is the worst choice."""
    mesh, peaks = fields.mesh, lattice_peaks(fields)[0]
    tied = (peaks > (1 - _RIPPLE) * peaks.max()).nonzero()[0]
    slender = abs(mesh.sides[tied]).max(axis=1) > _SLENDER * np.sqrt(8 * peaks.max())
    areas = mesh.chord_areas[tied]
    if areas[slender].sum() < areas.sum() / 2:
        return summit(fields, _PLACE_RESOLUTION)
    order = peaks[tied].argsort()
    median = order[areas[order].cumsum().searchsorted(areas.sum() / 2)]
    return summit(fields, _PLACE_RESOLUTION, within=tied[[median]])


def _travel(b_squared: Floats, centre: Floats, momentum: Floats) -> Floats:
    """xν/V at each station after the first, by the trapezoid rule."""
    weight = 1 / (b_squared * (centre - 1))
    return np.cumsum(np.diff(centre**2 / 2 - momentum) * (weight[1:] + weight[:-1]) / 2)


def langhaar_length(solution: Solution) -> float:
    """The entrance length L ν/V, which is an area."""
    mesh = solution.fields.mesh
    area = float(mesh.boundary.loop_areas.sum())
    fastest = float(lattice_peaks(solution.fields)[0].max())
    family = family_for(solution.meshing.lowest_exponent)
    modes = Modes(mesh, _degree(solution), family, _SHIFT / fastest, _MODES)
    _, triangle, xi, eta = _fastest_point(modes.combined(modes.integrals / modes.eigenvalues))

    b_squared = np.append(np.geomspace(_THIN_LAYERS, 1e-3, _STATIONS), 0) / fastest
    amounts = modes.integrals / (modes.eigenvalues + b_squared[:, None])
    mean = amounts @ modes.integrals / area
    centre = amounts @ modes.at(int(triangle[0]), xi, eta) / mean
    momentum = (amounts**2).sum(axis=1) / area / mean**2

    # Thin layers displace a share of the area that falls as 1/b, and their profile is known.
    thinning = np.geomspace(1e-2, 1, _STATIONS // 4)
    core = 1 + (1 / (b_squared[0] * mean[0]) - 1) * thinning
    centre = np.concatenate([core, centre])
    momentum = np.concatenate([core * (3 - core) / 2, momentum])
    b_squared = np.concatenate([b_squared[0] / thinning**2, b_squared])

    goal = _DEVELOPED * centre[-1]
    stop = int((centre[:-1] < goal).nonzero()[0][-1]) + 2
    distance = _travel(b_squared[:stop], centre[:stop], momentum[:stop])
    return float(np.interp(goal, centre[stop - 2 : stop], distance[-2:]))
