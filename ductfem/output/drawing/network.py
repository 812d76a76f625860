"""A network's grade lines or pressures, and each pump's curve against the system's."""

from collections.abc import Sequence
from itertools import accumulate, groupby

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ductfem.base.display import FLOW_RATE, LENGTH, PRESSURE, Display, Unit, typeset
from ductfem.hydraulics.fluid import Fluid, pressure_per_head
from ductfem.hydraulics.networks.grades import nodes_along
from ductfem.hydraulics.networks.network import NetworkState, chosen_path, system_heads
from ductfem.hydraulics.networks.parts import Pump, at_speed, curve_range, head_at
from ductfem.hydraulics.networks.states import PumpState
from ductfem.output.drawing.style import (
    COLOURS,
    GREY,
    INK,
    PALE,
    add_legend,
    dress,
    literal,
    new_figure,
)

_MOST_PUMPS, _MOST_NAMES = 3, 25


def _head_axis(fluid: Fluid, display: Display) -> tuple[Unit, str]:
    """Return the unit and the label for heads. Without a density, they are shown as pressures."""
    weight = pressure_per_head(fluid)
    if fluid.density is None:
        unit = display.unit(PRESSURE)
        return unit._replace(size=unit.size / weight), unit.label("pressure rise")
    unit = display.head_unit(weight)
    return unit, unit.label("head")


def _distances(state: NetworkState, path: Sequence[str], metres: float) -> list[float]:
    lengths = (getattr(state.network.links[name].part, "length", 0) / metres for name in path)
    return list(accumulate(lengths, initial=0))


def _name_nodes(axes: Axes, distances: Sequence[float], nodes: Sequence[str]) -> None:
    """Name the nodes along the top. Those at one distance, as at a pump, share a label."""
    places = zip(distances, nodes, strict=True)
    labels = {x: [str(name) for _, name in here] for x, here in groupby(places, lambda p: p[0])}
    if len(labels) <= _MOST_NAMES:
        top, names = axes.secondary_xaxis("top"), [", ".join(n)[:30] for n in labels.values()]
        top.set_xticks(list(labels), list(map(literal, names)), fontsize=8, rotation=35, ha="left")
        top.spines["top"].set_visible(False)


def _draw_pressures(axes: Axes, state: NetworkState, path: Sequence[str], display: Display) -> None:
    nodes = nodes_along(state.network.links, path)
    length, pressure = display.unit(LENGTH), display.unit(PRESSURE)
    x, across = _distances(state, path, length.size), length.label("distance along the path")
    if not x[-1]:
        x, across = list(range(len(nodes))), "number of links along the path"
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    pressures = [pressure.of(state.nodes[name].pressure) for name in nodes]
    axes.plot(x, pressures, ".-", color=COLOURS[1], linewidth=2.4, markersize=10)
    _name_nodes(axes, x, nodes)
    dress(axes, across, pressure.label("gauge pressure"))


def _draw_grades(axes: Axes, state: NetworkState, path: Sequence[str], display: Display) -> None:
    lines, length = state.grade_lines(path), display.unit(LENGTH)
    head, upwards = _head_axis(state.fluid, display)
    x, (ground, hydraulic, energy) = lines.distance / length.size, np.array(lines[1:]) / head.size
    axes.plot(x, energy, color=COLOURS[1], linewidth=2.4, label="energy grade line")
    axes.plot(x, hydraulic, "--", color=COLOURS[5], linewidth=1.4, label="hydraulic grade line")
    axes.plot(x, ground, ".-", color=INK, linewidth=1.2, label="elevation")
    floor = axes.get_ylim()[0]
    axes.fill_between(x, floor, ground, color=PALE, alpha=0.6, linewidth=0)
    axes.set_ylim(bottom=floor)
    _name_nodes(axes, _distances(state, path, length.size), nodes_along(state.network.links, path))
    dress(axes, length.label("distance along the path"), upwards)
    add_legend(axes)


def _draw_pump(axes: Axes, state: NetworkState, name: str, at: PumpState, display: Display) -> None:
    pump = state.network.links[name].part
    assert isinstance(pump, Pump)
    pump = at_speed(pump)
    weight, (head, upwards) = pressure_per_head(state.fluid), _head_axis(state.fluid, display)
    flow, at_head = display.unit(FLOW_RATE, at.flow_rate), at.pressure_rise / weight
    reach = (
        max(1.1 * at.flow_rate, curve_range(pump.curve)[1]) if pump.curve else 1.6 * at.flow_rate
    )
    rates = np.union1d(np.linspace(0, reach, 25), [at.flow_rate])
    needed = system_heads(state.network, state.fluid, name, rates) / head.size
    if np.isfinite(needed).any():
        axes.plot(rates / flow.size, needed, color=COLOURS[5], label="system")
    else:
        axes.axvline(flow.of(at.flow_rate), color=COLOURS[5], label="system: the outflows")
    if pump.flow_rate is not None:
        axes.axvline(flow.of(at.flow_rate), color=INK, label="pump")
    else:
        rates = rates[rates > 0.5 * at.flow_rate] if pump.power else rates
        heads = [head.of(head_at(pump, rate, weight)) for rate in rates]
        if len(pump.curve or ()) > 1:
            axes.plot(rates / flow.size, heads, color=GREY, linestyle=":")
        else:
            axes.plot(rates / flow.size, heads, color=INK, label="pump")
    if pump.curve:
        x, y = (np.array(pump.curve) / [flow.size, head.size]).T
        axes.plot(x, y, ".-", color=INK, label="pump" if len(x) > 1 else "duty point")
    label = typeset(f"{flow.text(at.flow_rate, 3)} at {head.text(at_head, 3)}")
    axes.plot(flow.of(at.flow_rate), head.of(at_head), "o", color=COLOURS[1], label=label)
    dress(axes, flow.label("flow rate"), upwards)
    axes.set_title(literal(str(name)[:40]), fontsize=10)
    add_legend(axes)


def network_figure(state: NetworkState, links: Sequence[str] | None, display: Display) -> Figure:
    """Draw the grade lines, and the curves of the most powerful pumps.

    The nodes' pressures take the place of grade lines that would need a density or have no length.
    """
    path = chosen_path(state, links)
    pumps = {name: link for name, link in state.links.items() if isinstance(link, PumpState)}
    running = [name for name in pumps if name not in state.network.closed]
    shown = sorted(running, key=lambda name: -abs(pumps[name].power))[:_MOST_PUMPS]
    figure = new_figure(9.5, 8 if shown else 4.6)
    grid = figure.add_gridspec(2 if shown else 1, max(len(shown), 1))
    has_grades = state.fluid.density is not None and _distances(state, path, 1)[-1] > 0
    draw = _draw_grades if has_grades else _draw_pressures
    draw(figure.add_subplot(grid[0, :]), state, path, display)
    for column, name in enumerate(shown):
        _draw_pump(figure.add_subplot(grid[1, column]), state, name, pumps[name], display)
    return figure
