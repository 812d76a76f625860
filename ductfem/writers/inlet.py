"""An inlet's points and velocities, as CFD programs read them."""

import os
import re
import zlib
from pathlib import Path

import numpy as np

from ductfem.laminar.inlet import Inlet
from ductfem.writers.records import Record

_FLUENT_FIELDS = ("x", "y", "z", "x-velocity", "y-velocity", "z-velocity")


def inlet_record(inlet: Inlet) -> Record:
    arrays = {name: getattr(inlet, name).tolist() for name in ("normal", "points", "velocity")}
    return {"flow_rate": inlet.flow_rate, **arrays}


def inlet_csv(inlet: Inlet) -> str:
    rows = np.hstack([inlet.points, inlet.velocity]).tolist()
    return "x,y,z,u,v,w\n" + "".join(",".join(map(repr, row)) + "\n" for row in rows)


def profile_name(path: Path) -> str:
    """Name a Fluent profile after its file, since Fluent replaces a profile of the same name."""
    stem = path.stem.lower()
    name = re.sub(r"[^a-z0-9_-]", "_", stem)
    if not stem.isascii():
        name += f"_{zlib.crc32(os.fsencode(stem)):08x}"
    return name if name[0].isalpha() else f"inlet_{name}"


def fluent_profile(inlet: Inlet, name: str) -> str:
    columns = zip(_FLUENT_FIELDS, np.hstack([inlet.points, inlet.velocity]).T.tolist(), strict=True)
    fields = ("\n".join([f"({field}", *map(repr, values), ")\n"]) for field, values in columns)
    return f"(({name} point {len(inlet.points)})\n{''.join(fields)})\n"


def write_inlet_mesh(inlet: Inlet, path: Path) -> None:
    import meshio

    single = np.arange(len(inlet.points))[:, None]
    cells = ("vertex", single) if inlet.cells is None else ("triangle", inlet.cells)
    meshio.vtu.write(path, meshio.Mesh(inlet.points, [cells], {"velocity": inlet.velocity}))
