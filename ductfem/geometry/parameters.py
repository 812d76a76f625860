"""Suggest the right parameter when a user gives a shape one that it does not have."""

import functools
import inspect
from collections.abc import Callable, Collection
from typing import Any, ParamSpec

from ductfem.base.errors import DuctError
from ductfem.base.wording import suggestion
from ductfem.geometry.section import Section

Arguments = ParamSpec("Arguments")


def parameter_hint(word: str, known: Collection[str]) -> str:
    """Return a sentence that says what to give instead of `word`, or "" if nothing fits."""
    for wrong, right, how in (("radius", "diameter", "twice"), ("diameter", "radius", "half")):
        if wrong in word and (name := word.replace(wrong, right)) in known:
            return f" Give {name}, which is {how} the {wrong}."
    if "offset" in known and word in ("eccentricity", "centre", "center", "e"):
        return (
            " Give offset, the distance between the centres: an eccentricity from 0 to 1 times "
            "(outer_diameter − inner_diameter)/2."
        )
    if word == "eccentricity" and "height" in known:
        return " Give width and height; an ellipse has height = width·√(1 − eccentricity²)."
    if word in ("centre", "center"):
        return " In Python, move it with translated(dx, dy)."
    if word == "radius" and "outer_diameter" in known:
        return " Give outer_diameter and inner_diameter."
    return suggestion(word, known)


def checks_keywords(shape: Callable[Arguments, Section]) -> Callable[Arguments, Section]:
    """Make a shape accept `center` for `centre`, and explain any unknown keyword."""
    known = inspect.signature(shape).parameters

    @functools.wraps(shape)
    def checked(*args: Any, **named: Any) -> Section:
        if "center" in named and "centre" in known and "centre" not in named:
            named["centre"] = named.pop("center")
        if unknown := [word for word in named if word not in known]:
            word = unknown[0]
            hint = parameter_hint(word, known) or f" Its parameters are {', '.join(known)}."
            raise WrongWordError(f"{shape.__name__} has no parameter {word!r}.{hint}")
        return shape(*args, **named)

    return checked


class WrongWordError(DuctError, TypeError):
    """An unknown keyword. It is also a `TypeError`, which Python itself would raise."""
