"""The loop builder: drawn curves in, a checked outline out. Loops nest even-odd."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ductfem.arrays import EPSILON, Ints, Mask, Points, best_in_group, cyclic_next, run_starts
from ductfem.errors import DuctError
from ductfem.geometry.chains import join
from ductfem.geometry.contacts import find_contacts, tamed
from ductfem.geometry.curves import Curves, concatenate
from ductfem.geometry.network import Network, connect
from ductfem.geometry.outline import Outline, TangledError, trace
from ductfem.geometry.winding import encloses

# Walls this near, relative to the size, differ only by the rounding of a few operations.
ROUNDING_TOLERANCE = 1e-12
# Ends that CAD programs mean to meet are up to 3e-7 of the size apart.
DRAWING_TOLERANCE = 1e-6
# Q goes as the fourth power of the size and ∫u³ as the eighth; both must fit in a float.
SMALLEST_SIZE, LARGEST_SIZE = 1e-20, 1e20
MAX_CURVES = 500_000
_MAX_CONTACTS_PER_CURVE = 40


class Strokes(NamedTuple):
    """Rows of joined curves, as a pen draws them. `stroke` numbers each curve's row."""

    curves: Curves
    stroke: Ints


class Built(NamedTuple):
    """An outline relative to `origin`, and what had to be repaired or skipped to get it."""

    outline: Outline
    origin: complex
    repairs: tuple[str, ...]
    holds_fluid: dict[int, bool]  # for each closed stroke, whether it is a passage or a hole


def contact_tolerance(size: float, distance: float) -> float:
    """The gap below which walls touch, in a shape of this size this far from the origin."""
    return ROUNDING_TOLERANCE * size + 8 * EPSILON * distance


def check_size(size: float, name: str = "The section's size") -> None:
    if not SMALLEST_SIZE <= size <= LARGEST_SIZE:
        raise DuctError(
            f"{name} is {size:g}. Give a length from {SMALLEST_SIZE:g} to "
            f"{LARGEST_SIZE:g}, and check the unit."
        )


def check_count(curves: float) -> None:
    if curves > MAX_CURVES:
        raise DuctError(f"The outline has more than {MAX_CURVES:,} points or curves. Simplify it.")


def place_text(point: complex, size: float) -> str:
    """(x, y), to a millionth of the size."""
    decimals = 6 - int(np.floor(np.log10(size)))
    x, y = (round(float(c), decimals) + 0.0 for c in (point.real, point.imag))
    return f"({x:.14g}, {y:.14g})"


def beside(curves: Curves, distance: float) -> tuple[Points, Points]:
    """Points just left and just right of each curve's middle."""
    middle = curves.at(np.full(len(curves), 0.5))
    step = 1j * curves.chord / abs(curves.chord) * distance
    return middle + step, middle - step


@dataclass
class _Frame:
    """Where the working coordinates lie in the drawing, for messages, and the repairs so far."""

    origin: complex
    size: float
    repairs: list[str]

    def place(self, point: complex) -> str:
        return place_text(self.origin + point, self.size)

    def places(self, points: Points) -> str:
        more = f" and {len(points) - 4} more places" if len(points) > 4 else ""
        return ", ".join(map(self.place, points[:4])) + more


def _no_area() -> DuctError:
    return DuctError("The outline encloses no area. Give a closed loop round the fluid.")


def _stitched(curves: Curves, stroke: Ints, tolerance: float) -> tuple[Curves, Ints]:
    """Without pieces of no length, and with each piece ending where its stroke's next starts."""
    closed = cyclic_next(stroke)
    is_closed = abs(curves.end - curves.start[closed]) <= tolerance
    last = closed <= np.arange(len(closed))
    final_end = dict(zip(stroke[last].tolist(), curves.end[last].tolist(), strict=True))
    stays_open = set(stroke[last & ~is_closed].tolist())
    keep = abs(curves.chord) > tolerance
    curves, stroke = curves[keep], stroke[keep]
    following = cyclic_next(stroke)
    end = curves.start[following]
    for index in (following <= np.arange(len(stroke))).nonzero()[0].tolist():
        if stroke[index] in stays_open:
            end[index] = final_end[int(stroke[index])]
    keep = end != curves.start
    return replace(curves, end=end)[keep], stroke[keep]


def _open_strokes(curves: Curves, stroke: Ints) -> Mask:
    is_open = np.zeros(stroke.max() + 1, dtype=bool)
    is_open[stroke[curves.end != curves.start[cyclic_next(stroke)]]] = True
    return is_open[stroke]


def _joined(
    curves: Curves, stroke: Ints, frame: _Frame, gap: float, ignore_open: bool | None
) -> tuple[Curves, Ints]:
    is_open = _open_strokes(curves, stroke)
    if not is_open.any():
        return curves, stroke
    chains = join(curves, stroke, is_open, gap)
    if len(chains.open_ends):
        # A file that is written to four decimals has wider gaps.
        wider = join(curves, stroke, is_open, 10 * gap)
        chains = wider if len(wider.open_ends) < len(chains.open_ends) else chains
    if len(chains.open_ends):
        where = frame.places(chains.open_ends)
        if not ignore_open or not len(chains.curves):
            skip = ignore_open is False and len(chains.curves)
            remedy = ", or skip open curves with ignore_open (--ignore-open)" if skip else ""
            raise DuctError(f"The outline is open at {where}. Join those ends{remedy}.")
        frame.repairs.append(f"Skipped open curves that end at {where}.")
    if len(chains.forks):
        raise DuctError(
            f"Three or more curves meet at {frame.places(chains.forks)}, so it is unclear which "
            "is the wall. Remove the curves that are not walls."
        )
    if chains.repeats:
        frame.repairs.append(f"Dropped {chains.repeats} curves that repeat others.")
    if chains.widest_gap > contact_tolerance(frame.size, abs(frame.origin)):
        frame.repairs.append(f"Closed gaps of up to {chains.widest_gap:.1e} between curves.")
    return chains.curves, chains.stroke


def _without_repeated_loops(network: Network, stroke: Ints, twin: Ints, frame: _Frame) -> Mask:
    """Which pieces remain when each closed loop that is drawn again is dropped."""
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
        where = frame.place(network.pieces.start[~keep][0])
        frame.repairs.append(f"Dropped a loop that is drawn twice, through {where}.")
    return keep


def _fluid_sides(
    network: Network, stroke: Ints, frame: _Frame, tolerance: float
) -> tuple[Network, Ints, Mask]:
    """The pieces that bound the fluid, their strokes, and which have the fluid on their left."""
    twin = network.twins(tolerance)
    keep = _without_repeated_loops(network, stroke, twin, frame)
    copies = np.bincount(twin[keep], minlength=len(twin))
    bounding = keep & (copies % 2 == 1) & (twin == np.arange(len(twin)))
    if not bounding.any():
        raise _no_area()
    # Where a shear-free edge is drawn over a wall, the user has marked that wall.
    network.pieces.free[twin[network.pieces.free]] = True
    walls = network[bounding]

    cancelled = (keep & (copies > 0) & (copies % 2 == 0)).nonzero()[0]
    if len(cancelled):
        middle = network.pieces[cancelled].at(np.full(len(cancelled), 0.5))
        wetted = encloses(walls.pieces, middle)
        if wetted.any():
            raise DuctError(
                f"The wall through {frame.place(middle[wetted][0])} is drawn twice and has fluid "
                "on both sides. Give it a thickness, or remove it."
            )
        retraced = (twin != np.arange(len(twin))) & np.isin(twin, cancelled)
        retraced &= keep & (stroke == stroke[twin])
        if retraced.any():
            where = frame.place(network.pieces.start[retraced][0])
            frame.repairs.append(f"Dropped a stretch that doubles back on itself at {where}.")

    stroke = stroke[bounding]
    run, leader = walls.run_leaders(stroke, network.degrees() > 2)
    on_left = encloses(walls.pieces, beside(walls.pieces[leader], tolerance / 4)[0])[run]
    swaps = (stroke[1:] == stroke[:-1]) & (on_left[1:] != on_left[:-1])
    if swaps.any():
        raise TangledError(complex(walls.pieces.start[1:][swaps][0]))
    return walls, stroke, on_left


def _assembled(
    curves: Curves, stroke: Ints, frame: _Frame, tolerance: float
) -> tuple[Outline, dict[int, bool]]:
    following = cyclic_next(stroke)
    following[curves.end != curves.start[following]] = -1
    contacts, count = [], 0
    for found in find_contacts(curves, following, tolerance):
        count += len(found.curve)
        if found.crossing.any():
            raise TangledError(complex(found.point[found.crossing][0]))
        if count > _MAX_CONTACTS_PER_CURVE * len(curves) + 100_000:
            raise DuctError(
                f"Very many curves overlap, as at {frame.place(found.point[0])}. "
                "Remove the repeated ones."
            )
        contacts.append(found)

    starts = run_starts(stroke)
    drawn = Outline(curves, np.unique(stroke, return_inverse=True)[1])
    anticlockwise = dict(zip(stroke[starts].tolist(), (drawn.loop_areas > 0).tolist(), strict=True))
    if contacts or np.diff(starts, append=len(stroke)).min() < 3:
        network = connect(curves, contacts, tolerance)
        if not len(network.pieces):
            raise _no_area()
        if network.moved > contact_tolerance(frame.size, abs(frame.origin)):
            frame.repairs.append(f"Joined walls that were up to {network.moved:.1e} from touching.")
        walls, stroke, on_left = _fluid_sides(network, stroke[network.parent], frame, tolerance)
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


def gathered(strokes: Sequence[Curves]) -> Strokes:
    counts = [len(stroke) for stroke in strokes]
    if not any(counts):
        raise _no_area()
    check_count(sum(counts))
    return Strokes(concatenate(strokes), np.arange(len(strokes)).repeat(counts))


def build(
    strokes: Strokes,
    *,
    origin: complex = 0j,
    rounded: bool = False,
    ignore_open: bool | None = None,
) -> Built:
    """Make an outline of strokes that are given relative to `origin`.

    `rounded` says that the coordinates were cut to a few digits, so that walls which nearly
    touch are meant to. `ignore_open` is None where the caller has no such option.
    """
    curves, stroke = strokes
    check_count(len(curves))
    ends = np.concatenate([curves.start, curves.end])
    if not (np.isfinite(ends).all() and np.isfinite(curves.bend).all()):
        raise DuctError("A coordinate is not a finite number. Remove NaN and infinite values.")
    low = complex(ends.real.min(), ends.imag.min())
    high = complex(ends.real.max(), ends.imag.max())
    centre = low / 2 + high / 2
    size = max((high - low).real, (high - low).imag, float(abs(curves.bend).max(initial=0)))
    if size == 0:
        raise _no_area()
    check_size(size)
    frame = _Frame(origin + centre, size, [])
    tight = contact_tolerance(size, abs(frame.origin))

    curves, parent = tamed(curves.moved(-centre), tight)
    curves, stroke = _stitched(curves, stroke[parent], tight)
    if not len(curves):
        raise _no_area()
    loose = max(tight, DRAWING_TOLERANCE * size)
    curves, stroke = _joined(curves, stroke, frame, loose, ignore_open)
    if not len(curves):
        raise _no_area()

    # A thin slot must not be closed up as if its width were a drawing error.
    loop = np.unique(stroke, return_inverse=True)[1]
    thickness = abs(Outline(curves, loop).loop_areas).sum() / abs(curves.chord).sum()
    loose = max(tight, min(loose, 1e-3 * thickness))
    tangles = []
    for tolerance in (loose, tight) if rounded else (tight, loose):
        attempt = replace(frame, repairs=list(frame.repairs))
        try:
            outline, holds_fluid = _assembled(curves, stroke, attempt, tolerance)
        except TangledError as tangle:
            tangles.append(tangle.point)
            continue
        outline = outline.without_idle_vertices()
        return Built(outline, frame.origin, tuple(attempt.repairs), holds_fluid)
    raise DuctError(
        f"The walls cross at {frame.place(tangles[0])}. Walls may touch but not cross: "
        "check the order of the points, and that each hole lies inside its passage."
    )
