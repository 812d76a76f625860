"""The view of a flow's `Development`."""

from typing import Any

from ductfem.laminar.development import Development
from ductfem.output.files.tables import Record
from ductfem.output.quantities import ENTRANCE_LENGTH, Quantity
from ductfem.output.view import View, rows_from


class DevelopmentView(View[Development]):
    title = "Developing laminar flow"
    caption = "How the peak velocity develops from a uniform inlet."
    declared = (
        Quantity(
            "final", "developed peak velocity/mean velocity", write=lambda r: f"{r.final:.3g}"
        ),
        Quantity("L_plus", "estimated entrance length/(D_h Re)", accuracy=ENTRANCE_LENGTH.accuracy),
    )

    def record(self) -> Record:
        curve = {"x_plus": self.result.x_plus.tolist(), "peak": self.result.peak.tolist()}
        return curve | super().record()

    def rows(self) -> list[Record]:
        return rows_from(x_plus=self.result.x_plus, peak=self.result.peak)

    def figure(self) -> Any:
        from ductfem.output.drawing.development import development_figure

        return development_figure(self.result)
