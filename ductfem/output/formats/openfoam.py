"""An inlet as the boundaryData of one patch of an OpenFOAM case."""

import re
from pathlib import Path

import numpy as np

from ductfem.base.arrays import Floats
from ductfem.base.errors import DuctError
from ductfem.laminar.inlet import Inlet
from ductfem.output.answer import Answer
from ductfem.output.files.atomic import save_together, writing
from ductfem.output.formats.registry import Format

# An inlet with more points than this gets no more.
_DENSE_ENOUGH = 60_000
_FILES = ("points", "0/U")
# A file of ours begins with a count, and then a list of vectors with no header.
_OUR_LIST = re.compile(rb"[0-9]+\r?\n\(\r?\n[()]")


def _is_case(folder: Path) -> bool:
    return (folder / "system" / "controlDict").exists() or (
        (folder / "constant").is_dir() and any((folder / name).is_dir() for name in ("0", "system"))
    )


def _is_ours(path: Path) -> bool:
    with path.open("rb") as file:
        return bool(_OUR_LIST.match(file.read(40)))


def _check_patch_folder(folder: Path) -> None:
    """Refuse a folder in which saving an inlet would replace or break the user's own files."""
    real = folder.resolve()
    case = next((each for each in (real, *real.parents) if _is_case(each)), None)
    place = "constant/boundaryData/PATCH"
    if case is not None and case != Path.cwd():
        place = str(case / place)
    remedy = f"Save the inlet in {place}, where PATCH is the name of the inlet's patch."
    if real == case or (real.parent == case and real.name in ("0", "constant", "system")):
        what = "an OpenFOAM case" if real == case else "one of an OpenFOAM case's own folders"
        raise DuctError(f"Cannot save {folder}: it is {what}, not a patch's folder. {remedy}")
    with writing(folder):
        ours = [folder / name for name in _FILES]
        for path in ours:
            if path.exists() and not _is_ours(path):
                raise DuctError(
                    f"Cannot save {folder}: that would replace {path}, which ductfem did not "
                    f"write. {remedy} If this is that folder, move the file away first."
                )
        others = [path for path in folder.glob("[0-9]*/[!.]*") if path not in ours]
        if others and ours[0].exists():
            raise DuctError(
                f"Cannot save {folder}: {others[0]} has values for the old points, and would not "
                "fit the new ones. Move the old data away first."
            )


def _list_text(vectors: Floats) -> str:
    rows = "".join(f"({x!r} {y!r} {z!r})\n" for x, y, z in vectors.tolist())
    return f"{len(vectors)}\n(\n{rows})\n"


def _denser(inlet: Inlet) -> Floats:
    """Return rows of points and velocities, with the spacing of our own points cut to a third.

    Each face takes the velocity of its nearest point. Without the extra points, a row of faces
    that lies between two rows of points can put the flow rate off by 2%.
    """
    rows = np.hstack([inlet.points, inlet.velocity])
    if inlet.cells is None or len(rows) > _DENSE_ENOUGH:
        return rows
    edges = np.unique(np.sort(inlet.cells[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)), axis=0)
    first, second = rows[edges.T]
    thirds = (2 * first + second) / 3, (first + 2 * second) / 3
    return np.concatenate([rows, *thirds, rows[inlet.cells].mean(axis=1)])


def _claim(path: Path) -> Path | None:
    if path.suffix and path.parent.name != "boundaryData":
        return None
    folder = path / "inlet" if path.resolve().name == "boundaryData" else path
    _check_patch_folder(folder)
    return folder


def _write(answer: Answer, folder: Path) -> str:
    with writing(folder):
        (folder / "0").mkdir(parents=True, exist_ok=True)
    lists = zip(_FILES, np.hsplit(_denser(answer.main.result), 2), strict=True)
    save_together({folder / name: _list_text(vectors) for name, vectors in lists})
    # OpenFOAM's default, planar interpolation, loses much of the flow where coordinates are small.
    return (
        f"In the case's 0/U, give the patch this entry:\n\n{folder.resolve().name}\n"
        "{\n"
        "    type       timeVaryingMappedFixedValue;\n"
        "    mapMethod  nearest;\n"
        "    offset     (0 0 0);\n"
        "    setAverage false;\n"
        "}"
    )


FORMAT = Format((), "constant/boundaryData/PATCH for an OpenFOAM case", "is_inlet", _write, _claim)
