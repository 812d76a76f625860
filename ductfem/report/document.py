"""A report as a list of blocks of plain text, and its HTML and Markdown forms.

Every text is escaped here, so no caller writes markup.
"""

import base64
import re
from collections.abc import Iterator, Sequence
from html import escape
from importlib import resources
from typing import NamedTuple


class Heading(NamedTuple):
    text: str


class Verdict(NamedTuple):
    text: str
    good: bool


class Table(NamedTuple):
    """`align` has l or r for each column. Rows listed in `marked` stand out."""

    head: Sequence[str]
    align: str
    rows: Sequence[Sequence[str]]
    marked: Sequence[int] = ()


class Picture(NamedTuple):
    name: str
    caption: str
    png: bytes


Block = Heading | Verdict | Table | Picture | str


def _html_table(table: Table) -> Iterator[str]:
    def cells(tag: str, row: Sequence[str]) -> str:
        pairs = zip(table.align, row, strict=True)
        return "".join(f'<{tag} class="{side}">{escape(text)}</{tag}>' for side, text in pairs)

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
            return f'<p class="verdict {"good" if good else "bad"}">{escape(text)}</p>'
        case Table():
            return "\n".join(_html_table(block))
        case Picture(_, caption, png):
            source = f"data:image/png;base64,{base64.b64encode(png).decode()}"
            return (
                f'<figure><img alt="{escape(caption)}" src="{source}">'
                f"<figcaption>{escape(caption)}</figcaption></figure>"
            )
    return f"<p>{escape(block)}</p>"


def html_fragment(blocks: Sequence[Block]) -> str:
    return "\n".join(map(_html_block, blocks))


def html(title: str, blocks: Sequence[Block]) -> str:
    """One self-contained page."""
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


def _plain(text: str) -> str:
    return re.sub(r"([\\`*<>|\[\]$~&])", r"\\\1", text)


def _markdown_block(block: Block) -> str:
    match block:
        case Heading(text):
            return f"## {_plain(text)}"
        case Verdict(text, _):
            return f"**{_plain(text)}**"
        case Table(head, align, rows, _):
            rule = ["--:" if side == "r" else "---" for side in align]
            lines = [map(_plain, head), rule, *(map(_plain, row) for row in rows)]
            return "\n".join(f"| {' | '.join(line)} |" for line in lines)
        case Picture(name, caption, _):
            return f"![{name}]({name}.png)\n\n{_plain(caption)}"
    return _plain(block)


def markdown(title: str, blocks: Sequence[Block]) -> str:
    """It refers to each picture as a file beside it."""
    return "\n\n".join([f"# {_plain(title)}", *map(_markdown_block, blocks)]) + "\n"
