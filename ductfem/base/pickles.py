"""Pickles are stored data. Each holds a version and plain values, and never a private class."""

from dataclasses import fields
from typing import Any

import numpy as np

from ductfem.base.errors import DuctError

State = dict[str, Any]

FIRST_RELEASE, VERSION = 0, 2


def versioned(**values: Any) -> State:
    return {"version": VERSION, **values}


def version_of(state: State) -> int:
    version: int = state.get("version", FIRST_RELEASE)
    if version > VERSION:
        raise DuctError(
            f"This pickle is of version {version}, from a later ductfem; this one reads up to "
            f"version {VERSION}. Upgrade ductfem."
        )
    return version


class ReadOnlyArrays:
    """For a dataclass whose arrays cannot be changed, also after it has been pickled."""

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.setflags(write=False)

    def __reduce__(self: Any) -> tuple[type, tuple[object, ...]]:
        return type(self), tuple(getattr(self, field.name) for field in fields(self))


class StoredByFields:
    """For a dataclass whose pickle leaves out all that it has cached."""

    def __getstate__(self: Any) -> State:
        return versioned(**{field.name: getattr(self, field.name) for field in fields(self)})

    def __setstate__(self: Any, state: State) -> None:
        version_of(state)
        vars(self).update({field.name: state[field.name] for field in fields(self)})
