"""Load one STEP model and slice it. The module `step` runs this in a process of its own."""

import pickle
from pathlib import Path

import numpy as np

from ductfem.base.digits import counted
from ductfem.base.errors import DuctError
from ductfem.readers.child_process import child_arguments
from ductfem.readers.request import Request
from ductfem.readers.solids.exchange import ANSWER_FILE, JOB_FILE, Job, Sliced
from ductfem.readers.solids.occ_cut import cut_bodies, plane_of_flat
from ductfem.readers.solids.occ_model import load
from ductfem.readers.solids.occ_shapes import box_of, compound


def _sliced(file: Path, job: Job) -> Sliced:
    request = Request(file, b"", job.layers, unit=job.unit)
    unit, scale, bodies = load(request)
    request.check_layers({name for body in bodies for name in body.groups})
    bodies = [body for body in bodies if not job.layers or request.picks(*body.groups)]
    solids = [body for body in bodies if body.is_solid]
    if 0 < len(solids) < len(bodies):
        request.warn(
            f"Skipped {counted(len(bodies) - len(solids), 'surface')} that no solid has as its "
            "boundary. If any is a wall, make it part of a solid in the CAD program."
        )
    bodies = solids or bodies
    whole = compound(body.shape for body in bodies)
    box = box_of(whole)
    planes = []
    for cut in job.cuts:
        height = request.in_file_numbers("slice", cut.height, unit)
        planes.append(cut.plane._replace(height=height * scale))
    if not (planes or solids) and (flat := plane_of_flat(whole)):
        planes.append(flat)
    slices = [cut_bodies(request, bodies, plane, scale) for plane in planes]
    box[abs(box) < 1e-7 * np.ptp(box, axis=0).max()] = 0
    return Sliced(unit, box / scale, slices, request.notes, list(dict.fromkeys(request.warnings)))


def main(file: Path, folder: Path) -> None:
    answer: Sliced | DuctError
    try:
        answer = _sliced(file, pickle.loads((folder / JOB_FILE).read_bytes()))
    except DuctError as error:
        answer = error
    (folder / ANSWER_FILE).write_bytes(pickle.dumps(answer))


if __name__ == "__main__":
    main(*child_arguments())
