"""The cases of a sweep, and the row that each gives."""

import math
import time
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ductfem.base.errors import DuctError, collected_warnings
from ductfem.cli.memo import Call, Memo, Outcome
from ductfem.cli.sweeps.finding import answer_to
from ductfem.cli.sweeps.layouts import Layout, Wanted, layout_of
from ductfem.cli.sweeps.questions import Axis, Question
from ductfem.output.answer import NoSuchResultError
from ductfem.output.files.tables import Record


class Case(NamedTuple):
    indices: tuple[int, ...]  # of its value on each axis
    question: Question


class Grid:
    """Every combination of the values, in which the last axis changes fastest.

    With `files`, each file in turn is the whole section, and they form a first axis.
    """

    def __init__(self, question: Question, axes: Sequence[Axis], files: Sequence[str] = ()) -> None:
        self.question, self.axes, self.files = question, axes, files
        self.shape = [len(files)] * bool(files) + [len(axis.values) for axis in axes]
        self.size = math.prod(self.shape)

    @property
    def sections(self) -> int:
        """How many different sections there are to solve."""
        varied = (a for a in self.axes if a.variable.changes_section)
        return max(len(self.files), 1) * math.prod(len(axis.values) for axis in varied)

    def case(self, number: int) -> Case:
        indices: list[int] = []
        for size in reversed(self.shape):
            number, index = divmod(number, size)
            indices.insert(0, index)
        question = self.question
        if self.files:
            question = question._replace(
                texts={**question.texts, "words": (self.files[indices[0]],)}
            )
        for axis, index in zip(self.axes, indices[bool(self.files) :], strict=True):
            question = axis.set_to_point(question, index)
        return Case(tuple(indices), question)

    def inputs(self, indices: Sequence[int]) -> Record:
        """Return the values of the varied inputs, in SI."""
        pairs = zip(self.axes, indices[bool(self.files) :], strict=True)
        file = {"file": self.files[indices[0]]} if self.files else {}
        return file | {axis.key: axis.values[index] for axis, index in pairs}


class Row(NamedTuple):
    """The results of one case, or else the message that says why it failed."""

    indices: tuple[int, ...]
    layout: Layout | None = None
    results: Record = {}  # noqa: RUF012
    cells: Sequence[str] = ()  # the results that the screen shows
    heading: Sequence[str] = ()
    warnings: Sequence[str] = ()
    message: str = ""


def row_of(case: Case, wanted: Wanted | Layout, memo: Memo) -> Row:
    """Answer one case. Until one has succeeded, the layout of the table is not known."""
    with collected_warnings() as messages:
        try:
            answer = answer_to(case.question, memo)
            layout = wanted if isinstance(wanted, Layout) else layout_of(answer, wanted)
            results = answer.values(layout.keys)
            cells = [answer.entry(column.name).cell(column.unit) for column in layout.shown]
        except NoSuchResultError:
            raise
        except DuctError as error:
            return Row(case.indices, message=str(error))
        except MemoryError:
            return Row(case.indices, message="There is not enough memory for this case.")
    heading = answer.heading() if layout.shown else ()
    return Row(
        case.indices, layout, results, cells, heading, [*map(answer.display.message, messages)]
    )


class Batch(NamedTuple):
    """Cases for a worker, with the files that they read."""

    cases: Sequence[Case]
    wanted: Wanted | Layout
    files: Mapping[Call, Outcome]


def rows_of(batch: Batch) -> tuple[list[Row], float]:
    """Return the rows, and the seconds that each took."""
    start, memo = time.perf_counter(), Memo(batch.files)
    rows = [row_of(case, batch.wanted, memo) for case in batch.cases]
    return rows, (time.perf_counter() - start) / len(rows)
