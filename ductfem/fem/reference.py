"""Reference elements, and their shape functions tabulated on quadrature rules."""

from dataclasses import dataclass
from functools import cache
from typing import cast

import numpy as np

from ductfem.base.arrays import Floats, Points
from ductfem.base.caching import cached_property
from ductfem.core import functions as core
from ductfem.core.library import Handle
from ductfem.fem import graded
from ductfem.fem.polynomials import triangle_functions
from ductfem.geometry.gauss import gauss_rule

# An edge rule has this many extra points, to integrate the arc length of a curve.
_EDGE_EXTRA = 6

# A rule holds the nodes and the weights of a quadrature on [0, 1].
Rule = tuple[Floats, Floats]


@dataclass(frozen=True)
class Element:
    """A polynomial element of this degree or, with a `family`, a corner element from `graded`."""

    degree: int
    family: float | None = None

    @property
    def shared(self) -> int:
        """The number of vertex and edge functions, which come first."""
        return 3 * self.degree

    @cached_property
    def size(self) -> int:
        """The number of shape functions."""
        inner = self.degree - 1
        return self.shared + (inner * (inner - 1) // 2 if self.family is None else inner**2)

    def _functions(self, xi: Points, eta: Points) -> Points:
        if self.family is None:
            return triangle_functions(self.degree, xi, eta)
        return graded.corner_functions(self.degree, self.family, xi, eta)

    def values(self, xi: Floats, eta: Floats) -> Floats:
        """Evaluate the functions as (function, point). Vertex 0 is moved by a tiny step."""
        return self._functions(np.where(xi + eta == 0, 1e-200, xi), eta).real  # type: ignore[arg-type]

    def slopes(self, xi: Floats, eta: Floats) -> tuple[Floats, Floats]:
        """Return the derivatives by ξ and by η as (function, point), by the complex step."""
        step = 1e-20 * np.maximum(xi + eta, 1e-100)
        xi = np.where(xi + eta == 0, 1e-100, xi)
        both_xi = np.concatenate([xi + 1j * step, xi])
        both = self._functions(both_xi, np.concatenate([eta, eta + 1j * step])).imag
        return both[:, : len(xi)] / step, both[:, len(xi) :] / step


@dataclass(frozen=True, eq=False)
class Tabulation:
    """A quadrature rule, and an element's functions on it with the shape (function, point)."""

    xi: Floats
    eta: Floats
    weight: Floats
    value: Floats
    d_xi: Floats
    d_eta: Floats
    shared: int

    @cached_property
    def handle(self) -> Handle:
        arrays = self.xi, self.eta, self.weight, self.value, self.d_xi, self.d_eta
        return cast(Handle, core.table(*arrays, self.shared))


def tabulate(element: Element, xi: Floats, eta: Floats, weight: Floats | None = None) -> Tabulation:
    weight = np.zeros(len(xi)) if weight is None else weight
    functions = element.values(xi, eta).copy(), *element.slopes(xi, eta)
    return Tabulation(xi, eta, weight, *functions, element.shared)


def square_rules(element: Element, extra: int) -> tuple[Rule, Rule]:
    """Return the rules in r and in s that `table` is the product of."""
    if element.family is None:
        return gauss_rule(element.degree + extra), gauss_rule(element.degree + extra)
    count = graded.exact_radial_count(element.degree, element.family)
    return graded.radial_rule(count + extra, element.family), gauss_rule(element.degree + 1 + extra)


@cache
def table(element: Element, extra: int) -> Tabulation:
    """Tabulate on a rule that is exact for straight triangles, plus `extra` points each way.

    The triangle is a square that is collapsed at the first vertex: ξ = r(1 − s), η = rs.
    """
    (r, r_weight), (s, s_weight) = square_rules(element, extra)
    xi, eta = np.outer(r, 1 - s).ravel(), np.outer(r, s).ravel()
    weight = np.outer(r * r_weight, s_weight).ravel()
    return tabulate(element, xi, eta, weight)


@cache
def table_on(element: Element, other: Element, extra: int) -> Tabulation:
    """Tabulate an element on the quadrature rule of another."""
    on = table(other, extra)
    return on if element == other else tabulate(element, on.xi, on.eta, on.weight)


@cache
def edge_table(element: Element) -> tuple[Floats, Floats, Floats]:
    """Return t and the weights as (edge, point), and the values as (edge, function, point)."""
    if element.family is None:
        r, r_weight = gauss_rule(element.degree + _EDGE_EXTRA)
    else:
        count = graded.exact_radial_count(element.degree, element.family) + _EDGE_EXTRA
        r, r_weight = graded.radial_rule(count, element.family)
    s, s_weight = gauss_rule(len(r))
    values = [element.values(*edge) for edge in ((r, 0 * r), (1 - s, s), (0 * r, r))]
    return np.array([r, s, 1 - r]), np.array([r_weight, s_weight, r_weight]), np.array(values)
