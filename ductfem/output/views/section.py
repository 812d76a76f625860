"""The view of a `Section` by itself, which is only a picture and an outline."""

from typing import Any, ClassVar

from ductfem.geometry.section import Section, geometry_of
from ductfem.output.view import View


class SectionView(View[Section]):
    # A section has no numbers, table or report to save, and its SVG file is its outline.
    record = rows = blocks = None  # type: ignore[assignment]
    suffix_means: ClassVar = {".svg": ".outline.svg"}

    @property
    def section(self) -> Section:
        return self.result

    def figure(self, ax: Any = None) -> Any:
        from ductfem.output.drawing.section import one_panel
        from ductfem.output.drawing.style import COLOURS, literal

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
