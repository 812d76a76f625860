"""Q and Nusselt numbers by other programs, from an outline, with the meshing included."""

import math
from typing import Any

import numpy as np

from ductfem import Section
from ductfem.geometry.section import geometry_of


def loops_of(section: Section) -> list[list[tuple[complex, complex | None, float]]]:
    """For each edge: its start, the meeting of its end tangents if it is an arc, and its corner."""
    outline = geometry_of(section).outline
    curves = outline.curves.moved(geometry_of(section).origin)
    tangent = curves.end_frames()[0][:, 0]
    apex = curves.start + tangent * abs(curves.chord) ** 2 / 2 / (curves.chord / tangent).real
    edges = [
        (complex(start), complex(top) if curved else None, float(angle))
        for start, top, curved, angle in zip(
            curves.start, apex, curves.curved, outline.joints.angle, strict=True
        )
    ]
    return [[edges[k] for k in np.flatnonzero(outline.loop == n)] for n in np.unique(outline.loop)]


def settings_of(text: str) -> dict[str, str]:
    return dict(word.split("=") for word in text.split())


def _ngsolve_mesh(loops: list, *, order: str, levels: str, corners: str, maxh: str) -> Any:
    import ngsolve as ng
    from netgen.geom2d import SplineGeometry

    geometry = SplineGeometry()
    for loop in loops:
        points = []
        for start, _, angle in loop:
            graded = angle > math.pi + 1e-6 or (corners == "all" and angle < math.pi - 1e-6)
            points.append(geometry.AppendPoint(start.real, start.imag, hpref=int(graded)))
        for (_, apex, _), first, last in zip(loop, points, points[1:] + points[:1], strict=True):
            if apex is None:
                geometry.Append(["line", first, last], bc="wall")
            else:
                middle = geometry.AppendPoint(apex.real, apex.imag)
                geometry.Append(["spline3", first, middle, last], bc="wall")
    mesh = ng.Mesh(geometry.GenerateMesh(maxh=float(maxh)))
    if int(levels):
        mesh.RefineHP(int(levels), 0.2)
    if any(apex is not None for loop in loops for _, apex, _ in loop):
        mesh.Curve(int(order))
    return mesh


def by_ngsolve(loops: list, **settings: str) -> float:
    import ngsolve as ng

    space = ng.H1(_ngsolve_mesh(loops, **settings), order=int(settings["order"]), dirichlet="wall")
    u, v = space.TnT()
    stiffness = ng.BilinearForm(ng.grad(u) * ng.grad(v) * ng.dx, condense=True, symmetric=True)
    stiffness.Assemble()
    load = ng.LinearForm(v * ng.dx).Assemble().vec
    right, solution = load.CreateVector(), load.CreateVector()
    right.data = load + stiffness.harmonic_extension_trans * load
    solution.data = stiffness.mat.Inverse(space.FreeDofs(True), inverse="sparsecholesky") * right
    solution.data += stiffness.harmonic_extension * solution
    solution.data += stiffness.inner_solve * load
    return ng.InnerProduct(load, solution)


def nusselt_by_ngsolve(loops: list, **settings: str) -> tuple[float, float, float]:
    """Under H1, H2 and T, with all walls heated."""
    import ngsolve as ng

    mesh, order = _ngsolve_mesh(loops, **settings), int(settings["order"])
    space = ng.H1(mesh, order=order, dirichlet="wall")
    (trial, test), dx = space.TnT(), ng.dx(bonus_intorder=order)
    stiffness = ng.BilinearForm(ng.grad(trial) * ng.grad(test) * ng.dx, symmetric=True).Assemble()
    held = stiffness.mat.Inverse(space.FreeDofs(), inverse="sparsecholesky")
    load, u, mode = ng.LinearForm(test * dx).Assemble().vec, *(ng.GridFunction(space) for _ in "uv")
    u.vec.data = held * load
    area, Q = ng.Integrate(1, mesh, order=2 * order), ng.InnerProduct(load, u.vec)
    perimeter = ng.Integrate(1, mesh, ng.BND, order=2 * order)
    scale = 4 * area / perimeter**2

    heating = ng.LinearForm(u * test * dx).Assemble().vec
    mode.vec.data = held * heating
    H1 = scale * Q**2 / ng.InnerProduct(heating, mode.vec)

    free, balance = ng.BitArray(space.ndof), heating.CreateVector()
    free.Set()
    free.Clear(0)
    walls = ng.LinearForm(test * ng.ds(bonus_intorder=order)).Assemble().vec
    balance.data = 1 / Q * heating - 1 / perimeter * walls
    answer = (stiffness.mat.Inverse(free, inverse="sparsecholesky") * balance).Evaluate()
    H2 = scale / ng.InnerProduct(balance, answer)

    mass = ng.BilinearForm(u * trial * test * dx, symmetric=True).Assemble().mat
    value, before = 1.0, 0.0
    while abs(before / value - 1) > 1e-8:
        heating.data = mass * mode.vec
        size = ng.InnerProduct(heating, mode.vec)
        mode.vec.data = held * heating
        value, before = size / ng.InnerProduct(heating, mode.vec), value
        mode.vec.data *= value
    return H1, H2, scale * Q * value


def by_scikit_fem(name: str, refinements: int) -> float:
    """Degree 4 on its own meshes of the unit square and of the L-shape, uniformly refined."""
    import skfem
    from skfem.models.poisson import laplace, unit_load

    mesh = skfem.MeshTri.init_symmetric() if name == "square" else skfem.MeshTri.init_lshaped()
    basis = skfem.Basis(mesh.refined(refinements), skfem.ElementTriP4())
    load = unit_load.assemble(basis)
    return load @ skfem.solve(*skfem.condense(laplace.assemble(basis), load, D=basis.get_dofs()))


def by_sectionproperties(loops: list, cells: int) -> float:
    """The torsion constant of a section without holes is 4Q."""
    from sectionproperties.analysis import Section as Beam
    from sectionproperties.pre import Geometry
    from shapely import Polygon

    polygon = Polygon([(start.real, start.imag) for start, _, _ in loops[0]])
    beam = Beam(Geometry(polygon).create_mesh(mesh_sizes=polygon.area / cells))
    return beam.calculate_frame_properties()[4] / 4
