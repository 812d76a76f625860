"""The figure of a non-Newtonian flow: its velocity, plugs and dead zones, and its shear."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.tri import Triangulation

from ductfem.base.digits import estimated
from ductfem.base.display import typeset, unit_for
from ductfem.geometry.section import geometry_of
from ductfem.laminar.sampling import Sampled
from ductfem.plot import section as drawing
from ductfem.plot.style import COLOURS, GREY, axis_unit, set_title
from ductfem.plot.walls import draw_along_walls, picture_and_chart
from ductfem.rheology.flow import NonNewtonianFlow, mesh_of, sampled_flow

# Fluid counts as rigid while its shear rate is under this share of the mean wall's, and as dead
# where it is also slower than this share of the fastest.
_RIGID, _DEAD = 0.004, 0.01
_DEAD_COLOUR, _PLUG_COLOUR = "#9a8f85", COLOURS[1]


def _draw_rigid(axes: Axes, flow: NonNewtonianFlow, sampled: Sampled) -> None:
    z, stress = sampled.points / axis_unit(flow.section).size, abs(sampled.stress)
    excess, speed = stress - flow.fluid.yield_stress, abs(sampled.velocity)
    usual = float(np.median(excess[excess > 0])) if flow.flow_rate else 1.0
    rigid = _RIGID - excess / usual
    slow = _DEAD - speed / (speed.max() or 1)
    cells, handles = Triangulation(z.real, z.imag, sampled.cells), []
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


def rheology_figure(flow: NonNewtonianFlow) -> Figure:
    section, walls = flow.section, flow.wall_shear()
    figure, picture, chart = picture_and_chart(section)
    sampled = sampled_flow(flow, drawing.cuts_for(mesh_of(flow)), 1)
    if flow.flow_rate:
        ratio = sampled.velocity * section.area / flow.flow_rate
        contours = drawing.draw_contours(picture, section, sampled, ratio)
        figure.colorbar(contours, label=r"velocity $u / u_\mathrm{mean}$")
    if flow.fluid.yield_stress:
        _draw_rigid(picture, flow, sampled)
    drawing.draw_outline(picture, section)
    drawing.frame_axes(picture, section)

    stress = unit_for("shear")
    curves = [abs(wall.tau) / stress.size for wall in walls]
    yields = flow.fluid.yield_stress / stress.size
    # Where the fluid is at rest, the shear is not determined.
    curves = [np.where(curve >= yields, curve, np.nan) for curve in curves]
    usual = draw_along_walls(picture, chart, section, walls, curves, stress.label("wall shear"))
    if yields:
        chart.axhline(yields, color=GREY, linewidth=0.8, linestyle="--", label="yield stress")
        chart.legend(frameon=False, fontsize=9, loc="lower right")
    chart.set_ylim(0, 1.3 * max(yields, usual) or 1)
    rate = unit_for("flow_rate", flow.flow_rate)
    number_text = (
        estimated(rate.of(flow.flow_rate), max(flow.error, 1e-4)) if flow.flow_rate else "0"
    )
    about = typeset(f"{number_text} {rate.name} at {flow.gradient:.5g} Pa/m")
    set_title(figure, geometry_of(section).name, about)
    return figure
