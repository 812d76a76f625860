"""A section between its two offsets, with each wall coloured by how much its position matters."""

from collections.abc import Sequence

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from ductfem.base.display import Display, typeset
from ductfem.fields.result import solution_of
from ductfem.geometry.offsets import offset
from ductfem.geometry.section import geometry_of
from ductfem.laminar.shear import wall_shear
from ductfem.laminar.tolerance import WallTolerance
from ductfem.output.drawing.section import one_panel
from ductfem.output.drawing.style import GREY, literal, set_title


def tolerance_figure(made: WallTolerance, display: Display, remarks: Sequence[str]) -> Figure:
    section, solution = made.section, solution_of(made)
    figure, panel = one_panel(section, display, beside=1.6)
    figure.set_size_inches(max(figure.get_figwidth(), 7), figure.get_figheight() + 0.9)
    panel.fill(section)
    panel.outline(walls=False)
    for distance in (-made.distance, made.distance):
        if moved := offset(geometry_of(section), distance):
            panel.sketch(moved, GREY)
    panel.widen(made.distance)

    segments, squares, lengths = [], [], []
    for wall in wall_shear(solution.velocity(solution.for_shear)):
        points = np.c_[wall.x, wall.y] / panel.unit.size
        segments.append(np.stack([points[:-1], points[1:]], axis=1))
        squares.append(((wall.tau[:-1] + wall.tau[1:]) / 2) ** 2)
        lengths.append(np.diff(wall.s))
    weights, values = np.concatenate(lengths), np.concatenate(squares)
    values /= np.average(values, weights=weights)
    # At a sharp corner of the solid the values have no limit, so the scale stops short of them.
    top = max(float(np.quantile(values, 0.98, weights=weights, method="inverted_cdf")), 1.2)
    order = values.argsort()
    lines = LineCollection(list(np.concatenate(segments)[order]), linewidths=4, capstyle="round")
    lines.set(array=values[order], cmap="plasma_r", clim=(0, top))
    panel.axes.add_collection(lines)
    label = "effect of moving the wall, over its mean"
    figure.colorbar(
        lines, ax=panel.axes, label=label, extend="max" if values.max() > top else "neither"
    )
    subtitle = typeset(f"walls within {panel.unit.echo(made.distance)}")
    subtitle = "\n".join(
        filter(None, [": ".join(filter(None, [subtitle, remarks[0]])), literal(remarks[1])])
    )
    set_title(figure, geometry_of(section).name, subtitle)
    return figure
