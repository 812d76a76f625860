"""Declare a command's options, and read what the user typed for them."""

from collections.abc import Iterable, Mapping
from typing import Any

import click

from ductfem.base import units
from ductfem.base.display import Display
from ductfem.base.units import Dimension, Typed

_WALLS = "Give names such as bottom,left, or a place: x=X, y=Y, near=X,Y or through=X1,Y1,X2,Y2."


class Number(click.Option):
    """An option whose value is one number, with a unit of any of these dimensions."""

    def __init__(self, flag: str, about: str, *dimensions: Dimension, **settings: Any) -> None:
        super().__init__([flag], help=about, metavar="VALUE", **settings)
        self.dimensions = dimensions or (units.NUMBER,)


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


US = switch("--us", "Answer in US units, whichever units were typed.")
TOL = Number(
    "--tol", "The relative error to aim for, from 1e-2 to 1e-11.", default="1e-6", show_default=True
)


class Inputs:
    """The values of a command's options, by name. A `Number` is in SI, and the rest is as typed.

    It remembers the units that were typed, so that the answer can use them. `prefix` is what
    stands before the name of an option in messages.
    """

    def __init__(
        self, texts: Mapping[str, Any], options: Iterable[click.Parameter], prefix: str = "--"
    ) -> None:
        self.texts, self._prefix, self.is_gas = texts, prefix, False
        self.typed: dict[str, Typed] = {}
        self._numbers: dict[str, float] = {}
        for option in options:
            if isinstance(option, Number) and texts.get(name := str(option.name)) is not None:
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
