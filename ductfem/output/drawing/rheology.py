"""The figure of a non-Newtonian flow: its velocity, plugs and dead zones, and its shear."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.tri import Triangulation

from ductfem.base.arrays import Floats
from ductfem.base.digits import estimated
from ductfem.base.display import FLOW_RATE, SHEAR, Display, typeset
from ductfem.fields.result import solution_of
from ductfem.geometry.section import geometry_of
from ductfem.output.drawing.section import sample_for_picture
from ductfem.output.drawing.style import COLOURS, GREY, add_legend, set_title
from ductfem.output.drawing.walls import draw_along_walls, panel_and_chart
from ductfem.rheology.flow import NonNewtonianFlow, velocity_of

# Fluid counts as rigid while its shear rate is under this share of the mean wall's, and as dead
# where it is also slower than this share of the fastest.
_RIGID, _DEAD = 0.004, 0.01
_DEAD_COLOUR, _PLUG_COLOUR = "#9a8f85", COLOURS[1]


def _draw_rigid(axes: Axes, flow: NonNewtonianFlow, cells: Triangulation, speed: Floats) -> None:
    stress = abs(sample_for_picture(solution_of(flow).stress_field()).flux * flow.gradient)
    excess, handles = stress - flow.fluid.yield_stress, []
    usual = float(np.median(excess[excess > 0])) if flow.flow_rate else 1.0
    rigid = _RIGID - excess / usual
    slow = _DEAD - speed / (speed.max() or 1)
    if (dead := np.minimum(rigid, slow)).max() > 0:
        axes.tricontourf(cells, dead, levels=[0, 1], colors=[_DEAD_COLOUR])
        handles.append(Patch(facecolor=_DEAD_COLOUR, label="at rest"))
    if (plug := np.minimum(rigid, -slow)).max() > 0:
        filled = axes.tricontourf(cells, plug, levels=[0, 1], colors="none", hatches=["///"])
        filled.set(edgecolor=_PLUG_COLOUR, linewidth=0.8)
        handles.append(Patch(facecolor="none", edgecolor=_PLUG_COLOUR, hatch="///", label="plug"))
    if handles:
        axes.legend(
            handles=handles, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, frameon=False
        )


def rheology_figure(flow: NonNewtonianFlow, display: Display) -> Figure:
    section, walls, samples = flow.section, flow.wall_shear(), sample_for_picture(velocity_of(flow))
    figure, panel, chart = panel_and_chart(section, display)
    if flow.flow_rate:
        contours = panel.contours(samples, per=flow.flow_rate / section.area)
        figure.colorbar(contours, label=r"velocity $u / u_\mathrm{mean}$")
    if flow.fluid.yield_stress:
        cells = panel.triangulation(samples.points, samples.cells)
        _draw_rigid(panel.axes, flow, cells, abs(samples.values))
    panel.outline()

    stress = display.unit(SHEAR)
    curves = [abs(wall.tau) / stress.size for wall in walls]
    yields = flow.fluid.yield_stress / stress.size
    # Where the fluid is at rest, the shear is not determined.
    curves = [np.where(curve >= yields, curve, np.nan) for curve in curves]
    usual = draw_along_walls(panel, chart, walls, curves, stress.label("wall shear"))
    if yields:
        chart.axhline(yields, color=GREY, linewidth=0.8, linestyle="--", label="yield stress")
        add_legend(chart, loc="lower right")
    chart.set_ylim(0, 1.3 * max(yields, usual) or 1)
    unit = display.unit(FLOW_RATE, abs(flow.flow_rate))
    rate = unit.after(estimated(unit.of(flow.flow_rate), max(flow.error, 1e-4)))
    about = typeset(f"{rate} at {flow.gradient:.5g} Pa/m")
    set_title(figure, geometry_of(section).name, about)
    return figure
