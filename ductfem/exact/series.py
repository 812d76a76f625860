"""The rectangle and the sector, whose velocities are series over the odd numbers."""

import math
from functools import partial

import numpy as np

from ductfem import shapes
from ductfem.base.arrays import Points
from ductfem.base.units import ANGLE, LENGTH
from ductfem.base.values import finite, lengths
from ductfem.exact.solution import ExactFlow, Field

# The trapezoid rule in log s. Its error is about exp(−π²/step).
_STEP = 0.3
_S = np.exp(np.arange(-33, 4, _STEP))
# Each image of a rectangle's ends is at least e^π times weaker than the last.
_IMAGES = 12


def _odd_series(log_z: Points, c: float, first: int) -> tuple[Points, Points]:
    """Σ zⁿ/(n(n² − c²)) and Σ zⁿ/(n² − c²) over odd n ≥ first ≥ c + 1, for |z| ≤ 1.

    Term by term they converge slowly on a wall. With the coefficients written as Laplace
    transforms the series are geometric, and what is left is a quick integral over s.
    """
    log_w = log_z[:, None] - _S
    kernel = np.exp(first * log_w) / -np.expm1(2 * log_w) * (_S * _STEP)
    half, whole = (np.sinh(k * c * _S) / c if c else k * _S for k in (0.5, 1))
    return kernel @ (2 * half**2), kernel @ whole


def _rectangle_field(width: float, height: float, z: Points) -> Field:
    a, b = sorted((width / 2, height / 2))
    across, along = (z.real, z.imag) if width <= height else (z.imag, z.real)
    depth = np.minimum(a - abs(across), b - abs(along))
    along, wave = np.clip(along, -b, b), math.pi / (2 * a)
    velocity, gradient = (a * a - across**2) / 2, -across + 0j
    for image in range(math.ceil(_IMAGES * a / b)):
        for side in (1, -1):
            log_z = wave * (side * along - (2 * image + 1) * b + 1j * (across + a))
            cubes, squares = _odd_series(log_z, 0, first=1)
            weight = (-1) ** image * 16 * a * a / math.pi**3
            velocity = velocity - weight * cubes.imag
            gradient = gradient - weight * wave * (squares.real + 1j * side * squares.imag)
    return Field(velocity, abs(gradient), depth)


def rectangle(width: float, height: float) -> ExactFlow:
    """Q = (4ba³/3) [1 − (192a/(π⁵b)) Σ_odd tanh(nπb/2a)/n⁵] for the half-sides a ≤ b."""
    width, height = lengths(width=width, height=height)
    section = shapes.rectangle(width, height)
    a, b = sorted((width / 2, height / 2))
    n = np.arange(1.0, 20_000, 2)
    total = math.fsum(np.tanh(n * math.pi * b / (2 * a)) / n**5)
    flow_rate = 4 * b * a**3 / 3 * (1 - 192 * a / (math.pi**5 * b) * total)
    return ExactFlow(section, flow_rate, partial(_rectangle_field, width, height))


def _sector_field(radius: float, angle: float, z: Points) -> Field:
    """u = (4/π) Σ_odd sin(kθ) (r² − r^k)/(n(k² − 4)), with k = nπ/angle and θ from one wall."""
    r, theta = np.clip(abs(z) / radius, 1e-150, 1), np.angle(z) + angle / 2
    off_wall = np.clip(np.minimum(theta, angle - theta), -math.pi / 2, math.pi / 2)
    depth = np.minimum(radius - abs(z), abs(z) * np.sin(off_wall))
    log_r, wave = np.log(r), math.pi / angle

    rim = _odd_series(1j * wave * theta, 2 / wave, first=5)
    own = _odd_series(wave * (log_r + 1j * theta), 2 / wave, first=5)
    value = (r * r * rim[0] - own[0]).imag / wave**2
    by_log_r = (2 * r * r * rim[0] - wave * own[1]).imag / wave**2
    by_theta = (r * r * rim[1] - own[1]).real / wave
    # The first two terms are 0/0 at 90° and 270°.
    for n in (1, 3):
        k = n * wave
        drop = -np.expm1(abs(k - 2) * log_r) / abs(k - 2) if k != 2 else -log_r
        radial = r ** min(k, 2) * drop / (n * (k + 2))
        value += radial * np.sin(k * theta)
        by_log_r += (2 * radial - r**k / (n * (k + 2))) * np.sin(k * theta)
        by_theta += radial * k * np.cos(k * theta)
    steepness = 4 / math.pi * radius * np.hypot(by_log_r, by_theta) / r
    steepness[z == 0] = np.inf if angle > math.pi else steepness[z == 0]
    return Field(4 / math.pi * radius**2 * value, steepness, depth)


def sector(radius: float, angle: float) -> ExactFlow:
    """Q = radius⁴ Σ_odd 2α / (n²π² (nπ/α + 2)²), where α is `angle` in radians."""
    radius, angle = finite("radius", radius, LENGTH), finite("angle", angle, ANGLE)
    section, alpha = shapes.sector(radius, angle), math.radians(angle)
    last, c = 4000, 2 * alpha / math.pi
    n = np.arange(1.0, last, 2)
    total = math.fsum(1 / (n * (n + c)) ** 2) + 1 / (6 * (last + c / 2) ** 3)
    flow_rate = radius**4 * 2 * alpha**3 / math.pi**4 * total
    return ExactFlow(section, flow_rate, partial(_sector_field, radius, alpha))
