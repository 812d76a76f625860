"""Write the reference values of `estimates.py`:  python validation/estimates_by_ngsolve.py

It needs the extra `benchmark`, and takes about an hour. Each value is found twice, and its `doubt`
is the relative change from the coarser solve.
"""

import csv
import math
from typing import Any

import ngsolve as ng
import numpy as np
from estimates import REFERENCES, SEEDS
from fine_details import Drawing, drawing, section_of, yielding_fluid
from graded_mesh import graded_mesh
from scipy.sparse.linalg import LinearOperator, eigs

from ductfem import NonNewtonian

WALLS, CHOSEN = "wall.*|chosen.*", "chosen.*"
COLUMNS = ("Nu_H1", "Nu_H2", "Nu_T", "Q_drag", "drag", "flow_rate")
# On these sections the first change is smaller than the error, so every order is solved.
_SLOW = (227,)


def _inverse(matrix: Any, space: Any, boundaries: str) -> Any:
    """Return the solver for fields that are zero on these boundaries, or else at one vertex."""
    free = ~space.GetDofs(space.mesh.Boundaries(boundaries))
    if not boundaries:
        free.Set()
        free.Clear(0)
    return matrix.Inverse(free, inverse="sparsecholesky")


def _largest_eigenvalue(operator: Any, start: Any) -> float:
    def times(values: np.ndarray) -> np.ndarray:
        start.FV().NumPy()[:] = values
        return (operator * start).Evaluate().FV().NumPy().copy()

    first = start.FV().NumPy().copy()
    linear = LinearOperator((len(first), len(first)), times, dtype=float)
    return float(eigs(linear, 1, v0=first, ncv=8, tol=1e-11)[0][0].real)


def linear_problems(drawn: Drawing, order: int, error: float) -> dict[str, float]:
    mesh = graded_mesh(drawn, order=order, error=error, longest=0.4)
    space = ng.H1(mesh, order=order)
    (trial, test), dx, ds = space.TnT(), ng.dx(bonus_intorder=2), ng.ds(CHOSEN, bonus_intorder=4)
    stiffness = ng.BilinearForm(ng.grad(trial) * ng.grad(test) * dx, symmetric=True).Assemble().mat
    uniform, on_chosen = (ng.LinearForm(test * over).Assemble().vec for over in (dx, ds))
    area = ng.Integrate(1, mesh, order=2 * order)
    perimeter, heated = (
        ng.Integrate(1, mesh, definedon=mesh.Boundaries(names), order=2 * order)
        for names in (WALLS, CHOSEN)
    )
    u, w, no_slip = (
        ng.GridFunction(space),
        ng.GridFunction(space),
        _inverse(stiffness, space, WALLS),
    )
    u.vec.data = no_slip * uniform
    Q, scale = ng.InnerProduct(uniform, u.vec), 4 * area / perimeter / heated

    source, isothermal = (
        ng.LinearForm(u * test * dx).Assemble().vec,
        _inverse(stiffness, space, CHOSEN),
    )
    mass = ng.BilinearForm(u * trial * test * dx, symmetric=True).Assemble().mat
    H1 = (isothermal * source).Evaluate()
    balanced = ((1 / Q) * source - (1 / heated) * on_chosen).Evaluate()
    H2 = (_inverse(stiffness, space, "") * balanced).Evaluate()
    values = {
        "Nu_H1": scale * Q**2 / ng.InnerProduct(source, H1),
        "Nu_H2": scale / ng.InnerProduct(balanced, H2),
        "Nu_T": scale * Q / _largest_eigenvalue(isothermal @ mass, H1),
    }

    moving, fixed = (np.array(space.GetDofs(mesh.Boundaries(n)), bool) for n in (CHOSEN, "wall.*"))
    w.vec.FV().NumPy()[: mesh.nv] = (moving - 0.5 * (moving & fixed))[: mesh.nv]
    w.vec.data -= no_slip * (stiffness * w.vec).Evaluate()
    values["Q_drag"] = ng.InnerProduct(uniform, w.vec)
    if fixed.any() and not (moving & fixed).any():
        values["drag"] = ng.InnerProduct(w.vec, (stiffness * w.vec).Evaluate())
    return values


def yielding_flow(drawn: Drawing, fluid: NonNewtonian, order: int, rounding: float) -> float:
    """Minimise the energy of the velocity by Newton's method, with |∇v| rounded less and less."""
    mesh = graded_mesh(drawn, order=order, error=1e-3 * rounding**0.5, longest=0.15)
    space = ng.H1(mesh, order=order, dirichlet=WALLS)
    (trial, test), eased, n = space.TnT(), ng.Parameter(1), fluid.index
    square = ng.InnerProduct(ng.grad(trial), ng.grad(trial)) + eased * eased
    density = fluid.yield_stress * ng.sqrt(square) + square ** ((n + 1) / 2) / (n + 1) - trial
    form = ng.BilinearForm(space, symmetric=True)
    form += ng.Variation(density.Compile() * ng.dx(bonus_intorder=2))
    v, uniform = ng.GridFunction(space).vec, ng.LinearForm(test * ng.dx).Assemble().vec
    residual, usual_rate = v.CreateVector(), 0.2 ** (1 / n)
    for share in np.geomspace(1, rounding, 1 + 2 * round(-math.log10(rounding))):
        eased.Set(share * usual_rate)
        for _ in range(40):
            form.Apply(v, residual)
            form.AssembleLinearization(v)
            step = (form.mat.Inverse(space.FreeDofs(), "sparsecholesky") * residual).Evaluate()
            gain, energy, length = ng.InnerProduct(step, residual), form.Energy(v), 1.0
            while (
                length > 1e-4
                and form.Energy((v - length * step).Evaluate()) > energy - 0.1 * length * gain
            ):
                length /= 2
            v.data -= length * step
            if gain < (1e-4 if share > 2 * rounding else 1e-8) * ng.InnerProduct(uniform, v):
                break
    return ng.InnerProduct(uniform, v)


def row_for(seed: int) -> dict[str, object]:
    drawn = drawing(seed)
    fine = linear_problems(drawn, 7, 1e-7)
    for order in (8, 10, 12):
        coarse, fine = fine, linear_problems(drawn, order, 10.0 ** -(4 + order / 2))
        if seed not in _SLOW and all(abs(coarse[name] / fine[name] - 1) < 2e-8 for name in fine):
            break
    fluid = yielding_fluid(section_of(drawn), seed)
    fine["flow_rate"] = yielding_flow(drawn, fluid, 4, 1e-5)
    coarse["flow_rate"] = yielding_flow(drawn, fluid, 3, 1e-4)
    doubts = {f"{name}_doubt": f"{abs(coarse[name] / fine[name] - 1):.1e}" for name in fine}
    return {"seed": seed} | {name: f"{value:.11g}" for name, value in fine.items()} | doubts


if __name__ == "__main__":
    with REFERENCES.open("w", newline="", buffering=1) as file:
        names = ["seed", *(name + ending for name in COLUMNS for ending in ("", "_doubt"))]
        table = csv.DictWriter(file, names, lineterminator="\n")
        table.writeheader()
        table.writerows(map(row_for, SEEDS))
