"""How a result shows in a notebook."""

from typing import Any


class ShownByPlot:
    """For a class with a method `plot` that needs no arguments."""

    def _repr_png_(self: Any) -> bytes:
        from ductfem.plot.style import for_notebook

        return for_notebook(self.plot())
