"""The view of the thermal resistance of a section in its solid."""

from collections.abc import Iterator, Sequence
from typing import Any, ClassVar

from ductfem.base import digits
from ductfem.base.display import PLAIN, SIZE
from ductfem.fields.result import solution_of
from ductfem.heat.solid import ConjugateHeat
from ductfem.output.pages.document import Block, Table
from ductfem.output.quantities import D_H, ESTIMATED, GIVEN, Accuracy, Quantity, errors, estimate
from ductfem.output.view import MeshData, View, describe_walls, quadratic_mesh, sample_for_file
from ductfem.output.views.heat_transfer import STATIONS

_PEAK = estimate("about the square root of `error`", lambda heat: max(heat.error, heat.tol) ** 0.5)
PEAK_AT = Quantity(
    "peak_at",
    "place x, y of that point",
    SIZE,
    Accuracy("", lambda value, _: f"{digits.plain(round(value, 9), 4)}"),
    columns=("peak_x", "peak_y"),
)
RESISTANCES = (
    Quantity("conductivity_ratio", "conductivity of the solid over the fluid's", PLAIN, GIVEN),
    Quantity(
        "resistance",
        "developed laminar (mean wall - bulk) k_fluid/(heat per metre)",
        PLAIN,
        ESTIMATED,
    ),
    Quantity("peak_resistance", "the same from the hottest point", PLAIN, _PEAK),
)


def describe_heated(heat: ConjugateHeat) -> str:
    return describe_walls(heat.solid, heat.heated) if heat.heated else "all outer walls"


class ConjugateHeatView(View[ConjugateHeat]):
    title = "Laminar heat transfer with a solid"
    caption = "The temperature in both materials, in developed laminar flow under an even load."
    in_a_sweep: ClassVar[Sequence[str]] = ("resistance", "peak_resistance")
    declared = (
        *RESISTANCES,
        PEAK_AT,
        Quantity(
            "heated_perimeter",
            "length of the block's heated walls",
            SIZE,
            remark=lambda heat, _: describe_heated(heat),
        ),
        *errors("estimated relative error of the resistance"),
        Quantity("heated", "names of the heated walls", write=lambda _: ""),
        D_H,
    )

    def mesh(self) -> MeshData:
        problem = solution_of(self.result)
        u = sample_for_file(problem.field(problem.velocity, unit=problem.domain.frame.scale**2))
        temperature = sample_for_file(problem.field(problem.theta)).values
        return quadratic_mesh(u, temperature=temperature, velocity=u.values)

    def figure(self) -> Any:
        from ductfem.output.drawing.heat import solid_figure

        return solid_figure(self.result, self.display)

    def appendix(self) -> Iterator[Block]:
        yield from super().appendix()
        yield "In the thermal entrance, the resistance at a distance x is:"
        values = [f"{value:.3g}" for value in self.result.resistance_at(STATIONS)]
        head = ("x/(D_h Re Pr)", *map("{:g}".format, STATIONS))
        yield Table(head, "lrrrrr", [("resistance", *values)])
