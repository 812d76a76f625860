"""Read a section from a file, with the options of the command line."""

import re
from dataclasses import dataclass

from ductfem.base import units
from ductfem.base.digits import DECIMAL
from ductfem.base.errors import DuctError
from ductfem.cli.places import read_length, read_plane
from ductfem.geometry.placed import Source
from ductfem.geometry.section import Section, geometry_of, with_source
from ductfem.readers.dispatch import family_of, read

_PIXEL_SIDES = re.compile(r"\s*[,x×]\s*(?=[0-9.])")
_HOLES = "The holes are taken as solid. If the fluid flows in them, add --region holes."


@dataclass(frozen=True)
class FileOptions:
    unit: str | None = None
    region: str = "inside"
    layer: tuple[str, ...] = ()
    ignore_open: bool = False
    join: str | None = None
    decimal: str | None = None
    slice: str | None = None
    pixel: str | None = None
    tone: str | None = None
    ground: bool = False  # whether a table is by default the ground across an open channel

    @property
    def metres(self) -> float:
        return 1.0 if self.unit is None else units.metres_per(self.unit)

    def check_without_a_file(self) -> None:
        for name, value in vars(self).items():
            if name not in ("unit", "ground") and value != getattr(FileOptions, name):
                raise DuctError(f"--{name.replace('_', '-')} is only for files.")


def _tone(text: str) -> str | list[float | str]:
    words = re.findall(r"[^\s,;()\[\]]+", text)
    labels = [float(word) if re.fullmatch(DECIMAL, word) else word for word in words]
    return words[0] if labels == words[:1] and words else labels


def _pixel(text: str, metres: float) -> tuple[float, float]:
    sides = _PIXEL_SIDES.split(text)
    have_units = set(map(units.has_unit, sides))
    # Without units, 1,5 could be one size with a decimal comma.
    is_unclear = have_units == {False} and re.fullmatch("[0-9]+,[0-9]+", text)
    if len(sides) > 2 or len(have_units) > 1 or is_unclear:
        raise DuctError(
            f"--pixel is {text!r}. Give one size, such as 1.5um, or the width and the height "
            "each with its unit, such as 1um,2um. Write decimals with a point."
        )
    width, height = (read_length("--pixel", sides[k], metres) for k in (0, -1))
    return width, height


def read_file(path: str, options: FileOptions) -> tuple[Section, float]:
    """Return a file's section, and the size of one of its own numbers, such as a pixel."""
    region, pixel = options.region, options.pixel
    if options.ground and region == "inside" and family_of(path) == "tables":
        region = "channel"
    section = read(
        path,
        unit=None if pixel else options.unit,
        region=region,
        layer=options.layer,
        ignore_open=options.ignore_open,
        join=options.join,
        decimal=options.decimal,
        slice=None if options.slice is None else read_plane(options.slice),
        pixel=None if pixel is None else _pixel(pixel, options.metres),
        tone=None if options.tone is None else _tone(options.tone),
    )
    source = geometry_of(section).source or Source()
    metres = source.metres
    if section.holes and region == "inside" and family_of(path) in ("drawings", "tables", "solids"):
        source = source._replace(notes=(*source.notes, _HOLES))
    width = pixel and _PIXEL_SIDES.split(pixel)[0]
    if shown := width and (options.unit or units.typed("--pixel", width, units.LENGTH).unit):
        source = source._replace(unit=shown, metres=units.metres_per(shown))
    return with_source(section, source), metres
