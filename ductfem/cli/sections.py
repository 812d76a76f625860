"""Make a section from the words of a command: shapes and files, joined by booleans."""

import operator
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from ductfem import shapes
from ductfem.base import units
from ductfem.base.errors import DuctError, warn, within
from ductfem.cli.files import FileOptions
from ductfem.cli.parts import DIMENSIONS, LISTS, PLACING, POINTS, TEXTS, Part, parts_of
from ductfem.cli.passages import one_passage
from ductfem.cli.places import (
    COORDINATE,
    check_common_unit,
    read_length,
    read_place,
    read_points,
    read_walls,
)
from ductfem.geometry.placed import Source
from ductfem.geometry.section import Section, geometry_of, with_source

# This is a file's section, and the size of one of the file's own numbers.
FileSection = tuple[Section, float]

_BOOLEANS = {"minus": operator.sub, "plus": operator.or_, "within": operator.and_}


def value_of(name: str, text: str, metres: float) -> Any:
    """Return a part's parameter in SI. `metres` is the size of a length that has no unit."""
    if name in DIMENSIONS:
        return units.quantity(name, text, DIMENSIONS[name])
    if name == "holes":
        return [read_points(name, hole, metres) for hole in text.split(";")]
    if name in (*POINTS, *LISTS):
        pairs = read_points(name, text, metres)
        if name in POINTS and len(pairs) > 1:
            raise DuctError(f"{name} is {text!r}. Give one point, as in {name}=1mm,0.")
        return pairs[0] if name in POINTS else pairs
    return text if name in TEXTS else read_length(name, text, metres)


def _lengths(parts: Sequence[Part]) -> Iterator[tuple[str, str]]:
    """Yield the name and the text of each size and position of the named shapes."""
    for name, text in (item for part in parts if part.shape for item in part.texts.items()):
        if name in POINTS:
            yield from ((name, coordinate) for coordinate in COORDINATE.findall(text))
        elif name not in (*DIMENSIONS, *LISTS, *TEXTS):
            yield name, text


def _first_unit(parts: Sequence[Part]) -> str | None:
    corners = (COORDINATE.findall(part.texts.get("points", ""))[:2] for part in parts)
    for text in (*(text for _, text in _lengths(parts)), *(c for pair in corners for c in pair)):
        with suppress(DuctError):
            if unit := units.typed("", text, units.LENGTH).unit:
                return unit
    return None


def _source_of(section: Section) -> Source:
    return geometry_of(section).source or Source()


def _placed(section: Section, part: Part, metres: float) -> Section:
    if "turn" in part.texts:
        section = section.rotated(value_of("turn", part.texts["turn"], metres))
    if "at" in part.texts:
        section = section.translated(*value_of("at", part.texts["at"], metres))
    return section


def _combined(section: Section, other: Section, part: Part) -> Section:
    phrase = " ".join([part.operator, *part.words])
    with within(repr(phrase[:80])):
        result: Section = _BOOLEANS[part.operator](section, other)
    before, after = ((each.area, each.perimeter) for each in (section, result))
    if all(abs(new - old) <= 1e-13 * old for old, new in zip(before, after, strict=True)):
        warn(f"{phrase[:80]!r} leaves the section as it was. Check that part's size and position.")
    return result


@dataclass(frozen=True)
class SectionOptions:
    """The options that every command takes with a section."""

    files: FileOptions
    passage: str | None = None
    smooth: str | None = None
    fin: tuple[str, ...] = ()
    shear_free: tuple[str, ...] = ()
    depth: str | None = None

    def _shape(self, part: Part) -> Section:
        metres, sizes = self.files.metres, (n for n in part.texts if n not in PLACING)
        values = {name: value_of(name, part.texts[name], metres) for name in sizes}
        section: Section = getattr(shapes, str(part.shape))(**values)
        section = section.scaled(metres) if part.shape == "path" and self.files.unit else section
        return _placed(section, part, metres)

    def _check_units(self, parts: Sequence[Part], files: Sequence[FileSection]) -> None:
        """Refuse parts that have no common unit, and warn of a length that may lack its unit."""
        if self.files.unit or len(parts) == len(files) == 1:
            return
        lengths = [*_lengths(parts)]
        lengths += [("--fin", c) for fin in self.fin if not files for c in COORDINATE.findall(fin)]
        named = [section for section, _ in files if geometry_of(section).in_metres]
        has_units = any(units.has_unit(text) for _, text in lengths)
        if unitless := [section for section, _ in files if section not in named]:
            if has_units or named:
                raise DuctError(
                    f"{geometry_of(unitless[0]).name} names no unit, so it cannot be joined to a "
                    "part that has one. Give its unit with --unit, or for a picture --pixel."
                )
        elif has_units or any(_source_of(section).metres != 1 for section in named):
            bare = (n for n, text in lengths if text.strip("-+0.") and not units.has_unit(text))
            if name := next(bare, None):
                warn(f"{name} has no unit, so it is in metres.")

    def _source(self, parts: Sequence[Part], files: Sequence[FileSection]) -> Source:
        """Return the title, the unit for display and the notes of all the parts together."""
        sources = [_source_of(section) for section, _ in files]
        if sources and len(parts) == 1 and not parts[0].texts:
            return sources[0]
        title = " ".join(word for part in parts for word in (part.operator, *part.words) if word)
        if not sources:
            unit = self.files.unit or _first_unit(parts) or "m"
            return Source(title, unit, units.metres_per(unit))
        notes = dict.fromkeys(note for source in sources for note in source.notes)
        repairs = tuple(repair for source in sources for repair in source.repairs)
        return sources[0]._replace(name=title, notes=tuple(notes), repairs=repairs)

    def _finish(self, section: Section, source: Source, metres: float) -> Section:
        """Apply the options that act on the whole. `metres` is the size of a bare number."""
        notes = list(source.notes)
        for flag in ("passage", "smooth", "depth"):
            check_common_unit(f"--{flag}", getattr(self, flag) or "", section)
        for text in self.fin:
            check_common_unit("--fin", text, section, refuse=True)
        if self.passage is not None:
            section, note = one_passage(section, self.passage, metres, source)
            notes.append(note)
        elif self.files.slice is not None and section.passages > 1:
            notes.append(
                f"The slice has {section.passages} separate passages, which share the flow. To "
                "keep one, add --passage 1 (the largest) or --passage near=X,Y."
            )
        if self.smooth is not None:
            section = section.smoothed(read_length("--smooth", self.smooth, metres))
            note = f"Smoothed within {self.smooth}. The bounds are those of the smoothed outline."
            notes.append(note)
        if self.fin:
            section = section.with_fins([_fin(text, metres) for text in self.fin])
            notes.append(f"With thin fins along {'; '.join(self.fin)}.")
        for text in self.shear_free:
            place = read_place("--shear-free", text, metres)
            if place and "near" not in place:
                section = section.shear_free(**place)
            else:
                section, names = read_walls("--shear-free", [text], section, metres)
                section = section.shear_free(names)
        if self.depth is not None:
            depth = read_length("--depth", self.depth, metres)
            section = section.filled(depth)
            note = f"Filled to a depth of {depth / source.metres:g} {source.unit or ''}".strip()
            notes.append(f"{note}.")
        return with_source(section, source._replace(notes=tuple(notes)))

    def plain_metres(self, files: Sequence[FileSection]) -> float:
        """Return the size of a length with no unit, outside the words of a named shape."""
        return files[0][1] if files else self.files.metres

    def section(self, words: Sequence[str], files: Sequence[FileSection]) -> Section:
        """Build the section. `files` has what was read from each file that the words name."""
        parts, metres = parts_of(words), self.plain_metres(files)
        read = (section for section, _ in files)
        section, *others = (
            self._shape(part) if part.shape else _placed(next(read), part, metres) for part in parts
        )
        if not files:
            self.files.check_without_a_file()
        self._check_units(parts, files)
        for other, part in zip(others, parts[1:], strict=True):
            section = _combined(section, other, part)
        source, curves = self._source(parts, files), geometry_of(section).outline.curves
        is_level_segment = [p.shape for p in parts] == ["segment"] and "turn" not in parts[0].texts
        if is_level_segment and not (self.shear_free or self.depth or curves.curved.all()):
            level = f"{section.bounds[3] / metres:.12g}"
            note = f"The chord is a wall. For a free surface, add --shear-free y={level}."
            source = source._replace(notes=(note,))
        return self._finish(section, source, metres)


def _fin(text: str, metres: float) -> list[list[float]]:
    if len(points := read_points("--fin", text, metres)) < 2:
        raise DuctError(
            f'--fin is {text!r}. Give two points or more in quotes, as in --fin "0,0 0,5mm".'
        )
    return points
