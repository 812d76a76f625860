"""`--least` and `--most`: find the best case of a grid, and refine it between the points."""

import math
from collections.abc import Sequence

import click

from ductfem.base.errors import DuctError, collected_warnings, warn
from ductfem.base.progress import shown
from ductfem.base.searching import Point, minimise
from ductfem.cli.memo import Memo
from ductfem.cli.sweeps.cases import Grid
from ductfem.cli.sweeps.finding import answer_to, quiet_result, with_found
from ductfem.cli.sweeps.layouts import Wanted
from ductfem.cli.sweeps.questions import Axis, Question
from ductfem.cli.sweeps.ranges import Range
from ductfem.cli.sweeps.running import Run
from ductfem.cli.sweeps.sweep import INTERRUPTED, Progress, once_one_succeeds
from ductfem.cli.sweeps.tables import Tables
from ductfem.output.answer import Answer

_DIGITS = 6
# The values of a list are choices. The ranges are refined for this many of the best choices.
_MOST_CHOICES = 4
# A result that varies by less than this share over the whole grid does not depend on the inputs.
_LEVEL = 1e-9


def _limits(axis: Axis) -> tuple[float, float]:
    values = axis.values
    ends = (values.start, values.stop) if isinstance(values, Range) else values
    return min(ends), max(ends)


def _step(axis: Axis) -> float:
    low, high = _limits(axis)
    return (high - low) / max(len(axis.values) - 1, 1) if isinstance(axis.values, Range) else 0


class _Objective:
    """The result that is to be least, or minus the one that is to be greatest."""

    def __init__(self, grid: Grid, memo: Memo, key: str, sign: int) -> None:
        self.grid, self.memo, self.key, self.sign = grid, memo, key, sign

    def question(self, point: Sequence[float]) -> Question:
        question = self.grid.question
        for axis, value in zip(self.grid.axes, point, strict=True):
            if isinstance(axis.values, Range):
                question = axis.set(question, value)
            else:
                question = axis.set_to_point(question, axis.values.index(value))
        return question

    def __call__(self, point: Point) -> float:
        try:
            return self.sign * quiet_result(self.question(point), self.memo, self.key).number()
        except DuctError:
            return math.nan

    def best_of_grid(self) -> tuple[list[Point], bool]:
        """Return the best point for each of the best choices, and whether the result varies."""
        grid, best, worst = self.grid, dict[Point, tuple[float, Point]](), -math.inf
        progress, wanted = Progress(grid), Wanted((), (self.key,), self.key)
        with progress.running(Tables(())) as stack:
            for row in once_one_succeeds(Run(grid, wanted, self.memo, stack).rows()):
                # The warnings of the other cases say nothing about the best one.
                progress.tally.add(row._replace(warnings=()))
                if math.isfinite(value := self.sign * _number(row.results.get(self.key))):
                    point = tuple(a.values[k] for a, k in zip(grid.axes, row.indices, strict=True))
                    choice = tuple(x for a, x in zip(grid.axes, point, strict=True) if not _step(a))
                    best[choice] = min(best.get(choice, (math.inf, point)), (value, point))
                    worst = max(worst, value)
        if not progress.is_complete:
            click.echo(f"The search was interrupted {progress.how_far()}", err=True)
            raise click.exceptions.Exit(INTERRUPTED)
        if not best:
            raise DuctError(f"{self.key} has no finite value in any case, so it has no optimum.")
        progress.tally.report()
        ranked = sorted(best.values())[:_MOST_CHOICES]
        return [point for _, point in ranked], worst - ranked[0][0] > _LEVEL * abs(worst)


def _number(value: float | None) -> float:
    return math.nan if value is None else value


def _warn_if_at_an_end(objective: _Objective, point: Point, word: str) -> None:
    for k, (axis, value) in enumerate(zip(objective.grid.axes, point, strict=True)):
        (low, high), place = _limits(axis), f"{axis.name} = {axis.unit.echo(value)}"
        subject = f"The {word} {objective.key} is at {place}"
        if low < high and value in (low, high):
            kind = "range" if _step(axis) else "list"
            end = f"{'lower' if value == low else 'upper'} end of its {kind}"
            warn(f"{subject}, which is the {end}. A better value may lie beyond it.")
        elif step := _step(axis) and (1 if axis.variable.whole else _step(axis) / 100):
            beside = ((*point[:k], value + move, *point[k + 1 :]) for move in (-step, step))
            if any(low <= other[k] <= high and math.isnan(objective(other)) for other in beside):
                warn(f"{subject}, which is the last value at which the command has an answer.")


def optimum(grid: Grid, memo: Memo) -> Answer:
    least, most = (grid.question.texts[name] for name in ("least", "most"))
    word, key, sign = ("least", least, 1) if most is None else ("greatest", most, -1)
    objective, axes = _Objective(grid, memo, key.strip(), sign), grid.axes
    starts, varies = objective.best_of_grid()
    whole, steps = [axis.variable.whole for axis in axes], list(map(_step, axes))
    point = starts[0]
    if varies:
        with shown("Refining the optimum"), collected_warnings():
            limits = list(map(_limits, axes))
            point = min(
                (minimise(objective, x, limits, steps, whole) for x in starts), key=objective
            )
        rounded = tuple(
            axis.rounded(value, _DIGITS) if step and value not in _limits(axis) else value
            for axis, step, value in zip(axes, steps, point, strict=True)
        )
        point = point if math.isnan(objective(rounded)) else rounded
        _warn_if_at_an_end(objective, point, word)
    else:
        warn(
            f"{key} is the same in every case, so it has no optimum. The answer is for one of them."
        )
    answer = answer_to(objective.question(point), memo)
    return with_found(answer, list(axes), list(point), f"found for the {word} {key}")
