"""Support for frozen dataclasses that check, convert or defer the values of their fields."""

from dataclasses import fields
from functools import cache
from typing import Any

import numpy as np


def initialise(instance: object, **values: object) -> None:
    """Set attributes of a frozen object while it is being built or unpickled, and never later."""
    for name, value in values.items():
        object.__setattr__(instance, name, value)


def field_values(instance: Any) -> dict[str, Any]:
    """Return a dataclass's fields by name. Unlike `dataclasses.asdict`, this copies nothing."""
    return {field.name: getattr(instance, field.name) for field in fields(instance)}


class ReadOnlyArrays:
    """A base for a dataclass whose arrays cannot be changed, even after it has been pickled."""

    def __post_init__(self) -> None:
        for value in field_values(self).values():
            if isinstance(value, np.ndarray):
                value.setflags(write=False)

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return type(self), tuple(field_values(self).values())


class _Deferred:
    def __init__(self, optional: bool) -> None:
        self._optional = optional

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = f"_{name}"

    def __set__(self, instance: object, value: Any) -> None:
        initialise(instance, **{self._name: cache(value) if callable(value) else value})

    def __get__(self, instance: object, owner: type) -> Any:
        # A dataclass asks the class for the field's default, and takes an error to mean none.
        if instance is None and not self._optional:
            raise AttributeError(self._name)
        value = getattr(instance, self._name, None)
        return value() if callable(value) else value


def deferred(*, optional: bool) -> Any:
    """Declare a field that may be given a function, which is called when it is first read."""
    return _Deferred(optional)
