"""`Command`: run a plain function from the command line, and print or save its answer."""

import inspect
import io
import os
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from ductfem.base.errors import DuctError, collected_warnings
from ductfem.base.paths import as_path
from ductfem.cli import inputs
from ductfem.cli.inputs import Group, Inputs, Number, ungrouped
from ductfem.cli.memo import Memo
from ductfem.cli.sweeps.dispatch import seeks_optimum, varied_axes
from ductfem.cli.sweeps.finding import answer_to
from ductfem.cli.sweeps.options import VARYING
from ductfem.cli.sweeps.questions import Axis, Question
from ductfem.cli.words import join_units
from ductfem.output.answer import Answer
from ductfem.output.files.tables import discard_output, json_text
from ductfem.output.formats import registry
from ductfem.output.view import View

Target = tuple[registry.Format, Path]

JSON = inputs.switch("--json", "Print the answer as one JSON object, in SI units.")


def save_option(formats: str) -> click.Option:
    about = f"Save the answer. The name chooses the format: {formats}."
    return inputs.repeatable("--save", "FILE", about)


def targets_for(view: type[View[Any]], texts: Mapping[str, Any]) -> list[Target]:
    """Check the files to save before any work is done, so that a mistyped name costs nothing."""
    targets = [registry.resolve(view, name) for name in texts["save"]]
    _check_apart(targets, [*texts.get("words", ()), *(texts.get("solid") or ()), texts.get("at")])
    return list({os.path.realpath(target[1]): target for target in targets}.values())


def _check_apart(targets: Iterable[Target], sources: Iterable[str | None]) -> None:
    """Refuse to save over one of the command's own input files."""
    files = [path for path in map(as_path, filter(None, sources)) if os.path.exists(path)]
    for path in filter(os.path.exists, (path for _, path in targets)):
        if any(map(path.samefile, files)):
            raise DuctError(f"Saving {path} would overwrite the input. Choose another name.")


class Command(click.Command):
    """The function's name and docstring are the command's name and help.

    With the class of its answer's main `view`, a command gets --json, and --save in every format
    that suits that view. With `sweeps`, each of its numbers can be swept, found and optimised.
    """

    def __init__(
        self,
        function: Callable[[Inputs], Answer],
        options: Sequence[click.Parameter | Group] = (),
        view: type[View[Any]] | None = None,
        sweeps: bool = False,
    ) -> None:
        if view:
            formats = []
            for each in registry.formats_for(view):
                suffixes, holds = " ".join(each.suffixes), each.holds.format(view=view)
                formats.append(f"{suffixes} for {holds}" if suffixes else holds)
            options = [*options, JSON, save_option("; ".join(formats))]
        options = [*options, VARYING] if sweeps else options
        super().__init__(
            function.__name__, params=ungrouped(options), help=inspect.getdoc(function)
        )
        self.groups = [group for group in options if isinstance(group, Group)]
        self._function, self._view, self._sweeps = function, view, sweeps

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        grouped = ungrouped(self.groups)
        own = Group("Options", [each for each in self.get_params(ctx) if each not in grouped])
        for title, options in (own, *self.groups):
            records = (o.get_help_record(ctx) for o in options if isinstance(o, click.Option))
            with formatter.section(title):
                formatter.write_dl(list(filter(None, records)), col_max=24)

    def _question(self, texts: Mapping[str, Any], memo: Memo) -> tuple[Question, list[Axis]]:
        """Return the question, and the numbers in it that have several values."""
        numbers = [option for option in self.params if isinstance(option, Number)]
        question = Question(self._function, numbers, texts)
        return question, varied_axes(question, memo) if self._sweeps else []

    def answer(self, words: Sequence[str]) -> Answer:
        """Return the answer to the words that follow the command's name, without printing it."""
        question, axes = self._question(
            self.make_context(self.name, join_units(words)).params, memo := Memo()
        )
        if axes and not seeks_optimum(question):
            return _sweep(question, axes, memo, None)[0]
        return _one_answer(question, axes, memo)

    def _respond(self, texts: Mapping[str, Any], warnings: list[str]) -> int:
        question, axes = self._question(texts, memo := Memo())
        as_json, is_sweep = (
            bool(self._view and texts["json"]),
            bool(axes) and not seeks_optimum(question),
        )
        if is_sweep:
            answer, targets = _sweep(question, axes, memo, as_json)
        else:
            targets = targets_for(self._view, texts) if self._view else []
            answer = _one_answer(question, axes, memo)
        _check_apart(targets, answer.files_read)

        # Costly values are computed here, and may warn, so this comes before the files are written.
        text = "\n".join(answer.heading()) if as_json else answer.text()
        if as_json or targets:
            answer.record()
        warnings[:] = map(answer.display.message, warnings)
        answer = replace(answer, warnings=list(warnings))
        advice = [file_format.write(answer, path) for file_format, path in targets]
        if text := "\n\n".join(filter(None, [text, *advice])):
            click.echo(text, err=as_json)
        if as_json and not is_sweep:
            click.echo(json_text(answer.record()))
        return answer.exit_status

    def invoke(self, ctx: click.Context) -> None:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="backslashreplace")
        with collected_warnings() as warnings:
            try:
                status = self._respond(ctx.params, warnings)
            except DuctError as error:
                warnings[:], status = [], 2
                click.echo(f"Error: {error}", err=True)
            except BrokenPipeError:
                raise
            except MemoryError:
                raise click.ClickException(
                    "There is not enough memory. Simplify the input."
                ) from None
            except OSError as error:
                discard_output(sys.stdout)
                place = error.filename or "the output"
                raise click.ClickException(f"Cannot write {place}: {error.strerror}.") from None
            finally:
                for warning in warnings:
                    click.echo(f"Warning: {warning}", err=True)
        if status:
            ctx.exit(status)


# The machinery of sweeps is imported only when it is needed, which shortens a plain command.
def _one_answer(question: Question, axes: list[Axis], memo: Memo) -> Answer:
    if not axes:
        return answer_to(question, memo)
    from ductfem.cli.sweeps.cases import Grid
    from ductfem.cli.sweeps.optimum import optimum

    return optimum(Grid(question, axes), memo)


def _sweep(
    question: Question, axes: list[Axis], memo: Memo, as_json: bool | None
) -> tuple[Answer, list[Target]]:
    """Run a sweep, and return it with the files that remain to be saved.

    If `as_json` is None, nothing is printed or saved, and the answer keeps every result.
    """
    from ductfem.cli.sweeps.cases import Grid
    from ductfem.cli.sweeps.sweep import INTERRUPTED, sweep_grid, wanted_from
    from ductfem.cli.sweeps.tables import Tables, split_targets
    from ductfem.output.views.sweep import SweepView

    paths, others = split_targets([] if as_json is None else targets_for(SweepView, question.texts))
    grid, tables = Grid(question, axes), Tables(paths, ".json" if as_json else "")
    answer = sweep_grid(grid, wanted_from(grid, bool(tables) or as_json is None), memo, tables)
    return answer, [] if answer.exit_status == INTERRUPTED else others
