"""The view of a section's Nusselt numbers."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ductfem.base.display import PLAIN, SIZE
from ductfem.fields.result import solution_of
from ductfem.heat.developed import CONDITIONS
from ductfem.heat.transfer import HeatTransfer
from ductfem.output.files.tables import Record
from ductfem.output.pages.document import Block, Picture, Table
from ductfem.output.quantities import D_H, ESTIMATED, Quantity, errors
from ductfem.output.view import (
    MeshData,
    View,
    describe_walls,
    quadratic_mesh,
    rows_from,
    sample_for_file,
)

NUSSELT = (
    Quantity("Nu_H1", "developed Nu; uniform heating, thick metal walls", PLAIN, ESTIMATED),
    Quantity("Nu_H2", "developed Nu; uniform flux on every heated wall", PLAIN, ESTIMATED),
    Quantity("Nu_T", "developed Nu; uniform wall temperature", PLAIN, ESTIMATED),
)
_PASSAGES = (
    "The passages are separate. Nu_H1 has all their walls at one temperature. Nu_H2 is the mean "
    "over the heated walls, each against the bulk temperature of its own passage. Nu_T is that of "
    "the passage that heats up slowest."
)
STATIONS = (1e-4, 1e-3, 0.01, 0.1, 1)


@dataclass(frozen=True)
class HeatTransferView(View[HeatTransfer]):
    condition: str = "H1"  # for the picture

    title = "Laminar heat transfer"
    table_holds = "the heat flux along the walls, or under a load the temperatures along the duct"
    in_a_sweep = tuple(quantity.name for quantity in NUSSELT)
    declared = (
        *NUSSELT,
        Quantity(
            "heated_perimeter",
            "length of the heated walls",
            SIZE,
            remark=lambda heat, _: describe_walls(heat.section, heat.heated),
        ),
        *errors("estimated relative error of these three"),
        Quantity("heated", "names of the heated walls", write=lambda _: ""),
        D_H._replace(meaning="hydraulic diameter; the Nusselt number is Nu = h D_h/k"),
    )

    def blocks(self, in_full: bool) -> list[Block]:
        notes = [_PASSAGES] if self.result.section.passages > 1 else []
        return [*super().blocks(in_full), *notes]

    def rows(self) -> list[Record]:
        rows, by_condition = [], map(self.result.wall_heat, CONDITIONS)
        for wall, (H1, H2, T) in enumerate(zip(*by_condition, strict=True), 1):
            values = {"flux_H1": H1.flux, "flux_T": T.flux, "temperature_H2": H2.temperature}
            rows += rows_from(wall=wall, s=H1.s, x=H1.x, y=H1.y, **values)
        return rows

    def mesh(self) -> MeshData:
        problem = solution_of(self.result)
        u = sample_for_file(problem.field(problem.velocity, unit=problem.domain.frame.scale**2))
        temperatures = {
            f"temperature_{condition}": sample_for_file(field).values
            for condition, field in problem.temperatures.items()
        }
        return quadratic_mesh(u, **temperatures, velocity=u.values)

    def figure(self, condition: str | None = None) -> Any:
        from ductfem.output.drawing.heat import heat_figure

        return heat_figure(self.result, self.display, condition or self.condition)

    def appendix(self) -> Iterator[Block]:
        for condition in CONDITIONS:
            yield Picture.of(self.figure(condition), f"The temperature under {condition}.")
        yield "With the walls at one temperature, the mean Nusselt number over a length x is:"
        means = [f"{mean:.3g}" for mean in self.result.Nu_mean(STATIONS)]
        head = ("x/(D_h Re Pr)", *map("{:g}".format, STATIONS))
        yield Table(head, "lrrrrr", [("Nu_mean", *means)])
