"""Read STEP models, which Open CASCADE slices in a child process."""

import codecs
import pickle
import re
from collections.abc import Sequence
from dataclasses import replace
from importlib.util import find_spec

from ductfem.base.errors import DuctError, within
from ductfem.geometry.booleans import combine, combine_apart
from ductfem.geometry.builder import Built
from ductfem.geometry.limits import DRAWING_TOLERANCE, place_text
from ductfem.geometry.outline import Outline, TangledError
from ductfem.readers.child_process import run_child, scratch_folder
from ductfem.readers.drawings.assembly import Stroke, assemble
from ductfem.readers.plane import extent_text
from ductfem.readers.request import Cut, Reading, Request, Unit, name_list
from ductfem.readers.solids.exchange import (
    ANSWER_FILE,
    JOB_FILE,
    Job,
    Patch,
    Slice,
    Sliced,
    damaged,
)
from ductfem.readers.text import cause_of

# The time limit is several times what a busy machine needs.
_SECONDS, _SECONDS_PER_BYTE, _SECONDS_PER_CUT = 30, 2e-5, 10
# Parts are taken to touch if the gap between them is under this share of the slice's size.
_TOUCHING = 1e-7


def _check_whole(data: bytes) -> None:
    if not re.search(rb"ISO-10303-21\s*;", data[:100_000]):
        raise DuctError(
            "The file is not a STEP model, which starts with ISO-10303-21. Export it as STEP."
        )
    if not re.search(rb"END-ISO-10303-21\s*;", data):
        lines = data.count(b"\n") + 1
        raise damaged(f"it is cut off at line {lines}, before its end mark")


def slice_model(request: Request, cuts: Sequence[Cut]) -> Sliced:
    """Load the model once, and cut it with each of these planes."""
    _check_whole(request.data)
    if not find_spec("OCP"):
        raise DuctError(
            'Reading STEP needs the optional extra "step". In your clone of ductfem, run: '
            'pip install ".[step]". Or export a cross-section from the CAD program as DXF.'
        )
    seconds = _SECONDS + _SECONDS_PER_BYTE * len(request.data) + _SECONDS_PER_CUT * len(cuts)
    with scratch_folder() as folder:
        # The copy keeps Open CASCADE from opening other files that the model names.
        (model := folder / "model.step").write_bytes(request.data.removeprefix(codecs.BOM_UTF8))
        job = Job(tuple(cuts), request.layers, request.unit)
        (folder / JOB_FILE).write_bytes(pickle.dumps(job))
        ending = run_child(f"{__package__}.occ_child", model, folder, seconds)
        if ending is None:
            raise DuctError(
                f"Open CASCADE did not finish within {seconds:.0f} s, so the file is damaged or "
                "too detailed. Export it again, with only the parts that form the duct."
            )
        if re.match("ImportError|ModuleNotFoundError", ending.last_line):
            raise DuctError(
                f"Open CASCADE cannot be loaded ({cause_of(ending.last_line)}). In your clone of "
                'ductfem, run: pip install ".[step]". On Linux it also needs the system\'s libGL.'
            )
        if ending.status:
            cause = cause_of(ending.last_line) if ending.status == 1 else "it crashed"
            raise damaged(f"Open CASCADE failed on it: {cause}")
        answer: Sliced | DuctError = pickle.loads((folder / ANSWER_FILE).read_bytes())
    if isinstance(answer, DuctError):
        raise answer
    request.notes += answer.notes
    request.warnings += answer.warnings
    return answer


def _union(outlines: list[Outline], tolerance: float) -> Outline:
    if len(outlines) == 1:
        return outlines[0]
    half = len(outlines) // 2
    first, second = _union(outlines[:half], tolerance), _union(outlines[half:], tolerance)
    operands = first, second, lambda a, b: a | b, tolerance
    union = combine_apart(*operands, gap=tolerance) or combine(*operands)
    assert union is not None
    return union


def _build_patch(request: Request, patch: Patch, origin: complex, unit: Unit | None) -> Built:
    # The names are added afterwards, because a part named `fin` or `symmetry` is still a solid.
    strokes = [Stroke(edge, ()) for edge in patch.edges]
    built = assemble(replace(request, layers=()), strokes, origin, unit)
    curves = built.outline.curves.named(patch.names).moved(built.origin - origin)
    return built._replace(outline=Outline(curves, built.outline.loop), origin=origin)


def outline_of(request: Request, model: Sliced, cut: Slice) -> Built:
    """Build the outline of all that is solid in one slice."""
    if not cut.patches:
        raise DuctError(
            f"The slice misses the model, which spans {extent_text(model.box.T)}. Move the slice."
        )
    parts = []
    for patch in cut.patches:
        with within(f"In the cut through {name_list(patch.names) or 'the model'}"):
            parts.append(_build_patch(request, patch, cut.origin, model.unit))
    size = 2 * max(abs(corner) for part in parts for corner in part.outline.curves.bounds())
    join = request.join and request.in_file_numbers("join", request.join, model.unit)
    try:
        outline = _union([part.outline for part in parts], max(_TOUCHING * size, join or 0))
    except TangledError as tangle:
        raise DuctError(
            f"Parts graze each other near {place_text(cut.origin + tangle.point, size)}, too "
            "closely to tell whether they touch. Move the slice, or unite them in the CAD program."
        ) from None
    if cut.is_on_face:
        request.note("The slice lies on a face of the model, which was counted as solid.")
    if cut.widest_gap > 10 * DRAWING_TOLERANCE * size:
        request.warn(f"Closed gaps of up to {cut.widest_gap:.1e} between the model's faces.")
    repairs = dict.fromkeys(repair for part in parts for repair in part.repairs)
    return Built(outline, cut.origin, tuple(repairs), {})


def read(request: Request) -> Reading:
    model = slice_model(request, [request.slice] if request.slice else [])
    if not model.slices:
        low, high = model.box
        longest = int((high - low).argmax())
        axis, place = "xyz"[longest], f"{(low + high)[longest] / 2:.6g}"
        unit = request.unit or model.unit
        raise DuctError(
            f"The model is not flat, so it needs a slice. It spans {extent_text(model.box.T)}"
            f"{f', in {unit.name}' if unit else ''}. Give a plane across the duct, such as "
            f"slice={{'{axis}': {place}}} (--slice {axis}={place})."
        )
    [cut] = model.slices
    request.plane = cut.plane
    return Reading(outline_of(request, model, cut), model.unit)
