"""`heat_transfer`: from a section to its Nusselt numbers."""

from __future__ import annotations

import os
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ductfem.base.arrays import Floats, sums_by
from ductfem.base.errors import DuctError
from ductfem.base.pickles import StoredByFields
from ductfem.base.result import ShownByPlot
from ductfem.base.values import choice, plain_numbers
from ductfem.fem import chosen
from ductfem.fem.adapt import refine
from ductfem.geometry.section import Section, geometry_of
from ductfem.geometry.walls import Walls, wall_list, warn_if_holes_share
from ductfem.heat.conditions import CONDITIONS, Problem, Temperatures, thermal_joints
from ductfem.heat.entrance import Graetz, thermal_entrance
from ductfem.heat.walls import WallHeat, wall_heat
from ductfem.laminar.choosing import chosen_walls, section_of, warn_if_short_of
from ductfem.laminar.flow import Flow
from ductfem.laminar.frame import Frame
from ductfem.laminar.solve import DEFAULT_TOL, check_tolerance
from ductfem.laminar.solved import solving, unit_outline
from ductfem.laminar.velocity import FieldProbe

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class HeatTransfer(StoredByFields, ShownByPlot):
    """Nusselt numbers h D_h/k of developed laminar flow. Get them from `ductfem.heat_transfer`.

    h is on the heated perimeter, and on its mean temperature less the bulk's. H1 is even heating
    along the duct with one wall temperature round it, H2 an even flux everywhere, and T one wall
    temperature everywhere. `error` is an estimate for all three, relative.
    """

    section: Section
    heated: tuple[str, ...] | None
    tol: float
    Nu_H1: float
    Nu_H2: float
    Nu_T: float
    heated_perimeter: float
    error: float

    def __repr__(self) -> str:
        numbers = ", ".join(f"Nu_{name}={getattr(self, f'Nu_{name}'):.7g}" for name in CONDITIONS)
        return f"HeatTransfer({numbers}, error={self.error:.1e}, converged={self.converged})"

    @cached_property
    def _solved(self) -> tuple[Temperatures, Frame]:
        """`heat_transfer` fills this in. A pickle holds no fields."""
        return _solved(self.section, self.heated, self.tol)

    @property
    def converged(self) -> bool:
        """Whether `error` is within `tol`."""
        return self.error <= self.tol

    @cached_property
    def _entrance(self) -> Graetz:
        with solving(self._solved[1]):
            return thermal_entrance(self._solved[0])

    def Nu_mean(self, x_star: ArrayLike) -> Floats:
        """The mean from where heating starts to x* = x/(D_h Re Pr), under T, to about 0.5%.

        The velocity is developed throughout. It tends to `Nu_T`.
        """
        x = plain_numbers("x_star", x_star)
        if not (x > 0).all():
            raise DuctError("x_star must be positive. It is the length over D_h Re Pr.")
        found = self._entrance
        far = self.Nu_T / found.rates[0]
        return found._replace(rates=found.rates * far).Nu_mean(np.minimum(x, 1e300))[()]

    @cached_property
    def _probe(self) -> FieldProbe:
        return FieldProbe(self._solved[0].meshing.mesh, self._solved[1])

    def temperature(self, x: ArrayLike, y: ArrayLike, condition: str = "H1") -> Floats:
        """(T − T_wall)/(T_bulk − T_wall) at (x, y), with the heated walls' mean; NaN outside."""
        solved = self._solved[0]
        own = solved.by_condition[choice("condition", condition, CONDITIONS)]
        return self._probe(solved.space.fields(own.field).velocity_at, x, y)

    def wall_heat(self, condition: str = "H1") -> tuple[WallHeat, ...]:
        """One record for each connected heated wall. Their shares add up to 1."""
        return wall_heat(*self._solved, choice("condition", condition, CONDITIONS))

    def plot(self, condition: str = "H1") -> Figure:
        """A matplotlib figure of the temperature, with the wall's flux or, for H2, its own."""
        from ductfem.plot.heat import heat_figure

        return heat_figure(self, choice("condition", condition, CONDITIONS))

    def save(self, path: str | os.PathLike[str]) -> None:
        """As `Flow.save` does. A mesh has all three temperatures, and .csv the walls."""
        from ductfem.export import save_heat

        save_heat(self, path)


def temperatures_of(heat: HeatTransfer) -> tuple[Temperatures, Frame]:
    return heat._solved


def _solved(
    section: Section, names: tuple[str, ...] | None, tol: float
) -> tuple[Temperatures, Frame]:
    heated, (outline, frame) = chosen_walls(section, "heated", names), unit_outline(section)
    passage = outline.passage[outline.loop]
    for cold in (sums_by(passage, heated * 1.0, passage.max() + 1) == 0).nonzero()[0][:1]:
        geometry = geometry_of(section)
        place = geometry.place(geometry.outline.curves.start[passage == cold][0])
        raise DuctError(
            f"The passage at {place} has no heated wall, so its fluid never nears their "
            "temperature. Heat one of its walls, or take the passages one by one with split."
        )
    problem = Problem(section.D_h / frame.scale, float(outline.lengths @ heated), tol)
    with solving(frame):
        first = Temperatures(
            problem, *chosen.first_mesh(chosen.marked(outline, heated), tol, thermal_joints)
        )
        found = refine(first, lambda trial: chosen.shortfall(*trial.estimate, tol), chosen.PLAN)
    return found, frame


def heat_transfer(
    section_or_flow: Section | Flow, *, heated: Walls | None = None, tol: float = DEFAULT_TOL
) -> HeatTransfer:
    """The Nusselt numbers of a section, with all its walls `heated` or only those named.

    The others are adiabatic, as are shear-free edges. A thin fin is at the walls' temperature.

    >>> from ductfem import heat_transfer, shapes
    >>> round(heat_transfer(shapes.circle(0.01)).Nu_T, 4)
    3.6568
    >>> round(heat_transfer(shapes.parallel_plates(1), heated="bottom").Nu_H1 * 13, 4)
    70.0
    """
    section, tol = section_of("heat_transfer", section_or_flow), check_tolerance(tol)
    names = None if heated is None else wall_list(heated)
    solved, frame = _solved(section, names, tol)
    warn_if_holes_share(geometry_of(section).outline, names or ())
    errors, floor = solved.estimate
    numbers = {f"Nu_{name}": float(own.Nu) for name, own in solved.by_condition.items()}
    perimeter, error = solved.problem.heated_perimeter * frame.scale, float(errors.sum() + floor)
    heat = HeatTransfer(section, names, tol, **numbers, heated_perimeter=perimeter, error=error)
    vars(heat)["_solved"] = solved, frame
    warn_if_short_of(tol, error, "The Nusselt numbers")
    return heat
