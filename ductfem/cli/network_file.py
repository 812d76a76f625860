"""Read a network from a TOML file, whose values are written as on the command line."""

import re
import tomllib
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from ductfem.base import units
from ductfem.base.errors import DuctError, within
from ductfem.base.wording import suggestion
from ductfem.cli import fluids
from ductfem.cli.inputs import Inputs
from ductfem.cli.section_options import section_from_words
from ductfem.cli.words import split_words
from ductfem.geometry.section import Section
from ductfem.hydraulics.duct import SETTINGS, Duct, check_diameter
from ductfem.hydraulics.fluid import GRAVITY, Fluid, density_for
from ductfem.hydraulics.networks.graph import Part
from ductfem.hydraulics.networks.network import Network
from ductfem.hydraulics.networks.parts import PUMP_GIVENS, Node, Pump, warn_of_gauge
from ductfem.hydraulics.networks.restrictions import RESTRICTION_GIVENS, Restriction
from ductfem.readers.text import decode_text

TomlTable = dict[str, Any]

_MOST_BYTES = 50_000_000
_LIMITS = ("vapour_pressure", "atmosphere")
_NODE = {"elevation": units.LENGTH, "pressure": units.GAUGE, "outflow": units.FLOW_RATE}
_SHARED = ("section", *(key for key in SETTINGS if key != "rise"))
_DUCT, _PUMP = (*_SHARED, "rise"), ("curve", *PUMP_GIVENS, "efficiency", "speed")
_VALVES = ("closed", "one_way")
_KINDS = {"pump": _PUMP, "restriction": tuple(RESTRICTION_GIVENS), "duct": _DUCT}
_LINK = ("from", "to", *_DUCT, *_PUMP, *RESTRICTION_GIVENS, *_VALVES)


class NetworkFile(NamedTuple):
    network: Network
    fluid: Fluid
    about_fluid: str
    limits: dict[str, float]  # for `Network.operate`
    files: list[str]  # the network's file, and any words in it that may name other files


def _table(given: object, keys: Collection[str] | None = None) -> TomlTable:
    if not isinstance(given, dict):
        raise DuctError(f"Expected a table of key = value, but found {given!r:.60}.")
    for key in given:
        if keys is not None and key not in keys:
            hint = suggestion(key.lower(), keys) or f" The keys are {', '.join(keys)}."
            raise DuctError(f"There is no key {key!r}.{hint}")
    return given


def _text(name: str, value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise DuctError(f"{name} is {value!r:.60}. Give a number or a text in quotes.")
    return str(value)


def _kind_of_link(entries: TomlTable) -> str:
    """Tell from a link's keys whether it is a pump, a restriction or a duct."""
    keys = {kind: [key for key in entries if key in known] for kind, known in _KINDS.items()}
    kind, *others = [kind for kind in keys if keys[kind]] or ["duct"]
    if not others:
        return kind
    other, remedy = others[-1], "Make them two links."
    if keys[other] == ["count"]:
        remedy = f"Only ducts can be counted. Give each {kind} a link of its own."
    elif (kind, other) == ("pump", "duct"):
        remedy += " To set the flow in a duct, give an outflow to its node."
    raise DuctError(f"{keys[kind][0]} is for a {kind} and {keys[other][0]} for a {other}. {remedy}")


class _Reader:
    def __init__(self, document: TomlTable, folder: Path, fluid: Fluid, inputs: Inputs) -> None:
        self._folder, self._fluid, self._inputs = folder, fluid, inputs
        with within("[sections]"):
            self._named = _table(document.get("sections", {}))
        with within("[defaults]"):
            self._defaults = _table(document.get("defaults", {}), _SHARED)
        self._sections: dict[str, Section] = {}
        self.words: list[str] = []

    def _quantity(self, name: str, value: object, dimension: units.Dimension) -> float:
        if dimension is units.FLOW_RATE:
            return fluids.read_flow_rate(self._inputs, name, self._fluid, _text(name, value))
        # A fan's head is given as a pressure.
        allowed = (dimension, units.PRESSURE) if name == "head" else (dimension,)
        number, typed, _ = self._inputs.parse(name, _text(name, value), *allowed)
        if typed is units.PRESSURE:
            return number / (density_for("A pump's head", self._fluid.density) * GRAVITY)
        return number

    def _section(self, given: object) -> Section:
        text = _text("section", given)
        text = _text(f"section {text!r}", self._named.get(text, text))
        if text not in self._sections:
            words = split_words("section", text)
            if len(words) == 1 and "." not in text and (hint := suggestion(text, self._named)):
                raise DuctError(f"There is no section {text!r}.{hint}")
            self.words += [str(self._folder / word) for word in words if "." in word]
            self._sections[text] = section_from_words(words, self._folder)
        return self._sections[text]

    def _losses(self, given: object) -> Iterator[Any]:
        for item in given if isinstance(given, list) else [given]:
            if isinstance(item, dict):
                changes = _table(item, ("expansion", "contraction")).items()
                yield from ({change: self._section(other)} for change, other in changes)
            else:
                yield from fluids.read_minor_losses("minor_loss", _text("minor_loss", item))

    def _duct(self, entries: TomlTable) -> Duct:
        given = self._defaults | entries
        check_diameter(given.get("diameter", "effective"))
        if missing := [key for key in ("section", "length") if key not in given]:
            raise DuctError(
                f"A duct needs a {missing[0]}, and a pump one of {', '.join(_PUMP[:4])}. "
                "A restriction needs a resistance or a kv."
            )
        for key in filter(given.__contains__, ("length", "rise")):
            given[key] = self._quantity(key, given[key], units.LENGTH)
        if "count" in given:
            given["count"] = self._quantity("count", given["count"], units.NUMBER)
        roughness = _text("roughness", given.get("roughness", 0))
        given["roughness"] = fluids.read_roughness(self._inputs, roughness)[1]
        given["minor_loss"] = list(self._losses(given.get("minor_loss", 0)))
        return Duct(self._section(given.pop("section")), **given)

    def _curve(
        self, name: str, points: object, noun: str, dimension: units.Dimension
    ) -> list[list[float]]:
        if not isinstance(points, list) or any(
            not isinstance(p, list) or len(p) != 2 for p in points
        ):
            raise DuctError(f"{name} is {points!r:.60}. Give pairs: [[flow rate, {noun}], …].")
        for column in zip(*points, strict=True):
            typed = {units.has_unit(str(v)) for v in column if str(v).strip("0.")}
            if len(typed) > 1:
                raise DuctError(f"Only some of the values in {name} have a unit. Give each one.")
        return [
            [
                self._quantity("flow_rate", rate, units.FLOW_RATE),
                self._quantity(noun, value, dimension),
            ]
            for rate, value in points
        ]

    def _pump(self, entries: TomlTable) -> Pump:
        given: TomlTable = {}
        for key, value in entries.items():
            if key == "curve":
                given[key] = self._curve(key, value, "head", units.LENGTH)
            elif key == "efficiency" and isinstance(value, list):
                given[key] = self._curve(key, value, key, units.FRACTION)
            else:
                given[key] = self._quantity(key, value, PUMP_GIVENS.get(key, units.FRACTION))
        return Pump(**given)

    def _restriction(self, entries: TomlTable) -> Restriction:
        if re.search("(?i)gpm|gal", str(entries.get("kv"))):
            raise DuctError(
                f"kv is {entries['kv']!r}, which looks like a Cv, in US gallons a minute at 1 psi. "
                "Give Kv = 0.865 Cv, in m³/h at 1 bar."
            )
        return Restriction(
            **{key: self._quantity(key, entries[key], RESTRICTION_GIVENS[key]) for key in entries}
        )

    def link(self, given: object) -> tuple[str, str, Part]:
        entries = dict(_table(given, _LINK))
        for key in _VALVES:
            if not isinstance(value := entries.pop(key, False), bool):
                raise DuctError(f"{key} is {value!r:.60}. Give true or false, without quotes.")
        if "from" not in entries or "to" not in entries:
            raise DuctError("A link needs the keys from and to, which name its nodes.")
        start, end = (_text(key, entries.pop(key)) for key in ("from", "to"))
        match _kind_of_link(entries):
            case "pump":
                return start, end, self._pump(entries)
            case "restriction":
                return start, end, self._restriction(entries)
        return start, end, self._duct(entries)

    def node(self, given: object) -> Node:
        entries = _table(given, _NODE)
        values = {key: self._quantity(key, value, _NODE[key]) for key, value in entries.items()}
        node = Node(**values)
        # People who write these units mostly mean an absolute pressure.
        if node.pressure and re.search("(?i)atm|torr", str(entries["pressure"])):
            warn_of_gauge(node.pressure)
        return node


def _syntax_advice(text: str, error: Exception) -> str:
    """Return a remedy for a file that is not TOML, if its cause can be told."""
    if re.search(r"(?im)^\s*\[(JUNCTIONS|PIPES|RESERVOIRS)\]", text):
        return (
            " This looks like an EPANET input file, which ductfem does not read. "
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


def _document(path: Path) -> TomlTable:
    try:
        with path.open("rb") as file:
            data = file.read(_MOST_BYTES + 1)
    except OSError as error:
        raise DuctError(f"The file cannot be read: {error.strerror}.") from None
    if len(data) > _MOST_BYTES:
        raise DuctError(
            f"The file is over {_MOST_BYTES // 10**6} MB. Build so large a network in Python."
        )
    text = decode_text(data)
    try:
        document = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise DuctError(
            f"The file is not valid TOML: {error}.{_syntax_advice(text, error)}"
        ) from None
    return _table(document, ("fluid", "defaults", "sections", "nodes", "links"))


def read_network(path: Path, given: Inputs) -> NetworkFile:
    """Read a network, and tell the command's inputs which units its file uses."""
    with within(str(path)):
        document = _document(path)
        with within("[fluid]"):
            entries = document.get("fluid", {})
            entries = {"name": entries} if isinstance(entries, str) else _table(entries)
            fluids.check_newtonian(Inputs(entries, ()), "A network")
            entries = _table(entries, ("name", *fluids.FLUID_KEYS[1:], *_LIMITS))
            texts = {
                key.replace("name", "fluid"): _text(key, value) for key, value in entries.items()
            }
            fluid = fluids.read_fluid(inputs := Inputs(texts, fluids.NEWTONIAN, prefix=""))
            limits = {k: units.quantity(k, texts[k], units.ABSOLUTE) for k in _LIMITS if k in texts}
        given.typed, given.is_gas = inputs.typed, inputs.is_gas
        reader, parts = _Reader(document, path.parent, fluid, inputs), dict[str, TomlTable]()
        for noun, make in (("node", reader.node), ("link", reader.link)):
            with within(f"[{noun}s]"):
                named, parts[noun] = _table(document.get(f"{noun}s", {})), {}
            for name, entry in named.items():
                with within(f"{noun} {name!r}"):
                    parts[noun][name] = make(entry)
        links = document.get("links", {})
        valves = {key: [name for name in links if links[name].get(key)] for key in _VALVES}
        network = Network(parts["node"], parts["link"], **valves)
    about_fluid = fluids.describe_fluid(fluid, inputs)
    return NetworkFile(network, fluid, about_fluid, limits, [str(path), *reader.words])
