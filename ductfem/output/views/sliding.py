"""The view of the flow that sliding walls drag along."""

import math
from typing import Any

from ductfem.base.display import AREA, PLAIN
from ductfem.fields.domain import chosen_walls
from ductfem.fields.result import solution_of
from ductfem.laminar.sliding import Sliding
from ductfem.output.quantities import ESTIMATED, Quantity, errors
from ductfem.output.view import MeshData, View, describe_walls, quadratic_mesh, sample_for_file


class SlidingView(View[Sliding]):
    title = "Sliding walls"
    caption = "The velocity that the orange walls drag along, as a share of their speed."
    declared = (
        Quantity("Q_drag", "dragged flow rate per unit wall speed", AREA, ESTIMATED),
        Quantity(
            "drag",
            "force/(viscosity x wall speed x length)",
            PLAIN,
            ESTIMATED,
            remark=lambda r, _: "the moving walls touch fixed ones" if math.isinf(r.drag) else "",
        ),
        *errors("estimated relative error"),
        Quantity("moving", "walls that slide", write=lambda r: describe_walls(r.section, r.moving)),
    )

    def mesh(self) -> MeshData:
        samples = sample_for_file(solution_of(self.result).velocity)
        return quadratic_mesh(samples, velocity=samples.values)

    def figure(self, ax: Any = None) -> Any:
        from ductfem.output.drawing.section import one_panel, sample_for_picture
        from ductfem.output.drawing.style import COLOURS

        figure, panel = one_panel(section := self.result.section, self.display, ax, beside=1.2)
        contours = panel.contours(sample_for_picture(solution_of(self.result).velocity))
        figure.colorbar(contours, ax=panel.axes, label="velocity / speed of the orange walls")
        panel.outline()
        panel.highlight(chosen_walls(section, "moving", self.result.moving), COLOURS[1])
        return figure
