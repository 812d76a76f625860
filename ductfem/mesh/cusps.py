"""Cut the tips off cusps, where no triangle would have a good Jacobian.

Both bounds on Q stay valid. For the lower bound the cut is a wall, which can only reduce the flow.
For the upper bound it is shear-free, which can only increase the flow, and the most that the tip
can carry is added. That is area · width²/3.
"""

from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import Floats, Ints, Mask, Points
from ductfem.geometry.curves import Curves, concatenate
from ductfem.geometry.outline import Outline
from ductfem.geometry.primitives import polyline
from ductfem.geometry.roots import bracketed_root

_CUSP_ANGLE = 0.02
# A tip turns by at most this many radians, so that no line parallel to the cut is much longer
# inside it than its width.
_MAX_TURN = 0.2
_WIDTH_MARGIN = 1.5
_TRIAL_SHARES = 0.4 * 0.7 ** np.arange(70)[::-1]
_MAX_PIECES = 64


class Tip(NamedTuple):
    """The part of a cusp that is cut off. `curves` runs into the apex and then out of it."""

    curves: Curves
    arriving: int  # the number of curves before the apex
    area: float
    width: float

    @property
    def apex(self) -> complex:
        return complex(self.curves.start[self.arriving])

    def _flanks_at(self, shares: Floats) -> list[Points]:
        """Return points on the arriving and the leaving flank, relative to the apex."""
        back = self.curves[: self.arriving][::-1].reversed_where(np.ones(self.arriving, dtype=bool))
        flanks = (back, self.curves[self.arriving :])
        return [_at_distance(run, shares * self.length)[2] for run in flanks]

    def flank_middles(self) -> Points:
        return np.concatenate(self._flanks_at(np.array([0.5]))) + self.apex

    def widths(self, shares: Floats) -> Floats:
        """Return the width at these fractions of the way from the apex to the cut."""
        one, other = self._flanks_at(shares)
        return np.asarray(abs(one - other))

    @property
    def length(self) -> float:
        return abs(complex(self.curves.start[0]) - self.apex)

    def stress_bound(self, power: float = 2) -> float:
        """Bound ∫|σ|^power for a σ that runs straight across. Power 2 bounds the tip's flow."""
        return float(self.area * (_WIDTH_MARGIN * self.width) ** power / (power + 1))


class Trimmed(NamedTuple):
    outline: Outline
    cut: Mask
    tips: tuple[Tip, ...]  # in the order of the cuts


def _flank(outline: Outline, apex: int, forwards: bool) -> tuple[Ints, Curves]:
    """Return the smooth run of curves on one side of the apex, directed away from it."""
    curves, smooth = outline.curves, abs(outline.joints.angle - np.pi) < _MAX_TURN / 4
    step = outline.following if forwards else outline.preceding
    index = [apex if forwards else int(step[apex])]
    while len(index) < _MAX_PIECES:
        following = int(step[index[-1]])
        joint = following if forwards else index[-1]
        if not smooth[joint] or curves.free[following] != curves.free[index[0]]:
            break
        index.append(following)
    run = curves[np.array(index)].reversed_where(np.full(len(index), not forwards))
    distance = abs(run.end - run.start[0])
    receding = np.logical_and.accumulate(np.diff(distance, prepend=0) > 0)
    return np.array(index)[receding], run[receding]


def _at_distance(flank: Curves, distance: Floats) -> tuple[Ints, Floats, Points]:
    """Return the piece, the parameter and the point at each distance from the flank's start."""
    piece = abs(flank.end - flank.start[0]).searchsorted(distance)
    curves = flank[piece].moved(-flank.start[0])
    ends = np.zeros(len(piece)), np.ones(len(piece))
    t = bracketed_root(lambda t: abs(curves.at(t)) / distance - 1, *ends)
    return piece, t, curves.at(t)


def _cut_places(outline: Outline, apex: int, width: float) -> list[tuple[int, float]]:
    """Return (curve, t) for both ends of the cut, as far out as the tip is narrow and straight."""
    flanks = [_flank(outline, apex, forwards) for forwards in (False, True)]
    distance = _TRIAL_SHARES * min(abs(run.end[-1] - run.start[0]) for _, run in flanks)
    trials = [_at_distance(run, distance) for _, run in flanks]
    (piece_back, t_back, back), (piece_ahead, t_ahead, ahead) = trials
    axis = flanks[1][1].end_frames()[0][0, 0]
    narrow = (abs(back - ahead) <= width) & (abs(np.angle(ahead / axis)) < _MAX_TURN / 2)
    # A cut next to an existing vertex would leave a tiny edge.
    clear = np.all([((t > 0.02) | (piece == 0)) & (t < 0.98) for piece, t, _ in trials], axis=0)
    narrow |= distance < 1e-7 * distance[-1]
    usable = (np.logical_and.accumulate(narrow) & clear).nonzero()[0]
    trial = usable[-1] if len(usable) else 0
    (index_back, _), (index_ahead, _) = flanks
    return [
        (int(index_back[piece_back[trial]]), float(1 - t_back[trial])),
        (int(index_ahead[piece_ahead[trial]]), float(t_ahead[trial])),
    ]


def trim_cusps(outline: Outline, width: float) -> Trimmed:
    """Cut off each curved cusp of the outline where it is at most `width` wide."""
    curves = outline.curves
    apexes = (outline.joints.angle < _CUSP_ANGLE).nonzero()[0]
    if len(apexes):
        apexes = apexes[curves.curved[apexes] | curves.curved[outline.preceding[apexes]]]
    if not len(apexes):
        return Trimmed(outline, np.zeros(len(curves), dtype=bool), ())

    places = np.array([_cut_places(outline, apex, width) for apex in apexes.tolist()])
    index, t = places[..., 0].astype(int).ravel(), places[..., 1].ravel()
    pieces, parent = curves.split(index, t)
    whole = Outline(pieces, outline.loop[parent])
    rank = np.lexsort((t, index)).argsort()
    cut_ends = (index + rank + 1).reshape(-1, 2)
    first_piece = parent.searchsorted(apexes)

    keep, tips = np.ones(len(pieces), dtype=bool), {}
    for (enter, leave), apex in zip(cut_ends.tolist(), first_piece, strict=True):
        run = [enter]
        while whole.following[run[-1]] != leave:
            run.append(int(whole.following[run[-1]]))
        tip = pieces[np.array(run)]
        area = float(tip.swept_areas(tip.start[0]).sum())
        tips[enter] = Tip(tip, run.index(apex), abs(area), float(abs(tip.end[-1] - tip.start[0])))
        keep[run] = False

    cuts = [polyline([pieces.start[a], pieces.start[b]]) for a, b in cut_ends]
    position = np.concatenate([keep.nonzero()[0], cut_ends[:, 0]])
    order = position.argsort()
    trimmed = Outline(concatenate([pieces[keep], *cuts])[order], whole.loop[position[order]])
    return Trimmed(trimmed, order >= keep.sum(), tuple(tips[key] for key in sorted(tips)))
