"""Write an outline as SVG, at its true size."""

import cmath
import math
from collections.abc import Iterator

from ductfem.base.units import METRES
from ductfem.output.outlines.layers import Drawing
from ductfem.output.outlines.segments import Arc, Segment, Spline, split_arc
from ductfem.readers.drawings.roles import FIN, FREE, SVG_ROLE, SVG_UNIT, WALL

_COLOURS = {WALL: "#1a1a1a", FREE: "#0072b2", FIN: "#d55e00"}
# These are shares of the section's size.
_MARGIN, _STROKE_WIDTH = 0.04, 0.003
# The centre of an arc is found from its ends, which fails near a half turn.
_WIDEST_ARC = 2 * math.pi / 3


def _numbers(*values: float) -> str:
    return " ".join(repr(float(value) + 0.0).removesuffix(".0") for value in values)


def _commands(run: list[Segment], origin: complex) -> Iterator[str]:
    def at(point: complex) -> str:
        # The y axis of SVG points down.
        return _numbers((origin + point).real, -(origin + point).imag)

    yield f"M {at(run[0].start)}"
    for segment in run:
        if isinstance(segment, Arc):
            radius, tilt = abs(segment.major), -math.degrees(cmath.phase(segment.major))
            shape = _numbers(radius, radius * segment.ratio, tilt)
            for part in split_arc(segment, _WIDEST_ARC):
                yield f"A {shape} 0 {int(part.sweep < 0)} {at(part.end)}"
        elif isinstance(segment, Spline):
            yield f"C {' '.join(map(at, segment.points[1:]))}"
        else:
            yield f"L {at(segment.end)}"
    if run[0].start == run[-1].end:
        yield "Z"


def _page(drawing: Drawing, margin: float) -> str:
    low, high = (drawing.origin + corner for corner in drawing.box)
    size = drawing.box[1] - drawing.box[0] + 2 * complex(margin, margin)
    box = _numbers(low.real - margin, -high.imag - margin, size.real, size.imag)
    if not drawing.unit:
        return f'viewBox="{box}"'
    unit = drawing.unit if drawing.unit in ("cm", "in") else "mm"
    size *= METRES[drawing.unit] / METRES[unit]
    sides = f'width="{_numbers(size.real)}{unit}" height="{_numbers(size.imag)}{unit}"'
    return f'{sides} viewBox="{box}" {SVG_UNIT}="{drawing.unit}"'


def svg_text(drawing: Drawing) -> str:
    size = abs(drawing.box[1] - drawing.box[0])
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<svg xmlns="http://www.w3.org/2000/svg"',
        '  xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape"',
        f"  {_page(drawing, _MARGIN * size)}",
        f'  fill="none" stroke-width="{_STROKE_WIDTH * size:.3g}" stroke-linecap="round">',
    ]
    for label, role, runs in drawing.layers:
        lines.append(
            f'<g inkscape:groupmode="layer" inkscape:label="{label}" '
            f'{SVG_ROLE}="{role.record(label)}" stroke="{_COLOURS[role.kind]}">'
        )
        lines += [f'  <path d="{" ".join(_commands(run, drawing.origin))}"/>' for run in runs]
        lines.append("</g>")
    return "\n".join([*lines, "</svg>\n"])
