"""Sort the edges of a section into the layers of a drawing, by their kind and their names."""

import re
from collections import Counter, defaultdict
from itertools import count
from typing import NamedTuple

import numpy as np

from ductfem.base.display import Display
from ductfem.base.errors import DuctError
from ductfem.base.units import METRES
from ductfem.geometry.section import Section, geometry_of, size_unit
from ductfem.output.outlines.segments import Segment, segments_of, simplified
from ductfem.output.view import View
from ductfem.readers.drawings.roles import FIN, FREE, WALL, Role
from ductfem.readers.request import has_meaning, is_fin, is_free

# A curve that is this near to an arc, relative to the section's size, is that arc.
_ROUNDING = 5e-14
# Moving every wall by this share of 4A/P changes the area by less than 1e-9.
_SPLINE_TOLERANCE = 2e-10
_LONGEST_LABEL = 60


class Layer(NamedTuple):
    label: str
    role: Role
    runs: list[list[Segment]]  # the segments of a run are joined end to end


class Drawing(NamedTuple):
    """An outline in the numbers of its file. Its curves are relative to `origin`."""

    layers: list[Layer]
    origin: complex
    box: tuple[complex, complex]
    unit: str | None


def _label(role: Role, taken: set[str]) -> str:
    """Name a layer so that it keeps its kind even in a program that drops its role."""
    label = re.sub(r"[^\w+.-]+", " ", "+".join(role.names))[:_LONGEST_LABEL].strip()
    if role.kind == FREE:
        label = label if is_free(label) else "free"
    elif role.kind == FIN:
        label = label if is_fin(label) else "fins"
    elif not label or label == "0" or has_meaning(label):
        label = f"wall {label}".strip()
    if role.kind != WALL and label.casefold() in taken:
        label = role.kind
    numbered = (f"{label}_{number}" if number > 1 else label for number in count(1))
    return next(each for each in numbered if each.casefold() not in taken)


def _unit_of(section: Section) -> str | None:
    """Keep the unit that the section was read in. Otherwise use what CAD programs assume."""
    geometry = geometry_of(section)
    if not geometry.in_metres:
        return None
    return size_unit(section, Display()).name if geometry.source else "mm"


def drawing_of(view: View[object]) -> Drawing:
    if (section := view.section) is None:
        raise DuctError(
            "This answer has no single section whose outline could be saved. Choose another format."
        )
    geometry, unit = geometry_of(section), _unit_of(section)
    outline, scale = geometry.outline, 1 / METRES[unit] if unit else 1.0
    other = outline.other_face
    drawn = ((other < 0) | (other > np.arange(len(other)))).nonzero()[0]
    curves, other = outline.curves[drawn].times(scale), other[drawn]
    rounding = _ROUNDING * geometry.size * scale
    tolerance = _SPLINE_TOLERANCE * 4 * section.area / outline.lengths.sum() * scale
    segments = segments_of(curves, rounding, max(tolerance, rounding))

    names = np.where(other < 0, curves.names, curves.names | outline.curves.names[other])
    kinds = np.where(other >= 0, FIN, np.where(curves.free, FREE, WALL)).tolist()
    # A run stops where walls touch, so that the point stays a vertex of both. A fin is a separate
    # curve, which may stand anywhere on a wall.
    visits = Counter(curves.start[other < 0].tolist())
    runs: dict[Role, list[list[Segment]]] = defaultdict(list)
    for segment, kind, its_names in zip(segments, kinds, names, strict=True):
        earlier = runs[Role(kind, tuple(sorted(its_names)))]
        if earlier and earlier[-1][-1].end == segment.start and visits[segment.start] < 2:
            earlier[-1].append(segment)
        else:
            earlier.append([segment])

    layers, taken = [], set[str]()
    for role in sorted(runs, key=lambda role: (role.kind != WALL, role)):
        label = _label(role, taken)
        taken.add(label.casefold())
        layers.append(Layer(label, role, [simplified(run, rounding) for run in runs[role]]))
    low, high = geometry.box
    return Drawing(layers, geometry.origin * scale, (low * scale, high * scale), unit)
