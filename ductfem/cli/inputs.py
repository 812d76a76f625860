"""Declare a command's options, and read what the user typed for them."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import click

from ductfem.base import units
from ductfem.base.display import Display
from ductfem.base.units import Dimension, Typed
from ductfem.cli.memo import Memo

_WALLS = "Give names such as bottom,left, or a place: x=X, y=Y, near=X,Y or through=X1,Y1,X2,Y2."


class Number(click.Option):
    """An option whose value is one number, with a unit of any of these dimensions.

    Every such option can be swept and searched. A `whole` number is a count. With `as_text` the
    command reads the text itself, because it may be something else, such as a material. With
    `in_drawing` a number that has no unit is in the units of the section's file. Without `lists`
    a comma means something else, so only a range can be swept. `alias` is the option's name in a
    table whose shape has a parameter of the same name.
    """

    def __init__(
        self,
        flag: str,
        about: str,
        *dimensions: Dimension,
        metavar: str = "VALUE",
        whole: bool = False,
        as_text: bool = False,
        in_drawing: bool = False,
        lists: bool = True,
        alias: str = "",
        **settings: Any,
    ) -> None:
        super().__init__([flag], help=about, metavar=metavar, **settings)
        self.dimensions, self.whole, self.alias = dimensions or (units.NUMBER,), whole, alias
        self.as_text, self.in_drawing, self.lists = as_text or in_drawing, in_drawing, lists


class Group(NamedTuple):
    """Options that the help lists under one heading."""

    title: str
    options: Sequence[click.Parameter]


def ungrouped(options: Iterable[click.Parameter | Group]) -> list[click.Parameter]:
    return [
        each for item in options for each in (item.options if isinstance(item, Group) else [item])
    ]


def text(flag: str, metavar: str | None, about: str, **settings: Any) -> click.Option:
    return click.Option([flag], help=about, metavar=metavar, **settings)


def switch(flag: str, about: str) -> click.Option:
    return click.Option([flag], help=about, is_flag=True)


def choice(flag: str, choices: Iterable[str], default: str | None, about: str) -> click.Option:
    kind = click.Choice(list(choices))
    return text(flag, None, about, type=kind, default=default, show_default=True)


def repeatable(flag: str, metavar: str, about: str) -> click.Option:
    return text(flag, metavar, f"{about} You can repeat this option.", multiple=True)


def walls(flag: str, about: str) -> click.Option:
    return repeatable(flag, "WALLS", f"{about} {_WALLS}")


def flow_rate(example: str) -> Number:
    about = f"The flow rate by volume or by mass, such as {example}."
    return Number("--flow-rate", about, units.FLOW_RATE, units.MASS_FLOW, as_text=True)


US = switch("--us", "Answer in US units, whichever units were typed.")
TOL = Number(
    "--tol", "The relative error to aim for, from 1e-2 to 1e-11.", default="1e-6", show_default=True
)


class Inputs:
    """The values of a command's options, by name. A `Number` is in SI, and the rest is as typed.

    It remembers the units that were typed, so that the answer can use them. `prefix` is what
    stands before the name of an option in messages. A command does its slow steps through `memo`,
    so that the cases of a sweep do not repeat them.
    """

    def __init__(
        self,
        texts: Mapping[str, Any],
        options: Iterable[click.Parameter],
        prefix: str = "--",
        memo: Memo | None = None,
    ) -> None:
        self.memo = memo or Memo()
        self.texts, self._prefix, self.is_gas = texts, prefix, False
        self.typed: dict[str, Typed] = {}
        self._numbers: dict[str, float] = {}
        for option in options:
            name = str(option.name)
            if isinstance(option, Number) and not option.as_text and texts.get(name) is not None:
                self._numbers[name] = self.parse(name, str(texts[name]), *option.dimensions).value

    def __getitem__(self, name: str) -> Any:
        return self._numbers.get(name, self.texts.get(name))

    def among(self, *names: str) -> list[str]:
        """Return those of these options that were given."""
        return [name for name in names if self[name] is not None]

    def pick(self, *names: str) -> dict[str, Any]:
        """Return the values of these options, by name."""
        return {name: self[name] for name in names}

    def flag(self, name: str) -> str:
        return self._prefix + name.replace("_", "-") if self._prefix else name

    def parse(self, name: str, text: str, *dimensions: Dimension) -> Typed:
        """Read one quantity, and remember its unit if it is the first for this name."""
        typed = units.typed(self.flag(name), text, *dimensions)
        # A fluid's absolute pressure says nothing about the unit in which to show a loss.
        if typed.unit and typed.dimension is not units.ABSOLUTE:
            self.typed.setdefault(name, typed)
        return typed

    @property
    def display(self) -> Display:
        return Display(dict(self.typed), bool(self["us"]), self.is_gas)
