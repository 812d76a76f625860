"""`sliding`: the flow that walls drag along as they slide down the duct."""

from __future__ import annotations

import os
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ductfem.base.arrays import EPSILON, Floats
from ductfem.base.pickles import StoredByFields
from ductfem.base.result import ShownByPlot
from ductfem.fem import chosen
from ductfem.fem.adapt import refine
from ductfem.geometry.section import Section, geometry_of
from ductfem.geometry.walls import Walls, wall_list, warn_if_holes_share
from ductfem.laminar.choosing import chosen_walls, section_of, warn_if_short_of
from ductfem.laminar.couette import Couette, sliding_joints
from ductfem.laminar.flow import Flow
from ductfem.laminar.frame import Frame
from ductfem.laminar.sampling import Sampled, sample_field
from ductfem.laminar.solve import DEFAULT_TOL, check_tolerance
from ductfem.laminar.solved import solving, unit_outline
from ductfem.laminar.velocity import FieldProbe

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Sliding(StoredByFields, ShownByPlot):
    """Couette flow at unit wall speed. Get it from `ductfem.sliding`.

    At a speed U and a gradient G the flow rate is  U Q_drag + G Q/μ,  and the pull on the moving
    walls, for each metre, is  μU drag − G Q_drag.  `drag` is infinite where they touch fixed ones.
    `error` is an estimate for both, relative.
    """

    section: Section
    moving: tuple[str, ...]
    tol: float
    Q_drag: float
    drag: float
    error: float

    def __repr__(self) -> str:
        return f"Sliding(Q_drag={self.Q_drag:.7g}, drag={self.drag:.7g}, error={self.error:.1e})"

    @cached_property
    def _solved(self) -> tuple[Couette, Frame]:
        """`sliding` fills this in. A pickle holds no fields."""
        return _solved(self.section, self.moving, self.tol)

    @property
    def converged(self) -> bool:
        """Whether `error` is within `tol`."""
        return self.error <= self.tol

    @cached_property
    def _probe(self) -> FieldProbe:
        return FieldProbe(self._solved[0].meshing.mesh, self._solved[1])

    def velocity(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """Over the walls' speed, at (x, y); NaN outside the fluid."""
        return self._probe(self._solved[0].velocity_at, x, y)

    def plot(self, ax: Axes | None = None) -> Figure:
        """A matplotlib figure of the velocity."""
        from ductfem.plot.sliding import sliding_figure

        return sliding_figure(self, ax)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the figures (.json), the picture, or a mesh with the velocity."""
        from ductfem.export import save_sliding

        save_sliding(self, path)


def couette_of(result: Sliding) -> tuple[Couette, Frame]:
    return result._solved


def sampled_drag(result: Sliding, cuts: int, order: int) -> Sampled:
    solved, frame = result._solved
    found = sample_field(
        solved.space.fields(solved.dragged.smooth), solved.meshing, frame, cuts, order
    )
    # The jumps are not in the field. In the tip of a cusp there are none.
    whole = result.velocity(found.points.real, found.points.imag)
    return found._replace(velocity=np.where(np.isnan(whole), found.velocity.clip(0, 1), whole))


def passage_drags(result: Sliding) -> Floats:
    """Q_drag of each passage, in the order of the outline's."""
    solved, frame = result._solved
    mesh, outline = solved.meshing.mesh, geometry_of(result.section).outline
    own = chosen.passage_of_points(mesh)[: len(mesh.cut)]
    drags = np.zeros(result.section.passages)
    drags[outline.passage[mesh.boundary.loop]] = solved.dragged.Q_drag[own]
    return drags * frame.scale**2


def _floor(section: Section, frame: Frame) -> float:
    return 1e-13 + 50 * EPSILON * frame.scale / section.D_h


def _solved(section: Section, names: tuple[str, ...], tol: float) -> tuple[Couette, Frame]:
    moving, (outline, frame) = chosen_walls(section, "moving", names), unit_outline(section)
    floor = _floor(section, frame)
    with solving(frame):
        first = Couette(*chosen.first_mesh(chosen.marked(outline, moving), tol, sliding_joints))
        found = refine(first, lambda c: chosen.shortfall(c.dragged.errors, floor, tol), chosen.PLAN)
    return found, frame


def sliding(section_or_flow: Section | Flow, *, moving: Walls, tol: float = DEFAULT_TOL) -> Sliding:
    """The flow that the `moving` walls drag along, with no pressure gradient.

    >>> from ductfem import shapes, sliding
    >>> round(sliding(shapes.parallel_plates(0.002, 1), moving="top").Q_drag, 9)
    0.001
    """
    section, tol = section_of("sliding", section_or_flow), check_tolerance(tol)
    names = wall_list(moving)
    solved, frame = _solved(section, names, tol)
    warn_if_holes_share(geometry_of(section).outline, names)
    _, Q_drag, drag, errors = solved.dragged
    error = float(errors.sum()) + _floor(section, frame)
    result = Sliding(section, names, tol, float(np.sum(Q_drag)) * frame.scale**2, drag, error)
    vars(result)["_solved"] = solved, frame
    warn_if_short_of(tol, error, "Q_drag and drag")
    return result
