"""Sections whose velocity is a polynomial."""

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
    """Q = π a³b³ / (4(a² + b²)) for the semi-axes a and b."""
    width, height = lengths(width=width, height=height)
    section, a, b = shapes.ellipse(width, height), width / 2, height / 2
    flow_rate = math.pi * (a * b) ** 3 / (4 * (a**2 + b**2))
    return ExactFlow(section, flow_rate, partial(_ellipse_field, a, b))


def circle(diameter: float) -> ExactFlow:
    """Hagen–Poiseuille flow: Q = π D⁴/128."""
    [diameter] = lengths(diameter=diameter)
    section, radius = shapes.circle(diameter), diameter / 2
    return ExactFlow(section, math.pi * radius**4 / 8, partial(_ellipse_field, radius, radius))


def _plates_field(half_gap: float, half_width: float, z: Points) -> Field:
    depth = np.where(abs(z.real) <= half_width * (1 + 1e-9), half_gap - abs(z.imag), -np.inf)
    return Field((half_gap**2 - z.imag**2) / 2, abs(z.imag), depth)


def parallel_plates(gap: float, width: float = 1) -> ExactFlow:
    """Q = width · gap³/12."""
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
    """Q = √3 side⁴/320. The triangle is `shapes.regular_polygon(3, side)`."""
    [side] = lengths(side=side)
    section = shapes.regular_polygon(3, side)
    return ExactFlow(section, math.sqrt(3) * side**4 / 320, partial(_triangle_field, side))
