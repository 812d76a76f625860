"""Close the strokes of a drawing into loops, and record each repair that this needs."""

from dataclasses import replace
from decimal import ROUND_CEILING, Context
from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import Floats, Ints, Mask, cyclic_next, run_numbers, run_starts
from ductfem.base.errors import DuctError
from ductfem.geometry.chains import Chains, join
from ductfem.geometry.curves import Curves, concatenate
from ductfem.geometry.gaps import cut_at_overlaps, dead_ends, gaps_between, with_gaps_closed
from ductfem.geometry.limits import DRAWING_TOLERANCE, Sheet, no_area
from ductfem.geometry.outline import Outline
from ductfem.geometry.primitives import polyline

# Open ends that are within this fraction of the size were probably meant to meet.
_NEAR = 0.02


class Strokes(NamedTuple):
    """Runs of joined curves, as a pen draws them. `stroke` gives each curve's run."""

    curves: Curves
    stroke: Ints

    def loop_areas(self) -> Floats:
        """Return the signed area of each stroke, in their order."""
        return Outline(self.curves, run_numbers(self.stroke)).loop_areas


class Mending(NamedTuple):
    """The repairs of open curves that a reader of drawings allows."""

    ignore_open: bool = False
    join: float | None = None  # the widest gap to close; None for the default
    filled: tuple[int, ...] = ()  # strokes drawn with a fill, which closes them as a last resort


def note_specks(sheet: Sheet, strokes: Strokes, surviving: Ints) -> None:
    """Record the loops that were dropped, because even a tiny hole slows the flow."""
    starts = run_starts(strokes.stroke)
    gone = np.bincount(surviving, minlength=strokes.stroke.max() + 1)[strokes.stroke[starts]] == 0
    if gone.any() and (gone := gone & (strokes.loop_areas() != 0)).any():
        where = sheet.places(strokes.curves.start[starts[gone]])
        sheet.repairs.append(f"Dropped loops too small to tell from rounding, at {where}.")


def _stitch(strokes: Strokes, sheet: Sheet) -> Strokes:
    """Drop pieces of no length, and make each piece end exactly where the next one starts."""
    curves, stroke = strokes
    closed = cyclic_next(stroke)
    keep = abs(curves.chord) > sheet.rounding
    is_closed = abs(curves.end - curves.start[closed]) <= sheet.rounding
    last = closed <= np.arange(len(closed))
    final_end = dict(zip(stroke[last].tolist(), curves.end[last].tolist(), strict=True))
    stays_open = set(stroke[last & ~is_closed].tolist())
    curves, stroke = curves[keep], stroke[keep]
    following = cyclic_next(stroke)
    end = curves.start[following]
    for index in (following <= np.arange(len(stroke))).nonzero()[0].tolist():
        if stroke[index] in stays_open:
            end[index] = final_end[int(stroke[index])]
    keep = end != curves.start
    note_specks(sheet, strokes, stroke[keep])
    return Strokes(curves.with_ends(curves.start, end)[keep], stroke[keep])


def flat_loops(strokes: Strokes, sheet: Sheet) -> Mask:
    """Return which strokes have no area, such as a line that is drawn there and back."""
    lengths = np.add.reduceat(abs(strokes.curves.chord), run_starts(strokes.stroke))
    return np.asarray(abs(strokes.loop_areas()) <= sheet.rounding * lengths)


def _open_strokes(strokes: Strokes, sheet: Sheet, with_flat_loops: bool) -> Mask:
    """Return which curves belong to an open stroke."""
    curves, stroke = strokes
    starts = run_starts(stroke)
    is_open = np.logical_or.reduceat(curves.end != curves.start[cyclic_next(stroke)], starts)
    if with_flat_loops:
        is_open |= flat_loops(strokes, sheet)
    return is_open[run_numbers(stroke)]


def _chains(strokes: Strokes, is_open: Mask, gaps: tuple[float, ...]) -> Chains:
    """Join the open curves, with the smallest repair that leaves the fewest open ends."""
    curves, stroke = strokes
    best = join(curves, stroke, is_open, gaps[0])
    for gap, cut in [(gap, cut) for cut in (False, True) for gap in gaps][1:]:
        if not len(best.open_ends):
            break
        pieces, parent = cut_at_overlaps(curves, gap) if cut else (curves, np.arange(len(curves)))
        if len(pieces) and (not cut or len(pieces) > len(curves)):
            trial = join(pieces, stroke[parent], is_open[parent], gap)
            best = trial if len(trial.open_ends) < len(best.open_ends) else best
    return best


def _close_filled(strokes: Strokes, filled: tuple[int, ...], gap: float, sheet: Sheet) -> Strokes:
    """Close each filled stroke with a line, unless one of its ends is near another stroke's."""
    curves, stroke = strokes
    dead = dead_ends(curves, gap)
    gaps = gaps_between(dead, _NEAR * sheet.size)
    owner = stroke[dead.curve]
    apart = owner[gaps.first] != owner[gaps.second]
    loose = np.bincount(owner, minlength=stroke.max() + 1) == 2
    loose[owner[gaps.first[apart]]] = loose[owner[gaps.second[apart]]] = False
    first = run_starts(stroke)
    last = np.append(first[1:], len(stroke)) - 1
    chosen = loose[stroke[first]] & np.isin(stroke[first], filled) & (strokes.loop_areas() != 0)
    if not chosen.any():
        return strokes
    tail, head = curves.end[last[chosen]], curves.start[first[chosen]]
    sheet.repairs.append(f"Closed paths as their fill does, by a line from {sheet.places(tail)}.")
    lines = replace(polyline(np.append(tail, 0)), end=head)
    stroke = np.append(stroke, stroke[first[chosen]])
    order = stroke.argsort(kind="stable")
    return Strokes(concatenate([curves, lines])[order], stroke[order])


def _gap_advice(curves: Curves, gap: float, sheet: Sheet, can_join: bool) -> str:
    """Return a sentence about the widest gap between ends that nearly meet, if there is one."""
    dead = dead_ends(curves, gap)
    gaps = gaps_between(dead, _NEAR * sheet.size)
    if not len(gaps.width):
        return ""
    widest = float(gaps.width[-1])
    enough = float(Context(2, ROUND_CEILING).create_decimal_from_float(1.001 * widest))
    remedy = f": close such gaps with join={enough:g} (--join {enough:g})" if can_join else ""
    where = sheet.place(dead.point[gaps.first[-1]])
    return f" The ends at {where} are only {widest:.3g} apart{remedy}."


def _report_open_ends(chains: Chains, mending: Mending | None, gap: float, sheet: Sheet) -> None:
    """Record that open curves were skipped if that is allowed, and otherwise raise an error."""
    where = sheet.places(chains.open_ends)
    advice = _gap_advice(chains.left_out, gap, sheet, can_join=mending is not None)
    if mending and mending.ignore_open and len(chains.curves):
        sheet.repairs.append(f"Skipped open curves that end at {where}.{advice}")
        return
    # Skipping the curves round a gap would drop a whole loop.
    if not advice and mending and len(chains.curves):
        advice = " Join those ends, or skip open curves with ignore_open (--ignore-open)."
    raise DuctError(f"The outline is open at {where}.{advice or ' Join those ends.'}")


def close_strokes(strokes: Strokes, sheet: Sheet, mending: Mending | None) -> tuple[Strokes, bool]:
    """Return closed strokes, and whether any open curves were skipped.

    `mending` is None if the caller offers the user no options for repairs.
    """
    ignore_open, widest, filled = mending or Mending()
    curves = strokes.curves
    is_joined = curves.end == curves.start[cyclic_next(strokes.stroke)]
    if not (is_joined & (abs(curves.chord) > sheet.rounding)).all():
        strokes = _stitch(strokes, sheet)
    elif not ignore_open:
        return strokes, False
    if not len(strokes.curves):
        raise no_area()
    is_open = _open_strokes(strokes, sheet, ignore_open)
    if not is_open.any():
        return strokes, False
    # A file that is written to four decimals has gaps ten times as wide as usual.
    usual = DRAWING_TOLERANCE * sheet.size * np.array([1, 10])
    allowed = usual if widest is None else np.minimum(usual, widest)
    gaps = tuple(np.maximum(allowed, sheet.rounding).tolist())
    chains, bridged = _chains(strokes, is_open, gaps), 0.0
    if len(chains.open_ends) and widest:
        curves, bridged = with_gaps_closed(strokes.curves, gaps[0], widest)
        chains = _chains(strokes := Strokes(curves, strokes.stroke), is_open, gaps)
    if len(chains.open_ends) and filled and not (ignore_open and len(chains.curves)):
        strokes = _close_filled(strokes, filled, gaps[1], sheet)
        is_open = _open_strokes(strokes, sheet, ignore_open)
        chains = _chains(strokes, is_open, gaps)
    if len(chains.open_ends):
        _report_open_ends(chains, mending, gaps[1], sheet)
    if len(chains.forks):
        raise DuctError(
            f"Three or more curves meet at {sheet.places(chains.forks)}, so it is unclear which "
            "is the wall. Remove the curves that are not walls."
        )
    if chains.repeats:
        sheet.repairs.append(f"Dropped {chains.repeats} curves that repeat others.")
    if (gap := max(chains.widest_gap, bridged)) > sheet.rounding:
        sheet.repairs.append(f"Closed gaps of up to {gap:.1e} between curves.")
    note_specks(sheet, strokes, np.append(chains.stroke, strokes.stroke[is_open]))
    return Strokes(chains.curves, chains.stroke), len(chains.open_ends) > 0
