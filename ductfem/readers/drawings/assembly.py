"""From the strokes of a drawing, some of them shear-free, to an outline."""

from contextlib import suppress
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import Ints, Mask, Points, cross, run_starts
from ductfem.base.errors import DuctError
from ductfem.geometry.boxes import BoxTree, spatial_order
from ductfem.geometry.builder import Built, build, gathered
from ductfem.geometry.closing import Mending, Strokes
from ductfem.geometry.curves import Curves, concatenate
from ductfem.geometry.limits import DRAWING_TOLERANCE
from ductfem.geometry.primitives import polyline
from ductfem.readers.request import CURVED_FREE, Request, Unit, is_fin, is_free, listed

# Lines that lie on one another are parallel to within this many radians.
_PARALLEL = 1e-3


class Drawn(NamedTuple):
    """A row of joined curves, and the layers or groups that it is in, outermost first."""

    curves: Curves
    groups: tuple[str, ...]
    filled: bool = False


def _on_lines(lines: Curves, points: Points, slack: float) -> tuple[Ints, Ints]:
    """The pairs (point, line) in which the point lies on the line."""
    order = spatial_order(lines.start)
    point, item = BoxTree(lines[order].hull(), slack).holding(points)
    return point, order[item]


def _parallel(a: Curves, b: Curves) -> Mask:
    return np.asarray(abs(cross(a.chord, b.chord)) <= _PARALLEL * abs(a.chord) * abs(b.chord))


def _overlaid(strokes: Strokes) -> Strokes:
    """A shear-free line that is drawn over a wall, or a part of one, marks it and goes."""
    curves, stroke = strokes
    ends = np.concatenate([curves.start, curves.end])
    slack = DRAWING_TOLERANCE * max(np.ptp(ends.real), np.ptp(ends.imag))
    line = ~curves.curved & (abs(curves.chord) > slack)
    markers, walls = curves[curves.free & line], (line & ~curves.free).nonzero()[0]
    if not (len(markers) and len(walls) and np.isfinite(ends).all()):
        return strokes
    tips = np.concatenate([markers.start, markers.end])
    tip, wall = _on_lines(curves[walls], tips, slack)
    under = curves[walls[wall]]
    cuts = np.minimum(abs(tips[tip] - under.start), abs(tips[tip] - under.end)) > 2 * slack
    cuts &= _parallel(under, markers[tip % len(markers)])
    pieces, parent = curves.split(walls[wall[cuts]], under[cuts].parameter_above(tips[tip[cuts]]))

    candidates = (np.isin(parent, walls) & (pieces.chord != 0)).nonzero()[0]
    piece, marker = _on_lines(markers, (pieces.start + pieces.chord / 2)[candidates], slack)
    covers = _parallel(pieces[candidates[piece]], markers[marker])
    pieces.free[candidates[piece[covers]]] = True
    np.bitwise_or.at(pieces.names, candidates[piece[covers]], markers.names[marker[covers]])
    spent = np.isin(parent, (curves.free & line).nonzero()[0][marker[covers]])
    return Strokes(pieces[~spent], (stroke[parent] + spent.cumsum())[~spent])


def _trimmed(strokes: Strokes) -> Strokes:
    """A shear-free line that runs past or through the ends that it closes is cut back to them."""
    curves, stroke = strokes
    first = run_starts(stroke)
    last = np.append(first[1:], len(stroke)) - 1
    tips, owner = np.append(curves.start[first], curves.end[last]), np.append(first, last)
    lone = first[(first == last) & curves.free[first] & (curves.chord[first] != 0)]
    if not len(lone) or not np.isfinite(tips).all():
        return strokes
    slack = DRAWING_TOLERANCE * max(np.ptp(tips.real), np.ptp(tips.imag))
    tip, line = _on_lines(curves[lone], tips, slack)
    keep, parts = np.ones(len(curves), dtype=bool), []
    for index in np.unique(line).tolist():
        own, met = curves[lone[index : index + 1]], tip[line == index]
        stops = tips[met[owner[met] != lone[index]]]
        stops = stops[abs(stops - own.start).argsort()]
        # The fluid starts and stops in turn at each end along the line.
        if len(stops) and len(stops) % 2 == 0 and (abs(np.diff(stops)) > slack).all():
            keep[lone[index]] = False
            parts += [
                replace(polyline(pair), free=own.free, names=own.names)
                for pair in stops.reshape(-1, 2)
            ]
    added = stroke.max() + 1 + np.arange(len(parts))
    return Strokes(concatenate([curves[keep], *parts]), np.append(stroke[keep], added))


def assemble(
    request: Request, drawn: list[Drawn], origin: complex = 0j, file_unit: Unit | None = None
) -> Built:
    """The outline of the strokes that `layer` picks, which are given relative to `origin`."""
    groups = {name for stroke in drawn for name in stroke.groups}
    request.check_layers(groups)
    drawn = [stroke for stroke in drawn if request.wants(*stroke.groups) and len(stroke.curves)]
    if not drawn:
        raise DuctError("It has no lines or curves. Draw the walls as closed loops.")
    request.account_for({name for each in drawn for name in each.groups})
    join = None if request.join is None else request.in_own_numbers("join", request.join, file_unit)
    mending = Mending(request.ignore_open, join)
    is_thin = [is_fin(*each.groups) and not _is_closed(each.curves) for each in drawn]
    try:
        if any(is_thin) and not all(is_thin):
            walls = [each for each, thin in zip(drawn, is_thin, strict=True) if not thin]
            fins = [each._replace(filled=False) for each in compress(drawn, is_thin)]
            # They may also be the sides of a solid fin, which close with the rest.
            with suppress(DuctError):
                return _built(request, walls + fins, origin, mending._replace(ignore_open=False))
            request.fins += [each.curves.named(each.groups).moved(origin) for each in fins]
            drawn = walls
        return _built(request, drawn, origin, mending)
    except DuctError as error:
        if request.layers or len(groups) < 2:
            raise
        raise DuctError(
            f"{error} To read one layer, give layer (--layer): {listed(groups)}."
        ) from None


def _is_closed(curves: Curves) -> bool:
    return bool(
        abs(curves.end[-1] - curves.start[0]) <= 1e-5 * abs(curves.chord).sum()
        or not curves.chord.any()
    )


def _built(request: Request, drawn: list[Drawn], origin: complex, mending: Mending) -> Built:
    curves, stroke = gathered([each.curves for each in drawn])
    names = {groups: frozenset(groups) for groups in {each.groups for each in drawn}}
    curves = replace(curves, names=np.array([names[each.groups] for each in drawn])[stroke])
    free_groups = {groups: is_free(*groups) for groups in {each.groups for each in drawn}}
    free = np.array([free_groups[each.groups] for each in drawn])[stroke]
    straight = ~curves.curved
    if free.any():
        straight |= curves.sag() <= 1e-9 * abs(curves.chord)
        curves = curves.straightened_where(free & straight)
    if (free & ~straight).any():
        request.doubts.append(CURVED_FREE)
    strokes = _trimmed(_overlaid(Strokes(replace(curves, free=free & straight), stroke)))
    # Marking renumbers the strokes, so the filled ones are known by where they start.
    fills = [each.curves.start[0] for each in drawn if each.filled and not is_free(*each.groups)]
    first = run_starts(strokes.stroke)
    filled = strokes.stroke[first[np.isin(strokes.curves.start[first], fills)]]
    mending = mending._replace(filled=tuple(filled.tolist()))
    return build(strokes, origin=origin, rounded=True, mending=mending)
