"""`Answer`: everything that a command has to say. The screen and every file are made from it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ductfem.geometry.placed import Source
from ductfem.geometry.section import geometry_of
from ductfem.output.files.tables import Record
from ductfem.output.pages.document import Block, plain_text
from ductfem.output.view import View, describe


@dataclass(frozen=True)
class Answer:
    """The first view gives the picture, the mesh and the CSV table. Others add their quantities."""

    views: Sequence[View[Any]] = ()
    conditions: Sequence[str] = ()  # lines that repeat the inputs
    hints: Sequence[str] = ()  # advice on what to type next, which only the screen has
    warnings: Sequence[str] = ()
    files_read: Sequence[str] = ()  # besides those on the command line; none is saved over
    exit_status: int = 0

    @property
    def main(self) -> View[Any]:
        return self.views[0]

    @property
    def source(self) -> Source:
        section = self.main.section if self.views else None
        return (section and geometry_of(section).source) or Source()

    def heading(self) -> list[str]:
        """Return the lines that say what was read."""
        if not (self.views and self.main.section):
            return [*self.conditions]
        name = self.source.name if len(self.source.name) < 200 else self.source.name[:80] + "..."
        size = describe(self.main.section, self.main.display)
        return [*filter(None, [name]), size, *self.source.notes, *self.conditions]

    def record(self) -> Record:
        record = {name: value for view in self.views for name, value in view.record().items()}
        return record | ({"warnings": [*self.warnings]} if self.warnings else {})

    def blocks(self, in_full: bool) -> list[Block]:
        return [block for view in self.views for block in view.blocks(in_full)]

    def text(self) -> str:
        """Return what the screen shows."""
        parts = ["\n".join(self.heading()), plain_text(self.blocks(in_full=False)), *self.hints]
        return "\n\n".join(filter(None, parts))
