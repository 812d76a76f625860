"""Find the outline of a channel in a ground line that was surveyed from bank to bank."""

import numpy as np

from ductfem.base.arrays import Floats, Points, cross
from ductfem.readers.request import Request

# A hollow with less than this share of the channel's area is only uneven ground.
_SMALL_HOLLOW = 0.01


def _is_one_way(values: Floats) -> bool:
    steps = np.diff(values)
    return bool((steps >= 0).all() or (steps <= 0).all())


def _at_level(inner: complex, outer: complex, level: float) -> complex:
    """Return the point between `inner` and `outer` at which the ground has this level."""
    share = (level - outer.imag) / (inner.imag - outer.imag)
    return complex(outer.real + share * (inner.real - outer.real), level)


def _hollows(z: Points) -> list[Points]:
    """Return each part that would hold water, filled to its lower bank, the largest first."""
    brim = np.minimum(np.maximum.accumulate(z.imag), np.maximum.accumulate(z.imag[::-1])[::-1])
    is_wet = z.imag < brim
    hollows = []
    for run in np.split(np.arange(len(z)), np.flatnonzero(np.diff(is_wet)) + 1):
        if is_wet[first := run[0]]:
            left = _at_level(z[first], z[first - 1], brim[first])
            right = _at_level(z[run[-1]], z[run[-1] + 1], brim[first])
            hollows.append(np.concatenate([[left], z[run], [right]]))
    return sorted(hollows, key=_area, reverse=True)


def _area(loop: Points) -> float:
    return abs(float(cross(loop[:-1] - loop[0], loop[1:] - loop[0]).sum())) / 2


def _span(hollow: Points) -> str:
    return f"from x = {hollow[0].real:.7g} to {hollow[-1].real:.7g}"


def channel_in(request: Request, z: Points) -> Points | None:
    """Return the outline of the channel, or None if the points are an ordinary polygon."""
    if not _is_one_way(z.real):
        if len(z) > 3 and _is_one_way(z.imag) and np.diff(z.imag).all():
            request.warn(
                "The second column only rises or only falls, as stations do, but was read as the "
                "elevation. If the columns are swapped, add the header 'elevation,station'."
            )
        return None
    z = z if z[0].real < z[-1].real else z[::-1]
    chord = z[-1] - z[0]
    rise = cross(chord, z - z[0])[1:-1] / abs(chord) ** 2
    if (rise < -1e-9).all():
        return None
    hollows = _hollows(z)
    if not hollows:
        # If both sides are vertical, the points are a box or an arch that is meant to be closed.
        if z[0].real != z[1].real or z[-1].real != z[-2].real:
            request.warn(
                "The points hold no water, so they were read as a roof over a flat floor. If they "
                "are depths below the surface, put the header 'station,depth' above them."
            )
        return None
    channel, *others = hollows
    request.note(
        f"The points were read as a ground line. The channel runs {_span(channel)}, and is full at "
        f"the elevation {channel[0].imag:.7g}."
    )
    if others := [other for other in others if _area(other) > _SMALL_HOLLOW * _area(channel)]:
        request.warn(
            f"The hollow {_span(others[0])} lies behind the channel's bank, and was left out. If "
            "it carries water too, solve it from a table of its own and add the flow rates."
        )
    return channel
