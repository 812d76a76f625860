"""Remove hot and dead pixels, which would hide the contrast of a dim picture."""

import numpy as np
from scipy.ndimage import label

from ductfem.base.arrays import Mask
from ductfem.readers.pictures.picture import Pixels

# Strays come in clusters of at most this many pixels, and make at most this share of the picture.
_LARGEST_CLUSTER, _MOST_STRAYS = 9, 0.005
_MOST_ROUNDS = 8


def _strays(channel: Pixels) -> Mask | None:
    """Find the pixels in one half of the range of values, if they are only a few specks."""
    upper = channel > (float(channel.min()) + float(channel.max())) / 2
    rare = upper if np.count_nonzero(upper) < upper.size / 2 else ~upper
    if not 0 < np.count_nonzero(rare) <= _MOST_STRAYS * rare.size:
        return None
    clusters = label(rare, np.ones((3, 3)))[0]
    return rare if np.bincount(clusters[rare]).max() <= _LARGEST_CLUSTER else None


def without_strays(pixels: Pixels) -> tuple[Pixels, int]:
    """Replace each stray by the median of the pixels around it. Also return how many there were."""
    cleaned, replaced = pixels.copy(), np.zeros(pixels.shape[:2], dtype=bool)
    steps = np.arange(-2, 3)
    for channel in np.moveaxis(cleaned, -1, 0):
        for _ in range(_MOST_ROUNDS):
            if (strays := _strays(channel)) is None:
                break
            rows, columns = strays.nonzero()
            around = channel[
                (rows[:, None, None] + steps[:, None]).clip(0, channel.shape[0] - 1),
                (columns[:, None, None] + steps).clip(0, channel.shape[1] - 1),
            ].reshape(len(rows), -1)
            channel[strays] = np.sort(around)[:, around.shape[1] // 2]
            replaced |= strays
    if (cleaned == cleaned[0, 0]).all():
        return pixels, 0
    return cleaned, int(np.count_nonzero(replaced))
