"""A picture's section: the fluid is what differs from its border."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter

from ductfem.arrays import Floats, Mask
from ductfem.errors import DuctError
from ductfem.geometry.smoothing.pieces import Slack
from ductfem.geometry.smoothing.pixels import SLACK, edge_pixels, traced
from ductfem.readers.pictures.decoding import pixels_of
from ductfem.readers.request import Reading, Request

# Of the contrast: noise above the first is blurred away, and tones wider than the second are none.
_NOISY, _WIDEST_TONE = 0.06, 0.17
# Of the scarcer tone's pixels: the most that may lie halfway between the two, away from any edge.
_MOST_BETWEEN = 0.05
# Pixels: a border no wider than this may be a frame round the true ground.
_RIM = 4
_SAMPLES = 2_000_000
_BRIGHTNESS = np.array([0.299, 0.587, 0.114])


def _border(pixels: NDArray[Any]) -> NDArray[Any]:
    return np.concatenate([pixels[0], pixels[-1], pixels[:, 0], pixels[:, -1]])


def _difference(pixels: NDArray[Any], ground: Floats, blur: float) -> Floats:
    total = np.zeros(pixels.shape[:2], dtype=np.float32)
    scale = max(float(pixels.max()) - float(pixels.min()), 1e-300)
    for channel, level in zip(np.moveaxis(pixels, -1, 0), ground.tolist(), strict=True):
        own = ((channel - level) / scale).astype(np.float32)
        total += (gaussian_filter(own, blur) if blur else own) ** 2
    return np.asarray(np.sqrt(total))


def _tones(difference: Floats) -> tuple[float, float]:
    """The contrast by Otsu's threshold, and the scatter of the two tones as a share of it."""
    values = difference.ravel()[:: difference.size // _SAMPLES | 1]
    values = np.append(values, [0, difference.max()])
    counts, edges = np.histogram(values, 256)
    below, mass = counts.cumsum()[:-1], (counts * np.arange(256.0)).cumsum()
    apart = (mass[-1] * below / len(values) - mass[:-1]) ** 2 / (below * (len(values) - below))
    high = values >= edges[apart.argmax() + 1]
    contrast = float(np.median(values[high]))
    scatter = np.median(values[~high]) + np.median(abs(values[high] - contrast))
    return contrast, 1.48 * float(scatter) / contrast / 2


def _has_third_tone(share: Floats) -> bool:
    between = abs(share - 0.5) < 0.15
    broad = between[4:, 4:] & between[:-4, 4:] & between[4:, :-4] & between[:-4, :-4]
    broad &= between[2:-2, 2:-2]
    fluid = np.count_nonzero(share > 0.5)
    return bool(np.count_nonzero(broad) > _MOST_BETWEEN * min(fluid, share.size - fluid))


def _core(inside: Mask) -> Mask:
    """Clear of the edge's blur, as far as the shape allows."""
    core = inside
    for _ in range(3):
        inner = np.zeros_like(core)
        inner[1:-1, 1:-1] = core[1:-1, 1:-1] & core[2:, 1:-1] & core[:-2, 1:-1]
        inner[1:-1, 1:-1] &= core[1:-1, 2:] & core[1:-1, :-2]
        core = inner if np.count_nonzero(inner) > 0.1 * np.count_nonzero(inside) else core
    return core


def _between_tones(pixels: NDArray[Any], ground: Floats, inside: Mask) -> Floats | None:
    """Each pixel's place from the ground to the fluid, if that has one colour.

    Unlike a distance it leaves noise unbiased. JPEG blurs colours far more than brightness, so
    that is used if it differs enough.
    """
    samples = pixels[_core(inside)]
    samples = samples[:: len(samples) // _SAMPLES + 1].astype(float)
    change = direction = np.median(samples, axis=0) - ground
    if len(change) == 3 and abs(change @ _BRIGHTNESS) > 0.15 * abs(change).max():
        direction = _BRIGHTNESS
    direction = direction / (change @ direction)
    if not np.quantile((samples - ground) @ direction, 0.001) > 0.5:
        return None
    share = np.zeros(pixels.shape[:2], dtype=np.float32)
    for channel, level, weight in zip(np.moveaxis(pixels, -1, 0), ground, direction, strict=True):
        share += (channel - float(level)) * float(weight)
    return share


def _slack(share: Floats, noise: float) -> Slack:
    """A blurred edge has rounder corners, and noise moves it farther."""
    blur = float(np.count_nonzero(abs(share - 0.5) < 0.25) / (edge_pixels(share > 0.5) + 1))
    extra = min(max(blur - 0.5, 0), 3)
    return Slack(
        SLACK.distance + 0.3 * extra + 6 * noise * max(blur, 0.5), SLACK.blunting + 2 * extra
    )


def _fluid_share(pixels: NDArray[Any]) -> tuple[Floats, Slack]:
    border = _border(pixels).astype(float)
    ground = np.median(border, axis=0)
    difference = _difference(pixels, ground, 0)
    if not difference.any():
        raise DuctError("It is blank: every pixel is alike. The fluid must differ from the border.")
    contrast, scatter = _tones(difference)
    if is_noisy := scatter > _NOISY:
        difference = _difference(pixels, ground, 1)
        contrast, scatter = _tones(difference)
    if scatter > _WIDEST_TONE or _has_third_tone(share := difference / contrast):
        raise DuctError(
            "It has no two distinct tones to tell the fluid by. Threshold it first, so that the "
            "fluid is one colour and the border another."
        )
    with np.errstate(all="ignore"):
        finer = _between_tones(pixels, ground, share > 0.5)
    if finer is not None:
        noise = 1.48 * float(np.median(abs(_border(finer))))
        share = gaussian_filter(finer, 1) if is_noisy or noise > _NOISY else finer
    noise = 1.48 * float(np.median(abs(_border(share))))
    return share.clip(-0.5, 1.5), _slack(share, noise)


def _look(pixels: NDArray[Any], inside: Mask) -> str:
    step = max(1, len(pixels) // 500)
    few, chosen = pixels[::step, ::step], inside[::step, ::step]
    if chosen.all() or not chosen.any():
        return "part that differs"
    change = few[chosen].mean(axis=0) - few[~chosen].mean(axis=0)
    if len(change) == 4 and abs(change[3]) >= abs(change).max():
        return "opaque part" if change[3] > 0 else "transparent part"
    return "lighter part" if change[:3].sum() > 0 else "darker part"


def _doubts(pixels: NDArray[Any], inside: Mask) -> Iterator[str]:
    ground = np.median(_border(pixels)[:, :3].mean(axis=1))
    change = pixels[_core(inside)][:, :3].mean(axis=1) - ground
    contrast = float(pixels.max()) - float(pixels.min())
    if min(change.max(), -change.min()) > 0.15 * contrast:
        yield (
            "Parts both lighter and darker than the border were taken as fluid. Crop away any "
            "scale bar or text."
        )
    within = inside[_RIM:-_RIM, _RIM:-_RIM]
    if within.size and _border(within).mean() > 0.9 and not within.all():
        yield "The fluid runs all round, just inside the border. If that is a frame, crop it away."


def read(request: Request) -> Reading:
    request.check_layers(set())
    pixels = pixels_of(request)
    share, slack = _fluid_share(pixels)
    inside = share > 0.5
    look = f"the {_look(pixels, inside)}, {100 * inside.mean():.3g}% of the picture"
    request.notes += [
        f"Taken as fluid: what is enclosed by {look}."
        if request.holes
        else f"Taken as fluid: {look}.",
        f"Its edge was smoothed within {slack.distance:.2g} pixel, and the bounds are those of "
        "that outline. fRe depends on the smoothing far more than Q does.",
    ]
    if (touching := _border(inside).mean()) > 0:
        request.doubts.append(
            f"What differs from the border reaches {100 * touching:.2g}% of the picture's edge, "
            "which was taken as a wall there. Check that it is not cut off."
        )
    request.doubts += _doubts(pixels, inside)
    built = traced(share, slack, request.holes)
    areas = built.outline.loop_areas
    if not request.holes and areas.sum() < areas[areas > 0].sum() / 2:
        request.notes.append(
            "If that is a drawn line or a tube's wall, add region='holes' (--region)."
        )
    return Reading(built)
