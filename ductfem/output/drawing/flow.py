"""The figure of a flow: velocity contours beside the wall shear."""

import math
from collections.abc import Sequence
from string import ascii_uppercase
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from ductfem.base import digits
from ductfem.base.arrays import Floats, Points, dot
from ductfem.base.display import Display, Unit
from ductfem.base.errors import DuctError
from ductfem.fields.result import solution_of
from ductfem.fields.sampling import Samples
from ductfem.geometry.section import geometry_of
from ductfem.laminar.flow import Flow
from ductfem.laminar.peak_shear import sharpest_corner
from ductfem.laminar.shear import WallShear, unbounded_at
from ductfem.output.drawing.section import Box, SectionPanel, sample_for_picture
from ductfem.output.drawing.style import COLOURS, GREY, INK, dress, figure_of, new_figure, set_title

# A passage narrower than this share of the section gets a close-up.
_NARROW = 1 / 22
# A section this many times wider than high goes above the shear, not beside it.
_WIDE = 3.5
# Walls whose shears differ by more than this, as round a wire in a pipe, get a log scale.
_LOG_ABOVE = 12
_MOST_MARKS, _MARKERS = 24, "osD^vP*X"
# A corner that turns by less than this gets no letter.
_SHARP = np.radians(15)


def _close_up(flow: Flow, samples: Samples) -> Box | None:
    """Return a box round the outermost fast fluid, which in a slot takes in the slot's end."""
    gap = math.sqrt(8 * flow.u_max)
    if gap > _NARROW * geometry_of(flow.section).size:
        return None
    fast = samples.points[samples.values >= 0.97 * samples.values.max()]
    centre = fast[abs(fast - fast.mean()).argmax()]
    left, bottom, right, top = flow.section.bounds
    x, y = (min(1.8 * gap, 0.75 * span) for span in (right - left, top - bottom))
    return centre.real - x, centre.imag - y, centre.real + x, centre.imag + y


def _panels(flow: Flow, close_up: bool) -> tuple[Figure, dict[str, Axes]]:
    left, bottom, right, top = flow.section.bounds
    aspect = (right - left) / (top - bottom)
    if aspect > _WIDE:
        strip = 0.45 + 8 / aspect
        figure = new_figure(9.5, 4.6 + strip)
        rows = "VV;CS" if close_up else "V;S"
        return figure, figure.subplot_mosaic(rows, height_ratios=[strip, 3])
    width = float(np.clip(3.6 * aspect, 0.6, 5.2))
    widths = [width, 3.2, 4.4] if close_up else [width, 4.4]
    figure = new_figure(sum(widths) + 2.6, 4.8 if aspect < 2 else 4.2)
    return figure, figure.subplot_mosaic("VCS" if close_up else "VS", width_ratios=widths)


class _Corner(NamedTuple):
    letter: str
    wall: int
    sample: int  # the nearest sample of that wall
    place: complex
    outward: complex


def _gaps(wall: WallShear, place: complex, leaving: Points | None) -> Floats:
    """Return each sample's distance from a place. `leaving` picks one end of a closed wall."""
    offsets = wall.x + 1j * wall.y - place
    if leaving is None:
        return abs(offsets)
    heading = np.gradient(offsets)
    onward = (dot(offsets, leaving) > 0) & (abs(np.angle(heading / leaving)) < _SHARP)
    return np.where(onward, abs(offsets), np.inf)


def _corners(flow: Flow) -> list[_Corner]:
    """Letter the corners along the walls. If there are too many, letter only re-entrant ones."""
    geometry, walls = geometry_of(flow.section), flow.wall_shear()
    outline = geometry.outline
    sharp = abs(outline.joints.angle - np.pi) > _SHARP
    sharp &= ~(outline.curves.free & outline.curves.free[outline.preceding])
    sharp &= (sharp.sum() <= len(ascii_uppercase)) | unbounded_at(outline)
    if sharp.sum() > len(ascii_uppercase) or len(walls) > len(COLOURS):
        return []
    leaving = outline.curves.end_frames()[0][:, 0]
    outward = -leaving * np.exp(0.5j * outline.joints.angle)
    corners, starts = [], outline.curves.start
    for k in sharp.nonzero()[0]:
        place, way = starts[k] + geometry.origin, outward[k]
        is_revisited = (starts == starts[k]).sum() > 1 and not outline.curves.free[k]
        gaps = [_gaps(wall, place, leaving[k] if is_revisited else None) for wall in walls]
        wall = int(np.argmin([gap.min() for gap in gaps]))
        sample = int((gaps[wall] <= 1.5 * gaps[wall].min()).argmax())
        corners.append((wall, sample, complex(place), complex(way)))
    corners.sort(key=lambda corner: corner[:2])
    return [
        _Corner(letter, *corner) for letter, corner in zip(ascii_uppercase, corners, strict=False)
    ]


def _draw_walls(panel: SectionPanel, flow: Flow, width: float, marked: bool) -> None:
    """Draw each wall in the colour of its shear curve, with a dot and an arrow at its start."""
    axes, walls, unit = panel.axes, flow.wall_shear(), panel.unit.size
    few = len(walls) <= len(COLOURS)
    panel.outline(width, walls=not few)
    for wall, colour in zip(walls if few else (), COLOURS, strict=False):
        z = (wall.x + 1j * wall.y) / unit
        axes.plot(z.real, z.imag, color=colour, linewidth=width)
        if marked:
            reach = min(0.07 * geometry_of(flow.section).size, wall.length / 8)
            tail, tip = np.interp([0.9 * reach, reach], wall.s, z)
            axes.plot(z[0].real, z[0].imag, "o", color=colour, markersize=6, mec="white", mew=0.8)
            arrow = {"arrowstyle": "-|>", "color": colour, "mutation_scale": 20, "shrinkB": 0}
            axes.annotate("", (tip.real, tip.imag), (tail.real, tail.imag), arrowprops=arrow)
    for letter, wall_number, _, place, outward in _corners(flow) if marked else ():
        xy, shift = (place.real / unit, place.imag / unit), (8 * outward.real, 8 * outward.imag)
        style: dict[str, Any] = {"ha": "center", "va": "center", "color": COLOURS[wall_number]}
        axes.annotate(letter, xy, shift, textcoords="offset points", fontsize=8, **style)


def _ceiling(walls: tuple[WallShear, ...]) -> float:
    """Return a shear that is above all but the 3% of each wall nearest its infinite peaks."""

    def usual_top(wall: WallShear) -> float:
        order = wall.tau.argsort()
        covered = np.gradient(wall.s)[order].cumsum()
        return float(wall.tau[order[covered.searchsorted(0.97 * covered[-1])]])

    return 1.35 * max(map(usual_top, walls))


def _infinite_peaks(flow: Flow, stations: list[Floats]) -> list[float]:
    """Return where the re-entrant corners lie along the axis, if they are few enough to mark."""
    outline, walls = geometry_of(flow.section).outline, flow.wall_shear()
    corners = outline.curves.start[unbounded_at(outline)] + geometry_of(flow.section).origin
    if len(corners) > _MOST_MARKS:
        return []
    points = np.concatenate([wall.x + 1j * wall.y for wall in walls])
    return [float(np.concatenate(stations)[abs(points - corner).argmin()]) for corner in corners]


def _draw_shear(axes: Axes, flow: Flow, unit: Unit) -> None:
    walls, mean = flow.wall_shear(), flow.tau_mean
    single = len(walls) == 1
    stations = [wall.s / (unit.size if single else wall.length) for wall in walls]
    curves = [np.c_[s, wall.tau / mean] for s, wall in zip(stations, walls, strict=True)]
    if len(walls) <= len(COLOURS):
        for number, (curve, colour) in enumerate(zip(curves, COLOURS, strict=False), 1):
            axes.plot(*curve.T, color=colour, linewidth=1.2 if len(curve) < 6000 else 0.6, zorder=3)
            # The walls' markers take turns, so that each shows where curves coincide.
            at = (np.arange(0 if single else 3) + (number - 0.5) / len(walls)) / 3
            marks = {"color": colour, "markersize": 5, "label": f"wall {number}", "zorder": 4}
            axes.plot(at, np.interp(at, *curve.T), _MARKERS[number - 1], **marks)  # type: ignore[arg-type]
        for letter, wall, sample, _, _ in _corners(flow):
            x, colour = float(stations[wall][sample]), COLOURS[wall]
            axes.axvline(x, color=colour, linewidth=0.5, alpha=0.35)
            height, across = 0.975 - 0.045 * wall, axes.get_xaxis_transform()
            axes.text(x, height, letter, transform=across, va="top", color=colour, fontsize=8)
    else:
        longest = curves.pop(int(np.argmax([wall.length for wall in walls])))
        faint = {"colors": COLOURS[5], "linewidths": 0.6, "alpha": max(0.3, 4 / len(walls) ** 0.7)}
        axes.add_collection(LineCollection(curves, label=f"{len(curves)} other walls", **faint))
        axes.plot(*longest.T, color=INK, linewidth=1.2, label="longest wall")
    axes.axhline(1, color=GREY, linewidth=0.8, linestyle=":")

    unbounded = sharpest_corner(flow.section) is not None
    top = (_ceiling(walls) if unbounded else 1.18 * flow.tau_max) / mean
    means = [wall.force / wall.length / mean for wall in walls]
    if max(means) > _LOG_ABOVE:
        axes.set(yscale="log", ylim=(max(min(means), 0.05) / 3, 2 * top))
    else:
        axes.set_ylim(0, top)
    axes.set_xlim(*np.array([-0.015, 1.015]) * (walls[0].length / unit.size if single else 1))
    # A slight kink, as between the edges of a mesh, has a peak too thin to see or to name.
    peaked = unbounded and max(wall.tau.max() for wall in walls) > 0.9 * top * mean
    if peaked:
        peaks = _infinite_peaks(flow, stations)
        edge: dict[str, Any] = {
            "transform": axes.get_xaxis_transform(),
            "clip_on": False,
            "in_layout": False,
        }
        label = r"$\tau \to \infty$ at re-entrant corners"
        axes.plot(peaks, np.ones(len(peaks)), "^", color=GREY, markersize=5, label=label, **edge)
    along = unit.label("distance along the wall") if single else "share of each wall's length"
    dress(axes, along, r"wall shear $\tau / \tau_\mathrm{mean}$")
    handles = axes.get_legend_handles_labels()[0][single:]
    if handles:
        place: dict[str, Any] = {
            "loc": "lower center",
            "bbox_to_anchor": (0.5, 1.01),
            "columnspacing": 1.2,
        }
        columns = 3 if peaked else 4
        axes.legend(handles=handles, ncols=columns, frameon=False, fontsize=8, **place)


def _headline(flow: Flow, unit: Unit) -> str:
    D_eff = digits.estimated(flow.D_eff / unit.size, max(flow.error, 1e-5))
    parts = [
        rf"$f\,\mathrm{{Re}}$ = {digits.bounded(*flow.fRe_bounds)} (Darcy)",
        rf"$D_\mathrm{{h}}$ = {unit.of(flow.D_h):.5g} {unit.name}",
        rf"$D_\mathrm{{eff}}$ = {D_eff} {unit.name}",
    ]
    return "      ".join(parts)


def _given_panels(given: Axes | Sequence[Axes]) -> tuple[Figure, dict[str, Axes]]:
    axes = list(np.ravel(np.array(given, dtype=object)))
    if len(axes) not in (1, 2):
        raise DuctError(
            f"ax has {len(axes)} Axes. Give one for the velocity, and perhaps one for the shear."
        )
    figures = list(map(figure_of, axes))
    return figures[0], dict(zip("VS", axes, strict=False))


def flow_figure(flow: Flow, display: Display, given: Axes | Sequence[Axes] | None) -> Figure:
    samples = sample_for_picture(solution_of(flow).velocity(solution_of(flow).for_shear))
    box = _close_up(flow, samples) if given is None else None
    figure, axes = _panels(flow, box is not None) if given is None else _given_panels(given)
    whole = SectionPanel(axes["V"], flow.section, display)
    contours = whole.contours(samples, per=flow.u_mean)
    _draw_walls(whole, flow, width=0.5 if box else 1.3, marked="S" in axes)
    if box:
        close_up = SectionPanel(axes["C"], flow.section, display, box)
        close_up.contours(samples, per=flow.u_mean)
        _draw_walls(close_up, flow, width=1.3, marked=False)
        axes["C"].set_title("close-up of the boxed part", fontsize=9)
        left, bottom, right, top = np.array(box) / whole.unit.size
        frame = Rectangle((left, bottom), right - left, top - bottom, fill=False, zorder=5)
        frame.set(edgecolor=COLOURS[1], linewidth=1)
        whole.axes.add_patch(frame)
    label = r"velocity $u / u_\mathrm{mean}$"
    figure.colorbar(contours, ax=axes.get("C", whole.axes), label=label, pad=0.03, aspect=22)
    if "S" in axes:
        _draw_shear(axes["S"], flow, whole.unit)
    if given is None:
        set_title(figure, geometry_of(flow.section).name, _headline(flow, whole.unit))
    return figure
