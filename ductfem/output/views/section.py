"""The view of a `Section` by itself, which is only a picture."""

from typing import Any

from ductfem.geometry.section import Section, geometry_of
from ductfem.output.drawing.section import one_panel
from ductfem.output.drawing.style import COLOURS, literal
from ductfem.output.view import View


class SectionView(View[Section]):
    def figure(self, ax: Any = None) -> Any:
        names, curves = self.result.wall_names, geometry_of(self.result).outline.curves
        figure, panel = one_panel(self.result, self.display, ax, beside=1.2 if names else 0)
        panel.fill(self.result)
        panel.outline()
        lines = [
            panel.highlight(curves.has_name(name) & ~curves.free, colour)
            for name, colour in zip(names, COLOURS[1:], strict=False)
        ]
        if lines:
            labels = list(map(literal, names[: len(lines)]))
            panel.axes.legend(lines, labels, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
        return figure
