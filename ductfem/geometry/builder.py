"""Build a checked outline from drawn curves. Loops nest by the even-odd rule."""

import cmath
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import Ints, Mask, as_pairs, best_in_group, run_numbers, run_starts
from ductfem.base.errors import DuctError
from ductfem.geometry.closing import Mending, Strokes, close_strokes, flat_loops, note_specks
from ductfem.geometry.contacts import find_contacts, split_until_tame
from ductfem.geometry.crossings import crossing_advice
from ductfem.geometry.curves import Curves, concatenate
from ductfem.geometry.limits import DRAWING_TOLERANCE, Sheet, check_count, check_size, no_area
from ductfem.geometry.network import Network, connect
from ductfem.geometry.outline import Outline, TangledError, trace
from ductfem.geometry.winding import beside, encloses

_MAX_CONTACTS_PER_CURVE = 40


class Built(NamedTuple):
    """An outline relative to `origin`, and what had to be repaired or skipped to get it."""

    outline: Outline
    origin: complex
    repairs: tuple[str, ...]
    holds_fluid: dict[int, bool]  # for each closed stroke: True for a passage, False for a hole


def _without_repeated_loops(network: Network, stroke: Ints, twin: Ints, sheet: Sheet) -> Mask:
    """Return which pieces remain after dropping every repeat of a closed loop."""
    keep = np.ones(len(stroke), dtype=bool)
    starts = run_starts(stroke)
    stops = np.append(starts[1:], len(stroke))
    all_shared = np.logical_and.reduceat(np.bincount(twin)[twin] > 1, starts)
    suspect = all_shared & (network.tail[starts] == network.head[stops - 1])
    seen = set()
    for start, stop in zip(starts[suspect], stops[suspect], strict=True):
        pieces = np.sort(twin[start:stop]).tobytes()
        keep[start:stop] = pieces not in seen
        seen.add(pieces)
    if not keep.all():
        where = sheet.place(network.pieces.start[~keep][0])
        sheet.repairs.append(f"Dropped a loop that is drawn twice, through {where}.")
    return keep


def _fluid_sides(
    network: Network, stroke: Ints, sheet: Sheet, tolerance: float
) -> tuple[Network, Ints, Mask]:
    """Return the pieces that bound the fluid, their strokes, and which have fluid on their left."""
    twin = network.merge_twins(tolerance)
    keep = _without_repeated_loops(network, stroke, twin, sheet)
    copies = np.bincount(twin[keep], minlength=len(twin))
    bounding = keep & (copies % 2 == 1) & (twin == np.arange(len(twin)))
    if not bounding.any():
        raise no_area()
    # Where a shear-free edge is drawn over a wall, the user has marked that wall.
    network.pieces.free[twin[network.pieces.free]] = True
    walls = network[bounding]

    cancelled = (keep & (copies > 0) & (copies % 2 == 0)).nonzero()[0]
    if len(cancelled):
        middle = network.pieces[cancelled].at(np.full(len(cancelled), 0.5))
        wetted = encloses(walls.pieces, middle)
        if wetted.any():
            raise DuctError(
                f"The wall through {sheet.place(middle[wetted][0])} is drawn twice and has fluid "
                "on both sides. Give it a thickness, or remove it."
            )
        retraced = (twin != np.arange(len(twin))) & np.isin(twin, cancelled)
        retraced &= keep & (stroke == stroke[twin])
        if retraced.any():
            where = sheet.place(network.pieces.start[retraced][0])
            sheet.repairs.append(f"Dropped a stretch that doubles back on itself at {where}.")

    stroke = stroke[bounding]
    run, leader = walls.run_leaders(stroke, network.degrees() > 2)
    on_left = encloses(walls.pieces, beside(walls.pieces[leader], tolerance / 4)[0])[run]
    swaps = (stroke[1:] == stroke[:-1]) & (on_left[1:] != on_left[:-1])
    if swaps.any():
        raise TangledError(complex(walls.pieces.start[1:][swaps][0]))
    return walls, stroke, on_left


def _assemble(
    drawn: Outline, stroke: Ints, sheet: Sheet, tolerance: float
) -> tuple[Outline, dict[int, bool]]:
    """Turn closed strokes into an outline, and return it with `Built.holds_fluid`.

    Raise `TangledError` if walls cross.
    """
    curves = drawn.curves
    following = np.where(curves.end == curves.start[drawn.following], drawn.following, -1)
    contacts, count = [], 0
    for batch in find_contacts(curves, following, tolerance):
        count += len(batch.curve)
        if batch.crossing.any():
            raise TangledError(complex(batch.point[batch.crossing][0]))
        if count > _MAX_CONTACTS_PER_CURVE * len(curves) + 100_000:
            raise DuctError(
                f"Very many curves overlap, as at {sheet.place(batch.point[0])}. "
                "Remove the repeated ones."
            )
        contacts.append(batch)

    starts = run_starts(stroke)
    anticlockwise = dict(zip(stroke[starts].tolist(), (drawn.loop_areas > 0).tolist(), strict=True))
    if contacts or np.bincount(drawn.loop).min() < 3:
        network = connect(curves, contacts, tolerance)
        if not len(network.pieces):
            raise no_area()
        note_specks(sheet, Strokes(curves, stroke), stroke[network.parent])
        if network.moved > sheet.rounding:
            sheet.repairs.append(f"Joined walls that were up to {network.moved:.1e} from touching.")
        walls, stroke, on_left = _fluid_sides(network, stroke[network.parent], sheet, tolerance)
        outline = trace(walls.reversed_where(~on_left))
        starts = run_starts(stroke)
        on_left = on_left[starts]
    else:
        on_left = drawn.loop_areas > 0
        if len(starts) > 1:
            longest = curves[best_in_group(stroke, abs(curves.chord))]
            on_left = encloses(curves, beside(longest, tolerance / 4)[0])
        outline = drawn.reversed_where(~on_left)
    sides = zip(stroke[starts].tolist(), on_left.tolist(), strict=True)
    return outline, {number: left == anticlockwise[number] for number, left in sides}


def gather_strokes(strokes: Sequence[Curves]) -> Strokes:
    """Put the strokes into one `Strokes`, and refuse none at all or too many curves."""
    counts = [len(stroke) for stroke in strokes]
    if not any(counts):
        raise no_area()
    check_count(sum(counts))
    return Strokes(concatenate(strokes), np.arange(len(strokes)).repeat(counts))


def _note_lesser_loops(outline: Outline, sheet: Sheet) -> None:
    """Record a warning about all loops but the largest.

    A drawing whose open curves were clutter may have closed clutter too.
    """
    areas = abs(outline.loop_areas)
    lesser = run_starts(outline.loop)[areas.argsort()[:-1]]
    if len(lesser):
        sheet.repairs.append(
            f"The loops through {sheet.places(outline.curves.start[lesser])} were kept as "
            "passages or holes. Check that none is an arrowhead, a letter or a box."
        )


def _flat_loop_advice(strokes: Strokes, sheet: Sheet, mending: Mending | None) -> str:
    """Suggest ignore_open if the caller offers it, and it would skip some loops but not all."""
    is_flat = flat_loops(strokes, sheet)
    if mending is None or is_flat.all() or not is_flat.any():
        return ""
    where = sheet.places(strokes.curves.start[run_starts(strokes.stroke)[is_flat]])
    return f"The loop through {where} has no area: skip it with ignore_open (--ignore-open)."


def build(
    strokes: Strokes, *, origin: complex = 0j, rounded: bool = False, mending: Mending | None = None
) -> Built:
    """Build an outline from strokes whose coordinates are relative to `origin`.

    Set `rounded` if the coordinates were cut to a few digits. Walls that nearly touch are then
    taken to touch.
    """
    curves, stroke = strokes
    check_count(len(curves))
    ends = as_pairs(np.concatenate([curves.start, curves.end]))
    low, high = complex(*ends.min(axis=0).tolist()), complex(*ends.max(axis=0).tolist())
    bend = float(abs(curves.bend).max()) if curves.bend.size else 0.0
    if not all(map(cmath.isfinite, (low, high, bend))):
        raise DuctError("A coordinate is not a finite number. Remove NaN and infinite values.")
    centre = low / 2 + high / 2
    size = max((high - low).real, (high - low).imag, bend)
    if size == 0:
        raise no_area()
    check_size(size)
    sheet = Sheet(origin + centre, size, [])
    tight = sheet.rounding

    curves, parent = split_until_tame(curves.moved(-centre), tight)
    strokes, skipped = close_strokes(Strokes(curves, stroke[parent]), sheet, mending)
    curves, stroke = strokes
    if not len(curves):
        raise no_area()

    # A thin slot must not be closed up as if its width were a drawing error.
    drawn = Outline(curves, run_numbers(stroke))
    thickness = abs(drawn.loop_areas).sum() / abs(curves.chord).sum()
    loose = max(tight, min(DRAWING_TOLERANCE * size, 1e-3 * thickness))
    tangles = []
    for tolerance in (loose, tight) if rounded else (tight, loose):
        attempt = replace(sheet, repairs=list(sheet.repairs))
        try:
            outline, holds_fluid = _assemble(drawn, stroke, attempt, tolerance)
        except TangledError as tangle:
            tangles.append(tangle.point)
            continue
        except DuctError as error:
            if advice := _flat_loop_advice(strokes, sheet, mending):
                raise DuctError(f"{error} {advice}") from None
            raise
        outline = outline.merge_collinear_lines()
        if skipped:
            _note_lesser_loops(outline, attempt)
        return Built(outline, sheet.origin, tuple(attempt.repairs), holds_fluid)
    advice = _flat_loop_advice(strokes, sheet, mending) or crossing_advice(strokes, tangles[0])
    raise DuctError(f"The walls cross at {sheet.place(tangles[0])}. {advice}")
