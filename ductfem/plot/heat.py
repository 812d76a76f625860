"""The figure of a heated section: its temperature, beside the wall's flux or temperature."""

import numpy as np
from matplotlib.figure import Figure

from ductfem.digits import estimated
from ductfem.geometry.section import geometry_of
from ductfem.heat.transfer import HeatTransfer, temperatures_of
from ductfem.laminar.choosing import chosen_walls
from ductfem.laminar.sampling import sample_field
from ductfem.plot.section import cuts_for, draw_chosen, draw_contours, draw_outline, frame_axes
from ductfem.plot.style import COLOURS, axis_unit, dress, new_figure, set_title

_RATIO = r"$(T - T_\mathrm{wall}) / (T_\mathrm{bulk} - T_\mathrm{wall})$"


def heat_figure(heat: HeatTransfer, condition: str) -> Figure:
    (solved, frame), section, unit = temperatures_of(heat), heat.section, axis_unit(heat.section)
    left, bottom, right, top = section.bounds
    is_wide = right - left > 3 * (top - bottom)
    figure = new_figure(9.5, 6) if is_wide else new_figure(11, 4.6)
    picture, chart = figure.subplots(1 + is_wide, 2 - is_wide)
    field = solved.space.fields(solved.by_condition[condition].field)
    sampled = sample_field(field, solved.meshing, frame, cuts_for(field.mesh), 1)
    values = sampled.velocity if condition == "H2" else sampled.velocity.clip(0)
    figure.colorbar(draw_contours(picture, section, sampled, values, "YlOrRd_r"), label=_RATIO)
    draw_outline(picture, section)
    draw_chosen(picture, section, chosen_walls(section, "heated", heat.heated), "k", "heated")
    frame_axes(picture, section)

    walls, start = heat.wall_heat(condition), 0.0
    curves = [wall.temperature if condition == "H2" else wall.flux for wall in walls]
    for number, (wall, curve) in enumerate(zip(walls, curves, strict=True)):
        colour = COLOURS[(5, 2, 3, 7)[number % 4]]
        chart.plot((start + wall.s) / unit.size, curve, color=colour, linewidth=1.2)
        picture.plot(
            wall.x[0] / unit.size, wall.y[0] / unit.size, "o", color=colour, ms=5, zorder=4
        )
        start += wall.length
    if condition != "H2":
        # The flux is infinite at a fin's tip, and where heating ends.
        weights = np.concatenate([np.gradient(wall.s) for wall in walls])
        usual = np.quantile(np.concatenate(curves), 0.97, weights=weights, method="inverted_cdf")
        chart.set_ylim(0, 1.4 * usual)
    along = unit.label("along the heated walls from their dots,\nwith the fluid on the left")
    dress(chart, along, f"wall's {_RATIO}" if condition == "H2" else "heat flux over its mean")
    nusselt = estimated(getattr(heat, f"Nu_{condition}"), max(heat.error, 1e-5))
    about = rf"$\mathrm{{Nu}}_\mathrm{{{condition}}}$ = {nusselt}; heated walls are drawn thick"
    set_title(figure, geometry_of(section).name, about)
    return figure
