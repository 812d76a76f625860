"""The view of a `NonNewtonianFlow`."""

from typing import Any

from ductfem.base.display import SHEAR, Measure
from ductfem.fields.result import solution_of
from ductfem.output.files.tables import Record
from ductfem.output.quantities import (
    BOUNDED,
    ESTIMATED,
    FLOW_RATE,
    NON_NEWTONIAN,
    Quantity,
    errors,
    of_part,
)
from ductfem.output.view import MeshData, View, quadratic_mesh, sample_for_file
from ductfem.output.views.flow import wall_shear_rows
from ductfem.rheology.flow import NonNewtonianFlow, velocity_of


class NonNewtonianFlowView(View[NonNewtonianFlow]):
    title = "Non-Newtonian flow"
    caption = "The velocity and the wall shear."
    declared = (
        FLOW_RATE._replace(accuracy=ESTIMATED),
        Quantity(
            "flow_rate_bounds", "bounds on a power law's flow rate", FLOW_RATE.measure, BOUNDED
        ),
        *errors("relative error of the flow rate"),
        Quantity("gradient", "pressure gradient", Measure("Pa/m")),
        Quantity("tau_mean", "mean wall shear", SHEAR),
        *of_part("fluid", NON_NEWTONIAN),
    )

    def rows(self) -> list[Record]:
        return wall_shear_rows(self.result.wall_shear())

    def mesh(self) -> MeshData:
        samples = sample_for_file(velocity_of(self.result))
        stress = sample_for_file(solution_of(self.result).stress_field())
        shear = abs(stress.flux * self.result.gradient)
        return quadratic_mesh(samples, velocity=samples.values, shear=shear)

    def figure(self) -> Any:
        from ductfem.output.drawing.rheology import rheology_figure

        return rheology_figure(self.result, self.display)
