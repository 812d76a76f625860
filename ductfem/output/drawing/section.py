"""Draw a section at equal scales: its outline, the contours of a field, or its mesh."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import Colormap, ListedColormap
from matplotlib.contour import ContourSet
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator
from matplotlib.tri import Triangulation

from ductfem.base.arrays import Floats, Ints, Mask, Points, as_pairs, run_starts
from ductfem.base.display import Display, Unit, typeset
from ductfem.fields.field import Field
from ductfem.fields.sampling import Samples
from ductfem.geometry.placed import Geometry
from ductfem.geometry.section import Section, geometry_of, size_unit
from ductfem.output.drawing.style import INK, figure_of, new_figure

# This many cells are enough for smooth contours.
_CELLS = 120_000
_FLUID = "#cfe6f5"
# The shades are light at the walls, so that those stand out, but never as white as the solid.
SHADES = ListedColormap(colormaps["YlGnBu"](np.linspace(0.06, 0.95, 256)))

Box = tuple[float, float, float, float]


def sample_for_picture(field: Field) -> Samples:
    return field.sample(int(np.clip((_CELLS / len(field.meshing.mesh)) ** 0.5, 1, 40)), order=1)


class SectionPanel:
    """Axes that frame a section, or only the `box` (x_min, y_min, x_max, y_max) of it."""

    def __init__(
        self, axes: Axes, section: Section, display: Display, box: Box | None = None
    ) -> None:
        unit, size = size_unit(section, display), geometry_of(section).size
        if unit.name == "m" and size < 1:
            unit = Unit("um", 1e-6) if size < 1e-3 else Unit("mm", 1e-3)
        self.axes, self.section, self.unit = axes, section, unit._replace(name=typeset(unit.name))
        left, bottom, right, top = np.array(box or section.bounds) / unit.size
        width, height = right - left, top - bottom
        margin = 0 if box else 0.06 * max(width, height)
        axes.set(xlim=(left - margin, right + margin), ylim=(bottom - margin, top + margin))
        axes.set(aspect="equal", xlabel=unit.label("$x$"), ylabel=unit.label("$y$"))
        for axis, span in ((axes.xaxis, width), (axes.yaxis, height)):
            share = (span + 2 * margin) / max(width, height)
            ticks, fewest = max(1, round((5 if box else 6) * share)), 2 if share > 0.35 else 1
            axis.set_major_locator(MaxNLocator(ticks, steps=[1, 2, 2.5, 5, 10], min_n_ticks=fewest))

    def _trace(self, geometry: Geometry) -> Floats:
        """Return points along each curve of an outline."""
        curves = geometry.outline.curves
        points = curves.at(np.linspace(0, 1, 33 if curves.bend.size else 2)[None]) + geometry.origin
        return as_pairs(points / self.unit.size)

    def _lines(self, lines: Floats, colour: str, width: float, **style: object) -> LineCollection:
        collection = LineCollection(list(lines), colors=colour, linewidths=width, **style)  # type: ignore[arg-type]
        self.axes.add_collection(collection)
        return collection

    def fill(self, section: Section, colour: Any = _FLUID) -> None:
        starts = run_starts(geometry_of(section).outline.loop)
        loops = (
            loop.reshape(-1, 2) for loop in np.split(self._trace(geometry_of(section)), starts[1:])
        )
        path = Path.make_compound_path(*(Path(loop, closed=True) for loop in loops))
        self.axes.add_patch(PathPatch(path, facecolor=colour, linewidth=0))

    def outline(self, width: float = 1.1, walls: bool = True) -> None:
        """Draw the walls as solid lines, and the shear-free edges as dashed ones."""
        free, lines = (
            geometry_of(self.section).outline.curves.free,
            self._trace(geometry_of(self.section)),
        )
        if walls:
            self._lines(lines[~free], INK, width, capstyle="round")
        self._lines(lines[free], "#d62728", 1.4, linestyles="--")

    def sketch(self, geometry: Geometry, colour: str) -> None:
        """Draw the walls of another outline as thin lines."""
        self._lines(self._trace(geometry)[~geometry.outline.curves.free], colour, 0.7)

    def widen(self, distance: float) -> None:
        room = np.array([-1, 1]) * distance / self.unit.size
        self.axes.set(xlim=self.axes.get_xlim() + room, ylim=self.axes.get_ylim() + room)

    def highlight(self, walls: Mask, colour: str) -> LineCollection:
        return self._lines(self._trace(geometry_of(self.section))[walls], colour, 2.5, zorder=3)

    def edges(self, ends: Points, colour: str, width: float) -> None:
        self._lines(as_pairs(ends / self.unit.size), colour, width)

    def triangulation(self, points: Points, cells: Ints) -> Triangulation:
        return Triangulation(points.real / self.unit.size, points.imag / self.unit.size, cells)

    def contours(
        self, samples: Samples, per: float = 1, shades: Colormap | str = SHADES, also: float = 0
    ) -> ContourSet:
        """Fill the contours of the sampled values, divided by `per`. The scale reaches `also`."""
        values = (samples.values / per).round(9)
        span = min(float(values.min()), also), max(float(values.max()), also)
        levels = MaxNLocator(12, steps=[1, 2, 2.5, 5, 10]).tick_values(*span)
        cells = self.triangulation(samples.points, samples.cells)
        contours = self.axes.tricontourf(cells, values, levels=levels, cmap=shades)
        # Without edges of their own colour, the bands show hairlines between them in a PDF.
        contours.set(edgecolor="face", linewidth=0.1)
        return contours


def one_panel(
    section: Section, display: Display, axes: Axes | None = None, beside: float = 0
) -> tuple[Figure, SectionPanel]:
    """Use the given axes, or make a figure of the section's proportions with room `beside` it."""
    if axes is None:
        left, bottom, right, top = section.bounds
        aspect = (right - left) / (top - bottom)
        width = float(np.clip(4.2 * aspect + 1, 2.5, 9.5)) + beside
        axes = new_figure(width, min(4.8, 1.4 + 8.5 / aspect)).add_subplot()
    return figure_of(axes), SectionPanel(axes, section, display)
