"""The public function `read`, which turns a file into a `Section`."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from ductfem.base.digits import counted
from ductfem.base.errors import DuctError, warn
from ductfem.base.paths import AnyPath, as_path
from ductfem.base.units import metres_per
from ductfem.base.values import choice
from ductfem.geometry.booleans import cavities
from ductfem.geometry.builder import Built
from ductfem.geometry.contacts import split_until_tame
from ductfem.geometry.limits import check_size, contact_tolerance
from ductfem.geometry.operations import add_fins
from ductfem.geometry.outline import Outline, TangledError
from ductfem.geometry.placed import Geometry, Source
from ductfem.geometry.section import Section
from ductfem.readers import options
from ductfem.readers.formats import SUFFIXES, contents_of, reader_for
from ductfem.readers.request import Nodes, Request, Unit, name_list

REGIONS, DECIMALS = ("inside", "holes", "channel"), (".", ",")


def _holes_of(built: Built) -> Outline:
    low, high = built.outline.curves.bounds()
    try:
        outline = cavities(built.outline, contact_tolerance(abs(high - low), 0))
    except TangledError:
        raise DuctError("Walls are too close together to find the holes. Separate them.") from None
    if outline is None:
        raise DuctError(
            "The outline has no holes, so region='holes' leaves nothing. "
            "If the outline is that of the fluid, leave region out. If the fluid is in an open "
            "groove, draw its lid."
        )
    return outline


@contextmanager
def _errors_named_for(file: Path) -> Iterator[None]:
    """Put the name of the file in front of each error."""
    try:
        yield
    except MemoryError:
        raise DuctError(
            f"{file}: The file does not fit in memory. Export only the outline."
        ) from None
    except DuctError as error:
        # A library's message may quote a line of the file, with its line end and control codes.
        cause = "".join(c if c.isprintable() else " " for c in str(error) if c != "\n")
        raise DuctError(f"{file}: {cause}") from None


def _check_options_apply(request: Request) -> None:
    family = family_of(request.path)
    if request.slice and family not in ("solids", "meshes", "pictures"):
        raise DuctError(
            "Only a 3D mesh, a STEP model or a stack of pictures can be sliced. Leave slice out."
        )
    if request.pixel and (request.unit or family != "pictures"):
        raise DuctError("pixel is only for a picture, and cannot be used with unit. Leave one out.")
    if request.tone and family != "pictures" and request.suffix not in (".vtk", ".vti"):
        raise DuctError("The file is not a picture, so it has no tones. Leave tone out.")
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
    r"""Read the cross-section of a duct from a drawing, a point list, a picture, a solid or a mesh.

    The suffix of the file names its format:

        drawings      .dxf .svg .wkt .geojson .json
        point lists   .csv .tsv .txt .dat .xy .xlsx .xlsm
        pictures      .png .tif .tiff .jpg .jpeg .bmp .npy
        solids        .step .stp, with the optional extra `step`
        meshes        .msh .inp .vtu .vtp .vti .vtk .stl .ply .obj, and others through meshio

    The fluid is inside the outermost loop. A loop in the fluid is a hole, and a loop in a hole is
    a passage again. Of a mesh, only the boundary is used.

    Parameters
    ----------
    path : str or path-like
        The file to read.
    unit : str, optional
        The unit of the file's coordinates, such as "mm" or "in". It overrides the unit that the
        file states. For a picture without a calibration, it is the width of one pixel.
    region : {"inside", "holes", "channel"}, default "inside"
        Where the fluid is. Use "holes" if the file shows the metal and the fluid is in its holes.
        Use "channel" for a table of ground levels across an open channel.
    layer : str or sequence of str, optional
        The layers, groups or sets to read, in upper or lower case. Shear-free edges are read with
        any layer. It also chooses the parts of a STEP model, the sheet of a workbook, or the array
        of a VTK grid.
    ignore_open : bool, default False
        If true, skip curves that do not close a loop, with a warning, instead of refusing them.
    join : float or str, optional
        The widest gap to close between the curves of a drawing or the parts of a STEP model, zero
        or more. A plain number is in the file's own coordinates. Text such as "0.05mm" may be used
        if the file states its unit or `unit` is given. By default, gaps of up to 1e-5 of the size
        are closed in a drawing, and 1e-7 between parts.
    decimal : {".", ","}, optional
        The decimal mark of the file. It is needed only where the numbers do not show it, as when
        1,250 could be either 1.25 or 1250.
    slice : dict or (point, normal), optional
        The plane that cuts a STEP model, a 3D mesh or a 3D image, such as `{"z": 5}` or
        `((0, 0, 5), (0, 1, 1))`. In a stack of pictures, `{"z": ...}` chooses the nearest picture.
        Lengths are given as for `join`, so `{"z": "25mm"}` also works.
    pixel : float or (float, float), optional
        The size of a picture's pixels, or their width and height, in m. Each must be positive. It
        overrides the file's calibration, and cannot be used with `unit`.
    tone : str, float or sequence, optional
        The pixels that are fluid: "dark", "light", a label such as 1, a colour such as "#ff0000",
        or a list of labels or colours. By default, the fluid is what differs from the border of
        the picture, or what is true in a boolean array.

    Returns
    -------
    Section
        The section, in metres. If neither the file nor the call gives a unit, the coordinates are
        kept as they are. That is enough for fRe, but `Duct` refuses such a section. The arcs,
        ellipses and splines of a drawing stay exact. A picture's edge is smoothed within about one
        pixel, which typically leaves fRe within 0.5% if the section is 100 pixels across. The
        section's `notes` list everything that was skipped, repaired or doubtful.

    Raises
    ------
    DuctError
        If the file cannot be read, its walls cross or do not close, or an option does not apply to
        its format. The message gives the place, in the file's own coordinates, and the remedy.

    Warns
    -----
    DuctWarning
        For each repair, such as a closed gap, and each doubtful choice, such as a dashed curve
        that was read as a wall.

    Notes
    -----
    Walls take the name of their layer, group or set. Straight edges named `free`, `free_surface`
    or `symmetry` are shear-free. Open curves named `fin` or `baffle` are thin fins.

    The section may lie in any plane. A drawing must be flat to 1e-5 of its size. A mesh or a point
    list may be out of plane by a tenth of its width, and is then projected with a warning.

    A file may have up to 100 MB and 500,000 points or curves, and a picture up to 50 million
    pixels.

    Examples
    --------
    Read a triangle from a point list whose header gives the unit:

    >>> import pathlib, tempfile
    >>> import ductfem
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "groove.csv")
    ...     _ = path.write_text("x [mm],y [mm]\n0,0\n40,0\n0,30\n")
    ...     section = ductfem.read(path)
    >>> print(f"{section.area:.4f} m², D_h = {section.D_h:.3f} m")
    0.0006 m², D_h = 0.020 m
    """
    file = as_path(path)
    given_unit = None if unit is None else Unit(unit, metres_per(unit))
    choice("region", region, REGIONS)
    if decimal is not None:
        choice("decimal", decimal, DECIMALS)
    request = Request(
        file,
        data=b"",
        layers=options.layer_names(layer),
        ignore_open=bool(ignore_open),
        unit=given_unit,
        join=None if join is None else options.widest_gap(join),
        decimal=decimal,
        slice=None if slice is None else options.slicing_cut(slice),
        holes=region == "holes",
        channel=region == "channel",
        tone=None if tone is None else options.fluid_tone(tone),
        pixel=None if pixel is None else options.pixel_sides(pixel),
    )
    with _errors_named_for(file):
        request.data = contents_of(file)
        reader = reader_for(file, request.data)
        _check_options_apply(request)
        # Absurd numbers overflow on their way to the builder, which refuses them.
        with np.errstate(all="ignore"):
            built, file_unit = reader.read(request)
        outline = _holes_of(built) if request.holes else built.outline
        if request.fins:
            strokes = [split_until_tame(fin.moved(-built.origin), 0)[0] for fin in request.fins]
            strokes = [stroke[stroke.chord != 0] for stroke in strokes]
            outline = add_fins(Geometry(outline, built.origin), strokes).outline
            request.note(f"Read as thin fins: {counted(len(strokes), 'open curve')}.")
        if given_unit and file_unit and abs(given_unit.metres / file_unit.metres - 1) > 1e-9:
            request.note(f"Read in {given_unit.name}, though the file says {file_unit.name}.")
        if request.free_names and outline.curves.free.any():
            request.note(
                f"The edges named {name_list(request.free_names)} were read as shear-free."
            )
        elif request.free_names:
            request.warn(
                f"No edge of the section is in {name_list(request.free_names)}, so all are walls."
            )
            request.free_names.clear()
        chosen = given_unit or file_unit or (request.pixel and Unit("pixel", request.pixel[0]))
        name, metres = chosen or (None, 1.0)
        plane = request.plane and request.plane._replace(height=request.plane.height * metres)
        check_size(metres, "The unit")
        repairs = (*request.warnings, *built.repairs)
        free_names, pixel_side = tuple(sorted(request.free_names)), request.pixel_side * metres
        geometry = Geometry(
            Outline(outline.curves.times(metres), outline.loop),
            built.origin * metres,
            in_metres=chosen is not None,
            source=Source(
                file.name, name, metres, tuple(request.notes), repairs, free_names, pixel_side
            ),
            plane=plane,
        )
        section = Section(geometry)
    for repair in repairs:
        warn(f"{file}: {repair}")
    return section


def read_points(path: AnyPath, unit: str | None, decimal: str | None) -> Nodes:
    """Read the points of a table or the nodes of a mesh, with their unit if it is known."""
    file = as_path(path)
    given_unit = None if unit is None else Unit(unit, metres_per(unit))
    with _errors_named_for(file):
        data = contents_of(file)
        request = Request(file, data, unit=given_unit, decimal=decimal, loose_points=True)
        if not hasattr(reader := reader_for(file, data), "nodes"):
            raise DuctError("The file has no points or nodes. Give a table (.csv .xlsx) or a mesh.")
        nodes: Nodes = reader.nodes(request)
    for warning in request.warnings:
        warn(f"{file}: {warning}")
    return Nodes(np.asarray(nodes.points, dtype=float), given_unit or nodes.unit, nodes.triangles)


def family_of(path: AnyPath) -> str:
    """Return the folder of the file's reader, or an empty string if it has no reader."""
    return SUFFIXES.get(as_path(path).suffix.lower(), "").partition(".")[0]
