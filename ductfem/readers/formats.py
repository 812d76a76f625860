"""Load a file and choose its reader. A format's library is imported only when it is needed."""

import os
import re
from importlib import import_module
from pathlib import Path
from types import ModuleType

from ductfem.base.errors import DuctError

MAX_BYTES = 100_000_000

# Each reader is a module with a function `read`. Those of tables and meshes also have `nodes`.
_READERS = {
    "drawings.dxf": ".dxf",
    "drawings.svg": ".svg",
    "tables.points": ".csv .tsv .txt .dat .xy",
    "tables.workbook": ".xlsx .xlsm",
    "pictures.outline": ".png .tif .tiff .jpg .jpeg .bmp .npy",
    "drawings.gis": ".wkt .geojson .json",
    "solids.step": ".step .stp",
    "meshes.gmsh": ".msh",
    "meshes.abaqus": ".inp",
    "meshes.vtk": ".vtu .vtp .vti .vtk",
    "meshes.through_meshio": ".stl .ply .obj .off .mesh .meshb .bdf .nas .fem .xdmf "
    ".xmf .xml .su2 .vol .tec .avs .mdpa .post .dato .ugrid .med .h5m .e .exo",
}
SUFFIXES = {suffix: name for name, suffixes in _READERS.items() for suffix in suffixes.split()}

_EXPORT_LAYOUT = (
    "A layout shows channels from above, not their cross-section. Give a channel's width and depth "
    "as a shape, such as 'rectangle width=100um height=50um'. If the layout does draw the "
    "cross-section, export that layer as DXF, for example from KLayout"
)
# Each row has the suffixes of formats that are not read, what they are, and the remedy.
_FOREIGN = (
    (".gds .gds2 .gdsii .oas .oasis .cif .gbr .ger", "a mask or board layout", _EXPORT_LAYOUT),
    (
        ".iges .igs .brep .sat .x_t .x_b .sldprt .sldasm .ipt .iam .prt .catpart .f3d .fcstd "
        ".3dm .3mf .scad .skp",
        "a CAD model",
        "Export it as STEP to cut with slice (--slice), or export a cross-section as DXF",
    ),
    (".dwg .dgn .ai .eps .ps .cdr .emf .wmf", "a drawing", "Export it as DXF or SVG"),
    (
        ".dcm .dicom .nii .nrrd .mha .mhd .czi .nd2 .lif .dm3 .dm4 .raw .webp .heic .jp2 .pgm",
        "a picture or a scan",
        "Save it as TIFF, for example from Fiji, which keeps the size of the pixels",
    ),
    (".shp .gpkg .kml", "a map layer", "Export it as GeoJSON, with coordinates that are lengths"),
)

# Each row has the first bytes of a format, its name, and its proper suffix or the remedy.
_SIGNATURES = (
    (rb"AC10\d\d", "a DWG drawing", "Save it as DXF"),
    (rb"ISO-10303-21", "a STEP model", ".step"),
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
# For these, any suffix that leads to the same reader will do.
_READ_BY_CONTENT = (".png", ".jpg", ".xlsx", ".step")


def contents_of(path: Path) -> bytes:
    try:
        if not os.path.isfile(path):
            problem = "This is not a file" if os.path.exists(path) else "There is no such file"
            raise DuctError(f"{problem}. Check the name and the folder.")
        if path.stat().st_size > MAX_BYTES:
            raise DuctError(f"The file is over {MAX_BYTES // 10**6} MB. Export the outline alone.")
        data = path.read_bytes()
    except OSError as error:
        raise DuctError(f"The file cannot be opened: {error.strerror}.") from None
    if not data.strip(b" \t\r\n\0\xef\xbb\xbf\xff\xfe"):
        raise DuctError("The file is empty. Export it again.")
    return data


def reader_for(path: Path, data: bytes) -> ModuleType:
    """Import the reader for the file's suffix. Refuse a file whose content does not match it."""
    suffix, head = path.suffix.lower(), data[:2000].lstrip(b"\xef\xbb\xbf \t\r\n")
    for signature, kind, remedy in _SIGNATURES:
        alike = remedy in _READ_BY_CONTENT and SUFFIXES[remedy] == SUFFIXES.get(suffix)
        if re.match(signature, head) and remedy != suffix and not alike:
            remedy = f"Rename it to end in {remedy}" if remedy in SUFFIXES else remedy
            raise DuctError(f"The file is {kind}. {remedy}.")
    for suffixes, kind, remedy in _FOREIGN:
        if suffix in suffixes.split():
            raise DuctError(f"The file is {kind} in a format that is not read. {remedy}.")
    if suffix not in SUFFIXES:
        raise DuctError(
            "The file's suffix names no format that can be read. Use a drawing (.dxf .svg), a "
            "point list (.csv .txt .xlsx), .wkt, .geojson, a picture (.png .tif .jpg .npy), a "
            "solid (.step), or a mesh (.msh .vtu .vtp .vtk .inp .stl)."
        )
    return import_module(f"ductfem.readers.{SUFFIXES[suffix]}")
