"""Show a bar of progress for work that comes in many steps."""

import sys
from collections.abc import Iterable, Iterator
from typing import TypeVar

import click

from ductfem.base.progress import shown

Item = TypeVar("Item")


def progress(items: Iterable[Item], length: int, label: str, hide: bool = False) -> Iterator[Item]:
    """Yield the items, and show a bar on stderr if that is a terminal."""
    hidden = hide or not sys.stderr.isatty()
    bar = click.progressbar(items, length, label, hidden, show_pos=True, file=sys.stderr)
    with bar, shown(None):
        yield from bar
