"""The functions of the compiled core. Each is described where it is defined, in core/interface/."""

from functools import partial

import numpy as np

from ductfem.base.arrays import Ints
from ductfem.core.library import HANDLES, Array, Handle, bind

_FLOATS, _POINTS, _INTS, _MASK = (
    Array(np.dtype(kind)) for kind in (float, complex, np.int64, bool)
)
_FLOATS_OUT, _POINTS_OUT, _INTS_OUT, _MASK_OUT = (
    Array(kind.dtype, True) for kind in (_FLOATS, _POINTS, _INTS, _MASK)
)
_CURVES = _POINTS, _POINTS, _POINTS
_new = partial(bind, makes_handle=True)

_list_size = bind("list_size", Handle, _INTS_OUT)
_list_items = bind("list_items", Handle, _INTS_OUT)

curves_at = bind("curves_at", *_CURVES, _FLOATS, int, _POINTS_OUT)
curves_end_frames = bind("curves_end_frames", *_CURVES, _POINTS_OUT, _FLOATS_OUT)
curves_measure = bind("curves_measure", *_CURVES, int, _FLOATS_OUT)
curves_parameters = bind("curves_parameters", *_CURVES, _POINTS, int, _FLOATS_OUT)
curves_bends_between = bind("curves_bends_between", *_CURVES, _FLOATS, _FLOATS, _POINTS_OUT)
curves_box = bind("curves_box", *_CURVES, _POINTS_OUT)
curves_turns = _new("curves_turns", *_CURVES, _POINTS)
loops = bind("loops", *_CURVES, _INTS, _INTS_OUT, _INTS_OUT, _FLOATS_OUT)
tree_of_hulls = _new("tree_of_hulls", _POINTS, int, float)
tree_of_curves = _new("tree_of_curves", *_CURVES, float)
tree_containing = _new("tree_containing", Handle, _POINTS)
tree_pairs = _new("tree_pairs", Handle, int, *_CURVES, _INTS, _INTS, float)
nearest_points = bind("nearest_points", _POINTS, _POINTS, _INTS_OUT)

_JOINTS = (_FLOATS,) * 4
mesh_generate = _new(
    "mesh_generate", _POINTS, _POINTS, _INTS, _INTS, _MASK, *_JOINTS, int, *[float] * 4, int, int
)
mesh_refine = _new("mesh_refine", Handle, _INTS, _INTS, int)
mesh_sizes = bind("mesh_sizes", Handle, _INTS_OUT)
mesh_triangles = bind(
    "mesh_triangles", Handle, _POINTS_OUT, _MASK_OUT, *[_INTS_OUT] * 3, *[_FLOATS_OUT] * 2
)
mesh_boundary = bind(
    "mesh_boundary", Handle, *[_POINTS_OUT] * 2, _INTS_OUT, _FLOATS_OUT, _INTS_OUT, _POINTS_OUT
)
mesh_map = bind("mesh_map", Handle, _INTS, _FLOATS, _FLOATS, _POINTS_OUT)

table = _new("table", *[_FLOATS] * 6, int)
rays = _new("rays", *[_FLOATS] * 5)
space = _new("space", Handle, HANDLES, _INTS, _INTS)
evaluate_maps = bind("evaluate_maps", Handle, _POINTS_OUT, _FLOATS_OUT)
evaluate_fields = bind("evaluate_fields", Handle, _FLOATS, _FLOATS_OUT, _POINTS_OUT)
integrate_loads = bind("integrate_loads", Handle, _FLOATS, _POINTS, _FLOATS_OUT)
integrate_uniform_load = bind("integrate_uniform_load", Handle, _FLOATS_OUT)
integrate_swirl_load = bind("integrate_swirl_load", Handle, _FLOATS_OUT)
integrate_energies = bind("integrate_energies", Handle, _FLOATS, _FLOATS, _FLOATS_OUT)
integrate_wall_fluxes = bind("integrate_wall_fluxes", Handle, _FLOATS, _FLOATS_OUT)
integrate_convection = bind("integrate_convection", Handle, *[_FLOATS] * 3, *[_FLOATS_OUT] * 2)
local_flux = bind("local_flux", Handle, HANDLES, _FLOATS, _FLOATS, _POINTS_OUT, _FLOATS_OUT)
operator = _new("operator", Handle, _FLOATS, _POINTS, _FLOATS, _INTS, _FLOATS, float, _FLOATS_OUT)
routes = _new("routes", Handle, _MASK)
balance = bind("balance", Handle, _FLOATS, _FLOATS, _FLOATS_OUT)
dirichlet_pattern = _new("dirichlet_pattern", Handle, Handle, _MASK, _INTS, _INTS_OUT)
stream_pattern = _new("stream_pattern", Handle, Handle, _MASK)
solver = _new("solver", Handle, Handle)
solve = bind("solve", Handle, _FLOATS, _FLOATS_OUT)
correct = bind("correct", Handle, _FLOATS, _FLOATS, int, _FLOATS_OUT)
march = bind("march", _FLOATS, _FLOATS, float, _FLOATS, _FLOATS_OUT, _FLOATS_OUT, _INTS_OUT)


def items_of(indices: Handle) -> Ints:
    """Copy out a list of indices that the core has made."""
    _list_size(indices, size := np.empty(1, np.int64))
    _list_items(indices, items := np.empty(size[0], np.int64))
    return items
