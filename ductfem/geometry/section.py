"""Define `Section`, the public class for a duct's cross-section."""

from __future__ import annotations

import cmath
import math
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from importlib import import_module
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from ductfem.base.caching import cached_property
from ductfem.base.display import Display, Unit
from ductfem.base.errors import DuctError
from ductfem.base.pickles import State
from ductfem.base.result import BACKEND, Drawable
from ductfem.base.units import ANGLE, LENGTH
from ductfem.base.values import finite, positive
from ductfem.geometry import filling, offsets, operations, walls
from ductfem.geometry.booleans import Rule
from ductfem.geometry.drawn import fin_strokes
from ductfem.geometry.limits import check_size
from ductfem.geometry.outline import Outline
from ductfem.geometry.placed import Geometry, Source
from ductfem.geometry.primitives import unit_vector
from ductfem.geometry.walls import Through, Walls

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Section(Drawable):
    """The part of a duct's cross-section that the fluid fills.

    A section is bounded by exact curves, and may have any number of holes and separate passages.
    Get one from `ductfem.shapes` or `ductfem.read`; do not call this class yourself. Lengths are in
    metres and angles in degrees, and any of them may be a pint quantity.

    A section never changes: its methods return new sections. So do three operators, which keep
    curves exact, and keep fins wherever there is still fluid:

        a - b    the part of a that lies outside b
        a | b    the union of a and b
        a & b    the part that lies in both

    Names choose the walls that are heated, sliding or shear-free. They survive transforms and these
    operators. A hole that was cut with a named shape keeps that shape's names, so `left` can mean
    the left side of both the outer wall and the hole. A warning says when it does.

    Notes
    -----
    Walls that are nearer to each other than 1e-12 of the section's size count as touching. The
    operators raise `DuctError` if a solid is finer than that, or if no fluid is left. If they leave
    a wall that is thinner than a millionth of its length, they warn that it is probably a rounding
    error.

    Examples
    --------
    >>> from ductfem import shapes
    >>> section = shapes.square(2) - shapes.circle(1)
    >>> round(section.area, 4), round(section.D_h, 4), section.holes
    (3.2146, 1.1541, 1)
    """

    _geometry: Geometry

    def __post_init__(self) -> None:
        curves = self._outline.curves
        if not cmath.isfinite(self._geometry.origin):
            raise DuctError("The section's position overflows. Move it nearer to the origin.")
        check_size(float(abs(curves.end - curves.start[0]).max()))
        if curves.free.all():
            raise DuctError(
                "The section has no wall: every edge is shear-free, so nothing resists the flow. "
                "Leave at least one edge as a wall."
            )

    def __getstate__(self) -> State:
        return self._geometry.state()

    def __setstate__(self, state: State) -> None:
        object.__setattr__(self, "_geometry", Geometry.from_state(state))

    def __repr__(self) -> str:
        free, source = int(self._outline.curves.free.sum()), self._geometry.source
        edges = f", shear_free_edges={free}" if free else ""
        names = f", shear_free_groups={source.free_names}" if source and source.free_names else ""
        return (
            f"Section(area={self.area:.6g}, perimeter={self.perimeter:.6g}, D_h={self.D_h:.6g}, "
            f"passages={self.passages}, holes={self.holes}{edges}{names})"
        )

    @property
    def _outline(self) -> Outline:
        return self._geometry.outline

    @cached_property
    def area(self) -> float:
        """The flow area A in m², computed from the exact curves."""
        return math.fsum(self._outline.loop_areas)

    @property
    def perimeter(self) -> float:
        """The wetted perimeter P in m. It counts both faces of a fin, but no shear-free edge."""
        return self._outline.wetted_length

    @property
    def D_h(self) -> float:
        """The hydraulic diameter 4A/P in m."""
        return 4 * self.area / self.perimeter

    @property
    def passages(self) -> int:
        """The number of separate passages. In a solve they share one pressure gradient."""
        return int((self._outline.loop_areas > 0).sum())

    @property
    def holes(self) -> int:
        """The number of solid islands in the fluid that do not touch an outer wall."""
        return len(self._outline.loop_areas) - self.passages

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """The bounding box (x_min, y_min, x_max, y_max) in m."""
        low, high = (corner + self._geometry.origin for corner in self._geometry.box)
        return low.real, low.imag, high.real, high.imag

    @property
    def wall_names(self) -> tuple[str, ...]:
        """The names on the walls, in sorted order.

        Two more names work without being listed: `holes` chooses the walls of the solid islands,
        and `outer` chooses the rest. A wall that has one of these as its own name takes precedence.
        """
        return walls.names_of(self._outline)

    @property
    def notes(self) -> tuple[str, ...]:
        """The messages that say what was skipped, assumed or repaired when the file was read."""
        source = self._geometry.source or Source()
        return (*source.notes, *source.repairs)

    def plot(self, ax: Axes | None = None) -> Figure:
        """Draw the section, with its named walls in colour.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw in. By default a new figure is made.

        Returns
        -------
        matplotlib.figure.Figure
            The figure that holds the drawing.

        Examples
        --------
        >>> from ductfem import shapes
        >>> figure = shapes.annulus(2, 1).plot()
        >>> len(figure.axes)
        1
        """
        return self._plot(ax)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Save the outline as a drawing, or a picture of the section.

        `ductfem.read` takes a saved outline back with its position, unit, wall names, shear-free
        edges and fins. The file is written whole or not at all.

        Parameters
        ----------
        path : str or path-like
            The suffix chooses the format: .dxf or .svg for the outline, and .png or .pdf for the
            picture that `plot` draws.

        Raises
        ------
        DuctError
            If the suffix is none of these, or the file cannot be written.

        Notes
        -----
        Lines, circular and elliptic arcs, and cubic splines are written exactly. Any other curve
        becomes a cubic spline that keeps the area to 1e-9. The drawing is in the unit that the
        section was read in, or else in millimetres.

        Examples
        --------
        >>> from ductfem import read, shapes
        >>> shapes.rectangle(0.004, 0.002).shear_free("top").save("channel.dxf")
        >>> section = read("channel.dxf")
        >>> round(section.perimeter, 9), section.wall_names
        (0.008, ('bottom', 'left', 'right', 'top'))
        """
        import_module(BACKEND).save(self, path)

    def split(self) -> tuple[Section, ...]:
        """Return each separate passage as a section of its own.

        Returns
        -------
        tuple of Section
            The passages, the largest area first. Each keeps its holes, names and position.

        Examples
        --------
        >>> from ductfem import shapes
        >>> both = shapes.circle(1) | shapes.circle(2, centre=(3, 0))
        >>> [round(part.D_h, 9) for part in both.split()]
        [2.0, 1.0]
        """
        if self.passages == 1:
            return (self,)
        parts = (self._outline.only([passage]) for passage in self._outline.largest_first())
        return tuple(Section(replace(self._geometry, outline=part, source=None)) for part in parts)

    def translated(self, dx: float, dy: float) -> Section:
        """Return a copy that is moved by (dx, dy).

        Parameters
        ----------
        dx, dy : float
            The distances along x and y in m, of either sign.

        Returns
        -------
        Section
            The moved section. Its shape loses no accuracy, however far it moves.

        Examples
        --------
        >>> from ductfem import shapes
        >>> shapes.square(2).translated(1, 3).bounds
        (0.0, 2.0, 2.0, 4.0)
        """
        shift = complex(finite("dx", dx, LENGTH), finite("dy", dy, LENGTH))
        return Section(replace(self._geometry, origin=self._geometry.origin + shift))

    def rotated(self, angle: float) -> Section:
        """Return a copy that is rotated about the origin.

        Parameters
        ----------
        angle : float
            The angle in degrees. A positive angle turns anticlockwise.

        Returns
        -------
        Section
            The rotated section. Names turn with their walls, so `top` may now be at a side.

        Examples
        --------
        >>> from ductfem import shapes
        >>> shapes.rectangle(4, 2).rotated(90).bounds
        (-1.0, -2.0, 1.0, 2.0)
        """
        turn = unit_vector(finite("angle", angle, ANGLE))
        curves = self._outline.curves.times(turn).with_rounding()
        return Section(self._geometry.with_curves(curves, origin=self._geometry.origin * turn))

    def scaled(self, factor: float) -> Section:
        """Return a copy with every coordinate multiplied by `factor`.

        Parameters
        ----------
        factor : float
            The scale factor, above 0. The new size must be from 1e-20 to 1e20 m.

        Returns
        -------
        Section
            The section, scaled about the origin. It counts as being in metres, even if it was read
            from a file that names no unit.

        Examples
        --------
        >>> from ductfem import shapes
        >>> shapes.square(2).scaled(3).area
        36.0
        """
        return Section(operations.scale(self._geometry, positive("factor", factor)))

    def mirrored(
        self, *, x: float | None = None, y: float | None = None, through: Through | None = None
    ) -> Section:
        """Return the mirror image of the section in a line.

        Give exactly one of `x`, `y` and `through`.

        Parameters
        ----------
        x, y : float, optional
            The vertical line at this x, or the horizontal line at this y, in m.
        through : ((float, float), (float, float)), optional
            The line through two different points (x, y), in m.

        Returns
        -------
        Section
            The image alone; join it to the original with `|` if you want both. Names stay with
            their walls, so `left` may now be on the right.

        Examples
        --------
        >>> from ductfem import shapes
        >>> shapes.square(2).mirrored(x=2).bounds
        (3.0, -1.0, 5.0, 1.0)
        """
        return Section(operations.mirror(self._geometry, *walls.line_of(x, y, through)))

    def named(
        self,
        name: str,
        *,
        x: float | None = None,
        y: float | None = None,
        through: Through | None = None,
        near: Sequence[float] | None = None,
    ) -> Section:
        """Return a copy in which some walls have one more name.

        A line chooses the straight walls that lie on it, and `near` chooses one smooth stretch of
        wall. Give at most one of `x`, `y`, `through` and `near`. With none, all walls get the name.

        Parameters
        ----------
        name : str
            The name to add. It must not be blank.
        x, y : float, optional
            The vertical line at this x, or the horizontal line at this y, in m.
        through : ((float, float), (float, float)), optional
            The line through two different points (x, y), in m.
        near : (float, float), optional
            A point (x, y) in m. The nearest wall is chosen from corner to corner, where a corner is
            a turn of 20° or more. On a fin, both faces are chosen.

        Returns
        -------
        Section
            The same shape. Its walls keep the names that they had.

        Raises
        ------
        DuctError
            If no straight wall lies on the line, or if the point is far from the section.

        Examples
        --------
        >>> from ductfem import shapes
        >>> shapes.triangle(3, 4, 5).named("hot", near=(0, 0)).wall_names
        ('bottom', 'hot', 'left', 'right')
        """
        if not isinstance(name, str) or not name.strip():
            raise DuctError(f"name is {name!r}. Give the walls' name as text, such as 'hot'.")
        chosen = walls.by_place(self._geometry, x, y, through, near)
        return Section(self._geometry.with_curves(self._outline.curves.named([name], chosen)))

    def shear_free(
        self,
        name: Walls | None = None,
        *,
        x: float | None = None,
        y: float | None = None,
        through: Through | None = None,
    ) -> Section:
        """Return a copy in which some straight walls are free surfaces or planes of symmetry.

        A shear-free edge does not slow the fluid, and is not part of the wetted perimeter. Give
        exactly one of `name`, `x`, `y` and `through`. A line does not choose fins.

        Parameters
        ----------
        name : str or iterable of str, optional
            The name of the walls, or several names.
        x, y : float, optional
            The vertical line at this x, or the horizontal line at this y, in m.
        through : ((float, float), (float, float)), optional
            The line through two different points (x, y), in m.

        Returns
        -------
        Section
            The same shape, with those edges shear-free.

        Raises
        ------
        DuctError
            If no wall matches, if a named wall is curved, or if no wall would be left.

        Examples
        --------
        >>> from ductfem import shapes
        >>> shapes.rectangle(3, 1).shear_free("top").perimeter
        5.0
        """
        if name is None:
            chosen = walls.on_line(self._geometry, x, y, through, fins=False)
        elif (x, y, through) == (None, None, None):
            chosen = walls.straight_by_name(self._outline, name)
        else:
            raise DuctError("Give the walls' name or their line, not both.")
        return Section(operations.make_shear_free(self._geometry, chosen))

    def with_fins(self, lines: Iterable[ArrayLike | str]) -> Section:
        """Return a copy with added walls of no thickness, which are named `fins`.

        Fins may stand on a wall, float, bend, cross each other, or split the section. Both of their
        faces are wetted. Any part that lies outside the fluid is cut off.

        Parameters
        ----------
        lines : iterable of array_like or str
            One item for each fin: two or more points (x, y) in m, or SVG path data.

        Returns
        -------
        Section
            The section with its fins. Its area is unchanged.

        Raises
        ------
        DuctError
            If a fin has no length, or lies wholly outside the fluid or along a wall.

        Notes
        -----
        The bounds on the flow rate stay true at the tips of fins. `smoothed` and
        `ductfem.cross_check` do not accept fins, and a saved mesh does not carry them.

        Examples
        --------
        >>> from ductfem import shapes
        >>> round(shapes.square(1).with_fins([[(0, -0.5), (0, 0)]]).perimeter, 9)
        5.0
        """
        return Section(
            operations.add_fins(self._geometry, fin_strokes(lines, self._geometry.origin))
        )

    def filled(self, depth: float) -> Section:
        """Return the part of the section that a liquid fills to a given depth.

        Parameters
        ----------
        depth : float
            The height of the surface above the section's lowest point in m, above 0 and at most the
            section's height. Up is +y.

        Returns
        -------
        Section
            The liquid, whose surface is shear-free. At the full height a flat top also becomes a
            surface, as in an open channel that is full to the brim.

        Examples
        --------
        >>> from ductfem import shapes
        >>> round(shapes.rectangle(3, 2).filled(1).perimeter, 9)
        5.0
        """
        return Section(filling.fill(self._geometry, positive("depth", depth, LENGTH)))

    def offset(self, distance: float) -> Section:
        """Return a copy in which every wall has moved by one distance, as in etching or coating.

        Curves stay exact, and a corner that opens is rounded. Shear-free edges stay on their lines.
        A solid that is thinner than twice the distance vanishes, and so does such a gap.

        Parameters
        ----------
        distance : float
            How far the walls move into the solid, in m. If it is negative, they move into the
            fluid.

        Returns
        -------
        Section
            The new section. Its walls keep their names. Where moved walls only just touch each
            other, they are moved a little further, by at most 0.4% of the distance.

        Raises
        ------
        DuctError
            If no fluid or no wall is left.

        Examples
        --------
        >>> from ductfem import shapes
        >>> round(shapes.square(2).offset(-0.5).area, 9), round(shapes.square(2).offset(1).area, 4)
        (1.0, 15.1416)
        """
        if moved := offsets.offset(self._geometry, finite("distance", distance, LENGTH)):
            return Section(moved)
        raise DuctError("Nothing is left: the walls meet everywhere. Give a smaller distance.")

    def smoothed(self, distance: float) -> Section:
        """Return a copy whose sampled walls are replaced by lines, arcs and splines.

        Use this for an outline from measured points or a faceted mesh, whose many small corners can
        make the peak wall shear infinite. True corners are kept. Shear-free edges and long curves
        stay as they are.

        Parameters
        ----------
        distance : float
            How far the new walls may lie from the old, in m, above 0 and at most D_h/4. Give about
            the error of the points, or the gap between a facet and the true curve.

        Returns
        -------
        Section
            The smoothed section. Results and their bounds are then those of this new outline.

        Raises
        ------
        DuctError
            If the section has fins, or if `distance` is too large.

        Warns
        -----
        DuctWarning
            If a loop could not be fully smoothed, or if slight re-entrant corners remain.

        Examples
        --------
        >>> from ductfem import shapes
        >>> round(shapes.regular_polygon(60, 0.1).smoothed(0.01).D_h, 4)  # now a circle
        1.9107
        """
        distance = positive("distance", distance, LENGTH)
        if distance > self.D_h / 4:
            raise DuctError(
                f"distance is {distance:g}, which would smooth away a section whose D_h is "
                f"{self.D_h:.3g}. Give about the error of its points, and check the unit."
            )
        return Section(operations.smooth(self._geometry, distance))

    def _combine(self, other: object, rule: Rule, why_empty: str) -> Section:
        if not isinstance(other, Section):
            return NotImplemented  # type: ignore[no-any-return]
        return Section(operations.apply_boolean(self._geometry, other._geometry, rule, why_empty))

    def __sub__(self, other: Section) -> Section:
        """Return the part of this section that lies outside the other."""
        return self._combine(other, lambda a, b: a & ~b, "the second shape covers the first")

    def __or__(self, other: Section) -> Section:
        """Return the union of the two sections."""
        return self._combine(other, lambda a, b: a | b, "both shapes are too small to tell apart")

    def __and__(self, other: Section) -> Section:
        """Return the part that lies in both sections."""
        return self._combine(other, lambda a, b: a & b, "the two shapes do not overlap")


def geometry_of(section: Section) -> Geometry:
    """Return the section's internal geometry, for use inside the package."""
    return section._geometry


def size_unit(section: Section, display: Display) -> Unit:
    """Return the unit in which a section's own lengths are shown."""
    metres = (section._geometry.source or Source()).metres
    return display.size_unit(metres if section._geometry.in_metres else None)


def check_metres(section: Section) -> None:
    """Refuse a section whose file names no unit, where the answer depends on the size."""
    if not section._geometry.in_metres:
        name = section._geometry.name or "The section's file"
        raise DuctError(
            f"{name} names no unit, and the answer depends on the size. "
            "Give unit (--unit), such as mm, or for a picture the size of a pixel (--pixel)."
        )


def with_source(section: Section, source: Source) -> Section:
    """Return a copy of the section that records where it came from."""
    return Section(replace(section._geometry, source=source))
