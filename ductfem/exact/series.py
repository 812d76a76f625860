"""Exact flow in the rectangle and the sector, whose velocities are series over the odd numbers."""

import math
from functools import partial

import numpy as np

from ductfem import shapes
from ductfem.base.arrays import Points
from ductfem.base.units import ANGLE, LENGTH
from ductfem.base.values import finite, lengths
from ductfem.exact.solution import ExactFlow, Field

# These are the nodes of the trapezoid rule in log s, whose error is about exp(−π²/step).
_STEP = 0.3
_S = np.exp(np.arange(-33, 4, _STEP))
# Each mirror image of a rectangle's short sides is at least e^π times weaker than the last.
_IMAGES = 12


def _odd_series(log_z: Points, c: float, first: int) -> tuple[Points, Points]:
    """Return Σ zⁿ/(n(n² − c²)) and Σ zⁿ/(n² − c²) over odd n ≥ first ≥ c + 1, for |z| ≤ 1.

    Summed term by term, they converge slowly on a wall. When the coefficients are written as
    Laplace transforms, the series become geometric, and only a quick integral over s is left.
    """
    log_w = log_z[:, None] - _S
    kernel = np.exp(first * log_w) / -np.expm1(2 * log_w) * (_S * _STEP)
    half, whole = (np.sinh(k * c * _S) / c if c else k * _S for k in (0.5, 1))
    return kernel @ (2 * half**2), kernel @ whole


def _rectangle_field(width: float, height: float, z: Points) -> Field:
    """Evaluate the flow between plates, less a series for each mirror image of the short sides."""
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
    """Return the exact flow in a rectangular duct, from its Fourier series.

    With the half-sides a ≤ b, and a sum over n = 1, 3, 5, …,

        Q = (4 b a³/3) [1 − (192 a/(π⁵ b)) Σ tanh(nπb/(2a))/n⁵]

    The series for the velocity and the shear converge slowly on a wall, so they are evaluated as
    integrals, which converge equally well everywhere.

    Parameters
    ----------
    width, height : float
        The sides along x and y, in m, from 1e-20 to 1e20.

    Returns
    -------
    ExactFlow
        The solution on `shapes.rectangle(width, height)`. `Q` is accurate to about 1e-12 relative.

    References
    ----------
    F. M. White, Viscous Fluid Flow, chapter 3.

    Examples
    --------
    >>> from ductfem import exact
    >>> round(exact.rectangle(2, 1).fRe, 9)
    62.192224586
    """
    width, height = lengths(width=width, height=height)
    section = shapes.rectangle(width, height)
    a, b = sorted((width / 2, height / 2))
    n = np.arange(1.0, 20_000, 2)
    total = math.fsum(np.tanh(n * math.pi * b / (2 * a)) / n**5)
    flow_rate = 4 * b * a**3 / 3 * (1 - 192 * a / (math.pi**5 * b) * total)
    return ExactFlow(section, flow_rate, partial(_rectangle_field, width, height))


def _sector_field(radius: float, angle: float, z: Points) -> Field:
    """Evaluate the series that `sector` gives, and its gradient. `angle` is in radians."""
    r, theta = np.clip(abs(z) / radius, 1e-150, 1), np.angle(z) + angle / 2
    off_wall = np.clip(np.minimum(theta, angle - theta), -math.pi / 2, math.pi / 2)
    depth = np.minimum(radius - abs(z), abs(z) * np.sin(off_wall))
    log_r, wave = np.log(r), math.pi / angle

    rim = _odd_series(1j * wave * theta, 2 / wave, first=5)
    inner = _odd_series(wave * (log_r + 1j * theta), 2 / wave, first=5)
    value = (r * r * rim[0] - inner[0]).imag / wave**2
    by_log_r = (2 * r * r * rim[0] - wave * inner[1]).imag / wave**2
    by_theta = (r * r * rim[1] - inner[1]).real / wave
    # The first two terms are 0/0 at 90° and 270°, so they are added in a form that stays finite.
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
    """Return the exact flow in a circular sector, from its Fourier series.

    With the radius R, the apex angle α in radians, and k = nπ/α for n = 1, 3, 5, …,

        u = (4R²/π) Σ sin(kθ) ((r/R)² − (r/R)^k) / (n (k² − 4))
        Q = R⁴ Σ 2α / (n²π² (k + 2)²)

    Here r is the distance from the apex, and θ is the angle from one straight wall.

    Parameters
    ----------
    radius : float
        The radius in m, from 1e-20 to 1e20.
    angle : float
        The whole angle at the apex in degrees, above 0 and below 360. Above 180 the wall shear at
        the apex is infinite.

    Returns
    -------
    ExactFlow
        The solution on `shapes.sector(radius, angle)`. `Q` is accurate to about 1e-12 relative.

    References
    ----------
    F. M. White, Viscous Fluid Flow, chapter 3.

    Examples
    --------
    >>> from ductfem import exact
    >>> round(exact.sector(1, 180).fRe, 3)
    63.067
    """
    radius, angle = finite("radius", radius, LENGTH), finite("angle", angle, ANGLE)
    section, alpha = shapes.sector(radius, angle), math.radians(angle)
    last, c = 4000, 2 * alpha / math.pi
    n = np.arange(1.0, last, 2)
    total = math.fsum(1 / (n * (n + c)) ** 2) + 1 / (6 * (last + c / 2) ** 3)
    flow_rate = radius**4 * 2 * alpha**3 / math.pi**4 * total
    return ExactFlow(section, flow_rate, partial(_sector_field, radius, alpha))
