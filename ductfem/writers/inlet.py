"""An inlet's points and velocities, as CFD programs read them."""

from pathlib import Path

import numpy as np

from ductfem.arrays import Floats
from ductfem.laminar.inlet import Inlet
from ductfem.writers.records import Record

_FLUENT_FIELDS = ("x", "y", "z", "x-velocity", "y-velocity", "z-velocity")


def inlet_record(inlet: Inlet) -> Record:
    arrays = {name: getattr(inlet, name).tolist() for name in ("normal", "points", "velocity")}
    return {"flow_rate": inlet.flow_rate, **arrays}


def inlet_csv(inlet: Inlet) -> str:
    rows = np.hstack([inlet.points, inlet.velocity]).tolist()
    return "x,y,z,u,v,w\n" + "".join(",".join(map(repr, row)) + "\n" for row in rows)


def fluent_profile(inlet: Inlet) -> str:
    columns = zip(_FLUENT_FIELDS, np.hstack([inlet.points, inlet.velocity]).T.tolist(), strict=True)
    fields = ("\n".join([f"({name}", *map(repr, values), ")\n"]) for name, values in columns)
    return f"((inlet point {len(inlet.points)})\n{''.join(fields)})\n"


def foam_list(vectors: Floats) -> str:
    rows = "".join(f"({x!r} {y!r} {z!r})\n" for x, y, z in vectors.tolist())
    return f"{len(vectors)}\n(\n{rows})\n"


def write_inlet_mesh(inlet: Inlet, path: Path) -> None:
    import meshio

    single = np.arange(len(inlet.points))[:, None]
    cells = ("vertex", single) if inlet.cells is None else ("triangle", inlet.cells)
    meshio.vtu.write(path, meshio.Mesh(inlet.points, [cells], {"velocity": inlet.velocity}))
