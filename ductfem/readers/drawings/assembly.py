"""Assemble the strokes of a drawing into an outline, with its shear-free edges and thin fins."""

from contextlib import suppress
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import Ints, Mask, Points, cross, run_starts
from ductfem.base.errors import DuctError
from ductfem.geometry.boxes import BoxTree, spatial_order
from ductfem.geometry.builder import Built, build, gather_strokes
from ductfem.geometry.closing import Mending, Strokes
from ductfem.geometry.curves import Curves, concatenate
from ductfem.geometry.limits import DRAWING_TOLERANCE
from ductfem.geometry.primitives import polyline
from ductfem.readers.drawings.roles import FIN, FREE, Role
from ductfem.readers.request import CURVED_FREE, Request, Unit, is_fin, is_free, name_list

# Lines that lie on one another are parallel to within this many radians.
_PARALLEL = 1e-3


class Stroke(NamedTuple):
    """A chain of joined curves, and the layers or groups that it is in, outermost first."""

    curves: Curves
    groups: tuple[str, ...]
    filled: bool = False
    role: Role | None = None  # in a saved outline, this overrides what the groups would mean

    @property
    def names(self) -> tuple[str, ...]:
        return self.role.names if self.role else self.groups


def is_as_saved(drawn: list[Stroke]) -> bool:
    """Return whether all of a drawing is on the layers that `Section.save` wrote."""
    return all(stroke.role for stroke in drawn)


def _on_lines(lines: Curves, points: Points, slack: float) -> tuple[Ints, Ints]:
    """Return the index pairs (point, line) for which the point lies on the line."""
    order = spatial_order(lines.start)
    point, item = BoxTree(lines[order], slack).containing(points)
    return point, order[item]


def _parallel(a: Curves, b: Curves) -> Mask:
    return np.asarray(abs(cross(a.chord, b.chord)) <= _PARALLEL * abs(a.chord) * abs(b.chord))


def _mark_overlaid_walls(strokes: Strokes) -> Strokes:
    """Mark walls as shear-free where a shear-free line is drawn over them, and drop that line."""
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


def _trim_free_lines(strokes: Strokes) -> Strokes:
    """Cut each shear-free line back to the ends of the walls that it closes."""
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
        closer, met = curves[lone[index : index + 1]], tip[line == index]
        stops = tips[met[owner[met] != lone[index]]]
        stops = stops[abs(stops - closer.start).argsort()]
        # Along the line, the fluid starts at one end of a wall and stops at the next.
        if len(stops) and len(stops) % 2 == 0 and (abs(np.diff(stops)) > slack).all():
            keep[lone[index]] = False
            cut_lines = map(polyline, stops.reshape(-1, 2))
            parts += [replace(part, free=closer.free, names=closer.names) for part in cut_lines]
    added = stroke.max() + 1 + np.arange(len(parts))
    return Strokes(concatenate([curves[keep], *parts]), np.append(stroke[keep], added))


def assemble(
    request: Request, drawn: list[Stroke], origin: complex = 0j, file_unit: Unit | None = None
) -> Built:
    """Build the outline of the strokes that `layer` selects. They are relative to `origin`."""
    groups = {name for stroke in drawn for name in stroke.groups}
    request.check_layers(groups)
    drawn = [stroke for stroke in drawn if request.wants(*stroke.groups) and len(stroke.curves)]
    if not drawn:
        raise DuctError("The drawing has no lines or curves. Draw the walls as closed loops.")
    request.record_edge_names({name for item in drawn if not item.role for name in item.groups})
    join = request.join and request.in_file_numbers("join", request.join, file_unit)
    mending = Mending(request.ignore_open, join)
    if not all(is_saved_fin := [bool(item.role and item.role.kind == FIN) for item in drawn]):
        _set_fins_aside(request, list(compress(drawn, is_saved_fin)), origin)
        drawn = [item for item, fin in zip(drawn, is_saved_fin, strict=True) if not fin]
    if is_as_saved(drawn) and join is None:
        # Its finest details are meant. Only if it has been edited may it need the usual repairs.
        with suppress(DuctError):
            return build(_labelled(request, drawn), origin=origin, mending=Mending(join=0))
    is_thin = [is_fin(*item.groups) and not _is_closed(item.curves) for item in drawn]
    try:
        if any(is_thin) and not all(is_thin):
            walls = [item for item, thin in zip(drawn, is_thin, strict=True) if not thin]
            fins = [item._replace(filled=False) for item in compress(drawn, is_thin)]
            # The open curves may also be the sides of a solid fin, which close with the walls.
            with suppress(DuctError):
                strict = mending._replace(ignore_open=False)
                return _build_outline(request, walls + fins, origin, strict)
            _set_fins_aside(request, fins, origin)
            drawn = walls
        return _build_outline(request, drawn, origin, mending)
    except DuctError as error:
        if request.layers or len(groups) < 2:
            raise
        raise DuctError(
            f"{error} To read one layer, give layer (--layer): {name_list(groups)}."
        ) from None


def _is_closed(curves: Curves) -> bool:
    gap = abs(curves.end[-1] - curves.start[0])
    return bool(gap <= 1e-5 * abs(curves.chord).sum() or not curves.chord.any())


def _set_fins_aside(request: Request, fins: list[Stroke], origin: complex) -> None:
    request.fins += [item.curves.named(item.names).moved(origin) for item in fins]


def _labelled(request: Request, drawn: list[Stroke]) -> Strokes:
    """Gather the strokes, with their names and their shear-free edges marked."""
    curves, stroke = gather_strokes([item.curves for item in drawn])
    names = {names: frozenset(names) for names in {item.names for item in drawn}}
    curves = replace(curves, names=np.array([names[item.names] for item in drawn])[stroke])
    is_free_layer = {
        (groups, role): role.kind == FREE if role else is_free(*groups)
        for groups, role in {(item.groups, item.role) for item in drawn}
    }
    free = np.array([is_free_layer[item.groups, item.role] for item in drawn])[stroke]
    straight = ~curves.curved
    if free.any():
        straight |= curves.sag() <= 1e-9 * abs(curves.chord)
        curves = curves.straightened_where(free & straight)
    if (free & ~straight).any():
        request.warn(CURVED_FREE)
    return Strokes(replace(curves, free=free & straight), stroke)


def _build_outline(
    request: Request, drawn: list[Stroke], origin: complex, mending: Mending
) -> Built:
    strokes = _trim_free_lines(_mark_overlaid_walls(_labelled(request, drawn)))
    # The steps above renumber the strokes, so the filled ones are found by their first points.
    fills = [item.curves.start[0] for item in drawn if item.filled and not is_free(*item.groups)]
    first = run_starts(strokes.stroke)
    filled = strokes.stroke[first[np.isin(strokes.curves.start[first], fills)]]
    mending = mending._replace(filled=tuple(filled.tolist()))
    return build(strokes, origin=origin, rounded=True, mending=mending)
