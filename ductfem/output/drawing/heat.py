"""The figure of a heated section: its temperature, beside a chart along the walls."""

from matplotlib.figure import Figure

from ductfem.base.digits import estimated
from ductfem.base.display import Display
from ductfem.fields.domain import chosen_walls
from ductfem.fields.result import solution_of
from ductfem.geometry.section import geometry_of
from ductfem.heat.transfer import HeatTransfer
from ductfem.output.drawing.section import sample_for_picture
from ductfem.output.drawing.style import set_title
from ductfem.output.drawing.walls import draw_along_walls, panel_and_chart

_RATIO = r"$(T - T_\mathrm{wall}) / (T_\mathrm{bulk} - T_\mathrm{wall})$"


def heat_figure(heat: HeatTransfer, display: Display, condition: str) -> Figure:
    figure, panel, chart = panel_and_chart(section := heat.section, display)
    samples = sample_for_picture(solution_of(heat).temperatures[condition])
    if condition != "H2":
        samples = samples._replace(values=samples.values.clip(0))
    figure.colorbar(
        panel.contours(samples, shades="YlOrRd_r"), label=f"{_RATIO}\nwhich is 0 at the wall"
    )
    panel.outline()
    panel.highlight(chosen_walls(section, "heated", heat.heated), "k")

    walls = heat.wall_heat(condition)
    curves = [wall.temperature if condition == "H2" else wall.flux for wall in walls]
    label = f"wall's {_RATIO}" if condition == "H2" else "heat flux / mean heat flux"
    usual = draw_along_walls(panel, chart, walls, curves, label)
    if condition != "H2":
        # The flux is infinite at a fin's tip, and where heating ends.
        chart.set_ylim(0, 1.4 * usual)
    nusselt = estimated(getattr(heat, f"Nu_{condition}"), max(heat.error, 1e-5))
    about = rf"$\mathrm{{Nu}}_\mathrm{{{condition}}}$ = {nusselt}; heated walls are drawn thick"
    set_title(figure, geometry_of(section).name, about)
    return figure
