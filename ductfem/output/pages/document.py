"""A document is a list of blocks. This module writes it for the screen, as HTML or as Markdown.

Every text is escaped here, so no caller writes markup.
"""

import base64
import re
import textwrap
from collections.abc import Iterator, Sequence
from html import escape
from importlib import resources
from itertools import groupby
from typing import Any, NamedTuple

from ductfem.base.display import typeset
from ductfem.output.files.pictures import render

_MOST_ROWS_IN_A_NOTEBOOK = 60


class Numeric(str):
    """Our own numbers and units, which a page typesets. Any other text is left as it is."""


class Heading(NamedTuple):
    text: str


class Verdict(NamedTuple):
    text: str
    good: bool


class Table(NamedTuple):
    """`align` has an l or an r for each column. The rows that are listed in `marked` stand out."""

    head: Sequence[str]
    align: str
    rows: Sequence[Sequence[str]]
    marked: Sequence[int] = ()


class Picture(NamedTuple):
    name: str
    caption: str
    png: bytes

    @classmethod
    def of(cls, figure: Any, caption: str) -> "Picture":
        return cls("", caption, render(figure, "png", dpi=150))


Block = Heading | Verdict | Table | Picture | str


def _aligned(tables: Sequence[Table]) -> str:
    blocks = [[table.head, *table.rows] if table.head else table.rows for table in tables]
    rows = [row for block in blocks for row in block]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = (("  ".join(map(str.ljust, row, widths)).rstrip() for row in block) for block in blocks)
    return "\n\n".join(filter(None, map("\n".join, lines)))


def plain_text(blocks: Sequence[Block]) -> str:
    """Write tables and paragraphs for the screen. Adjacent tables with no head share columns."""
    parts = []
    for is_listing, run in groupby(blocks, lambda b: isinstance(b, Table) and not b.head):
        if is_listing:
            parts.append(_aligned([table for table in run if isinstance(table, Table)]))
        else:
            parts += [
                _aligned([b]) if isinstance(b, Table) else textwrap.fill(str(b), 79) for b in run
            ]
    return "\n\n".join(parts)


def abridge(block: Block) -> Block:
    """Cut a table that is too long for a notebook."""
    if not isinstance(block, Table) or len(block.rows) <= _MOST_ROWS_IN_A_NOTEBOOK + 1:
        return block
    rows = block.rows[: _MOST_ROWS_IN_A_NOTEBOOK + 1]
    return block._replace(rows=[*rows, "…" * len(block.align)])


def _html_text(text: str) -> str:
    return escape(typeset(text) if isinstance(text, Numeric) else text)


def _html_table(table: Table) -> Iterator[str]:
    def cells(tag: str, row: Sequence[str]) -> str:
        pairs = zip(table.align, row, strict=True)
        return "".join(f'<{tag} class="{side}">{_html_text(text)}</{tag}>' for side, text in pairs)

    yield '<div class="table"><table>'
    if table.head:
        yield f"<thead><tr>{cells('th', table.head)}</tr></thead>"
    for number, row in enumerate(table.rows):
        mark = ' class="marked"' if number in table.marked else ""
        yield f"<tr{mark}>{cells('td', row)}</tr>"
    yield "</table></div>"


def _html_block(block: Block) -> str:
    match block:
        case Heading(text):
            return f"<h2>{escape(text)}</h2>"
        case Verdict(text, good):
            return f'<p class="verdict {"good" if good else "bad"}">{_html_text(text)}</p>'
        case Table():
            return "\n".join(_html_table(block))
        case Picture(_, caption, png):
            source = f"data:image/png;base64,{base64.b64encode(png).decode()}"
            return (
                f'<figure><img alt="{escape(caption)}" src="{source}">'
                f"<figcaption>{escape(caption)}</figcaption></figure>"
            )
    return f"<p>{_html_text(block)}</p>"


def html_fragment(blocks: Sequence[Block]) -> str:
    return "\n".join(map(_html_block, blocks))


def html(title: str, blocks: Sequence[Block]) -> str:
    """Return one page that needs no other file."""
    style = (resources.files(__package__) / "page.css").read_text(encoding="utf-8")
    lines = [
        '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{escape(title)}</title>\n<style>\n{style}</style>\n</head>\n<body>",
        f"<h1>{escape(title)}</h1>",
        html_fragment(blocks),
        "</body>\n</html>\n",
    ]
    return "\n".join(lines)


def _escape_markdown(text: str) -> str:
    return re.sub(r"([\\`*<>|\[\]$~&])", r"\\\1", text)


def _markdown_block(block: Block) -> str:
    match block:
        case Heading(text):
            return f"## {_escape_markdown(text)}"
        case Verdict(text, _):
            return f"**{_escape_markdown(text)}**"
        case Table(head, align, rows, _):
            rule = ["--:" if side == "r" else "---" for side in align]
            lines = [map(_escape_markdown, row) for row in (head, rule, *rows)]
            return "\n".join(f"| {' | '.join(line)} |" for line in lines)
        case Picture(name, caption, _):
            return f"![{name}]({name}.png)\n\n{_escape_markdown(caption)}"
    return _escape_markdown(block)


def markdown(title: str, blocks: Sequence[Block]) -> str:
    """Return a page that refers to each picture as a file beside it."""
    return "\n\n".join([f"# {_escape_markdown(title)}", *map(_markdown_block, blocks)]) + "\n"
