"""The base of everything that can be plotted, saved and shown in a notebook."""

from __future__ import annotations

import os
from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# This is the only call from the lower layers up to `output`, which is imported on first use.
BACKEND = "ductfem.output.backend"


class Drawable:
    """Something that has a picture. The backend finds its view by the name of its class."""

    def _plot(self, *arguments: Any) -> Figure:
        figure: Figure = import_module(BACKEND).plot(self, *arguments)
        return figure

    def _repr_png_(self) -> object:
        return import_module(BACKEND).notebook_png(self)


class Result(Drawable):
    """Something that also has quantities, and can be saved."""

    def save(self, path: str | os.PathLike[str]) -> None:
        """Save the result in a file, whose suffix chooses the format.

        The file is written whole or not at all, so a failure never damages an older file.

        Parameters
        ----------
        path : str or path-like
            Every result can be saved as numbers in SI (.json), as a table (.csv), as a picture
            (.png, .svg or .pdf) or as a report (.html). A result that has a field can also be
            saved as a mesh (.vtu, .vtk or .msh), and one that has a section as that outline (.dxf
            or .outline.svg).

        Raises
        ------
        DuctError
            If the result has no format with this suffix, or the file cannot be written.

        Examples
        --------
        >>> from ductfem import shapes, solve
        >>> solve(shapes.circle(0.01)).save("flow.json")
        """
        import_module(BACKEND).save(self, path)

    def _repr_html_(self) -> object:
        return import_module(BACKEND).notebook_html(self)
