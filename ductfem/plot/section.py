"""A section at equal scale: its outline, its velocity contours, or its mesh."""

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

from ductfem.base.arrays import Floats, Mask, as_pairs, run_starts
from ductfem.base.display import Unit
from ductfem.geometry.section import Section, geometry_of
from ductfem.laminar.flow import Flow, solved_of
from ductfem.laminar.sampling import Sampled, sample
from ductfem.mesh.mesh import Mesh
from ductfem.plot.style import GREY, INK, axis_unit, figure_of, new_figure

# Enough cells for smooth contours.
_CELLS = 120_000
_FLUID = "#cfe6f5"
# Light at the walls, so that they stand out, and never as white as the solid.
SHADES = ListedColormap(colormaps["YlGnBu"](np.linspace(0.06, 0.95, 256)))


def sampled_velocity(flow: Flow) -> Sampled:
    solved = solved_of(flow)
    return sample(
        solved.for_shear.solution,
        solved.frame,
        cuts=cuts_for(solved.for_shear.solution.fields.mesh),
        order=1,
    )


def one_panel(section: Section, axes: Axes | None = None, beside: float = 0) -> tuple[Figure, Axes]:
    """The given axes, or new ones of the section's proportions with room `beside` them."""
    if axes is not None:
        return figure_of(axes), axes
    left, bottom, right, top = section.bounds
    aspect = (right - left) / (top - bottom)
    width = float(np.clip(4.2 * aspect + 1, 2.5, 9.5)) + beside
    figure = new_figure(width, min(4.8, 1.4 + 8.5 / aspect))
    return figure, figure.add_subplot()


def frame_axes(axes: Axes, section: Section, box: tuple[float, ...] | None = None) -> None:
    """Equal scales round the section, or round `box`: (x_min, y_min, x_max, y_max)."""
    unit = axis_unit(section)
    left, bottom, right, top = np.array(box or section.bounds) / unit.size
    width, height = right - left, top - bottom
    margin = 0 if box else 0.06 * max(width, height)
    axes.set(xlim=(left - margin, right + margin), ylim=(bottom - margin, top + margin))
    axes.set(aspect="equal", xlabel=unit.label("$x$"), ylabel=unit.label("$y$"))
    for axis, span in ((axes.xaxis, width), (axes.yaxis, height)):
        share = (span + 2 * margin) / max(width, height)
        ticks, fewest = max(1, round((5 if box else 6) * share)), 2 if share > 0.15 else 1
        axis.set_major_locator(MaxNLocator(ticks, steps=[1, 2, 2.5, 5, 10], min_n_ticks=fewest))


def traced(section: Section, unit: Unit) -> Floats:
    """(curve, point, 2)."""
    geometry = geometry_of(section)
    curves = geometry.outline.curves
    points = curves.at(np.linspace(0, 1, 33 if curves.bend.size else 2)[None]) + geometry.origin
    return as_pairs(points / unit.size)


def draw_fluid(axes: Axes, section: Section, unit: Unit) -> None:
    starts = run_starts(geometry_of(section).outline.loop)
    loops = (loop.reshape(-1, 2) for loop in np.split(traced(section, unit), starts[1:]))
    path = Path.make_compound_path(*(Path(loop, closed=True) for loop in loops))
    axes.add_patch(PathPatch(path, facecolor=_FLUID, linewidth=0))


def draw_outline(
    axes: Axes, section: Section, width: float = 1.1, walls: bool = True, unit: Unit | None = None
) -> None:
    """Walls are solid lines and shear-free edges dashed."""
    curves, lines = geometry_of(section).outline.curves, traced(section, unit or axis_unit(section))
    if walls:
        solid = list(lines[~curves.free])
        axes.add_collection(LineCollection(solid, colors=INK, linewidths=width, capstyle="round"))
    dashed = list(lines[curves.free])
    axes.add_collection(LineCollection(dashed, colors="#d62728", linewidths=1.4, linestyles="--"))


def cuts_for(mesh: Mesh) -> int:
    return int(np.clip((_CELLS / len(mesh)) ** 0.5, 1, 40))


def draw_velocity(axes: Axes, flow: Flow, sampled: Sampled) -> ContourSet:
    return draw_contours(axes, flow.section, sampled, sampled.velocity / flow.u_mean)


def draw_contours(
    axes: Axes, section: Section, sampled: Sampled, values: Floats, shades: Colormap | str = SHADES
) -> ContourSet:
    z, values = sampled.points / axis_unit(section).size, values.round(9)
    span = min(float(values.min()), 0), float(values.max())
    levels = MaxNLocator(12, steps=[1, 2, 2.5, 5, 10]).tick_values(*span)
    cells = Triangulation(z.real, z.imag, sampled.cells)
    contours = axes.tricontourf(cells, values, levels=levels, cmap=shades)
    # Without edges of their own colour, bands show hairlines between them in a PDF.
    contours.set(edgecolor="face", linewidth=0.1)
    return contours


def draw_chosen(axes: Axes, section: Section, chosen: Mask, colour: str, label: str) -> None:
    lines = list(traced(section, axis_unit(section))[chosen])
    axes.add_collection(LineCollection(lines, colors=colour, linewidths=2.5, label=label, zorder=3))


def draw_mesh(axes: Axes, flow: Flow) -> None:
    """The triangles on which the bounds were found."""
    mesh = solved_of(flow).solution.fields.mesh
    inner = mesh.opposite_sides > np.arange(3 * len(mesh))
    ends = np.stack([mesh.corners, mesh.corners + mesh.sides], axis=-1).reshape(-1, 2)[inner]
    lines = as_pairs(solved_of(flow).frame.to_world(ends) / axis_unit(flow.section).size)
    width = 0.6 if len(mesh) < 2000 else 0.2
    axes.add_collection(LineCollection(list(lines), colors=GREY, linewidths=width))
    draw_outline(axes, flow.section, 2 * width)
    frame_axes(axes, flow.section)
