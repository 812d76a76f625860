"""Find how much of each pixel is fluid, in a picture with blurred edges or noisy tones."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.ndimage import (
    gaussian_filter,
    gaussian_filter1d,
    maximum_filter,
    minimum_filter,
    morphological_gradient,
)

from ductfem.base.arrays import Floats, Mask
from ductfem.base.errors import DuctError
from ductfem.geometry.smoothing.pieces import Slack
from ductfem.geometry.smoothing.pixels import SLACK, edge_pixels
from ductfem.readers.pictures.picture import Pixels

# These are shares of the contrast. Noise above the first is blurred away, and tones that scatter
# more than the second are not distinct.
_NOISY, _WIDEST_TONE = 0.06, 0.17
# Away from edges, at most this share of the rarer tone's pixels may lie halfway between the tones.
_MOST_BETWEEN = 0.05
# A peak of the histogram is a tone if it lies this share of the range from the next, and holds
# this share of as many pixels as the second largest.
_TONE_GAP, _RAREST_TONE = 0.08, 0.05
_BINS = 100
_SAMPLES = 2_000_000
_BRIGHTNESS = np.array([0.299, 0.587, 0.114])


class Phase(NamedTuple):
    """The part of a picture that is fluid."""

    share: Floats  # the share of each pixel that is fluid
    slack: Slack  # how far its edge may be smoothed
    tone_count: int = 2  # how many tones the picture seems to have

    @property
    def inside(self) -> Mask:
        return self.share > 0.5


def border(pixels: Pixels) -> Pixels:
    return np.concatenate([pixels[0], pixels[-1], pixels[:, 0], pixels[:, -1]])


def _difference(pixels: Pixels, background: Floats, blur: float) -> Floats:
    """Return each pixel's distance in colour from `ground`, as a share of the picture's range."""
    total = np.zeros(pixels.shape[:2], dtype=np.float32)
    scale = max(float(pixels.max()) - float(pixels.min()), 1e-300)
    for channel, level in zip(np.moveaxis(pixels, -1, 0), background.tolist(), strict=True):
        offset = ((channel - level) / scale).astype(np.float32)
        total += (gaussian_filter(offset, blur) if blur else offset) ** 2
    return np.asarray(np.sqrt(total))


def _sample(difference: Floats) -> Floats:
    values = difference.ravel()[:: difference.size // _SAMPLES | 1]
    return np.append(values, [0, difference.max()])


def _otsu_threshold(difference: Floats) -> float:
    counts, edges = np.histogram(_sample(difference), 256)
    below, mass, total = counts.cumsum()[:-1], (counts * np.arange(256.0)).cumsum(), counts.sum()
    apart = (mass[-1] * below / total - mass[:-1]) ** 2 / (below * (total - below))
    return float(edges[apart.argmax() + 1])


def _contrast_and_scatter(difference: Floats) -> tuple[float, float]:
    """Return the contrast by Otsu's threshold, and the scatter of the tones as a share of it."""
    values = _sample(difference)
    high = values >= _otsu_threshold(difference)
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
    """Shrink a region away from its blurred edge, as far as its shape allows."""
    core = inside
    for _ in range(3):
        inner = np.zeros_like(core)
        inner[1:-1, 1:-1] = core[1:-1, 1:-1] & core[2:, 1:-1] & core[:-2, 1:-1]
        inner[1:-1, 1:-1] &= core[1:-1, 2:] & core[1:-1, :-2]
        core = inner if np.count_nonzero(inner) > 0.1 * np.count_nonzero(inside) else core
    return core


def _between_tones(pixels: Pixels, background: Floats, inside: Mask) -> Floats | None:
    """Place each pixel on a scale from 0 (background) to 1 (fluid).

    Return None unless the fluid has one colour. Unlike a distance, this scale is not biased by
    noise. JPEG blurs colours far more than brightness, so brightness is used if it differs enough.
    """
    samples = pixels[_core(inside)]
    samples = samples[:: len(samples) // _SAMPLES + 1].astype(float)
    change = direction = np.median(samples, axis=0) - background
    if len(change) == 3 and abs(change @ _BRIGHTNESS) > 0.15 * abs(change).max():
        direction = _BRIGHTNESS
    direction = direction / (change @ direction)
    if not np.quantile((samples - background) @ direction, 0.001) > 0.5:
        return None
    share = np.zeros(pixels.shape[:2], dtype=np.float32)
    channels = np.moveaxis(pixels, -1, 0)
    for channel, level, weight in zip(channels, background, direction, strict=True):
        share += (channel - float(level)) * float(weight)
    return share


def _slack(share: Floats, noise: float) -> Slack:
    """Return how far the edge may be smoothed, which is farther if it is blurred or noisy."""
    blur = float(np.count_nonzero(abs(share - 0.5) < 0.25) / (edge_pixels(share > 0.5) + 1))
    extra = min(max(blur - 0.5, 0), 3)
    distance = SLACK.distance + 0.3 * extra + 6 * noise * max(blur, 0.5)
    return Slack(distance, SLACK.blunting + 2 * extra)


def _levels(signal: Floats) -> list[float]:
    """Find the distinct tones, in rising order, as peaks of the histogram away from edges."""
    step = int(np.sqrt(signal.size / _SAMPLES)) + 1
    smooth = gaussian_filter(signal[::step, ::step], 1)
    ripple = morphological_gradient(smooth, size=(5, 5))
    flat = smooth[ripple <= 2 * np.quantile(ripple, 0.25) + 0.02 * np.ptp(smooth)]
    counts, edges = np.histogram(flat, _BINS, (float(smooth.min()), float(smooth.max())))
    density = gaussian_filter1d(counts.astype(float), 1.5, mode="constant")
    peaks: list[int] = []
    for candidate in np.argsort(-density)[: np.count_nonzero(density)].tolist():
        valleys = (density[min(candidate, k) : max(candidate, k) + 1].min() for k in peaks)
        is_apart = all(abs(candidate - k) >= _TONE_GAP * _BINS for k in peaks)
        if is_apart and all(valley < density[candidate] / 4 for valley in valleys):
            peaks.append(candidate)
    peaks.sort()
    cuts = [0, *((low + high) // 2 for low, high in pairwise(peaks)), _BINS]
    sizes = np.array([counts[low:high].sum() for low, high in pairwise(cuts)])
    least = max(_RAREST_TONE * np.sort(sizes)[-2:][0], 30)
    return [float(edges[k : k + 2].mean()) for k in np.array(peaks)[sizes >= least]]


def unlike_border(pixels: Pixels) -> Phase:
    """Take as fluid whatever differs from the usual colour of the border."""
    # Use the colour of a real pixel, since the mean of the two middle ones could be neither tone.
    background = np.quantile(border(pixels).astype(float), 0.5, axis=0, method="lower")
    difference = _difference(pixels, background, 0)
    contrast, scatter = _contrast_and_scatter(difference)
    if is_noisy := scatter > _NOISY:
        difference = _difference(pixels, background, 1)
        contrast, scatter = _contrast_and_scatter(difference)
    if scatter > _WIDEST_TONE or _has_third_tone(share := difference / contrast):
        raise DuctError(
            "The picture has no two distinct tones. If the fluid is the darkest or the lightest of "
            "several, say so with --tone dark or --tone light. Otherwise threshold it first."
        )
    tone_count = len(_levels(share))
    with np.errstate(all="ignore"):
        finer = _between_tones(pixels, background, share > 0.5)
    if finer is not None:
        noise = 1.48 * float(np.median(abs(border(finer))))
        share = gaussian_filter(finer, 1) if is_noisy or noise > _NOISY else finer
    noise = 1.48 * float(np.median(abs(border(share))))
    return Phase(share.clip(-0.5, 1.5), _slack(share, noise), tone_count)


def is_lighter_and_darker(pixels: Pixels, inside: Mask) -> bool:
    """Return whether some chosen pixels are lighter than the border, and others darker."""
    background = np.median(border(pixels)[:, :3].mean(axis=1))
    change = pixels[_core(inside)][:, :3].mean(axis=1) - background
    extent = float(pixels.max()) - float(pixels.min())
    return bool(min(change.max(), -change.min()) > 0.15 * extent)


def brightness(pixels: Pixels) -> Floats:
    """Return each pixel's brightness, from 0 to 1.

    Transparent parts count as white, or as black if the drawing itself is light.
    """
    low, high = float(pixels.min()), float(pixels.max())
    scaled = ((pixels - low) / (high - low)).astype(np.float32)
    if pixels.shape[2] == 1:
        return scaled[..., 0]
    grey = scaled[..., :3] @ _BRIGHTNESS.astype(np.float32)
    if pixels.shape[2] == 4 and grey.sum() < scaled[..., 3].sum() / 2:
        grey += 1 - scaled[..., 3]
    return np.asarray(grey)


def _between_levels(grey: Floats, threshold: float) -> tuple[Floats, float]:
    """Scale the tones on the two sides of a threshold to 0 and 1. Also return their noise."""
    for _ in range(2):
        solid, fluid = grey[_core(grey <= threshold)], grey[_core(grey > threshold)]
        low, high = float(np.median(solid)), float(np.median(fluid))
        threshold = (low + high) / 2
    scatter = np.median(abs(solid - low)) + np.median(abs(fluid - high))
    return (grey - low) / (high - low), 1.48 * float(scatter) / 2 / (high - low)


def _above_its_neighbours(grey: Floats, second: float, top: float) -> Floats:
    """Scale the top tone to 1 and whichever tone lies beside it to 0, so the edge is at 0.5."""
    smooth = gaussian_filter(grey, 1)
    beside = np.minimum(minimum_filter(smooth, 7), second)
    near_top = maximum_filter(smooth, 5) > (second + top) / 2
    return np.where(near_top, (grey - beside) / (top - beside), 0)


def brightest(grey: Floats) -> Phase:
    """Take as fluid the brightest of the tones, whatever the border shows."""
    if np.ptp(grey) < 0.05:
        raise DuctError(
            "The picture's colours are equally bright, so neither is dark or light. Give the "
            "fluid's colour as tone, or leave tone out."
        )
    levels = _levels(grey)
    if len(levels) > 2:
        grey = _above_its_neighbours(grey, *levels[-2:])
    share, noise = _between_levels(grey, float(grey.min()) + _otsu_threshold(grey - grey.min()))
    if noise > _NOISY:
        share, noise = _between_levels(gaussian_filter(share, 1), 0.5)
    if noise > _WIDEST_TONE or (len(levels) < 3 and _has_third_tone(share)):
        raise DuctError("The picture has no distinct dark and light tones. Threshold it first.")
    return Phase(share.clip(-0.5, 1.5), _slack(share, noise), len(levels))
