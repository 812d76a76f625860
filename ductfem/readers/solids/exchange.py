"""What the reader of STEP files asks of its child process, and what it gets back."""

from typing import NamedTuple

from ductfem.base.arrays import Floats
from ductfem.base.errors import DuctError
from ductfem.geometry.curves import Curves
from ductfem.geometry.placed import Plane
from ductfem.readers.request import Cut, Unit

JOB_FILE, ANSWER_FILE = "job.pickle", "answer.pickle"


class Job(NamedTuple):
    cuts: tuple[Cut, ...]  # with none, a flat model is read in its own plane
    layers: tuple[str, ...]
    unit: Unit | None  # the one that the user gave


class Patch(NamedTuple):
    """The part of a plane that lies in one body. Its curves are relative to the slice's origin."""

    edges: list[Curves]
    names: tuple[str, ...]


class Slice(NamedTuple):
    """One cut through a model, in the file's own numbers. It has no patches if it misses."""

    plane: Plane
    origin: complex
    patches: list[Patch]
    is_on_face: bool
    widest_gap: float  # between faces that should have met


class Sliced(NamedTuple):
    unit: Unit | None  # the one that the file states
    box: Floats  # the least and the greatest (x, y, z), in the file's own numbers
    slices: list[Slice]
    notes: list[str]
    warnings: list[str]


def damaged(cause: str) -> DuctError:
    return DuctError(f"The STEP file is damaged ({cause}). Export it again from the CAD program.")
