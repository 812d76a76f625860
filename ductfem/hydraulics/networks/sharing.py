"""Solve a section only once for all the ducts that have it."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from ductfem.base.arrays import Floats, sums_by
from ductfem.base.errors import DuctError
from ductfem.geometry.curves import Curves, concatenate
from ductfem.geometry.section import Section, geometry_of
from ductfem.hydraulics.duct import Duct, is_solved
from ductfem.laminar.flow import Flow

# With more sections than this, those that differ only in size share a solve too. Each then agrees
# with its own solve to the tolerance, and not always to the last digit.
_MANY = 50
# Outlines are measured together in batches of about this many curves, which limits the memory.
_BATCH = 2000


def _hydraulic_diameters(curves: Curves, count: int) -> Floats:
    """Return D_h for `count` outlines, whose curves follow each other in equal numbers."""
    owner = np.arange(count).repeat(len(curves) // count)
    anchors = curves.start.reshape(count, -1)[owner, 0]
    areas = sums_by(owner, curves.swept_areas(anchors), count)
    return 4 * areas / sums_by(owner, curves.lengths() * ~curves.free, count)


class _Shapes:
    """Labels that are equal for sections of the same shape, wherever those lie.

    `same_size` also tells sizes apart, and `any_size` does not.
    """

    def __init__(self, sections: Sequence[Section]) -> None:
        self.D_h: dict[Section, float] = {}
        self.same_size: dict[Section, int] = {}
        self.any_size: dict[Section, int] = {}
        self._labels: dict[object, int] = {}
        by_layout = defaultdict(list)
        for section in sections:
            outline = geometry_of(section).outline
            curves = outline.curves
            by_layout[curves.bend.shape, curves.free.tobytes(), outline.loop.tobytes()].append(
                section
            )
        for layout, alike in by_layout.items():
            size = 1 + _BATCH // layout[0][0]
            for start in range(0, len(alike), size):
                self._add(layout, alike[start : start + size])

    def _add(self, layout: object, sections: list[Section]) -> None:
        count = len(sections)
        curves = concatenate([geometry_of(section).outline.curves for section in sections])
        D_h, starts = _hydraulic_diameters(curves, count), curves.start.reshape(count, -1)
        numbers = np.hstack([starts - starts[:, :1], curves.bend.reshape(count, -1)]).view(float)
        scaled = (numbers / D_h[:, None]).round(10) + 0
        self.D_h.update(zip(sections, D_h.tolist(), strict=True))
        for labels, rows in ((self.same_size, numbers), (self.any_size, scaled)):
            for section, row in zip(sections, rows, strict=True):
                labels[section] = self._labels.setdefault(
                    (layout, row.tobytes()), len(self._labels)
                )


def shared_flows(ducts: Mapping[str, Duct]) -> tuple[list[Flow], list[float]]:
    """Return a solved flow of each duct's shape, and how many times as large the duct is."""
    solved = {name for name, duct in ducts.items() if is_solved(duct)}
    shapes = _Shapes(list({duct.section: 0 for name, duct in ducts.items() if name not in solved}))
    labels = shapes.any_size if len(set(shapes.same_size.values())) > _MANY else shapes.same_size
    first: dict[int | None, Flow] = {}
    flows, scales = [], []
    for name, duct in ducts.items():
        label = labels.get(duct.section)
        if name in solved or label not in first:
            try:
                flow, scale = duct.flow, 1.0
            except DuctError as error:
                raise DuctError(f"Link {name!r}: {error}") from None
            first.setdefault(label, flow)
        else:
            flow = first[label]
            scale = shapes.D_h[duct.section] / shapes.D_h[flow.section]
        flows.append(flow)
        scales.append(scale)
    return flows, scales
