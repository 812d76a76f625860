"""The two solves of −∇²u = 1 on one mesh, with one operator.

The velocity v maximises 2∫v − ∫|∇v|², and is zero on the walls. The stream function ψ minimises
∫|σ|², where σ is the stress of `fluxes`.
"""

from ductfem.fem.fields import Fields
from ductfem.fem.operator import Operator
from ductfem.fem.space import Space
from ductfem.fem.stream import stream_function
from ductfem.mesh.mesh import Mesh


def solve_fields(mesh: Mesh, degree: int, family: float) -> Fields:
    space = Space(mesh, degree, family)
    operator = Operator(space, space.stiffness())
    stream = stream_function(operator)
    solve = operator.holding(~mesh.boundary.curves.free)
    return space.fields(solve(space.load()), stream, solve.unknowns)
