"""Abaqus and CalculiX input decks.

meshio refuses the usual plane elements, and stops reading at a comment. Hence this parser.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ductfem.errors import DuctError
from ductfem.readers.meshes.boundary import Block, check_not_cut_off, node_lookup, outline_of
from ductfem.readers.request import Reading, Request, is_free
from ductfem.readers.text import decoded, quoted

_SURFACE = re.compile(
    r"(?:CP[SE]G?|CG?AX|DC2D|DCAX|AC2D|ACAX|M3D|R3D|SFM3D|DS|STRI|S|WARP2D)(3|4|6|8|9)[A-Z0-9]*"
)
_LINE = re.compile(r"(?:T[23]D|DC1D|R2D)([23])\w*|B[23]([123])\w*")
_MOVES_NODES = ("include", "ngen", "nfill", "ncopy", "nmap", "elgen", "elcopy", "system")
_FACE = re.compile(r"[SE]([1-4])", re.IGNORECASE)


class _Card(NamedTuple):
    line: int
    keyword: str
    options: dict[str, str]
    rows: list[tuple[int, list[str]]]


def _cards(text: str) -> Iterator[_Card]:
    card = _Card(0, "", {}, [])
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if line.startswith("*") and not line.startswith("**"):
            yield card
            keyword, *options = (part.partition("=") for part in line[1:].split(","))
            named = {key.strip().lower(): value.strip(' "').lower() for key, _, value in options}
            card = _Card(number, " ".join(keyword[0].lower().split()), named, [])
        elif line and not line.startswith("**"):
            card.rows.append((number, [cell.strip() for cell in line.rstrip(", \t").split(",")]))
    yield card


def _refuse(line: int, cells: list[str], expected: str) -> DuctError:
    return DuctError(
        f"Line {line} is {quoted(', '.join(cells))}, where {expected} should be. "
        "The file is damaged or cut off: write it again."
    )


def _tags(line: int, cells: list[str], expected: str) -> list[int]:
    if not all(re.fullmatch(r"[0-9]{1,15}", cell) for cell in cells):
        raise _refuse(line, cells, expected)
    return [int(cell) for cell in cells]


class _Deck:
    def __init__(self) -> None:
        self.tags: list[int] = []
        self.points: list[list[float]] = []
        self.elements: dict[int, tuple[str, list[int]]] = {}
        self.sets: dict[str, set[int]] = defaultdict(set)
        self.node_sets: dict[str, set[int]] = defaultdict(set)
        self.free_edges: list[list[int]] = []

    def add_nodes(self, card: _Card) -> None:
        expected = "a node's number and its two or three coordinates"
        for line, cells in card.rows:
            try:
                point = [float(cell.lower().replace("d", "e")) for cell in cells[1:4]]
            except ValueError:
                point = []
            if len(point) < 2 or not np.isfinite(point).all():
                raise _refuse(line, cells, expected)
            self.tags += _tags(line, cells[:1], expected)
            self.node_sets[card.options.get("nset", "")].add(self.tags[-1])
            self.points.append([*point, 0.0][:3])

    def add_elements(self, card: _Card) -> None:
        name = card.options.get("type", "").upper()
        if surface := _SURFACE.fullmatch(name):
            count = int(surface[1])
            kind = "triangle" if count in (3, 6) else "quad"
        elif line_type := _LINE.fullmatch(name):
            count, kind = int(line_type[1] or (3 if line_type[2] == "2" else 2)), "line"
        else:
            raise DuctError(
                f"The elements at line {card.line} are of type {name!r}, which is not a plane or "
                "shell element. Export the 2D mesh of one cross-section."
            )
        expected, row = f"an element's number and its {count} nodes", []
        for line, cells in card.rows:
            row += _tags(line, cells, expected)
            if len(row) > count + 1 or row[0] in self.elements:
                raise _refuse(line, cells, expected)
            if len(row) == count + 1:
                self.elements[row[0]] = kind, [row[1], row[-1]] if kind == "line" else row[1:]
                self.sets[card.options.get("elset", "")].add(row[0])
                row = []
        if row:
            raise _refuse(*card.rows[-1], expected)

    def members(self, card: _Card) -> set[int]:
        """The numbers in a set, which may name other sets."""
        others = self.node_sets if card.keyword == "nset" else self.sets
        members: set[int] = set()
        for line, cells in card.rows:
            if "generate" in card.options:
                first, last, step = [*_tags(line, cells, "a range"), 1, 1][:3]
                if not (step and first <= last <= first + step * (len(self.tags) * 4)):
                    raise _refuse(line, cells, "a range")
                members.update(range(first, last + 1, step))
            else:
                for cell in cells:
                    known = re.fullmatch("[0-9]{1,15}", cell)
                    members |= {int(cell)} if known else others.get(cell.strip('"').lower(), set())
        return members

    def add_free_faces(self, card: _Card) -> None:
        for line, cells in card.rows:
            face = _FACE.fullmatch(cells[-1])
            if not face:
                raise _refuse(line, cells, "an element set and its edge, such as S1")
            for tag in self.members(card._replace(rows=[(line, cells[:1])])) & self.elements.keys():
                kind, nodes = self.elements[tag]
                corners = nodes[: 3 if kind == "triangle" else 4]
                self.free_edges.append([corners[(int(face[1]) - k) % len(corners)] for k in (1, 0)])

    def blocks(self) -> list[Block]:
        groups: dict[int, list[str]] = defaultdict(list)
        for name, members in self.sets.items():
            for tag in members if name and not name.startswith("_") else ():
                groups[tag].append(name)
        free_sets = [nodes for name, nodes in self.node_sets.items() if is_free(name)]
        rows = defaultdict(list)
        for tag, (kind, nodes) in self.elements.items():
            rows[kind, len(nodes), tuple(groups[tag])].append(nodes)
            corners = nodes[: 3 if kind == "triangle" else 4] if free_sets else []
            edges = zip(corners, corners[1:] + corners[:1], strict=True)
            self.free_edges += [
                list(edge) for edge in edges if any(s.issuperset(edge) for s in free_sets)
            ]
        if self.free_edges:
            rows["line", 2, ("free",)] += self.free_edges
        index = node_lookup(np.array(self.tags, dtype=int))
        return [Block(kind, index(np.array(n)), names) for (kind, _, names), n in rows.items()]


def _check_structure(cards: list[_Card]) -> None:
    for card in cards:
        if (
            card.keyword in _MOVES_NODES and (card.rows or card.options)
        ) or "input" in card.options:
            raise DuctError(
                f"The *{card.keyword} at line {card.line} makes or moves nodes elsewhere. "
                "Write one flat deck that lists every node and element."
            )
        if card.keyword == "node" and card.options.get("system", "r") != "r":
            raise DuctError(f"The nodes at line {card.line} are polar. Write them as x and y.")
    keywords = [card.keyword for card in cards]
    for keyword in ("part", "instance"):
        opened = [card for card in cards if card.keyword == keyword]
        if len(opened) > 1:
            raise DuctError(
                f"It has a second *{keyword} at line {opened[1].line}. Merge the parts, or write "
                "the deck without parts and assemblies."
            )
        if opened and f"end {keyword}" not in keywords:
            raise DuctError(f"It is cut off in the *{keyword} of line {opened[0].line}.")


def read(request: Request) -> Reading:
    cards, deck = list(_cards(decoded(request.data))), _Deck()
    _check_structure(cards)
    complete = False
    for card in cards:
        # The assembly's own nodes are reference points, numbered afresh.
        complete |= card.keyword in ("end part", "end instance") and bool(deck.elements)
        if card.keyword == "node" and not complete:
            deck.add_nodes(card)
        elif card.keyword == "element" and not complete:
            deck.add_elements(card)
        elif card.keyword == "elset":
            deck.sets[card.options.get("elset", "")] |= deck.members(card)
        elif card.keyword == "nset":
            deck.node_sets[card.options.get("nset", "")] |= deck.members(card)
        elif card.keyword == "surface" and is_free(card.options.get("name", "")):
            deck.add_free_faces(card)
    if not deck.tags or not deck.elements:
        raise DuctError("It has no *Node or no *Element data: it is cut off or not an Abaqus deck.")
    blocks = deck.blocks()
    built = outline_of(request, points := np.array(deck.points), blocks)
    if cards[-1].keyword == "element":
        check_not_cut_off(request, points, blocks, built)
    return Reading(built)
