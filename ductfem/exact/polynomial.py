"""Exact flow in the sections whose velocity is a polynomial in x and y."""

import math
from functools import partial

import numpy as np

from ductfem import shapes
from ductfem.base.arrays import Points, dot
from ductfem.base.values import lengths
from ductfem.exact.solution import ExactFlow, Field


def _ellipse_field(a: float, b: float, z: Points) -> Field:
    level = 1 - (z.real / a) ** 2 - (z.imag / b) ** 2
    slope = 2 * np.hypot(z.real / a**2, z.imag / b**2)
    peak = (a * b) ** 2 / (2 * (a**2 + b**2))
    return Field(peak * level, peak * slope, level / slope)


def ellipse(width: float, height: float) -> ExactFlow:
    """Return the exact flow in an elliptical duct.

    With the semi-axes a = width/2 and b = height/2,

        u = a²b² (1 − x²/a² − y²/b²) / (2 (a² + b²))
        Q = π a³b³ / (4 (a² + b²))

    Parameters
    ----------
    width, height : float
        The full axes along x and y, in m, from 1e-20 to 1e20.

    Returns
    -------
    ExactFlow
        The solution on `shapes.ellipse(width, height)`. `Q` is accurate to rounding.

    References
    ----------
    F. M. White, Viscous Fluid Flow, chapter 3.

    Examples
    --------
    >>> from ductfem import exact
    >>> round(exact.ellipse(2, 1).fRe, 3)
    67.293
    """
    width, height = lengths(width=width, height=height)
    section, a, b = shapes.ellipse(width, height), width / 2, height / 2
    flow_rate = math.pi * (a * b) ** 3 / (4 * (a**2 + b**2))
    return ExactFlow(section, flow_rate, partial(_ellipse_field, a, b))


def circle(diameter: float) -> ExactFlow:
    """Return the exact flow in a round pipe (Hagen–Poiseuille flow).

    With the diameter D, and the distance r from the centre,

        u = (D²/4 − r²)/4
        Q = π D⁴/128
        fRe = 64

    Parameters
    ----------
    diameter : float
        The inside diameter in m, from 1e-20 to 1e20.

    Returns
    -------
    ExactFlow
        The solution on `shapes.circle(diameter)`. `Q` is accurate to rounding.

    References
    ----------
    F. M. White, Viscous Fluid Flow, chapter 3.

    Examples
    --------
    >>> from ductfem import exact
    >>> round(exact.circle(0.02).fRe, 9)
    64.0
    """
    [diameter] = lengths(diameter=diameter)
    section, radius = shapes.circle(diameter), diameter / 2
    return ExactFlow(section, math.pi * radius**4 / 8, partial(_ellipse_field, radius, radius))


def _plates_field(half_gap: float, half_width: float, z: Points) -> Field:
    depth = np.where(abs(z.real) <= half_width * (1 + 1e-9), half_gap - abs(z.imag), -np.inf)
    return Field((half_gap**2 - z.imag**2) / 2, abs(z.imag), depth)


def parallel_plates(gap: float, width: float = 1) -> ExactFlow:
    """Return the exact flow between two endless parallel plates.

    With the plates at y = ±gap/2,

        u = (gap²/4 − y²)/2
        Q = width · gap³/12
        fRe = 96

    Parameters
    ----------
    gap : float
        The distance between the plates in m, from 1e-20 to 1e20.
    width : float, default 1
        The width in m of the strip whose flow rate is `Q`, from 1e-20 to 1e20.

    Returns
    -------
    ExactFlow
        The solution on `shapes.parallel_plates(gap, width)`. `Q` is accurate to rounding.

    References
    ----------
    F. M. White, Viscous Fluid Flow, chapter 3.

    Examples
    --------
    >>> from ductfem import exact
    >>> round(exact.parallel_plates(0.001).fRe, 9)
    96.0
    """
    gap, width = lengths(gap=gap, width=width)
    section = shapes.parallel_plates(gap, width)
    return ExactFlow(section, width * gap**3 / 12, partial(_plates_field, gap / 2, width / 2))


def _triangle_field(side: float, z: Points) -> Field:
    height = side * math.sqrt(3) / 2
    inward = 1j * np.exp(2j * np.pi * np.arange(3) / 3)[:, None]
    depths = dot(inward, z + 1j * height / 6) + height / 3
    gradient = (inward * np.roll(depths, 1, axis=0) * np.roll(depths, 2, axis=0)).sum(axis=0)
    return Field(depths.prod(axis=0) / height, abs(gradient) / height, depths.min(axis=0))


def equilateral_triangle(side: float) -> ExactFlow:
    """Return the exact flow in an equilateral triangle.

    With the triangle's height h, and the distances d₁, d₂ and d₃ from its three sides,

        u = d₁ d₂ d₃/h
        Q = √3 side⁴/320
        fRe = 160/3

    Parameters
    ----------
    side : float
        The length of each side in m, from 1e-20 to 1e20.

    Returns
    -------
    ExactFlow
        The solution on `shapes.regular_polygon(3, side)`. `Q` is accurate to rounding.

    References
    ----------
    F. M. White, Viscous Fluid Flow, chapter 3.

    Examples
    --------
    >>> from ductfem import exact
    >>> round(exact.equilateral_triangle(1).fRe, 6)
    53.333333
    """
    [side] = lengths(side=side)
    section = shapes.regular_polygon(3, side)
    return ExactFlow(section, math.sqrt(3) * side**4 / 320, partial(_triangle_field, side))
