"""Transform, combine and smooth geometries, and explain any failure in the user's terms."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from ductfem.base.arrays import Mask, run_starts
from ductfem.base.digits import counted
from ductfem.base.errors import DuctError, warn
from ductfem.geometry.booleans import Rule, TooFineError, combine, combine_apart
from ductfem.geometry.contacts import split_until_tame
from ductfem.geometry.curves import Curves, concatenate
from ductfem.geometry.fins import with_fins, without_fins
from ductfem.geometry.limits import DRAWING_TOLERANCE, check_size, contact_tolerance
from ductfem.geometry.outline import Outline, TangledError
from ductfem.geometry.placed import Geometry
from ductfem.geometry.slivers import longest_sliver


@contextmanager
def explained_failures(geometry: Geometry, tolerance: float) -> Iterator[None]:
    try:
        yield
    except TooFineError as detail:
        raise DuctError(
            f"The detail at {geometry.place(detail.point)} is under {tolerance:.0e} across, too "
            "fine to tell from rounding in shapes of this size and place. Enlarge or remove it."
        ) from None
    except TangledError as tangle:
        raise DuctError(
            f"The walls graze each other near {geometry.place(tangle.point)}, too closely to "
            "tell whether they cross. Move one shape a little."
        ) from None


def _rough_size(geometry: Geometry) -> float:
    """Return the size of the box round the vertices, which is far quicker than `Geometry.size`."""
    z = geometry.outline.curves.start
    return float(max(z.real.max() - z.real.min(), z.imag.max() - z.imag.min()))


def scale(geometry: Geometry, factor: float) -> Geometry:
    """Scale the geometry about the origin. The result counts as being in metres."""
    check_size(geometry.size * factor)
    curves, origin = geometry.outline.curves.times(factor).with_rounding(), geometry.origin * factor
    plane = geometry.plane and geometry.plane._replace(height=geometry.plane.height * factor)
    return geometry.with_curves(curves, origin=origin, in_metres=True, source=None, plane=plane)


def mirror(geometry: Geometry, anchor: complex, along: complex) -> Geometry:
    """Reflect the geometry in the line through `anchor` whose unit direction is `along`."""
    turn, outline = along * along, geometry.outline
    image = Outline(outline.curves.mapped(turn, -1j * turn).with_rounding(), outline.loop)
    # A reflection puts the fluid on the right of each curve, so every loop must be reversed.
    image = image.reversed_where(np.ones(outline.loop[-1] + 1, dtype=bool))
    origin = anchor + turn * (geometry.origin - anchor).conjugate()
    return replace(geometry, outline=image, origin=origin)


def make_shear_free(geometry: Geometry, chosen: Mask) -> Geometry:
    curves = geometry.outline.curves
    return geometry.with_curves(replace(curves, free=curves.free | chosen))


def apply_boolean(first: Geometry, second: Geometry, rule: Rule, why_empty: str) -> Geometry:
    """Combine two geometries by `rule`, and keep the fins of both wherever there is fluid.

    `why_empty` is the reason that the error gives if nothing is left.
    """
    reach = max(abs(first.origin), abs(second.origin))
    smaller, larger = sorted(map(_rough_size, (first, second)))
    tolerance = contact_tolerance(larger, reach)
    moved = second.outline.curves.moved(second.origin - first.origin)
    if second.origin != first.origin:
        moved = moved.with_rounding(reach)
    with explained_failures(first, tolerance):
        a, first_fins = without_fins(first.outline, tolerance)
        b, second_fins = without_fins(Outline(moved, second.outline.loop), tolerance)
        gap = max(tolerance, DRAWING_TOLERANCE * smaller)
        if not (outline := combine_apart(a, b, rule, tolerance, gap)):
            outline = combine(a, b, rule, tolerance)
            if outline and (
                sliver := longest_sliver(split_until_tame(outline.curves, tolerance)[0], gap)
            ):
                warn(
                    f"A wall only {sliver.thickness:.1e} thick and {sliver.length:.3g} long is "
                    f"left at {first.place(sliver.point)}. It is probably a rounding error, but it "
                    "holds the fluid back as any wall does. Let the shapes overlap to remove it."
                )
        if outline and len(first_fins) + len(second_fins):
            outline = with_fins(outline, concatenate([first_fins, second_fins]), tolerance)[0]
    if outline is None:
        raise DuctError(f"Nothing is left: {why_empty}. Check the shapes' sizes and positions.")
    in_metres = first.in_metres and second.in_metres
    return Geometry(outline, first.origin, in_metres, plane=first.plane or second.plane)


def add_fins(geometry: Geometry, strokes: Sequence[Curves]) -> Geometry:
    """Add fins to the geometry. Their strokes are relative to its origin."""
    if not strokes:
        return geometry
    tolerance = contact_tolerance(geometry.size, abs(geometry.origin))
    with explained_failures(geometry, tolerance):
        outline, used = with_fins(geometry.outline, concatenate(strokes).named(["fins"]), tolerance)
    starts = np.cumsum([0, *map(len, strokes[:-1])])
    if len(unused := np.flatnonzero(~np.logical_or.reduceat(used, starts))):
        raise DuctError(
            f"The fin from {geometry.place(strokes[unused[0]].start[0])} lies outside the fluid or "
            f"along a wall. The section spans {geometry.extent_text()}. Check the fin's "
            "position and unit."
        )
    return replace(geometry, outline=outline, source=None)


def smooth(geometry: Geometry, distance: float) -> Geometry:
    """Smooth the walls to within `distance`, and warn of any that stay rough."""
    from ductfem.geometry.smoothing.loops import slight_kinks, smooth_loops
    from ductfem.geometry.smoothing.pieces import Slack

    outline = geometry.outline
    if (outline.other_face >= 0).any():
        raise DuctError("A section with fins cannot be smoothed. Add the fins after smoothing.")
    loops = np.split(np.arange(len(outline.loop)), run_starts(outline.loop)[1:])
    built, rough = smooth_loops([outline.curves[k] for k in loops], Slack(distance))
    if rough:
        warn(f"{counted(rough, 'loop')} of the outline could not be smoothed, or only in part.")
    origin = geometry.origin + built.origin
    result = replace(geometry, outline=built.outline, origin=origin, source=None)
    if not rough and len(kinks := slight_kinks(built.outline)):
        warn(
            f"After smoothing, the wall still has {counted(len(kinks), 'slight re-entrant corner')}"
            f", as at {result.place(kinks[0])}, so the peak wall shear is infinite. If the true "
            "wall is smooth there, give a larger distance."
        )
    return result
