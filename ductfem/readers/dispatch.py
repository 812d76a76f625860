"""`read`: from a file to a `Section`. Each format's library is imported only for that format."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from types import ModuleType

import numpy as np

from ductfem.arrays import Floats
from ductfem.digits import counted
from ductfem.errors import DuctError, warn
from ductfem.geometry.booleans import cavities
from ductfem.geometry.builder import Built
from ductfem.geometry.contacts import tamed
from ductfem.geometry.limits import check_size, contact_tolerance
from ductfem.geometry.operations import finned
from ductfem.geometry.outline import Outline, TangledError
from ductfem.geometry.placed import Geometry, Source
from ductfem.geometry.section import Section
from ductfem.paths import AnyPath, as_path
from ductfem.readers.plane import Slice, slicing_plane
from ductfem.readers.request import Request, Unit, listed
from ductfem.units import LENGTH, metres_per
from ductfem.values import choice, non_negative, positive

MAX_BYTES = 100_000_000
REGIONS, DECIMALS = ("inside", "holes"), (".", ",")
_PICTURES = (".png", ".tif", ".tiff", ".jpg", ".jpeg", ".bmp", ".npy")

# Each is a module of this package with a function `read`. Those of tables and meshes have `nodes`.
_READERS = {
    "drawings.dxf": ".dxf",
    "drawings.svg": ".svg",
    "tables.points": ".csv .tsv .txt .dat .xy",
    "tables.workbook": ".xlsx .xlsm",
    "pictures.tones": " ".join(_PICTURES),
    "drawings.gis": ".wkt .geojson .json",
    "meshes.gmsh": ".msh",
    "meshes.abaqus": ".inp",
    "meshes.vtk_xml": ".vtu .vtp",
    "meshes.vtk_legacy": ".vtk",
    "meshes.through_meshio": ".stl .ply .obj .off .mesh .meshb .bdf .nas .fem .xdmf "
    ".xmf .xml .su2 .vol .tec .avs .mdpa .post .dato .ugrid .med .h5m .e .exo",
}
SUFFIXES = {suffix: name for name, listed in _READERS.items() for suffix in listed.split()}

# How a file begins, what that makes it, and the suffix to read it by or the way out.
_SIGNATURES = (
    (rb"AC10\d\d", "a DWG drawing", "Save it as DXF"),
    (rb"ISO-10303-21", "a STEP model", "Export a section through it as DXF"),
    (rb"%PDF", "a PDF", "Export the drawing as DXF or SVG"),
    (rb"\x89PNG", "a PNG picture", ".png"),
    (rb"\xff\xd8\xff", "a JPEG picture", ".jpg"),
    (rb"GIF8", "a GIF picture", "Save it as PNG"),
    (rb"PK\x03\x04", "a workbook or an archive", ".xlsx"),
    (rb"\xd0\xcf\x11\xe0", "an old or locked workbook", "Save the points as .xlsx or CSV"),
    (rb"\x1f\x8b", "compressed", "Unpack it"),
    (rb"version https://git-lfs", "a Git LFS pointer", "Fetch the file itself"),
    (rb"(?:999\s*\n.*\n\s*)*0\s*\nSECTION|AutoCAD Binary DXF", "a DXF drawing", ".dxf"),
    (rb"(?:<[?!][^>]*>\s*)*<svg\b", "an SVG drawing", ".svg"),
    (rb"(?:<[?!][^>]*>\s*)*<VTKFile type=.Unstructured", "a VTU mesh", ".vtu"),
    (rb"(?:<[?!][^>]*>\s*)*<VTKFile type=.PolyData", "VTK polydata", ".vtp"),
    (rb"MFEM [\w -]*v\d", "an MFEM mesh, which is not read", "Save it as .vtu or .vtk"),
    (rb"\$NOD\s", "in Gmsh's format 1, which is not read", "Save it as 4.1 or 2.2"),
    (rb"# vtk DataFile", "a VTK mesh", ".vtk"),
    (rb"\$MeshFormat", "a Gmsh mesh", ".msh"),
)


def _contents(path: Path) -> bytes:
    try:
        if not os.path.isfile(path):
            problem = "It is not a file" if os.path.exists(path) else "There is no such file"
            raise DuctError(f"{problem}. Check the name and the folder.")
        if path.stat().st_size > MAX_BYTES:
            raise DuctError(f"It is over {MAX_BYTES // 10**6} MB. Export the outline alone.")
        data = path.read_bytes()
    except OSError as error:
        raise DuctError(f"It cannot be opened: {error.strerror}.") from None
    if not data.strip(b" \t\r\n\0\xef\xbb\xbf\xff\xfe"):
        raise DuctError("It is empty. Export it again.")
    return data


def _reader(path: Path, data: bytes) -> ModuleType:
    suffix, head = path.suffix.lower(), data[:2000].lstrip(b"\xef\xbb\xbf \t\r\n")
    for signature, kind, remedy in _SIGNATURES:
        # The readers of pictures and of workbooks go by what a file holds.
        alike = remedy in (".png", ".jpg", ".xlsx") and SUFFIXES[remedy] == SUFFIXES.get(suffix)
        if re.match(signature, head) and remedy != suffix and not alike:
            remedy = f"Rename it to end in {remedy}" if remedy in SUFFIXES else remedy
            raise DuctError(f"It is {kind}. {remedy}.")
    if suffix not in SUFFIXES:
        raise DuctError(
            "Its suffix names no format that can be read. Use a drawing (.dxf .svg), a point list "
            "(.csv .txt .xlsx), .wkt, .geojson, a picture (.png .tif .jpg .npy), or a mesh (.msh "
            ".vtu .vtp .vtk .inp .stl)."
        )
    return import_module(f"ductfem.readers.{SUFFIXES[suffix]}")


def _holes_of(built: Built) -> Outline:
    low, high = built.outline.curves.bounds()
    try:
        outline = cavities(built.outline, contact_tolerance(abs(high - low), 0))
    except TangledError:
        raise DuctError("Its walls graze too closely to find its holes. Part them.") from None
    if outline is None:
        raise DuctError(
            "It has no holes, so region='holes' leaves nothing. "
            "If the outline is that of the fluid, leave region out."
        )
    return outline


@contextmanager
def _naming(file: Path) -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise DuctError(f"{file}: It does not fit in memory. Export the outline alone.") from None
    except DuctError as error:
        # A library's message may quote a line of the file, with its end and any control codes.
        cause = "".join(c if c.isprintable() else " " * (c != "\n") for c in str(error))
        raise DuctError(f"{file}: {cause}") from None


def _layers(layer: str | Sequence[str] | None) -> tuple[str, ...]:
    names = () if layer is None else (layer,) if isinstance(layer, str) else layer
    if not isinstance(names, Sequence) or not all(isinstance(name, str) for name in names):
        raise DuctError(f"layer is {layer!r}. Give a layer's name as text, or a list of names.")
    return tuple(names)


def read(
    path: AnyPath,
    *,
    unit: str | None = None,
    region: str = "inside",
    layer: str | Sequence[str] | None = None,
    ignore_open: bool = False,
    join: float | None = None,
    decimal: str | None = None,
    slice: Slice | None = None,
    pixel: float | None = None,
) -> Section:
    """The section in a drawing, a point list, a picture or a mesh, in metres.

    `unit`, such as "mm", wins over the file's own; with neither, the numbers are taken as they
    are. `region="holes"` is for a drawing of the metal, whose holes hold the fluid. `layer` picks
    one or several layers or groups. `ignore_open` skips curves that close no loop. `join` closes a
    drawing's gaps up to this width, in the file's own numbers. `decimal`, "." or ",", says which
    mark the file uses. `slice`, {"z": 5} or (point, normal), cuts a 3D mesh, also in its own
    numbers. `pixel` is the size of a picture's pixels. Whatever is repaired gets a `DuctWarning`,
    and whatever is skipped is in the section's `notes`.
    """
    file = as_path(path)
    given = None if unit is None else Unit(unit, metres_per(unit))
    choice("region", region, REGIONS)
    if decimal is not None:
        choice("decimal", decimal, DECIMALS)
    layers, join = _layers(layer), None if join is None else non_negative("join", join)
    cut, family = (
        None if slice is None else slicing_plane(slice),
        SUFFIXES.get(file.suffix.lower(), ""),
    )
    if pixel is not None:
        pixel = positive("pixel", pixel, LENGTH)
    with _naming(file):
        if cut and not family.startswith("meshes"):
            raise DuctError("It is no mesh, so it has nothing to slice. Leave slice out.")
        if pixel and (given or not family.startswith("pictures")):
            raise DuctError("pixel is only for a picture, and in place of unit. Leave one out.")
        data = _contents(file)
        options = bool(ignore_open), given, join, decimal, cut, region == "holes"
        request = Request(file, data, layers, *options)
        # Absurd numbers overflow on their way to the builder, which refuses them.
        with np.errstate(all="ignore"):
            built, own = _reader(file, data).read(request)
        outline = _holes_of(built) if region == "holes" else built.outline
        if request.fins:
            strokes = [tamed(fin.moved(-built.origin), 0)[0] for fin in request.fins]
            strokes = [stroke[stroke.chord != 0] for stroke in strokes]
            outline = finned(Geometry(outline, built.origin), strokes).outline
            request.notes.append(f"Read as thin fins: {counted(len(strokes), 'open curve')}.")
        if given and own and abs(given.metres / own.metres - 1) > 1e-9:
            request.notes.append(f"Read in {given.name}, though the file says {own.name}.")
        if request.free_names and outline.curves.free.any():
            request.notes.append(
                f"Shear-free by their name: the edges of {listed(request.free_names)}."
            )
        elif request.free_names:
            request.doubts.append(
                f"No edge of the section is in {listed(request.free_names)}, so all are walls."
            )
            request.free_names.clear()
        chosen = given or own or (Unit("pixel", pixel) if pixel else None)
        name, metres = chosen or (None, 1.0)
        plane = request.plane and request.plane._replace(height=request.plane.height * metres)
        check_size(metres, "The unit")
        repairs = (*request.doubts, *built.repairs)
        free_names = tuple(sorted(request.free_names))
        geometry = Geometry(
            Outline(outline.curves.times(metres), outline.loop),
            built.origin * metres,
            in_metres=chosen is not None,
            source=Source(file.name, name, metres, tuple(request.notes), repairs, free_names),
            plane=plane,
        )
        section = Section(geometry)
    for repair in repairs:
        warn(f"{file}: {repair}")
    return section


def read_points(path: AnyPath, unit: str | None, decimal: str | None) -> tuple[Floats, Unit | None]:
    """The points of a table or the nodes of a mesh, and their unit if one is given or named."""
    file = as_path(path)
    given = None if unit is None else Unit(unit, metres_per(unit))
    with _naming(file):
        request = Request(file, _contents(file), unit=given, decimal=decimal, loose_points=True)
        if not hasattr(reader := _reader(file, request.data), "nodes"):
            raise DuctError("It has no points or nodes. Give a table (.csv .xlsx) or a mesh.")
        points, own = reader.nodes(request)
    for doubt in request.doubts:
        warn(f"{file}: {doubt}")
    return np.asarray(points, dtype=float), given or own


def is_mesh(path: AnyPath) -> bool:
    return SUFFIXES.get(as_path(path).suffix.lower(), "").startswith("meshes")
