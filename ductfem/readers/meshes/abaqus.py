"""Read Abaqus and CalculiX input decks.

meshio is not used, because it refuses the usual plane elements and stops reading at a comment.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ductfem.base.errors import DuctError
from ductfem.readers.meshes.boundary import check_not_cut_off, outline_of
from ductfem.readers.meshes.cells import Block, node_lookup, nodes_of
from ductfem.readers.request import Nodes, Reading, Request, is_free, may_be_free, name_list
from ductfem.readers.text import decode_text, excerpt

_SURFACE = re.compile(
    r"(?:CP[SE]G?|CG?AX|DC2D|DCAX|AC2D|ACAX|M3D|R3D|SFM3D|DS|STRI|S|WARP2D)(3|4|6|8|9)[A-Z0-9]*"
)
_SOLID = re.compile(r"(?:DC|AC|FC|C)3D(10|15|20|4|5|6|8)[A-Z]*")
_SOLID_KINDS = {4: "tetra", 10: "tetra", 5: "pyramid", 6: "wedge", 15: "wedge"}
_SOLID_KINDS |= {8: "hexahedron", 20: "hexahedron"}
_LINE = re.compile(r"(?:T[23]D|DC1D|R2D)([23])\w*|B[23]([123])\w*")
_MOVES_NODES = ("include", "ngen", "nfill", "ncopy", "nmap", "elgen", "elcopy", "system")
_OPTION = re.compile(r"(?i)[a-z][a-z ]*=|(generate|internal|unsorted)\s*(,|$)")
_FACE = re.compile(r"[SE]([1-4])", re.IGNORECASE)


class _Card(NamedTuple):
    """A keyword line, with its options and the rows of data below it."""

    line: int
    keyword: str
    options: dict[str, str]
    rows: list[tuple[int, list[str]]]


def _name(text: str) -> str:
    """Normalise a name. Abaqus ignores case and quotes in names."""
    return text.strip().replace('"', "").lower()


def _lines(text: str) -> Iterator[tuple[int, str]]:
    """Yield the numbered lines, without comments.

    A keyword line that ends in a comma continues on the next line, unless that line is data.
    """
    first, pending = 0, ""
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if not line or line.startswith("**"):
            continue
        if pending.startswith("*") and pending.endswith(",") and _OPTION.match(line):
            pending += line
        else:
            yield first, pending
            first, pending = number, line
    yield first, pending


def _cells(line: str) -> list[str]:
    """Split a line at its commas, except those inside a quoted name."""
    cells = re.findall(r'((?:[^,"]|"[^"]*"?)*),', line + ",") if '"' in line else line.split(",")
    return [cell.strip() for cell in cells]


def _cards(text: str) -> Iterator[_Card]:
    card = _Card(0, "", {}, [])
    for number, line in _lines(text):
        if line.startswith("*"):
            yield card
            keyword, *options = (part.partition("=") for part in _cells(line[1:]))
            named = {_name(key): value.strip(' "') for key, _, value in options}
            card = _Card(number, " ".join(keyword[0].lower().split()), named, [])
        elif line:
            card.rows.append((number, _cells(line.rstrip(", \t"))))
    yield card


def _refuse(line: int, cells: list[str], expected: str) -> DuctError:
    return DuctError(
        f"Line {line} is {excerpt(', '.join(cells))}, where {expected} should be. "
        "Correct that line, or write the deck again."
    )


def _tags(line: int, cells: list[str], expected: str) -> list[int]:
    if not all(re.fullmatch(r"[0-9]{1,15}", cell) for cell in cells):
        raise _refuse(line, cells, expected)
    return [int(cell) for cell in cells]


class _Deck:
    """The nodes, elements, sets and surfaces of the cards that have been read so far."""

    def __init__(self) -> None:
        self.tags: list[int] = []
        self.points: list[list[float]] = []
        self.elements: dict[int, tuple[str, list[int]]] = {}
        self.sets: dict[str, set[int]] = defaultdict(set)
        self.node_sets: dict[str, set[int]] = defaultdict(set)
        self.surfaces: dict[str, list[list[int]]] = defaultdict(list)
        self.spellings: dict[str, str] = {}
        self.instance, self.in_assembly = "", False

    def add_nodes(self, card: _Card) -> None:
        expected = "a node's number and its two or three coordinates"
        members = self.named(card, "nset")
        for line, cells in card.rows:
            try:
                point = [float(cell.lower().replace("d", "e")) for cell in cells[1:4]]
            except ValueError:
                point = []
            if len(point) < 2 or not np.isfinite(point).all():
                raise _refuse(line, cells, expected)
            self.tags += _tags(line, cells[:1], expected)
            members.add(self.tags[-1])
            self.points.append([*point, 0.0][:3])

    def add_elements(self, card: _Card) -> None:
        name = card.options.get("type", "").upper()
        if surface := _SURFACE.fullmatch(name):
            count = int(surface[1])
            kind = "triangle" if count in (3, 6) else "quad"
        elif line_type := _LINE.fullmatch(name):
            count, kind = int(line_type[1] or (3 if line_type[2] == "2" else 2)), "line"
        elif solid := _SOLID.fullmatch(name):
            kind = _SOLID_KINDS[count := int(solid[1])]
        else:
            raise DuctError(
                f"The elements at line {card.line} are of type {name!r}, which is not a plane, "
                "shell or solid element. Export the 2D mesh of one cross-section."
            )
        expected, row = f"an element's number and its {count} nodes", []
        members = self.named(card, "elset")
        for line, cells in card.rows:
            row += _tags(line, cells, expected)
            if len(row) > count + 1 or row[0] in self.elements:
                raise _refuse(line, cells, expected)
            if len(row) == count + 1:
                self.elements[row[0]] = kind, [row[1], row[-1]] if kind == "line" else row[1:]
                members.add(row[0])
                row = []
        if row:
            raise _refuse(*card.rows[-1], expected)

    def _members(self, line: int, cell: str, of_nodes: bool, in_part: bool) -> set[int]:
        """Return the members that a number or a set's name stands for.

        Either may have the name of the instance as a prefix.
        """
        sets, name = self.node_sets if of_nodes else self.sets, _name(cell)
        if name not in sets and self.instance and name.startswith(f"{self.instance}."):
            name, in_part = name.removeprefix(f"{self.instance}."), True
        if re.fullmatch("[0-9]{1,15}", name):
            return {int(name)} if in_part else set()
        if name not in sets:
            raise DuctError(
                f"Line {line} refers to the set {excerpt(cell)}, which is not defined above it. "
                "Define it there, or correct its name."
            )
        return sets[name]

    def add_set(self, card: _Card) -> None:
        of_nodes, members = card.keyword == "nset", set[int]()
        # The assembly's own nodes are reference points, with a separate numbering.
        in_part = "instance" in card.options or not (self.in_assembly and of_nodes)
        rows = card.rows
        if of_nodes and "elset" in card.options:
            rows, tags = [], self._members(card.line, card.options["elset"], False, True)
            defined = tags & self.elements.keys()
            members = {node for tag in defined for node in self.elements[tag][1]}
        for line, cells in rows:
            if "generate" in card.options:
                first, last, step = [*_tags(line, cells, "a range"), 1, 1][:3]
                if not (step and first <= last <= first + step * (len(self.tags) * 4)):
                    raise _refuse(line, cells, "a range")
                members.update(range(first, last + 1, step) if in_part else ())
            else:
                for cell in filter(None, cells):
                    members |= self._members(line, cell, of_nodes, in_part)
        self.named(card, card.keyword).update(members)

    def named(self, card: _Card, option: str) -> set[int]:
        """Return the set that the card's `nset` or `elset` names, and create it if it is new."""
        name = card.options.get(option, "")
        self.spellings.setdefault(_name(name), name)
        return (self.node_sets if option == "nset" else self.sets)[_name(name)]

    def add_surface(self, card: _Card) -> None:
        name, edges = card.options.get("name", ""), []
        if _name(card.options.get("type", "element")) == "node":
            nodes = self.named(card._replace(options={"nset": name}), "nset")
            for line, cells in card.rows:
                nodes |= self._members(line, cells[0], True, True)
            return
        for line, cells in card.rows:
            face = _FACE.fullmatch(cells[-1])
            if not face:
                raise _refuse(line, cells, "an element set and its edge, such as S1")
            for tag in self._members(line, cells[0], False, True):
                if tag not in self.elements:
                    raise DuctError(f"Line {line} refers to element {tag}, which is not defined.")
                edges += self._edges(tag)[int(face[1]) - 1 : int(face[1])]
        if not edges:
            raise DuctError(f"The surface {name!r} at line {card.line} has no edges. Define them.")
        self.surfaces[name] += edges

    def _edges(self, tag: int) -> list[list[int]]:
        kind, nodes = self.elements[tag]
        corners = nodes[: 3 if kind == "triangle" else 4]
        return list(map(list, pairwise(corners + corners[:1])))

    def blocks(self) -> list[Block]:
        groups: dict[int, list[str]] = defaultdict(list)
        for name, members in self.sets.items():
            if is_free(name) and members - self.elements.keys():
                raise DuctError(f"The set {name!r} lists elements that are not defined.")
            for tag in members if name and not name.startswith("_") else ():
                groups[tag].append(self.spellings[name])
        rows = defaultdict(list)
        for tag, (kind, nodes) in self.elements.items():
            rows[kind, len(nodes), tuple(groups[tag])].append(nodes)
        for name, members in self.node_sets.items():
            if is_free(name) and members - set(self.tags):
                raise DuctError(f"The set {name!r} lists nodes that are not defined.")
            if may_be_free(name):
                edges = (edge for tag in self.elements for edge in self._edges(tag))
                rows["line", 2, (self.spellings[name],)] += filter(members.issuperset, edges)
        for name, lines in self.surfaces.items():
            rows["line", 2, (name,)] += lines
        index = node_lookup(np.array(self.tags, dtype=int))
        return [
            Block(kind, index(np.array(nodes, dtype=int).reshape(-1, count)), names)
            for (kind, count, names), nodes in rows.items()
        ]


def _check_structure(cards: list[_Card]) -> None:
    for card in cards:
        moves_nodes = card.keyword in _MOVES_NODES and (card.rows or card.options)
        if moves_nodes or "input" in card.options:
            raise DuctError(
                f"The *{card.keyword} at line {card.line} makes or moves nodes elsewhere. "
                "Write one flat deck that lists every node and element."
            )
        if card.keyword == "node" and _name(card.options.get("system", "r")) != "r":
            raise DuctError(f"The nodes at line {card.line} are polar. Write them as x and y.")
    for keyword in ("part", "instance"):
        opened = [card for card in cards if card.keyword == keyword]
        if len(opened) > 1:
            raise DuctError(
                f"The deck has a second *{keyword} at line {opened[1].line}. Merge the parts, or "
                "write the deck without parts and assemblies."
            )
        if opened and not any(card.keyword == f"end {keyword}" for card in cards):
            raise DuctError(f"The deck is cut off in the *{keyword} of line {opened[0].line}.")


def _deck(request: Request, cards: list[_Card]) -> _Deck:
    deck = _Deck()
    _check_structure(cards)
    for card in cards:
        deck.in_assembly |= card.keyword in ("end part", "end instance") and bool(deck.elements)
        if card.keyword == "instance":
            deck.instance = _name(card.options.get("name", ""))
            if any(cell.strip("-+0.") for _, cells in card.rows for cell in cells):
                request.note(
                    "The instance's placement was ignored: coordinates are the part's own."
                )
        elif card.keyword in ("node", "element") and deck.in_assembly:
            if _SURFACE.fullmatch(card.options.get("type", "").upper()):
                raise DuctError(
                    f"The elements at line {card.line} are outside the part. Merge them."
                )
            deck.named(card, "nset" if card.keyword == "node" else "elset")
        elif card.keyword == "node":
            deck.add_nodes(card)
        elif card.keyword == "element":
            deck.add_elements(card)
        elif card.keyword in ("elset", "nset"):
            deck.add_set(card)
        elif card.keyword == "surface" and may_be_free(name := card.options.get("name", "")):
            if request.slice:
                deck.surfaces[name] = []
            else:
                deck.add_surface(card)
    if not deck.tags or not deck.elements:
        raise DuctError("The file has no *Node or no *Element data. Export a whole Abaqus deck.")
    return deck


def read(request: Request) -> Reading:
    deck = _deck(request, cards := list(_cards(decode_text(request.data))))
    blocks = deck.blocks()
    built = outline_of(request, points := np.array(deck.points), blocks)
    if request.slice and (unused := set(filter(may_be_free, [*deck.node_sets, *deck.surfaces]))):
        request.warn(f"A slice ignores the set {name_list(unused)}. Use shear_free instead.")
    if cards[-1].keyword == "element":
        check_not_cut_off(request, points, blocks, built)
    return Reading(built)


def nodes(request: Request) -> Nodes:
    deck = _deck(request, list(_cards(decode_text(request.data))))
    return nodes_of(np.array(deck.points), deck.blocks())
