"""Choose the fluid's pixels: those that `tone` names, or else those unlike the border."""

from collections.abc import Iterator

import numpy as np
from scipy.ndimage import label

from ductfem.base.arrays import Mask
from ductfem.base.digits import counted
from ductfem.base.errors import DuctError
from ductfem.geometry.smoothing.pixels import SLACK
from ductfem.readers.pictures import contrast
from ductfem.readers.pictures.contrast import Phase, border
from ductfem.readers.pictures.labels import FEW_LABELS, Labels
from ductfem.readers.pictures.picture import Picture, Pixels
from ductfem.readers.pictures.strays import without_strays
from ductfem.readers.request import Request
from ductfem.readers.text import first_few

# Extra tones with less than this share of the rarer main tone's pixels may be a scale bar or text.
_MINOR_TONES = 0.05
# A border of up to this many pixels may be a frame around the true background.
_RIM = 4
# This many separate parts, each larger than a speck, could just as well be grains as passages.
_GRAINS, _SPECK = 3, 9
_SAY_WHICH = "Say which is the fluid with tone (--tone dark or --tone light)."


def _of_labels(labels: Labels, chosen: list[float]) -> tuple[Phase, str]:
    """Take the pixels that have these labels as fluid, and describe them."""
    names = first_few([labels.name(label) for label in chosen], FEW_LABELS)
    phase = Phase(labels.mask(chosen).astype(np.float32), SLACK)
    return phase, f"the tone{'s' if len(chosen) > 1 else ''} {names}"


def _describe(pixels: Pixels, inside: Mask) -> str:
    step = max(1, len(pixels) // 500)
    few, chosen = pixels[::step, ::step], inside[::step, ::step]
    if chosen.all() or not chosen.any():
        return "the part that differs"
    change = few[chosen].mean(axis=0) - few[~chosen].mean(axis=0)
    if len(change) == 4 and abs(change[3]) >= abs(change).max():
        return "the opaque part" if change[3] > 0 else "the transparent part"
    return "the lighter part" if change[:3].sum() > 0 else "the darker part"


def _dark_or_light(request: Request, pixels: Pixels, labels: Labels) -> tuple[Phase, str]:
    is_light = request.tone == "light"
    extreme = "lightest" if is_light else "darkest"
    grey = contrast.brightness(pixels)
    grey = grey if is_light else -grey
    if 2 < len(labels.regions) <= FEW_LABELS:
        regions = labels.regions.tolist()
        chosen = max(regions, key=lambda tone: grey.flat[(labels.of_pixels == tone).argmax()])
        request.warn(
            f"The picture has {len(regions)} tones, {labels.listing()}, and only the {extreme} was "
            "taken as fluid. To choose others, list them in tone (--tone)."
        )
        return _of_labels(labels, [chosen])
    phase = contrast.brightest(grey)
    if (count := max(phase.tone_count, len(labels.regions))) > 2:
        request.warn(
            f"The picture has {count} tones, and was divided near the {extreme}. If that is not "
            "the fluid's edge, segment it and give the fluid's labels as tone (--tone)."
        )
    return phase, "the lighter part" if is_light else "the darker part"


def _main_label(request: Request, labels: Labels) -> float:
    """Choose the fluid among three tones or more. This works only if all but two are rare."""
    first, second = labels.regions[:2].tolist()
    edge = border(labels.of_pixels)
    first_share, second_share = ((edge == tone).mean() for tone in (first, second))
    about = f"The picture has {len(labels.regions)} tones: {labels.listing()}."
    fluid = float(second if first_share > second_share else first)
    example = f"tone (--tone {labels.name(fluid)}), which may also be a list"
    are_minor = labels.sizes[2:].sum() < _MINOR_TONES * labels.sizes[1]
    if not are_minor or max(first_share, second_share) < 0.5:
        raise DuctError(f"{about} Say which is the fluid with {example}.")
    request.warn(
        f"{about} Only {labels.name(fluid)} was taken as fluid, as the rarer ones may be a scale "
        f"bar or text. Confirm that with {example}."
    )
    return fluid


def _border_warnings(request: Request, inside: Mask, part: str) -> Iterator[str]:
    """Yield a warning if the border may have pointed to the wrong tone."""
    within = inside[_RIM:-_RIM, _RIM:-_RIM]
    if (touching := border(inside).mean()) > 0:
        yield (
            f"Both tones reach the picture's edge, so it is a guess that the fluid is {part}. "
            f"{_SAY_WHICH} The {100 * touching:.2g}% of the edge that it touches was taken as a "
            "wall."
        )
    elif within.size and border(within).mean() > 0.9 and not within.all():
        yield (
            "The fluid runs all the way around the picture, just inside its border. If the border "
            "is a frame, crop it away, or name the fluid with tone (--tone)."
        )
    elif not request.holes:
        parts = np.count_nonzero(np.bincount(label(inside)[0][inside]) > _SPECK)
        if parts >= _GRAINS:
            yield (
                f"The fluid was taken to be {part}, in {parts} separate passages, but those may "
                f"be grains or rods with the fluid around them. {_SAY_WHICH}"
            )


def _unlike_border(request: Request, pixels: Pixels, labels: Labels) -> tuple[Phase, str]:
    if len(labels.regions) > 2:
        phase, part = _of_labels(labels, [_main_label(request, labels)])
    else:
        phase = contrast.unlike_border(pixels)
        part = _describe(pixels, phase.inside)
        if phase.tone_count > 2 or contrast.is_lighter_and_darker(pixels, phase.inside):
            request.warn(
                f"The picture has three tones or more, so it is a guess that the fluid is {part}. "
                f"Crop away any scale bar or text. {_SAY_WHICH}"
            )
    request.warnings += _border_warnings(request, phase.inside, part)
    return phase, part


def fluid_in(request: Request, picture: Picture) -> tuple[Phase, str]:
    """Find the fluid, and describe it in a few words."""
    pixels, tone = picture.pixels, request.tone
    if pixels.dtype == bool:
        picture = picture._replace(pixels=(pixels := pixels.astype(np.uint8)))
        tone = tone or ((1.0,) if pixels.shape[2] == 1 else None)
    if isinstance(tone, tuple):
        labels = Labels(picture)
        phase, part = _of_labels(labels, labels.named(tone))
        part = part if request.tone else "the part that is True"
    elif (pixels == pixels[0, 0]).all():
        raise DuctError("The picture is blank: every pixel is alike. Give the fluid its own tone.")
    else:
        pixels, strays = without_strays(pixels)
        if strays:
            picture = Picture(pixels)
            request.warn(
                f"Ignored {counted(strays, 'stray pixel')} far brighter or darker than the rest."
            )
        if tone is None:
            return _unlike_border(request, pixels, Labels(picture))
        phase, part = _dark_or_light(request, pixels, Labels(picture))
    if (touching := border(phase.inside).mean()) > 0 and not request.holes:
        request.warn(
            f"The fluid reaches {100 * touching:.3g}% of the picture's edge, which was taken as a "
            "wall there. If the fluid goes on beyond the picture, that wall adds friction."
        )
    return phase, part
