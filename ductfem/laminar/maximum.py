"""Find the highest velocity, by zooming in on every triangle that may hold it.

With ξ = r(1 − s) and η = rs a triangle is a square, on which v is a sum of products R(r) S(s).
A whole grid of its values then takes two small matrix products.
"""

from functools import cache

import numpy as np

from ductfem.base.arrays import Floats
from ductfem.fem.graded import radial_functions
from ductfem.fem.piecewise import Piecewise
from ductfem.fem.reference import Element
from ductfem.mesh.mapping import lattice

_DIVISIONS = 12
_GRID = np.linspace(0, 1, 25)
# Each grid reaches this many steps of the last to either side of its best point.
_STEPS = 2
_RESOLUTION = 1e-7
_MOST_CANDIDATES = 1000


@cache
def _on_lattice(element: Element) -> Floats:
    return element.values(*lattice(_DIVISIONS))


def lattice_peaks(fields: Piecewise) -> Floats:
    """Return the highest v on a lattice of points in each triangle."""
    peaks = np.empty(len(fields.mesh))
    for patch in fields.patches:
        values = patch.values @ _on_lattice(patch.batch.element)
        peaks[patch.batch.triangles] = values.max(axis=1)
    return peaks


def _factors(element: Element, places: Floats) -> Floats:
    """Return the factors R and S at places in r and in s, with the shape (2, ..., factor)."""
    factors = np.cos(np.arccos(2 * places - 1)[..., None] * np.arange(element.degree + 1))
    if element.family is not None:
        factors[0] = radial_functions(element.degree, element.family, places[0])
    return factors


@cache
def _as_products(element: Element) -> Floats:
    """Return the coefficients of each shape function in the products R(r) S(s)."""
    s = (1 - np.cos(np.linspace(0, np.pi, 2 * element.degree + 1))) / 2
    # A corner element's powers differ only very near the corner.
    r = s if element.family is None else np.concatenate([s[1:], s[1:-1] ** 4])
    values = element.values(np.outer(r, 1 - s).ravel(), np.outer(r, s).ravel())
    R, S = (np.linalg.pinv(_factors(element, np.array([x, x]))[k]) for k, x in enumerate((r, s)))
    return np.asarray(R @ values.reshape(-1, len(r), len(s)) @ S.T).reshape(element.size, -1)


def _zoom_in(element: Element, velocity: Floats, floor: float) -> tuple[float, int, float, float]:
    """Return the highest v in these triangles, its row, r and s. Below `floor` it is rough."""
    n, row = element.degree + 1, np.arange(len(velocity))
    products = (velocity @ _as_products(element)).reshape(-1, n, n)
    low, high, span = np.zeros((2, len(row), 1)), np.ones((2, len(row), 1)), 0.5
    while True:
        places = low + (high - low) * _GRID
        R, S = _factors(element, np.minimum(places, 1))
        values = (R @ products[row] @ S.mT).reshape(len(row), -1)
        value, span = values.max(axis=1), span * 2 * _STEPS * _GRID[1]
        keep = (-value).argsort()[: max(8, int(8 * _MOST_CANDIDATES * span))]
        keep = keep[: max(1, np.count_nonzero(value > max(floor, value.max()) * (1 - 4 * span**2)))]
        best = places[[[0], [1]], keep, np.divmod(values[keep].argmax(axis=1), len(_GRID))]
        if span < _RESOLUTION or value[keep[0]] < floor * (1 - 4 * span**2):
            return float(value[keep[0]]), int(row[keep[0]]), best[0, 0], best[1, 0]
        # Near the first vertex, a short way covers a wide range of s.
        reach = span / np.maximum(best[0] ** [[0], [1]], span)
        low, high = np.maximum(best - reach, 0)[..., None], np.minimum(best + reach, 1)[..., None]
        row = row[keep]


def peak(fields: Piecewise) -> tuple[float, complex]:
    """Return the maximum of v, and its place."""
    rough, mesh = lattice_peaks(fields), fields.mesh
    chosen = np.zeros(len(mesh), dtype=bool)
    chosen[rough.argsort()[-_MOST_CANDIDATES:]] = True
    chosen &= rough >= rough.max() * (1 - 9 / _DIVISIONS**2)
    highest, triangle, r, s = 0.0, np.array([rough.argmax()]), 0.0, 0.0
    for element in dict.fromkeys(patch.batch.element for patch in fields.patches):
        patches = [
            p[chosen[p.batch.triangles]] for p in fields.patches if p.batch.element == element
        ]
        if len(index := np.concatenate([patch.batch.triangles for patch in patches])):
            velocity = np.concatenate([patch.values for patch in patches])
            value, row, *place = _zoom_in(element, velocity, highest)
            if value > highest:
                highest, triangle, (r, s) = value, index[[row]], place
    xi, eta = np.array([[r * (1 - s)], [r * s]])
    offset = mesh.map(triangle, xi, eta)[0]
    return highest, complex(mesh.corners[triangle[0], 0] + offset[0])
