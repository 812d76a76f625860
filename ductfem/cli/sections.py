"""Make a section from the words of a command: a shape with name=value words, or a file."""

import inspect
import os
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from ductfem import shapes
from ductfem.base import units
from ductfem.base.digits import DECIMAL
from ductfem.base.errors import DuctError, warn
from ductfem.base.paths import as_path
from ductfem.base.wording import suggestion
from ductfem.cli.passages import one_passage
from ductfem.cli.places import read_length, read_place, read_plane, read_points, read_walls
from ductfem.cli.ranges import with_shared_unit
from ductfem.geometry.parameters import parameter_hint
from ductfem.geometry.placed import Source
from ductfem.geometry.section import Section, geometry_of, with_source
from ductfem.readers.dispatch import family_of, read

_DIMENSIONS = {"angle": units.ANGLE, "sides": units.NUMBER}
_FOR_FILES = ("region", "layer", "ignore_open", "join", "decimal", "slice", "pixel", "tone")
_PIXEL_SIDES = re.compile(r"\s*[,x×]\s*(?=[0-9.])")
_HOLES = "The holes are taken as solid. If the fluid flows in them, add --region holes."
NOT_NUMBERS = ("centre", "points", "holes", "data")


@cache
def parameters_of(shape: str) -> Mapping[str, inspect.Parameter]:
    return inspect.signature(getattr(shapes, shape)).parameters


def usage(shape: str) -> str:
    words = [(f"{p.name}=", p.default is p.empty) for p in parameters_of(shape).values()]
    return " ".join([shape, *(word if needed else f"[{word}]" for word, needed in words)])


def shape_named(word: str) -> str | None:
    """Return the name of the shape that a word means, or None if it names a file."""
    name = word.lower().replace("-", "_")
    if name in shapes.NAMED:
        return name
    if ("=" not in word and (Path(word).suffix or os.sep in word)) or os.path.exists(as_path(word)):
        return None
    raise DuctError(
        f"{word!r} is neither a shape nor a file.{suggestion(name, shapes.NAMED)} "
        "Run 'ductfem shapes' for a list of the shapes."
    )


def assignments(shape: str, words: Sequence[str]) -> dict[str, str]:
    known, given = parameters_of(shape), {}
    write = f"Write: {usage(shape)}"
    for word in words:
        name, equals, text = word.partition("=")
        name = name.strip().lower().replace("-", "_").replace("center", "centre")
        if not equals:
            raise DuctError(f"{word!r} is neither name=value nor a unit. {write}")
        if name not in known:
            raise DuctError(
                f"{shape} has no parameter {name!r}.{parameter_hint(name, known)} {write}"
            )
        if name in given:
            raise DuctError(f"{name} is given twice. Give it once.")
        given[name] = text
    if missing := [p.name for p in known.values() if p.default is p.empty and p.name not in given]:
        raise DuctError(f"{shape} needs {' and '.join(missing)}. {write}")
    return given


def _tone(text: str) -> str | list[float | str]:
    words = re.findall(r"[^\s,;()\[\]]+", text)
    labels = [float(word) if re.fullmatch(DECIMAL, word) else word for word in words]
    return words[0] if labels == words[:1] and words else labels


def _first_unit(title: str) -> str | None:
    """Return the first unit of length among a shape's name=value words."""
    for name, text in re.findall(r"(\w+)=([^=,]*?)(?=,| \w+=|$)", title):
        if name not in (*_DIMENSIONS, "data"):
            with suppress(DuctError):
                if unit := units.typed(name, text, units.LENGTH).unit:
                    return unit
    return None


@dataclass(frozen=True)
class SectionOptions:
    """The options that every command takes with a section."""

    unit: str | None = None
    region: str = "inside"
    layer: tuple[str, ...] = ()
    ignore_open: bool = False
    join: str | None = None
    decimal: str | None = None
    slice: str | None = None
    pixel: str | None = None
    tone: str | None = None
    passage: str | None = None
    smooth: str | None = None
    shear_free: tuple[str, ...] = ()
    depth: str | None = None

    @property
    def metres(self) -> float:
        return 1.0 if self.unit is None else units.metres_per(self.unit)

    def plain_metres(self, section: Section, is_shape: bool) -> float:
        """Return the size of a number that has no unit, when it is typed with this section."""
        source = geometry_of(section).source
        return source.metres if source and not is_shape else self.metres

    def value(self, name: str, text: str) -> object:
        """Return a shape's parameter in SI."""
        if name in _DIMENSIONS:
            return units.quantity(name, text, _DIMENSIONS[name])
        if name == "holes":
            return [read_points(name, hole, self.metres) for hole in text.split(";")]
        if name in ("centre", "points"):
            pairs = read_points(name, text, self.metres)
            return pairs[0] if name == "centre" and len(pairs) == 1 else pairs
        return text if name == "data" else read_length(name, text, self.metres)

    def check_for_shape(self, texts: Mapping[str, str]) -> None:
        for name in _FOR_FILES:
            if getattr(self, name) != getattr(SectionOptions, name):
                raise DuctError(f"--{name.replace('_', '-')} is only for files.")
        sizes = {
            name: re.split("[,:]", with_shared_unit(text))[0]
            for name, text in texts.items()
            if name not in (*_DIMENSIONS, *NOT_NUMBERS)
        }
        bare = [
            name for name, text in sizes.items() if text.strip("0.") and not units.has_unit(text)
        ]
        if self.unit is None and bare and any(map(units.has_unit, sizes.values())):
            warn(f"{bare[0]} has no unit, so it is in metres.")

    def _finish(self, section: Section, source: Source, metres: float) -> Section:
        """Apply the options that follow reading. `metres` is the size of a number with no unit."""
        notes = list(source.notes)
        if self.passage is not None:
            section, note = one_passage(section, self.passage, metres, source)
            notes.append(note)
        elif self.slice is not None and section.passages > 1:
            notes.append(
                f"The slice has {section.passages} separate passages, which share the flow. To "
                "keep one, add --passage 1 (the largest) or --passage near=X,Y."
            )
        if self.smooth is not None:
            section = section.smoothed(read_length("--smooth", self.smooth, metres))
            note = f"Smoothed within {self.smooth}. The bounds are those of the smoothed outline."
            notes.append(note)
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

    def shape(self, shape: str, values: Mapping[str, object], title: str = "") -> Section:
        section: Section = getattr(shapes, shape)(**values)
        if shape == "path" and self.unit:
            section = section.scaled(self.metres)
        unit = self.unit or _first_unit(title) or "m"
        source = Source(title, unit, units.metres_per(unit))
        curves = geometry_of(section).outline.curves
        if shape == "segment" and not (self.shear_free or self.depth or curves.curved.all()):
            level = f"{section.bounds[3] / self.metres:.12g}"
            note = f"The chord is a wall. For a free surface, add --shear-free y={level}."
            source = source._replace(notes=(note,))
        return self._finish(section, source, self.metres)

    def _pixel(self, text: str) -> tuple[float, float]:
        sides = _PIXEL_SIDES.split(text)
        have_units = set(map(units.has_unit, sides))
        # Without units, 1,5 could be one size with a decimal comma.
        is_unclear = have_units == {False} and re.fullmatch("[0-9]+,[0-9]+", text)
        if len(sides) > 2 or len(have_units) > 1 or is_unclear:
            raise DuctError(
                f"--pixel is {text!r}. Give one size, such as 1.5um, or the width and the height "
                "each with its unit, such as 1um,2um. Write decimals with a point."
            )
        width, height = (read_length("--pixel", sides[k], self.metres) for k in (0, -1))
        return width, height

    def file(self, path: str) -> Section:
        section = read(
            path,
            unit=None if self.pixel else self.unit,
            region=self.region,
            layer=self.layer,
            ignore_open=self.ignore_open,
            join=self.join,
            decimal=self.decimal,
            slice=None if self.slice is None else read_plane(self.slice),
            pixel=None if self.pixel is None else self._pixel(self.pixel),
            tone=None if self.tone is None else _tone(self.tone),
        )
        source = geometry_of(section).source or Source()
        if section.holes and self.region == "inside" and family_of(path) in ("drawings", "tables"):
            source = source._replace(notes=(*source.notes, _HOLES))
        width = self.pixel and _PIXEL_SIDES.split(self.pixel)[0]
        shown = width and (self.unit or units.typed("--pixel", width, units.LENGTH).unit)
        in_unit = source._replace(unit=shown, metres=units.metres_per(shown)) if shown else source
        return self._finish(section, in_unit, source.metres)

    def section(self, words: Sequence[str]) -> Section:
        shape = shape_named(words[0])
        if shape is None:
            if len(words) > 1:
                raise DuctError(
                    f"{words[1]!r} follows the file {words[0]}. Give one file, in quotes if its "
                    "name has spaces. For many files, use 'ductfem sweep'."
                )
            return self.file(words[0])
        texts = assignments(shape, words[1:])
        values = {name: self.value(name, text) for name, text in texts.items()}
        self.check_for_shape(texts)
        return self.shape(shape, values, " ".join(words))
