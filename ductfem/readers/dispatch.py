"""`read`: from a file to a `Section`. Each format's library is imported only for that format."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from types import ModuleType

import numpy as np

from ductfem.base.digits import counted
from ductfem.base.errors import DuctError, warn
from ductfem.base.paths import AnyPath, as_path
from ductfem.base.units import metres_per
from ductfem.base.values import choice
from ductfem.geometry.booleans import cavities
from ductfem.geometry.builder import Built
from ductfem.geometry.contacts import tamed
from ductfem.geometry.limits import check_size, contact_tolerance
from ductfem.geometry.operations import finned
from ductfem.geometry.outline import Outline, TangledError
from ductfem.geometry.placed import Geometry, Source
from ductfem.geometry.section import Section
from ductfem.readers import options
from ductfem.readers.request import Nodes, Request, Unit, listed

MAX_BYTES = 100_000_000
REGIONS, DECIMALS = ("inside", "holes", "channel"), (".", ",")
_PICTURES = (".png", ".tif", ".tiff", ".jpg", ".jpeg", ".bmp", ".npy")

# Each is a module of this package with a function `read`. Those of tables and meshes have `nodes`.
_READERS = {
    "drawings.dxf": ".dxf",
    "drawings.svg": ".svg",
    "tables.points": ".csv .tsv .txt .dat .xy",
    "tables.workbook": ".xlsx .xlsm",
    "pictures.outline": " ".join(_PICTURES),
    "drawings.gis": ".wkt .geojson .json",
    "meshes.gmsh": ".msh",
    "meshes.abaqus": ".inp",
    "meshes.vtk_xml": ".vtu .vtp .vti",
    "meshes.vtk_legacy": ".vtk",
    "meshes.through_meshio": ".stl .ply .obj .off .mesh .meshb .bdf .nas .fem .xdmf "
    ".xmf .xml .su2 .vol .tec .avs .mdpa .post .dato .ugrid .med .h5m .e .exo",
}
SUFFIXES = {suffix: name for name, listed in _READERS.items() for suffix in listed.split()}

_EXPORT_SOLID = (
    "Export a section through it as DXF, or the fluid as STL to cut with slice (--slice)"
)
_EXPORT_LAYOUT = (
    "A layout shows channels from above, not their cross-section. Give a channel's width and depth "
    "as a shape, such as 'rectangle width=100um height=50um'. If the layout does draw the "
    "cross-section, export that layer as DXF, for example from KLayout"
)
# The suffixes of formats that are not read, what they are, and the way out.
_FOREIGN = (
    (".gds .gds2 .gdsii .oas .oasis .cif .gbr .ger", "a mask or board layout", _EXPORT_LAYOUT),
    (
        ".step .stp .iges .igs .brep .sat .x_t .x_b .sldprt .sldasm .ipt .iam .prt .catpart .f3d "
        ".fcstd .3dm .3mf .scad .skp",
        "a CAD model",
        _EXPORT_SOLID,
    ),
    (".dwg .dgn .ai .eps .ps .cdr .emf .wmf", "a drawing", "Export it as DXF or SVG"),
    (
        ".dcm .dicom .nii .nrrd .mha .mhd .czi .nd2 .lif .dm3 .dm4 .raw .webp .heic .jp2 .pgm",
        "a picture or a scan",
        "Save it as TIFF, for example from Fiji, which keeps the size of the pixels",
    ),
    (".shp .gpkg .kml", "a map layer", "Export it as GeoJSON, with coordinates that are lengths"),
)

# How a file begins, what that makes it, and the suffix to read it by or the way out.
_SIGNATURES = (
    (rb"AC10\d\d", "a DWG drawing", "Save it as DXF"),
    (rb"ISO-10303-21", "a STEP model", _EXPORT_SOLID),
    (rb"\x00\x06\x00\x02", "a GDSII layout", _EXPORT_LAYOUT),
    (rb"%SEMI-OASIS", "an OASIS layout", _EXPORT_LAYOUT),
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
    (rb"(?:<[?!][^>]*>\s*)*<VTKFile type=.ImageData", "a VTK image", ".vti"),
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
    for suffixes, kind, remedy in _FOREIGN:
        if suffix in suffixes.split():
            raise DuctError(f"It is {kind} in a format that is not read. {remedy}.")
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


def _check_options_apply(request: Request) -> None:
    family = _family(request.path)
    if request.slice and family not in ("meshes", "pictures"):
        raise DuctError("It is no mesh, so it has nothing to slice. Leave slice out.")
    if request.pixel and (request.unit or family != "pictures"):
        raise DuctError("pixel is only for a picture, and in place of unit. Leave one out.")
    if request.tone and family != "pictures" and request.suffix not in (".vtk", ".vti"):
        raise DuctError("It is no picture, so it has no tones. Leave tone out.")
    if request.channel and family != "tables":
        raise DuctError("region='channel' is only for a table of points. Leave region out.")


def read(
    path: AnyPath,
    *,
    unit: str | None = None,
    region: str = "inside",
    layer: str | Sequence[str] | None = None,
    ignore_open: bool = False,
    join: float | str | None = None,
    decimal: str | None = None,
    slice: options.Slice | None = None,
    pixel: float | tuple[float, float] | None = None,
    tone: str | float | Sequence[float | str] | None = None,
) -> Section:
    """Read the section in a drawing, a point list, a picture or a mesh, and return it in metres.

    - `unit`, such as "mm", wins over the file's own. With neither, the numbers stay as they are.
    - `region="holes"` is for a drawing of the metal, whose holes hold the fluid.
      `region="channel"` is for a table of the ground across an open channel.
    - `layer` picks one or several layers or groups.
    - `ignore_open` skips curves that close no loop.
    - `join` closes a drawing's gaps up to this width.
    - `decimal`, "." or ",", says which mark the file uses.
    - `slice`, {"z": 5} or (point, normal), cuts a 3D mesh or picks one picture of a stack.
    - `pixel` is the size of a picture's pixels in metres, or their width and height (dx, dy).
    - `tone` says which pixels are fluid: "dark", "light", a label, or a list of labels.

    The lengths in `join` and `slice` are in the file's own numbers, unless they are text with a
    unit, such as "25mm". Whatever is repaired gets a `DuctWarning`, and whatever is skipped is in
    the section's `notes`.
    """
    file = as_path(path)
    given = None if unit is None else Unit(unit, metres_per(unit))
    choice("region", region, REGIONS)
    if decimal is not None:
        choice("decimal", decimal, DECIMALS)
    request = Request(
        file,
        data=b"",
        layers=options.layer_names(layer),
        ignore_open=bool(ignore_open),
        unit=given,
        join=None if join is None else options.widest_gap(join),
        decimal=decimal,
        slice=None if slice is None else options.slicing_cut(slice),
        holes=region == "holes",
        channel=region == "channel",
        tone=None if tone is None else options.fluid_tone(tone),
        pixel=None if pixel is None else options.pixel_sides(pixel),
    )
    with _naming(file):
        request.data = _contents(file)
        reader = _reader(file, request.data)
        _check_options_apply(request)
        # Absurd numbers overflow on their way to the builder, which refuses them.
        with np.errstate(all="ignore"):
            built, own = reader.read(request)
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
        chosen = given or own or (Unit("pixel", request.pixel[0]) if request.pixel else None)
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


def read_points(path: AnyPath, unit: str | None, decimal: str | None) -> Nodes:
    """The points of a table or the nodes of a mesh, and their unit if one is given or named."""
    file = as_path(path)
    given = None if unit is None else Unit(unit, metres_per(unit))
    with _naming(file):
        request = Request(file, _contents(file), unit=given, decimal=decimal, loose_points=True)
        if not hasattr(reader := _reader(file, request.data), "nodes"):
            raise DuctError("It has no points or nodes. Give a table (.csv .xlsx) or a mesh.")
        nodes: Nodes = reader.nodes(request)
    for doubt in request.doubts:
        warn(f"{file}: {doubt}")
    return nodes._replace(points=np.asarray(nodes.points, dtype=float), unit=given or nodes.unit)


def _family(path: AnyPath) -> str:
    """The folder of the file's reader; empty if it has none."""
    return SUFFIXES.get(as_path(path).suffix.lower(), "").partition(".")[0]


def is_mesh(path: AnyPath) -> bool:
    return _family(path) == "meshes"


def is_table(path: AnyPath) -> bool:
    return _family(path) == "tables"
