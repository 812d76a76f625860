"""Fit lines and circles to points by least squares, and hold both in one form."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ductfem.base.arrays import Floats, Points, cross, dot


class Circline(NamedTuple):
    """A circle, or a line if a = 0: the points z where a|z − o|² + b·(z − o) + c = 0.

    It is scaled so that the gradient has length 1 on the curve. Each field may be an array.
    """

    o: Points
    a: Floats
    b: Points
    c: Floats

    def value(self, z: Points) -> Floats:
        return self.a * dot(z - self.o, z - self.o) + dot(self.b, z - self.o) + self.c

    def gradient(self, z: Points) -> Points:
        return 2 * self.a * (z - self.o) + self.b

    def offset(self, z: Points) -> Floats:
        """Return the signed distance of each point from the curve."""
        value = self.value(z)
        return np.asarray(2 * value / (1 + np.sqrt(np.maximum(1 + 4 * self.a * value, 0))))

    def foot(self, z: Points) -> Points:
        """Return the point of the curve that is nearest to each point."""
        return np.asarray(z - self.offset(z) * np.exp(1j * np.angle(self.gradient(z))))

    def meeting(self, other: Circline, near: Points) -> Points:
        """Return the intersection near a point, by Newton's method; NaN or far off if none."""
        for _ in range(6):
            f, g = self.gradient(near), other.gradient(near)
            near = near + 1j * (self.value(near) * g - other.value(near) * f) / cross(f, g)
        return near


def fit_line_and_circle(z: Points, weight: Floats) -> tuple[Circline, Circline]:
    """Return the best line, and Taubin's circle, for the points along the last axis.

    The results keep that axis, with length 1.
    """
    weight = weight / weight.sum(axis=-1, keepdims=True)
    o = (weight * z).sum(axis=-1, keepdims=True)
    z = z - o
    normal = 1j * np.exp(0.5j * np.angle((weight * z * z).sum(axis=-1, keepdims=True)))
    squares = dot(z, z)
    spread = (weight * squares).sum(axis=-1, keepdims=True) + 1e-300
    rows = np.stack([(squares - spread) / (2 * np.sqrt(spread)), z.real, z.imag], axis=-2)
    least = np.linalg.eigh(rows * weight[..., None, :] @ rows.mT)[1][..., :1]
    a = least[..., 0, :] / (2 * np.sqrt(spread))
    circle = Circline(o, a, least[..., 1, :] + 1j * least[..., 2, :], -a * spread)
    return Circline(o, 0 * a, normal, 0 * a), circle
