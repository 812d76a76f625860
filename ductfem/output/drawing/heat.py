"""The figures of a heated section: its temperature, and a chart along the walls or the duct."""

import numpy as np
from matplotlib.contour import ContourSet
from matplotlib.figure import Figure

from ductfem.base.digits import estimated, plain
from ductfem.base.display import LENGTH, TEMPERATURE, Display, Unit, typeset
from ductfem.fields.domain import CHOSEN, chosen_walls
from ductfem.fields.result import solution_of
from ductfem.fields.sampling import Samples
from ductfem.geometry.section import geometry_of
from ductfem.heat.solid import ConjugateHeat, block_of
from ductfem.heat.transfer import HeatTransfer
from ductfem.hydraulics.heating.exchange import HeatExchange
from ductfem.hydraulics.heating.outlet import outlet_field
from ductfem.output.drawing.section import SectionPanel, one_panel, sample_for_picture
from ductfem.output.drawing.style import COLOURS, INK, add_legend, dress, set_title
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
    about = (
        rf"laminar $\mathrm{{Nu}}_\mathrm{{{condition}}}$ = {nusselt}; heated walls are drawn thick"
    )
    set_title(figure, geometry_of(section).name, about)
    return figure


def _draw_materials(
    panel: SectionPanel, samples: Samples, bulk: float, peak_at: tuple[float, float] | None
) -> ContourSet:
    contours = panel.contours(samples, shades="RdYlBu_r", also=bulk)
    panel.outline()
    if peak_at:
        place = np.array(peak_at) / panel.unit.size
        panel.axes.plot(*place, "o", color="w", markeredgecolor=INK, markersize=7, zorder=4)
    return contours


def solid_figure(heat: ConjugateHeat, display: Display) -> Figure:
    both, problem = block_of(heat).both, solution_of(heat)
    figure, panel = one_panel(both, display, beside=4)
    samples = sample_for_picture(problem.field(problem.theta))
    label = r"$(T - T_\mathrm{bulk})\, k_\mathrm{fluid}$ / heat per metre"
    figure.colorbar(_draw_materials(panel, samples, 0, heat.peak_at), label=label)
    panel.highlight(geometry_of(both).outline.curves.has_name(CHOSEN), "k")
    resistance = estimated(heat.resistance, max(heat.error, 1e-5))
    about = "developed laminar flow, with an even load on the thick walls\n"
    about += f"resistance = {resistance}; the dot is the hottest point"
    set_title(figure, geometry_of(heat.section).name, about)
    return figure


def _draw_outlet(figure: Figure, panel: SectionPanel, result: HeatExchange, degrees: Unit) -> None:
    field, level = outlet_field(result)
    samples, bulk = sample_for_picture(field), degrees.of(level)
    samples = samples._replace(values=bulk + samples.values / degrees.size)
    is_mixed, label = result.correlation == "Gnielinski", degrees.label("temperature at the outlet")
    if np.ptp(samples.values) > 1e-6:
        contours = _draw_materials(panel, samples, bulk, result.peak_at)
        figure.colorbar(contours, label=label + "\nwith the fluid at its bulk value" * is_mixed)
        if is_mixed:
            panel.fill(result.section, contours.to_rgba(np.array([bulk]))[0])
    else:
        panel.fill(result.section)
        panel.outline()
    heated = geometry_of(panel.section).outline.curves.has_name(CHOSEN)
    if not result.conjugate:
        heated = chosen_walls(result.section, "heated", result.heated)
    panel.highlight(heated, "k")


def load_figure(result: HeatExchange, display: Display) -> Figure:
    shown = block_of(result.conjugate).both if result.conjugate else result.section
    figure, panel, chart = panel_and_chart(shown, display)
    degrees, along = display.unit(TEMPERATURE), display.unit(LENGTH)
    _draw_outlet(figure, panel, result, degrees)
    curves = {
        "hottest point": (result.peak_temperatures, COLOURS[1], "-"),
        "mean of the heated walls": (result.wall_temperatures, INK, "--"),
        "bulk of the fluid": (result.bulk_temperatures, COLOURS[5], "-"),
    }
    distances = np.array(result.distances) / along.size
    for label, (values, colour, style) in curves.items():
        chart.plot(distances, [*map(degrees.of, values or ())], style, color=colour, label=label)
    dress(chart, along.label("distance from the inlet"), degrees.label("temperature"))
    add_legend(chart)
    peak = typeset(degrees.text(result.peak_temperature or 0))
    about = f"peak {peak}, thermal resistance {plain(result.thermal_resistance, 3)} K/W"
    marks = "; heated walls are drawn thick" + ", and the dot is the peak" * bool(result.peak_at)
    set_title(figure, geometry_of(result.section).name, about + marks)
    return figure
