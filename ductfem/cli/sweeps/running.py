"""Run the cases of a grid in order: here, in other processes, or on a cluster."""

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import ExitStack
from itertools import islice, takewhile

from ductfem.base.executors import AHEAD_PER_WORKER, in_order
from ductfem.cli.bars import progress
from ductfem.cli.inputs import Inputs
from ductfem.cli.memo import Call, Memo, Outcome
from ductfem.cli.section_options import file_calls
from ductfem.cli.sweeps.cases import Batch, Case, Grid, Row, row_of, rows_of
from ductfem.cli.sweeps.layouts import Layout, Wanted
from ductfem.cli.sweeps.workers import executor_for, stop_request

# Quick cases go to a worker in batches that take about this many seconds.
_BATCH_SECONDS, _LARGEST_BATCH = 0.02, 64


class Run:
    """The rows of a grid. An interrupt ends it after the running cases."""

    def __init__(self, grid: Grid, wanted: Wanted | Layout, memo: Memo, stack: ExitStack) -> None:
        self._grid, self._wanted, self._memo, self._per_batch = grid, wanted, memo, 1
        jobs, scheduler = grid.question.texts["jobs"], grid.question.texts["scheduler"]
        self._executor, self._workers = executor_for(jobs, scheduler, stack)
        # A cluster cannot see the files. Processes can, but would read the same one many times.
        self._lends_files = scheduler is not None or not grid.files
        stop = stack.enter_context(stop_request())
        self._cases = takewhile(lambda _: not stop.is_set(), map(grid.case, range(grid.size)))

    def _batches(self) -> Iterator[Batch]:
        while cases := list(islice(self._cases, self._per_batch)):
            yield Batch(cases, self._wanted, self._files(cases) if self._lends_files else {})

    def _files(self, cases: list[Case]) -> dict[Call, Outcome]:
        inputs = (Inputs(case.question.first_case().texts, (), memo=self._memo) for case in cases)
        return {call: self._memo.outcome(call) for given in inputs for call in file_calls(given)}

    def _on_workers(self, executor: Executor) -> Iterator[Row]:
        batches = self._batches()
        # Every worker must show its results in the same units, which the first answer decides.
        while isinstance(self._wanted, Wanted) and (batch := next(batches, None)):
            yield from executor.submit(rows_of, batch).result()[0]
        ahead = AHEAD_PER_WORKER * self._workers
        for rows, seconds in in_order(rows_of, batches, executor, ahead, cancel=False):
            self._per_batch = max(1, min(_LARGEST_BATCH, int(_BATCH_SECONDS / (seconds + 1e-9))))
            yield from rows

    def rows(self, hide_progress: bool = False) -> Iterator[Row]:
        here = (row_of(case, self._wanted, self._memo) for case in self._cases)
        rows = self._on_workers(self._executor) if self._executor else here
        for row in progress(rows, self._grid.size, "Solving", hide_progress):
            self._wanted = row.layout or self._wanted
            yield row
