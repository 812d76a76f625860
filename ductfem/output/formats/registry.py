"""Find the format of a file from its name."""

import pkgutil
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

from ductfem.base.paths import AnyPath, as_path
from ductfem.output.answer import Answer
from ductfem.output.files.atomic import checked_target
from ductfem.output.view import View


class Format(NamedTuple):
    suffixes: tuple[str, ...]
    holds: str  # for the help; {view} stands for the view's class
    needs: str  # the attribute that a view must have, and not as None, to be saved in this format
    write: Callable[[Answer, Path], str | None]  # may return advice on how to use the file
    # For a format that has no suffix, this returns the checked target if a path is meant for it.
    claim: Callable[[Path], Path | None] | None = None


def formats_for(view: type[View[Any]]) -> list[Format]:
    names = (module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)]))
    modules = (import_module(f"{__package__}.{name}") for name in names)
    formats = (module.FORMAT for module in modules if hasattr(module, "FORMAT"))
    return [file_format for file_format in formats if getattr(view, file_format.needs, None)]


def resolve(view: type[View[Any]], path: AnyPath) -> tuple[Format, Path]:
    """Return the format and the target, or refuse a path at which this view cannot be saved."""
    for file_format in (formats := formats_for(view)):
        if file_format.claim and (target := file_format.claim(as_path(path))):
            return file_format, target
    by_suffix = {suffix: each for each in formats for suffix in each.suffixes}
    target = checked_target(path, by_suffix)
    # A double suffix, such as .outline.svg, comes before a single one.
    suffix = max(filter(target.name.lower().endswith, by_suffix), key=len)
    return by_suffix[getattr(view, "suffix_means", {}).get(suffix, suffix)], target
