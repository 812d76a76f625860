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
from ductfem.geometry.winding import beside, encloses

# The walls of the fluid that touch the solid get this name.
WETTED = "wetted solid"
# A gap of less than this share of D_h between the two materials is probably a slip.
_HAIRLINE = 0.02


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
    def contact(self) -> float:
        """The share of the fluid's walls that the solid touches."""
        outline = geometry_of(self.fluid).outline
        return float(outline.lengths @ outline.curves.has_name(WETTED)) / self.fluid.perimeter

    @property
    def heated_perimeter(self) -> float:
        outline = geometry_of(self.both).outline
        return math.fsum(outline.lengths[outline.curves.has_name(CHOSEN)])


def _heated_outline(solid: Section, heated: tuple[str, ...] | None) -> Outline:
    if not isinstance(solid, Section):
        raise DuctError(f"solid is {solid!r}. Give the block as a Section, such as a rectangle.")
    outline = geometry_of(solid).outline
    try:
        chosen = chosen_walls(solid, "heated", ("outer",) if heated is None else heated)
    except DuctError as error:
        raise DuctError(f"With a solid, the heated walls are those of its block. {error}") from None
    return Outline(outline.curves.named([CHOSEN], chosen), outline.loop)


def _without_bores(block: Outline, fluid: Outline) -> Outline:
    """Fill each hole that has fluid in it. Two tracings of one picture never quite coincide."""
    inside = beside(fluid.curves, 0.1 * fluid.loop_areas.sum() / fluid.wetted_length)[0]
    kept = np.ones(len(block.loop), dtype=bool)
    for hole in np.flatnonzero(block.loop_areas <= 0):
        is_hole = block.loop == hole
        bore = block.curves[is_hole].reversed_where(np.ones(is_hole.sum(), dtype=bool))
        if encloses(bore, inside).any():
            kept &= ~is_hole & ~encloses(bore, block.curves.start)
    return Outline(block.curves[kept], np.unique(block.loop[kept], return_inverse=True)[1])


def _warn_of_gap(outline: Outline, D_h: float) -> None:
    curves, is_solid = outline.curves, outline.curves.has_name(SOLID)
    if (is_bare := ~is_solid & ~curves.free & (outline.other_face < 0)).any():
        is_near = encloses(curves[is_solid], beside(curves[is_bare], _HAIRLINE * D_h)[1])
        if (share := outline.lengths[is_bare] @ is_near / outline.lengths[~is_solid].sum()) > 0.02:
            warn(
                f"Along {share:.0%} of the fluid's walls, a thin gap lies between it and the "
                "solid, and no heat crosses it. If they should touch, give a block without the gap."
            )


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
        if block.source and block.source.pixel:
            plain = _without_bores(plain, fluid.outline)
        outline = _checked(with_solid(fluid.outline, plain, tolerance), fluid, block)
    _warn_of_gap(outline, section.D_h)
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
