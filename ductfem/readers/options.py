"""Check the options of `read`, and convert them into the forms that a `Request` holds."""

import numbers
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from ductfem.base import units
from ductfem.base.errors import DuctError
from ductfem.base.values import finite, is_quantity, positive
from ductfem.readers.plane import plane_across
from ductfem.readers.request import Cut, FileLength, Tone

Slice = Mapping[str, float | str] | Sequence[Sequence[float | str]]

_COLOUR = re.compile("#([0-9a-f]{6}|[0-9a-f]{8})")


def layer_names(layer: str | Sequence[str] | None) -> tuple[str, ...]:
    names = () if layer is None else (layer,) if isinstance(layer, str) else layer
    if not isinstance(names, Sequence) or not all(isinstance(name, str) for name in names):
        raise DuctError(f"layer is {layer!r}. Give a layer's name as text, or a list of names.")
    return tuple(names)


def _file_length(name: str, value: object) -> FileLength:
    if isinstance(value, str):
        length = units.quantity(name, value, units.LENGTH)
        return FileLength(metres=length) if units.has_unit(value) else FileLength(length)
    length = finite(name, value, units.LENGTH)
    return FileLength(metres=length) if is_quantity(value) else FileLength(length)


def widest_gap(join: object) -> FileLength:
    gap = _file_length("join", join)
    if min(gap) < 0:
        raise DuctError(f"join is {join}, but cannot be negative. Give zero or more.")
    return gap


def slicing_cut(cut: Slice) -> Cut:
    refusal = DuctError(
        f"slice is {cut!r}. Give an axis with its place, as in {{'z': 5}} (--slice z=5), or a "
        "point and a normal (--slice x,y,z,nx,ny,nz). A place without a unit is in the file's own "
        "numbers."
    )
    if isinstance(cut, str):
        raise refusal
    vectors: Any = cut
    try:
        if isinstance(cut, Mapping):
            [(axis, place)] = cut.items()
            direction = np.eye(3)[["x", "y", "z"].index(axis.lower())]
            vectors = [place if along else 0 for along in direction], direction
        coordinates = list(vectors) if len(vectors) == 6 else [c for v in vectors for c in v]
        point, normal = np.reshape([_file_length("slice", c) for c in coordinates], (2, 3, 2))
    except DuctError:
        raise
    except (TypeError, ValueError, AttributeError):
        raise refusal from None
    # The normal is a direction, so it may have a unit on all of its components or on none.
    if np.count_nonzero(normal.any(axis=0)) != 1:
        raise refusal
    normal = normal.sum(axis=1) / abs(normal).max()
    plane = plane_across(normal / np.linalg.norm(normal), np.zeros(3))
    return Cut(plane, FileLength(*(plane.normal @ point).tolist()))


def pixel_sides(pixel: Any) -> tuple[float, float]:
    """Return the width and the height of a pixel, in metres."""
    is_pair = isinstance(pixel, list | tuple) or getattr(pixel, "ndim", 0) > 0
    sides = list(pixel) if is_pair else [pixel, pixel]
    if len(sides) != 2:
        raise DuctError(f"pixel is {pixel!r}. Give one size, or the width and height (dx, dy).")
    width, height = (positive("pixel", side, units.LENGTH) for side in sides)
    return width, height


def _label(label: object) -> float | str:
    if isinstance(label, str) and _COLOUR.fullmatch(label.lower()):
        colour = label.lower()
        return colour[:7] if colour[7:] == "ff" else colour
    if isinstance(label, numbers.Real | np.bool_):
        return finite("tone", float(label))
    raise DuctError(
        f"tone has {label!r}. Give 'dark', 'light', a label such as 1, a colour such as '#ff0000', "
        "or a list of labels or colours."
    )


def fluid_tone(tone: object) -> Tone:
    if isinstance(tone, str) and tone.lower() in ("dark", "light"):
        return tone.lower()
    labels = list(tone) if isinstance(tone, Iterable) and not isinstance(tone, str) else [tone]
    if not labels:
        raise DuctError("tone is an empty list. Give the labels of the fluid.")
    return tuple(dict.fromkeys(map(_label, labels)))
