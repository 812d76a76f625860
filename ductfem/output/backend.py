"""What `plot`, `save` and a notebook call, through `ductfem.base.result`."""

import re
from importlib import import_module
from typing import Any

from ductfem.base.paths import AnyPath
from ductfem.output.answer import Answer
from ductfem.output.files.pictures import NOTEBOOK_DPI, render
from ductfem.output.formats import registry
from ductfem.output.pages.document import Picture, abridge, html_fragment


def answer_for(result: object) -> Answer:
    """Find a result's view by its class: `HeatTransfer` has `heat_transfer.HeatTransferView`."""
    name = next(c.__name__ for c in type(result).__mro__ if c.__module__.startswith("ductfem."))
    module = import_module(f"ductfem.output.views.{re.sub('(?<!^)(?=[A-Z])', '_', name).lower()}")
    return Answer(getattr(module, f"{name}View")(result).whole())


def plot(result: object, *arguments: Any) -> Any:
    return answer_for(result).main.figure(*arguments)


def save(result: object, path: AnyPath) -> None:
    answer = answer_for(result)
    file_format, target = registry.resolve(type(answer.main), path)
    file_format.write(answer, target)


def notebook_png(result: object) -> bytes | None:
    view = answer_for(result).main
    return render(view.figure(), "png", NOTEBOOK_DPI) if view.is_quick_to_draw else None


def notebook_html(result: object) -> str:
    blocks = [abridge(block) for block in answer_for(result).blocks(in_full=False)]
    png = notebook_png(result)
    return html_fragment([*blocks, Picture("", "", png)] if png else blocks)
