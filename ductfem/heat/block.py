"""Check a block round a section, and build the outline of both materials."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ductfem.base.caching import cached_property
from ductfem.base.errors import DuctError, warn
from ductfem.fields.domain import CHOSEN, chosen_walls
from ductfem.geometry.fins import without_fins
from ductfem.geometry.limits import contact_tolerance
from ductfem.geometry.materials import SOLID, bodies, interfaces, with_solid
from ductfem.geometry.operations import explained_failures
from ductfem.geometry.outline import Outline
from ductfem.geometry.placed import Geometry
from ductfem.geometry.section import Section, geometry_of

# The walls of the fluid that touch the solid get this name.
WETTED = "wetted solid"


@dataclass(frozen=True)
class Block:
    """A section in its solid. The heated walls have the name `CHOSEN`."""

    both: Section

    def _material(self, is_solid: bool) -> Section:
        outline = (geometry := geometry_of(self.both)).outline
        passages = outline.passage[outline.loop][outline.curves.has_name(SOLID) == is_solid]
        return Section(replace(geometry, outline=outline.only(np.unique(passages).tolist())))

    @cached_property
    def fluid(self) -> Section:
        return self._material(is_solid=False)

    @cached_property
    def solid(self) -> Section:
        return self._material(is_solid=True)

    @property
    def heated_perimeter(self) -> float:
        outline = geometry_of(self.both).outline
        return math.fsum(outline.lengths[outline.curves.has_name(CHOSEN)])


def _heated_outline(solid: Section, heated: tuple[str, ...] | None) -> Outline:
    if not isinstance(solid, Section):
        raise DuctError(f"solid is {solid!r}. Give the block as a Section, such as a rectangle.")
    outline = geometry_of(solid).outline
    try:
        chosen = chosen_walls(solid, "heated", heated)
    except DuctError as error:
        raise DuctError(f"With a solid, the heated walls are those of its block. {error}") from None
    return Outline(outline.curves.named([CHOSEN], chosen), outline.loop)


def _checked(outline: Outline, fluid: Geometry, block: Geometry) -> Outline:
    """Refuse a layout that has no steady state, and drop any solid that takes no part in it."""
    curves, joined = outline.curves, interfaces(outline)
    is_solid, is_heated = curves.has_name(SOLID), curves.has_name(CHOSEN)
    if not is_solid.any():
        raise DuctError(
            "The block lies wholly in the fluid, so no solid is left. The solid is the block less "
            "the section, so make the block larger."
        )
    if not joined.any():
        raise DuctError(
            f"The block does not touch the fluid. It spans {block.extent_text()}, and the fluid "
            f"spans {fluid.extent_text()}. Check the block's size and position."
        )
    if (is_covered := joined & curves.free).any():
        raise DuctError(
            f"The block covers the shear-free edge at {fluid.place(curves.start[is_covered][0])}. "
            "End the block at that edge."
        )
    if not is_heated.any():
        raise DuctError(
            "None of the heated walls is an outer wall of the solid, because the fluid lies along "
            "them. Heat another wall of the block, or make the block larger."
        )
    passage = outline.passage[outline.loop]
    body = bodies(outline)[passage]
    has_fluid, has_heat = (np.bincount(body, mask)[body] > 0 for mask in (~is_solid, is_heated))
    if (is_cold := ~is_solid & ~has_heat).any():
        raise DuctError(
            f"No heat can reach the passage at {fluid.place(curves.start[is_cold][0])}, because it "
            "touches no solid that is joined to a heated wall. Extend the block, or leave out that "
            "passage."
        )
    if (is_dry := has_heat & ~has_fluid).any():
        raise DuctError(
            f"The heated solid at {fluid.place(curves.start[is_dry][0])} touches no fluid, so "
            "nothing cools it. Join it to the rest, or heat other walls."
        )
    return outline if has_fluid.all() else outline.only(np.unique(passage[has_fluid]).tolist())


def block_round(section: Section, solid: Section, heated: tuple[str, ...] | None) -> Block:
    marked, fluid, block = _heated_outline(solid, heated), geometry_of(section), geometry_of(solid)
    reach = max(abs(fluid.origin), abs(block.origin))
    tolerance = contact_tolerance(max(fluid.size, block.size), reach)
    moved = marked.curves.moved(block.origin - fluid.origin).with_rounding(reach)
    # A plane of symmetry of the block is simply an insulated wall.
    moved = replace(moved, free=np.zeros(len(moved), dtype=bool))
    with explained_failures(fluid, tolerance):
        plain = without_fins(Outline(moved, marked.loop), tolerance)[0]
        outline = _checked(with_solid(fluid.outline, plain, tolerance), fluid, block)
    is_solid, joined = outline.curves.has_name(SOLID), interfaces(outline)
    if (~is_solid & ~joined & (outline.other_face >= 0)).any():
        warn(
            "A fin of no thickness has no solid in it, so it slows the fluid but conducts no heat. "
            "Give the fins a thickness."
        )
    return Block(
        Section(
            replace(fluid, outline=Outline(outline.curves.named([WETTED], joined), outline.loop))
        )
    )
