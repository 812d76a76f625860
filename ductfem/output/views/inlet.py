"""The view of an `Inlet`."""

from typing import Any

import numpy as np

from ductfem.laminar.inlet import Inlet
from ductfem.output.files.tables import Record
from ductfem.output.quantities import FLOW_RATE, GIVEN, VELOCITY, Quantity
from ductfem.output.view import MeshData, View, rows_from


def _mean(inlet: Inlet) -> float:
    return inlet.flow_rate / inlet.section.area


def _peak(inlet: Inlet) -> float:
    return float(abs(inlet.velocity @ inlet.normal).max(initial=0))


def _normal(inlet: Inlet) -> str:
    return "({:.6g}, {:.6g}, {:.6g})".format(*np.round(inlet.normal, 9) + 0.0)


class InletView(View[Inlet]):
    title = "Inlet velocity profile"
    caption = "The velocity at the inlet's points."
    table_holds = "the points and their velocities"
    is_inlet = True
    declared = (
        FLOW_RATE._replace(accuracy=GIVEN),
        Quantity("mean_velocity", VELOCITY.meaning, VELOCITY.measure, GIVEN, read=_mean),
        Quantity("peak_velocity", "highest velocity", VELOCITY.measure, GIVEN, read=_peak),
        Quantity(
            "normal", "direction of the flow", read=lambda r: r.normal.tolist(), write=_normal
        ),
        Quantity(
            "points",
            "points of the profile",
            read=lambda inlet: inlet.points.tolist(),
            write=lambda inlet: f"{len(inlet.points):,}",
        ),
    )

    def record(self) -> Record:
        return super().record() | {"velocity": self.result.velocity.tolist()}

    def rows(self) -> list[Record]:
        columns = np.hstack([self.result.points, self.result.velocity]).T
        return rows_from(**dict(zip("xyzuvw", columns, strict=True)))

    def mesh(self) -> MeshData:
        points = self.result.points
        cells = self.result.cells
        data = {"velocity": self.result.velocity}
        if cells is None:
            return MeshData(points, "vertex", np.arange(len(points))[:, None], data)
        return MeshData(points, "triangle", cells, data)

    def figure(self, ax: Any = None) -> Any:
        from ductfem.output.drawing.inlet import inlet_figure

        return inlet_figure(self.result, self.display, ax)
