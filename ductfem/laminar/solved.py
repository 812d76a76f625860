"""`Solved`: what a `Flow` is made of, and all that other folders may use of its inside."""

from __future__ import annotations

import copy
import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ductfem.base import progress
from ductfem.base.errors import DuctError, warn
from ductfem.fem.adapt import Solution, converge
from ductfem.fem.fluxes import NoWallError
from ductfem.fem.threads import single_threaded
from ductfem.geometry.limits import place_text
from ductfem.geometry.outline import Outline
from ductfem.geometry.section import Section, geometry_of
from ductfem.laminar import sharpen
from ductfem.laminar.entrance import Entrances
from ductfem.laminar.frame import Frame, at_unit_size
from ductfem.laminar.passages import Passages, measure_passages
from ductfem.mesh.delaunay import MeshingError

# Thinner than this, the rounding of the coordinates is a good part of the gap.
_THINNEST = 1e-10


def poiseuille_number(section: Section, Q: float) -> float:
    """fRe = 2 D_h² A/Q."""
    return 2 * section.D_h**2 * section.area / Q if Q else math.inf


@dataclass(frozen=True, eq=False)
class Solved:
    """The solution on a copy of unit size. `frame` leads back, and nothing else knows the size."""

    solution: Solution  # on which the bounds were found
    frame: Frame
    tol: float
    outline: Outline
    D_h: float

    def scaled(self, factor: float) -> Solved:
        """With all that has been computed so far."""
        scaled, frame = copy.copy(self), self.frame
        vars(scaled)["frame"] = Frame(*(part * factor for part in frame))  # type: ignore[arg-type]
        return scaled

    def _checked(self, sharpened: sharpen.Sharpened, subject: str) -> sharpen.Sharpened:
        if self.solution.bounds.error <= self.tol and sharpened.tol > 4 * self.tol:
            warn(
                f"{subject} is only as accurate as at tol={sharpened.tol:.0e}: rounding or the "
                "work limit came first. Q and fRe meet the tolerance."
            )
        return sharpened

    @cached_property
    def for_velocity(self) -> sharpen.Sharpened:
        """Refined until the velocity is accurate at every point."""
        with solving(self.frame, "Refining the velocity"):
            found = sharpen.for_velocity(self.solution, max(self.tol, self.solution.bounds.error))
        return self._checked(found, "The velocity")

    @cached_property
    def for_shear(self) -> sharpen.Sharpened:
        """Refined further, until the wall shear is too."""
        solution, tol = self.for_velocity.solution, max(self.tol, self.solution.bounds.error)
        with solving(self.frame, "Refining the wall shear"):
            found = sharpen.for_shear(solution, self.outline, tol, self.D_h)
        return self._checked(found, "The wall shear")

    @cached_property
    def passages(self) -> Passages:
        """In the order of `outline.passage`."""
        with solving(self.frame, "Refining the passages"):
            passages = measure_passages(self.solution, self.outline, self.tol)
        if (
            self.solution.bounds.error <= self.tol
            and (reached := passages.tol.max()) > 4 * self.tol
        ):
            warn(
                f"alpha, beta and the passages' shares are only as accurate as at "
                f"tol={reached:.0e}: rounding or the work limit came first."
            )
        return passages

    @cached_property
    def entrances(self) -> Entrances:
        return Entrances(self.passages, self.outline)


@contextmanager
def solving(frame: Frame, task: str = "Solving") -> Iterator[None]:
    """On one thread, with its progress shown and its failures in the user's terms."""

    def place(point: complex) -> str:
        return place_text(complex(frame.to_world(np.array(point))), frame.scale)

    try:
        with single_threaded(), progress.shown(task):
            yield
    except NoWallError as error:
        raise DuctError(
            f"The passage at {place(error.point)} has no wall: all its edges are shear-free, so "
            "nothing resists the flow. Leave at least one of them as a wall."
        ) from None
    except MemoryError:
        raise DuctError(
            "There is not enough memory to solve the section. Ask for a looser tol, or simplify it."
        ) from None
    except MeshingError as error:
        where = "" if error.point is None else f" near {place(error.point)}"
        raise DuctError(
            f"The section has detail{where} that is too fine for its size, such as a very long, "
            "thin, curved gap. Widen or remove that detail, or solve a part of the section."
        ) from None


def unit_outline(section: Section) -> tuple[Outline, Frame]:
    geometry = geometry_of(section)
    outline, frame = at_unit_size(geometry.outline, geometry.origin)
    if not section.D_h > _THINNEST * frame.scale:
        raise DuctError(
            f"The section is too thin to solve: its hydraulic diameter is under {_THINNEST:g} of "
            "its size. Check its dimensions, or solve a shorter stretch of it."
        )
    return outline, frame


def solved(section: Section, tol: float) -> Solved:
    outline, frame = unit_outline(section)
    with solving(frame):
        solution = converge(outline, tol)
    return Solved(solution, frame, tol, outline, section.D_h / frame.scale)
