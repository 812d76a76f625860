"""Read lengths, points, walls and planes from the words of a command.

`metres` is always the size of a number that has no unit.
"""

import re
from collections.abc import Sequence
from typing import Any

from ductfem.base import units
from ductfem.base.errors import DuctError, warn
from ductfem.geometry.section import Section, geometry_of
from ductfem.readers.options import Slice

COORDINATE = re.compile(r"[^\s,()\[\]]+")


def read_length(name: str, text: str, metres: float) -> float:
    return units.quantity(name, text, units.LENGTH) * (1 if units.has_unit(text) else metres)


def names_a_unit(text: str) -> bool:
    """Return whether any number of a word such as at=1mm,0 has a unit."""
    return any(map(units.has_unit, COORDINATE.findall(text.rpartition("=")[2])))


def check_common_unit(flag: str, text: str, section: Section, refuse: bool = False) -> None:
    """Catch a length that has a unit, in a section whose file names none."""
    if geometry_of(section).in_metres or not names_a_unit(text):
        return
    cause = f"{flag} is {text!r}, but the section's file names no unit"
    remedy = "Give the file's unit with --unit, or for a picture --pixel."
    if refuse:
        raise DuctError(f"{cause}. {remedy}")
    warn(f"{cause}, so the file is taken to be in metres. {remedy}")


def read_points(name: str, text: str, metres: float) -> list[list[float]]:
    numbers = [read_length(name, part, metres) for part in COORDINATE.findall(text)]
    if len(numbers) % 2 or not numbers:
        raise DuctError(f"{name} is {text!r}. Give each point as x,y with spaces between points.")
    return [numbers[k : k + 2] for k in range(0, len(numbers), 2)]


def read_place(flag: str, text: str, metres: float) -> dict[str, Any]:
    """Return the arguments of `Section.named` for a place, or nothing if the text is names."""
    key, equals, numbers = (part.strip() for part in text.partition("="))
    if key in ("x", "y") and equals:
        return {key: read_length(key, numbers, metres)}
    if key in ("through", "near") and equals:
        points = read_points(key, numbers, metres)
        return {key: points[0] if key == "near" and len(points) == 1 else points}
    if equals:
        raise DuctError(
            f"{flag} is {text!r}. Give names, x=…, y=…, near=x,y or through=x1,y1,x2,y2."
        )
    return {}


def read_walls(
    flag: str, texts: Sequence[str], section: Section, metres: float
) -> tuple[Section, list[str]]:
    """Return the section and the walls' names. A wall given by its place is named by that text."""
    names: list[str] = []
    for text in texts:
        if place := read_place(flag, text, metres):
            check_common_unit(flag, text, section)
            section = section.named(text, **place)
        names += [text] if place or text in section.wall_names else map(str.strip, text.split(","))
    return section, names


def read_plane(text: str) -> Slice:
    axis, equals, numbers = text.rpartition("=")
    # A word that starts with a letter is the unit of the number before it.
    values = re.findall(r"[^\s,;()\[\]]+(?:\s+[^\W\d]+)?", numbers)
    if len(values) != (1 if equals else 6):
        raise DuctError(
            f"--slice is {text!r}. Give x=…, y=…, z=… or a point and a normal, x,y,z,nx,ny,nz. A "
            "length may have a unit; without one it is in the file's own numbers."
        )
    return {axis.strip(): values[0]} if equals else (values[:3], values[3:])
