"""The `Request` that every reader takes, its results, and the layer names that have a meaning."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from ductfem.base.arrays import Floats, Ints
from ductfem.base.errors import DuctError
from ductfem.geometry.builder import Built
from ductfem.geometry.curves import Curves
from ductfem.geometry.placed import Plane
from ductfem.readers.text import first_few

# A name may end in a number, because drawing programs add one to a name that is used twice.
_FREE_NAME = re.compile(r"(?i)(free(.?surface)?|symmetry)(.?(plane|line|edge))?s?(.?\d+_?)?")
_NEARLY_FREE = re.compile(
    r"(?i)(?<![a-z])([xyz]?symm?(etr(y|ie))?(plane)?|free.?surf[a-z]*|shear.?free|(?<!no.)slip)(?![a-z])"
)
_FIN_NAME = re.compile(r"(?i)(fin|baffle)s?(.?\d+_?)?")
ANNOTATION_LAYER = re.compile(
    r"(defpoints|dim(ension)?|hatch(ing)?|text|annotation|construction"
    r"|cent(er|re)[ _-]?(line|mark))s?( \(.*\))?",
    re.IGNORECASE,
)
# A circle on such a layer may well be a central rod, so only its lines are annotation.
AXIS_LAYER = re.compile("cent(er|re)s?|cl|ax[ie]s", re.IGNORECASE)
_MOST_LISTED = 12

CURVED_FREE = "Only straight edges can be shear-free: curved ones remain walls."
DASHED = "Dashed curves were read as walls. Remove any that are not."


class Unit(NamedTuple):
    name: str
    metres: float


class Nodes(NamedTuple):
    """The points of a table or a mesh, in the file's own numbers."""

    points: Floats
    unit: Unit | None = None
    triangles: Ints | None = None


class FileLength(NamedTuple):
    """A length that was given in the file's own numbers, with a unit, or as a sum of both."""

    numbers: float = 0.0
    metres: float = 0.0


class Cut(NamedTuple):
    """A slice, whose plane gets its height once the file's unit is known."""

    plane: Plane
    height: FileLength


# A tone is "dark", "light", or the fluid's labels as numbers and its colours as "#rrggbb".
Tone = str | tuple[float | str, ...]


@dataclass
class Request:
    """A file and the options for reading it. The reader adds its notes and warnings."""

    path: Path
    data: bytes
    layers: tuple[str, ...] = ()
    ignore_open: bool = False
    unit: Unit | None = None
    join: FileLength | None = None
    decimal: str | None = None
    slice: Cut | None = None
    holes: bool = False  # whether the fluid is in the holes of what is drawn
    channel: bool = False  # whether a table is the ground line of an open channel
    tone: Tone | None = None
    pixel: tuple[float, float] | None = None  # a pixel's width and height in metres
    pixel_side: float = 0.0  # the longer side of the pixels that were read, in the file's numbers
    loose_points: bool = False  # whether the points need not form an outline
    plane: Plane | None = None  # the plane of the section that was read
    fins: list[Curves] = field(default_factory=list)  # in the file's coordinates
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    free_names: set[str] = field(default_factory=set)

    @property
    def suffix(self) -> str:
        return self.path.suffix.lower()

    def note(self, message: str) -> None:
        self.notes.append(message)

    def warn(self, message: str) -> None:
        self.warnings.append(message)

    def in_file_numbers(self, name: str, length: FileLength, file_unit: Unit | None) -> float:
        """Convert the option `name` to the file's numbers. The file states `file_unit`."""
        if not length.metres:
            return length.numbers
        if not (unit := self.unit or file_unit):
            raise DuctError(
                f"{name} has a unit, but the file names none, so the two cannot be compared. Give "
                f"the file's unit with unit (--unit), or give {name} in the file's own numbers."
            )
        return length.numbers + length.metres / unit.metres

    def slicing_plane(self, file_unit: Unit | None = None) -> Plane:
        assert self.slice
        height = self.in_file_numbers("slice", self.slice.height, file_unit)
        return self.slice.plane._replace(height=height)

    def record_edge_names(self, groups: set[str]) -> None:
        """Record the shear-free names on the edges, and warn of names that only resemble them."""
        self.free_names |= set(filter(is_free, groups))
        if nearly := set(filter(may_be_free, groups - self.free_names)):
            self.warn(
                f"The edges of {name_list(nearly)} were read as walls. For shear-free ones, name "
                "them 'symmetry' or 'free_surface', or mark them with shear_free (--shear-free)."
            )

    def picks(self, *groups: str) -> bool:
        """Return whether `layer` names one of these groups."""
        return any(a.casefold() == b.casefold() for a in groups for b in self.layers)

    def wants(self, *groups: str) -> bool:
        """Return whether to read these groups. Shear-free edges are read with any layer."""
        return not self.layers or self.picks(*groups) or is_free(*groups)

    def check_layers(self, present: set[str]) -> None:
        known = {name.casefold() for name in present}
        for layer in self.layers:
            if layer.casefold() not in known:
                remedy = f"Choose from {name_list(present)}" if present else "Leave layer out"
                raise DuctError(f"Nothing is drawn in a layer or group {layer!r}. {remedy}.")

    def require_unit(self, name: str) -> None:
        """Refuse a file whose unit is not known, unless the user gave a unit."""
        if not self.unit:
            raise DuctError(
                f"The file's unit is {name!r}, which is not a known unit of length. "
                "Give the unit with unit (--unit)."
            )


class Reading(NamedTuple):
    """The outline that a reader built, and the unit that the file states."""

    built: Built
    unit: Unit | None = None


def is_free(*groups: str) -> bool:
    """Return whether one of these layers or groups holds shear-free edges."""
    return any(_FREE_NAME.fullmatch(name.strip()) for name in groups)


def is_fin(*groups: str) -> bool:
    return any(_FIN_NAME.fullmatch(name.strip()) for name in groups)


def may_be_free(name: str) -> bool:
    return is_free(name) or bool(_NEARLY_FREE.search(name))


def has_meaning(name: str) -> bool:
    """Return whether a reader would take the curves on this layer for anything but walls."""
    patterns = (_FREE_NAME, _FIN_NAME, ANNOTATION_LAYER, AXIS_LAYER)
    return any(pattern.fullmatch(name) for pattern in patterns)


def name_list(names: Collection[str]) -> str:
    return first_few([repr(name) for name in sorted(names)], _MOST_LISTED)
