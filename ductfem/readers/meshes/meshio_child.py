"""Read one mesh with meshio and save its arrays. `through_meshio` runs this in a child process."""

import json
from pathlib import Path
from typing import Any

import meshio
import numpy as np

from ductfem.readers.child_process import child_arguments


def _arrays(mesh: Any, number: int) -> dict[str, Any]:
    """Return the nodes of one block of cells, with its data and its sets."""
    nodes = np.asarray(mesh.cells[number].data)
    if (nodes != nodes.astype(np.int64)).any():
        raise ValueError("a node number is not whole")
    arrays = {"nodes": nodes.astype(np.int64)}
    for name, data in mesh.cell_data.items():
        if np.shape(data[number]) == (len(nodes),):
            arrays[f"data {name}"] = np.asarray(data[number], dtype=float)
    for name, sets in mesh.cell_sets.items():
        if ":" not in name and sets[number] is not None:
            arrays[f"set {name}"] = np.asarray(sets[number], dtype=np.int64)
    return arrays


def main(path: Path, scratch: Path) -> None:
    name = meshio.extension_to_filetypes[path.suffix.lower()][-1]
    mesh = getattr(meshio, name.replace("dolfin-xml", "dolfin")).read(str(path))
    if name == "nastran" and np.any(mesh.point_data.get("nastran:ref", 0)):
        raise ValueError("its nodes are in a local coordinate system")
    np.save(scratch / "points.npy", np.asarray(mesh.points, dtype=float))
    for number in range(len(mesh.cells)):
        np.savez(scratch / f"{number}.npz", **_arrays(mesh, number))
    (scratch / "kinds.json").write_text(json.dumps([block.type for block in mesh.cells]))


if __name__ == "__main__":
    main(*child_arguments())
