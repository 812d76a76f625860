"""A network from a TOML file, whose quantities and sections are written as on the command line."""

import re
import shlex
import tomllib
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from ductfem.base import units
from ductfem.base.errors import DuctError
from ductfem.base.wording import suggestion
from ductfem.cli import fluids
from ductfem.cli.common import section_typed
from ductfem.geometry.section import Section
from ductfem.hydraulics.duct import Duct, check_diameter
from ductfem.hydraulics.fluid import GRAVITY, Fluid
from ductfem.hydraulics.networks.network import Network
from ductfem.hydraulics.networks.parts import PUMP_GIVENS, Node, Pump, warn_of_gauge
from ductfem.readers.text import decoded

Table = dict[str, Any]

_MOST_BYTES = 50_000_000
_LIMITS = ("vapour_pressure", "atmosphere")
_NODE = {"elevation": units.LENGTH, "pressure": units.GAUGE, "outflow": units.FLOW_RATE}
_SHARED = ("section", "length", "roughness", "minor_loss", "diameter", "developing", "friction")
_DUCT, _PUMP = (*_SHARED, "rise"), ("curve", *PUMP_GIVENS, "efficiency", "speed")
_VALVES = ("closed", "one_way")


class Plant(NamedTuple):
    network: Network
    fluid: Fluid
    about_fluid: str
    limits: dict[str, float]  # for `Network.operate`
    files: list[str]  # the words that may name inputs


@contextmanager
def _within(place: str) -> Iterator[None]:
    try:
        yield
    except DuctError as error:
        raise DuctError(f"{place}: {error}") from None


def _table(given: object, keys: Collection[str] | None = None) -> Table:
    if not isinstance(given, dict):
        raise DuctError(f"It is {given!r:.60}, but must be a table of key = value.")
    for key in given:
        if keys is not None and key not in keys:
            hint = suggestion(key.lower(), keys) or f" The keys are {', '.join(keys)}."
            raise DuctError(f"There is no key {key!r}.{hint}")
    return given


def _text(name: str, value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise DuctError(f"{name} is {value!r:.60}. Give a number or a text in quotes.")
    return str(value)


class _Reader:
    def __init__(self, document: Table, folder: Path, fluid: Fluid) -> None:
        self._folder, self._fluid = folder, fluid
        with _within("[sections]"):
            self._named = _table(document.get("sections", {}))
        with _within("[defaults]"):
            self._defaults = _table(document.get("defaults", {}), _SHARED)
        self._sections: dict[str, Section] = {}
        self.words: list[str] = []

    def _quantity(self, name: str, value: object, kind: units.Kind) -> float:
        if kind is units.FLOW_RATE:
            return fluids.flow_rate_from(name, _text(name, value), self._fluid)
        # A fan's head is given as a pressure.
        others = [units.PRESSURE] * (name == "head")
        number, found, _ = units.typed(name, _text(name, value), kind, *others)
        return number / (self._fluid.density * GRAVITY) if found is units.PRESSURE else number

    def _section(self, given: object) -> Section:
        text = _text("section", given)
        text = _text(f"section {text!r}", self._named.get(text, text))
        if text not in self._sections:
            splitter = shlex.shlex(text.replace("\xa0", " "), posix=True)
            # A Windows path keeps its backslashes.
            splitter.whitespace_split, splitter.escape, splitter.commenters = True, "", ""
            try:
                words = list(splitter)
            except ValueError:
                raise DuctError(
                    f"section is {text!r}, which has a quote that is not closed."
                ) from None
            if len(words) == 1 and "." not in text and (hint := suggestion(text, self._named)):
                raise DuctError(f"There is no section {text!r}.{hint}")
            self.words += [str(self._folder / word) for word in words if "." in word]
            self._sections[text] = section_typed(words, self._folder)
        return self._sections[text]

    def _losses(self, given: object) -> Iterator[Any]:
        for item in given if isinstance(given, list) else [given]:
            if isinstance(item, dict):
                changes = _table(item, ("expansion", "contraction")).items()
                yield from ({change: self._section(other)} for change, other in changes)
            else:
                yield from fluids.minor_losses("minor_loss", _text("minor_loss", item))

    def _duct(self, own: Table) -> Duct:
        given = self._defaults | own
        check_diameter(given.get("diameter", "effective"))
        if missing := [key for key in ("section", "length") if key not in given]:
            raise DuctError(
                f"A duct needs a {missing[0]}, and a pump one of {', '.join(_PUMP[:4])}."
            )
        for key in filter(given.__contains__, ("length", "rise")):
            given[key] = self._quantity(key, given[key], units.LENGTH)
        roughness = _text("roughness", given.get("roughness", 0))
        given["roughness"] = fluids.roughness_from("roughness", roughness)[1]
        given["minor_loss"] = list(self._losses(given.get("minor_loss", 0)))
        return Duct(self._section(given.pop("section")), **given)

    def _curve(self, name: str, points: object, noun: str, kind: units.Kind) -> list[list[float]]:
        if not isinstance(points, list) or any(
            not isinstance(p, list) or len(p) != 2 for p in points
        ):
            raise DuctError(f"{name} is {points!r:.60}. Give pairs: [[flow rate, {noun}], …].")
        for column in zip(*points, strict=True):
            typed = {units.has_unit(str(v)) for v in column if str(v).strip("0.")}
            if len(typed) > 1:
                raise DuctError(f"Only some of the values in {name} have a unit. Give each one.")
        return [
            [self._quantity("flow_rate", rate, units.FLOW_RATE), self._quantity(noun, value, kind)]
            for rate, value in points
        ]

    def _pump(self, own: Table) -> Pump:
        given: Table = {}
        for key, value in own.items():
            if key == "curve":
                given[key] = self._curve(key, value, "head", units.LENGTH)
            elif key == "efficiency" and isinstance(value, list):
                given[key] = self._curve(key, value, key, units.FRACTION)
            else:
                given[key] = self._quantity(key, value, PUMP_GIVENS.get(key, units.FRACTION))
        return Pump(**given)

    def link(self, given: object) -> tuple[str, str, Duct | Pump]:
        own = dict(_table(given, ("from", "to", *_DUCT, *_PUMP, *_VALVES)))
        for key in _VALVES:
            if not isinstance(value := own.pop(key, False), bool):
                raise DuctError(f"{key} is {value!r:.60}. Give true or false, without quotes.")
        if "from" not in own or "to" not in own:
            raise DuctError("It needs the keys from and to, which name its nodes.")
        start, end = (_text(key, own.pop(key)) for key in ("from", "to"))
        of_pump, of_duct = ([key for key in own if key in keys] for keys in (_PUMP, _DUCT))
        if of_pump and of_duct:
            raise DuctError(
                f"{of_pump[0]} is for a pump and {of_duct[0]} for a duct. Make them two links; a "
                "duct's flow is given by a node's outflow."
            )
        return start, end, self._pump(own) if of_pump else self._duct(own)

    def node(self, given: object) -> Node:
        own = _table(given, _NODE)
        node = Node(**{key: self._quantity(key, value, _NODE[key]) for key, value in own.items()})
        # People who write these units mostly mean an absolute pressure.
        if node.pressure and re.search("(?i)atm|torr", str(own["pressure"])):
            warn_of_gauge(node.pressure)
        return node


def _syntax_advice(text: str, error: Exception) -> str:
    """Return a remedy for a file that is not TOML, if its cause can be told."""
    if re.search(r"(?im)^\s*\[(JUNCTIONS|PIPES|RESERVOIRS)\]", text):
        return (
            " It looks like an EPANET input file, which ductfem does not read. "
            "'ductfem network --help' shows how a network is written."
        )
    place = re.search(r"at line ([0-9]+)", str(error))
    line = text.split("\n")[int(place[1]) - 1] if place else text.rstrip().rpartition("\n")[2]
    if re.search(r'"[^"]*\\', line):
        return (
            " A backslash cannot stand in double quotes. Write a path with / or in single quotes."
        )
    bare = re.sub(r"""("[^"]*"|'[^']*')|#.*""", '""', line)
    if re.search(r"=\s*(True|False|TRUE|FALSE)\b", bare):
        return " Write true and false in lower case."
    if re.search(r"[=\[,]\s*[-+]?[0-9.]+\s*(?![eE][-+]?[0-9])[^\W\d_]", bare):
        return ' A value with a unit needs quotes, as in length = "3m".'
    if re.search(r"=\s*(?!true\b|false\b)[^\W\d]", bare):
        return ' A name or a text needs quotes, as in fluid = "water".'
    return ""


def _document(path: Path) -> Table:
    try:
        with path.open("rb") as file:
            data = file.read(_MOST_BYTES + 1)
    except OSError as error:
        raise DuctError(f"It cannot be read: {error.strerror}.") from None
    if len(data) > _MOST_BYTES:
        raise DuctError(
            f"It is over {_MOST_BYTES // 10**6} MB. Build so large a network in Python."
        )
    text = decoded(data)
    try:
        document = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise DuctError(f"It is not valid TOML: {error}.{_syntax_advice(text, error)}") from None
    return _table(document, ("fluid", "defaults", "sections", "nodes", "links"))


def read_plant(path: Path) -> Plant:
    with _within(str(path)):
        document = _document(path)
        with _within("[fluid]"):
            own = document.get("fluid", {})
            own = {"name": own} if isinstance(own, str) else own
            fluids.check_newtonian(own if isinstance(own, dict) else {}, "A network")
            own = _table(own, ("name", *fluids.FLUID_KEYS[1:], *_LIMITS))
            texts = {key.replace("name", "fluid"): _text(key, value) for key, value in own.items()}
            fluid = fluids.fluid_from(texts, "A network", prefix="")
            limits = {k: units.quantity(k, texts[k], units.ABSOLUTE) for k in _LIMITS if k in texts}
        reader, parts = _Reader(document, path.parent, fluid), dict[str, Table]()
        for noun, make in (("node", reader.node), ("link", reader.link)):
            with _within(f"[{noun}s]"):
                named, parts[noun] = _table(document.get(f"{noun}s", {})), {}
            for name, given in named.items():
                with _within(f"{noun} {name!r}"):
                    parts[noun][name] = make(given)
        links = document.get("links", {})
        valves = {key: [name for name in links if links[name].get(key)] for key in _VALVES}
        network = Network(parts["node"], parts["link"], **valves)
    return Plant(network, fluid, fluids.fluid_line(fluid, texts), limits, reader.words)
