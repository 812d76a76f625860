"""Define `Geometry`, the inside of a `Section` that the rest of the package may use."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ductfem.base.arrays import Floats, Points, as_pairs
from ductfem.base.caching import cached_property
from ductfem.base.pickles import FIRST_RELEASE, State, version_of, versioned
from ductfem.geometry.curves import Curves
from ductfem.geometry.limits import place_text
from ductfem.geometry.outline import Outline

# The keys under which a pickle stores the fields of `Curves`, in the order of those fields.
_CURVE_KEYS = ("start", "end", "bend", "free", "blur")


class Source(NamedTuple):
    """Where a section came from, for titles and reports."""

    name: str = ""
    unit: str | None = "m"
    metres: float = 1.0  # the length of that unit in metres
    notes: tuple[str, ...] = ()  # what was skipped or assumed as a matter of course
    repairs: tuple[str, ...] = ()  # the repairs, each of which gave a warning
    free_names: tuple[str, ...] = ()  # the groups whose names made edges shear-free
    pixel: float = 0.0  # the longer side of a picture's pixels in metres, or 0 for other files


class Plane(NamedTuple):
    """The plane of a section in space: (x, y) lies at x·along + y·across + height·normal."""

    along: tuple[float, ...] = (1.0, 0.0, 0.0)
    across: tuple[float, ...] = (0.0, 1.0, 0.0)
    height: float = 0.0

    @property
    def normal(self) -> Floats:
        """The unit normal, directed so that its largest component is positive."""
        normal = np.cross(self.along, self.across)
        return np.asarray(normal * np.sign(normal[abs(normal).round(9).argmax()]) + 0.0)

    def project(self, points: Floats) -> Points:
        """Project points of the shape (point, 2) or (point, 3) onto the plane, as x + iy."""
        along, across = (np.array(axis[: points.shape[1]]) for axis in self[:2])
        return np.asarray(points @ along + 1j * (points @ across))

    def in_space(self, z: Points) -> Floats:
        """Return the three coordinates in space of points in the plane."""
        return np.asarray(as_pairs(z) @ np.array(self[:2]) + self.height * self.normal)


@dataclass(frozen=True, eq=False)
class Geometry:
    """An outline with its position, and what is known of its file.

    The curves are stored relative to `origin`, a point among them, so moving the section loses no
    digits.
    """

    outline: Outline
    origin: complex = 0j
    in_metres: bool = True  # False for a file that names no unit
    source: Source | None = None  # dropped as soon as the shape changes
    plane: Plane | None = None  # where the section lay in its file

    @cached_property
    def box(self) -> tuple[complex, complex]:
        """The lower left and upper right corners, relative to `origin`."""
        return self.outline.curves.bounds()

    @property
    def size(self) -> float:
        """The longer side of the bounding box."""
        extent = self.box[1] - self.box[0]
        return max(extent.real, extent.imag)

    @property
    def name(self) -> str:
        """The name of the file, or the command's words. It is empty for a shape made in Python."""
        return self.source.name if self.source else ""

    def place(self, point: complex) -> str:
        """Format a point of the outline for a message, in the section's coordinates."""
        return place_text(self.origin + point, self.size)

    def extent_text(self) -> str:
        """Return the corners of the bounding box as text: "(x, y) to (x, y)"."""
        return " to ".join(map(self.place, self.box))

    def with_curves(self, curves: Curves, **changes: Any) -> Geometry:
        """Return a copy with other curves in the same loops, and any other fields changed."""
        return replace(self, outline=Outline(curves, self.outline.loop), **changes)

    def state(self) -> State:
        """Return the plain values that a pickle stores."""
        curves = self.outline.curves
        arrays = curves.start, curves.end, curves.bend, curves.free, curves.deviation
        return versioned(
            **dict(zip(_CURVE_KEYS, arrays, strict=True)),
            names=[tuple(sorted(names)) for names in curves.names],
            loop=self.outline.loop,
            origin=self.origin,
            in_metres=self.in_metres,
            source=self.source._asdict() if self.source else None,
            plane=self.plane and tuple(self.plane),
        )

    @classmethod
    def from_state(cls, state: State) -> Geometry:
        """Rebuild a geometry from the state that any release stored."""
        if version_of(state) == FIRST_RELEASE:
            state = _from_first_release(state)
        names = np.array(list(map(frozenset, state.get("names", [()] * len(state["loop"])))))
        start, end, bend, free, deviation = (state[key] for key in _CURVE_KEYS)
        outline = Outline(Curves(start, end, bend, free, deviation, names), state["loop"])
        source = Source(**state["source"]) if state["source"] else None
        plane = Plane(*state["plane"]) if state.get("plane") else None
        return cls(outline, state["origin"], state["in_metres"], source, plane)


def _from_first_release(state: State) -> State:
    outline, source = vars(state["_outline"]), state["_source"]
    return {
        **vars(outline["curves"]),
        "blur": np.zeros(len(outline["loop"])),
        "loop": outline["loop"],
        "origin": state["_origin"],
        "in_metres": state["_in_metres"],
        "source": source._asdict() if source else None,
    }
