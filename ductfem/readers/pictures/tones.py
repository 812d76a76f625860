"""Which pixels are fluid: those that `tone` names, or else those that differ from the border."""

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

# Of the scarcer main tone's pixels: further tones that have fewer may be a scale bar or text.
_MINOR_TONES = 0.05
# Pixels: a border no wider than this may be a frame round the true ground.
_RIM = 4
# So many separate parts, each of more pixels than a speck, may as well be grains as passages.
_GRAINS, _SPECK = 3, 9
_SAY_WHICH = "Say which is the fluid with tone (--tone dark or --tone light)."


def _exactly(inside: Mask) -> Phase:
    return Phase(inside.astype(np.float32), SLACK)


def _of_labels(labels: Labels, chosen: list[float]) -> tuple[Phase, str]:
    names = ", ".join(map(labels.name, chosen[:FEW_LABELS]))
    names += ", …" if len(chosen) > FEW_LABELS else ""
    return _exactly(labels.mask(chosen)), f"the tone{'s' if len(chosen) > 1 else ''} {names}"


def _look(pixels: Pixels, inside: Mask) -> str:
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
        chosen = max(regions, key=lambda each: grey.flat[(labels.of_pixels == each).argmax()])
        request.doubts.append(
            f"It has {len(regions)} tones, {labels.listing()}, and only the {extreme} was taken "
            "as fluid. To choose others, list them in tone (--tone)."
        )
        return _of_labels(labels, [chosen])
    phase = contrast.brightest(grey)
    if (count := max(phase.tone_count, len(labels.regions))) > 2:
        request.doubts.append(
            f"It has {count} tones, and was divided near the {extreme}. If that is not the "
            "fluid's edge, segment it and give the fluid's labels as tone (--tone)."
        )
    return phase, "the lighter part" if is_light else "the darker part"


def _main_label(request: Request, labels: Labels) -> float:
    """Choose among three tones or more, which is possible only if all but two are minor."""
    first, second = labels.regions[:2].tolist()
    edge = border(labels.of_pixels)
    first_share, second_share = ((edge == each).mean() for each in (first, second))
    about = f"It has {len(labels.regions)} tones: {labels.listing()}."
    fluid = float(second if first_share > second_share else first)
    example = f"tone (--tone {labels.name(fluid)}), which may also be a list"
    are_minor = labels.sizes[2:].sum() < _MINOR_TONES * labels.sizes[1]
    if not are_minor or max(first_share, second_share) < 0.5:
        raise DuctError(f"{about} Say which is the fluid with {example}.")
    request.doubts.append(
        f"{about} Only {labels.name(fluid)} was taken as fluid, as the rarer ones may be a scale "
        f"bar or text. Confirm that with {example}."
    )
    return fluid


def _border_doubts(request: Request, inside: Mask, look: str) -> Iterator[str]:
    """Give the reasons for which the border may have pointed to the wrong tone."""
    within = inside[_RIM:-_RIM, _RIM:-_RIM]
    if (touching := border(inside).mean()) > 0:
        yield (
            f"Both tones reach the picture's edge, so it is a guess that the fluid is {look}. "
            f"{_SAY_WHICH} The {100 * touching:.2g}% of the edge that it touches was taken as a "
            "wall."
        )
    elif within.size and border(within).mean() > 0.9 and not within.all():
        yield (
            "The fluid runs all round, just inside the border. If that is a frame, crop it away, "
            "or name the fluid with tone (--tone)."
        )
    elif not request.holes:
        parts = np.count_nonzero(np.bincount(label(inside)[0][inside]) > _SPECK)
        if parts >= _GRAINS:
            yield (
                f"The fluid was taken to be {look}, in {parts} separate passages, but those may "
                f"be grains or rods with the fluid around them. {_SAY_WHICH}"
            )


def _unlike_border(request: Request, pixels: Pixels, labels: Labels) -> tuple[Phase, str]:
    if len(labels.regions) > 2:
        phase, look = _of_labels(labels, [_main_label(request, labels)])
    else:
        phase = contrast.unlike_border(pixels)
        look = _look(pixels, phase.inside)
        if phase.tone_count > 2 or contrast.is_lighter_and_darker(pixels, phase.inside):
            request.doubts.append(
                f"It has three tones or more, so it is a guess that the fluid is {look}. Crop "
                f"away any scale bar or text. {_SAY_WHICH}"
            )
    request.doubts += _border_doubts(request, phase.inside, look)
    return phase, look


def fluid_in(request: Request, picture: Picture) -> tuple[Phase, str]:
    """Find the fluid, and describe it in a few words."""
    pixels, tone = picture.pixels, request.tone
    if pixels.dtype == bool:
        picture = picture._replace(pixels=(pixels := pixels.astype(np.uint8)))
        tone = tone or ((1.0,) if pixels.shape[2] == 1 else None)
    if (pixels == pixels[0, 0]).all() and not isinstance(tone, tuple):
        raise DuctError("It is blank: every pixel is alike. The fluid must have a tone of its own.")
    if isinstance(tone, tuple):
        labels = Labels(picture)
        phase, look = _of_labels(labels, labels.named(tone))
        look = look if request.tone else "the part that is True"
    else:
        pixels, strays = without_strays(pixels)
        if strays:
            picture = Picture(pixels)
            request.doubts.append(
                f"Ignored {counted(strays, 'stray pixel')} far brighter or darker than the rest."
            )
        if tone is None:
            return _unlike_border(request, pixels, Labels(picture))
        phase, look = _dark_or_light(request, pixels, Labels(picture))
    if (touching := border(phase.inside).mean()) > 0 and not request.holes:
        request.doubts.append(
            f"The fluid reaches {100 * touching:.3g}% of the picture's edge, which was taken as a "
            "wall there. If the fluid goes on beyond the picture, that wall adds friction."
        )
    return phase, look
