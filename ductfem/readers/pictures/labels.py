"""Find the labels of a segmented picture, which are the exact values that mark its regions."""

from collections.abc import Sequence

import numpy as np
from scipy.ndimage import distance_transform_edt, maximum_filter

from ductfem.base.arrays import Mask
from ductfem.base.errors import DuctError
from ductfem.readers.pictures.picture import Picture, Pixels

# A picture of up to this many values was not smoothed at its edges, so all of them are labels.
FEW_LABELS = 8
# With more values than this, most are usually the blends along edges, or noise.
_MANY_VALUES = 16
# Values that differ by less than this share of the picture's range are shades of one tone.
_SHADE = 0.03
# In an enlarged picture, the blends along an edge are up to this many pixels wide.
_WIDEST_EDGE = 6
_MOST_LISTED = 8
_COLOUR_MAX = 255


class Labels:
    """Each pixel's label, and the labels that fill regions, the most common first.

    A label is a grey value, an index into a palette, or a colour packed into one number.
    """

    def __init__(self, picture: Picture) -> None:
        self._pixels = pixels = picture.pixels
        self._are_colours = picture.stored is None and pixels.shape[2] > 1
        self._are_grey = picture.stored is None and not self._are_colours
        self.of_pixels = pixels[..., 0] if picture.stored is None else picture.stored
        if self._are_colours:
            self.of_pixels = _pack_colours(pixels)
        self._values, self._counts = np.unique(self.of_pixels, return_counts=True)
        order = np.argsort(-self._counts, kind="stable")
        order = order[self._fill_regions()[order]]
        self.regions, self.sizes = self._values[order], self._counts[order]

    def colour_of(self, label: float) -> Pixels:
        place = np.unravel_index((self.of_pixels == label).argmax(), self.of_pixels.shape)
        return np.asarray(self._pixels[place], dtype=float)

    def _patches(self) -> Pixels:
        """Count, for each value, the squares of 2 × 2 pixels that have only that value."""
        labels = self.of_pixels
        corner = labels[1:, 1:]
        flat = (corner == labels[:-1, 1:]) & (corner == labels[1:, :-1])
        values, counts = np.unique(corner[flat & (corner == labels[:-1, :-1])], return_counts=True)
        patches = np.zeros(len(self._values), dtype=int)
        patches[self._values.searchsorted(values)] = counts
        return patches

    def _is_shaded(self, shade: float) -> bool:
        """Return whether most neighbours that differ do so only a little, as in uneven light."""
        lines = self._pixels[:: len(self._pixels) // 200 + 1], self._pixels.swapaxes(0, 1)[::16]
        steps = [abs(np.diff(part.astype(float), axis=1)).max(axis=2).ravel() for part in lines]
        changes = np.concatenate([step[step > 0] for step in steps])
        return bool(len(changes) and np.median(changes) < shade)

    def _has_only_two_and_blends(self) -> bool:
        """Return whether all other values lie between the two commonest, in tone and in place."""
        main = self._values[np.argsort(self._counts)[-2:]]
        by_brightness = sorted(self._values, key=lambda value: self.colour_of(value).sum())
        if {by_brightness[0], by_brightness[-1]} != set(main):
            return False
        others = ~np.isin(self.of_pixels, main)
        nearby = (maximum_filter(self.of_pixels == tone, 2 * _WIDEST_EDGE + 1) for tone in main)
        return all(near[others].all() for near in nearby)

    def _fill_regions(self) -> Mask:
        """Mark the values that fill a region, as opposed to noise and the blends along edges."""
        values, counts = self._values, self._counts
        if 4 < len(values) <= 2 * _MANY_VALUES and self._has_only_two_and_blends():
            return np.asarray(counts >= np.sort(counts)[-2])
        are_numbered = self._are_grey and float(values[-1]) - float(values[0]) < _MANY_VALUES
        are_few = len(values) <= FEW_LABELS
        if len(values) <= 2 or (are_few and are_numbered and (values == values.astype(int)).all()):
            return np.ones(len(values), dtype=bool)
        shade = _SHADE * (float(self._pixels.max()) - float(self._pixels.min()))
        if not are_few and self._is_shaded(shade):
            return np.zeros(len(values), dtype=bool)
        patches = self._patches()
        fills = patches >= counts / 4
        if len(values) <= _MANY_VALUES:
            # A thin line has no patches, but no blend is the darkest or the lightest value.
            if len(values) <= 4:
                sums = [self.colour_of(value).sum() for value in values]
                fills[[np.argmin(sums), np.argmax(sums)]] = True
            return np.asarray(fills)
        third, second = np.sort(counts)[-3:-1]
        if fills.mean() > 0.5 and third > second / 10:
            return np.ones(len(values), dtype=bool)
        fills = (patches >= 0.6 * counts) & (patches >= 50)
        if counts[fills].sum() < counts.sum() / 2 or fills.sum() > _MANY_VALUES:
            return np.zeros(len(values), dtype=bool)
        distinct: list[Pixels] = []
        for index in sorted(fills.nonzero()[0], key=lambda k: -counts[k]):
            colour = self.colour_of(values[index])
            fills[index] = all(abs(colour - other).max() > shade for other in distinct)
            distinct.append(colour)
        return np.asarray(fills)

    def name(self, label: float) -> str:
        if not self._are_colours:
            return f"{label:.10g}" if self.of_pixels.dtype.itemsize > 4 else f"{label:.7g}"
        return f"#{int(label):08x}".removesuffix("ff")

    def listing(self) -> str:
        """Name the largest regions, each with its share of the picture."""
        shares = 100 * self.sizes[:_MOST_LISTED] / self.of_pixels.size
        entries = [
            f"{self.name(label)} ({share:.3g}%)"
            for label, share in zip(self.regions.tolist(), shares, strict=False)
        ]
        more = len(self.regions) - _MOST_LISTED
        return ", ".join(entries) + (f" and {more} more" if more > 0 else "")

    def named(self, names: Sequence[float | str]) -> list[float]:
        """Find the labels that the user gave as numbers or as colours."""
        if len(self.regions) < 2 and len(self._values) > FEW_LABELS:
            raise DuctError(
                "The pixels vary smoothly or are noisy, so the picture has no labels. Give "
                "tone='dark' or 'light' (--tone), or segment it first."
            )
        labels = []
        for name in names:
            if isinstance(name, str):
                wanted = int(name[1:].ljust(8, "f"), 16)
                matches = np.unique(self.of_pixels[_pack_colours(self._pixels) == wanted])
            else:
                # A label may be typed with the digits that single precision shows.
                exact = self._values.dtype.type(name) if self._values.dtype.kind == "f" else name
                matches = self._values[(self._values == exact) & (not self._are_colours)]
            if not len(matches):
                shown = name if isinstance(name, str) else f"{name:.10g}"
                raise DuctError(f"No pixel has the tone {shown}. Choose from {self.listing()}.")
            labels += matches.tolist()
        return labels

    def mask(self, labels: Sequence[float]) -> Mask:
        """Mark the pixels of these labels. A blend at an edge goes with the nearest region."""
        chosen = np.isin(self.of_pixels, labels)
        if len(self._values) <= FEW_LABELS:
            return chosen
        blends = ~(chosen | np.isin(self.of_pixels, self.regions))
        if not blends.any():
            return chosen
        rows, columns = distance_transform_edt(blends, return_distances=False, return_indices=True)
        return np.asarray(chosen[rows, columns])


def _pack_colours(pixels: Pixels) -> Pixels:
    """Pack each colour as 0xRRGGBBAA. Channels of more than 8 bits are scaled to the highest."""
    if pixels.dtype != np.uint8:
        low, high = min(float(pixels.min()), 0), float(pixels.max())
        pixels = np.rint((pixels - low) * (_COLOUR_MAX / ((high - low) or 1)))
    packed = np.zeros(pixels.shape[:2], dtype=np.uint32)
    for k in range(3):
        packed = packed << 8 | pixels[..., min(k, pixels.shape[2] - 1)].astype(np.uint32)
    alpha = pixels[..., 3].astype(np.uint32) if pixels.shape[2] == 4 else _COLOUR_MAX
    return np.asarray(packed << 8 | alpha)
