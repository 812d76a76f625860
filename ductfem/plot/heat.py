"""The figure of a heated section: its temperature, beside the wall's flux or temperature."""

from matplotlib.figure import Figure

from ductfem.base.digits import estimated
from ductfem.geometry.section import geometry_of
from ductfem.heat.transfer import HeatTransfer, temperatures_of
from ductfem.laminar.choosing import chosen_walls
from ductfem.laminar.sampling import sample_field
from ductfem.plot.section import cuts_for, draw_chosen, draw_contours, draw_outline, frame_axes
from ductfem.plot.style import set_title
from ductfem.plot.walls import draw_along_walls, picture_and_chart

_RATIO = r"$(T - T_\mathrm{wall}) / (T_\mathrm{bulk} - T_\mathrm{wall})$"


def heat_figure(heat: HeatTransfer, condition: str) -> Figure:
    (solved, frame), section = temperatures_of(heat), heat.section
    figure, picture, chart = picture_and_chart(section)
    field = solved.space.fields(solved.by_condition[condition].field)
    sampled = sample_field(field, solved.meshing, frame, cuts_for(field.mesh), 1)
    values = sampled.velocity if condition == "H2" else sampled.velocity.clip(0)
    figure.colorbar(draw_contours(picture, section, sampled, values, "YlOrRd_r"), label=_RATIO)
    draw_outline(picture, section)
    draw_chosen(picture, section, chosen_walls(section, "heated", heat.heated), "k", "heated")
    frame_axes(picture, section)

    walls = heat.wall_heat(condition)
    curves = [wall.temperature if condition == "H2" else wall.flux for wall in walls]
    label = f"wall's {_RATIO}" if condition == "H2" else "heat flux over its mean"
    usual = draw_along_walls(picture, chart, section, walls, curves, label)
    if condition != "H2":
        # The flux is infinite at a fin's tip, and where heating ends.
        chart.set_ylim(0, 1.4 * usual)
    nusselt = estimated(getattr(heat, f"Nu_{condition}"), max(heat.error, 1e-5))
    about = rf"$\mathrm{{Nu}}_\mathrm{{{condition}}}$ = {nusselt}; heated walls are drawn thick"
    set_title(figure, geometry_of(section).name, about)
    return figure
