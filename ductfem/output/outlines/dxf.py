"""Write an outline as DXF."""

import math
from itertools import groupby
from pathlib import Path
from typing import Any

from ezdxf import filemanagement

from ductfem.output.outlines.layers import Drawing
from ductfem.output.outlines.segments import Arc, Line, Segment, Spline, split_arc
from ductfem.readers.drawings.dxf import UNIT_CODES
from ductfem.readers.drawings.roles import DXF_APPLICATION, FIN, FREE, WALL

# These are AutoCAD's numbers for black or white, blue and red.
_COLOURS = {WALL: 7, FREE: 5, FIN: 1}
_TEXT_CODE, _LONGEST_TEXT = 1000, 250
# An arc that is nearly a full turn is cut in two, because its ends would no longer fix it well.
_WIDEST_ARC = 1.75 * math.pi


def _xy(point: complex) -> tuple[float, float]:
    return float(point.real), float(point.imag)


class _Pen:
    """A writer of the entities of one layer."""

    def __init__(self, space: Any, layer: str, origin: complex) -> None:
        self._space, self._origin, self._style = space, origin, {"layer": layer}

    def _at(self, point: complex) -> tuple[float, float]:
        return _xy(self._origin + point)

    def _conic(self, arc: Arc) -> None:
        centre, is_whole = self._at(arc.centre), arc.start == arc.end
        if is_whole and arc.ratio == 1:
            self._space.add_circle(centre, abs(arc.major), self._style)
        elif is_whole:
            self._space.add_ellipse(centre, _xy(arc.major), arc.ratio, dxfattribs=self._style)
        else:
            for part in split_arc(arc, _WIDEST_ARC):
                ends = (part.start, part.end) if part.sweep > 0 else (part.end, part.start)
                angles = (part.angle_of(end) % math.tau for end in ends)
                self._space.add_ellipse(centre, _xy(arc.major), arc.ratio, *angles, self._style)

    def _spline(self, spline: Spline) -> None:
        spans = len(spline.points) // 3
        knots = [0, *(knot for knot in range(spans + 1) for _ in range(3)), spans]
        self._space.add_open_spline(list(map(self._at, spline.points)), 3, knots, self._style)

    def _polyline(self, run: list[Segment]) -> None:
        """Write lines and circular arcs. An arc is held by its ends, so they meet exactly."""
        rows = []
        for segment in run:
            if isinstance(segment, Arc):
                parts = split_arc(segment, _WIDEST_ARC)
                rows += [(*self._at(part.start), math.tan(part.sweep / 4)) for part in parts]
            else:
                rows.append((*self._at(segment.start), 0.0))
        if not (is_closed := bool(run[0].start == run[-1].end)):
            rows.append((*self._at(run[-1].end), 0.0))
        self._space.add_lwpolyline(rows, "xyb", close=is_closed, dxfattribs=self._style)

    def draw(self, run: list[Segment]) -> None:
        for fits_polyline, group in groupby(run, _fits_polyline):
            segments = list(group)
            if fits_polyline and len(segments) == 1 and isinstance(line := segments[0], Line):
                self._space.add_line(self._at(line.start), self._at(line.end), self._style)
            elif fits_polyline:
                self._polyline(segments)
            else:
                for segment in segments:
                    if isinstance(segment, Arc):
                        self._conic(segment)
                    elif isinstance(segment, Spline):
                        self._spline(segment)


def _fits_polyline(segment: Segment) -> bool:
    if isinstance(segment, Arc):
        return bool(segment.ratio == 1 and segment.start != segment.end)
    return isinstance(segment, Line)


def write_dxf(drawing: Drawing, path: Path) -> None:
    code = next((code for code, name in UNIT_CODES.items() if name == drawing.unit), 0)
    document = filemanagement.new("R2010", units=code)
    document.appids.add(DXF_APPLICATION)
    for label, role, runs in drawing.layers:
        record = role.record(label)
        texts = (record[at : at + _LONGEST_TEXT] for at in range(0, len(record), _LONGEST_TEXT))
        layer = document.layers.add(label, color=_COLOURS[role.kind])
        layer.set_xdata(DXF_APPLICATION, [(_TEXT_CODE, text) for text in texts])
        pen = _Pen(document.modelspace(), label, drawing.origin)
        for run in runs:
            pen.draw(run)
    low, high = (drawing.origin + corner for corner in drawing.box)
    document.modelspace().reset_extents((*_xy(low), 0), (*_xy(high), 0))
    document.set_modelspace_vport(1.1 * abs(high - low), _xy((low + high) / 2))
    document.saveas(path)
