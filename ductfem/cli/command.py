"""`Command`: run a plain function from the command line, and print or save its answer."""

import inspect
import io
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

import click

from ductfem.base.errors import DuctError, collected_warnings
from ductfem.base.paths import as_path
from ductfem.base.progress import shown
from ductfem.cli import inputs
from ductfem.cli.inputs import Inputs
from ductfem.cli.words import join_units
from ductfem.output.answer import Answer
from ductfem.output.files.tables import discard_output, json_text
from ductfem.output.formats import registry
from ductfem.output.view import View

Item = TypeVar("Item")

JSON = inputs.switch("--json", "Print the answer as one JSON object, in SI units.")


def save_option(formats: str) -> click.Option:
    about = f"Save the answer. The name chooses the format: {formats}."
    return inputs.repeatable("--save", "FILE", about)


def check_apart(paths: Iterable[Path], sources: Iterable[str | None]) -> None:
    """Refuse to save over one of the command's own input files."""
    files = [path for path in map(as_path, filter(None, sources)) if os.path.exists(path)]
    for path in filter(os.path.exists, paths):
        if any(map(path.samefile, files)):
            raise DuctError(f"Saving {path} would overwrite the input. Choose another name.")


def progress(items: Iterable[Item], length: int, label: str, hide: bool = False) -> Iterator[Item]:
    """Yield the items, and show a bar on stderr if that is a terminal."""
    hidden = hide or not sys.stderr.isatty()
    bar = click.progressbar(items, length, label, hidden, show_pos=True, file=sys.stderr)
    with bar, shown(None):
        yield from bar


class Command(click.Command):
    """The function's name and docstring are the command's name and help.

    With the class of its answer's main `view`, a command gets --json, and --save in every format
    that suits that view.
    """

    def __init__(
        self,
        function: Callable[[Inputs], Answer],
        options: Sequence[click.Parameter] = (),
        view: type[View[Any]] | None = None,
    ) -> None:
        if view:
            formats = []
            for each in registry.formats_for(view):
                suffixes, holds = " ".join(each.suffixes), each.holds.format(view=view)
                formats.append(f"{suffixes} for {holds}" if suffixes else holds)
            options = [*options, JSON, save_option("; ".join(formats))]
        super().__init__(function.__name__, params=list(options), help=inspect.getdoc(function))
        self._function, self._view = function, view

    def answer(self, words: Sequence[str]) -> Answer:
        """Return the answer to the words that follow the command's name, without printing it."""
        texts = self.make_context(self.name, join_units(words)).params
        return self._function(Inputs(texts, self.params))

    def _respond(self, given: Inputs, warnings: list[str]) -> Answer:
        # The files are checked before any work is done, so that a mistyped name costs nothing.
        view = self._view
        targets = [registry.resolve(view, name) for name in given["save"]] if view else []
        paths = [path for _, path in targets]
        check_apart(paths, [*(given["words"] or ()), given["at"]])
        answer = self._function(given)
        check_apart(paths, answer.files_read)

        # Costly values are computed here, and may warn, so this comes before the files are written.
        as_json = bool(view and given["json"])
        text = "\n".join(answer.heading()) if as_json else answer.text()
        if as_json or targets:
            answer.record()
        answer = replace(answer, warnings=list(map(given.display.message, warnings)))
        unique = {os.path.realpath(path): (file_format, path) for file_format, path in targets}
        advice = [file_format.write(answer, path) for file_format, path in unique.values()]
        if text := "\n\n".join(filter(None, [text, *advice])):
            click.echo(text, err=as_json)
        if as_json:
            click.echo(json_text(answer.record()))
        return answer

    def invoke(self, ctx: click.Context) -> None:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="backslashreplace")
        given = Inputs({}, ())
        with collected_warnings() as warnings:
            try:
                given = Inputs(ctx.params, self.params)
                status = self._respond(given, warnings).exit_status
            except DuctError as error:
                warnings[:], status = [], 2
                click.echo(f"Error: {given.display.message(error.args[0])}", err=True)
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
                    click.echo(f"Warning: {given.display.message(warning)}", err=True)
        if status:
            ctx.exit(status)
