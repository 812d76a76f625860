"""Find the curves of a section that a user means, by their names or by their position."""

from collections.abc import Iterable, Sequence

import numpy as np

from ductfem.base.arrays import Floats, Mask, components, cross, dot
from ductfem.base.digits import counted
from ductfem.base.errors import DuctError, warn
from ductfem.base.units import LENGTH
from ductfem.base.values import as_point, finite
from ductfem.base.wording import suggestion
from ductfem.geometry.curves import Curves
from ductfem.geometry.limits import DRAWING_TOLERANCE, contact_tolerance
from ductfem.geometry.outline import Outline
from ductfem.geometry.placed import Geometry

Walls = str | Iterable[str]
Through = Sequence[Sequence[float]]

# A stretch of wall continues through a smaller turn than this, as between chords of a circle.
_CORNER = np.radians(20)
_MOST_LISTED = 30
# Many named shapes give these names, so a hole that was cut with one of them has them too.
_SIDES = ("left", "right", "bottom", "top")


def names_of(outline: Outline) -> tuple[str, ...]:
    return tuple(sorted(frozenset[str]().union(*set(outline.curves.names))))


def _by_one_name(outline: Outline, name: object) -> Mask:
    """Return which curves have this name. The case matters only if a name matches exactly."""
    known, islands = names_of(outline), outline.loop_areas[outline.loop] <= 0
    matches = [other for other in known if other == name]
    matches = matches or [other for other in known if other.casefold() == str(name).casefold()]
    if matches:
        return np.asarray(np.any([outline.curves.has_name(match) for match in matches], axis=0))
    implicit = {"outer": ~islands, "holes": islands} if islands.any() else {"outer": ~islands}
    if isinstance(name, str) and name in implicit:
        return implicit[name]
    offered = list(dict.fromkeys([*known, *implicit]))
    raise DuctError(
        f"No wall is named {name!r}.{suggestion(name, offered)} The names are "
        f"{', '.join(offered[:_MOST_LISTED])}. In Python, give several as a list, and add a name "
        "with Section.named. On the command line you can give a place, such as y=0 or near=1,2."
    )


def wall_list(walls: Walls) -> tuple[str, ...]:
    """Return one name or several as a tuple."""
    return tuple(walls) if isinstance(walls, Iterable) and not isinstance(walls, str) else (walls,)


def by_name(outline: Outline, walls: Walls) -> Mask:
    """Return which curves have any of these names."""
    masks = (_by_one_name(outline, name) for name in wall_list(walls))
    return np.asarray(np.any([np.zeros(len(outline.loop), bool), *masks], axis=0))


def describe_loops(outline: Outline, chosen: Mask) -> str:
    """Say which loops these curves are on, as in "the outer wall and 2 holes"."""
    loops = np.unique(outline.loop[chosen])
    holes = int((outline.loop_areas[loops] <= 0).sum())
    outer = "the outer wall" if len(loops) - holes == 1 else f"{len(loops) - holes} outer walls"
    if 0 < holes < len(loops):
        return f"{outer} and {counted(holes, 'hole')}"
    return counted(holes, "hole") if holes else outer


def warn_if_sides_share(outline: Outline, walls: Walls) -> None:
    """Warn where a side's name, such as "left", also chooses that side of a cut-out part."""
    islands = outline.loop_areas[outline.loop] <= 0
    for name in (name for name in wall_list(walls) if str(name).lower() in _SIDES):
        chosen = _by_one_name(outline, name)
        chords, on_holes = outline.curves.chord[chosen], (chosen & islands).sum()
        if 0 < on_holes < chosen.sum() or (dot(chords, chords[0]) < 0).any():
            parts = describe_loops(outline, chosen) if on_holes else "more than one part"
            warn(
                f"{name!r} names a side of {parts}, and all of them are "
                "chosen. To choose only one, give it a name of its own, as in "
                "section.named('hot', x=…), or on the command line give its place."
            )


def straight_by_name(outline: Outline, walls: Walls) -> Mask:
    """Return the named walls that are to be shear-free, and refuse any that is curved."""
    if ((chosen := by_name(outline, walls)) & outline.curves.curved).any():
        raise DuctError(f"Part of {walls!r} is curved. Only straight edges can be shear-free.")
    warn_if_sides_share(outline, walls)
    return chosen


def line_of(x: float | None, y: float | None, through: Through | None) -> tuple[complex, complex]:
    """Return a point on the line that the user gave, and the line's unit direction."""
    if [x is None, y is None, through is None].count(False) != 1:
        raise DuctError("Give exactly one line: x=…, y=… or through=((x1, y1), (x2, y2)).")
    if x is not None:
        return complex(finite("x", x, LENGTH), 0), 1j
    if y is not None:
        return complex(0, finite("y", y, LENGTH)), 1
    try:
        first, second = through  # type: ignore[misc]
    except (TypeError, ValueError):
        raise DuctError(f"through is {through!r}. Give two points: ((x1, y1), (x2, y2)).") from None
    p, q = as_point("the first point", first), as_point("the second point", second)
    if p == q:
        raise DuctError("The two points of the line are the same. Give two different points.")
    return p, (q - p) / abs(q - p)


def on_line(
    geometry: Geometry, x: float | None, y: float | None, through: Through | None, fins: bool = True
) -> Mask:
    """Return which straight curves lie on the line, and raise an error if none does."""
    (anchor, along), outline = line_of(x, y, through), geometry.outline
    curves = outline.curves
    D_h = 4 * outline.loop_areas.sum() / outline.lengths[~curves.free].sum()
    slack = min(DRAWING_TOLERANCE * geometry.size, 1e-3 * D_h)
    slack += contact_tolerance(geometry.size, abs(geometry.origin) + abs(anchor))
    ends = np.stack([curves.start, curves.end]) + (geometry.origin - anchor)
    chosen = (abs(cross(np.array(along), ends)) <= slack).all(axis=0) & ~curves.curved
    # An edge shorter than the slack can have both ends near the line and run across it.
    chosen &= abs(cross(np.array(along), curves.chord)) < 0.1 * abs(curves.chord)
    chosen &= fins | (outline.other_face < 0)
    if not chosen.any():
        line = f"x = {x}" if x is not None else f"y = {y}" if y is not None else f"{through}"
        raise DuctError(
            f"No straight wall lies on the line {line}. The section spans "
            f"{geometry.extent_text()}. Give the line of one of its straight walls."
        )
    return np.asarray(chosen)


def distances_to(curves: Curves, point: complex) -> Floats:
    """Return each curve's distance from the point. It is approximate for a distant curve."""
    feet = curves.at(curves.parameter_nearest(np.full(len(curves), point)))
    samples = np.c_[feet, curves.at(np.linspace(0, 1, 9)[None])]
    return np.asarray(abs(samples - point).min(axis=1))


def nearest_stretch(geometry: Geometry, near: object) -> Mask:
    """Return the wall nearest to a point, from corner to corner and on both faces of a fin."""
    outline, point = geometry.outline, as_point("near", near) - geometry.origin
    curves, before = outline.curves, outline.preceding
    distance = np.where(curves.free, np.inf, distances_to(curves, point))
    if distance.min() > 2 * geometry.size:
        raise DuctError(
            f"near is {near}, which is far from the section. Give a point near one of its walls, "
            f"which span {geometry.extent_text()}."
        )
    smooth = (abs(outline.joints.angle - np.pi) < _CORNER) & (curves.free == curves.free[before])
    joined, faces = smooth.nonzero()[0], (outline.other_face >= 0).nonzero()[0]
    pairs = np.append(joined, faces), np.append(before[joined], outline.other_face[faces])
    stretch = components(len(curves), *pairs)
    return np.asarray(stretch == stretch[distance.argmin()])


def by_place(
    geometry: Geometry, x: float | None, y: float | None, through: Through | None, near: object
) -> Mask:
    """Return the walls on a line or near a point, or all walls if neither is given."""
    if (x, y, through) == (None, None, None):
        return ~geometry.outline.curves.free if near is None else nearest_stretch(geometry, near)
    if near is not None:
        raise DuctError("Give either a line (x, y or through) or a point (near), not both.")
    return on_line(geometry, x, y, through)
