"""Solve a section only once for all the ducts that have it."""

from collections.abc import Iterator, Sequence

import numpy as np

from ductfem.fields.result import solution_of
from ductfem.geometry.section import Section, geometry_of
from ductfem.hydraulics.duct import Duct, is_solved
from ductfem.laminar.flow import Flow, scaled_flow

# With more sections than this, those that differ only in size share a solve too. Each then agrees
# with its own solve to the tolerance, and not always to the last digit.
_MANY = 50


def _key(section: Section, any_size: bool) -> tuple[object, ...]:
    """Return a key that ignores the section's position, and with `any_size` its size too."""
    outline = geometry_of(section).outline
    curves = outline.curves
    numbers = np.concatenate([curves.start - curves.start[0], curves.bend.ravel()])
    if any_size:
        numbers = (numbers / section.D_h).round(10) + 0
    return numbers.tobytes(), curves.free.tobytes(), outline.loop.tobytes()


def shared_flows(ducts: Sequence[Duct]) -> Iterator[Flow]:
    """Yield each duct's flow. Its numbers are right, but its fields may be of a moved copy."""
    sections = {duct.section for duct in ducts if not is_solved(duct)}
    keys = {section: _key(section, any_size=False) for section in sections}
    if len(set(keys.values())) > _MANY:
        keys = {section: _key(section, any_size=True) for section in sections}
    first: dict[object, Flow] = {}
    known: dict[Section, Flow] = {}
    for duct in ducts:
        section = duct.section
        if is_solved(duct) or keys[section] not in first:
            known[section] = duct.flow
            first.setdefault(keys.get(section), duct.flow)
        elif section not in known:
            model = first[keys[section]]
            solution_of(model).entrances  # noqa: B018  (It is computed here so that copies share it.)
            known[section] = scaled_flow(model, section, section.D_h / model.D_h)
        yield known[section]
