"""The mean velocity of turbulent flow at a distance y from the wall of a round pipe.

With y⁺ = y u_τ/ν, the constants are those of Potter et al., Mechanics of Fluids, chapter 7:

    u/u_τ = y⁺ in the sublayer,  2.44 ln y⁺ + 4.9 if smooth,  2.44 ln(y/e) + 8.5 if rough,

The wake adds 0.8 on the axis. The joins between those zones are our own.
"""

import math

import numpy as np

from ductfem.base.arrays import Floats

SUBLAYER = 5.0
_SLOPE, _SMOOTH, _ROUGH, _WAKE = 2.44, 4.9, 8.5, 0.8
# The log law begins at the first y⁺. A wall is fully rough from the second, as a roughness e⁺.
_LOG_FROM, _FULLY_ROUGH = 30.0, 70.0
# The wake begins at this share of the radius from the wall.
_WAKE_FROM = 0.15


def log_law(y_plus: Floats, radius_plus: float, roughness_plus: float) -> Floats:
    """Return u/u_τ. All three lengths are in wall units, ν/u_τ."""
    log = np.log(np.maximum(y_plus, SUBLAYER))
    zone = np.log([SUBLAYER, _LOG_FROM])
    buffer = np.interp(log, zone, [SUBLAYER, _SLOPE * zone[1] + _SMOOTH])
    smooth = np.where(y_plus < _LOG_FROM, np.minimum(y_plus, buffer), _SLOPE * log + _SMOOTH)

    share = math.log(max(roughness_plus / SUBLAYER, 1)) / math.log(_FULLY_ROUGH / SUBLAYER)
    deficit = _SLOPE * math.log(max(roughness_plus, _FULLY_ROUGH)) + _SMOOTH - _ROUGH
    outward = np.maximum(y_plus / radius_plus - _WAKE_FROM, 0) / (1 - _WAKE_FROM)
    wake = _WAKE * np.sin(np.pi / 2 * outward) ** 2
    return np.asarray(np.maximum(smooth - min(share, 1) * deficit, 0) + wake)


def power_law(share_of_radius: Floats, darcy_f: float) -> Floats:
    """Return u/V = (n + 1)(2n + 1)/(2n²) · (y/r)^(1/n), with n = 1/√f."""
    m = math.sqrt(darcy_f)
    return (1 + m) * (2 + m) / 2 * share_of_radius**m
