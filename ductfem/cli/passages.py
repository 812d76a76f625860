"""`--passage`: keep one of a section's separate passages."""

import re

import numpy as np

from ductfem.base.digits import counted
from ductfem.base.errors import DuctError, warn
from ductfem.cli.places import read_length
from ductfem.geometry.limits import place_text
from ductfem.geometry.placed import Plane, Source
from ductfem.geometry.section import Section, geometry_of
from ductfem.geometry.walls import distances_to
from ductfem.geometry.winding import encloses

# Passages whose areas differ by less than this share may be ranked by rounding or by pixels.
_SAME_AREA = 1e-3


def _distance(passage: Section, point: complex) -> float:
    geometry = geometry_of(passage)
    curves, point = geometry.outline.curves, point - geometry.origin
    return 0.0 if encloses(curves, np.array([point]))[0] else distances_to(curves, point).min()


def _place(section: Section, point: complex, source: Source) -> str:
    return place_text(point / source.metres, geometry_of(section).size / source.metres)


def _nearest(section: Section, coordinates: list[float], source: Source) -> int:
    """Three coordinates are a point in the space of the file, and two a point of the section."""
    geometry = geometry_of(section)
    plane = (geometry.plane or Plane()) if len(coordinates) == 3 else Plane()
    point = complex(plane.project(np.array([coordinates]))[0])
    distances = [_distance(passage, point) for passage in section.split()]
    if min(distances) > geometry.size:
        low, high = (_place(section, geometry.origin + corner, source) for corner in geometry.box)
        raise DuctError(
            f"--passage is near {_place(section, point, source)}, far from a section that spans "
            f"{low} to {high}. Check the point and its unit."
        )
    return int(np.argmin(distances))


def one_passage(section: Section, text: str, metres: float, source: Source) -> tuple[Section, str]:
    """Return the passage that the text names, and a note that says which it is."""
    passages = section.split()
    key, _, place = (part.strip() for part in text.partition("="))
    coordinates = re.findall(r"[^,;()\[\]\s]+(?:\s+[^\W\d]+)?", place)
    if key == "near" and len(coordinates) in (2, 3):
        index = _nearest(
            section, [read_length("--passage", c, metres) for c in coordinates], source
        )
    elif re.fullmatch("[0-9]{1,9}", text.strip()) and 1 <= int(text) <= len(passages):
        index = int(text) - 1
        area = passages[index].area
        if sum(abs(passage.area - area) < _SAME_AREA * area for passage in passages) > 1:
            warn(
                f"Passage {index + 1} has the same area as another, so its number does not say "
                "which is meant. Choose by place with --passage near=X,Y."
            )
    else:
        raise DuctError(
            f"--passage is {text!r}, and the section has {counted(len(passages), 'passage')}. Give "
            "a number, where 1 is the largest, or near=X,Y."
        )
    left, bottom, right, top = passages[index].bounds
    middle = _place(section, complex(left + right, bottom + top) / 2, source)
    return passages[index], f"Kept passage {index + 1} of {len(passages)}, around {middle}."
